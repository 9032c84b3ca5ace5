"""Times searching, totaling, issuing and launching with 100,000 tickets in the ledger."""

import sys
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import gaugebook
from benchmarks.timing import LAUNCH_SCRIPT, BenchmarkRows, Stopwatch, measure_alternately
from gaugebook.ledger import search, tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.records.details import Details
from gaugebook.records.record import Letterhead, Record
from gaugebook.records.settings import Settings
from gaugebook.records.summary import draft_record
from gaugebook.reports import totals
from gaugebook.storage.data_folder import save_settings

_PRODUCTS = ("toluene", "benzene", "styrene", "p-xylene")
# Words and dates that match many tickets, few, and none.
_SEARCHES = (
    *[(words, "", "") for words in ("", "d", "toluene", "customer 17", "DEMX 100042", "-000007")],
    *[("no such car", "", ""), ("benzene customer 9", "2020-01-01", "2020-01-31")],
)


def sample_drafts(count: int) -> Iterator[Record]:
    """Yield made-up tickets that are ready to issue."""
    for i in range(count):
        result = gaugebook.tank_car(
            _PRODUCTS[i % 4], volume=20000 + i % 9000, temperature=60 + i % 61
        )
        details = Details(
            car=f"DEMX {100000 + i % 5000}",
            customer=f"Customer {i % 200}",
            operator="Gauger",
            date=str(date(2020, 1, 1) + timedelta(i // 50)),
        )
        yield draft_record(result, details, Letterhead("Example Terminals"))


def fill_ledger(home: Path, count: int) -> list[str]:
    """Issue this many made-up tickets in a data folder, and return their numbers."""
    with Ledger(home) as ledger:
        return tickets.issue_all(ledger, sample_drafts(count))


def run(folder: Path) -> BenchmarkRows:
    homes = {folder / "empty": 0, folder / "full": 100_000}
    for home, count in homes.items():
        save_settings(home, Settings(set_up=True))
        numbers = fill_ledger(home, count)
    with Ledger(folder / "full") as ledger:
        slowest = 0.0
        for terms in _SEARCHES:
            watch = Stopwatch()
            for _ in range(9):
                with watch:
                    search.search(ledger, *terms, limit=300)
            slowest = max(slowest, watch.percentile(0.5))
        yield "Slowest search of 100,000", f"{slowest:.0f} ms", "under 50 ms", slowest < 50
        for number in numbers[::100]:
            tickets.void(ledger, number, "Wrong car", "Gauger")
        month, watch = search.SearchTerms("", "2022-03-01", "2022-03-31"), Stopwatch()
        for _ in range(9):
            with watch, Ledger(ledger.home) as reopened:  # As the window and a command open it.
                totals.totals(reopened, month)
        median = watch.percentile(0.5)
        yield "A month's totals among 100,000", f"{median:.0f} ms", "under 100 ms", median < 100
        watch = Stopwatch()
        for record in sample_drafts(40):
            with watch:
                search.find_same_load(ledger, record.fingerprint, "")
                tickets.issue(ledger, record)
        median = watch.percentile(0.5)
        measured = f"{median:.0f} ms (slowest {watch.percentile(1):.0f})"
        yield "Issue, with the PDF drawn, among 100,000", measured, "under 50 ms", median < 50
    empty, full = measure_alternately(
        [([sys.executable, LAUNCH_SCRIPT, "ours"], home) for home in homes], 21
    )
    ratio = full.seconds / empty.seconds
    measured = f"{full.seconds:.3f} s against {empty.seconds:.3f} s: {ratio:.2f} ×"
    yield "Launch with 100,000, against none", measured, "1.10 × at most", ratio <= 1.1
