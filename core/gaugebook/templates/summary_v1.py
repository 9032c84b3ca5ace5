"""Template 1 of the summary before a run of tickets. It is released, so its sums are its own."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from gaugebook.records.entries import Ticket
from gaugebook.records.record import Summary
from gaugebook.templates.format_v1 import as_printed
from gaugebook.templates.page import Cover, Page
from gaugebook.templates.ticket_v1 import plain_page
from gaugebook.values.numbers import full_precision
from gaugebook.values.statement import Notice, Statement, Table

TITLE = "Summary of tickets"
_MOST_LISTED = 2000
_SUMS = ("Tickets", "Net volume", "", "In vacuo", "In air", "")


class _Line(NamedTuple):
    number: str
    car: str
    customer: str
    figures: Summary
    void: bool


def summary_pages(cover: Cover, tickets: Iterable[Ticket]) -> list[Page]:
    rest = iter(tickets)
    first = next(rest)
    lines = [_line(ticket) for ticket in chain([first], rest)]
    by_customer, by_product = _totals(lines, by_customer=True), _totals(lines, by_customer=False)
    tables = [
        Table("By product and customer", "llrrlrrl", ("Product", "Customer", *_SUMS), by_customer),
        Table("By product", "lrrlrrl", ("Product", *_SUMS), by_product),
    ]
    if len(lines) <= _MOST_LISTED:
        tables.append(_list("Tickets", lines))
    voids = sum(line.void for line in lines)
    totals = Statement(
        title=TITLE,
        subject=_scope(lines),
        notices=(Notice(f"Totals add the printed figures. Void tickets left out: {voids:,}."),),
        tables=tuple(tables),
    )
    head = first.record.letterhead
    return [plain_page(as_printed(totals, head.mark), head, first.logo, cover.at, cover.version)]


def _line(ticket: Ticket) -> _Line:
    r = ticket.record
    return _Line(r.number, r.details.car, r.details.customer, r.summary, ticket.void is not None)


def _scope(lines: Sequence[_Line]) -> str:
    return " to ".join(dict.fromkeys((lines[0].number, lines[-1].number)))


def _list(title: str, lines: Sequence[_Line]) -> Table:
    header = ("Ticket", "Car", "Product", "Net volume", "", "In air", "")
    return Table(title, "lllrlrl", header, tuple(map(_listed, lines)))


def _listed(line: _Line) -> tuple[str, ...]:
    s = line.figures
    weight = (s.in_air, s.weight_unit if s.in_air else "")
    return (line.number, line.car, s.product_name, s.quantity, f"{s.unit} at {s.base}", *weight)


def _totals(lines: Sequence[_Line], by_customer: bool) -> tuple[tuple[str, ...], ...]:
    """Unlike units, bases and directions each get a row. A customer is spelled as at first."""
    groups: dict[tuple[str, ...], list[Summary]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for line in lines:
        s = line.figures
        if s.weight_unit and not line.void:
            name = s.product_name + (" (discharged)" if s.direction == "discharge" else "")
            who = spellings.setdefault(" ".join(line.customer.casefold().split()), line.customer)
            heading = (name, who) if by_customer else (name,)
            groups[*heading, s.base, s.unit, s.weight_unit].append(s)
    return tuple((*key[:-3], *_sums(groups[key])) for key in sorted(groups))


def _sums(group: Sequence[Summary]) -> tuple[str, ...]:
    first, weighed = group[0], [s for s in group if s.in_air]
    volume = (_add(s.quantity for s in group), f"{first.unit} at {first.base}")
    if not weighed:
        return (str(len(group)), *volume, "", "", "")
    unit = first.weight_unit
    if len(weighed) < len(group):
        unit += f", {len(weighed)} of {len(group)} tickets"
    weights = (_add(s.in_vacuo for s in weighed), _add(s.in_air for s in weighed))
    return (str(len(group)), *volume, *weights, unit)


@full_precision
def _add(figures: Iterable[str]) -> str:
    return format(sum(map(Decimal, figures), Decimal(0)), "f")
