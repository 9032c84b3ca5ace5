"""Measures the disk space of 100,000 tickets, and the time to copy, verify and restore them."""

from collections.abc import Callable
from pathlib import Path

from benchmarks.ledger import fill_ledger
from benchmarks.timing import BenchmarkRows, Stopwatch
from gaugebook.backup.backup import back_up
from gaugebook.backup.exchange import export, import_file
from gaugebook.backup.restore import restore
from gaugebook.ledger import search
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.verify import verify
from gaugebook.reports import totals


def run(folder: Path) -> BenchmarkRows:
    exported, backup = folder / "all.gaugebook", folder / "backup.sqlite"
    fill_ledger(folder / "first", 100_000)
    with Ledger(folder / "first") as ledger, Ledger(folder / "second") as other:
        jobs: dict[str, Callable[[], object]] = {
            "Export": lambda: export(ledger, exported),
            "Back up": lambda: back_up(ledger, backup),
            "Add up": lambda: totals.totals(ledger, search.SearchTerms()),
            "Verify": lambda: verify(ledger),
            "Import": lambda: import_file(other, exported),
            "Restore": lambda: restore(folder / "third", backup),
        }
        for name, job in jobs.items():
            watch = Stopwatch()
            with watch:
                job()
            yield f"{name} 100,000", f"{watch.percentile(1) / 1000:.1f} s", "none", True
        ledger_size = ledger.path.stat().st_size / 1e6
    yield "Ledger of 100,000", f"{ledger_size:.0f} MB", "none", True
    for name, path in (("Export", exported), ("Backup", backup)):
        size = path.stat().st_size / 1e6
        yield (
            f"{name} of 100,000",
            f"{size:.1f} MB",
            "a tenth of the ledger",
            size <= ledger_size / 10,
        )
