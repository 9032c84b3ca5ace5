"""Finds tickets by words and dates, by the report that they cite, and by their readings.

`RecentTickets` keeps the newest tickets in memory, so that a new load can be compared with them.
"""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from gaugebook.documents.listing import Listing
from gaugebook.ledger.database import Database
from gaugebook.ledger.flags import Flagger
from gaugebook.ledger.index import read_listing
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.lookup import entries_numbered, split_name
from gaugebook.ledger.schema import searchable
from gaugebook.ledger.station import read_station
from gaugebook.ledger.voids import IS_VOID
from gaugebook.records.details import read_date
from gaugebook.records.record import LAB_REPORT
from gaugebook.values.dates import DayOrder
from gaugebook.values.errors import input_error
from gaugebook.values.fields import Field

WORDS = Field("search", "Search", "text", high=200)
ENDS = (Field("from", "From", "date"), Field("to", "To", "date"))
_IS_SHARED = "(SELECT count(*) > 1 FROM tickets twin WHERE twin.number = tickets.number)"
_NEWEST_FIRST = "ORDER BY utc DESC, number DESC"
_MAX_WORDS = 12
_ALL = -1  # As a LIMIT, SQLite takes this to mean no limit.
_SORT_KEY = "(utc, number)"
# This is years of a terminal's work, and few enough to read between two keystrokes.
_MAX_RECENT = 3000
_NEARBY_DAYS = 5
_MAX_NEARBY = 50


class Terms(NamedTuple):
    """What to search for: words, and the first and last day as ISO dates. Any may be empty."""

    text: str = ""
    first: str = ""
    last: str = ""


class Recent:
    """The newest tickets, held in memory so that a new load can be compared with them.

    It is false if it has no active load ticket. `last_entry_time` is when this station stored its
    last entry, by its clock at the time.
    """

    def __init__(self, ledger: Ledger | None = None) -> None:
        self.last_stamp = ""
        self._by_car: dict[str, list[Listing]] = {}
        self._listings: list[Listing] = []
        # These two hold only this station's tickets. `_by_day` has positions in `_listings`.
        self._by_product: dict[str, list[Listing]] = {}
        self._by_day: dict[tuple[str, str], list[int]] = {}
        # These three cache the results of the methods below.
        self._bases: dict[str, set[str]] = {}
        self._strings: dict[str, list[Listing]] = {}
        self._around: dict[tuple[str, str], list[Listing]] = {}
        if ledger is None:
            return
        station = read_station(ledger.home)
        if station:
            last = ledger.entries("chain = ? ORDER BY seq DESC LIMIT 1", [station.chain])
            if last:
                self.last_stamp = last[0].at
        clause = "INDEXED BY tickets_by_time ORDER BY utc DESC, number DESC LIMIT ?"
        self._listings = listings(ledger, clause, [_MAX_RECENT])
        for position, listing in enumerate(self._listings):
            if (
                listing.status == "void"
                or listing.summary is None
                or not listing.summary.weight_unit
            ):
                continue
            self._by_car.setdefault(searchable(listing.details.car), []).append(listing)
            if station and listing.number.rpartition("-")[0] == station.prefix:
                self._by_product.setdefault(listing.summary.product, []).append(listing)
                self._by_day.setdefault((listing.summary.product, listing.day), []).append(position)

    def __bool__(self) -> bool:
        return bool(self._by_car)

    def of_car(self, car_mark: str) -> list[Listing]:
        """Return the active tickets for a car from any station, newest first."""
        return self._by_car.get(searchable(car_mark), []) if car_mark else []

    def of_string(self, key: str) -> list[Listing]:
        """Return the tickets that count toward a string of cars, oldest first.

        `key` is the string's name, or the number of its first ticket. Corrections are followed.
        """
        if key not in self._strings:
            numbers, found = {key}, []
            for listing in reversed(self._listings) if key else ():
                if key in (listing.details.string, listing.number) or listing.replaces in numbers:
                    numbers.add(listing.number)
                    found.append(listing)
            self._strings[key] = [listing for listing in found if listing.counted]
        return self._strings[key]

    def bases(self, customer: str) -> set[str]:
        """Return the base temperatures of a customer's tickets."""
        key = searchable(customer)
        if key not in self._bases:
            theirs = (
                listing for listing in self._listings if searchable(listing.details.customer) == key
            )
            self._bases[key] = {listing.summary.base for listing in theirs if listing.summary}
        return self._bases[key]

    def grades(self, product: str) -> list[str]:
        """Return the grades on this station's tickets for a product, latest first."""
        own_tickets = self._by_product.get(product, [])
        grades = (listing.summary.grade for listing in own_tickets if listing.summary)
        return list(dict.fromkeys(filter(None, grades)))

    def around(self, product: str, day: str) -> list[Listing]:
        """Return this station's loads of a product within a few days of `day`, newest first."""
        if (product, day) not in self._around:
            days = _days_around(day)
            positions: list[int] = []
            for nearby_day in days:
                positions += self._by_day.get((product, nearby_day), ())
            newest = sorted(positions)[:_MAX_NEARBY]
            self._around[product, day] = [self._listings[position] for position in newest]
        return self._around[product, day]


