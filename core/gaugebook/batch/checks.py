"""Our results against the file's own answers: its net volumes, weights, factors and totals."""

import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal

from gaugebook.batch.block import Block, Use, figure
from gaugebook.batch.sums import Sums, Total
from gaugebook.files.cells import Cell, text_of
from gaugebook.files.headers import ANSWERS, COLUMNS, Column, read_header
from gaugebook.files.lines import is_figure, rough
from gaugebook.files.load_words import words_in
from gaugebook.jobs.load import LoadJob
from gaugebook.loads.result import VolumeResult
from gaugebook.values.errors import Doubt, quoted
from gaugebook.values.fields import amount
from gaugebook.values.numbers import Mark, exact, places_of, show
from gaugebook.values.unit_words import spelling_of
from gaugebook.values.units import SYSTEMS, convert

LIMIT = Decimal("0.001")
# A weight that names neither may be in vacuo, which is 0.12 % more, if it is that very figure.
_IN_VACUO = Decimal("0.0002")
_SUMMED = ("volume", "gross", "tare", "net_weight", "opening_volume", *ANSWERS)
_MOST_TOTALS_NAMED = 20


def answers_of(block: Block) -> list[Use]:
    return [use for use in block.order if use.field in ANSWERS or use.checks]


def _ours(
    column: Column, result: VolumeResult, units: Mapping[str, str]
) -> list[tuple[Decimal, str, Decimal]]:
    """What the file's figure may stand for: each as our figure, its unit, and the share allowed."""
    q, system, name = result.quantities, SYSTEMS[result.load.units], column.field
    found: list[tuple[Decimal | None, str, Decimal]] = []
    if name == "vcf":
        return [(q.vcf, "", LIMIT)] if q.correction.corrects else []
    if name in ("net_volume", "net") and q.correction.corrects:
        found.append((q.net, "volume", LIMIT))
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


def _units(use: Use, cell: Cell, job: LoadJob) -> dict[str, str]:
    """A bare answer is in the unit of the row's own reading of that kind."""
    units = {}
    readings = [job.entries.get(name, "") for name in ("volume", "gross")]
    for text in (*readings, use.unit, text_of(cell) if not isinstance(cell, float) else ""):
        if (found := spelling_of(text.lstrip("0123456789., '"))) and not found.refused:
            units[found.dimension] = found.unit
    return units


def _differs(theirs: Decimal, ours: Decimal, share: Decimal) -> bool:
    """A figure that the file has rounded may be off by half of its last place as well."""
    return abs(theirs - ours) > max(abs(ours) * share, Decimal("0.5001").scaleb(-places_of(theirs)))


def _readings(cell: Cell, mark: Mark | None) -> list[Decimal]:
    marks: tuple[Mark, ...] = (".",) if not isinstance(cell, str) else (mark or ".", ".", ",")
    return [abs(value) for each in marks if (value := rough(cell, each)) is not None]


@exact
def compare(uses: list[Use], cells: list[Cell], job: LoadJob, mark: Mark | None) -> list[Doubt]:
    doubts = []
    for use in uses if job.result else ():
        cell = cells[use.x] if use.x < len(cells) else ""
        if not use.column or not job.result or (use.checks and "net_weight" in job.entries):
            continue
        theirs = _readings(cell, mark) if cell != "" else []
        ours = _ours(use.column, job.result, _units(use, cell, job)) if theirs else []
        if ours and all(_differs(t, value, share) for t in theirs for value, _, share in ours):
            named = [each for each in ours if each[2] == LIMIT]
            value, unit, _ = min(named, key=lambda each: abs(each[0] - theirs[0]))
            places = 5 if use.field == "vcf" else min(3, max(places_of(theirs[0]), 0))
            text = (
                f"Column {use.name} has {amount(theirs[0], unit, places)}, and ours is "
                f"{amount(value, unit, places)}: {_apart(theirs[0], value)}."
            )
            c = job.result.quantities.correction
            if use.column.at not in ("", c.degrees(c.base)):
                text += f" The file's is at {use.column.at}, and ours at {c.degrees(c.base)}."
            doubts.append(Doubt(use.field, text))
    return doubts


def _apart(theirs: Decimal, ours: Decimal) -> str:
    return f"they differ by {show(abs(theirs / ours - 1) * 100, 2)} %" if ours else "they differ"


class Totals:
    """Compares each total of the file with the loads that it stands under."""

    def __init__(
        self,
        sums: Sums,
        cells: Callable[[int], list[Cell]],
        job: Callable[[int], LoadJob],
        mark: Mark,
    ) -> None:
        self._sums, self._blocks = sums, sums.block_of
        self._cells, self._job, self._mark = cells, job, mark
        self._results: dict[int, LoadJob] = {}
        self._words = {number: self._names(number) for number in sums.rows}

    def _names(self, number: int) -> list[str]:
        row, uses = self._cells(number), map(self._blocks[number].first, ("product", "customer"))
        return [text_of(row[use.x]) if use and use.x < len(row) else "" for use in uses]

    @exact
    def doubts(self, totals: list[Total]) -> list[str]:
        found: list[str] = []
        for total in totals:
            for column, cell, name in self._figures(total):
                if len(found) < _MOST_TOTALS_NAMED:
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
            if use.column and use.field in _SUMMED and use.field != "vcf" and cell != "":
                yield use.column, cell, use.name

    def _value(self, number: int, column: Column) -> Decimal | None:
        """The file's own figure in a column of readings, and ours in one of answers."""
        uses = self._blocks[number].having(column.field)
        use = next((use for use in uses if use.column == column), uses[0] if uses else None)
        theirs = figure(self._cells(number), use.x, self._mark) if use else None
        if column.field not in ANSWERS and use and not use.checks:
            return theirs or Decimal(0)
        if number not in self._results:
            self._results[number] = self._job(number)
        job, kind = self._results[number], COLUMNS[column.field].kind
        units = _units(use, "", job) if use else {kind: column.unit}
        ours = _ours(column, job.result, units) if job.result else []
        if not ours:
            return theirs
        return min((each[0] for each in ours), key=lambda value: abs(value - (theirs or value)))

    def _compared(self, total: Total, column: Column, cell: Cell, name: str) -> list[str]:
        theirs, first = _readings(cell, self._mark), None
        for group in self._sums.groups(total, self._words) if theirs else ():
            values = [self._value(number, column) for number in group]
            if None in values:
                return []  # A row has failed, and says so itself.
            ours = sum(filter(None, values), Decimal(0))
            if not all(_differs(each, ours, LIMIT) for each in theirs):
                return []
            first = ours if first is None else first
        if first is None:
            return []
        return [
            f"Row {total.number} has a total of {show(theirs[0], 2)} for {name}, and the loads "
            f"add up to {show(first, 2)}: {_apart(theirs[0], first)}."
        ]
