"""The account of a reading: which sheet, what each column and row became, and what is open.

The questions that a capacity table or a file of density points may leave open.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from msgspec import Struct, field

from gaugebook.spreadsheets.cells import Sheet, column_index, column_name
from gaugebook.values.errors import InputError, Problem, input_error, quoted
from gaugebook.values.fields import Field, fields_by_name
from gaugebook.values.numbers import DecimalMark
from gaugebook.values.vocabulary import look_up_unit, words_of

_MOST_RUNS = 12


class Question(NamedTuple):
    """What the file leaves open. `key` names the answer, and `flag` gives it in a command.

    `choices` are the answers that a window can offer, each with its label.
    """

    key: str
    text: str
    flag: str
    choices: Mapping[str, str] = {}


class ColumnRead(NamedTuple):
    """`x` counts from 0. `read_as` is empty for a column that is not used."""

    x: int
    title: str
    read_as: str
    why: str


class Report(Struct):
    """`rows` holds the numbers of the file's rows by what became of them, such as "a total".

    `notes` are what the user should hear without asking for the report.
    """

    sheet: str = ""
    why_sheet: str = ""
    columns: list[ColumnRead] = field(default_factory=list)
    rows: dict[str, list[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def row(self, number: int, fate: str) -> None:
        self.rows.setdefault(fate, []).append(number)

    def ask(self, key: str, text: str, flag: str, choices: Mapping[str, str] | None = None) -> None:
        """Put a question, unless one with this key is open already."""
        if all(question.key != key for question in self.questions):
            self.questions.append(Question(key, text, flag, choices or {}))

    def check(self) -> None:
        if self.questions:
            raise Unsettled(self)

    def lines(self, flags: bool = True) -> list[str]:
        """The report as plain text. A window leaves out the `flags` that answer its questions."""
        why = f": {self.why_sheet}" if self.why_sheet else ""
        lines = [f"Read from {quoted(self.sheet)}{why}."] if self.sheet else []
        for x, title, read_as, because in sorted(self.columns):
            named = f"Column {column_name(x)} {quoted(title) if title else ''}".rstrip()
            lines.append(f"{named}: {read_as or 'not used'}{f' ({because})' if because else ''}.")
        for fate, numbers in sorted(self.rows.items(), key=lambda item: min(item[1], default=0)):
            if numbers:
                lines.append(f"{rows_named(numbers)}: {fate}.")
        lines += self.notes
        for each in self.questions:
            lines.append(f"Question: {each.text}" + (f" Use {each.flag}." if flags else ""))
        return lines


class Unsettled(InputError):
    """A reading that stopped at its questions. Each is a missing field, named by its key."""

    def __init__(self, report: Report) -> None:
        super().__init__(Problem(each.key, each.text, missing=True) for each in report.questions)
        self.report = report
        self.args = (report,)


def listed(texts: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}" if len(texts) > 1 else "".join(texts)


def rows_named(numbers: Iterable[int]) -> str:
    """Row numbers as the start of a sentence.

    >>> rows_named([3]), rows_named([2, 3, 5, 6, 7])
    ('Row 3', 'Rows 2, 3 and 5 to 7')
    """
    ordered, runs = sorted(set(numbers)), list[list[int]]()
    for number in ordered:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts: list[str] = []
    for run in runs[:_MOST_RUNS]:
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    if more := sum(map(len, runs[_MOST_RUNS:])):
        parts.append(f"{more:,} more")
    return f"{'Row' if len(ordered) == 1 else 'Rows'} {listed(parts)}"


def sheet_named(sheets: Sequence[Sheet], name: str) -> Sheet:
    """The sheet that the user named, in any case, or else numbered from 1."""
    found = [sheet for sheet in sheets if sheet.name == name]
    found += [s for s in sheets if s.name.casefold().split() == name.casefold().split()]
    found += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == name]
    if not found:
        names = ", ".join(quoted(sheet.name) for sheet in sheets)
        raise input_error("sheet", f"Sheet {quoted(name)} is not one of: {names}.")
    return found[0]


def sheet_question(sheets: Sequence[Sheet], holding: str) -> Question:
    """`holding` is what each of these sheets has, such as "loads"."""
    names = [sheet.name for sheet in sheets]
    shown = [*map(quoted, names[:_MOST_RUNS]), *(["others"] if names[_MOST_RUNS:] else [])]
    text = f"Sheets {listed(shown)} each hold {holding}: choose one."
    return Question("sheet", text, "--sheet NAME", {name: name for name in names})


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
FOR_TABLES = fields_by_name(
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
FOR_POINTS = fields_by_name(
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
_MARKS: dict[str, DecimalMark] = {"point": ".", "comma": ","}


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


class ImportAnswers:
    """The user's answers by field name, and the report that open questions go to."""

    def __init__(self, answers: Mapping[str, str], report: Report) -> None:
        self.report = report
        self.given = {
            name: _checked(_FIELDS[name], text.strip()) for name, text in answers.items() if text
        }

    def __getitem__(self, name: str) -> str:
        return self.given.get(name, "")

    @property
    def mark(self) -> DecimalMark | None:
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
                raise input_error(name, f"{label} {quoted(part)} is no column's letter or header.")
            found += columns
        return found

    def rows(self, name: str) -> range | None:
        """The numbers of the rows that the user chose."""
        if not (answer := self[name]):
            return None
        match = re.fullmatch(r"([0-9]{1,7}) *(?:[-–:]|to) *([0-9]{1,7})", answer)
        if not match or int(match[1]) > int(match[2]):
            raise input_error(
                name, f"Rows {quoted(answer)} must be a first and a last, as in 5-120."
            )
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
    if (spelling := look_up_unit(text)) and spelling.unit in field.choices:
        return spelling.unit
    typed = {_typed(choice).lower(): choice for choice in field.choices}
    return typed.get(text.lower()) or field.parse_choice(text)
