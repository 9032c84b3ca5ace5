"""From a table's cells to numbers, with the feet and whole inches that a printer leaves out.

What a table's own figures show: rows out of order, gaps, typos, and a second set of units.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from gaugebook.importing.cell_values import DITTO, is_figure, is_word, rough
from gaugebook.importing.questions import ImportAnswers
from gaugebook.importing.table_layout import Pair, Series
from gaugebook.spreadsheets.cells import Cell, Fault, decide_mark, text_of
from gaugebook.values.errors import InputError, input_error
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import DecimalMark, decimal_places, format_number
from gaugebook.values.parsing import AmbiguousNumberError, normalize_characters
from gaugebook.values.units import convert

_READING = Field("table", "reading", "length", 0)
_VOLUME = Field("table", "volume", "volume", 0)
_MARKED_FEET = re.compile(r"([0-9]+) *(?:'|ft\.?|feet|foot) *-? *([0-9].*|)", re.IGNORECASE)
_DASHED_FEET = re.compile(r"([0-9]+)(?: *- *| +)([0-9].*)")
_PLAINLY_DASHED = re.compile(r"[0-9]+ *- *(?:0?[0-9]|1[01])")
_POINTED_FEET = re.compile(r"[0-9]+(?:[.,](?:0[0-9]|1[01]?))?")
_DAY_AND_MONTH = re.compile(r"[0-9]{1,2}-(?:Jan|Feb|Mar|Apr|May|Jul|Aug)")
_FOOTNOTE = "*†‡ "


class Figure(NamedTuple):
    """A row's numbers, each with the unit written in its cell, if any."""

    reading: Decimal
    length: str | None
    volume: Decimal
    unit: str | None
    pair: Pair


class Figures(NamedTuple):
    """`passed` holds the rows that give no figure, by the reason."""

    found: list[Figure]
    passed: dict[str, list[int]]


def read_figures(series: Series, asking: ImportAnswers, wanted: set[int]) -> Figures:
    """Rows that are not `wanted` are not read, but still hand down their feet and inches."""
    pairs = _with_wholes(_with_majors(_with_feet(series)))
    pairs = [pair for pair in pairs if pair.row in wanted]
    cells = (cell for pair in pairs for cell in pair[3:] if cell is not None)
    mark = asking.mark or decide_mark(cells)
    figures, kept = Figures([], {}), []
    last = max((pair.row for pair in pairs), default=0)
    for pair in pairs:
        if why := _why_passed(pair, pair.row == last):
            figures.passed.setdefault(why, []).append(pair.row)
        else:
            kept.append(pair)
    mark = mark or _mark_by_order(kept, series)
    for pair in kept:
        try:
            figures.found.append(_figure(pair, series, mark))
        except InputError as error:
            text = f"Row {pair.row} of the capacity table: {error}"
            if isinstance(error.__cause__, AmbiguousNumberError):
                raise asking.ask("decimal_mark", f"{text} Choose the decimal mark.") from error
            raise input_error("table", text) from error
    return figures


def _mark_by_order(pairs: list[Pair], series: Series) -> DecimalMark | None:
    """After 980, 1,105 is over a thousand: the other mark would put the table out of order."""

    def turns(decimal_mark: DecimalMark) -> int:
        rows = sorted(
            (f.reading, f.volume) for f in (_figure(p, series, decimal_mark) for p in pairs)
        )
        steps = [b[1] - a[1] for a, b in pairwise(rows) if a[0] != b[0]]
        return min(sum(step > 0 for step in steps), sum(step < 0 for step in steps))

    try:
        point, comma = turns("."), turns(",")
    except InputError:
        return None
    return None if point == comma else "." if point < comma else ","


def _is_label(cell: Cell | None) -> bool:
    """A word such as FULL or Total. "l0" is a mistyped number, and is refused."""
    if cell is None or not is_word(cell):
        return False
    text = text_of(cell)
    return not re.search("[0-9]", text) or bool(re.search(r"[^\W\d]{3}", text))


def _why_passed(pair: Pair, is_last: bool) -> str:
    parts = [cell for cell in (pair.major, pair.reading, pair.extra) if cell is not None]
    if any(map(_is_label, parts)) or (is_last and not any(map(text_of, parts))):
        return "not part of the table"
    if not text_of(pair.volume) or _is_label(pair.volume):
        return "a reading with no volume"
    return ""


def _figure(pair: Pair, series: Series, decimal_mark: DecimalMark | None) -> Figure:
    reading, length = _number(_READING, pair.reading, decimal_mark)
    if pair.extra is not None and text_of(pair.extra):
        reading += _number(_READING, pair.extra, decimal_mark)[0] / series.per_extra
    if pair.major is not None:
        reading += _number(_READING, pair.major, decimal_mark)[0] * series.per_major
    return Figure(
        reading, series.length or length, *_number(_VOLUME, pair.volume, decimal_mark), pair
    )


