"""Each total of a file against the loads that it stands for."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import accumulate

from gaugebook.batch.block import figure
from gaugebook.batch.checks import LIMIT, apart, differs, figures_in, ours_for, units_of
from gaugebook.batch.sums import Sums, Total
from gaugebook.files.cells import Cell, text_of
from gaugebook.files.headers import ANSWERS, COLUMNS, Column, read_header
from gaugebook.files.lines import is_figure
from gaugebook.files.load_words import words_in
from gaugebook.jobs.load import LoadJob
from gaugebook.values.errors import quoted
from gaugebook.values.numbers import Mark, exact, show

_SUMMED = {"volume", "gross", "tare", "net_weight", "opening_volume", *ANSWERS} - {"vcf"}
_MOST_NAMED = 20


class Series:
    """One column's figures, added up once. A spreadsheet's total may leave out hidden rows."""

    def __init__(self, values: list[Decimal | None], shown: list[bool], names: list[list[str]]):
        self._failed = [0, *accumulate(value is None for value in values)]
        self._running: list[list[Decimal]] = []
        self._named: list[dict[str, Decimal]] = []
        for counted in ([True] * len(shown), shown):
            parts = [
                (v or Decimal(0)) if c else Decimal(0) for v, c in zip(values, counted, strict=True)
            ]
            self._running.append([Decimal(0), *accumulate(parts)])
            self._named.append(named := dict[str, Decimal]())
            for part, own in zip(parts, names, strict=True):
                named |= {name: named.get(name, Decimal(0)) + part for name in own if name}

    def sums(self, spans: list[tuple[int, int]], label: str) -> Iterator[Decimal]:
        """The sums that a total may be: of these spans, or of a product or customer that it names.

        There are none if a row of the first span has failed, for that row says so itself.
        """
        spans = [(start, end) for start, end in spans if start < end]
        if spans and self._failed[spans[0][1]] == self._failed[spans[0][0]]:
            yield from (each[end] - each[start] for start, end in spans for each in self._running)
            yield from (
                sum_ for each in self._named for name, sum_ in each.items() if name in label
            )


class Totals:
    def __init__(
        self,
        sums: Sums,
        cells: Callable[[int], list[Cell]],
        job: Callable[[int], LoadJob],
        mark: Mark,
    ) -> None:
        self._sums, self._cells, self._job, self._mark = sums, cells, job, mark
        self._series: dict[Column, Series] = {}

    @exact
    def doubts(self, totals: list[Total]) -> list[str]:
        found: list[str] = []
        for total in totals:
            for column, cell, name in self._figures(total):
                if len(found) < _MOST_NAMED:
                    found += self._compared(total, column, cell, name)
        return found

    def _figures(self, total: Total) -> Iterator[tuple[Column, Cell, str]]:
        """A lone figure may be named by its label, as in "Total net gallons: 40,371"."""
        row = [c for c in self._sums.sheet.rows[total.number - 1] if c != ""]
        if len(row) == 1 and isinstance(row[0], str):
            row = list(re.split(r": *", row[0]))
        if len(row) == 2 and is_figure(row[1]) and words_in(label := text_of(row[0])).says("net"):
            column = read_header(label)
            if column and column.field in ("net_volume", "net_weight", "net"):
                yield column, row[1], quoted(label)
                return
        row = self._sums.sheet.rows[total.number - 1]
        for use in total.block.order:
            cell = row[use.x] if use.x < len(row) else ""
            if use.column and use.field in _SUMMED and cell != "":
                yield use.column, cell, use.name

    def _names(self, number: int) -> list[str]:
        row, block = self._cells(number), self._sums.block_of[number]
        uses = block.having("product", "customer")
        return [text_of(row[use.x]).casefold() for use in uses if use.x < len(row)]

    def _value(self, number: int, column: Column) -> Decimal | None:
        """The file's own figure in a column of readings, and ours in one of answers."""
        uses = self._sums.block_of[number].having(column.field)
        use = next((use for use in uses if use.column == column), uses[0] if uses else None)
        theirs = figure(self._cells(number), use.x, self._mark) if use else None
        if column.field not in ANSWERS and use and not use.checks:
            return theirs or Decimal(0)
        job, kind = self._job(number), COLUMNS[column.field].kind
        units = units_of(use, "", job) if use else {kind: column.unit}
        ours = ours_for(column, job.result, units) if job.result else []
        if not ours:
            return theirs
        return min((each[0] for each in ours), key=lambda value: abs(value - (theirs or value)))

    def _compared(self, total: Total, column: Column, cell: Cell, name: str) -> list[str]:
        if not (theirs := figures_in(cell, self._mark)):
            return []
        rows, sheet = self._sums.rows, self._sums.sheet
        if column not in self._series:
            self._series[column] = Series(
                [self._value(number, column) for number in rows],
                [number - 1 not in sheet.hidden_rows for number in rows],
                list(map(self._names, rows)),
            )
        spans = [(start, total.end) for start in total.starts]
        # A total may also stand over its loads, or over the whole sheet.
        spans += [(total.end, self._sums.next_total(total)), (0, len(rows))]
        label, first = " ".join(map(text_of, sheet.rows[total.number - 1])).casefold(), None
        for ours in self._series[column].sums(spans, label):
            if not all(differs(each, ours, LIMIT) for each in theirs):
                return []
            first = ours if first is None else first
        if first is None:
            return []
        return [
            f"Row {total.number} has a total of {show(theirs[0], 2)} for {name}, and the loads "
            f"add up to {show(first, 2)}: {apart(theirs[0], first)}."
        ]
