"""ASTM D4311/D4311M-15: volume correction for asphalts other than emulsions.

The two unit systems are separate standards, each with its own equations and range. Never convert a
temperature in order to use the other system's equation. Column A is for most asphalts, and column B
is for lighter ones.
"""

from decimal import Decimal
from typing import Literal, NamedTuple

from gaugebook.standards.polynomial import evaluate, parse_decimals
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import Ties, rounded
from gaugebook.values.units import SYSTEMS, Units

AsphaltColumn = Literal["A", "B"]


class VcfEquation(NamedTuple):
    """An equation's number in the standard, and its coefficients from the constant term upward."""

    clause: str
    coefficients: tuple[Decimal, ...]


class ColumnBLimits(NamedTuple):
    """The ends of column B on one density scale. A value is first rounded to `places` decimals."""

    places: int
    lightest: Decimal
    heaviest: Decimal


EDITION = "ASTM D4311/D4311M-15"
TEMPERATURE_RANGES = {"si": (-25, 275), "us": (0, 500)}
EQUATIONS = {
    ("si", "A"): VcfEquation("Eq 1", parse_decimals("1.00946841 -6.33413411e-4 1.45710416e-7")),
    ("si", "B"): VcfEquation("Eq 2", parse_decimals("1.01080200 -7.23435153e-4 2.19965983e-7")),
    ("us", "A"): VcfEquation("Eq 3", parse_decimals("1.02113262 -3.54898812e-4 4.49881e-8")),
    ("us", "B"): VcfEquation("Eq 4", parse_decimals("1.02413769 -4.0641418e-4 6.79176e-8")),
}
COLUMN_B_LIMITS = {
    "kg/m³": ColumnBLimits(0, Decimal(850), Decimal(965)),
    "SG": ColumnBLimits(3, Decimal("0.850"), Decimal("0.966")),
    "API": ColumnBLimits(1, Decimal("34.9"), Decimal("15.0")),
}


def check_temperature(field: Field, t: Decimal, units: Units) -> None:
    """Refuse a temperature outside −25 to 275 °C ("si") or 0 to 500 °F ("us").

    Source: D4311/D4311M-15, §1.2.
    """
    unit = SYSTEMS[units].temperature
    low, high = TEMPERATURE_RANGES[units]
    if not low <= field.require(t, unit) <= high:
        raise field.error(
            t, unit, f"is outside D4311's range of {low} to {format_amount(high, unit)}"
        )


def vcf(t: Decimal, units: Units, column: AsphaltColumn) -> Decimal:
    """Return the unrounded volume correction factor, a + bt + ct².

    With "si" units, t is from −25 to 275 °C and the base is 15 °C. With "us" units, t is from 0 to
    500 °F and the base is 60 °F.

    Source: D4311/D4311M-15, Eq 1 to Eq 4. The coefficients of Eq 4 are from secondary sources.

    >>> round(vcf(Decimal(-25), "si", "A"), 4)
    Decimal('1.0254')
    """
    return evaluate(EQUATIONS[units, column].coefficients, t)


def select_column(value: Decimal, scale: str, ties: Ties = "even") -> AsphaltColumn | None:
    """Return the column for a density, or None if it is lighter than column B.

    `scale` is "kg/m³" (at 15 °C), "SG" (60/60 °F) or "API" (at 60 °F). The value is rounded first,
    so that none falls between the columns.

    Source: D4311/D4311M-15, §4.2.
    """
    places, lightest, heaviest = COLUMN_B_LIMITS[scale]
    value = rounded(value, places, ties)
    if min(lightest, heaviest) <= value <= max(lightest, heaviest):
        return "B"
    # API gravity falls as density rises.
    is_heavier = value > heaviest if heaviest > lightest else value < heaviest
    return "A" if is_heavier else None
