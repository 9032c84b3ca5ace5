"""From the rows of a sheet to jobs. Every cell is used, shown to be harmless, or asked about."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import cast

from gaugebook.batch import cross_checks, infer_names, infer_readings, report
from gaugebook.batch.block import LoadBlock, MappedColumn
from gaugebook.batch.cells import CellFormats, in_english
from gaugebook.batch.cross_checks import Totals
from gaugebook.batch.duplicate_columns import settle_twins
from gaugebook.batch.fill_down import FillDown
from gaugebook.batch.load_columns import ANSWERS, COLUMNS
from gaugebook.batch.options import BatchOptions, header_key
from gaugebook.batch.row_to_job import Filler
from gaugebook.batch.row_warnings import loads_above, suspects
from gaugebook.batch.rows import HIDDEN, Rows
from gaugebook.batch.titles import Titles
from gaugebook.batch.units import Units, hints_in, too_warm
from gaugebook.batch.unused_columns import judge_unused
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.load import LoadJob
from gaugebook.spreadsheets.cells import Cell, Sheet, detect_decimal_mark, text_of
from gaugebook.values.dates import DayOrder, possible_dates
from gaugebook.values.errors import InputError, InputWarning, Problem, quoted
from gaugebook.values.fields import Field
from gaugebook.values.numbers import DecimalMark, format_plain, full_precision
from gaugebook.values.units import system_of

_TOGETHER = 64


class Batch:
    """A sheet of loads. `numbers` are the rows that are loads.

    `report` accounts for every row and column. No row may be used while it has questions.
    """

    def __init__(self, sheet: Sheet, choices: BatchOptions, context: JobContext) -> None:
        self.sheet, self.choices, self.context = sheet, choices, context
        self._rows = rows = Rows(sheet, choices)
        self.blocks = rows.blocks
        self._block_of = rows.sums.block_of
        hidden = frozenset() if choices.hidden_rows == "include" else sheet.hidden_rows
        self.numbers = [number for number in self._block_of if number - 1 not in hidden]
        rows.fates[HIDDEN] = [number for number in self._block_of if number - 1 in hidden]
        self.notes: list[str] = []
        for block in self.blocks:
            block.sample(sheet)
        self.mark = choices.mark or self._decide_mark()
        hints = self._settle_columns()
        self._carrying = FillDown(rows)
        self.cells = self._carrying.cells
        for number, text in suspects(rows, choices.units or choices.usual_units):
            self._carrying.doubts.setdefault(number, []).append(text)
        self.day_order = choices.day_order or self._decide_day_order()
        habits = CellFormats(self.mark, self.day_order, sheet.epoch, choices.products)
        self._fillers = {
            block: Filler(block, sheet, habits, Units(block, hints, choices))
            for block in self.blocks
        }
        self._states_system = bool(choices.units) or any(
            use.title.casefold() == "units" for block in self.blocks for use in block.order
        )
        self._answers = {block: cross_checks.answers_of(block) for block in self.blocks}
        self.notes += self._carrying.notes(self.numbers)
        self.renamed = self._renamed()
        self.notes += [f"Product {quoted(a)} is read as {b}." for a, b in self.renamed.items()]
        self.report = report.report_of(rows, self.numbers, self.notes)

    def _settle_columns(self) -> dict[str, str]:
        """Decide every column of every block, and return the units that the file hints at."""
        titles, hints = Titles(self._rows.footer), dict[str, str]()
        titles.facts.pop("customer", None)  # Under the loads it is a signature.
        for block in self.blocks:
            block.mark = self.mark or "."
            titles = Titles(block.above, titles)
            hints |= titles.hints
            infer_names.refine(block, self.context)
            infer_readings.refine(block)
            if self.choices.defaults.get("customer"):
                titles.facts.pop("customer", None)
            titles.apply(block)
            block.doubts += loads_above(block)
            volume = block.first("volume")
            system = self.choices.units or self.choices.usual_units
            system = system_of(volume.unit) if volume and volume.unit else system
            settle_twins(block, self.sheet, system)
            judge_unused(block, system)
            infer_names.ask_for_the_missing(block, {*block.facts, *self.choices.defaults})
        return hints_in(self.blocks, "" if self.sheet.delimited else self.sheet.name) | hints

    def _texts(self, wanted: Iterable[tuple[LoadBlock, MappedColumn]]) -> set[Cell]:
        rows, found = self.sheet.rows, set[Cell]()
        for block, use in wanted:
            x = use.index
            found.update(row[x] for n in block.numbers if x < len(row := rows[n - 1]))
        return {cell for cell in found if isinstance(cell, str)}

    def _decide_mark(self) -> DecimalMark | None:
        """The readings decide. If they cannot, the file's other figures may."""
        uses = [(block, use) for block in self.blocks for use in block.uses if use.column]
        numeric = [(block, use) for block, use in uses if COLUMNS[use.field].is_numeric]
        readings = self._texts(pair for pair in numeric if pair[1].field not in ANSWERS)
        if mark := detect_decimal_mark(readings) or detect_decimal_mark(self._texts(numeric)):
            return mark
        return cast(DecimalMark | None, self._as_before("mark", "The decimal mark"))

    def _decide_day_order(self) -> DayOrder | None:
        uses = [(block, use) for block in self.blocks for use in block.having("date")]
        readings = [possible_dates(in_english(str(text))) for text in self._texts(uses)]
        proven = {next(iter(found)) for found in readings if len(found) == 1} - {""}
        if not proven and any(len(set(found.values())) > 1 for found in readings):
            proven = {use.words.day_order for _, use in uses} - {""}
            proven = proven or {self._as_before("day_order", "The order of day and month") or ""}
            if proven == {""} and (order := self.context.settings.day_order):
                self.notes.append("The order of day and month follows the settings.")
                return order
        return cast(DayOrder, proven.pop() or None) if len(proven) == 1 else None

    def _renamed(self) -> dict[str, str]:
        """The names of this file that the user has said a product for."""
        if not (known := self.choices.products):
            return {}
        uses = [(block, use) for block in self.blocks for use in block.having("product")]
        names = {
            text_of(block.facts["product"][1]) for block in self.blocks if "product" in block.facts
        }
        names.update(
            text_of(self.cells(n)[use.index])
            for block, use in uses
            for n in block.numbers
            if use.index < len(self.cells(n))
        )
        return {name: known[key] for name in sorted(names) if (key := header_key(name)) in known}

    def _as_before(self, key: str, what: str) -> str | None:
        if answer := self.choices.usual.get(key):
            self.notes.append(f"{what} is as you last chose for this layout.")
        return answer

    def block_of(self, number: int) -> LoadBlock:
        return self._block_of[number]

    @full_precision
    def job(self, number: int) -> LoadJob:
        """The job that a row fills. `number` is the row's number in the file."""
        filler = self._fillers[self._block_of[number]]
        return filler.job(self.cells(number), self.context, self.choices.defaults)

    def jobs(self, numbers: Sequence[int]) -> Iterator[tuple[int, LoadJob]]:
        """Each row with its job, doubts and summary.

        A step is done for some rows before the next begins, which keeps its code in the
        processor's caches and is faster.
        """
        for start in range(0, len(numbers), _TOGETHER):
            some = numbers[start : start + _TOGETHER]
            jobs = [self.job(number) for number in some]
            for step in ("warnings", "summary"):
                for job in jobs:
                    getattr(job, step)
            yield from zip(some, jobs, strict=True)

    def doubts(self, number: int, job: LoadJob) -> list[InputWarning]:
        """What the file itself gives reason to doubt in a row, such as another net volume."""
        found = [InputWarning("row", text) for text in self._carrying.doubts.get(number, ())]
        if job.load.units == "si":
            found += too_warm(job, self._states_system)
        if answers := self._answers[self._block_of[number]]:
            found += cross_checks.compare(answers, self.cells(number), job, self.mark)
        return found

    def refusal(self, number: int, problems: Iterable[Problem]) -> InputError:
        """A row's problems, with the column named where the row's own cells do not show it."""
        return InputError(map(self._fillers[self._block_of[number]].sourced, problems))

    @cached_property
    def file_doubts(self) -> list[str]:
        """The doubts that belong to no one load, such as a total that is not the loads' sum."""
        found = list(dict.fromkeys(text for block in self.blocks for text in block.doubts))
        if self._rows.totals and not self.report.questions:
            totals = Totals(self._rows.sums, self.cells, self.job, self.mark or ".")
            found += totals.doubts(self._rows.totals)
        return found

    def edit(self, number: int, x: int, text: str, decimal_mark: DecimalMark) -> list[int]:
        """Put a user's typing in a cell, and return the other rows that carry it down."""
        block, row = self._block_of[number], self.sheet.rows[number - 1]
        row += [""] * (x + 1 - len(row))
        if x < len(block.uses) and (name := block.uses[x].field) and COLUMNS[name].is_numeric:
            text = _without_doubt(COLUMNS[name], text, decimal_mark)
        row[x] = text
        while len(row) > len(block.header.titles) and not text_of(row[-1]):
            row.pop()
        self.__dict__.pop("file_doubts", None)
        return self._carrying.retyped(number, x)


def _without_doubt(field: Field, text: str, decimal_mark: DecimalMark) -> str:
    """Typing follows the user's own decimal mark, and must read the same under the file's."""
    with suppress(InputError):
        value, unit = field.parse(text, decimal_mark)
        if not (field.kind == "length" and ("/" in text or "'" in text)):
            digits = format_plain(value)
            return f"{digits}{'0' * (digits[-4:-3] == '.')} {unit or ''}".strip()
    return text
