"""Template 2 of the summary before a run of tickets. It may never change: its sums are its own."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from gaugebook.records.entries import Ticket
from gaugebook.records.record import Summary
from gaugebook.records.summary import full_summary
from gaugebook.templates.format_v1 import as_printed
from gaugebook.templates.page import Cover, Page
from gaugebook.templates.tables import tables_page
from gaugebook.values.numbers import full_precision
from gaugebook.values.statement import Notice, Statement, Table

_TITLE = "Summary of tickets"
_HEADINGS = {"shipment": "Shipments", "receipt": "Receipts", "transfer": "Transfers"}
# A long list follows on sheets of its own: Typst needs 400 MB for one table of 2,000 tickets.
_MOST_UNDER_THE_TOTALS, _TO_A_SHEET, _MOST_LISTED = 200, 40, 2000


class _Line(NamedTuple):
    number: str
    car: str
    customer: str
    order: str
    heading: str
    figures: Summary
    void: bool

    @property
    def product(self) -> str:
        return ", ".join(filter(None, (self.figures.product_name, self.figures.grade)))


def summary_pages(cover: Cover, tickets: Iterable[Ticket]) -> list[Page]:
    rest = iter(tickets)
    first = next(rest)
    lines = [_line(ticket) for ticket in chain([first], rest)]
    scope = " to ".join(dict.fromkeys((lines[0].number, lines[-1].number)))
    tables, lists = _totals(lines), []
    if len(lines) <= _MOST_UNDER_THE_TOTALS:
        tables.append(_list("Tickets", lines))
    elif len(lines) <= _MOST_LISTED:
        for start in range(0, len(lines), _TO_A_SHEET):
            some = lines[start : start + _TO_A_SHEET]
            title = f"Tickets {start + 1} to {start + len(some)} of {len(lines)}"
            lists.append(Statement(title=_TITLE, subject=scope, tables=(_list(title, some),)))
    voids = sum(line.void for line in lines)
    notice = Notice(f"Totals add the printed figures. Void tickets left out: {voids:,}.")
    totals = Statement(title=_TITLE, subject=scope, notices=(notice,), tables=tuple(tables))
    head = first.record.letterhead
    pages = [
        tables_page(as_printed(statement, head.mark), head, first.logo, cover.at, cover.version)
        for statement in (totals, *lists)
    ]
    if len({line.order for line in lines}) == 1 and lines[0].order:
        pages[0].parties = [("Order or bill of lading", lines[0].order)]
    return list(pages)


def _line(ticket: Ticket) -> _Line:
    r, s = ticket.record, full_summary(ticket.record)
    heading = _HEADINGS.get(s.movement, s.movement)
    facts = r.details
    named = (r.number, facts.car or facts.sample, facts.customer, facts.reference)
    return _Line(*named, heading, s, ticket.void is not None)


def _volume(s: Summary) -> tuple[str, str]:
    return (s.quantity if s.base else "", f"{s.unit} at {s.base}")


def _in_air(s: Summary) -> tuple[str, str]:
    return (s.in_air, s.weight_unit)


def _billed(s: Summary) -> tuple[str, str]:
    return (s.billed, s.billed_unit)


def _list(title: str, lines: Sequence[_Line]) -> Table:
    rows = []
    for line in lines:
        marks = ["VOID"] if line.void else []
        marks += [] if line.heading in ("", "Shipments") else [line.heading.removesuffix("s")]
        figures = _sums([line.figures])
        rows.append((" ".join([line.number, *marks]), line.car, line.product, *figures))
    header = ("Ticket", "Vessel", "Product", "Net volume", "In air", "Billed")
    return Table(title, "lllrrr", header, tuple(rows))


def _totals(lines: Sequence[_Line]) -> list[Table]:
    """A table for each movement, and a row for each product, grade and customer."""
    groups: dict[str, dict[tuple[str, ...], list[_Line]]] = defaultdict(lambda: defaultdict(list))
    for line in lines:
        if line.heading and not line.void:
            grade = re.sub(r"[^\w.]+|\bgrade\b", "", line.figures.grade.casefold())
            who = " ".join(line.customer.casefold().split())
            groups[line.heading][line.figures.product_name, grade, who].append(line)
    header, tables = ("Product", "Customer", "Tickets", "Net volume", "In air", "Billed"), []
    for heading in dict.fromkeys(h for h in (*_HEADINGS.values(), *sorted(groups)) if h in groups):
        rows = tuple(
            (same[0].product, same[0].customer, str(len(same)), *_sums([x.figures for x in same]))
            for _, same in sorted(groups[heading].items())
        )
        tables.append(Table(f"{heading}, in total", "llrrrr", header, rows))
    return tables


@full_precision
def _sums(group: Sequence[Summary]) -> tuple[str, ...]:
    """Unlike units each get a line of the cell, which says so if some tickets are not in it."""
    cells = []
    for measure in (_volume, _in_air, _billed):
        by_unit: dict[str, list[Decimal]] = defaultdict(list)
        for figure, unit in map(measure, group):
            if figure:
                by_unit[unit].append(Decimal(figure))
        cells.append(
            "\n".join(
                f"{sum(found, Decimal(0)):,f} {unit}"
                + (f" ({len(found)} of {len(group)})" if len(found) < len(group) else "")
                for unit, found in by_unit.items()
            )
        )
    return tuple(cells)
