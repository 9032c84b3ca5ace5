"""Finding the temperatures and densities among the columns of a sheet.

Reading one column of density points, in the unit that the file gives it.
"""

import re
from decimal import Decimal
from typing import NamedTuple

from gaugebook.importing.blocks import Block
from gaugebook.importing.cell_values import (
    density_mark,
    density_units,
    fahrenheit,
    grams_in_vacuo,
    is_at_one_temperature,
    is_word,
    leaves_water_open,
    runs_one_way,
    temperature_units,
    unit_by_size,
)
from gaugebook.importing.questions import ColumnRead, ImportAnswers, listed
from gaugebook.importing.table_headers import Heading, strange_unit
from gaugebook.spreadsheets.cells import Cell, Fault, Sheet, column_name, decide_mark, text_of
from gaugebook.values.errors import InputError, input_error, quoted
from gaugebook.values.fields import Field
from gaugebook.values.numbers import DecimalMark
from gaugebook.values.parsing import AmbiguousNumberError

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


def choose_columns(block: Block, sheet: Sheet, asking: ImportAnswers) -> dict[str, list[int]]:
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


def ask_which(block: Block, role: str, columns: list[int], asking: ImportAnswers) -> None:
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


_FIELDS = {
    "temperature": Field("points", "temperature", "temperature"),
    "density": Field("points", "density", "density", positive=True),
}
_KELVINS = re.compile(r"(.*[0-9]) *K")
_BY_SIZE = "their size"


class Column(NamedTuple):
    """`values` are in °F or g/cm³ in vacuo, by row. `words` are the rows that hold a word."""

    values: dict[int, Decimal]
    words: set[int]
    unit: str
    why: str


