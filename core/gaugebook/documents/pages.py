"""The pages of each kind of document, from the template that it names."""

from collections.abc import Iterable, Iterator, Sequence

import msgspec
from msgspec.structs import replace

from gaugebook.documents import attachments
from gaugebook.documents.charts import chart_svg, plot_svg
from gaugebook.documents.customer_statement import Account
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Letterhead, Record
from gaugebook.records.version import __version__
from gaugebook.storage.disk import safe_name
from gaugebook.templates import PRESENT_SUMMARY, SUMMARIES, TICKETS, ticket_v1
from gaugebook.templates.format_v1 import as_printed
from gaugebook.templates.page import Cover, Page
from gaugebook.templates.tables import TablesPage, tables_page
from gaugebook.values.dates import now
from gaugebook.values.errors import FileError, quoted
from gaugebook.values.statement import Statement, localize_statement

SIGN_OFF = (("Performed by", ""), ("Reviewed by", ""))


def statement_page(
    statement: Statement,
    letterhead: Letterhead,
    logo: bytes = b"",
    parties: Sequence[tuple[str, str]] = (),
    signatures: Sequence[tuple[str, str]] = (),
) -> Page:
    """A document that carries no record, and is never redrawn: a certificate, chart or table."""
    shown = localize_statement(statement, letterhead.mark)
    printed = msgspec.to_builtins(replace(shown, plots=()))
    page = ticket_v1.plain_page(printed, letterhead, logo, now(), __version__)
    width = 760 if any(plot.levels for plot in shown.plots) else 380
    page.plots = [plot_svg(plot, width, 200, letterhead.mark) for plot in shown.plots]
    page.parties, page.signatures = list(parties), list(signatures)
    return page


def totals_page(statement: Statement, letterhead: Letterhead, logo: bytes) -> TablesPage:
    printed = as_printed(statement, letterhead.mark)
    page = tables_page(printed, letterhead, logo, now(), __version__)
    page.plots = [chart_svg(chart, 760, 140, letterhead.mark) for chart in statement.charts]
    return page


def account_pages(accounts: Sequence[Account], letterhead: Letterhead, logo: bytes) -> list[Page]:
    """Each customer's statement starts a sheet."""
    return [
        replace(
            totals_page(each.statement(), letterhead, logo),
            parties=[("Period", each.period.lower())],
        )
        for each in accounts
    ]


def ticket_page(ticket: Ticket, copy: str = "") -> Page:
    """Drawn from the stored values alone, so that a reprint equals the original."""
    record = ticket.record
    if record.template not in TICKETS:
        raise FileError(
            f"Ticket {quoted(record.number)} was made by a newer Gaugebook: "
            "install that to print it."
        )
    return TICKETS[record.template](ticket, copy)


def ticket_pages(ticket: Ticket, copies: Sequence[str] = ()) -> list[Page]:
    """The ticket once, or once for each copy label, with its record attached."""
    pages = [ticket_page(ticket, label) for label in copies or ("",)]
    pages[0].attachments = attachments.of_ticket(ticket, tuple(copies))
    return pages


def summary_pages(
    tickets: Iterable[Ticket], cover: Cover | None = None, attached: bool = True
) -> list[Page]:
    """The summary of these tickets: a new one, or the one that `cover` describes.

    One that is saved without its tickets cannot be checked, so nothing is `attached` to it.
    """
    cover = cover or Cover(template=PRESENT_SUMMARY, at=now(), version=__version__)
    hashes: list[str] = []

    def noted() -> Iterator[Ticket]:
        for ticket in tickets:
            hashes.append(ticket.entry.hash if ticket.entry else "")
            yield ticket

    pages = SUMMARIES[cover.template](cover, noted())
    if attached:
        pages[0].attachments = attachments.of_cover(replace(cover, tickets=tuple(hashes)))
    return pages


def pdf_name(record: Record) -> str:
    """A file name for a ticket's PDF."""
    subject = record.details.car or record.details.sample or record.summary.product_name
    return safe_name(f"{record.number or 'Draft'} {subject}") + ".pdf"
