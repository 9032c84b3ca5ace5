"""Measured densities for a product fit, from a sheet. What the file leaves open is asked."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple

from gaugebook.importing.blocks import Block, find_blocks, upright
from gaugebook.importing.cell_values import (
    SAMPLED_ROWS,
    density_mark,
    is_figure,
    is_word,
    joined,
    lines_of,
    unit_by_size,
)
from gaugebook.importing.density_columns import (
    Column,
    ColumnReader,
    ask_which,
    candidates,
    choose_columns,
    role_of,
    unused,
)
from gaugebook.importing.label_columns import keep_one, statements
from gaugebook.importing.load_headers import cells_meaning
from gaugebook.importing.questions import (
    FOR_POINTS,
    ColumnRead,
    ImportAnswers,
    Report,
    Unsettled,
    rows_named,
)
from gaugebook.importing.table_headers import heading
from gaugebook.products.custom import MOST_POINTS, other_scale
from gaugebook.spreadsheets.cells import Cell, Sheet, text_of
from gaugebook.spreadsheets.read import parse_text
from gaugebook.values.errors import FileError, input_error
from gaugebook.values.numbers import CONTEXT, DecimalMark, format_plain, full_precision
from gaugebook.values.units import convert
from gaugebook.values.vocabulary import fold

__all__ = ["density_mark", "points_text", "read_points", "read_typed_points", "unit_by_size"]

Points = list[tuple[Decimal, Decimal]]
# How far apart two columns may be, in °F and in g/cm³, and still be one measurement.
_SAME = {"temperature": Decimal("0.6"), "density": Decimal("0.00012")}
_ANOTHER_LIQUID = Decimal("0.003")
_PASSED = ("hidden", "marked as rejected", "not a point", "a point with no density")
_ROLES = {"temperature", "density"}
_LEAST_KELVINS = 250


class ReadPoints(NamedTuple):
    """Pairs of °F and g/cm³ in vacuo. `unit` is °F or °C, as the file's temperatures were."""

    points: Points
    unit: str
    notes: list[str]


@full_precision
def read_points(
    sheets: list[Sheet],
    unit: str,
    answers: Mapping[str, str] | None = None,
    *,
    stated: bool = False,
    name: str = "",
    report: Report | None = None,
) -> ReadPoints:
    """`unit` is for temperatures that name none. Unless the user `stated` it, it is judged.

    `answers` are by the names in `answers.FOR_POINTS`. `name` picks among sheets.
    """
    asking = ImportAnswers(answers or {}, report := report or Report())
    sheet = asking.sheet(sheets, "density points", _holds_points, name)
    sheet = upright(sheet, role_of, _ROLES) if sheet else Sheet("", [])
    report.notes += [note for note in sheet.notes if note not in report.notes]
    found = find_blocks(sheet, lines_of(sheet))
    if not found.blocks:
        raise FileError("No columns of temperature and density were found.")
    if (count := sum(len(block.rows) for block in found.blocks)) > 20 * MOST_POINTS:
        raise input_error("points", f"There are {count:,} rows; the limit is {MOST_POINTS} points.")
    keep_one(found, "sample", ("sample", "liquid"), name, asking)
    main = max(found.blocks, key=lambda block: (_has_both(block), len(block.rows)))
    prose = [heading(joined(row), is_title=True) for _, row in found.prose[:SAMPLED_ROWS]]
    beside = [words for column in statements(found).values() for words in column]
    reader = ColumnReader(prose, beside, unit, asking)
    read: list[tuple[int, Decimal, Decimal]] = []
    for block in found.blocks:
        report.rows.setdefault("a header", []).extend(block.header)
        if block.titles == main.titles or (_has_both(block) and any(block.titles)):
            read += _read_block(_seen(block, sheet, asking), sheet, reader)
        else:
            found.between += block.rows
    for number, _ in found.prose:
        report.row(number, "a title" if number < found.blocks[0].rows[0][0] else "not a point")
    report.rows["points"] = [number for number, _, _ in read]
    for why in _PASSED:
        if numbers := report.rows.get(why):
            report.notes.append(f"{rows_named(numbers)}: {why}, so passed over.")
    points = [(t, d) for _, t, d in read]
    _check_one_liquid(read, asking)
    if reader.assumed and not stated:
        _judge_scale(points, unit, asking)
    report.check()
    return ReadPoints(points, "°F" if reader.scale == "°F" else "°C", report.notes)


