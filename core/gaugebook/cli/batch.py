"""The flags that answer a file of loads' questions, and the file's opening.

The batch command.
"""

import gc
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from itertools import starmap
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from gaugebook.batch import review
from gaugebook.batch.header import sheets_with_loads, why_this_sheet
from gaugebook.batch.infer_names import is_a_product
from gaugebook.batch.load_columns import read_header
from gaugebook.batch.options import IGNORE, BatchOptions, header_key
from gaugebook.batch.reader import Batch
from gaugebook.batch.report import unknown_product, unmatched
from gaugebook.cli import explain
from gaugebook.cli.file_flags import mark_flag
from gaugebook.cli.output import print_json, warn
from gaugebook.cli.parser import Parser, command
from gaugebook.cli.session import Session
from gaugebook.documents.list_export import spreadsheet
from gaugebook.documents.listing import Listing
from gaugebook.documents.text import format_columns, format_table_as_text
from gaugebook.documents.totals import totals_table
from gaugebook.importing.questions import (
    ImportReport,
    OpenQuestionsError,
    find_sheet,
    sheet_question,
)
from gaugebook.jobs.context import JobContext, reading
from gaugebook.jobs.load import LoadJob
from gaugebook.jobs.train import Train
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.tickets import login_name
from gaugebook.records import details
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.reports import ticket_pdfs
from gaugebook.spreadsheets.read import read_sheets
from gaugebook.spreadsheets.write import check_export_extension, write_table
from gaugebook.values.dates import now
from gaugebook.values.errors import FileError, input_error, quoted
from gaugebook.values.numbers import full_precision, group_thousands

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
            raise input_error(name, f"--{name} {quoted(pair)} must be {shape}.")
        chosen[header_key(title)] = meaning
    return chosen


