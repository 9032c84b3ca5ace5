"""Template 2 of tickets, which leads with the billed quantity.

It keeps template 1's letterhead, number formats, banners and QR code.
"""

from typing import Any, ClassVar

from msgspec.structs import asdict

from gaugebook.records.details import Details
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Record
from gaugebook.templates import ticket_v1
from gaugebook.templates.format_v1 import as_printed
from gaugebook.values.statement import Statement, Step, Table

_VESSELS = {"car": "Tank car", "truck": "Truck", "tank": "Shore tank"}
_DATES = {"shipment": "Load date", "receipt": "Date received", "transfer": "Date of transfer"}
_SUMS = ("Net", "Loaded", "Discharged")


class TicketPageV2(ticket_v1.TicketPageV1, kw_only=True):
    source: ClassVar[str] = "two.typ"

    billed: dict[str, str]
    others: list[dict[str, str]]
    measurement: list[dict[str, Any]]


def ticket_page(ticket: Ticket, copy: str) -> TicketPageV2:
    record, facts = ticket.record, ticket.record.details
    statement = record.statement
    lead = statement.billed or Step("", "")
    tables = tuple(_with_times(table, facts) for table in statement.measurement)
    parts = Statement(title="", figures=(lead, *_others(statement, lead)), tables=tables)
    printed = as_printed(parts, record.letterhead.mark)
    page = TicketPageV2(
        **asdict(ticket_v1.ticket_page(ticket, copy, _qr_text(ticket))),
        billed=printed["figures"][0],
        others=printed["figures"][1:],
        measurement=[grid | {"total": _ends_in_a_sum(grid["rows"])} for grid in printed["tables"]],
    )
    page.parties = _parties(record)
    if facts.statement:
        page.texts.insert(0, ("Statement", facts.statement))
    if record.summary.movement == "receipt":
        page.signatures = [("Gauger", facts.operator), ("Carrier", ""), ("Accepted by", "")]
    elif record.summary.movement == "transfer" or record.summary.vessel == "tank":
        page.signatures = [("Gauger", facts.operator), ("Witness", "")]
    return page


def _qr_text(ticket: Ticket) -> str:
    """Template 1's, with the billed quantity before the check code if it is not among them."""
    s = ticket.record.summary
    *lines, check = (
        x for x in ticket_v1.qr_text(ticket).split("\n") if s.base or not x.endswith(" at ")
    )
    if s.billed != s.quantity:
        lines.append(f"Billed {s.billed} {s.billed_unit.replace('°', '')}")
    return "\n".join([*lines, check])


def _parties(record: Record) -> list[tuple[str, str]]:
    facts, summary = record.details, record.summary
    named = (
        (_VESSELS.get(summary.vessel, "Vessel"), facts.car),
        (_DATES.get(summary.movement, "Date"), facts.date),
        ("Order or bill of lading", facts.reference),
        ("Seals", facts.seals),
        ("Seller", facts.seller),
        ("Customer", facts.customer),
        ("Carrier", facts.carrier),
    )
    return [(label, words) for label, words in named if words]


def _others(statement: Statement, lead: Step) -> list[Step]:
    """The quantities that are not billed, each with its larger unit under it."""
    titles = {table.title for table in statement.measurement}
    by_gauge = ", by gauge" if titles >= {"Gauging", "Scale, in air"} else ""
    others: list[Step] = []
    for figure in statement.figures:
        label, group = figure.label, "Net volume"
        if label.startswith("Weight "):
            label, group = label + by_gauge, label.removeprefix("Weight ").capitalize()
        larger = [each for each in statement.equivalents if each.label == group][:1]
        lines = [s for s in (figure, *larger) if (s.value, s.unit) != (lead.value, lead.unit)]
        others += [Step("" if i else label, s.value, s.unit) for i, s in enumerate(lines)]
    return others


def _with_times(table: Table, facts: Details) -> Table:
    times = (facts.opening_gauged_at, facts.gauged_at)[-(len(table.align) - 1) :]
    if table.title != "Gauging" or not any(times):
        return table
    return Table(table.title, table.align, table.header, (("Gauged at", *times), *table.rows))


def _ends_in_a_sum(rows: list[list[str]]) -> bool:
    return len(rows[0]) <= 3 and rows[-1][0].startswith(_SUMS)
