"""Decimal arithmetic, rounding and number formatting."""

import decimal
import re
from collections.abc import Callable
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal
from functools import wraps
from typing import Literal, ParamSpec, TypeVar

# How a value that is exactly halfway is rounded. "down" rounds every value toward minus infinity.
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
_ROUNDING_MODES = {"even": ROUND_HALF_EVEN, "up": ROUND_HALF_UP, "down": ROUND_FLOOR}
# The value of the last digit, by the number of decimal places.
_QUANTUM = {places: Decimal(f"1e{-places}") for places in range(-40, 61)}

_PLAIN_NUMBER = re.compile(r"([-+]?)([0-9]+)(\.[0-9]+)?")
# Quoted text is matched whole, so that the numbers inside it are skipped.
_QUOTE_OR_NUMBER = re.compile(
    r"“[^”]*”|(?<![\w§.])[0-9]+(?:,[0-9]{3}(?![0-9]))*(?:\.[0-9]+)?(?![0-9a-df-z]|\.[0-9])"
)
_TO_DECIMAL_COMMA = str.maketrans({",": "\u00a0", ".": ","})


def full_precision(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function calculate to 40 digits, whatever decimal context its caller has set."""

    @wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        callers_context = decimal.getcontext()
        if callers_context is CONTEXT:
            return function(*args, **kwargs)
        decimal.setcontext(CONTEXT)
        try:
            return function(*args, **kwargs)
        finally:
            decimal.setcontext(callers_context)

    return wrapper


def rounded(value: Decimal, places: int, ties: Rounding = "even") -> Decimal:
    """Round to a number of decimal places. By default ties go to even, as in ASTM E29.

    >>> rounded(Decimal("0.86945"), 4), rounded(Decimal("0.86945"), 4, "up")
    (Decimal('0.8694'), Decimal('0.8695'))
    """
    result = value.quantize(_QUANTUM[places], _ROUNDING_MODES[ties], CONTEXT)
    return result if result else result.copy_abs()  # Never return a negative zero.


def round_significant(value: Decimal, digits: int, ties: Rounding = "even") -> Decimal:
    """Round to a number of significant digits."""
    return rounded(value, min(digits - 1 - value.adjusted(), 60), ties) if value else Decimal(0)


def decimal_places(value: Decimal) -> int:
    """Return the number of decimals that a finite number was written with."""
    return max(0, -int(value.as_tuple().exponent))


def format_plain(value: Decimal, max_decimals: int | None = None) -> str:
    """Format a number with no exponent and no grouping.

    A number with more than `max_decimals` decimals is rounded. If that drops only zeros, its other
    trailing zeros are dropped too.
    """
    text = str(value)  # This is much faster than format(), and differs only by using exponents.
    if "E" in text or "e" in text:
        text = format(value, "f")
    if max_decimals is not None and len(text.partition(".")[2]) > max_decimals:
        shortened = rounded(value, max_decimals)
        return format_plain(shortened.normalize(CONTEXT) if shortened == value else shortened)
    return text


def format_number(value: Decimal, max_decimals: int = 6) -> str:
    """Format a number for a sentence or a formula, with grouped thousands.

    >>> format_number(Decimal("9132.84941733"), 4)
    '9,132.8494'
    """
    if not value.is_finite() or abs(value.adjusted()) > 20:
        return str(value)
    return group_thousands(format_plain(value, max_decimals))


def group_thousands(text: str) -> str:
    """Group a plain decimal string's thousands. Any other text is returned as it is."""
    match = _PLAIN_NUMBER.fullmatch(text)
    return f"{match[1]}{int(match[2]):,}{match[3] or ''}" if match else text


def localize(text: str, decimal_mark: DecimalMark) -> str:
    """Rewrite the numbers in Gaugebook's own text for this decimal mark.

    With a decimal comma, thousands are separated by a space, which no reader can mistake for a
    decimal mark. Clause numbers and quoted text are left unchanged.

    >>> localize("0.5 by §6.1 for “No. 1.5”", ",")
    '0,5 by §6.1 for “No. 1.5”'
    """
    if decimal_mark == ".":
        return text
    return _QUOTE_OR_NUMBER.sub(_with_decimal_comma, text)


def format_for_input(value: Decimal, decimal_mark: DecimalMark) -> str:
    """Format a number as a user with this decimal mark would type it."""
    return format_plain(value).replace(".", decimal_mark)


def _with_decimal_comma(match: re.Match[str]) -> str:
    """Rewrite a matched number, and leave a matched quotation unchanged."""
    text = match[0]
    return text if text[0] == "“" else text.translate(_TO_DECIMAL_COMMA)
