"""Finding the temperatures and densities among the columns of a sheet."""

from decimal import Decimal

from gaugebook.files.answers import Asking
from gaugebook.files.blocks import Block
from gaugebook.files.cells import Sheet, column_name
from gaugebook.files.headings import Heading
from gaugebook.files.lines import runs_one_way
from gaugebook.files.point_units import is_at_one_temperature, temperature_units
from gaugebook.files.report import ColumnRead, listed
from gaugebook.values.errors import quoted

# g/cm³ or SG, lb/gal, and kg/m³ (or 1,028 read with the wrong mark).
_DENSITY_RANGES = ((Decimal("0.5"), Decimal("1.3")), (5, 10), (500, 1300))
_KEYS = {"temperature": "temperature_column", "density": "density_column"}


def role_of(title: Heading) -> str:
    """What a header makes its column: temperature, density, other, or ""."""
    if title.says("other") or title.named("percent") or _is_a_name(title):
        return "other"
    if title.says("density", "gravity") or title.named("density"):
        return "density"
    if title.says("temperature") or temperature_units(title):
        return "temperature"
    return "other" if title.says("weight", "volume") or title.units else ""


def _is_a_name(title: Heading) -> bool:
    return bool(title.said) and title.said <= {"counter", "sample"} and not title.units


def _are_densities(values: list[Decimal]) -> bool:
    return bool(values) and any(
        2 * sum(low <= value <= high for value in values) > len(values)
        for low, high in _DENSITY_RANGES
    )


def candidates(block: Block, hidden: frozenset[int] = frozenset()) -> dict[str, list[int]]:
    """The columns that may hold each. An unknown header's column is judged by its figures."""
    headings = block.headings
    roles = {x: role_of(title) for x, title in enumerate(headings) if block.values(x)}
    unknown = [x for x in block.figured() if roles.get(x) == ""]
    found = {role: [x for x in roles if roles[x] == role] for role in _KEYS}
    dense = [x for x in unknown if _are_densities(block.values(x))]
    if not found["density"]:
        is_bare_pair = len(unknown) == 2 and len(dense) != 1 and not found["temperature"]
        found["density"] = unknown[1:] if is_bare_pair else dense
    else:
        found["density"] += [x for x in dense if runs_one_way(block.values(x))]
    if not found["temperature"]:
        found["temperature"] = [x for x in unknown if x not in found["density"]]
    for role, columns in found.items():
        shown = [x for x in columns if x not in hidden] or columns
        own = [x for x in shown if not _is_derived(headings[x], role)]
        found[role] = sorted(own or shown)
    # An instrument prints a relative density beside the density that it measured.
    absolute = [x for x in found["density"] if headings[x].named("density") - {"SG", "API"}]
    found["density"] = [x for x in found["density"] if not (absolute and _is_relative(headings[x]))]
    return found


def _is_relative(title: Heading) -> bool:
    units = title.named("density")
    return units <= {"SG", "API"} and (bool(units) or title.says("gravity"))


def _is_derived(title: Heading, role: str) -> bool:
    is_of_water = title.says("gravity") or title.names("density")
    if role == "density" and is_at_one_temperature(title):
        return True
    return title.says("derived") and not (is_of_water and "water" in title.text.lower())


def label(block: Block, x: int) -> str:
    return f"{column_name(x)} {quoted(block.titles[x], 30) if block.titles[x] else ''}".strip()


def choose_columns(block: Block, sheet: Sheet, asking: Asking) -> dict[str, list[int]]:
    """At least one column of each."""
    found = candidates(block, sheet.hidden_columns)
    pointed = {role: asking.columns(key, block.titles) for role, key in _KEYS.items()}
    taken = [x for columns in pointed.values() for x in columns]
    for role, key in _KEYS.items():
        found[role] = pointed[role] or [x for x in found[role] if x not in taken]
        if not found[role]:
            choices = {column_name(x): label(block, x) for x in block.figured()}
            asking.ask(key, f"It is not clear which column holds the {role}.", choices)
    asking.report.check()
    return found


def ask_which(block: Block, role: str, columns: list[int], asking: Asking) -> None:
    choices = {column_name(x): label(block, x) for x in columns}
    text = f"Columns {listed([*choices.values()][:12])} may each hold the {role}, and they differ."
    raise asking.ask(_KEYS[role], text, choices)


def unused(block: Block, found: dict[str, list[int]], x: int) -> ColumnRead:
    role = role_of(block.headings[x])
    if any(x in columns for columns in found.values()):
        why = "the same figures again"
    elif not block.values(x):
        why = "no figures"
    elif role in _KEYS:
        why = f"not the measured {role}"
    else:
        why = "its header names something else" if role else "its figures are not like densities"
    return ColumnRead(x, block.titles[x], "", why)
