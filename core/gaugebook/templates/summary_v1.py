"""Template 1 of the summary page that comes before several tickets in a PDF.

It is released, so no change here may alter a page. That is why it does its own sums, and does not
use `documents/totals.py`.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from gaugebook.records.entries import Ticket
from gaugebook.records.record import Summary
from gaugebook.templates.format_v1 import format_statement
from gaugebook.templates.page import SummaryCover, TemplatePage
from gaugebook.templates.ticket_v1 import letterhead_page
from gaugebook.values.numbers import full_precision
from gaugebook.values.statement import Notice, Statement, Table

TITLE = "Summary of tickets"
_MAX_TICKETS_LISTED = 2000
_SUM_HEADERS = ("Tickets", "Net volume", "", "In vacuo", "In air", "")


class _SummaryLineV1(NamedTuple):
    """What the summary needs of one ticket."""

    number: str
    car: str
    customer: str
    summary: Summary
    void: bool


def summary_pages(cover: SummaryCover, tickets: Iterable[Ticket]) -> list[TemplatePage]:
    """Build the summary: the totals, and a list of the tickets unless there are too many."""
    rest = iter(tickets)
    first = next(rest)
    lines = [_read_line(ticket) for ticket in chain([first], rest)]
    by_customer, by_product = (
        _total_rows(lines, by_customer=True),
        _total_rows(lines, by_customer=False),
    )
    tables = [
        Table(
            "By product and customer",
            "llrrlrrl",
            ("Product", "Customer", *_SUM_HEADERS),
            by_customer,
        ),
        Table("By product", "lrrlrrl", ("Product", *_SUM_HEADERS), by_product),
    ]
    if len(lines) <= _MAX_TICKETS_LISTED:
        tables.append(_list_table("Tickets", lines))
    void_count = sum(line.void for line in lines)
    totals = Statement(
        title=TITLE,
        subject=_number_range(lines),
        notices=(
            Notice(f"Totals add the printed figures. Void tickets left out: {void_count:,}."),
        ),
        tables=tuple(tables),
    )
    letterhead = first.record.letterhead
    return [
        letterhead_page(
            format_statement(totals, letterhead.mark),
            letterhead,
            first.logo,
            cover.at,
            cover.version,
        )
    ]


def _read_line(ticket: Ticket) -> _SummaryLineV1:
    record = ticket.record
    return _SummaryLineV1(
        record.number,
        record.details.car,
        record.details.customer,
        record.summary,
        ticket.void is not None,
    )


def _number_range(lines: Sequence[_SummaryLineV1]) -> str:
    """Return the first and last ticket numbers, or the only one."""
    return " to ".join(dict.fromkeys((lines[0].number, lines[-1].number)))


def _list_table(title: str, lines: Sequence[_SummaryLineV1]) -> Table:
    header = ("Ticket", "Car", "Product", "Net volume", "", "In air", "")
    return Table(title, "lllrlrl", header, tuple(map(_list_row, lines)))


def _list_row(line: _SummaryLineV1) -> tuple[str, ...]:
    summary = line.summary
    weight = (summary.in_air, summary.weight_unit if summary.in_air else "")
    return (
        line.number,
        line.car,
        summary.product_name,
        summary.quantity,
        f"{summary.unit} at {summary.base}",
        *weight,
    )


def _total_rows(lines: Sequence[_SummaryLineV1], by_customer: bool) -> tuple[tuple[str, ...], ...]:
    """Return the rows of totals, without the void tickets.

    Different units, bases and directions each get a row. A customer keeps its first spelling.
    """
    groups: dict[tuple[str, ...], list[Summary]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for line in lines:
        summary = line.summary
        if summary.weight_unit and not line.void:
            name = summary.product_name + (
                " (discharged)" if summary.direction == "discharge" else ""
            )
            customer = spellings.setdefault(
                " ".join(line.customer.casefold().split()), line.customer
            )
            heading = (name, customer) if by_customer else (name,)
            groups[*heading, summary.base, summary.unit, summary.weight_unit].append(summary)
    return tuple((*key[:-3], *_sum_cells(groups[key])) for key in sorted(groups))


def _sum_cells(group: Sequence[Summary]) -> tuple[str, ...]:
    """Return the cells that go under `_SUM_HEADERS` for one group of tickets."""
    first, weighed = group[0], [summary for summary in group if summary.in_air]
    volume = (_add_figures(summary.quantity for summary in group), f"{first.unit} at {first.base}")
    if not weighed:
        return (str(len(group)), *volume, "", "", "")
    unit = first.weight_unit
    if len(weighed) < len(group):
        unit += f", {len(weighed)} of {len(group)} tickets"
    weights = (
        _add_figures(summary.in_vacuo for summary in weighed),
        _add_figures(summary.in_air for summary in weighed),
    )
    return (str(len(group)), *volume, *weights, unit)


@full_precision
def _add_figures(figures: Iterable[str]) -> str:
    return format(sum(map(Decimal, figures), Decimal(0)), "f")
