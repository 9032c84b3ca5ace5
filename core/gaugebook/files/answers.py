"""The questions that a capacity table or a file of density points may leave open."""

import re
from collections.abc import Callable, Mapping, Sequence

from gaugebook.files.cells import Sheet, column_index
from gaugebook.files.report import Report, Unsettled, sheet_named, sheet_question
from gaugebook.values.errors import quoted, refuse
from gaugebook.values.fields import Field, by_name
from gaugebook.values.numbers import Mark
from gaugebook.values.unit_words import spelling_of
from gaugebook.values.vocabulary import words_of


def _choice(name: str, label: str, choices: Mapping[str, str]) -> Field:
    return Field(name, label, "choice", choices=choices, help="If the file does not tell")


def _columns(name: str, label: str) -> Field:
    return Field(name, label, "text", help="By letter or header; several with commas")


def _rows(name: str) -> Field:
    return Field(name, "Rows to read", "text", help="The first and the last, as in 5-120")


_SHEET = Field("sheet", "Sheet", "text", help="Of a workbook, by name or number")
_HIDDEN = _choice("hidden_rows", "Hidden rows", {"skip": "Leave them out", "include": "Read them"})
_MARK = _choice(
    "decimal_mark", "Decimal mark", {"point": "Point: 9,280.5", "comma": "Comma: 9.280,5"}
)
_GAUGES = {"outage": "Outage: down from the top", "innage": "Innage: up from the bottom"}
_LENGTHS = {"in": "Inches", "ft": "Feet", "mm": "Millimetres", "cm": "Centimetres", "m": "Metres"}
_VOLUMES = {
    "gal": "US gallons",
    "bbl": "Barrels",
    "ft³": "Cubic feet",
    "L": "Litres",
    "hL": "Hectolitres",
    "m³": "Cubic metres",
}
_DENSITIES = {
    "g/cm³": "g/cm³ in vacuo",
    "kg/m³": "kg/m³ in vacuo",
    "lb/gal": "lb/gal in vacuo",
    "g/cm³-air": "g/cm³ in air",
    "kg/m³-air": "kg/m³ in air",
    "lb/gal-air": "lb/gal in air",
    "SG": "Relative to water at 60 °F",
    "SG-4C": "Relative to water at 4 °C",
    "SG-20C": "Relative to water at 20 °C",
}
FOR_TABLES = by_name(
    _SHEET,
    _columns("table_readings", "Reading column"),
    _columns("table_volumes", "Volume column"),
    _rows("table_rows"),
    Field("table_car", "Car or tank", "text", help="Where a column of the file names several"),
    _HIDDEN,
    _MARK,
    _choice("table_length_unit", "Readings in", _LENGTHS),
    _choice("table_volume_unit", "Volumes in", _VOLUMES),
    _choice("table_gauge", "Readings are", _GAUGES),
    _choice("table_holds", "Volumes are", {"liquid": "Liquid", "empty": "Empty space"}),
)
FOR_POINTS = by_name(
    _SHEET,
    _columns("temperature_column", "Temperature column"),
    _columns("density_column", "Density column"),
    _rows("rows"),
    Field("sample", "Liquid", "text", help="Where a column of the file names several"),
    _HIDDEN,
    _MARK,
    _choice("temperature_unit", "File's temperatures", {"°F": "°F", "°C": "°C", "K": "Kelvins"}),
    _choice("density_unit", "File's densities", _DENSITIES),
)
_FIELDS = FOR_TABLES | FOR_POINTS
_MARKS: dict[str, Mark] = {"point": ".", "comma": ","}


def flag_shape(field: Field) -> str:
    """What stands after a question's flag. It is ASCII, so that any console can type it."""
    if field.choices:
        return "|".join(map(_typed, field.choices))
    if field.name.endswith("rows"):
        return "FIRST-LAST"
    return "COLUMN" if field.label.endswith("column") else "NAME"


def spelled(unit: str) -> str:
    """A table's unit within a sentence."""
    name = (_LENGTHS | _VOLUMES)[unit]
    return name.lower() if name[1].islower() else name


def _typed(choice: str) -> str:
    return choice.replace("³", "3").replace("°", "")


