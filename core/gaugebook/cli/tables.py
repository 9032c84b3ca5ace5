"""The flags that bring a capacity table, and its reading."""

from gaugebook.cli.output import warn
from gaugebook.cli.parser import Parser
from gaugebook.cli.session import Session
from gaugebook.loads.capacity import CapacityTable
from gaugebook.loads.shorthands import SHORTHANDS


def table_flags(p: Parser) -> None:
    p.file("table", "The car's capacity table: CSV, XLSX, XLS or ODS")
    p.value("table_gauge", "If the headers do not say", choices=("outage", "innage"))
    p.value("table_holds", "If the headers do not say", choices=("liquid", "empty"))
    mark_flag(p)


def mark_flag(p: Parser) -> None:
    p.value(
        "decimal_mark",
        "Of the file, if it does not tell",
        choices=("point", "comma", ".", ","),
        metavar="point|comma",
    )


def table_from(session: Session, units: str) -> CapacityTable | None:
    args = session.args
    if not getattr(args, "table", None):
        return None
    from gaugebook.files.capacity import read_table_file

    hint = next((name[-6:] for name in session.texts(SHORTHANDS) if name.endswith("age")), "")
    table, warnings = read_table_file(
        args.table, units, args.table_gauge or "", args.table_holds or "", session.file_mark, hint
    )
    for text in warnings:
        warn(text)
    return table
