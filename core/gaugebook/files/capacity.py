"""From a sheet to a checked capacity table."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import msgspec

from gaugebook.files.cells import Cell, Fault, Sheet, decide_mark, text_of
from gaugebook.files.sheets import read_sheets
from gaugebook.files.table_layout import Layout, find_layout, holds_named
from gaugebook.loads.capacity import CapacityTable
from gaugebook.values.errors import FileError, InputError, missing, quoted, refuse
from gaugebook.values.fields import Field, amount
from gaugebook.values.numbers import Mark, exact, plain, show
from gaugebook.values.parsing import AmbiguousNumber
from gaugebook.values.statement import Notice, Plot, Statement, Step, Table, step
from gaugebook.values.units import SYSTEMS, convert, unit_named

MOST_TABLE_ROWS = 50_000
_MOST_WARNINGS = 12
_READING = Field("table", "reading", "length", 0)
_VOLUME = Field("table", "volume", "volume", 0)


class Point(NamedTuple):
    reading: Decimal
    volume: Decimal
    row: int


class ReadTable(NamedTuple):
    table: CapacityTable
    warnings: list[str]


def read_table_file(
    path: Path,
    units: str,
    gauge: str = "",
    holds: str = "",
    mark: Mark | None = None,
    hint: str = "",
) -> ReadTable:
    return read_table(read_sheets(path), units, gauge, holds, mark, hint)


@exact
def read_table(
    sheets: list[Sheet],
    units: str,
    gauge: str = "",
    holds: str = "",
    mark: Mark | None = None,
    hint: str = "",
) -> ReadTable:
    """`gauge`, `holds` and `mark` are the user's word. `hint` is a gauge kind for lack of any.

    What neither the user nor the headers settle is refused as a missing field.
    """
    layouts = [found for sheet in sheets if (found := find_layout(sheet, gauge or hint, holds))]
    if len(layouts) != 1:
        count = f"{len(layouts)} sheets have" if layouts else "No sheet has"
        raise FileError(f"{count} columns of readings and volumes; a capacity table needs just 1.")
    layout = layouts[0]
    if len(layout.pairs) > MOST_TABLE_ROWS:
        raise FileError(f"The table has {len(layout.pairs):,} rows; the limit is 50,000.")
    warnings = [
        f"Row {row} is not part of the table, and was passed over." for row in layout.skipped
    ]
    points, length, volume = _points(layout, units, mark, warnings)
    falling = _check_order(points, length, volume)
    gauge, holds = _meaning(layout, falling, gauge, holds, hint)
    doubts = [*_gaps(points, length), *_typos(points, length, volume)]
    warnings += [text for _, _, text in doubts]
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        warnings[_MOST_WARNINGS:] = [f"There are {more:,} more like these."]
    fields = {"gauge": gauge, "holds": holds, "length_unit": length, "volume_unit": volume}
    rows = {"rows": [point[:2] for point in points], "doubts": [doubt[:2] for doubt in doubts]}
    return ReadTable(msgspec.convert(fields | rows, CapacityTable), warnings)


def _unit_in(texts: tuple[str, ...], dimension: str) -> str | None:
    """The unit that the first text to name any names. Feet beside inches are feet and inches."""
    for index, text in enumerate(texts):
        words = re.findall(r'[^\W_]+|"', text)
        if index:  # In a title, "in" and "m" are more likely words than units.
            words = [word for word in words if len(word) > 2 or word in ("mm", "cm")]
        found = {unit for word in words if (unit := unit_named(word, dimension))}
        if len(found) > 1 and found != {"ft", "in"}:
            found -= {"in"}
        if found:
            return "in" if "in" in found else min(found)
    return None


def _points(
    layout: Layout, units: str, mark: Mark | None, warnings: list[str]
) -> tuple[list[Point], str, str]:
    if units not in SYSTEMS:
        raise refuse("units", f"Units {quoted(units)} is not one of: us, si.")
    words = f"{layout.volume_header} {layout.above}"
    if re.search(r"\b(imp|imperial|uk)\b", words):
        raise FileError("The table is in imperial gallons; Gaugebook takes US gallons or litres.")
    mark = mark or decide_mark(cell for pair in layout.pairs for cell in pair[1:])
    volume_unit = _unit_in((layout.volume_header, layout.above), "volume")
    stated = _unit_in((layout.reading_header, layout.above), "length")
    raw = []
    for pair in layout.pairs:
        if not text_of(pair.volume):
            warnings.append(f"Row {pair.row} has a reading and no volume, and was passed over.")
            continue
        reading, unit = _number(_READING, pair.reading, pair.row, mark)
        if text_of(pair.extra):
            reading += _number(_READING, pair.extra, pair.row, mark)[0]
        if text_of(pair.feet):
            reading, unit = reading + 12 * _number(_READING, pair.feet, pair.row, mark)[0], "in"
        volume, given = _number(_VOLUME, pair.volume, pair.row, mark)
        stated, volume_unit = stated or unit, volume_unit or given
        raw.append((reading, unit, volume, given, pair.row))
    volume_unit = volume_unit or SYSTEMS[units].volume
    stated = stated or ("in" if volume_unit in ("gal", "bbl") else "mm")
    length = "in" if stated in ("in", "ft") else "mm"
    points = [
        Point(
            convert(x, unit or stated, length), convert(v, given or volume_unit, volume_unit), row
        )
        for x, unit, v, given, row in raw
    ]
    unique = {point[:2]: point for point in reversed(points)}
    return sorted(unique.values()), length, volume_unit


def _number(field: Field, cell: Cell, row: int, mark: Mark | None) -> tuple[Decimal, str | None]:
    where = f"Row {row} of the capacity table:"
    if isinstance(cell, Fault):
        raise refuse("table", f"{where} the {field.label} {cell.why}.")
    if isinstance(cell, date):
        raise refuse(
            "table", f"{where} the spreadsheet has turned a fraction into the date {cell}."
        )
    try:
        value, unit = field.parse(text_of(cell), mark if isinstance(cell, str) else ".")
        return field.need(value), unit
    except InputError as error:
        if isinstance(error.__cause__, AmbiguousNumber):
            raise missing("decimal_mark", f"{where} {error} Choose the decimal mark.") from error
        raise refuse("table", f"{where} {error}") from error


def _check_order(points: list[Point], length: str, volume: str) -> bool:
    """Whether the volumes fall as the readings rise. One that runs backwards is refused."""
    changes = [b.volume - a.volume for a, b in pairwise(points)]
    if not any(changes):
        raise refuse("table", "A capacity table needs at least 2 rows with different volumes.")
    sign = 1 if sum((change > 0) - (change < 0) for change in changes) > 0 else -1

    def named(p: Point) -> str:
        return f"{p.row} ({amount(p.reading, length)}, {amount(p.volume, volume)})"

    for i, (a, b) in enumerate(pairwise(points)):
        if a.reading == b.reading:
            raise refuse("table", f"Capacity table rows {named(a)} and {named(b)} disagree.")
        if sign * changes[i] < 0:
            # The row at fault is the one without which the table is in order.
            after = points[i + 2] if i + 2 < len(points) else a
            bad, other = (b, a) if sign * (after.volume - a.volume) >= 0 else (a, b)
            text = f"Capacity table row {named(bad)} runs backwards against row {named(other)}."
            raise refuse("table", text)
    return sign < 0


def _meaning(layout: Layout, falling: bool, gauge: str, holds: str, hint: str) -> tuple[str, str]:
    for text in (layout.reading_header, layout.above):
        kinds = {"outage": "outage|ullage", "innage": "innage|sounding"}
        named = [kind for kind, words in kinds.items() if re.search(words, text)]
        if not gauge and len(named) == 1:
            gauge = named[0]
    if (gauge := gauge or hint) not in ("outage", "innage"):
        raise missing(
            "table_gauge", "The headers do not say whether readings are outage or innage."
        )
    implied = "liquid" if falling == (gauge == "outage") else "empty"
    shape = f"The volumes {'fall' if falling else 'rise'} as the {gauge} grows"
    if holds and holds != implied:
        what = "liquid" if holds == "liquid" else "empty space"
        raise refuse("table_holds", f"{shape}, so they cannot be {what}.")
    if not holds and implied != (holds_named(layout.volume_header) or "liquid"):
        what = "liquid" if implied == "liquid" else "empty space"
        raise missing("table_holds", f"{shape}, which would make them {what}. Confirm that.")
    return gauge, implied


def _gaps(points: list[Point], unit: str) -> Iterator[tuple[Decimal, Decimal, str]]:
    """A step well above those on both sides. A table may change its step for good."""
    steps = [b.reading - a.reading for a, b in pairwise(points)]
    for i, size in enumerate(steps if len(steps) > 3 else ()):
        sides = [min(side) for side in (steps[max(0, i - 2) : i], steps[i + 1 : i + 3]) if side]
        if size > max(sides) * Decimal("1.75"):
            a, b = points[i : i + 2]
            span = f"{show(a.reading)} and {amount(b.reading, unit)}"
            yield a.reading, b.reading, f"Row {b.row} follows a gap: no rows between {span}."


def _typos(points: list[Point], length: str, unit: str) -> Iterator[tuple[Decimal, Decimal, str]]:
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
                f"Row {b.row} is a likely typo: {amount(b.volume, unit)} at "
                f"{amount(b.reading, length)}, where its neighbours "
                f"suggest {show(b.volume - bump, 0)}."
            )
            yield a.reading, c.reading, text


def table_statement(table: CapacityTable, warnings: list[str]) -> Statement:
    """A preview of the table, with its curve."""
    curve = tuple((float(x), float(v)) for x, v in table.rows)
    what = "Liquid" if table.holds == "liquid" else "Empty space"
    axis = f"{table.gauge.capitalize()}, {table.length_unit}"
    span = f"{show(table.rows[0][0])} to {show(table.rows[-1][0])}"
    return Statement(
        title="Capacity table",
        figures=(
            Step("Rows", str(len(curve))),
            Step(table.gauge.capitalize(), span, table.length_unit),
            step(f"{what}, at most", table.maximum, 2, table.volume_unit),
        ),
        notices=tuple(Notice(text, warning=True) for text in warnings),
        tables=(
            Table(
                "Rows as read",
                "rr",
                (axis, f"{what}, {table.volume_unit}"),
                tuple((plain(x, 4), plain(v, 2)) for x, v in table.rows),
            ),
        ),
        plots=(Plot(what, axis, table.volume_unit, (), curve[:: len(curve) // 1000 + 1]),),
    )
