"""A batch's rows as a list to look over, and issuing them together."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from gaugebook.batch.reader import Batch, Row
from gaugebook.documents.listing import Listing
from gaugebook.files.export import write_table
from gaugebook.ledger import search, tickets
from gaugebook.ledger.store import Ledger
from gaugebook.records.drafting import draft, fingerprint, summarize
from gaugebook.records.record import Letterhead, Record
from gaugebook.values.errors import refuse
from gaugebook.values.numbers import Mark
from gaugebook.values.progress import Progress, counted, quiet
from gaugebook.values.units import SYSTEMS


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


def write_template(path: Path, units: str, mark: Mark = ".") -> None:
    """A blank sheet whose headers the reader knows."""
    system = SYSTEMS[units]
    header = ["Car", "Load date", "Customer", "Order", "Product", f"Volume ({system.volume})"]
    header += [f"Temperature ({system.temperature})"]
    header += [f"Density at {system.base} {system.temperature} (g/cm³)", "Remarks"]
    write_table(path, header, [], mark)
