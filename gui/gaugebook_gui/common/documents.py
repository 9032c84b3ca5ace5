"""Describes each printable document in one way, so that Preview, Save PDF and Print serve all."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from gaugebook.documents.pages import (
    pdf_file_name,
    statement_page,
    summary_pages,
    ticket_pages,
    totals_page,
)
from gaugebook.documents.pdf import render, render_ticket
from gaugebook.records.entries import Ticket
from gaugebook.storage.disk import safe_file_name, write_bytes
from gaugebook.templates.page import TemplatePage
from gaugebook.values.progress import Progress
from gaugebook.values.statement import Statement
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages, tasks


class Document(NamedTuple):
    """A PDF that has not been rendered yet. `name` is its suggested file name.

    `draw` returns the PDF. It takes the labels of the copies to include, such as "Carrier". Only a
    ticket `has_copies`.
    """

    name: str
    draw: Callable[[Sequence[str]], bytes]
    has_copies: bool = False


def of_ticket(ticket: Ticket) -> Document:
    """Return the document of one ticket or lab report."""

    def draw(copies: Sequence[str]) -> bytes:
        return render_ticket(ticket, copies)

    return Document(pdf_file_name(ticket.record), draw, has_copies=not ticket.record.is_lab_report)


def of_tickets(tickets: Sequence[Ticket]) -> Document:
    """Return one document that holds a summary and then each of the tickets."""
    for ticket in tickets:
        ticket.require_drawable()

    def draw(copies: Sequence[str]) -> bytes:
        pages = [page for ticket in tickets for page in ticket_pages(ticket, copies)]
        return render([*summary_pages(tickets), *pages])

    first, last = tickets[0].record.number, tickets[-1].record.number
    scope = first if first == last else f"{first} to {last}"
    return Document(safe_file_name(f"Tickets {scope}") + ".pdf", draw, has_copies=True)


def of_summary(tickets: Sequence[Ticket]) -> Document:
    """Return only the summary that `of_tickets` starts with, which is quick to render."""

    def draw(copies: Sequence[str]) -> bytes:
        return render(summary_pages(tickets, attach_cover=False))

    return Document("Summary.pdf", draw)


def of_statement(
    session: AppSession,
    statement: Statement,
    parties: Sequence[tuple[str, str]] = (),
    signatures: Sequence[tuple[str, str]] = (),
) -> Document:
    """Return a statement that is not a record, such as a loading plan, on the letterhead."""
    page = statement_page(statement, session.letterhead, session.logo, parties, signatures)
    return _of_page(statement, page)


def of_totals(session: AppSession, statement: Statement) -> Document:
    """Return a statement of totals on the letterhead."""
    return _of_page(statement, totals_page(statement, session.letterhead, session.logo))


def _of_page(statement: Statement, page: TemplatePage) -> Document:
    def draw(copies: Sequence[str]) -> bytes:
        return render([page])

    name = f"{statement.title} - {statement.subject}".strip(" -")
    return Document(safe_file_name(name) + ".pdf", draw)


def render_with_progress(parent: QWidget, document: Document, copies: Sequence[str] = ()) -> bytes:
    """Render a document off the GUI thread, and return the PDF."""

    def job(progress: Progress) -> bytes:
        data = document.draw(copies if document.has_copies else ())
        progress(1, 1)  # This raises if the user has canceled meanwhile.
        return data

    return tasks.run(parent, "Drawing the PDF", job)


def save(parent: QWidget, document: Document, copies: Sequence[str] = ()) -> str:
    """Ask where to save a document, save it, and return a status line that names the file."""
    data = render_with_progress(parent, document, copies)
    path = messages.ask_save_path(parent, "Save PDF", document.name, messages.PDF_FILTER)
    write_bytes(path, data)
    return f"Saved as {path.name}."


def print_out(parent: QWidget, document: Document, copies: Sequence[str] = ()) -> str:
    """Print a document through the system's dialog, and return a status line."""
    from gaugebook_gui.common.printing import print_pdf

    print_pdf(
        parent, render_with_progress(parent, document, copies), document.name.removesuffix(".pdf")
    )
    return "Sent to the printer."
