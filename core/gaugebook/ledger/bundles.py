"""Many tickets as PDF, with a summary page."""

from collections.abc import Sequence
from itertools import chain, islice
from pathlib import Path

from gaugebook.documents.listing import totals_statement
from gaugebook.files.disk import make_folder, safe_name, write_bytes, writing
from gaugebook.ledger import search, tickets
from gaugebook.ledger.store import Ledger
from gaugebook.records.entries import Ticket
from gaugebook.values.errors import FileError
from gaugebook.values.progress import Progress, counted, quiet

# A larger PDF is over the size that `tickets verify` reads. One file each has no limit.
MOST_IN_ONE_PDF = 2000


def write_pdfs(
    ledger: Ledger,
    numbers: Sequence[str],
    target: Path,
    each: bool,
    copies: Sequence[str] = (),
    progress: Progress = quiet,
) -> None:
    """One PDF with a summary page first, or with `each` a folder of one file per ticket."""
    from concurrent.futures import ThreadPoolExecutor

    from gaugebook.documents.pages import pdf_name, statement_page, ticket_page
    from gaugebook.documents.pdf import render, render_ticket, write_many

    check_pdf_count(len(numbers), each)
    first = tickets.fetch(ledger, numbers[0])
    lines = [search.listings(ledger, "WHERE number = ?", [number])[0] for number in numbers]
    scope = " to ".join(dict.fromkeys((numbers[0], numbers[-1])))
    statement = totals_statement(lines, scope, itemized=len(lines) <= MOST_IN_ONE_PDF)
    summary = statement_page(statement, first.record.letterhead, first.logo)
    fetched = (tickets.fetch(ledger, n) for n in counted(numbers, len(numbers), progress))
    if each:
        make_folder(target)
        write_bytes(target / f"Summary {safe_name(scope)}.pdf", render([summary]))

        def write(ticket: Ticket) -> None:
            write_bytes(target / pdf_name(ticket.record), render_ticket(ticket, copies))

        with ThreadPoolExecutor(2) as pool:  # Typst and the disk both let other threads run.
            while some := list(islice(fetched, 16)):
                list(pool.map(write, some))
    else:
        with writing(target) as file:
            write_many(chain([summary], map(ticket_page, fetched)), file)


def check_pdf_count(count: int, each: bool) -> None:
    if count > MOST_IN_ONE_PDF and not each:
        raise FileError(
            f"{count:,} tickets are over the limit of {MOST_IN_ONE_PDF:,} for one PDF: "
            "write one file each."
        )
