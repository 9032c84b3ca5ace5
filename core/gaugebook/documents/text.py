"""A statement as plain text, for the command line and the clipboard."""

from collections.abc import Sequence
from itertools import zip_longest

from gaugebook.values.numbers import DecimalMark
from gaugebook.values.statement import Statement, Step, Table, localize_statement


def columns(rows: Sequence[Sequence[str]], align: str, indent: str = "  ") -> list[str]:
    """A cell of several lines takes as many rows."""
    rows = [
        line for row in rows for line in zip_longest(*(c.split("\n") for c in row), fillvalue="")
    ]
    widths = [max((len(row[i]) for row in rows), default=0) for i in range(len(align))]
    return [
        indent
        + "  ".join(
            cell.rjust(width) if side == "r" else cell.ljust(width)
            for cell, width, side in zip(row, widths, align, strict=True)
        ).rstrip()
        for row in rows
    ]


def _steps(steps: tuple[Step, ...]) -> list[str]:
    rows = [
        (s.label, s.value, s.unit, f"{s.formula}  [{s.clause}]".strip() if s.clause else s.formula)
        for s in steps
    ]
    return columns(rows, "lrll")


def _table(table: Table) -> list[str]:
    return columns([table.header, *table.rows], table.align)


def as_text(statement: Statement, decimal_mark: DecimalMark = ".") -> str:
    return shown_as_text(localize_statement(statement, decimal_mark))


def shown_as_text(shown: Statement) -> str:
    """For a statement whose numbers are already written out."""
    notices = [f"  WARNING: {n.text}" if n.warning else f"  {n.text}" for n in shown.notices]
    sections = [
        ("Result", _steps(shown.figures)),
        ("Billed", _steps((shown.billed,)) if shown.billed else []),
        ("Notices", notices),
        ("Also", _steps(shown.equivalents)),
        ("Readings", _steps(shown.readings)),
        *((table.title, _table(table)) for table in shown.tables),
        ("Working", _steps(shown.working)),
        ("Method", columns(shown.method, "ll")),
    ]
    blocks = [f"{shown.title}: {shown.subject}".removesuffix(": ")]
    blocks += ["\n".join([title, *lines]) for title, lines in sections if lines]
    return "\n\n".join(blocks)


def table_text(table: Table) -> str:
    (shown,) = localize_statement(Statement(title="", tables=(table,)), ".").tables
    return "\n".join(_table(shown))
