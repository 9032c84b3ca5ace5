"""What a column's header says: a field, perhaps a unit, and for a density its temperature."""

from functools import cache, lru_cache
from typing import NamedTuple

from gaugebook.importing.load_headers import HeaderWords, parse_header_words
from gaugebook.loads.load import FIELDS
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.details import ON_TICKETS
from gaugebook.values.fields import Field, Role, fields_by_name, names_with
from gaugebook.values.vocabulary import vocabulary, words_of

# The file's own answers, which ours are compared with. `net` may be a volume or a weight.
ANSWERS = fields_by_name(
    Field("net_volume", "Net volume", "volume"),
    Field("weight_in_air", "Weight in air", "weight"),
    Field("weight_in_vacuo", "Weight in vacuo", "weight"),
    Field("net", "Net quantity", "number"),
    Field("vcf", "Correction factor", "number"),
)
# The columns that name the unit of others, and the dimension of each.
UNIT_COLUMNS = {
    "volume_unit": "volume",
    "weight_unit": "weight",
    "temperature_unit": "temperature",
    "gauge_unit": "length",
}
COLUMNS: dict[str, Field] = {
    "product": Field("product", "Product", "text"),
    **{name: field for name, field in FIELDS.items() if Role.PLAN_ONLY not in field.roles},
    "specific_gravity": Field("specific_gravity", "Specific gravity", "density"),
    "api": Field("api", "API gravity", "density"),
    "gravity": Field("gravity", "Gravity", "density"),
    **{
        name: Field(name, name.replace("_", " ").capitalize(), "length")
        for name in ("outage", "innage", "opening_outage", "opening_innage")
    },
    **{name: DETAILS[name] for name in ON_TICKETS if DETAILS[name].kind != "time"},
    **{
        name: Field(name, name.replace("_", " ").capitalize(), "text")
        for name in ("truck", "tank", "car_initial", *UNIT_COLUMNS)
    },
    **ANSWERS,
}
DENSITIES = ("density", "specific_gravity", "api", "gravity")
GAUGES = ("gauge", "outage", "innage")
QUANTITIES = (*names_with(Role.QUANTITY, FIELDS), "outage", "innage")
VESSELS = ("car", "truck", "tank")


class LoadColumn(NamedTuple):
    """`said` are the meanings of the header's words, such as "observed" or "air"."""

    field: str
    unit: str = ""
    at: str = ""
    said: frozenset[str] = frozenset()

    def says(self, *meanings: str) -> bool:
        return not self.said.isdisjoint(meanings)

    @property
    def is_observed(self) -> bool:
        """Whether it is a density at the sample's temperature, and not at a base."""
        return self.field in DENSITIES and "observed" in self.said and not self.at

    @property
    def label(self) -> str:
        """A header that `read_header` reads back as this column."""
        name = COLUMNS[self.field].label
        if self.is_observed:
            name = f"Observed {name if self.field == 'api' else name.lower()}"
        elif self.field == "net_weight" and "scale" in self.said:
            name = "Scale net weight"
        if self.field == "density" and "air" in self.said:
            name += " in air"
        at = f" at {self.at}" if self.at else ""
        return name + at + (f" ({self.unit})" if self.unit else "")


@cache
def _names() -> dict[str, str]:
    """Return the field that each whole header names: by its label, released label or name."""
    released = vocabulary("released_labels")["columns"]
    texts = [(field.label, name) for name, field in COLUMNS.items()]
    texts += [(text, name) for name in COLUMNS for text in (released.get(name, name), name)]
    return {"".join(words_of(text)): name for text, name in texts}


@cache
def _patterns() -> list[tuple[str, set[str], set[str]]]:
    lines = (
        (name, *pattern.partition("?")[::2]) for name, pattern in vocabulary("loads")["columns"]
    )
    return [(name, set(must.split()), set(f"{must} {may}".split())) for name, must, may in lines]


def _field_of(words: HeaderWords) -> str | None:
    if words.has_tag("initial") and words.has_tag("volume", "quantity", "temperature", *GAUGES):
        words = words._replace(tags=words.tags - {"initial"} | {"opening"})
    said = set(words.tags - {"opening", "closing"})
    if words.reference_temperature and said.isdisjoint(("density", "gravity", "sg", "api")):
        said.add("corrected")
    if "relative" in said and (words.units or words.reference_temperature):
        said.remove("relative")
    if words.has_tag("opening", "closing") and not said:
        said = {"volume"} if words.bare_text in ("heel", "obq", "rob", "onboard") else set()
    name = next((name for name, must, may in _patterns() if must <= said <= may), None)
    if words.unknown_words or name is None:
        return None
    if not words.has_tag("opening", "closing"):
        return name
    opening = f"opening_{name}"
    if opening not in COLUMNS and name != "date":
        return None
    return name if words.has_tag("closing") else opening if opening in COLUMNS else None


@lru_cache(maxsize=1024)
def read_header(text: str) -> LoadColumn | None:
    """None unless every word is understood, so that no qualifier or unit is passed over.

    >>> read_header("Gross Gallons").label, read_header("Nettovolumen").label
    ('Volume (gal)', 'Net volume')
    >>> read_header("Gross Firkins")
    """
    words = parse_header_words(text)
    if name := _names().get("".join(words_of(text))):
        if "%" in text and COLUMNS[name].kind in ("volume", "length"):
            return None  # "Free water %" is no volume.
        return LoadColumn(name, said=words.tags)
    if len(text.strip()) == 1 and text.strip() not in "tTρ":
        return None  # One letter alone, as in a column headed "C", is too little to go by.
    units = [unit for unit in words.units if unit.unit not in ("SG", "API")]
    if len(units) > 1 and {unit.unit for unit in units} == {"ft", "in"}:
        units = [unit for unit in units if unit.unit == "in"]
    if len(units) > 1 or words.size_units or any(unit.refused for unit in units):
        return None
    name = _names().get(words.bare_text)
    if (
        not name
        or not units
        or COLUMNS[name].kind != units[0].dimension
        or words.reference_temperature
    ):
        name = _field_of(words) or (name if words.reference_temperature else None)
    if name is None or (units and COLUMNS[name].kind != units[0].dimension):
        return None
    if words.reference_temperature and name not in (*DENSITIES, *ANSWERS, "shipper_volume"):
        return None
    return LoadColumn(name, units[0].unit if units else "", words.reference_temperature, words.tags)