class ColumnReader:
    """`prose` is the text around the points, and `beside` what columns of words say of them.

    `scale` is the first temperatures' unit, and `assumed` whether any took the usual one.
    """

    def __init__(
        self, prose: list[Heading], beside: list[Heading], usual: str, asking: ImportAnswers
    ) -> None:
        self.prose, self.beside = prose + beside, beside
        self.usual, self.asking = usual, asking
        self.scale, self.assumed = "", False

    def read(self, block: Block, x: int, role: str) -> Column:
        title, cells = block.headings[x], {n: row[x] for n, row in block.rows if text_of(row[x])}
        words = {n for n, c in cells.items() if is_word(c) and not re.search("[0-9]", text_of(c))}
        mark = self.asking.mark or decide_mark(cells.values())
        named = "".join(density_units(title))
        figures = {
            number: self._number(number, cell, role, mark, named)
            for number, cell in cells.items()
            if number not in words
        }
        written = [unit for _, unit in figures.values() if unit]
        if len(written) == len(figures) and written:
            unit, why = written[0], "the cells"
        elif role == "temperature":
            unit, why = self._temperature_unit(title, written)
        else:
            unit, why = self._density_unit(title, [value for value, _ in figures.values()])
        if role == "temperature":
            self.scale = self.scale or unit
            values = {n: fahrenheit(value, own or unit) for n, (value, own) in figures.items()}
            return Column(values, words, unit, why)
        values = {}
        for number, (value, own) in figures.items():
            own = own or (unit_by_size(value) if why == _BY_SIZE else unit)
            values[number] = grams_in_vacuo(value, self._in_air(own, title))
        return Column(values, words, self._in_air(unit, title), why)

    def _number(
        self, number: int, cell: Cell, role: str, decimal_mark: DecimalMark | None, named: str
    ) -> tuple[Decimal, str | None]:
        text, field = text_of(cell), _FIELDS[role]
        if not isinstance(cell, str):
            decimal_mark = "."
        elif role == "density":
            decimal_mark = density_mark(
                text, self.asking["density_unit"].removesuffix("-air") or named
            )
        try:
            if isinstance(cell, Fault):
                raise input_error("points", f"a cell {cell.why}.")
            if role == "temperature" and (kelvins := _KELVINS.fullmatch(text)):
                return field.parse(kelvins[1], decimal_mark)[0], "K"
            value, unit = field.parse(text, decimal_mark)
            if unit == "API" or (named == "API" and role == "density"):
                raise input_error("points", f"density {quoted(text)} must not be an API gravity.")
            return field.require(value), unit and unit.replace(" in air", "-air")
        except InputError as error:
            if isinstance(error.__cause__, AmbiguousNumberError):
                raise self.asking.ask("decimal_mark", f"Row {number}: {error}") from error
            raise input_error("points", f"Row {number}: {error}") from error

    def _temperature_unit(self, title: Heading, written: list[str]) -> tuple[str, str]:
        if self.asking["temperature_unit"]:
            return self.asking["temperature_unit"], "as chosen"
        around = {unit for line in self.prose for unit in temperature_units(line)}
        named, why = temperature_units(title), "the header"
        if not named and not (title.unknown and "(" in title.text):
            named, why = around, "a title"
        named |= {unit for words in self.beside for unit in temperature_units(words)}
        if len(named) == 1:
            return named.pop(), why
        sizes = [m for line in self.prose for _, m in line.sizes if m.dimension == "temperature"]
        hints = named | ({*written, *(mention.unit for mention in sizes)} - {self.usual})
        if hints:
            text = f"The temperatures name no one unit, and the file speaks of {min(hints)}."
            self.asking.ask("temperature_unit", text)
        elif title.unknown and ("(" in title.text or "°" in title.text):
            text = f"Header {quoted(title.text)} names no known unit for the temperatures."
            self.asking.ask("temperature_unit", text)
        elif word := self._strange("temperature"):
            self.asking.ask("temperature_unit", f"The unit {quoted(word)} is not known.")
        self.assumed = True
        return self.usual, "assumed"

    def _density_unit(self, title: Heading, values: list[Decimal]) -> tuple[str, str]:
        if self.asking["density_unit"]:
            return self.asking["density_unit"], "as chosen"
        named, why = density_units(title), "the header"
        if not named:
            named, why = {unit for line in self.prose for unit in density_units(line)}, "a title"
        named |= {unit for words in self.beside for unit in density_units(words)}
        doubt, is_strange = "", title.unknown and "(" in title.text
        if is_at_one_temperature(title):
            doubt = "names one temperature, and a fit needs each density at its own"
        elif len(named) > 1 or not named.isdisjoint({"?", "API"}):
            doubt = "is in a unit that is not clear, or is not taken"
        elif not named and (is_strange or self._strange("density")):
            doubt = "names no known unit"
        elif not named and any(2 < value <= 100 for value in values[:1]):
            doubt = "names no unit, and is neither in g/cm³ nor in kg/m³"
        elif named == {"SG"} and self.scale != "°F" and why == "the header":
            doubt = "does not name the water's temperature" if leaves_water_open(title) else ""
        if doubt:
            column = f"Column {quoted(title.text)}" if title.text else "The column of densities"
            self.asking.ask("density_unit", f"{column} {doubt}. Say what it holds.")
        elif named == {"SG"}:
            self.asking.report.notes.append(
                "The relative densities are taken against water at 60 °F."
            )
        if named and not doubt:
            return named.pop(), why
        return unit_by_size(values[0] if values else Decimal(1)), _BY_SIZE

    def _strange(self, role: str) -> str:
        found = [words.text for words in self.beside if words.unknown]
        return next(filter(None, found + [strange_unit(line, role) for line in self.prose]), "")

    def _in_air(self, unit: str, title: Heading) -> str:
        if self.asking["density_unit"] or unit.endswith("-air"):
            return unit
        lines = [title] if title.says("air", "vacuo") else [p for p in self.prose if _of_density(p)]
        lines += self.beside
        if not any(line.says("air") for line in lines):
            return unit
        if unit.startswith("SG") or any(line.says("vacuo") for line in lines):
            text = (
                "It is not clear whether the densities are in air or in vacuo. Say what they are."
            )
            self.asking.ask("density_unit", text)
            return unit
        note = "The densities are in air, and were converted to vacuo."
        if note not in self.asking.report.notes:
            self.asking.report.notes.append(note)
        return f"{unit}-air"


def _of_density(line: Heading) -> bool:
    """Not "Air temperature 21 °C", which is of the room."""
    is_of_the_room = line.says("temperature") and not line.says("density")
    return line.says("air", "vacuo") and not is_of_the_room
