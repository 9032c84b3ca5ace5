"""The unit of a bare density, where its size tells."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal

from gaugebook.loads.load import FIELDS
from gaugebook.loads.registry import Standard
from gaugebook.values.errors import InputError, Problem
from gaugebook.values.numbers import Mark, show

# The setting that answers the question, and its answers.
SMALL_DENSITY = "small_density"
ANSWERS = {"SG": "Specific gravity", "g/cm³": "g/cm³"}
_LIGHTEST, _HEAVIEST = Decimal("0.6"), Decimal("1.3")


def unit_by_size(entries: Mapping[str, str], mark: Mark, standard: Standard, answer: str) -> str:
    """Blank if a unit was given, or if the size tells none. `answer` is the setting."""
    value = None
    with suppress(InputError):
        value, typed = FIELDS["density"].parse(entries["density"].strip(), mark)
    if value is None or typed or entries.get("density_unit", "").strip():
        return ""
    if _LIGHTEST <= value / 1000 <= _HEAVIEST:
        return "kg/m³"
    if unit := standard.bare_density_unit(value):
        return unit
    if not _LIGHTEST <= value <= _HEAVIEST or standard.density_unit == "g/cm³":
        return ""
    if not answer:
        text = (
            f"Density {show(value)} could be a specific gravity or g/cm³, "
            "which differ by 0.1 %: say which."
        )
        raise InputError([Problem("density", text, ask=SMALL_DENSITY)])
    return answer