def read_terms(text: str, first: str, last: str, order: DayOrder | None = None) -> Terms:
    """Parse and validate the words and dates of a search as the user typed them."""
    first, last = (
        read_date(field, day, order) if day.strip() else ""
        for field, day in zip(ENDS, (first, last), strict=True)
    )
    if first and last and last < first:
        raise input_error("to", f"To {last} is before From, {first}.")
    return Terms(WORDS.clean_text(text), first, last)


def listings(ledger: Database, clause: str, values: Sequence[object] = ()) -> list[Listing]:
    """Return the listings that an SQL clause on `tickets` selects, with their status and flags."""
    columns = f"CAST(listing AS BLOB), seal, {IS_VOID}, {_IS_SHARED}"
    rows = ledger.query(f"SELECT {columns} FROM tickets {clause}", values)
    if not rows:
        return []
    found: list[Listing] = []
    flagger = Flagger(ledger)
    for encoded, checksum, is_void, is_shared in rows:
        listing = read_listing(encoded, checksum)
        listing.status = "void" if is_void else "issued"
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
    slices = in_slices(ledger, Terms(text, first, last), limit, _ALL)
    return [listing for found in slices for listing in found]


def in_slices(
    ledger: Database, terms: Terms, limit: int, size: int, ahead: int = 0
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
        found = listings(ledger, clause, [*values, ahead or limit])
        yield found
        if ahead and len(found) == ahead:
            rest = listings(ledger, f"{clause} OFFSET ?", [*values, limit - ahead, ahead])
            yield rest
            found = found + rest
        ahead = 0
        if not lower:
            return
        upper = lower
        if limit != _ALL:
            limit -= len(found)


def terms_to_sql(terms: Terms) -> tuple[str, list[str]]:
    """Return the terms as an SQL condition on `tickets`, and the values for its placeholders."""
    words = [searchable(word) for word in terms.text.split()[:_MAX_WORDS]]
    conditions = [("day >= ?", terms.first), ("day <= ?", terms.last)]
    conditions += [("instr(words, ?)", word) for word in words]
    where = " AND ".join(condition for condition, value in conditions if value) or "1"
    return where, [value for _, value in conditions if value]


def citing(ledger: Database, report: str) -> list[Listing]:
    """Return the active tickets that took their density from this report."""
    names = [split_name(report)[0]]
    names += [entry.full_name for entry in entries_numbered(ledger, report) if entry.intact]
    where = f"cites != '' AND cites IN ({', '.join('?' for _ in names)}) AND NOT {IS_VOID}"
    return listings(ledger, f"WHERE {where} ORDER BY number", names)


def reports_for(ledger: Database, product: str, limit: int = 200) -> list[Listing]:
    """Return a product's active test reports, newest first, without those of control samples."""
    where = f"kind = '{LAB_REPORT}' AND product = ? AND control = '' AND NOT {IS_VOID}"
    return listings(ledger, f"WHERE {where} {_NEWEST_FIRST} LIMIT ?", [product, limit])


def control_samples(ledger: Database) -> list[Listing]:
    """Return the reports of control samples, oldest first, including the void ones."""
    return listings(ledger, "WHERE control != '' ORDER BY utc, number")


def already_issued(ledger: Database, fingerprint: str, load_date: str, excluding: str = "") -> str:
    """Return the name of an active ticket for the same load, or "" if there is none.

    The same load has the same fingerprint, and not a different load date. `excluding` names a
    ticket to ignore.
    """
    excluded_hashes = (
        [entry.hash for entry in entries_numbered(ledger, excluding)] if excluding else []
    )
    for listing in listings(ledger, f"WHERE fingerprint = ? AND NOT {IS_VOID}", [fingerprint]):
        if listing.hash not in excluded_hashes and same_day(load_date, listing.details.date):
            return listing.name
    return ""


def same_day(one: str, other: str) -> bool:
    """Return whether two load dates may be the same day. An empty date matches any day."""
    return one == other or not one or not other


def history(ledger: Database, names: Sequence[str]) -> dict[str, list[str]]:
    """Return the distinct values of these detail fields on recent tickets, latest first.

    The window uses them to complete what the user types.
    """
    recent = [listing.details for listing in listings(ledger, "ORDER BY id DESC LIMIT 2000")]
    values_by_name = {}
    for name in names:
        values = (getattr(details, name) for details in recent)
        values_by_name[name] = list(dict.fromkeys(filter(None, values)))
    return values_by_name


@lru_cache(maxsize=1024)
def _days_around(day: str) -> tuple[str, ...]:
    middle = date.fromisoformat(day)
    offsets = range(-_NEARBY_DAYS, _NEARBY_DAYS + 1)
    return tuple(str(middle + timedelta(offset)) for offset in offsets)
