"""What a row leaves open, as questions that are answered once for the whole file.

The report of a sheet of loads: what each column was read as, and what became of each row.
"""

from collections.abc import Iterable

from gaugebook.batch.block import LoadBlock, MappedColumn, noun
from gaugebook.batch.load_columns import ANSWERS
from gaugebook.batch.options import PRODUCT, BatchOptions, header_key
from gaugebook.batch.rows import HIDDEN, LEFTOVER, NOTE, TOTAL, Rows
from gaugebook.importing.questions import (
    ColumnReport,
    ImportReport,
    Question,
    format_row_numbers,
    join_in_sentence,
)
from gaugebook.jobs.load import LoadJob
from gaugebook.loads.load import FIELDS
from gaugebook.products.names import listed_product_text
from gaugebook.products.registry import STANDARDS
from gaugebook.spreadsheets.cells import Sheet
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import quoted

OF_THE_FILE = {
    "mark": {".": "Point: 9,280.5", ",": "Comma: 9.280,5"},
    "day_order": {"mdy": "Month first: 12/31", "dmy": "Day first: 31/12"},
    "units": FIELDS["units"].choices,
}


def unknown_product(job: LoadJob) -> str:
    """The row's name for its product, if that is what was refused."""
    refused = any(each.field == "product" and not each.missing for each in job.problems)
    return job.values.get("product", "") if refused and not job.load.product else ""


def left_open(number: int, job: LoadJob) -> dict[str, str]:
    """The text of each question, by its key."""
    found = {each.ask: f"Row {number}: {each.message}" for each in job.problems if each.ask}
    if name := unknown_product(job):
        found[PRODUCT + header_key(name)] = f"Row {number}: which product is {quoted(name)}?"
    return found


def product_choices(own: Iterable[Product]) -> dict[str, str]:
    own = list(own)
    listed = {
        listed_product_text(key, own): name
        for each in STANDARDS
        for key, name in each.product_names.items()
    }
    return listed | {product.name: product.name for product in own}


def question(key: str, text: str, own: Iterable[Product]) -> Question:
    return Question(key, text, "", OF_THE_FILE.get(key) or product_choices(own))


_MOST_QUOTED = 5
# What the user hears of a row, and of several.
_TOLD = {
    TOTAL: ("is a total, not a load", "are totals, not loads"),
    HIDDEN: ("is hidden in the workbook, and left out", "are hidden in the workbook, and left out"),
    LEFTOVER: ("holds only zeros or filler, not a load", "hold only zeros or filler, not loads"),
    "the header of a new block": ("is a new header", "are new headers"),
    "a summary": ("is a summary, not a load", "are a summary, not loads"),
}


def read_as(use: MappedColumn) -> str:
    if use.is_asked_about:
        return "asked about"
    if not use.column:
        return use.part_of
    is_compared = use.field in ANSWERS or use.checks
    return f"{use.column.label}, to compare" if is_compared else use.column.label


def report_of(rows: Rows, loads: list[int], notes: list[str]) -> ImportReport:
    sheet = rows.sheet
    report = ImportReport(sheet=sheet.name, rows={"loads": loads} | rows.fates)
    found = [*sheet.notes]
    for fate, (one, several) in _TOLD.items():
        if numbers := rows.fates.get(fate):
            found.append(f"{format_row_numbers(numbers)} {several if numbers[1:] else one}.")
    if sheet.hidden_rows and (hidden := [y for y in loads if y - 1 in sheet.hidden_rows]):
        found.append(f"{format_row_numbers(hidden)}: hidden in the workbook, and read as chosen.")
    for number, texts in rows.notes[:_MOST_QUOTED]:
        found.append(
            f"Row {number} is {NOTE}, not a load: {quoted(' '.join(filter(None, texts)))}."
        )
    if more := [number for number, _ in rows.notes[_MOST_QUOTED:]]:
        found.append(f"{format_row_numbers(more)}: more notes, not loads.")
    first = rows.blocks[0]
    for block in rows.blocks:
        found += [*block.notes, *_column_notes(block, sheet)]
        for question in block.questions:
            report.ask(*question)
        where = "" if block.header is first.header else f", under row {block.header.end}"
        for use in block.uses:
            if use.title or use.column or use.why != "it is empty":
                read = ColumnReport(use.index, use.title, read_as(use), use.why + where)
                report.columns += [] if read in report.columns else [read]
    report.notes = list(dict.fromkeys([*found, *notes]))
    return report


def _column_notes(block: LoadBlock, sheet: Sheet) -> list[str]:
    found = []
    for use in block.order:
        if use.index in sheet.hidden_columns and use.field not in ANSWERS:
            found.append(f"Column {use.name} is hidden, and is read as the {noun(use.field)}.")
        if use.field == "density" and use.says("air") and "lb/gal" not in use.unit:
            found.append(f"Column {use.name} is in air: its densities are brought to vacuo.")
        is_alone = not block.having("density_temperature") and block.first(use.field) is use
        if use.column and use.column.is_observed and is_alone:
            found.append(f"Column {use.name} is taken as observed at the load's temperature.")
    unused = [use for use in block.uses if not read_as(use)]
    if names := [use.name for use in unused if use.title or use.why != "it is empty"]:
        found.append(f"Columns not used: {', '.join(names)}.")
    return found


def unmatched(blocks: list[LoadBlock], choices: BatchOptions) -> list[str]:
    """A note on the chosen columns that the file does not have, which may be mistyped."""
    headers = [block.header for block in blocks]
    known = {header_key(title) for header in headers for title in (*header.titles, *header.main)}
    names = [quoted(key) for key in choices.columns if key not in known and key[:7] != "column "]
    return [f"No column is headed {join_in_sentence(names, 'or')}."] if names else []