def _number(
    field: Field, cell: Cell, decimal_mark: DecimalMark | None
) -> tuple[Decimal, str | None]:
    if isinstance(cell, Fault):
        raise input_error("table", f"the {field.label} {cell.why}.")
    if isinstance(cell, date) or _DAY_AND_MONTH.fullmatch(text_of(cell)):
        raise input_error("table", f"the spreadsheet has turned a fraction into the date {cell}.")
    if not text_of(cell):
        raise input_error("table", f"the volume has no {field.label}.")
    value, unit = field.parse(
        text_of(cell).rstrip(_FOOTNOTE), decimal_mark if isinstance(cell, str) else "."
    )
    return field.require(value), unit


def _with_feet(series: Series) -> list[Pair]:
    """Split 3-6 into feet and inches. Where 3 ft stands over bare inches, it is their feet."""
    pairs = series.pairs
    if series.length or any(pair.major is not None for pair in pairs):
        return pairs
    texts = [normalize_characters(text_of(pair.reading)) for pair in pairs]
    says_both = series.reading.named("length") == {"ft", "in"}
    if "ft" in series.reading.named("length") and _are_pointed_feet(texts):
        text = "Readings such as 1.11 and then 2.00 look like feet and inches: write them as 1-11."
        raise input_error("table", text)
    marked = [_MARKED_FEET.fullmatch(text) for text in texts]
    rest = [rough(text) for text, found in zip(texts, marked, strict=True) if not found]
    bare = [value for value in rest if value is not None]
    if any(marked) and bare and max(bare) < 12 and series.reading.named("length") != {"ft"}:
        split = marked
    elif not any(marked) and (
        says_both or sum(map(bool, map(_PLAINLY_DASHED.fullmatch, texts))) > 2
    ):
        split = [_DASHED_FEET.fullmatch(text) for text in texts]
    else:
        return pairs
    if not any(split):
        return pairs
    series.length = "in"
    return [
        pair._replace(major=found[1], reading=found[2] or "0") if found else pair._replace(major="")
        for pair, found in zip(pairs, split, strict=True)
    ]


def _are_pointed_feet(texts: list[str]) -> bool:
    elevens = sum(text.endswith((".11", ",11")) for text in texts)
    return elevens > 1 and all(_POINTED_FEET.fullmatch(text) for text in texts if is_figure(text))


def _with_majors(pairs: list[Pair]) -> list[Pair]:
    """Feet, and whole inches beside a fraction, may be printed only where they change."""
    done: list[Pair] = []
    major: Cell = "0"
    whole: Cell = ""
    for pair in pairs:
        if pair.major is not None and is_figure(pair.major):
            major, whole = pair.major, "0"
        has_more = any(is_figure(cell) for cell in (pair.major, pair.extra) if cell is not None)
        if has_more and text_of(pair.reading) in DITTO:
            pair = pair._replace(reading=whole)
        if is_figure(pair.reading):
            whole = pair.reading
            if pair.major is not None and text_of(pair.major) in DITTO:
                pair = pair._replace(major=major)
        done.append(pair)
    return done


def _with_wholes(pairs: list[Pair]) -> list[Pair]:
    """In 1, 1/4, 1/2, 3/4, 2, each fraction belongs to the whole inch over it."""
    if any(pair.extra is not None for pair in pairs):
        return pairs
    values = [rough(pair.reading) for pair in pairs]
    numbers = [value for value in values if value is not None]
    wholes = [value for value in numbers if value % 1 == 0]
    writes_them_out = any(value > 1 and value % 1 for value in numbers)
    if writes_them_out or len(wholes) < 2 or wholes[1] == wholes[0]:
        return pairs
    if wholes[1] < wholes[0]:  # Read upwards, 2, 3/4, 1/2, 1/4, 1 is the same table.
        return _with_wholes(pairs[::-1])[::-1] if wholes[-2] > wholes[-1] else pairs
    done = []
    whole: Cell = ""
    for pair, value in zip(pairs, values, strict=True):
        if value is not None and value % 1 == 0:
            whole = pair.reading
        elif value is not None and whole != "":
            pair = pair._replace(reading=whole, extra=pair.reading)
        done.append(pair)
    return done


class Point(NamedTuple):
    reading: Decimal
    volume: Decimal
    row: int


class Curve(NamedTuple):
    """Points in rising order of reading, and their units."""

    points: list[Point]
    length: str
    volume: str


