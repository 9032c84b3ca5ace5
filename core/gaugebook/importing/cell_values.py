"""A sheet's filled rows, and a first look at what their cells hold.

What the columns of density points are in, and their figures in °F and g/cm³ in vacuo.
"""

import re
from collections import Counter
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any

from gaugebook.importing.table_headers import Heading
from gaugebook.spreadsheets.cells import Cell, Fault, Sheet, text_of
from gaugebook.standards import d1555
from gaugebook.values.errors import FileError
from gaugebook.values.numbers import DecimalMark
from gaugebook.values.parsing import NumberError, normalize_characters, parse_number
from gaugebook.values.units import convert
from gaugebook.values.vocabulary import fold

Line = tuple[int, list[Cell]]
MOST_FILLED = 1_000_000
# So many rows are enough to tell what kind of column or sheet it is.
SAMPLED_ROWS = 300
DITTO = ("", '"', "''", "〃", ",,")
_STARTS_AS_A_NUMBER = re.compile(r"[-+]? ?[.,]?[0-9]")
_WORD = re.compile(r"[^\W\d_]{2,}")


def is_figure(cell: Cell) -> bool:
    """Whether a cell is meant as a number, even one with a typo in it."""
    if not isinstance(cell, str):
        return True
    text = normalize_characters(cell[:100])
    return (
        bool(_STARTS_AS_A_NUMBER.match(text)) and "=" not in text and len(_WORD.findall(text)) < 3
    )


def is_word(cell: Cell) -> bool:
    return bool(text_of(cell)) and not is_figure(cell)


def rough(cell: Cell, decimal_mark: DecimalMark = ".") -> Decimal | None:
    if cell != "" and not isinstance(cell, date | Fault):
        with suppress(NumberError):
            return parse_number(text_of(cell), decimal_mark)[0]
    return None


def runs_one_way(values: list[Decimal]) -> bool:
    """Whether nearly all the steps rise, or nearly all fall."""
    signs = Counter((b > a) - (b < a) for a, b in pairwise(values))
    most, least = max(signs[1], signs[-1]), min(signs[1], signs[-1])
    return most > signs[0] and least <= most // 5


def joined(row: list[Cell]) -> str:
    return " ".join(text for cell in row if (text := text_of(cell)))


def lines_of(sheet: Sheet) -> list[Line]:
    """The filled rows, all of one width."""
    filled = [(y + 1, row) for y, row in enumerate(sheet.rows) if any(c != "" for c in row)]
    width = max((len(row) for _, row in filled), default=0)
    if len(filled) * width > MOST_FILLED:
        raise FileError(f"{sheet.name} has over {MOST_FILLED:,} cells, too many for one table.")
    return [(n, [*row, *[""] * (width - len(row))]) for n, row in filled if any(map(text_of, row))]


# g/cm³. Relative densities against water at 60 °F take D1555's own figure.
_WATER = {"SG-4C": Decimal("0.999972"), "SG-20C": Decimal("0.998207")}
_BASES = {"4": "SG-4C", "20": "SG-20C", "68": "SG-20C", "60": "SG", "15.56": "SG", "15.6": "SG"}
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_DEGREES = r" *(?:°? *[cf]\b|°)?"
_RATIO = re.compile(rf"(?:\b(t)|({_NUMBER})){_DEGREES} */ *(t\b|{_NUMBER})")
_OF_WATER = re.compile(rf"(?:water|h2o|wasser|agua|eau)\D{{0,10}}({_NUMBER})")
_FIXED = re.compile(r"(?:@|\bat|\bbei|\bd|ρ|\brho) *(15|20|25|60)\b")
_ZERO_CELSIUS = Decimal("273.15")


def unit_by_size(density: Decimal) -> str:
    """The ranges of g/cm³ and kg/m³ do not overlap."""
    return "kg/m³" if density > 100 else "g/cm³"


def density_mark(text: str, unit: str) -> DecimalMark:
    """1.028 and 1,028 are one density, in g/cm³ or in kg/m³, so no decimal mark is needed."""
    return "," if ("," in text) != (unit == "kg/m³" or "kg/m" in text.lower()) else "."


def temperature_units(title: Heading) -> set[str]:
    return {"K" if unit == "kelvins" else unit for unit in title.named("temperature")}


def density_units(title: Heading) -> set[str]:
    """The units that a text names, as the choices of `density_unit`. "?" is one not taken."""
    units = {"?" if m.refused else m.unit for m in title.units if m.dimension == "density"}
    units = {unit.replace(" in air", "-air") for unit in units}
    if len(units) > 1 or (units and title.says("gravity")):
        units = units - {"SG"} or units
    if units == {"SG"} or (not units and title.says("gravity")):
        return {_basis(fold(title.text))}
    return units


def _basis(text: str) -> str:
    """SG t/4 is against water at 4 °C. A bare SG is against water at 60 °F."""
    if ratio := _RATIO.search(text):
        return _BASES.get(ratio[3].replace(",", "."), "?")
    return _BASES.get(water[1], "?") if (water := _OF_WATER.search(text)) else "SG"


def leaves_water_open(title: Heading) -> bool:
    """A relative density that is not called SG, and does not say what it is relative to."""
    text = fold(title.text)
    return not (title.named("density") or _RATIO.search(text) or _OF_WATER.search(text))


def is_at_one_temperature(title: Heading) -> bool:
    """A density "at 15 °C" was corrected, and is not the density at the point's temperature."""
    text = fold(title.text)
    if ratio := _RATIO.search(text):
        return bool(ratio[2])
    has_degrees = any(mention.dimension == "temperature" for _, mention in title.sizes)
    return (has_degrees or bool(_FIXED.search(text))) and not _OF_WATER.search(text)


def fahrenheit(value: Decimal, unit: str) -> Decimal:
    return convert(value - _ZERO_CELSIUS, "°C", "°F") if unit == "K" else convert(value, unit, "°F")


def grams_in_vacuo(value: Decimal, unit: str) -> Decimal:
    """`unit` is a choice of `density_unit`. Air is allowed for as in D1555's weights."""
    if unit in _WATER:
        return value * _WATER[unit]
    name: Any = unit.removesuffix("-air")
    grams = d1555.grams_per_cm3(value, name)
    return grams if name == unit else (grams + d1555.AIR_OFFSET) / d1555.AIR_SLOPE
