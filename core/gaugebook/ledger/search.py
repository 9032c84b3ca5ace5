"""Finding tickets: by words and dates, by the report that they cite, and by their readings."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gaugebook.documents.listing import Listing
from gaugebook.ledger.database import Database
from gaugebook.ledger.flags import Flagger
from gaugebook.ledger.index import read_listing
from gaugebook.ledger.names import entries_numbered, split_name
from gaugebook.ledger.schema import searchable
from gaugebook.ledger.strikes import IS_VOID
from gaugebook.records.details import read_date
from gaugebook.values.dates import DayOrder
from gaugebook.values.errors import refuse
from gaugebook.values.fields import Field

WORDS = Field("search", "Search", "text", high=200)
ENDS = (Field("from", "From", "date"), Field("to", "To", "date"))
_IS_SHARED = "(SELECT count(*) > 1 FROM tickets twin WHERE twin.number = tickets.number)"
_NEWEST_FIRST = "ORDER BY utc DESC, number DESC"
_MOST_WORDS = 12
_ALL = -1
_PLACE = "(utc, number)"


class Terms(NamedTuple):
    text: str = ""
    first: str = ""
    last: str = ""


def read_terms(text: str, first: str, last: str, order: DayOrder | None = None) -> Terms:
    """The words and the days of a search, as they were typed."""
    first, last = (
        read_date(field, day, order) if day.strip() else ""
        for field, day in zip(ENDS, (first, last), strict=True)
    )
    if first and last and last < first:
        raise refuse("to", f"To {last} is before From, {first}.")
    return Terms(WORDS.clean(text), first, last)


def listings(ledger: Database, clause: str, values: Sequence[object] = ()) -> list[Listing]:
    """The lines that a clause on `tickets` picks, with their status and their flags."""
    columns = f"CAST(listing AS BLOB), seal, {IS_VOID}, {_IS_SHARED}"
    rows = ledger.query(f"SELECT {columns} FROM tickets {clause}", values)
    if not rows:
        return []
    found: list[Listing] = []
    flagger = Flagger(ledger)
    for listing, seal, is_void, is_shared in rows:
        found.append(line := read_listing(listing, seal))
        line.status, line.shared = "void" if is_void else "issued", bool(is_shared)
        if not is_void:
            flagger.flag(line)
    return found


def search(
    ledger: Database, text: str = "", first: str = "", last: str = "", limit: int = -1
) -> list[Listing]:
    """Newest first. Every word must occur. Dates bound the load date, else the issue date."""
    slices = in_slices(ledger, Terms(text, first, last), limit, _ALL)
    return [line for found in slices for line in found]


def in_slices(
    ledger: Database, terms: Terms, limit: int, size: int, ahead: int = 0
) -> Iterator[list[Listing]]:
    """What a search finds among each `size` tickets in turn, so that a window need not wait.

    The first `ahead` lines, which must be fewer than `limit`, come by themselves.
    """
    where, wanted = tests_for(terms)
    newer: list[object] = []
    while limit:
        below = f"{_PLACE} < (?, ?)" if newer else "1"
        sql = f"SELECT utc, number FROM tickets WHERE {below} {_NEWEST_FIRST} LIMIT 1 OFFSET ?"
        ends = ledger.query(sql, [*newer, size]) if size != _ALL else []
        oldest = list(ends[0]) if ends else []
        bounds = f"{below} AND {_PLACE} >= (?, ?)" if oldest else below
        clause = f"INDEXED BY tickets_by_time WHERE {bounds} AND {where} {_NEWEST_FIRST} LIMIT ?"
        values = [*newer, *oldest, *wanted]
        yield (found := listings(ledger, clause, [*values, ahead or limit]))
        if ahead and len(found) == ahead:
            yield (rest := listings(ledger, f"{clause} OFFSET ?", [*values, limit - ahead, ahead]))
            found = found + rest
        ahead = 0
        if not oldest:
            return
        newer, limit = oldest, limit - len(found) if limit != _ALL else _ALL


def tests_for(terms: Terms) -> tuple[str, list[str]]:
    """The terms as SQL on `tickets`, and its values."""
    words = [searchable(word) for word in terms.text.split()[:_MOST_WORDS]]
    tests = [("day >= ?", terms.first), ("day <= ?", terms.last)]
    tests += [("instr(words, ?)", word) for word in words]
    where = " AND ".join(test for test, value in tests if value) or "1"
    return where, [value for _, value in tests if value]


def citing(ledger: Database, report: str) -> list[Listing]:
    """The standing tickets that took their density from this report."""
    names = [split_name(report)[0]]
    names += [entry.full_name for entry in entries_numbered(ledger, report) if entry.intact]
    where = f"cites != '' AND cites IN ({', '.join('?' for _ in names)}) AND NOT {IS_VOID}"
    return listings(ledger, f"WHERE {where} ORDER BY number", names)


def reports_for(ledger: Database, product: str, limit: int = 200) -> list[Listing]:
    """Standing test reports for a product, control samples aside."""
    where = f"kind = 'pycnometer' AND product = ? AND control = '' AND NOT {IS_VOID}"
    return listings(ledger, f"WHERE {where} {_NEWEST_FIRST} LIMIT ?", [product, limit])


def control_samples(ledger: Database) -> list[Listing]:
    return listings(ledger, "WHERE control != '' ORDER BY utc, number")


def already_issued(ledger: Database, fingerprint: str, date: str, but: str = "") -> str:
    """The name of a standing ticket for the same load, unless their load dates differ."""
    excepted = [entry.hash for entry in entries_numbered(ledger, but)] if but else []
    for line in listings(ledger, f"WHERE fingerprint = ? AND NOT {IS_VOID}", [fingerprint]):
        if line.hash not in excepted and same_day(date, line.details.date):
            return line.name
    return ""


def same_day(one: str, other: str) -> bool:
    """A load with no date may be from any day."""
    return one == other or not one or not other


def history(ledger: Database, names: Sequence[str]) -> dict[str, list[str]]:
    """What these fields held on recent tickets, latest first, for completion."""
    recent = [line.details for line in listings(ledger, "ORDER BY id DESC LIMIT 2000")]
    return {
        name: list(dict.fromkeys(filter(None, (getattr(details, name) for details in recent))))
        for name in names
    }
