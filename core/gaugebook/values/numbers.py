"""Decimal arithmetic, rounding and the way numbers are written."""

import decimal
import re
from collections.abc import Callable
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal
from functools import wraps
from typing import Literal, ParamSpec, TypeVar

Ties = Literal["even", "up"]
Rounding = Ties | Literal["down"]
DecimalMark = Literal[".", ","]

P = ParamSpec("P")
T = TypeVar("T")

CONTEXT = decimal.Context(
    prec=40,
    rounding=ROUND_HALF_EVEN,
    traps=[decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow],
)
_MODES = {"even": ROUND_HALF_EVEN, "up": ROUND_HALF_UP, "down": ROUND_FLOOR}
_LAST_DIGIT = {places: Decimal(f"1e{-places}") for places in range(-40, 61)}


def full_precision(function: Callable[P, T]) -> Callable[P, T]:
    """Run a calculation at 40 digits, whatever decimal context the caller has set."""

    @wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        outer = decimal.getcontext()
        if outer is CONTEXT:
            return function(*args, **kwargs)
        decimal.setcontext(CONTEXT)
        try:
            return function(*args, **kwargs)
        finally:
            decimal.setcontext(outer)

    return wrapper


def rounded(value: Decimal, places: int, ties: Rounding = "even") -> Decimal:
    """Round once. Ties go to the even digit, as in ASTM E29, unless `ties` says otherwise.

    >>> rounded(Decimal("0.86945"), 4), rounded(Decimal("0.86945"), 4, "up")
    (Decimal('0.8694'), Decimal('0.8695'))
    """
    result = value.quantize(_LAST_DIGIT[places], _MODES[ties], CONTEXT)
    return result if result else result.copy_abs()


def round_significant(value: Decimal, digits: int, ties: Rounding = "even") -> Decimal:
    return rounded(value, min(digits - 1 - value.adjusted(), 60), ties) if value else Decimal(0)


def decimal_places(value: Decimal) -> int:
    """How many decimals a finite number was written with."""
    return max(0, -int(value.as_tuple().exponent))


def format_plain(value: Decimal, most: int | None = None) -> str:
    """The digits with no exponent and no grouping, cut to at most `most` decimals."""
    text = str(value)  # Several times the speed of format(), and the same without an exponent.
    if "E" in text or "e" in text:
        text = format(value, "f")
    if most is not None and len(text.partition(".")[2]) > most:
        short = rounded(value, most)
        return format_plain(short.normalize(CONTEXT) if short == value else short)
    return text


def format_number(value: Decimal, most: int = 6) -> str:
    """A number for a sentence or a formula, with grouped thousands.

    >>> format_number(Decimal("9132.84941733"), 4)
    '9,132.8494'
    """
    if not value.is_finite() or abs(value.adjusted()) > 20:
        return str(value)
    return group_thousands(format_plain(value, most))


_PLAIN = re.compile(r"([-+]?)([0-9]+)(\.[0-9]+)?")
_IN_TEXT = re.compile(
    r"“[^”]*”|(?<![\w§.])[0-9]+(?:,[0-9]{3}(?![0-9]))*(?:\.[0-9]+)?(?![0-9a-df-z]|\.[0-9])"
)
_TO_COMMA = str.maketrans({",": "\u00a0", ".": ","})


def group_thousands(text: str) -> str:
    """Group a plain decimal string's thousands. Any other text is returned as it is."""
    match = _PLAIN.fullmatch(text)
    return f"{match[1]}{int(match[2]):,}{match[3] or ''}" if match else text


def localize(text: str, decimal_mark: DecimalMark) -> str:
    """Rewrite the numbers in Gaugebook's own text for a decimal comma.

    Thousands are then set apart by a space, which no reader can take for a decimal mark.
    Clause numbers and quoted text stay as they are.

    >>> localize("0.5 by §6.1 for “No. 1.5”", ",")
    '0,5 by §6.1 for “No. 1.5”'
    """
    if decimal_mark == ".":
        return text
    return _IN_TEXT.sub(lambda m: m[0] if m[0][0] == "“" else m[0].translate(_TO_COMMA), text)


def format_for_input(value: Decimal, decimal_mark: DecimalMark) -> str:
    """A number as a user with this decimal mark would type it."""
    return format_plain(value).replace(".", decimal_mark)
