"""Names that flags, columns and arguments have beside the form's own."""

from collections.abc import Mapping

from gaugebook.loads.capacity import CapacityTable
from gaugebook.values.errors import quoted, refuse

_GRAVITIES = {"specific_gravity": "SG", "api": "API"}
SHORTHANDS = (*_GRAVITIES, "outage", "innage", "opening_outage", "opening_innage")


def with_shorthands(texts: Mapping[str, str], table: CapacityTable | None) -> dict[str, str]:
    """The texts under the form's own names."""
    if texts.keys().isdisjoint(SHORTHANDS):
        return dict(texts)
    texts = {name: text for name, text in texts.items() if text.strip()}
    if len(given := [name for name in ("density", *_GRAVITIES) if name in texts]) > 1:
        values = " and ".join(f"{name} {quoted(texts[name])}" for name in given)
        raise refuse("density", f"Only one density may be given, not {values}.")
    for name, unit in _GRAVITIES.items():
        if name in texts:
            texts |= {"density": texts.pop(name), "density_unit": unit}
    for prefix in ("", "opening_"):
        for kind in ("outage", "innage"):
            if (reading := texts.pop(prefix + kind, None)) is None:
                continue
            if table and table.gauge != kind:
                raise refuse(
                    prefix + "gauge",
                    f"{kind.capitalize()} {quoted(reading)} does not suit the capacity table, "
                    f"whose readings are {table.gauge}.",
                )
            texts[prefix + "gauge"] = reading
    return texts