def _choices(session: Session, context: JobContext) -> BatchOptions:
    args, defaults = session.args, session.texts((*details.FIELDS, *_FOR_EVERY_ROW))
    if args.issue:
        defaults.setdefault("operator", login_name())
    shape = "HEADER=FIELD or HEADER=ignore"
    columns = _pairs("map", args.map, shape, lambda text: text == IGNORE or read_header(text))
    shape = "NAME=PRODUCT, with a listed or saved product"
    products = _pairs("map-product", args.map_product, shape, lambda t: is_a_product(t, context))
    return BatchOptions(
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
    args, context = session.args, JobContext(session.settings, reading(ledger), logo=session.logo)
    choices, sheets = _choices(session, context), read_sheets(args.file, args.encoding)
    is_chosen = args.sheet is not None
    named = [find_sheet(sheets, args.sheet)] if is_chosen else sheets
    if len(found := sheets_with_loads(named, choices.columns)) > 1:
        raise OpenQuestionsError(ImportReport(questions=[sheet_question(found, "loads")]))
    batch = Batch(found[0], choices, context)
    report = batch.report
    report.sheet_reason = why_this_sheet(sheets, is_chosen)
    if not is_chosen and sum(bool(sheet.rows) for sheet in sheets) > 1:
        report.notes.insert(0, f"Sheet {quoted(report.sheet)} is read: no other holds loads.")
    report.notes += unmatched(batch.blocks, choices)
    if args.show_reading:
        print(*report.lines(), sep="\n", file=sys.stderr)
    if not batch.numbers and batch.blocks[0].numbers:
        raise FileError("Every load is in a hidden row. Use --hidden-rows include.")
    report.raise_open_questions()
    if not batch.numbers:
        raise FileError(f"{args.file.name} has a header and no loads; it needs at least 1.")
    for text in () if args.show_reading else report.notes:
        warn(f"{text} Use --hidden-rows include to read them." if "left out" in text else text)
    return batch


_MOST_ERRORS_SHOWN = 50


class Judged(NamedTuple):
    """A row's line in the list, its doubts, and its JSON object if that was asked for."""

    line: Listing
    doubts: list[str]
    figures: dict[str, Any]


def declare(commands: Any) -> None:
    p = command(commands, "batch", run, "Correct every load in a spreadsheet")
    p.add_argument("file", type=Path, metavar="FILE")
    p.switch("json", "Print a JSON list, in row order")
    p.file("out", "Write the results as .xlsx or .csv")
    p.switch("issue", "Issue every row, or none if any fails")
    p.switch("strict", "Refuse, with exit 2, if any row is in doubt")
    p.switch("allow_repeats", "Issue loads that seem to have been issued before")
    p.file("pdf", "With --issue: one PDF of the summary and all tickets")
    p.value("pdf_folder", "With --issue: one PDF each", type=Path, metavar="FOLDER")
    reading_flags(p)
    p.fields(DETAILS[name] for name in ("seller", "customer", "carrier", "operator", "remarks"))
    p = command(commands, "template", template, "Write a blank spreadsheet for batch")
    p.add_argument("file", type=Path, metavar="FILE")
    p.value("units", "Of its headers", choices=("us", "si"), default="us")


def run(args: Namespace) -> int:
    session = Session(args)
    if args.out:
        check_export_extension(args.out)
    if (args.pdf or args.pdf_folder) and not args.issue:
        raise input_error(
            "pdf", "--pdf and --pdf-folder need --issue: a batch prints issued tickets."
        )
    with ExitStack() as stack:
        gc.disable()  # The rows make no cycles, and collecting them costs more the more there are.
        stack.callback(gc.enable)
        needed = args.issue or session.has_ledger
        ledger = stack.enter_context(session.ledger(writing=args.issue)) if needed else None
        return _run(session, open_batch(session, ledger), ledger)


@full_precision
def _run(session: Session, batch: Batch, ledger: Ledger | None) -> int:
    args = session.args
    if args.pdf:
        ticket_pdfs.check_pdf_count(len(batch.numbers), separate_files=False)
    train = Train()

    def judge(number: int, job: LoadJob) -> Judged:
        repeat, more = train.look(number, job)
        more += batch.doubts(number, job)
        line, doubts = train.line(number, job, more), [d.text for d in (*job.warnings, *more)]
        if job.problems:
            line.note = explain(batch.refusal(number, job.problems))
            if name := unknown_product(job):
                line.note += f' If it is one of them, use --map-product "{name}=PRODUCT".'
        elif repeat and args.issue and not args.allow_repeats:
            line.status, line.note = "error", f"{repeat} Use --allow-repeats if it is a new load."
        if line.status == "error" or job.result is None:
            return Judged(line, [], {"error": line.note})
        return Judged(line, doubts, job.result.to_json() | {"doubts": doubts} if args.json else {})

    judged = list(starmap(judge, batch.jobs(batch.numbers)))
    lines, objects = [each.line for each in judged], [each.figures for each in judged]
    _raise_doubts([each for each in judged if each.doubts], batch.file_doubts, args.strict)
    failed = [line for line in lines if line.status == "error"]
    numbers = []
    if args.issue and ledger and not failed:
        numbers = review.issue_rows(ledger, batch, batch.numbers, args.allow_repeats)
        for line, number in zip(lines, numbers, strict=True):
            line.number, line.status = number, "issued"
            line.details = replace(line.details, date=line.details.date or now()[:10])
    _report(args, lines, objects, failed)
    try:
        if args.out:
            write_table(args.out, *spreadsheet(lines), session.letterhead.mark)
        for target, each in ((args.pdf, False), (args.pdf_folder, True)):
            if target and ledger and numbers:
                ticket_pdfs.write_pdfs(ledger, numbers, target, each)
    except FileError as error:
        issued = f" {numbers[0]} to {numbers[-1]} are issued all the same." if numbers else ""
        raise FileError(f"{error}{issued}") from error
    return 1 if failed else 0


def _raise_doubts(rows: list[Judged], of_the_file: list[str], strict: bool) -> None:
    texts = [f"Row {row.line.row}: {' '.join(row.doubts)}" for row in rows[:_MOST_ERRORS_SHOWN]]
    if (more := len(rows) - len(texts)) > 0:
        texts.append(f"{more:,} more rows are in doubt.")
    texts += of_the_file
    if texts and strict:
        raise input_error("strict", f"Stopped by --strict. {' '.join(texts)}")
    for text in texts:
        warn(f"Doubt: {text}")


def _report(
    args: Namespace,
    lines: list[Listing],
    objects: list[dict[str, Any]],
    failed: list[Listing],
) -> None:
    for line in failed[:_MOST_ERRORS_SHOWN]:
        warn(f"Row {line.row}: {line.note}")
    if failed:
        count = f"{len(failed):,} of {len(lines):,} rows failed."
        warn(f"{count} Nothing was issued." if args.issue else count)
    if args.json:
        for line, figures in zip(lines, objects, strict=True):
            figures |= {"row": line.row, "car": line.details.car, "date": line.details.date or None}
            figures |= {"customer": line.details.customer} | (
                {"number": line.number} if line.number else {}
            )
        print_json(objects)
        return
    if not args.out:
        header = ("Row", "Ticket", "Car", "Product", "Net volume", "", "In air", "", "Notices")
        print("\n".join(format_columns([header, *map(_text_row, lines)], "rlllrlrll", "")) + "\n")
    counts = Counter(line.status for line in lines)
    print(", ".join(f"{count:,} {status}" for status, count in counts.items()))
    print(format_table_as_text(totals_table(line for line in lines if line.status != "error")))


def _text_row(line: Listing) -> tuple[str, ...]:
    figures = ("",) * 5
    if s := line.summary:
        weight = (group_thousands(s.in_air), s.weight_unit if s.in_air else "")
        figures = (s.product_name, group_thousands(s.quantity), f"{s.unit} at {s.base}", *weight)
    return (str(line.row), line.number, line.details.car, *figures, line.note)


def template(args: Namespace) -> int:
    review.write_template(args.file, args.units, Session(args).letterhead.mark)
    return 0