class Asking:
    """The user's answers by field name, and the report that open questions go to."""

    def __init__(self, answers: Mapping[str, str], report: Report) -> None:
        self.report = report
        self.given = {
            name: _checked(_FIELDS[name], text.strip()) for name, text in answers.items() if text
        }

    def __getitem__(self, name: str) -> str:
        return self.given.get(name, "")

    @property
    def mark(self) -> Mark | None:
        return _MARKS.get(self["decimal_mark"])

    def ask(self, name: str, text: str, choices: Mapping[str, str] | None = None) -> Unsettled:
        """Put a question. The caller raises the result if it cannot go on without the answer."""
        field = _FIELDS[name]
        flag = f"--{name.replace('_', '-')} {flag_shape(field)}"
        self.report.ask(name, text, flag, choices or field.choices)
        return Unsettled(self.report)

    def columns(self, name: str, titles: Sequence[str]) -> list[int]:
        """The columns that the user pointed at, by header or by letter."""
        if not (answer := self[name]):
            return []
        if titled := _titled(answer, titles):
            return titled
        found = []
        for part in map(str.strip, answer.split(",")):
            is_letter = re.fullmatch("[A-Za-z]{1,2}", part) and column_index(part) < len(titles)
            if not (columns := [column_index(part)] if is_letter else _titled(part, titles)):
                label = _FIELDS[name].label
                raise refuse(name, f"{label} {quoted(part)} is no column's letter or header.")
            found += columns
        return found

    def rows(self, name: str) -> range | None:
        """The numbers of the rows that the user chose."""
        if not (answer := self[name]):
            return None
        match = re.fullmatch(r"([0-9]{1,7}) *(?:[-–:]|to) *([0-9]{1,7})", answer)
        if not match or int(match[1]) > int(match[2]):
            raise refuse(name, f"Rows {quoted(answer)} must be a first and a last, as in 5-120.")
        return range(int(match[1]), int(match[2]) + 1)

    def sheet(
        self, sheets: Sequence[Sheet], holding: str, holds: Callable[[Sheet], bool], name: str
    ) -> Sheet | None:
        """The sheet to read, or None if none `holds` it. One that bears `name` needs no asking."""
        why, found = "", list(sheets)
        if self["sheet"]:
            why, found = "as chosen", [sheet_named(sheets, self["sheet"])]
        elif len(sheets) > 1:
            why, found = f"the only sheet with {holding}", [s for s in sheets if holds(s)]
            named = [sheet for sheet in sheets if is_named(sheet.name, name)]
            if len(named) == 1 and (len(found) > 1 or named[0] not in found) and named[0].rows[2:]:
                why, found = f"the sheet named for {name}", named
                self.report.notes.append(f"Sheet {quoted(named[0].name)} was read.")
        if len(found) > 1:
            self.report.questions.append(sheet_question(found, holding))
            raise Unsettled(self.report)
        if found:
            self.report.sheet, self.report.why_sheet = found[0].name, why
            self.report.notes += found[0].notes
        return found[0] if found else None


def is_named(text: str, name: str) -> bool:
    """Whether a text holds this whole name, however it is spaced.

    >>> is_named("Car DEMX-12", "demx12"), is_named("DEMX 120", "DEMX 12")
    (True, False)
    """
    parts = re.findall(r"[0-9]+|[^0-9]+", "".join(words_of(name)))
    pattern = " ?".join(" ?".join(map(re.escape, part)) for part in parts)
    return bool(parts and re.search(rf"\b{pattern}\b(?! ?[0-9])", " ".join(words_of(text))))


def _titled(text: str, titles: Sequence[str]) -> list[int]:
    words = words_of(text)
    is_a_letter = len(text) == 1 and text.isalpha() and column_index(text) < len(titles)
    return [
        x for x, title in enumerate(titles) if words == words_of(title) != [] and not is_a_letter
    ]


def _checked(field: Field, text: str) -> str:
    if not field.choices:
        return text
    if field is _MARK:
        text = next((word for word, mark in _MARKS.items() if mark == text), text)
    if (spelling := spelling_of(text)) and spelling.unit in field.choices:
        return spelling.unit
    typed = {_typed(choice).lower(): choice for choice in field.choices}
    return typed.get(text.lower()) or field.choose(text)