def first_difference(curve: Curve, other: Curve, same_readings: bool) -> str:
    """Where two curves part by more than their rounding, or "" if they are one."""
    points, compared = curve.points, 0
    grain = convert(_grain([p.volume for p in other.points]), other.volume, curve.volume)
    grain += _grain([p.volume for p in points])
    slack = convert(_grain([p.reading for p in other.points]), other.length, curve.length)
    slack = Decimal(0) if same_readings else max(slack, _grain([p.reading for p in points])) / 2
    for point in other.points if len(points) > 1 else ():
        reading = convert(point.reading, other.length, curve.length)
        if not points[0].reading - slack <= reading <= points[-1].reading + slack:
            continue
        at = bisect_left(points, reading, key=lambda each: each.reading)
        at = min(max(at, 1), len(points) - 1)
        a, b = points[at - 1], points[at]
        slope = (b.volume - a.volume) / (b.reading - a.reading)
        ours = a.volume + slope * (reading - a.reading)
        between = min(abs(reading - a.reading), abs(b.reading - reading))
        allowed = (
            grain + ours / 2000 + abs(slope) * min(slack + between / 2, 2 * between + slack / 50)
        )
        compared += 1
        if abs(convert(point.volume, other.volume, curve.volume) - ours) > allowed:
            theirs = f"{format_amount(point.volume, other.volume)} at {format_amount(point.reading, other.length)}"
            return f"row {point.row} has {theirs}, against {format_amount(ours, curve.volume, 2)}"
    return "" if compared > len(other.points) // 2 else "they cover different readings"


def _grain(values: list[Decimal]) -> Decimal:
    """The last digit that a column is written to."""
    return Decimal(1).scaleb(-max(map(decimal_places, values), default=0))


def check_order(points: list[Point], length: str, volume: str) -> bool:
    """Whether the volumes fall as the readings rise. One that runs backwards is refused."""
    changes = [b.volume - a.volume for a, b in pairwise(points)]
    if not any(changes):
        raise input_error("table", "A capacity table needs at least 2 rows with different volumes.")
    sign = 1 if sum((change > 0) - (change < 0) for change in changes) > 0 else -1

    def named(p: Point) -> str:
        return f"{p.row} ({format_amount(p.reading, length)}, {format_amount(p.volume, volume)})"

    for i, (a, b) in enumerate(pairwise(points)):
        if a.reading == b.reading:
            raise input_error("table", f"Capacity table rows {named(a)} and {named(b)} disagree.")
        if sign * changes[i] < 0:
            # The row at fault is the one without which the table is in order.
            after = points[i + 2] if i + 2 < len(points) else a
            bad, other = (b, a) if sign * (after.volume - a.volume) >= 0 else (a, b)
            text = f"Capacity table row {named(bad)} runs backwards against row {named(other)}."
            raise input_error("table", text)
    return sign < 0


def gaps(points: list[Point], unit: str) -> Iterator[tuple[Decimal, Decimal, str]]:
    """A step well above those on both sides. A table may change its step for good."""
    steps = [b.reading - a.reading for a, b in pairwise(points)]
    for i, size in enumerate(steps if len(steps) > 3 else ()):
        sides = [min(side) for side in (steps[max(0, i - 2) : i], steps[i + 1 : i + 3]) if side]
        if size > max(sides) * Decimal("1.75"):
            a, b = points[i : i + 2]
            span = f"{format_number(a.reading)} and {format_amount(b.reading, unit)}"
            yield a.reading, b.reading, f"Row {b.row} follows a gap: no rows between {span}."


def typos(points: list[Point], length: str, unit: str) -> Iterator[tuple[Decimal, Decimal, str]]:
    """A volume that sticks out from a curve which its neighbours follow."""
    triples = list(zip(points, points[1:], points[2:], strict=False))
    bumps = [
        b.volume
        - a.volume
        - (c.volume - a.volume) * (b.reading - a.reading) / (c.reading - a.reading)
        for a, b, c in triples
    ]
    for i, ((a, b, c), bump) in enumerate(zip(triples, bumps, strict=True)):
        beside = bumps[max(0, i - 1) : i] + bumps[i + 1 : i + 2]
        large = abs(bump) > max(Decimal(3), abs(c.volume - a.volume) / 25)
        if (
            large
            and beside
            and all(other * bump < 0 and abs(other) < abs(bump) for other in beside)
        ):
            text = (
                f"Row {b.row} is a likely typo: {format_amount(b.volume, unit)} at "
                f"{format_amount(b.reading, length)}, where its neighbours "
                f"suggest {format_number(b.volume - bump, 0)}."
            )
            yield a.reading, c.reading, text
