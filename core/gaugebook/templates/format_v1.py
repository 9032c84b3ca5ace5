"""Formats numbers and times for template 1, and for the later templates that build on it.

This repeats code in `values` on purpose: the formats there may change, and an old page may not.
"""

import re
from typing import Any

from gaugebook.values.statement import Statement, Step, Table

_PLAIN_NUMBER = re.compile(r"([-+]?)([0-9]+)(\.[0-9]+)?")
_QUOTE_OR_NUMBER = re.compile(
    r"“[^”]*”|(?<![\w§.])[0-9]+(?:,[0-9]{3}(?![0-9]))*(?:\.[0-9]+)?(?![0-9a-df-z]|\.[0-9])"
)


def format_timestamp(at: str) -> str:
    """Format an ISO timestamp to the minute, as in "2026-11-12 09:30 UTC-06:00"."""
    return f"{at[:10]} {at[11:16]} UTC{at[19:]}"


def format_statement(statement: Statement, decimal_mark: str) -> dict[str, Any]:
    """Return the statement as the .typ files read it, with its numbers formatted.

    Thousands are grouped and this decimal mark is used. A user's text in quotes is left alone.
    """

    def use_decimal_comma(match: re.Match[str]) -> str:
        is_quote = match[0].startswith("“")
        return match[0] if is_quote else match[0].replace(",", "\u00a0").replace(".", ",")

    def format_text(text: str) -> str:
        return text if decimal_mark == "." else _QUOTE_OR_NUMBER.sub(use_decimal_comma, text)

    def format_number(text: str) -> str:
        parts = _PLAIN_NUMBER.fullmatch(text)
        return format_text(f"{parts[1]}{int(parts[2]):,}{parts[3] or ''}" if parts else text)

    def format_step(step: Step) -> dict[str, str]:
        return {
            "label": format_text(step.label),
            "value": format_number(step.value),
            "unit": format_text(step.unit),
            "clause": step.clause,
            "formula": format_text(step.formula),
        }

    def format_table(table: Table) -> dict[str, Any]:
        return {
            "title": format_text(table.title),
            "align": table.align,
            "header": [format_text(title) for title in table.header],
            "rows": [
                [
                    format_number(cell) if side == "r" else cell
                    for side, cell in zip(table.align, row, strict=True)
                ]
                for row in table.rows
            ],
        }

    step_fields = ("readings", "figures", "equivalents", "working")
    return {
        "title": statement.title,
        "subject": statement.subject,
        **{name: [format_step(step) for step in getattr(statement, name)] for name in step_fields},
        "method": [(label, format_text(text)) for label, text in statement.method],
        "notices": [
            {"text": format_text(notice.text), "warning": notice.warning}
            for notice in statement.notices
        ],
        "tables": [format_table(table) for table in statement.tables],
    }
