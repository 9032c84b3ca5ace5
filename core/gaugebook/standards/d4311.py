"""ASTM D4311/D4311M-15: volume correction for asphalts other than emulsions."""

from decimal import Decimal
from typing import Literal, NamedTuple

from gaugebook.standards.polynomial import decimals, evaluate
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import Ties, rounded
from gaugebook.values.units import SYSTEMS, Units

Column = Literal["A", "B"]

EDITION = "ASTM D4311/D4311M-15"
RANGES = {"si": (-25, 275), "us": (0, 500)}
EQUATIONS = {
    ("si", "A"): ("Eq 1", decimals("1.00946841 -6.33413411e-4 1.45710416e-7")),
    ("si", "B"): ("Eq 2", decimals("1.01080200 -7.23435153e-4 2.19965983e-7")),
    ("us", "A"): ("Eq 3", decimals("1.02113262 -3.54898812e-4 4.49881e-8")),
    ("us", "B"): ("Eq 4", decimals("1.02413769 -4.0641418e-4 6.79176e-8")),
}


class Scale(NamedTuple):
    """Column B's two ends on one density scale, and the decimals that a value is rounded to."""

    places: int
    lightest: Decimal
    heaviest: Decimal


SCALES = {
    "kg/m³": Scale(0, Decimal(850), Decimal(965)),
    "SG": Scale(3, Decimal("0.850"), Decimal("0.966")),
    "API": Scale(1, Decimal("34.9"), Decimal("15.0")),
}


def check_temperature(field: Field, t: Decimal, units: Units) -> None:
    """§1.2. Each unit system has its own range and equations."""
    unit, (low, high) = SYSTEMS[units].temperature, RANGES[units]
    if not low <= field.require(t, unit) <= high:
        raise field.error(
            t, unit, f"is outside D4311's range of {low} to {format_amount(high, unit)}"
        )


def factor(t: Decimal, units: Units, column: Column) -> Decimal:
    """Eq 1 to 4, unrounded.

    >>> round(factor(Decimal(-25), "si", "A"), 4)
    Decimal('1.0254')
    """
    return evaluate(EQUATIONS[units, column][1], t)


def select_column(value: Decimal, scale: str, ties: Ties = "even") -> Column | None:
    """§4.2: round, then select. None means lighter than column B."""
    places, lightest, heaviest = SCALES[scale]
    value = rounded(value, places, ties)
    if min(lightest, heaviest) <= value <= max(lightest, heaviest):
        return "B"
    return "A" if (value > heaviest) == (heaviest > lightest) else None
