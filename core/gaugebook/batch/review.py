"""A batch's rows as a list to look over, and issuing them together."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from gaugebook.batch.reader import Batch, Row
from gaugebook.documents.listing import Listing, totals_statement
from gaugebook.files.disk import make_folder, safe_name, write_bytes, writing
from gaugebook.files.export import write_table
from gaugebook.ledger import search, tickets
from gaugebook.ledger.store import Ledger
from gaugebook.records.drafting import draft, fingerprint, summarize
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Letterhead, Record
from gaugebook.values.errors import FileError, refuse
from gaugebook.values.numbers import Mark
from gaugebook.values.progress import Progress, counted, quiet
from gaugebook.values.units import SYSTEMS

# A larger PDF is over the size that `tickets verify` reads. One file each has no limit.
MOST_IN_ONE_PDF = 2000


def listing_of(row: Row) -> Listing:
    if row.result is None:
        return Listing(row=row.number, status="error", details=row.details, note=row.error)
    notices = row.result.notices
    return Listing(
        row=row.number,
        status="warning" if notices and any(notice.warning for notice in notices) else "ok",
        details=row.details,
        summary=summarize(row.result),
        note=" ".join([notice.text for notice in notices]),
    )


class Repeats:
    """Tells whether a load is in the ledger already, or stood earlier in the same file."""

    def __init__(self) -> None:
        self.seen: dict[str, list[tuple[str, int]]] = {}

    def of(self, ledger: Ledger, row: Row) -> str:
        if row.result is None:
            return ""
        key, day = fingerprint(row.result, row.details), row.details.date
        if number := search.already_issued(ledger, key, day):
            return f"This load was already issued as {number}."
        if row.details.car or row.details.reference:
            for other_day, other in self.seen.setdefault(key, []):
                if other != row.number and search.same_day(day, other_day):
                    return f"This load repeats row {other}."
            self.seen[key].append((day, row.number))
        return ""


def issue_rows(
    ledger: Ledger,
    batch: Batch,
    numbers: Sequence[int],
    letterhead: Letterhead,
    logo: bytes = b"",
    allow_repeats: bool = False,
    progress: Progress = quiet,
) -> list[str]:
    """Issue these rows in one transaction. Any refusal, or a cancel, issues none of them."""

    def drafts() -> Iterator[Record]:
        # Under the write lock now, so that two programs cannot both issue the same file.
        if not allow_repeats:
            repeats = Repeats()
            for number in numbers:
                progress(0, len(numbers))
                if twin := repeats.of(ledger, batch.row(number)):
                    raise refuse("row", f"Row {number}: {twin}")
        for number in counted(numbers, len(numbers), progress):
            row = batch.row(number)
            if row.result is None:
                raise refuse("row", f"Row {number}: {row.error}")
            yield draft(row.result, row.details, letterhead)

    return tickets.issue_all(ledger, drafts(), logo)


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


def write_template(path: Path, units: str, mark: Mark = ".") -> None:
    """A blank sheet whose headers the reader knows."""
    system = SYSTEMS[units]
    header = ["Car", "Load date", "Customer", "Order", "Product", f"Volume ({system.volume})"]
    header += [f"Temperature ({system.temperature})"]
    header += [f"Density at {system.base} {system.temperature} (g/cm³)", "Remarks"]
    write_table(path, header, [], mark)
