"""Recognizes the units of density points, and converts the points to °F and g/cm³ in vacuo.

A density unit here is one of the choices of the `density_unit` question, such as "kg/m³-air".
"""

import re
from decimal import Decimal
from typing import Any

from gaugebook.importing.table_headers import Heading
from gaugebook.standards import d1555
from gaugebook.values.numbers import DecimalMark
from gaugebook.values.units import convert
from gaugebook.values.vocabulary import fold

# Stands for a density unit that is recognized but not supported.
UNSUPPORTED = "?"
# The key of the kelvin in `vocabulary/units.toml`, where it is a refused unit.
_KELVINS = "kelvins"
_ZERO_CELSIUS = Decimal("273.15")
# In g/cm³. Relative densities against water at 60 °F use D1555's own value.
_WATER_DENSITY = {"SG-4C": Decimal("0.999972"), "SG-20C": Decimal("0.998207")}
_UNIT_BY_WATER_TEMPERATURE = {
    "4": "SG-4C",
    "20": "SG-20C",
    "68": "SG-20C",
    "60": "SG",
    "15.56": "SG",
    "15.6": "SG",
}
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_DEGREES = r" *(?:°? *[cf]\b|°)?"
# "t/4" or "20/4". Group 2 is the sample's temperature if it is fixed, and group 3 is the water's.
_RATIO = re.compile(rf"(?:\b(t)|({_NUMBER})){_DEGREES} */ *(t\b|{_NUMBER})")
_WATER_TEMPERATURE = re.compile(rf"(?:water|h2o|wasser|agua|eau)\D{{0,10}}({_NUMBER})")
_FIXED_TEMPERATURE = re.compile(r"(?:@|\bat|\bbei|\bd|ρ|\brho) *(15|20|25|60)\b")


def temperature_units_in(heading: Heading) -> set[str]:
    """Return the temperature units that a text names: °F, °C or K."""
    return {"K" if unit == _KELVINS else unit for unit in heading.units_of("temperature")}


def density_units_in(heading: Heading) -> set[str]:
    """Return the density units that a text names. "SG" gives way to any other unit beside it."""
    units = {
        UNSUPPORTED if mention.refused else to_unit_choice(mention.unit)
        for mention in heading.units
        if mention.dimension == "density"
    }
    if others := units - {"SG"}:
        return others
    if units or heading.has_tag("gravity"):
        return {_relative_density_unit(fold(heading.text))}
    return set()


def to_unit_choice(unit: str) -> str:
    """Turn the key of a unit in the vocabulary into a choice of the `density_unit` question."""
    return unit.replace(" in air", "-air")


def density_unit_by_magnitude(density: Decimal) -> str:
    """Tell g/cm³ from kg/m³ by the size of a density. Their ranges do not overlap."""
    return "kg/m³" if density > 100 else "g/cm³"


def density_decimal_mark(text: str, unit: str) -> DecimalMark:
    """Return the decimal mark with which to parse one density.

    1.028 and 1,028 are the same density, whether in g/cm³ or in kg/m³, so the file's own decimal
    mark is not needed. The separator groups thousands in kg/m³, and is the decimal mark otherwise.
    """
    is_kg_per_m3 = unit == "kg/m³" or "kg/m" in text.lower()
    has_comma = "," in text
    if is_kg_per_m3:  # The separator groups thousands, so the decimal mark is the other one.
        return "." if has_comma else ","
    return "," if has_comma else "."


def lacks_water_temperature(heading: Heading) -> bool:
    """Check whether a relative density is not called SG, and names no water temperature."""
    text = fold(heading.text)
    return not (
        heading.units_of("density") or _RATIO.search(text) or _WATER_TEMPERATURE.search(text)
    )


def is_at_fixed_temperature(heading: Heading) -> bool:
    """Check whether a header gives one temperature for all its densities, as in "at 15 °C".

    Such densities were corrected, and are not those at each point's own temperature.
    """
    text = fold(heading.text)
    if ratio := _RATIO.search(text):
        return bool(ratio[2])
    has_degrees = any(mention.dimension == "temperature" for _, mention in heading.sizes)
    has_temperature = has_degrees or bool(_FIXED_TEMPERATURE.search(text))
    return has_temperature and not _WATER_TEMPERATURE.search(text)


def to_fahrenheit(value: Decimal, unit: str) -> Decimal:
    if unit == "K":
        return convert(value - _ZERO_CELSIUS, "°C", "°F")
    return convert(value, unit, "°F")


def to_grams_in_vacuo(value: Decimal, unit: str) -> Decimal:
    """Convert a density to g/cm³ in vacuo. Air buoyancy is allowed for as in D1555's weights."""
    if unit in _WATER_DENSITY:
        return value * _WATER_DENSITY[unit]
    base_unit: Any = unit.removesuffix("-air")
    grams = d1555.to_grams_per_cm3(value, base_unit)
    return grams if base_unit == unit else (grams + d1555.AIR_OFFSET) / d1555.AIR_SLOPE


def _relative_density_unit(text: str) -> str:
    """Return the kind of SG: "SG t/4" is against water at 4 °C, and a bare SG at 60 °F."""
    if ratio := _RATIO.search(text):
        return _UNIT_BY_WATER_TEMPERATURE.get(ratio[3].replace(",", "."), UNSUPPORTED)
    if water := _WATER_TEMPERATURE.search(text):
        return _UNIT_BY_WATER_TEMPERATURE.get(water[1], UNSUPPORTED)
    return "SG"