def _has_both(block: Block) -> bool:
    return all(candidates(block).values())


def _holds_points(sheet: Sheet) -> bool:
    sheet = upright(sheet._replace(rows=sheet.rows[:SAMPLED_ROWS]), role_of, _ROLES)
    return any(b.rows[1:] and _has_both(b) for b in find_blocks(sheet, lines_of(sheet)).blocks)


def _seen(block: Block, sheet: Sheet, asking: ImportAnswers) -> Block:
    """A point that the owner hid is left out, as it is from a spreadsheet's chart."""
    chosen, rows = asking.rows("rows"), []
    titled = [x for x, title in enumerate(block.titles) if title]
    for number, row in block.rows:
        if chosen and number not in chosen:
            asking.report.row(number, "outside the chosen rows")
        elif number - 1 in sheet.hidden_rows and asking["hidden_rows"] != "include":
            asking.report.row(number, "hidden")
        elif re.match(r"#|(grand |sub)?total|sum\b|mean\b|average|avg\b", joined(row).lower()):
            asking.report.row(number, "not a point")
        elif _is_rejected(row, block.titles) or any(
            (number - 1, x) in sheet.struck for x in titled
        ):
            asking.report.row(number, "marked as rejected")
        elif sheet.delimited and titled[1:] and any(map(is_figure, row[titled[-1] + 1 :])):
            raise FileError(f"Row {number} has more cells than the header: check its commas.")
        else:
            rows.append((number, row))
    return Block(block.above, block.header, block.titles, rows)


def _is_rejected(row: list[Cell], titles: list[str]) -> bool:
    """By a word in the row, a tick under "Outlier", or a "no" under "Valid"."""
    for cell, title in zip_longest(row, titles, fillvalue=""):
        text, words = fold(text_of(cell)), heading(title)
        is_no = text in cells_meaning("no")
        is_ticked = text and not is_no and text not in cells_meaning("blank")
        if is_word(cell) and heading(text_of(cell)).says("rejected"):
            return True
        is_bare = len(title.split()) == 1 and "/" not in title
        if is_bare and (is_ticked if words.says("rejected") else is_no and words.says("accepted")):
            return True
    return False


def _read_block(
    block: Block, sheet: Sheet, reader: ColumnReader
) -> list[tuple[int, Decimal, Decimal]]:
    if not block.rows:
        return []
    asking, report = reader.asking, reader.asking.report
    found = choose_columns(block, sheet, asking)
    ts, ds = found["temperature"], found["density"]
    columns = {x: reader.read(block, x, role) for role in found for x in found[role]}
    report.check()
    is_repeated = len({block.titles[x] for x in ts}) == 1 == len({block.titles[x] for x in ds})
    if is_repeated and len(ts) == len(ds):
        pairs = list(zip(ts, ds, strict=True))
    elif asking["density_column"] and len(ts) in (1, len(ds)):
        pairs = list(zip(ts * len(ds), ds, strict=False))
    else:
        pairs = [
            (
                _one(block, "temperature", ts, columns, asking),
                _one(block, "density", ds, columns, asking),
            )
        ]
    used = {x for pair in pairs for x in pair}
    told = {column.x for column in report.columns}
    for x, title in enumerate(block.titles):
        if x in used and x not in told:
            role = "temperatures" if x in ts else "densities"
            unit = FOR_POINTS["density_unit"].choices.get(columns[x].unit, columns[x].unit)
            report.columns.append(ColumnRead(x, title, f"{role}, {unit}", columns[x].why))
        elif x not in told and (title or block.values(x)):
            report.columns.append(unused(block, found, x))
    return [point for t, d in pairs for point in _points(columns[t], columns[d], report)]


