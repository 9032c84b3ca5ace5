"""Issuing a batch's rows together, and the blank sheet to fill in."""

from collections.abc import Sequence
from pathlib import Path

from gaugebook.batch.reader import Batch
from gaugebook.files.export import write_table
from gaugebook.jobs import train
from gaugebook.ledger.store import Ledger
from gaugebook.values.numbers import Mark
from gaugebook.values.progress import Progress, quiet
from gaugebook.values.units import SYSTEMS


def issue_rows(
    ledger: Ledger,
    batch: Batch,
    numbers: Sequence[int],
    allow_repeats: bool = False,
    progress: Progress = quiet,
) -> list[str]:
    """Issue these rows in one transaction. Any refusal, or a cancel, issues none of them."""
    batch.report.check()
    batch.context = batch.context.on(ledger)
    return train.issue(ledger, numbers, batch.job, allow_repeats, progress, batch.doubts)


def write_template(path: Path, units: str, mark: Mark = ".") -> None:
    """A blank sheet whose headers the reader knows."""
    system = SYSTEMS[units]
    header = ["Car", "Load date", "Customer", "Order", "Product", f"Volume ({system.volume})"]
    header += [f"Temperature ({system.temperature})"]
    header += [f"Density at {system.base} {system.temperature} (g/cm³)", "Remarks"]
    write_table(path, header, [], mark)
