"""Parses typed text into a number and whatever follows it. All number input goes through here."""

import re
import unicodedata
from decimal import Decimal

from gaugebook.values.numbers import CONTEXT, DecimalMark

MAX_LENGTH = 60
MAX_VALUE = Decimal("1e15")
MIN_VALUE = Decimal("1e-15")


class NumberError(ValueError):
    """The text is not an acceptable number.

    The message completes a sentence that starts with the field's label and the text.
    """


class AmbiguousNumberError(NumberError):
    """The text could be two numbers, as 9,280 could, and no decimal mark was given."""


_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2013\u2012\u2011\u2010", "-")
    | dict.fromkeys("\u00a0\u202f\u2009\u2007\t", " ")
    | dict.fromkeys("’′‘", "'")
    | dict.fromkeys("”″“", '"')
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"⁄": "/"}
    | {char: " " + unicodedata.normalize("NFKC", char).replace("⁄", "/") for char in "¼½¾⅛⅜⅝⅞"}
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # Full-width forms.
)
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,14}(?:\.[0-9]{1,15})?")
_FRACTION = re.compile(r"([-+]?) *(?:([0-9]+)(?: +| *- *))?([0-9]+) */ *([0-9]+) *([^0-9.,/].*|)")
_NUMBER = re.compile(
    r"([-+]?) *([0-9.,](?:[0-9.,]|[ '](?=[0-9]))*)(?:[eE]([-+]?[0-9]+))? *([^0-9.,].*|)"
)
# The one separator in a number such as 9,280 may be a decimal mark or may group thousands.
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3})*")


def normalize_characters(text: str) -> str:
    """Replace look-alike minus signs, spaces, quotes and fractions with plain ones."""
    return text.translate(_LOOK_ALIKES).strip()


def parse_number(text: str, decimal_mark: DecimalMark | None = ".") -> tuple[Decimal, str]:
    """Parse a number, and return it with the text that follows it.

    Either decimal mark is accepted where the text can be read only one way. Otherwise
    `decimal_mark` decides.

    >>> parse_number("9,280.5 gal"), parse_number("88,7"), parse_number("10 3/4")
    ((Decimal('9280.5'), 'gal'), (Decimal('88.7'), ''), (Decimal('10.75'), ''))
    """
    if decimal_mark == "." and _PLAIN_NUMBER.fullmatch(text):
        return Decimal(text), ""
    if len(text) > MAX_LENGTH:
        raise NumberError(f"is longer than the {MAX_LENGTH} characters that a number may have")
    text = normalize_characters(text)
    if match := _FRACTION.fullmatch(text):
        sign, whole, numerator, denominator, unit = match.groups()
        if int(numerator) >= int(denominator) or int(denominator) > 64:
            raise NumberError("is not a proper fraction in 64ths or coarser, such as 10 3/4")
        value = CONTEXT.add(int(whole or 0), CONTEXT.divide(int(numerator), int(denominator)))
    elif match := _NUMBER.fullmatch(text):
        sign, body, exponent, unit = match.groups()
        power = max(-999, min(999, int(exponent or 0)))
        value = Decimal(f"{_to_plain_digits(body, decimal_mark)}e{power}")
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
    """Return the decimal mark that a number's text proves, or None if it proves none."""
    match = _NUMBER.fullmatch(normalize_characters(text)) if len(text) <= MAX_LENGTH else None
    if not match or _AMBIGUOUS.fullmatch(match[2]):
        return None
    last_separator = match[2].rstrip("0123456789 '")[-1:]
    try:
        has_decimals = "." in _to_plain_digits(match[2], None)
    except NumberError:
        return None
    if not last_separator:
        return None
    if has_decimals:
        return "." if last_separator == "." else ","
    # The separator groups thousands, so the decimal mark is the other character.
    return "," if last_separator == "." else "."


def _to_plain_digits(body: str, decimal_mark: DecimalMark | None) -> str:
    """Remove the grouping from a number's digits, and make its decimal mark a point."""
    last_separator = max(body.rfind("."), body.rfind(","))
    if _AMBIGUOUS.fullmatch(body):
        as_decimal = body.replace(",", ".")
        whole = body[:last_separator] + body[last_separator + 1 :]
        if decimal_mark is None:
            raise AmbiguousNumberError(f"could be {whole} or {as_decimal}")
        return as_decimal if body[last_separator] == decimal_mark else whole
    if last_separator < 0 or body.count(body[last_separator]) > 1:
        whole, decimals = body, ""
    else:
        whole, decimals = body[:last_separator], body[last_separator + 1 :]
    if _GROUPED_THOUSANDS.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + decimals).isdigit():
        raise NumberError("is not a number: check its decimal mark and thousands separators")
    return f"{whole or 0}.{decimals}" if decimals else whole
