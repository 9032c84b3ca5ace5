"""The flags that bring a capacity table or answer a file's questions, and the table's reading."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from gaugebook.cli.output import warn
from gaugebook.cli.parser import Parser
from gaugebook.cli.session import Session
from gaugebook.gauging.form import SHORTHANDS
from gaugebook.importing.questions import TABLE_QUESTIONS, ImportReport, flag_metavar
from gaugebook.loads.capacity_table import CapacityTable
from gaugebook.values.fields import Field


def table_flags(p: Parser) -> None:
    p.file("table", "The car's capacity table: CSV, XLSX, XLS or ODS")
    answer_flags(p, TABLE_QUESTIONS)


def answer_flags(p: Parser, questions: Mapping[str, Field]) -> None:
    for name, field in questions.items():
        if name != "decimal_mark":
            p.value(name, f"{field.label}. {field.help}", metavar=flag_metavar(field))
    mark_flag(p)
    p.switch("show_reading", "Say on standard error what became of each column and row")


def mark_flag(p: Parser) -> None:
    p.value(
        "decimal_mark",
        "Of the file, if it does not tell",
        choices=("point", "comma", ".", ","),
        metavar="point|comma",
    )


@contextmanager
def reported(session: Session) -> Iterator[ImportReport]:
    """A report to fill. Its notes are printed, or with --show-reading the whole of it."""
    report = ImportReport()
    try:
        yield report
    finally:
        if session.args.show_reading:
            print(*report.lines(), sep="\n", file=sys.stderr)
    if not session.args.show_reading:
        for text in report.notes:
            warn(text)


def table_from(session: Session, units: str) -> CapacityTable | None:
    args = session.args
    if not getattr(args, "table", None):
        return None
    from gaugebook.importing.capacity_table import read_table
    from gaugebook.spreadsheets.read import read_sheets

    hint = next((name[-6:] for name in session.texts(SHORTHANDS) if name.endswith("age")), "")
    car = next(iter(session.texts(("mark", "car")).values()), "")
    sheets, answers = read_sheets(args.table), session.texts(TABLE_QUESTIONS)
    with reported(session) as report:
        return read_table(sheets, units, answers, default_gauge=hint, car=car, report=report).table
