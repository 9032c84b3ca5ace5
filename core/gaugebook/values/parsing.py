"""The one parser that turns typed text into a number and the unit typed after it."""

import re
import unicodedata
from decimal import Decimal

from gaugebook.values.numbers import CONTEXT, DecimalMark

MAX_LENGTH = 60
MAX_VALUE = Decimal("1e15")
MIN_VALUE = Decimal("1e-15")


class NumberError(ValueError):
    """Unreadable text. The message completes a sentence that starts with the field and value."""


class AmbiguousNumberError(NumberError):
    """Text such as 9,280, with no decimal mark to go by."""


_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2013\u2012\u2011\u2010", "-")
    | dict.fromkeys("\u00a0\u202f\u2009\u2007\t", " ")
    | dict.fromkeys("’′‘", "'")
    | dict.fromkeys("”″“", '"')
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"⁄": "/"}
    | {c: " " + unicodedata.normalize("NFKC", c).replace("⁄", "/") for c in "¼½¾⅛⅜⅝⅞"}
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # Full-width forms.
)
_SIMPLE = re.compile(r"-?[0-9]{1,14}(?:\.[0-9]{1,15})?")
_FRACTION = re.compile(r"([-+]?) *(?:([0-9]+)(?: +| *- *))?([0-9]+) */ *([0-9]+) *([^0-9.,/].*|)")
_NUMBER = re.compile(
    r"([-+]?) *([0-9.,](?:[0-9.,]|[ '](?=[0-9]))*)(?:[eE]([-+]?[0-9]+))? *([^0-9.,].*|)"
)
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPS = re.compile(r"[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3})*")


def normalize_characters(text: str) -> str:
    """Replace look-alike minus signs, spaces, quotes and fractions with plain ones."""
    return text.translate(_LOOK_ALIKES).strip()


def parse_number(text: str, decimal_mark: DecimalMark | None = ".") -> tuple[Decimal, str]:
    """Read a number, and return it with whatever follows it.

    Either decimal mark is taken where only one reading is possible. `decimal_mark` settles the rest.

    >>> parse_number("9,280.5 gal"), parse_number("88,7"), parse_number("10 3/4")
    ((Decimal('9280.5'), 'gal'), (Decimal('88.7'), ''), (Decimal('10.75'), ''))
    """
    if decimal_mark == "." and _SIMPLE.fullmatch(text):
        return Decimal(text), ""
    if len(text) > MAX_LENGTH:
        raise NumberError(f"is longer than the {MAX_LENGTH} characters that a number may have")
    text = normalize_characters(text)
    if match := _FRACTION.fullmatch(text):
        sign, whole, top, bottom, unit = match.groups()
        if int(top) >= int(bottom) or int(bottom) > 64:
            raise NumberError("is not a proper fraction in 64ths or coarser, such as 10 3/4")
        value = CONTEXT.add(int(whole or 0), CONTEXT.divide(int(top), int(bottom)))
    elif match := _NUMBER.fullmatch(text):
        sign, body, exponent, unit = match.groups()
        power = max(-999, min(999, int(exponent or 0)))
        value = Decimal(f"{_digits(body, decimal_mark)}e{power}")
    else:
        raise NumberError("is not a number")
    if value >= MAX_VALUE:
        raise NumberError("is too large: the limit is 15 digits before the decimal mark")
    if value < MIN_VALUE:
        if value:
            raise NumberError("is too small: the limit is 15 decimals")
        value = Decimal(0)
    return (value.copy_negate() if sign == "-" and value else value), unit.strip()


def evident_decimal_mark(text: str) -> DecimalMark | None:
    """The decimal mark that this text proves, if it is a number that proves one."""
    match = _NUMBER.fullmatch(normalize_characters(text)) if len(text) <= MAX_LENGTH else None
    if not match or _AMBIGUOUS.fullmatch(match[2]):
        return None
    last = match[2].rstrip("0123456789 '")[-1:]
    try:
        is_decimal = "." in _digits(match[2], None)
    except NumberError:
        return None
    if not last:
        return None
    return "." if (last == ".") == is_decimal else ","


def _digits(body: str, decimal_mark: DecimalMark | None) -> str:
    """The body of a number with its grouping removed and a point as its decimal mark."""
    at = max(body.rfind("."), body.rfind(","))
    if _AMBIGUOUS.fullmatch(body):
        point, whole = body.replace(",", "."), body[:at] + body[at + 1 :]
        if decimal_mark is None:
            raise AmbiguousNumberError(f"could be {whole} or {point}")
        return point if body[at] == decimal_mark else whole
    if at < 0 or body.count(body[at]) > 1:
        whole, decimals = body, ""
    else:
        whole, decimals = body[:at], body[at + 1 :]
    if _GROUPS.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + decimals).isdigit():
        raise NumberError("is not a number: check its decimal mark and thousands separators")
    return f"{whole or 0}.{decimals}" if decimals else whole
