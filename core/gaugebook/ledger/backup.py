"""Backups. None is replaced or removed while it has a record that the ledger lacks."""

import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

from gaugebook.files.disk import make_folder, replacing, sweep
from gaugebook.ledger.breaks import broken_links
from gaugebook.ledger.copying import write_all
from gaugebook.ledger.dailies import daily_files, manifest_of
from gaugebook.ledger.database import BACKUP_FOLDER, MEND, link_of
from gaugebook.ledger.gaps import is_behind
from gaugebook.ledger.salvage import Salvage
from gaugebook.ledger.store import Ledger
from gaugebook.ledger.upgrade import file_stamp
from gaugebook.ledger.vouching import vouch
from gaugebook.values.errors import FileError, LedgerError
from gaugebook.values.progress import Progress, quiet

DAYS_KEPT, MONTHS_KEPT = 7, 6
_FRESH_SECONDS = 50 * 60  # Less than the hour between two of the window's rounds.
_TO_MONTH, _TO_DAY = len("daily-2026-11"), len("daily-2026-11-12")


def back_up(ledger: Ledger, path: Path, progress: Progress = quiet) -> str:
    """Returns what to tell the user. A richer file of that name is kept under another."""
    ledger.refuse_own_file(path)
    vouch(ledger, progress)
    done = f"The ledger is copied to {path}."
    kept = write_over(ledger, path, lambda to: write_all(ledger, to, progress, True), progress)
    return f"{done} {kept}".strip()


def write_over(
    ledger: Ledger, path: Path, write: Callable[[Path], object], progress: Progress
) -> str:
    """Write a file of records, and lose none of those it had. Says where they are kept, if so."""
    if not path.is_file() or holds_all_of(ledger, path, progress):
        write(path)
        return ""
    if is_behind(ledger):
        raise LedgerError(
            f"{path} has records that are missing from the ledger, so it was not replaced. "
            f"First {MEND}."
        )
    names = (path.with_stem(f"{path.stem}-earlier-{n}") for n in count(1))
    kept = next(name for name in names if not name.exists())
    with replacing(path) as temporary:
        write(temporary)
        path.rename(kept)
    return f"The file that was there has records that the ledger lacks: it is now {kept}."


def surely_holds_all_of(ledger: Ledger, path: Path) -> bool:
    """The quick test: the file's last entries are held, and so is all that leads to them."""
    manifest = manifest_of(path)
    if manifest is None or not all(map(ledger.holds, manifest.last)):
        return False
    return not broken_links(ledger)


def holds_all_of(ledger: Ledger, path: Path, progress: Progress = quiet) -> bool:
    if surely_holds_all_of(ledger, path):
        return True
    try:
        return all(ledger.holds(link_of(entry)) for entry in Salvage(path, progress))
    except (FileError, LedgerError):  # What cannot be read now may be worth keeping.
        return False


def daily_backup(ledger: Ledger, again: bool = False, progress: Progress = quiet) -> None:
    """Make today's backup if the ledger has changed. One that is stale is brought up to date.

    `again` does that whatever its age.
    What has changed is told by content, since no clock can be trusted to run forward.
    """
    folder, today = ledger.home / BACKUP_FOLDER, f"daily-{file_stamp()[:10]}"
    vouch(ledger, progress)
    sweep(ledger.home)
    sweep(folder)
    made = [path for path in daily_files(ledger.home) if path.name[:_TO_DAY] <= today]
    fresh = bool(made) and made[-1].name.startswith(today) and _is_fresh(made[-1])
    if (fresh and not again) or not ledger.size() or (made and _is_current(ledger, made[-1])):
        return
    make_folder(folder)
    names = (folder / (f"{today}.sqlite" if n == 1 else f"{today}-{n}.sqlite") for n in count(1))
    target = next(p for p in names if not p.exists() or holds_all_of(ledger, p, progress))
    write_all(ledger, target, progress, backup=True)
    for path in _outdated(daily_files(ledger.home), today):
        if path != target and holds_all_of(ledger, path, progress):
            with suppress(OSError):
                path.unlink()


def _is_fresh(path: Path) -> bool:
    try:
        return abs(time.time() - path.stat().st_mtime) < _FRESH_SECONDS
    except OSError:
        return False


def _is_current(ledger: Ledger, path: Path) -> bool:
    manifest = manifest_of(path)
    if manifest is None or manifest.entries != ledger.size():
        return False
    return all(map(ledger.holds, manifest.last))


def _outdated(made: list[Path], today: str) -> set[Path]:
    """Backups dated after today are counted apart, whether that clock was wrong or this one is."""
    past = [path for path in made if path.name[:_TO_DAY] <= today]
    future = [path for path in made if path not in past]
    kept: set[Path] = set()
    for paths in (past, future):
        monthly = list({path.name[:_TO_MONTH]: path for path in paths}.values())
        kept.update(paths[-DAYS_KEPT:], monthly[-MONTHS_KEPT:])
    return set(made) - kept
