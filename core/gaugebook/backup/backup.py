"""Writing a whole ledger to a file, and checking it on the way.

Backups. None is replaced or removed while it has a record that the ledger lacks.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from gaugebook.backup.salvage import Salvage
from gaugebook.ledger import archive, signatures
from gaugebook.ledger.archive import Manifest, daily_files, manifest_of
from gaugebook.ledger.chain_breaks import broken_links
from gaugebook.ledger.database import BACKUP_FOLDER, MEND, Database, Link, altered, damaged, link_of
from gaugebook.ledger.gaps import is_behind
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.migrate import file_stamp
from gaugebook.ledger.schema import NUMBER
from gaugebook.ledger.sign_pending import vouch
from gaugebook.records.entries import TICKET, LedgerEntry
from gaugebook.storage.disk import make_folder, replacing, sweep
from gaugebook.values.errors import FileError, LedgerError
from gaugebook.values.progress import Progress, no_progress, with_progress

Keys = Counter[tuple[str, str]]


def write_all(ledger: Ledger, path: Path, progress: Progress, backup: bool = False) -> int:
    """Damage is refused, and any earlier file of that name is then left as it was."""
    ledger.refuse_own_file(path)
    with ledger.atomic("BEGIN"):
        keys = Keys(ledger.query("SELECT kind, key FROM entries INDEXED BY entries_by_key"))
        manifest = Manifest(ledger.size(), ledger.last_links(), serials=_last_serials(keys))
    entries = _as_indexed(sound_walk(ledger, manifest.entries, progress), manifest.last, keys)
    return archive.write(path, manifest, signatures.attached(ledger, entries), backup)


def sound_walk(db: Database, size: int, progress: Progress) -> Iterator[LedgerEntry]:
    for entry in with_progress(db.walk(size), size, progress):
        if not entry.intact:
            raise altered(entry)
        yield entry


def _last_serials(keys: Keys) -> dict[str, int]:
    serials: dict[str, int] = {}
    for kind, key in keys:
        if kind == TICKET and (match := NUMBER.fullmatch(str(key))):
            serials[match[1]] = max(serials.get(match[1], 0), int(match[2]))
    return serials


def _as_indexed(
    entries: Iterator[LedgerEntry], last: list[Link], keys: Keys
) -> Iterator[LedgerEntry]:
    """The manifest comes from the indexes. A false one would tell of records that never were."""
    found, links, followed = Keys(), set(), set()
    for entry in entries:
        found[entry.kind, entry.key] += 1
        links.add(link_of(entry))
        followed.add(Link(entry.chain, entry.seq - 1, entry.previous))
        yield entry
    if found != keys or links - followed != set(last):
        raise damaged("its index of records was altered")


DAYS_KEPT, MONTHS_KEPT = 7, 6
_FRESH_SECONDS = 50 * 60  # Less than the hour between two of the window's rounds.
_TO_MONTH, _TO_DAY = len("daily-2026-11"), len("daily-2026-11-12")


def back_up(ledger: Ledger, path: Path, progress: Progress = no_progress) -> str:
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


def holds_all_of(ledger: Ledger, path: Path, progress: Progress = no_progress) -> bool:
    if surely_holds_all_of(ledger, path):
        return True
    try:
        return all(ledger.holds(link_of(entry)) for entry in Salvage(path, progress))
    except (FileError, LedgerError):  # What cannot be read now may be worth keeping.
        return False


def daily_backup(ledger: Ledger, again: bool = False, progress: Progress = no_progress) -> None:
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
