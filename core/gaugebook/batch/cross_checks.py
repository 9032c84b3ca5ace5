"""Our results against the file's own answers: its net volumes, weights and factors.

Each total of a file against the loads that it stands for.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from itertools import accumulate

from gaugebook.batch.block import LoadBlock, MappedColumn, figure
from gaugebook.batch.load_columns import ANSWERS, COLUMNS, LoadColumn, read_header
from gaugebook.batch.total_rows import Sums, Total
from gaugebook.gauging.result import VolumeResult
from gaugebook.importing.cell_values import is_number_like, try_parse_number
from gaugebook.importing.load_headers import parse_header_words
from gaugebook.jobs.load import LoadJob
from gaugebook.spreadsheets.cells import Cell, text_of
from gaugebook.values.errors import InputWarning, quoted
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import DecimalMark, decimal_places, format_number, full_precision
from gaugebook.values.units import SYSTEMS, convert
from gaugebook.values.vocabulary import look_up_unit

LIMIT = Decimal("0.001")
# A weight that names neither may be in vacuo, which is 0.12 % more, if it is that very figure.
_IN_VACUO = Decimal("0.0002")


def answers_of(block: LoadBlock) -> list[MappedColumn]:
    return [use for use in block.order if use.field in ANSWERS or use.checks]


def ours_for(
    column: LoadColumn, result: VolumeResult, units: Mapping[str, str]
) -> list[tuple[Decimal, str, Decimal]]:
    """What the file's figure may stand for: each as our figure, its unit, and the share allowed."""
    q, system, name = result.quantities, SYSTEMS[result.load.units], column.field
    found: list[tuple[Decimal | None, str, Decimal]] = []
    if name == "vcf":
        return [(q.vcf, "", LIMIT)] if q.correction.has_volume_correction else []
    if name in ("net_volume", "net") and q.correction.has_volume_correction:
        is_gross = column.says("gross") and not column.says("net")
        found.append((q.gross if is_gross else q.net, "volume", LIMIT))
    if name == "weight_in_vacuo":
        found.append((q.in_vacuo, "weight", LIMIT))
    elif name != "net_volume":
        found += [(q.billed_in_air, "weight", LIMIT), (q.in_air, "weight", LIMIT)]
        found += [] if column.says("air") else [(q.in_vacuo, "weight", _IN_VACUO)]
    return [
        (convert(value, own, unit), unit, share)
        for value, kind, share in found
        if value
        for own in [getattr(system, kind)]
        for unit in [units.get(kind) or own]
    ]


def units_of(use: MappedColumn, cell: Cell, job: LoadJob) -> dict[str, str]:
    """A bare answer is in the unit of the row's own reading of that kind."""
    units = {}
    readings = [job.values.get(name, "") for name in ("volume", "gross")]
    for text in (*readings, use.unit, text_of(cell) if not isinstance(cell, float) else ""):
        if (found := look_up_unit(text.lstrip("0123456789., '"))) and not found.refused:
            units[found.dimension] = found.unit
    return units


def differs(theirs: Decimal, ours: Decimal, share: Decimal) -> bool:
    """A figure that the file has rounded may be off by half of its last place as well."""
    return abs(theirs - ours) > max(
        abs(ours) * share, Decimal("0.5001").scaleb(-decimal_places(theirs))
    )


def figures_in(cell: Cell, decimal_mark: DecimalMark | None) -> list[Decimal]:
    marks: tuple[DecimalMark, ...] = (
        (".",) if not isinstance(cell, str) else (decimal_mark or ".", ".", ",")
    )
    return [abs(value) for each in marks if (value := try_parse_number(cell, each)) is not None]


