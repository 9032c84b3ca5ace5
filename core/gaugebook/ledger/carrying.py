"""Taking in the records of a data folder that was found elsewhere on this computer."""

from pathlib import Path

from gaugebook.files.disk import write_bytes
from gaugebook.files.store_python import merged_mark, unmerged
from gaugebook.ledger.restore import restore
from gaugebook.values.errors import Cancelled, GaugebookError
from gaugebook.values.progress import Progress, quiet

_FOUND = "A second Gaugebook ledger was found on this computer, and moved to"


def carry_over(home: Path, progress: Progress = quiet) -> list[str]:
    """What the user should be told. A ledger that cannot be taken in is tried at the next start."""
    told = []
    for ledger in unmerged(home):
        try:
            restored = restore(home, ledger, progress)
            write_bytes(merged_mark(ledger), restored.text.encode())
        except Cancelled:
            raise
        except GaugebookError as error:
            told.append(f"{_FOUND} {ledger.parent}. Its records are not in this one. {error}")
            continue
        if restored.added or restored.remarks:
            told.append(f"{_FOUND} {ledger.parent}.\n{restored.text}")
    return told
