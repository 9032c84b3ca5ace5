"""Writing up what became of each column and row of a capacity table.

From a sheet to a checked capacity table. Every cell is used, shown harmless or asked about.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

import msgspec

from gaugebook.importing import table_values
from gaugebook.importing.blocks import find_blocks, upright
from gaugebook.importing.cell_values import SAMPLED_ROWS, joined, lines_of
from gaugebook.importing.label_columns import keep_one, statements
from gaugebook.importing.questions import (
    ColumnRead,
    ImportAnswers,
    Report,
    is_named,
    rows_named,
    spelled,
)
from gaugebook.importing.table_choice import Chooser, Chosen
from gaugebook.importing.table_grid import grid_layout
from gaugebook.importing.table_headers import heading
from gaugebook.importing.table_layout import (
    Layout,
    column_layout,
    gauge_named,
    has_a_curve,
    holds_named,
    is_headed,
    role_of,
)
from gaugebook.importing.table_units import Context, judge_size
from gaugebook.loads.capacity_table import CapacityTable
from gaugebook.spreadsheets.cells import Sheet
from gaugebook.values.errors import FileError, input_error, quoted
from gaugebook.values.numbers import format_number, format_plain, full_precision
from gaugebook.values.statement import Notice, Plot, Statement, Step, Table, number_step
from gaugebook.values.units import SYSTEMS
from gaugebook.values.vocabulary import units_in


def account_for(layout: Layout, chooser: Chooser, report: Report) -> None:
    report.columns = _columns(layout, chooser)
    chosen = chooser.chosen
    used = {figure.pair.row for figure in chosen.figures} if chosen else set()
    report.rows["readings and volumes"] = sorted(used)
    report.rows["a header"] = layout.header
    first = min((series.pairs[0].row for series in layout.series), default=0)
    titles = {joined(row) for number, row in layout.prose if number < first}
    passed = {why: list(rows) for why, rows in chooser.passed.items()}
    for number, row in layout.prose:
        if number < first or joined(row) in titles:
            report.row(number, "a title")
        else:
            passed.setdefault("not part of the table", []).append(number)
    for why, numbers in passed.items():
        report.rows[why] = numbers
        if numbers and why != "outside the chosen rows":
            report.notes.append(f"{rows_named(numbers)}: {why}, so passed over.")
    for series, why in chooser.spare:
        if apart := {pair.row for pair in series.pairs} - used:
            report.rows.setdefault(why, []).extend(apart)
    if chosen and chooser.spare:
        readings, volumes = chosen.series.label(False), chosen.series.label(True)
        report.notes.append(f"The readings are from column {readings}, the volumes from {volumes}.")


def _columns(layout: Layout, chooser: Chooser) -> list[ColumnRead]:
    columns = dict(layout.columns)

    def tell(places: set[int], read_as: str, why: str) -> None:
        for x in places & columns.keys():
            columns[x] = columns[x]._replace(read_as=read_as, why=why)

    tell(set(layout.statements), "what the figures are", "its words")
    for series, why in chooser.spare:
        tell({x for pair in series.pairs for x in (pair.at, pair.x)}, "", why)
    if chosen := chooser.chosen:
        pairs, length, volume = [f.pair for f in chosen.figures], chosen.length, chosen.volume
        own = {pair.at for pair in pairs}
        if pairs[0].major is not None and not (layout.is_grid and pairs[0].extra is None):
            tell({x - 1 for x in own}, "the larger part of the readings", "the layout")
        if chosen.series.pairs[0].extra is not None and not layout.is_grid:
            tell({x + 1 for x in own}, "the readings' fractions", "the header")
        tell(own, f"readings in {spelled(length.name)}", length.why)
        tell({pair.x for pair in pairs}, f"volumes in {spelled(volume.name)}", volume.why)
    return [column for column in columns.values() if column.title or column.read_as or column.why]


MOST_TABLE_ROWS = 50_000
_MOST_WARNINGS = 12
_ROLES = {"reading", "volume"}
_REPORTING_MARK = re.compile(r"\b[A-Z]{2,3}X[ -]?[0-9]{1,6}\b")


class ReadTable(NamedTuple):
    table: CapacityTable
    warnings: list[str]


@full_precision
def read_table(
    sheets: list[Sheet],
    units: str,
    answers: Mapping[str, str] | None = None,
    *,
    hint: str = "",
    car: str = "",
    report: Report | None = None,
) -> ReadTable:
    """`answers` are the user's word, by the names in `answers.FOR_TABLES`. What neither they nor
    the file settle raises `Unsettled`.

    `units` is the system for a file that hints at none, and `hint` likewise the kind of gauge.
    `car` picks among tables that bear cars' names. `report` is filled as far as the reading gets.
    """
    if units not in SYSTEMS:
        raise input_error("units", f"Units {quoted(units)} is not one of: us, si.")
    asking = ImportAnswers(answers or {}, report or Report())
    sheet = asking.sheet(sheets, "a capacity table", _holds_a_table, car)
    if sheet:
        sheet = upright(sheet, role_of, _ROLES)
        asking.report.notes += [note for note in sheet.notes if note not in asking.report.notes]
    layout = _layout(sheet, asking, car) if sheet else None
    if not sheet or not layout or not layout.columns:
        raise FileError("No sheet has columns of readings and volumes, as a capacity table has.")
    if (count := max((len(s.pairs) for s in layout.series), default=0)) > MOST_TABLE_ROWS:
        raise FileError(f"The table has {count:,} rows; the limit is {MOST_TABLE_ROWS:,}.")
    prose = [heading(joined(row), is_title=True) for _, row in layout.prose[:SAMPLED_ROWS]]
    # With a word after it, a name such as "t" or "tank_l" is not taken for a unit.
    name = heading(f"{sheet.name.rpartition('.')[0] or sheet.name} sheet", is_title=True)
    beside = [words for column in layout.statements.values() for words in column]
    context = Context(prose + beside, beside, name._replace(text=sheet.name), units)
    chooser = Chooser(sheet, layout, context, asking, asking["table_car"] or car)
    try:
        chosen = chooser.choose(hint)
    finally:
        account_for(layout, chooser, asking.report)
    _note_another_car([line.text for line in prose] + [sheet.name], car, asking.report)
    for line in prose:
        if line.says("amend") and any(m.dimension == "volume" for m in units_in(line.text)):
            asking.report.notes.append(f"Not applied to the volumes: {quoted(line.text, 120)}.")
    return _checked(chosen, context, asking, hint)


def _note_another_car(titles: list[str], car: str, report: Report) -> None:
    """Cars of one build share a table, so this is no question."""
    marks = [mark for title in titles for mark in _REPORTING_MARK.findall(title)]
    is_ours = any(is_named(title, car) for title in titles)
    if marks and _REPORTING_MARK.fullmatch(car.upper()) and not is_ours:
        report.notes.append(f"The table names {marks[0]}: check that it is right for {car}.")


def _layout(sheet: Sheet, asking: ImportAnswers, car: str) -> Layout:
    lines = lines_of(sheet)
    is_pointed_at = asking["table_readings"] or asking["table_volumes"]
    if not is_pointed_at and (grid := grid_layout(lines)):
        return grid
    found = find_blocks(sheet, lines)
    if not asking["table_rows"]:
        keep_one(found, "table_car", ("vessel",), car, asking)
    layout = column_layout(sheet, found, asking)
    layout.statements = statements(found)
    return layout


def _holds_a_table(sheet: Sheet) -> bool:
    sheet = upright(sheet._replace(rows=sheet.rows[:SAMPLED_ROWS]), role_of, _ROLES)
    for block in find_blocks(sheet, lines_of(sheet)).blocks:
        is_two_bare_columns = not any(block.titles) and len(block.figured()) == 2
        if has_a_curve(block) or (block.rows[1:] and (is_headed(block) or is_two_bare_columns)):
            return True
    return False


def _checked(chosen: Chosen, context: Context, asking: ImportAnswers, hint: str) -> ReadTable:
    points, length, volume = chosen.curve
    falling = table_values.check_order(points, length, volume)
    rows = [(point.reading, point.volume) for point in points]
    gauge, holds = _meaning(chosen, context, falling, asking, hint)
    judge_size(rows, chosen.length, chosen.volume, asking)
    doubts = [*table_values.gaps(points, length), *table_values.typos(points, length, volume)]
    notes = asking.report.notes
    notes += [text for _, _, text in doubts]
    if (more := len(notes) - _MOST_WARNINGS) > 0:
        notes[_MOST_WARNINGS:] = [f"There are {more:,} more like these."]
    fields = {"gauge": gauge, "holds": holds, "length_unit": length, "volume_unit": volume}
    figures = {"rows": rows, "doubts": [doubt[:2] for doubt in doubts]}
    return ReadTable(msgspec.convert(fields | figures, CapacityTable), notes)


def _meaning(
    chosen: Chosen, context: Context, falling: bool, asking: ImportAnswers, hint: str
) -> tuple[str, str]:
    """Whether the readings are outage or innage, and the volumes liquid or empty space."""
    series, holds = chosen.series, asking["table_holds"]
    around = {kind for line in context.prose for kind in line.said & {"outage", "innage"}}
    gauge = asking["table_gauge"] or gauge_named(series.reading) or chosen.gauge
    gauge = gauge or (around.pop() if len(around) == 1 else hint)
    is_a_level = any(line.says("level") for line in (series.reading, *context.prose))
    if not gauge and is_a_level and not around and not falling:
        gauge = "innage"
    if not gauge:
        asking.ask("table_gauge", "The headers do not say whether readings are outage or innage.")
        return "", ""
    implied = "liquid" if falling == (gauge == "outage") else "empty"
    shape = f"The volumes {'fall' if falling else 'rise'} as the {gauge} grows"
    words = {"liquid": "liquid", "empty": "empty space"}
    if holds and holds != implied:
        raise input_error("table_holds", f"{shape}, so they cannot be {words[holds]}.")
    if not holds and implied != (holds_named(series.volume) or "liquid"):
        asking.ask("table_holds", f"{shape}, which would make them {words[implied]}. Confirm that.")
    return gauge, implied


def table_statement(table: CapacityTable, warnings: list[str]) -> Statement:
    """A preview of the table, with its curve."""
    curve = tuple((float(x), float(v)) for x, v in table.rows)
    what = "Liquid" if table.holds == "liquid" else "Empty space"
    axis = f"{table.gauge.capitalize()}, {table.length_unit}"
    span = f"{format_number(table.rows[0][0])} to {format_number(table.rows[-1][0])}"
    return Statement(
        title="Capacity table",
        figures=(
            Step("Rows", str(len(curve))),
            Step(table.gauge.capitalize(), span, table.length_unit),
            number_step(f"{what}, at most", table.maximum, 2, table.volume_unit),
        ),
        notices=tuple(Notice(text, warning=True) for text in warnings),
        tables=(
            Table(
                "Rows as read",
                "rr",
                (axis, f"{what}, {table.volume_unit}"),
                tuple((format_plain(x, 4), format_plain(v, 2)) for x, v in table.rows),
            ),
        ),
        plots=(Plot(what, axis, table.volume_unit, (), curve[:: len(curve) // 1000 + 1]),),
    )