@full_precision
def compare(
    uses: list[MappedColumn], cells: list[Cell], job: LoadJob, decimal_mark: DecimalMark | None
) -> list[InputWarning]:
    doubts = []
    for use in uses if job.result else ():
        cell = cells[use.index] if use.index < len(cells) else ""
        if not use.column or not job.result or (use.checks and "net_weight" in job.values):
            continue
        theirs = figures_in(cell, decimal_mark) if cell != "" else []
        ours = ours_for(use.column, job.result, units_of(use, cell, job)) if theirs else []
        if ours and all(differs(t, value, share) for t in theirs for value, _, share in ours):
            named = [each for each in ours if each[2] == LIMIT]
            value, unit, _ = min(named, key=lambda each: abs(each[0] - theirs[0]))
            places = 5 if use.field == "vcf" else min(3, max(decimal_places(theirs[0]), 0))
            text = (
                f"Column {use.name} has {format_amount(theirs[0], unit, places)}, and ours is "
                f"{format_amount(value, unit, places)}: {apart(theirs[0], value)}."
            )
            c = job.result.quantities.correction
            if use.column.at not in ("", c.format_temperature(c.base)):
                text += f" The file's is at {use.column.at}, and ours at {c.format_temperature(c.base)}."
            doubts.append(InputWarning(use.field, text))
    return doubts


def apart(theirs: Decimal, ours: Decimal) -> str:
    return (
        f"they differ by {format_number(abs(theirs / ours - 1) * 100, 2)} %"
        if ours
        else "they differ"
    )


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
        decimal_mark: DecimalMark,
    ) -> None:
        self._sums, self._cells, self._job, self._mark = sums, cells, job, decimal_mark
        self._series: dict[LoadColumn, Series] = {}

    @full_precision
    def doubts(self, totals: list[Total]) -> list[str]:
        found: list[str] = []
        for total in totals:
            for column, cell, name in self._figures(total):
                if len(found) < _MOST_NAMED:
                    found += self._compared(total, column, cell, name)
        return found

    def _figures(self, total: Total) -> Iterator[tuple[LoadColumn, Cell, str]]:
        """A lone figure may be named by its label, as in "Total net gallons: 40,371"."""
        row = [c for c in self._sums.sheet.rows[total.number - 1] if c != ""]
        if len(row) == 1 and isinstance(row[0], str):
            row = list(re.split(r": *", row[0]))
        if (
            len(row) == 2
            and is_number_like(row[1])
            and parse_header_words(label := text_of(row[0])).has_tag("net")
        ):
            column = read_header(label)
            if column and column.field in ("net_volume", "net_weight", "net"):
                yield column, row[1], quoted(label)
                return
        row = self._sums.sheet.rows[total.number - 1]
        for use in total.block.order:
            cell = row[use.index] if use.index < len(row) else ""
            if use.column and use.field in _SUMMED and cell != "":
                yield use.column, cell, use.name

    def _names(self, number: int) -> list[str]:
        row, block = self._cells(number), self._sums.block_of[number]
        uses = block.having("product", "customer")
        return [text_of(row[use.index]).casefold() for use in uses if use.index < len(row)]

    def _value(self, number: int, column: LoadColumn) -> Decimal | None:
        """The file's own figure in a column of readings, and ours in one of answers."""
        uses = self._sums.block_of[number].having(column.field)
        use = next((use for use in uses if use.column == column), uses[0] if uses else None)
        theirs = figure(self._cells(number), use.index, self._mark) if use else None
        if column.field not in ANSWERS and use and not use.checks:
            return theirs or Decimal(0)
        job, kind = self._job(number), COLUMNS[column.field].kind
        units = units_of(use, "", job) if use else {kind: column.unit}
        ours = ours_for(column, job.result, units) if job.result else []
        if not ours:
            return theirs
        return min((each[0] for each in ours), key=lambda value: abs(value - (theirs or value)))

    def _compared(self, total: Total, column: LoadColumn, cell: Cell, name: str) -> list[str]:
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
            f"Row {total.number} has a total of {format_number(theirs[0], 2)} for {name}, and the loads "
            f"add up to {format_number(first, 2)}: {apart(theirs[0], first)}."
        ]
