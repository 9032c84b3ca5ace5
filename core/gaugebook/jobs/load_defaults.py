"""Infers two things that the user may leave blank: the density's unit, and the kind of vessel."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal

from gaugebook.jobs.context import JobContext
from gaugebook.loads.load import FIELDS, vessel_from_name
from gaugebook.products.registry import Standard
from gaugebook.values.errors import InputError, Problem
from gaugebook.values.numbers import DecimalMark, format_number

# The setting that says which unit a density near 1 is in, and the label of each of its choices.
SMALL_DENSITY_SETTING = "small_density"
SMALL_DENSITY_LABELS = {"SG": "Specific gravity", "g/cm³": "g/cm³"}
# The range of likely densities, in g/cm³.
_MIN_DENSITY = Decimal("0.6")
_MAX_DENSITY = Decimal("1.3")


def infer_density_unit(
    values: Mapping[str, str], decimal_mark: DecimalMark, standard: Standard, small_unit: str
) -> str:
    """Return the unit that the density's size implies, or "" if it implies none or has a unit.

    A number near 1 may be a specific gravity or g/cm³. `small_unit` is the setting that decides
    which. If that is blank, this raises an `InputError` that has the front end ask the user.
    """
    density = None
    with suppress(InputError):
        density, typed_unit = FIELDS["density"].parse(values["density"].strip(), decimal_mark)
    if density is None or typed_unit or values.get("density_unit", "").strip():
        return ""
    if _MIN_DENSITY <= density / 1000 <= _MAX_DENSITY:
        return "kg/m³"
    if unit := standard.infer_density_unit(density):
        return unit
    if not _MIN_DENSITY <= density <= _MAX_DENSITY or standard.density_unit == "g/cm³":
        return ""
    if not small_unit:
        text = (
            f"Density {format_number(density)} could be a specific gravity or g/cm³, "
            "which differ by 0.1 %: say which."
        )
        raise InputError([Problem("density", text, ask=SMALL_DENSITY_SETTING)])
    return small_unit


def infer_vessel(context: JobContext, name: str) -> str:
    """Return whether a name is that of a "car", a "truck" or a "tank", or "" if nothing tells.

    A vessel that is registered as storage is a tank, and one that is registered with another type
    never is. A name that reads as a rail car's is a car. For any other name, the vessel's last
    ticket decides, or else the name itself.
    """
    name = name.strip()
    if not name:
        return ""
    car = context.car(name)
    if car and car.car_type == "storage":
        return "tank"
    vessel: str = vessel_from_name(name) or ""
    if vessel != "car" and (listings := context.recent.of_car(name)):
        last = listings[0].summary
        # Release 1.0.0 called every vessel a car. Its tickets are those with no billed quantity.
        if last and last.billed:
            vessel = last.vessel
    if vessel == "tank" and car and car.car_type:
        return ""
    return vessel
