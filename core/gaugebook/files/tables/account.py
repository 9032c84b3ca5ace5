"""Writing up what became of each column and row of a capacity table."""

from gaugebook.files.answers import spelled
from gaugebook.files.lines import joined
from gaugebook.files.report import ColumnRead, Report, rows_named
from gaugebook.files.tables.choice import Chooser
from gaugebook.files.tables.series import Layout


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
