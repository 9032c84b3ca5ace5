"""The unit of a bare density, where its size tells.

Whether a mark is that of a car, a truck or a shore tank.
"""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal

from gaugebook.jobs.context import JobContext
from gaugebook.loads.load import FIELDS, vessel_named
from gaugebook.products.registry import Standard
from gaugebook.values.errors import InputError, Problem
from gaugebook.values.numbers import DecimalMark, format_number

# The setting that answers the question, and its answers.
SMALL_DENSITY = "small_density"
ANSWERS = {"SG": "Specific gravity", "g/cm³": "g/cm³"}
_LIGHTEST, _HEAVIEST = Decimal("0.6"), Decimal("1.3")


def unit_by_size(
    entries: Mapping[str, str], decimal_mark: DecimalMark, standard: Standard, answer: str
) -> str:
    """Blank if a unit was given, or if the size tells none. `answer` is the setting."""
    value = None
    with suppress(InputError):
        value, typed = FIELDS["density"].parse(entries["density"].strip(), decimal_mark)
    if value is None or typed or entries.get("density_unit", "").strip():
        return ""
    if _LIGHTEST <= value / 1000 <= _HEAVIEST:
        return "kg/m³"
    if unit := standard.infer_density_unit(value):
        return unit
    if not _LIGHTEST <= value <= _HEAVIEST or standard.density_unit == "g/cm³":
        return ""
    if not answer:
        text = (
            f"Density {format_number(value)} could be a specific gravity or g/cm³, "
            "which differ by 0.1 %: say which."
        )
        raise InputError([Problem("density", text, ask=SMALL_DENSITY)])
    return answer


def evident_vessel(context: JobContext, name: str) -> str:
    """By the register, else by its last ticket, else by the name itself. Blank if none tells."""
    if not (name := name.strip()):
        return ""
    car = context.car(name)
    if car and car.car_type == "storage":
        return "tank"
    named: str | None = vessel_named(name)
    if named != "car":
        for line in context.recent.of_car(name)[:1]:
            if line.summary and line.summary.billed:  # Release 1.0.0 called all of them cars.
                named = line.summary.vessel
    return "" if named == "tank" and car and car.car_type else named or ""
