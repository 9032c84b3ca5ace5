"""A table as a grid, where a volume's reading is its row's label plus its column's."""

from decimal import Decimal
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from gaugebook.importing.cell_values import Line, is_figure, joined, rough
from gaugebook.importing.questions import ColumnRead
from gaugebook.importing.table_headers import heading
from gaugebook.importing.table_layout import Layout, Pair, Series
from gaugebook.spreadsheets.cells import Cell, text_of
from gaugebook.values.errors import FileError

_SEARCHED = 100
_SMALLER = {(12, "ft"): "in", (100, "m"): "cm", (1000, "m"): "mm", (10, "cm"): "mm"}


class Labels(NamedTuple):
    """A run of numbered columns. The rows' own labels are in the column before them."""

    first: int
    values: list[Decimal]

    @property
    def columns(self) -> range:
        return range(self.first, self.first + len(self.values))


class Scale(NamedTuple):
    """A reading is `times` the coarse label plus the fine label over `parts`."""

    fine_is_across: bool
    times: int = 1
    parts: int = 1
    length: str = ""


def grid_layout(lines: list[Line]) -> Layout | None:
    """None unless the volumes bear out that the fine labels fill one step of the coarse ones."""
    for start, (_, row) in enumerate(lines[:_SEARCHED]):
        if runs := _labels(row):
            words = " | ".join(joined(cells) for _, cells in lines[max(0, start - 3) : start])
            corner = joined(row[: runs[0].first])
            if scale := _scale(runs[0], lines[start + 1 :], corner, words):
                return _read(lines, start, scale)
    return None


def _label(cell: Cell) -> Decimal | None:
    return Decimal(0) if isinstance(cell, str) and heading(cell).said == {"even"} else rough(cell)


def _labels(row: list[Cell]) -> list[Labels]:
    """The runs of evenly rising numbers that follow a word or a blank."""
    runs: list[Labels] = []
    for x, cell in enumerate(row):
        if (value := _label(cell)) is None:
            continue
        if not runs or runs[-1].columns.stop != x:
            runs.append(Labels(x, []))
        runs[-1].values.append(value)
    return runs if all(run.first and _step(run.values) for run in runs) else []


def _step(values: list[Decimal]) -> Decimal:
    """0 unless they rise by one step, give or take the rounding of eighths to two decimals."""
    if len(values) < 2:
        return Decimal(0)
    step = (values[-1] - values[0]) / (len(values) - 1)
    is_even = all(abs(b - a - step) <= step / 5 for a, b in pairwise(values))
    return step if step > 0 and is_even else Decimal(0)


def _scale(labels: Labels, below: list[Line], corner: str, words: str) -> Scale | None:
    body = []
    for _, row in below[:_SEARCHED]:
        if (label := rough(row[labels.first - 1])) is not None:
            body.append((label, row))
        elif body and _labels(row):
            break
    down = [label for label, _ in body]
    steps = [abs(b - a) for a, b in pairwise(down)]
    ratio = _down_over_across([[_size(row[x]) for x in labels.columns] for _, row in body])
    if not steps or not ratio:
        is_one_row_of_fractions = bool(body) and labels.values[0] == 0 and labels.values[-1] < 1
        return Scale(True) if is_one_row_of_fractions else None
    across = _step(labels.values)
    if ratio > 1:
        fine, fine_step, coarse_step = labels.values, across, median(steps)
    else:
        fine, fine_step, coarse_step, ratio = sorted(set(down)), median(steps), across, 1 / ratio
    fills_a_step = abs(ratio - len(fine)) < max(Decimal("0.9"), Decimal(len(fine)) / 12)
    if not coarse_step or not fills_a_step or fine[0] not in (0, fine_step):
        return None
    times = round(fine_step * len(fine) / coarse_step, 1)
    return _named_scale(fine is labels.values, times, corner, words)


def _size(cell: Cell) -> Decimal | None:
    """A volume whose decimal mark is not known yet: 28,814 and 28.814 are both taken as large."""
    text = text_of(cell)
    is_grouped = isinstance(cell, str) and "," not in text and text.count(".") == 1
    return rough(cell, "," if is_grouped and not text.startswith("0") else ".")


