"""Finds tickets by words and dates, by the report that they cite, and by their readings."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gaugebook.documents.listing import STATUS_ISSUED, STATUS_VOID, Listing
from gaugebook.ledger.database import Database
from gaugebook.ledger.flags import Flagger
from gaugebook.ledger.index import read_listing
from gaugebook.ledger.lookup import find_ticket_entries, split_name
from gaugebook.ledger.schema import search_key
from gaugebook.ledger.voids import IS_VOID
from gaugebook.records.details import read_date
from gaugebook.records.record import LAB_REPORT
from gaugebook.values.dates import DayOrder
from gaugebook.values.errors import input_error
from gaugebook.values.fields import Field

SEARCH_FIELD = Field("search", "Search", "text", high=200)
DATE_FIELDS = (Field("from", "From", "date"), Field("to", "To", "date"))
_IS_SHARED = "(SELECT count(*) > 1 FROM tickets twin WHERE twin.number = tickets.number)"
_NEWEST_FIRST = "ORDER BY utc DESC, number DESC"
_MAX_WORDS = 12
_ALL = -1  # As a LIMIT, SQLite takes this to mean no limit.
_SORT_KEY = "(utc, number)"


class SearchTerms(NamedTuple):
    """What to search for: words, and the first and last day as ISO dates. Any may be empty."""

    text: str = ""
    first: str = ""
    last: str = ""


def read_terms(text: str, first: str, last: str, order: DayOrder | None = None) -> SearchTerms:
    """Parse and validate the words and dates of a search as the user typed them."""
    first, last = (
        read_date(field, day, order) if day.strip() else ""
        for field, day in zip(DATE_FIELDS, (first, last), strict=True)
    )
    if first and last and last < first:
        raise input_error("to", f"To {last} is before From, {first}.")
    return SearchTerms(SEARCH_FIELD.clean_text(text), first, last)


def query_listings(ledger: Database, clause: str, values: Sequence[object] = ()) -> list[Listing]:
    """Return the listings that an SQL clause on `tickets` selects, with their status and flags."""
    columns = f"CAST(listing AS BLOB), seal, {IS_VOID}, {_IS_SHARED}"
    rows = ledger.query(f"SELECT {columns} FROM tickets {clause}", values)
    if not rows:
        return []
    found: list[Listing] = []
    flagger = Flagger(ledger)
    for encoded, checksum, is_void, is_shared in rows:
        listing = read_listing(encoded, checksum)
        listing.status = STATUS_VOID if is_void else STATUS_ISSUED
        listing.shared = bool(is_shared)
        if not is_void:
            flagger.add_flags(listing)
        found.append(listing)
    return found


def search(
    ledger: Database, text: str = "", first: str = "", last: str = "", limit: int = -1
) -> list[Listing]:
    """Return the tickets that contain every word of `text`, newest first.

    `first` and `last` bound the load date, or the issue date of a ticket that has no load date.
    """
    slices = search_in_slices(ledger, SearchTerms(text, first, last), limit, _ALL)
    return [listing for found in slices for listing in found]


def search_in_slices(
    ledger: Database, terms: SearchTerms, limit: int, size: int, ahead: int = 0
) -> Iterator[list[Listing]]:
    """Search `size` tickets at a time, newest first, and yield the matches of each slice.

    This lets a window show results without waiting for the whole search. The first `ahead` matches
    are yielded by themselves, and `ahead` must be less than `limit`.
    """
    where, where_values = terms_to_sql(terms)
    # A slice is bounded by sort keys: below `upper`, down to and including `lower`. The first
    # slice has no upper bound, and the last has no lower one.
    upper: list[object] = []
    while limit:
        bounds = f"{_SORT_KEY} < (?, ?)" if upper else "1"
        sql = f"SELECT utc, number FROM tickets WHERE {bounds} {_NEWEST_FIRST} LIMIT 1 OFFSET ?"
        boundary_rows = ledger.query(sql, [*upper, size]) if size != _ALL else []
        lower = list(boundary_rows[0]) if boundary_rows else []
        if lower:
            bounds += f" AND {_SORT_KEY} >= (?, ?)"
        clause = f"INDEXED BY tickets_by_time WHERE {bounds} AND {where} {_NEWEST_FIRST} LIMIT ?"
        values = [*upper, *lower, *where_values]
        found = query_listings(ledger, clause, [*values, ahead or limit])
        yield found
        if ahead and len(found) == ahead:
            rest = query_listings(ledger, f"{clause} OFFSET ?", [*values, limit - ahead, ahead])
            yield rest
            found = found + rest
        ahead = 0
        if not lower:
            return
        upper = lower
        if limit != _ALL:
            limit -= len(found)


def terms_to_sql(terms: SearchTerms) -> tuple[str, list[str]]:
    """Return the terms as an SQL condition on `tickets`, and the values for its placeholders."""
    words = [search_key(word) for word in terms.text.split()[:_MAX_WORDS]]
    conditions = [("day >= ?", terms.first), ("day <= ?", terms.last)]
    conditions += [("instr(words, ?)", word) for word in words]
    where = " AND ".join(condition for condition, value in conditions if value) or "1"
    return where, [value for _, value in conditions if value]


def find_citing_tickets(ledger: Database, report: str) -> list[Listing]:
    """Return the active tickets that took their density from this report."""
    names = [split_name(report)[0]]
    names += [entry.full_name for entry in find_ticket_entries(ledger, report) if entry.is_intact]
    where = f"cites != '' AND cites IN ({', '.join('?' for _ in names)}) AND NOT {IS_VOID}"
    return query_listings(ledger, f"WHERE {where} ORDER BY number", names)


def reports_for(ledger: Database, product: str, limit: int = 200) -> list[Listing]:
    """Return a product's active test reports, newest first, without those of control samples."""
    where = f"kind = '{LAB_REPORT}' AND product = ? AND control = '' AND NOT {IS_VOID}"
    return query_listings(ledger, f"WHERE {where} {_NEWEST_FIRST} LIMIT ?", [product, limit])


def control_samples(ledger: Database) -> list[Listing]:
    """Return the reports of control samples, oldest first, including the void ones."""
    return query_listings(ledger, "WHERE control != '' ORDER BY utc, number")


def find_same_load(ledger: Database, fingerprint: str, load_date: str, excluding: str = "") -> str:
    """Return the name of an active ticket for the same load, or "" if there is none.

    The same load has the same fingerprint, and not a different load date. `excluding` names a
    ticket to ignore.
    """
    excluded_hashes = (
        [entry.hash for entry in find_ticket_entries(ledger, excluding)] if excluding else []
    )
    for listing in query_listings(
        ledger, f"WHERE fingerprint = ? AND NOT {IS_VOID}", [fingerprint]
    ):
        if listing.hash not in excluded_hashes and may_be_same_day(load_date, listing.details.date):
            return listing.name
    return ""


def may_be_same_day(one: str, other: str) -> bool:
    """Return whether two load dates may be the same day. An empty date matches any day."""
    return one == other or not one or not other


def recent_field_values(ledger: Database, names: Sequence[str]) -> dict[str, list[str]]:
    """Return the distinct values of these detail fields on recent tickets, latest first.

    The window uses them to complete what the user types.
    """
    recent = [listing.details for listing in query_listings(ledger, "ORDER BY id DESC LIMIT 2000")]
    values_by_name = {}
    for name in names:
        values = (getattr(details, name) for details in recent)
        values_by_name[name] = list(dict.fromkeys(filter(None, values)))
    return values_by_name
