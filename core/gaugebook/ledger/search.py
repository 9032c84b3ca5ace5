"""Finding tickets: by words and dates, by the report that they cite, and by their readings.

The newest standing tickets, held in memory, for a new load to be compared with.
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
from gaugebook.values.dates import DayOrder
from gaugebook.values.errors import input_error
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
        raise input_error("to", f"To {last} is before From, {first}.")
    return Terms(WORDS.clean_text(text), first, last)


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


# Years of a terminal's work, and few enough to read between two keystrokes.
_MOST = 3000
_FEW_DAYS = 5


@lru_cache(maxsize=1024)
def _days_around(day: str) -> tuple[str, ...]:
    middle = date.fromisoformat(day)
    return tuple(str(middle + timedelta(gap)) for gap in range(-_FEW_DAYS, _FEW_DAYS + 1))


class Recent:
    """`last_stamp` is when this station stored its last record, by its clock at the time."""

    def __init__(self, ledger: Ledger | None = None) -> None:
        self.last_stamp = ""
        self._by_car: dict[str, list[Listing]] = {}
        self._by_product: dict[str, list[Listing]] = {}
        self._by_day: dict[tuple[str, str], list[int]] = {}
        self._lines: list[Listing] = []
        self._bases: dict[str, set[str]] = {}
        self._strings: dict[str, list[Listing]] = {}
        self._around: dict[tuple[str, str], list[Listing]] = {}
        if ledger is None:
            return
        station = read_station(ledger.home)
        if station and (
            last := ledger.entries("chain = ? ORDER BY seq DESC LIMIT 1", [station.chain])
        ):
            self.last_stamp = last[0].at
        clause = "INDEXED BY tickets_by_time ORDER BY utc DESC, number DESC LIMIT ?"
        self._lines = listings(ledger, clause, [_MOST])
        for at, line in enumerate(self._lines):
            if line.status == "void" or line.summary is None or not line.summary.weight_unit:
                continue
            self._by_car.setdefault(searchable(line.details.car), []).append(line)
            if station and line.number.rpartition("-")[0] == station.prefix:
                self._by_product.setdefault(line.summary.product, []).append(line)
                self._by_day.setdefault((line.summary.product, line.day), []).append(at)

    def __bool__(self) -> bool:
        return bool(self._by_car)

    def of_car(self, mark: str) -> list[Listing]:
        """Any station's tickets for a car, newest first."""
        return self._by_car.get(searchable(mark), []) if mark else []

    def of_string(self, key: str) -> list[Listing]:
        """A string's standing tickets, oldest first. Its key may be the first one's number."""
        if key not in self._strings:
            numbers, found = {key}, []
            for line in reversed(self._lines) if key else ():
                if key in (line.details.string, line.number) or line.replaces in numbers:
                    numbers.add(line.number)
                    found.append(line)
            self._strings[key] = [line for line in found if line.counted]
        return self._strings[key]

    def bases(self, customer: str) -> set[str]:
        """The base temperatures of a customer's tickets."""
        if (key := searchable(customer)) not in self._bases:
            theirs = (line for line in self._lines if searchable(line.details.customer) == key)
            self._bases[key] = {line.summary.base for line in theirs if line.summary}
        return self._bases[key]

    def grades(self, product: str) -> list[str]:
        lines = self._by_product.get(product, [])
        return list(dict.fromkeys(s.grade for line in lines if (s := line.summary) and s.grade))

    def around(self, product: str, day: str) -> list[Listing]:
        """This station's loads of a product within a few days of `day`, newest first."""
        if (product, day) not in self._around:
            days = _days_around(day)
            places = sorted(at for each in days for at in self._by_day.get((product, each), ()))
            self._around[product, day] = [self._lines[at] for at in places[:50]]
        return self._around[product, day]
