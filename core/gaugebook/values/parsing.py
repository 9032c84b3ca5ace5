"""The one parser that turns typed text into a number and the unit typed after it."""

import re
import unicodedata
from decimal import Decimal

from gaugebook.values.numbers import CONTEXT, Mark

LONGEST = 60
LARGEST = Decimal("1e15")
SMALLEST = Decimal("1e-15")


class NumberError(ValueError):
    """Unreadable text. The message completes a sentence that starts with the field and value."""


class AmbiguousNumber(NumberError):
    """Text such as 9,280, with no decimal mark to go by."""


_TIDY = str.maketrans(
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
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPS = re.compile(r"[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3})*")


def tidy(text: str) -> str:
    """Replace look-alike minus signs, spaces, quotes and fractions with plain ones."""
    return text.translate(_TIDY).strip()


def parse_number(text: str, mark: Mark | None = ".") -> tuple[Decimal, str]:
    """Read a number, and return it with whatever follows it.

    Either decimal mark is taken where only one reading is possible. `mark` settles the rest.

    >>> parse_number("9,280.5 gal"), parse_number("88,7"), parse_number("10 3/4")
    ((Decimal('9280.5'), 'gal'), (Decimal('88.7'), ''), (Decimal('10.75'), ''))
    """
    if mark == "." and _SIMPLE.fullmatch(text):
        return Decimal(text), ""
    if len(text) > LONGEST:
        raise NumberError(f"is longer than the {LONGEST} characters that a number may have")
    text = tidy(text)
    if match := _FRACTION.fullmatch(text):
        sign, whole, top, bottom, unit = match.groups()
        if int(top) >= int(bottom) or int(bottom) > 64:
            raise NumberError("is not a proper fraction in 64ths or coarser, such as 10 3/4")
        value = CONTEXT.add(int(whole or 0), CONTEXT.divide(int(top), int(bottom)))
    elif match := _NUMBER.fullmatch(text):
        sign, body, exponent, unit = match.groups()
        power = max(-999, min(999, int(exponent or 0)))
        value = Decimal(f"{_digits(body, mark)}e{power}")
    else:
        raise NumberError("is not a number")
    if value >= LARGEST:
        raise NumberError("is too large: the limit is 15 digits before the decimal mark")
    if value < SMALLEST:
        if value:
            raise NumberError("is too small: the limit is 15 decimals")
        value = Decimal(0)
    return (value.copy_negate() if sign == "-" and value else value), unit.strip()


def mark_shown_by(text: str) -> Mark | None:
    """The decimal mark that this text proves, if it is a number that proves one."""
    match = _NUMBER.fullmatch(tidy(text)) if len(text) <= LONGEST else None
    if not match or _TWO_WAYS.fullmatch(match[2]):
        return None
    last = match[2].rstrip("0123456789 '")[-1:]
    try:
        is_decimal = "." in _digits(match[2], None)
    except NumberError:
        return None
    if not last:
        return None
    return "." if (last == ".") == is_decimal else ","


def _digits(body: str, mark: Mark | None) -> str:
    """The body of a number with its grouping removed and a point as its decimal mark."""
    at = max(body.rfind("."), body.rfind(","))
    if _TWO_WAYS.fullmatch(body):
        point, whole = body.replace(",", "."), body[:at] + body[at + 1 :]
        if mark is None:
            raise AmbiguousNumber(f"could be {whole} or {point}")
        return point if body[at] == mark else whole
    if at < 0 or body.count(body[at]) > 1:
        whole, decimals = body, ""
    else:
        whole, decimals = body[:at], body[at + 1 :]
    if _GROUPS.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + decimals).isdigit():
        raise NumberError("is not a number: check its decimal mark and thousands separators")
    return f"{whole or 0}.{decimals}" if decimals else whole
