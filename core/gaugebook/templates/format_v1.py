"""How template 1 writes numbers and times.

These are its own on purpose: the window's formats in `values` may change, and an old page may not.
"""

import re
from typing import Any

from gaugebook.values.statement import Statement, Step, Table

_WHOLE_CELL = re.compile(r"([-+]?)([0-9]+)(\.[0-9]+)?")
_QUOTE_OR_NUMBER = re.compile(
    r"“[^”]*”|(?<![\w§.])[0-9]+(?:,[0-9]{3}(?![0-9]))*(?:\.[0-9]+)?(?![0-9a-df-z]|\.[0-9])"
)


def stamp_text(at: str) -> str:
    return f"{at[:10]} {at[11:16]} UTC{at[19:]}"


def as_printed(statement: Statement, mark: str) -> dict[str, Any]:
    """The statement as one.typ reads it, with thousands grouped and this decimal mark."""

    def with_comma(found: re.Match[str]) -> str:
        is_quote = found[0].startswith("“")
        return found[0] if is_quote else found[0].replace(",", "\u00a0").replace(".", ",")

    def words(text: str) -> str:
        return text if mark == "." else _QUOTE_OR_NUMBER.sub(with_comma, text)

    def figure(text: str) -> str:
        parts = _WHOLE_CELL.fullmatch(text)
        return words(f"{parts[1]}{int(parts[2]):,}{parts[3] or ''}" if parts else text)

    def line(step: Step) -> dict[str, str]:
        return {
            "label": words(step.label),
            "value": figure(step.value),
            "unit": words(step.unit),
            "clause": step.clause,
            "formula": words(step.formula),
        }

    def grid(table: Table) -> dict[str, Any]:
        return {
            "title": words(table.title),
            "align": table.align,
            "header": [words(title) for title in table.header],
            "rows": [
                [figure(c) if side == "r" else c for side, c in zip(table.align, row, strict=True)]
                for row in table.rows
            ],
        }

    lists = ("readings", "figures", "equivalents", "working")
    return {
        "title": statement.title,
        "subject": statement.subject,
        **{name: [line(step) for step in getattr(statement, name)] for name in lists},
        "method": [(label, words(text)) for label, text in statement.method],
        "notices": [{"text": words(n.text), "warning": n.warning} for n in statement.notices],
        "tables": [grid(table) for table in statement.tables],
    }
