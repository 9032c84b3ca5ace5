"""The flags that answer a file of loads' questions, and the file's opening."""

import sys
from collections.abc import Callable

from gaugebook.batch.account import unmatched
from gaugebook.batch.choices import IGNORE, Choices, header_key
from gaugebook.batch.columns import is_a_product
from gaugebook.batch.reader import Batch
from gaugebook.batch.sheets import sheets_with_loads, why_this_sheet
from gaugebook.cli.output import warn
from gaugebook.cli.parser import Parser
from gaugebook.cli.session import Session
from gaugebook.cli.tables import mark_flag
from gaugebook.files.headers import read_header
from gaugebook.files.report import Report, Unsettled, sheet_named, sheet_question
from gaugebook.files.sheets import read_sheets
from gaugebook.jobs.context import Context, reading
from gaugebook.ledger.store import Ledger
from gaugebook.ledger.tickets import login_name
from gaugebook.records import details
from gaugebook.values.errors import FileError, quoted, refuse

_FOR_EVERY_ROW = ("product", "base", "movement")


def reading_flags(p: Parser) -> None:
    p.value("sheet", "The sheet to read, if several hold loads", metavar="NAME")
    for name, text, shape in (
        ("map", 'Read a column as another, or not: "Qty=volume (gal)", "X=ignore"', "HEADER=AS"),
        ("map_product", 'Read a name as a product: "Solvent T=toluene"', "NAME=PRODUCT"),
    ):
        p.value(name, text, action="append", default=[], metavar=shape)
    p.value("hidden_rows", "Of a workbook; skipped unless you say", choices=("skip", "include"))
    mark_flag(p)
    p.value("day_order", "Of dates such as 03/04/2026", choices=("dmy", "mdy"))
    p.value("units", "For rows that name none", choices=("us", "si"))
    p.value("encoding", "Of a text file that is not Unicode, such as cp1250", default="")
    p.switch("show_reading", "Say on standard error what became of each column and row")
    for name in _FOR_EVERY_ROW:
        p.value(name, "For rows that name none", metavar=name.upper())


def _pairs(
    name: str, pairs: list[str], shape: str, fits: Callable[[str], object]
) -> dict[str, str]:
    chosen = {}
    for pair in pairs:
        title, _, meaning = (part.strip() for part in pair.rpartition("="))
        if not title or not fits(meaning):
            raise refuse(name, f"--{name} {quoted(pair)} must be {shape}.")
        chosen[header_key(title)] = meaning
    return chosen


def _choices(session: Session, context: Context) -> Choices:
    args, defaults = session.args, session.texts((*details.FIELDS, *_FOR_EVERY_ROW))
    if args.issue:
        defaults.setdefault("operator", login_name())
    shape = "HEADER=FIELD or HEADER=ignore"
    columns = _pairs("map", args.map, shape, lambda text: text == IGNORE or read_header(text))
    shape = "NAME=PRODUCT, with a listed or saved product"
    products = _pairs("map-product", args.map_product, shape, lambda t: is_a_product(t, context))
    return Choices(
        mark=session.file_mark,
        day_order=args.day_order,
        units=args.units or "",
        hidden_rows=args.hidden_rows or "",
        columns=columns,
        products=session.settings.product_names | products,
        defaults=defaults,
    )


def open_batch(session: Session, ledger: Ledger | None) -> Batch:
    """The file's loads, with the notes on them printed. An open question stops it."""
    args, context = session.args, Context(session.settings, reading(ledger), logo=session.logo)
    choices, sheets = _choices(session, context), read_sheets(args.file, args.encoding)
    is_chosen = args.sheet is not None
    named = [sheet_named(sheets, args.sheet)] if is_chosen else sheets
    if len(found := sheets_with_loads(named, choices.columns)) > 1:
        raise Unsettled(Report(questions=[sheet_question(found, "loads")]))
    batch = Batch(found[0], choices, context)
    report = batch.report
    report.why_sheet = why_this_sheet(sheets, is_chosen)
    if not is_chosen and sum(bool(sheet.rows) for sheet in sheets) > 1:
        report.notes.insert(0, f"Sheet {quoted(report.sheet)} is read: no other holds loads.")
    report.notes += unmatched(batch.blocks, choices)
    if args.show_reading:
        print(*report.lines(), sep="\n", file=sys.stderr)
    if not batch.numbers and batch.blocks[0].numbers:
        raise FileError("Every load is in a hidden row. Use --hidden-rows include.")
    report.check()
    if not batch.numbers:
        raise FileError(f"{args.file.name} has a header and no loads; it needs at least 1.")
    for text in () if args.show_reading else report.notes:
        warn(f"{text} Use --hidden-rows include to read them." if "left out" in text else text)
    return batch