def _one(
    block: Block, role: str, xs: list[int], columns: dict[int, Column], asking: ImportAnswers
) -> int:
    """Several columns need no choice if they are one measurement in several units."""
    first = columns[xs[0]].values
    for x in xs[1:]:
        other = columns[x].values
        if other.keys() - first.keys() or any(
            abs(first[n] - other[n]) > _SAME[role] for n in other
        ):
            ask_which(block, role, xs, asking)
    return xs[0]


def _points(ts: Column, ds: Column, report: Report) -> list[tuple[int, Decimal, Decimal]]:
    for number in sorted(ds.values.keys() - ts.values.keys()):
        if number not in ts.words:
            raise input_error("points", f"Row {number}: the density has no temperature.")
        report.row(number, "not a point")
    for number in ts.values.keys() - ds.values.keys():
        report.row(number, "a point with no density")
    for number in (ts.words | ds.words) - ts.values.keys() - ds.values.keys():
        report.row(number, "not a point")
    return [(n, t, ds.values[n]) for n, t in ts.values.items() if n in ds.values]


def _check_one_liquid(read: list[tuple[int, Decimal, Decimal]], asking: ImportAnswers) -> None:
    first: dict[Decimal, tuple[int, Decimal]] = {}
    apart = []
    for number, t, d in read:
        if abs(d - first.setdefault(t, (number, d))[1]) > _ANOTHER_LIQUID:
            apart.append((first[t][0], number))
    if len(apart) > 1 and not asking["rows"] and not asking["density_column"]:
        text = (
            f"{rows_named(apart[0])}: one temperature has densities far apart, as two liquids do."
        )
        asking.ask("rows" if len(set(apart[0])) > 1 else "density_column", text)


def _judge_scale(points: Points, unit: str, asking: ImportAnswers) -> None:
    """Two points are too few to go by: the fit warns of those."""
    degrees = [convert(t, "°F", unit) for t, _ in points] or [Decimal(0)]
    if min(degrees) > _LEAST_KELVINS:
        asking.ask("temperature_unit", "The temperatures name no unit, and may be in kelvins.")
    elif len(points) > 2 and (likely := other_scale(points, unit)):
        text = f"The temperatures name no unit, and the densities fall as they would in {likely}."
        asking.ask("temperature_unit", text)
    else:
        asking.report.notes.append(f"The temperatures name no unit, so they were read in {unit}.")


def read_typed_points(text: str, unit: str, decimal_mark: DecimalMark) -> Points:
    """Points in a text box, where a space will do between a temperature and its density.

    The box has no place for questions, and a line that gives no point is refused.
    """
    if not text.strip():
        return []
    if not re.search("[\t;]", text):
        text = re.sub(r"(?<=[0-9CFKcf]),? +(?=[0-9.])", "\t", text)
    report, answers = Report(), {"decimal_mark": decimal_mark}
    try:
        read = read_points([parse_text(text, "Points")], unit, answers, stated=True, report=report)
    except Unsettled as error:
        raise input_error(
            "points", f"{error} Head the columns as in Temp (°C), Density (g/cm³)."
        ) from error
    if lost := [row for why in _PASSED for row in report.rows.get(why, [])]:
        raise input_error(
            "points", f"{rows_named(lost)}: a point needs a temperature and a density."
        )
    return read.points


def points_text(
    points: Iterable[tuple[Decimal, Decimal]], unit: str, decimal_mark: DecimalMark
) -> str:
    """The text that `read_typed_points` reads back. Each temperature carries its unit."""
    lines = (
        f"{format_plain(convert(t, '°F', unit).normalize(CONTEXT), 6)} {unit}  {format_plain(d, 12)}"
        for t, d in points
    )
    return "\n".join(lines).replace(".", decimal_mark)
