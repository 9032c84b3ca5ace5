"""From the rows of a sheet to jobs. What the whole file leaves open is never guessed."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, timedelta

from msgspec import Struct

from gaugebook.batch.columns import find_header
from gaugebook.files.cells import MOST_ROWS, Cell, Fault, Sheet, decide_mark, text_of
from gaugebook.files.headers import COLUMNS, Column
from gaugebook.files.points import density_mark, unit_by_size
from gaugebook.jobs.context import Context
from gaugebook.jobs.load import LoadJob
from gaugebook.loads.capacity import Car
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.values.dates import AmbiguousDate, DateError, DayOrder, date_readings, parse_date
from gaugebook.values.errors import FileError, InputError, Problem, Problems, quoted, refuse
from gaugebook.values.fields import Field
from gaugebook.values.numbers import Mark, exact, plain
from gaugebook.values.parsing import AmbiguousNumber
from gaugebook.values.units import SYSTEMS

_TOTALS = re.compile(r"(grand |sub ?-?)?totals?\b[^a-z]*|sum|summe|gesamt|average", re.IGNORECASE)
_UNIT_WORDS = {"metric": "si", "us customary": "us", "gal": "us", "l": "si"}
_SYSTEM_OF = {"gal": "us", "bbl": "us", "lb": "us", "L": "si", "m³": "si", "kg": "si", "t": "si"}
_MOST_KNOWN = 2000
_EXCEL_DAY_0 = date(1899, 12, 30)


class Choices(Struct, frozen=True, kw_only=True):
    """What the user has settled. `columns` maps a header to one that it is read as."""

    mark: Mark | None = None
    day_order: DayOrder | None = None
    units: str = ""
    usual_units: str = "us"
    columns: Mapping[str, str] = {}
    defaults: Mapping[str, str] = {}


class Reading(Struct):
    """A cell as a form's text, with a point and its unit, and other fields that it implies."""

    text: str
    unit: str = ""
    implied: Sequence[tuple[str, str]] = ()