def _down_over_across(rows: list[list[Decimal | None]]) -> Decimal | None:
    """How many times more the volume changes from row to row than from column to column."""
    ratios = [
        abs((c + d - a - b) / (b + d - a - c))
        for upper, lower in pairwise(rows)
        for (a, b), (c, d) in zip(pairwise(upper), pairwise(lower), strict=True)
        if a is not None and b is not None and c is not None and d is not None and b + d != a + c
    ]
    return median(ratios) if ratios else None


def _named_scale(fine_is_across: bool, times: Decimal, corner: str, words: str) -> Scale | None:
    """`times` is how many fine units make a coarse one. Ten could be tens, or tenths."""
    if times == 1:
        return Scale(fine_is_across)
    near = [heading(corner), *(heading(text) for text in words.split(" | "))]
    units = {unit for title in near for unit in title.named("length")}
    if times == 12 and units <= {"ft", "in"}:
        return Scale(fine_is_across, 12, length="in")
    for (ratio, large), small in _SMALLER.items():
        if times == ratio and {large, small} <= units:
            return Scale(fine_is_across, ratio, length=small)
    if times == 10 and any(title.says("tens") for title in near):
        return Scale(fine_is_across, 10)
    if any(title.says(f"{times:.0f}") for title in near):
        return Scale(fine_is_across, parts=int(times))
    return None


def _read(lines: list[Line], start: int, scale: Scale) -> Layout:
    number, header = lines[start]
    runs = _labels(header)
    corner = joined(header[: runs[0].first])
    series = Series(heading(corner), heading(""), [], scale.times, scale.parts, scale.length)
    layout = Layout([series], lines[:start], [number], {}, list(map(text_of, header)), is_grid=True)
    step, whole = _step(runs[0].values), runs[0].first - 1
    has_feet = scale.times == 1 and _has_feet(lines[start + 1 :], header, whole)
    if has_feet:
        series.per_major, series.length = 12, "in"
    sections = [(runs, list[Line]())]
    for line in lines[start + 1 :]:
        again = _labels(line[1]) if not is_figure(line[1][whole]) else []
        if again and (_step(again[0].values) == step or line[1] == header):
            sections.append((again, []))
            layout.header.append(line[0])
        elif sum(map(is_figure, line[1])) > 1:
            sections[-1][1].append(line)
        else:
            layout.prose.append(line)
    for runs, body in sections:
        _check_width(runs, body, header)
        for run in runs:
            series.pairs += _pairs(run, body, scale, has_feet)
    for x, title in enumerate(layout.titles):
        layout.columns[x] = ColumnRead(x, title, "", "outside the grid")
    return layout


def _has_feet(below: list[Line], header: list[Cell], whole: int) -> bool:
    if not whole or not any(is_figure(row[whole - 1]) for _, row in below):
        return False
    title = heading(text_of(header[whole - 1]))
    return not title.text or "ft" in title.named("length")


def _check_width(runs: list[Labels], body: list[Line], header: list[Cell]) -> None:
    end = max([runs[-1].columns.stop] + [x + 1 for x, cell in enumerate(header) if text_of(cell)])
    for number, row in body:
        beyond = [cell for cell in row[end:] if is_figure(cell)]
        if beyond and beyond != [row[runs[0].first - 1]]:
            raise FileError(f"Row {number} has more cells than the header: check its commas.")


def _pairs(run: Labels, body: list[Line], scale: Scale, has_feet: bool) -> list[Pair]:
    at, pairs = run.first - 1, []
    for number, row in body:
        for x, value in zip(run.columns, run.values, strict=True):
            label = float(value)
            coarse, fine = (row[at], label) if scale.fine_is_across else (label, row[at])
            if not text_of(row[x]):
                continue
            if not is_figure(row[at]):
                pairs.append(Pair(number, at, x, row[at], row[x]))
            elif scale.times > 1:
                pairs.append(Pair(number, at, x, fine, row[x], major=coarse))
            else:
                feet = row[at - 1] if has_feet else None
                pairs.append(Pair(number, at, x, coarse, row[x], feet, fine))
    return pairs
