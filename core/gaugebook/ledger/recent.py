"""The newest standing tickets, held in memory, for a new load to be compared with."""

from datetime import date, timedelta
from functools import lru_cache

from gaugebook.documents.listing import Listing
from gaugebook.ledger import search
from gaugebook.ledger.schema import searchable
from gaugebook.ledger.station import read_station
from gaugebook.ledger.store import Ledger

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
        self._lines = search.listings(ledger, clause, [_MOST])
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