class Batch:
    """A sheet of loads. `numbers` are the rows that are loads; `notes` say what was not."""

    def __init__(self, sheet: Sheet, choices: Choices, context: Context) -> None:
        self.sheet, self.choices, self.context = sheet, choices, context
        self.header = find_header(sheet, choices.columns)
        self.columns = [(x, c, COLUMNS[c.field]) for x, c in enumerate(self.header.columns) if c]
        self.notes = list(sheet.notes)
        pairs = zip(self.header.titles, self.header.columns, strict=True)
        if unused := [quoted(title) for title, column in pairs if title and not column]:
            self.notes.append(f"Columns not used: {', '.join(unused)}.")
        self._at = {column.field: x for x, column, _ in self.columns}
        # Most cells repeat an earlier one of their column, which was read already.
        self._known: dict[int, dict[Cell, Reading]] = {x: {} for x, _, _ in self.columns}
        self.numbers = self._find_loads()
        rows = [sheet.rows[number - 1] for number in self.numbers]
        self._width = len(self.header.titles)
        self._usual_length = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
        numeric = [x for x, _, field in self.columns if field.numeric]
        self.mark = choices.mark or decide_mark(r[x] for r in rows for x in numeric if x < len(r))
        self.day_order = choices.day_order or self._decide_day_order(rows)

    def _cell(self, row: list[Cell], name: str) -> str:
        return text_of(row[x]) if (x := self._at.get(name, len(row))) < len(row) else ""

    def _find_loads(self) -> list[int]:
        numbers, end = [], self.header.end
        titles = (
            {text_of(cell).lower() for cell in self.sheet.rows[end - 1]} if self.sheet.rows else ()
        )
        for number, row in enumerate(self.sheet.rows[end:], end + 1):
            product = self._cell(row, "product")
            if product and product.lower() not in titles and not _TOTALS.fullmatch(product):
                numbers.append(number)
                continue
            texts = [text for cell in row if (text := text_of(cell))]
            if not texts or all(t.lower() in titles or t in self.header.titles for t in texts):
                continue
            if any(_TOTALS.fullmatch(text) for text in texts[:3]):
                self.notes.append(f"Row {number} is a total, not a load.")
            elif len(texts) == 1 and (texts[0].startswith("#") or texts[0].count(" ") > 1):
                self.notes.append(f"Row {number} is a note, not a load: {quoted(texts[0])}.")
            else:
                numbers.append(number)
        if len(numbers) > MOST_ROWS:
            raise FileError(
                f"The sheet has {len(numbers):,} loads; the limit is {MOST_ROWS:,} rows."
            )
        return numbers

    def _decide_day_order(self, rows: list[list[Cell]]) -> DayOrder | None:
        x = self._at.get("date", -1)
        texts = {cell for row in rows if 0 <= x < len(row) and isinstance(cell := row[x], str)}
        proven = {next(iter(found)) for text in texts if len(found := date_readings(text)) == 1}
        orders: dict[frozenset[str], DayOrder] = {
            frozenset({"dmy"}): "dmy",
            frozenset({"mdy"}): "mdy",
        }
        return orders.get(frozenset(proven - {""}))

    def edit(self, number: int, x: int, text: str, mark: Mark) -> None:
        """Put a user's typing, which follows the user's own decimal mark, in a cell."""
        row = self.sheet.rows[number - 1]
        row += [""] * (x + 1 - len(row))
        for at, _, field in self.columns:
            if at == x and field.numeric:
                text = _without_doubt(field, text, mark)
        row[x] = text
        while len(row) > self._width and not text_of(row[-1]):
            row.pop()

    @exact
    def job(self, number: int) -> LoadJob:
        """The job that a row fills. `number` is the row's number in the file."""
        cells, problems, defaults = self.sheet.rows[number - 1], Problems(), self.choices.defaults
        texts, units = dict(defaults), {}
        for x, column, field in self.columns:
            if x >= len(cells) or (cell := cells[x]) == "":
                continue
            known = self._known[x]
            try:
                # True equals 1 as a key, and is no number.
                if (read := known.get(cell)) is None or isinstance(cell, bool):
                    read = self._read(field, column, cell)
                    if len(known) < _MOST_KNOWN and not isinstance(cell, bool):
                        known[cell] = read
            except InputError as error:
                problems.add(error)
                continue
            if read.text:
                texts[field.name], units[field.name] = read.text, read.unit
                for name, text in read.implied:
                    texts.setdefault(name, text)
        with problems:
            self._check_length(cells)
        with problems:
            texts["units"] = self._system(texts, units, self.context.car(texts.get("car", "")))
        return LoadJob(self.context, texts, problems)

    def _read(self, field: Field, column: Column, cell: Cell) -> Reading:
        if isinstance(cell, Fault):
            raise refuse(field.name, f"{field.label} {cell.why}.")
        if field.kind == "date":
            return Reading(_date(field.name, cell, self.day_order))
        text = text_of(cell)
        return self._number(field, column, cell, text) if text and field.numeric else Reading(text)

    def _number(self, field: Field, column: Column, cell: Cell, text: str) -> Reading:
        if isinstance(cell, date | bool):
            raise refuse(field.name, f"{field.label} {quoted(text)} is not a number.")
        if not isinstance(cell, str) and not column.at and field.kind != "density":
            return Reading(f"{text} {column.unit}".rstrip(), column.unit)  # It is in no doubt.
        mark = self.mark if isinstance(cell, str) else "."
        if isinstance(cell, str) and field.name in ("density", "specific_gravity"):
            mark = density_mark(text, column.unit)
        try:
            value, unit = field.parse(text, mark)
        except InputError as error:
            if isinstance(error.__cause__, AmbiguousNumber):
                advice = "The file does not settle it: choose the decimal mark."
                raise InputError([Problem(field.name, f"{error} {advice}", ask="mark")]) from error
            raise
        unit, implied = unit or column.unit, []
        if field.kind == "density":
            implied.append(("density_unit", unit or unit_by_size(value)))
        if column.at and not (column.at == "60 °F" and field.name != "density"):
            implied.append(("density_temperature", column.at))
        return Reading(f"{plain(value)} {unit}" if unit else plain(value), unit, implied)

    def _check_length(self, cells: list[Cell]) -> None:
        """A stray delimiter moves every later value into the wrong column."""
        if not self.sheet.delimited or len(cells) <= self._width:
            return
        if len(cells) != self._usual_length or any(map(text_of, cells[self._width :])):
            raise refuse(
                "row",
                f"The row has {len(cells)} cells and the header {self._width}: a number or "
                "name with a comma in it must be in quotes.",
            )

    def _system(self, texts: dict[str, str], units: dict[str, str], car: Car | None) -> str:
        if stated := texts.get("units", "").lower() or self.choices.units:
            return COLUMNS["units"].choose(_UNIT_WORDS.get(stated, stated))
        if system := _SYSTEM_OF.get(units.get("volume", units.get("gross", ""))):
            return system
        if car and "volume" not in units:
            return car.units
        usual = self.choices.usual_units
        if (degrees := units.get("temperature")) and degrees != SYSTEMS[usual].temperature:
            text = (
                f"The temperature is in {degrees}, and the volume names no unit: choose the units."
            )
            raise InputError([Problem("units", text, ask="units")])
        return usual


def _without_doubt(field: Field, text: str, mark: Mark) -> str:
    try:
        value, unit = field.parse(text, mark)
    except InputError:
        return text
    digits = plain(value)
    return f"{digits}{'0' * (digits[-4:-3] == '.')} {unit or ''}".strip()


def _date(field_name: str, cell: Cell, order: DayOrder | None) -> str:
    text = text_of(cell)
    if re.fullmatch(r"[2-7][0-9]{4}([.,][0-9]+)?", text):
        return (_EXCEL_DAY_0 + timedelta(int(text[:5]))).isoformat()
    try:
        return parse_date(text, order).isoformat() if text else ""
    except DateError as error:
        unsure = isinstance(error, AmbiguousDate)
        advice = " The file does not settle it: choose the day order." if unsure else ""
        message = f"{DETAILS[field_name].label} {quoted(text)} {error}.{advice}"
        raise InputError(
            [Problem(field_name, message, ask="day_order" if unsure else "")]
        ) from error
