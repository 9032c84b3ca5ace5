"""What a column's header says: a field, perhaps a unit, and for a density its temperature."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from gaugebook.loads.load import FIELDS
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.details import ON_TICKETS
from gaugebook.values.fields import Field
from gaugebook.values.units import unit_named

COLUMNS: dict[str, Field] = {
    "product": Field("product", "Product", "text"),
    **{name: field for name, field in FIELDS.items() if not name.startswith("wanted")},
    "specific_gravity": Field("specific_gravity", "Specific gravity", "number"),
    "api": Field("api", "API gravity", "number"),
    **{
        name: Field(name, name.replace("_", " ").capitalize(), "length")
        for name in ("outage", "innage", "opening_outage", "opening_innage")
    },
    **{name: DETAILS[name] for name in (*ON_TICKETS, "operator", "remarks")},
}
# Written as `_words` leaves them, without spaces. A net volume is never taken for a reading.
_SYNONYMS = {
    "product": "commodity material chemical productname prod cargo lading cas casno casnumber",
    "volume": "observedvolume grossvolume grossobservedvolume obsvolume gov quantity qty "
    "volumeobserved volumegross loadedvolume",
    "temperature": "observedtemperature obstemperature producttemperature loadtemperature "
    "meantemperature avgtemperature averagetemperature middletemperature temperaturemiddle t",
    "density": "dens rho densityinvacuo densityvacuo densityvac labdensity measureddensity",
    "specific_gravity": "sg spgr spgravity relativedensity reldensity rd",
    "api": "gravityapi degapi",
    "units": "unit unitsystem system",
    "base": "basetemperature referencetemperature",
    "column": "col vcfcolumn asphaltcolumn",
    "gross": "grossweight grosswt scalegross",
    "tare": "tareweight tarewt scaletare",
    "outage": "ullage",
    "car": "carno carnumber carid railcar railcarno railcarnumber tankcar tankcarno tank tankno "
    "wagon reportingmark carinitialandnumber equipment unitno",
    "date": "shipdate loaded dateloaded loadingdate shipped dateshipped day datetime",
    "customer": "customername consignee buyer client shipto soldto",
    "seller": "shipper supplier consignor",
    "carrier": "railroad railway haulier",
    "reference": "bol bolno bl billoflading order orderno ordernumber po pono ponumber ref waybill",
    "seals": "seal sealno sealnos sealnumbers",
    "operator": "gauger loader loadedby",
    "remarks": "remark notes note comments comment",
}
# What a header means when only these words stand beside a unit of that dimension.
_BESIDE_A_UNIT = {
    "volume": {"": "volume", "gross": "volume", "observed": "volume", "obs": "volume",
               "grossobserved": "volume", "loaded": "volume", "opening": "opening_volume"},
    "temperature": {"": "temperature"},
    "density": {"": "density"},
}  # fmt: skip
_SHORT = {"temp": "temperature", "vol": "volume", "tmp": "temperature", "dens": "density"}
_AT = re.compile(r"(?:@|\bat\b)? *(\d+(?:[.,]\d+)?) *(?:/ *60 *)?(?:°|º|deg\.?)? *([cf])\b")
_AT_BARE = re.compile(r"(?:@|\bat\b)? *\b(60)(?: */ *60)?\b|(?:@|\bat\b) *(15|20)\b")


class Column(NamedTuple):
    field: str
    unit: str = ""
    at: str = ""

    @property
    def label(self) -> str:
        """A header that `read_header` reads back as this column."""
        at = f" at {self.at}" if self.at else ""
        return COLUMNS[self.field].label + at + (f" ({self.unit})" if self.unit else "")


def _words(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text).lower().replace("#", " no ")
    return [_SHORT.get(word, word) for word in re.findall(r"[^\W_]+(?:/[^\W_]+)?|%", text)]


def _key(words: list[str]) -> str:
    return "".join(words).replace("/", "")


_NAMES = {word: name for name, words in _SYNONYMS.items() for word in words.split()} | {
    _key(_words(text)): name for name, field in COLUMNS.items() for text in (field.label, name)
}


@lru_cache(maxsize=1024)
def read_header(text: str) -> Column | None:
    """None unless every word is understood, so that no qualifier or unit is passed over.

    >>> read_header("Gross Gallons"), read_header("Net Gallons")
    (Column(field='volume', unit='gal', at=''), None)
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:100]).lower().replace("_", " ")
    at = ""
    if match := _AT.search(text):
        at = f"{match[1].replace(',', '.')} °{match[2].upper()}"
    elif match := _AT_BARE.search(text):
        at = "60 °F" if match[1] else f"{match[2]} °C"
    column = _named(_words(text.replace(match[0], " ") if match else text))
    if column is None or not at:
        return column
    return (
        column._replace(at=at) if column.field in ("density", "specific_gravity", "api") else None
    )


def _named(words: list[str]) -> Column | None:
    if name := _NAMES.get(_key(words)):
        return Column(name)
    if _key(words[-2:]) == "invacuo" and (column := _named(words[:-2])):
        return column if column.field == "density" else None
    spans = [(i, j) for i in range(len(words)) for j in range(len(words), i, -1) if j - i <= 4]
    for i, j in spans:
        spelled, rest = "".join(words[i:j]), words[:i] + words[j:]
        name = _NAMES.get(_key(rest)) or _NAMES.get(_key([w for w in rest if w != "in"]))
        if name and COLUMNS[name].numeric and (unit := unit_named(spelled, COLUMNS[name].kind)):
            return Column(name, unit)
        for dimension, meanings in _BESIDE_A_UNIT.items():
            # One letter alone, as in a column headed "C", is too little to go by.
            unit = unit_named(spelled, dimension) if rest or len(spelled) > 1 else None
            if unit and _key(rest) in meanings:
                return Column(meanings[_key(rest)], unit)
    return None
