"""What an edit of one field of a load does to the others.

No typed number changes its meaning, and no reading passes to another car unseen.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

from msgspec.structs import replace

from gaugebook.gauging.form import CAR_FIELDS
from gaugebook.jobs.job import FormValues
from gaugebook.ledger.schema import searchable
from gaugebook.loads.load import FIELDS, Load
from gaugebook.loads.water import FREE_WATER
from gaugebook.products.registry import Standard, foreign_fields, standard_for
from gaugebook.values.errors import InputError, InputWarning, quoted
from gaugebook.values.fields import with_unit
from gaugebook.values.numbers import DecimalMark

# Entries that no field shows: the cited report, and that three temperatures are taken.
CITED, THREE = "cited", "three"
# The customer of the ticket from which a base temperature was kept.
BASE_FOR = "base kept from"
LEVELS = tuple(name for name in FIELDS if name.endswith(("_top", "_bottom")))
# A test report stays cited until one of the fields that it filled is edited.
_FROM_REPORT = ("product", "density", "density_unit", "density_temperature")
# These belong to the car that they were typed for. Its mark is kept under _OWNER + their name.
_OF_ONE_CAR = (
    *("gauge", "direction", *(name for name in FIELDS if name.startswith("opening_"))),
    *(*FREE_WATER, *CAR_FIELDS, "gross", "tare", "net_weight", "shipper_volume", "shipper_weight"),
)
_OWNER = "typed for: "
_OWNERS = frozenset(_OWNER + name for name in _OF_ONE_CAR)
# The standards' lists are ways of working, which carry over. Each has an entry to wait under
# while the product is another standard's.
WAYS = {
    name: f"set aside: {name}"
    for name in foreign_fields()
    if FIELDS[name].kind == "choice" and name not in ("column", "factor_decimals")
}


class Edit:
    """`before` are the entries, `load` what they gave, and `refused` their faulty fields."""

    def __init__(
        self, before: FormValues, load: Load, refused: Collection[str], decimal_mark: DecimalMark
    ) -> None:
        self.before, self.load, self.refused, self.mark = before, load, refused, decimal_mark

    def follow(self, entries: FormValues, name: str) -> FormValues:
        entries, standard = dict(entries), standard_for(self.load)
        if name == "units":
            entries = with_units(self._with_density_base(entries), self.load, self.mark)
        elif name == "car" and self.load.table:
            entries = with_units(entries, self.load, self.mark, "length")
        elif name == "density_unit" and self.load.density_unit and "density" not in self.refused:
            # A number that the old unit refused, or that had none, was typed for the new one.
            text, unit = entries.get("density", ""), self.load.density_unit
            entries["density"] = with_unit(FIELDS["density"], text, self.mark, unit)
        elif name == "density" and "density_temperature" not in standard.fields:
            entries.pop("density_temperature", None)
        elif name == THREE and not entries.get(THREE):
            entries = {key: text for key, text in entries.items() if key not in LEVELS}
        if name in _FROM_REPORT and entries.pop(CITED, "") and name == "product":
            entries |= {"density": "", "density_temperature": ""}
        if name == "product" and self.before.get("product"):
            entries.pop("grade", None)
            if entries.pop("string", ""):  # The string's density is another liquid's.
                entries |= {"density": "", "density_temperature": "", "purity": "", "sediment": ""}
        if name == "grade" and not entries.get("density", "").strip():
            entries.pop("column", None)  # It was picked for another grade.
        if name == "base":
            entries.pop(BASE_FOR, None)
        if name == "car":
            return entries
        entries.pop(_OWNER + name, None)
        return claimed(entries, entries.get("car", ""))

    def _with_density_base(self, entries: FormValues) -> FormValues:
        """A density is at the base unless it says otherwise, and the units change the base."""
        stated = entries.get("density_temperature", "").strip()
        if is_gravity(entries):
            return entries
        if stated == density_base(entries, self.load):
            return entries | {"density_temperature": ""}
        if entries.get("density", "").strip() and not stated:
            return entries | {"density_temperature": density_base(self.before, self.load)}
        return entries


def is_gravity(entries: Mapping[str, str]) -> bool:
    """A gravity is at 60 °F in either unit system. A typed unit counts before the list's."""
    typed = None
    with suppress(InputError):
        typed = FIELDS["density"].parse(entries.get("density", "").strip(), ".")[1]
    return (typed or entries.get("density_unit")) in ("SG", "API")


def density_base(entries: Mapping[str, str], load: Load) -> str:
    """The temperature that a density of this load's product is at if none is given for it."""
    if entries.get("units") != "si":
        return "60 °F"
    usual = standard_for(load).usual_base(replace(load, units="si"))
    return entries.get("base", "").strip() or f"{usual} °C"


def set_aside(entries: FormValues, standard: Standard) -> FormValues:
    """The entries with this standard's ways of working in force, and the others' waiting."""
    entries = dict(entries)
    for name, waiting in WAYS.items():
        if name in standard.fields:
            if waiting in entries:
                entries[name] = entries.pop(waiting)
        elif text := entries.pop(name, ""):
            entries.setdefault(waiting, text)
    return entries


def with_units(
    entries: FormValues, load: Load, decimal_mark: DecimalMark, only: str = ""
) -> FormValues:
    """Write out the units that `load` read the entries in, or `only` those of one kind."""
    kinds = (only,) if only else ("volume", "temperature", "weight", "length")
    return entries | {
        name: with_unit(field, entries[name], decimal_mark, load.unit_of(field))
        for name, field in FIELDS.items()
        if field.kind in kinds and entries.get(name)
    }


def claimed(entries: FormValues, car: str) -> FormValues:
    """The entries, with each reading that has no owner yet noted as this car's."""
    entries = dict(entries)
    for name in _OF_ONE_CAR:
        if not entries.get(name, "").strip():
            entries.pop(_OWNER + name, None)
        elif car.strip():
            entries.setdefault(_OWNER + name, car.strip())
    return entries


def strays(entries: Mapping[str, str]) -> dict[str, str]:
    """The readings that were typed for another car than the present one, with that car's mark."""
    if _OWNERS.isdisjoint(entries):
        return {}
    return {
        name: owner
        for name in _OF_ONE_CAR
        if entries.get(name) and (owner := entries.get(_OWNER + name))
        if searchable(owner) != searchable(entries.get("car", ""))
    }


def settle_strays(entries: FormValues, keep: bool) -> FormValues:
    """Make them the present car's, or clear them."""
    names = strays(entries)
    gone = {_OWNER + name for name in names} | (set() if keep else set(names))
    return claimed(
        {k: text for k, text in entries.items() if k not in gone}, entries.get("car", "")
    )


def stray_doubts(entries: Mapping[str, str]) -> Iterator[InputWarning]:
    if found := strays(entries):
        shown = (FIELDS[k].choices.get(entries[k], entries[k].strip()) for k in found)
        readings = (
            f"{FIELDS[k].label.lower()} {text}" for k, text in zip(found, shown, strict=True)
        )
        owners = " and ".join(map(quoted, dict.fromkeys(found.values())))
        yield InputWarning("car", f"Typed for {owners}, not this car: {', '.join(readings)}.")
