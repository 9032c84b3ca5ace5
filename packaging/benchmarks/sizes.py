"""The room that 100,000 tickets take, and the time to copy, check and restore them."""

from collections.abc import Callable
from pathlib import Path

from benchmarks.ledger import fill
from benchmarks.timing import Findings, Stopwatch
from gaugebook.backup.backup import back_up
from gaugebook.backup.exchange import export, import_file
from gaugebook.backup.restore import restore
from gaugebook.ledger import search
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.verify import verify
from gaugebook.reports import totals


def run(place: Path) -> Findings:
    exported, backup = place / "all.gaugebook", place / "backup.sqlite"
    fill(place / "first", 100_000)
    with Ledger(place / "first") as ledger, Ledger(place / "second") as other:
        jobs: dict[str, Callable[[], object]] = {
            "Export": lambda: export(ledger, exported),
            "Back up": lambda: back_up(ledger, backup),
            "Add up": lambda: totals.totals(ledger, search.Terms()),
            "Verify": lambda: verify(ledger),
            "Import": lambda: import_file(other, exported),
            "Restore": lambda: restore(place / "third", backup),
        }
        for name, job in jobs.items():
            watch = Stopwatch()
            with watch:
                job()
            yield f"{name} 100,000", f"{watch.percentile(1) / 1000:.1f} s", "none", True
        whole = ledger.path.stat().st_size / 1e6
    yield "Ledger of 100,000", f"{whole:.0f} MB", "none", True
    for name, path in (("Export", exported), ("Backup", backup)):
        size = path.stat().st_size / 1e6
        yield f"{name} of 100,000", f"{size:.1f} MB", "a tenth of the ledger", size <= whole / 10
