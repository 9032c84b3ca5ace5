"""Backups of the ledger, and restoring from one."""

import os
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from gaugebook.files.disk import failure, make_folder, replacing
from gaugebook.ledger.exchange import merge
from gaugebook.ledger.schema import ENTRY_COLUMNS
from gaugebook.ledger.station import read_station
from gaugebook.ledger.store import (
    BACKUP_FOLDER,
    LEDGER_FILE,
    Ledger,
    copy_database,
    file_stamp,
    plain_errors,
    version_of,
)
from gaugebook.ledger.verify import RESTORE, Gap, gaps
from gaugebook.records.entries import Entry
from gaugebook.values.errors import FileError, LedgerError
from gaugebook.values.progress import Progress, quiet

DAYS_KEPT, MONTHS_KEPT = 7, 6


class Restored(NamedTuple):
    kept: Path | None
    carried: int
    missing: list[Gap]

    @property
    def text(self) -> str:
        lines = ["The backup is restored."]
        if self.carried:
            lines.append(f"Newer records carried over from the replaced ledger: {self.carried:,}.")
        if self.kept:
            lines.append(f"The replaced ledger is kept as {self.kept}.")
        lines += [f"{gap}." for gap in self.missing if gap.of == "serials"]
        if self.missing:
            lines.append("No number is used again. An exchange file may bring the records back.")
        return "\n".join(lines)


def back_up(ledger: Ledger, path: Path, progress: Progress = quiet) -> None:
    ledger.refuse_own_file(path)
    copy_database(ledger.db, path, progress)


def daily_backup(ledger: Ledger, again: bool = False, progress: Progress = quiet) -> None:
    """Make today's backup if the ledger has changed. `again` brings today's up to date."""
    folder = ledger.home / BACKUP_FOLDER
    today = folder / f"daily-{file_stamp()[:10]}.sqlite"
    made = sorted(folder.glob("daily-*.sqlite"))
    with suppress(OSError):
        if made and made[-1].stat().st_mtime_ns > ledger.path.stat().st_mtime_ns:
            return
    # A ledger that has lost records must not push the good backups out.
    if (today in made and not again) or not ledger.size() or is_behind(ledger):
        return
    make_folder(folder)
    copy_database(ledger.db, today, progress)
    made = sorted({*made, today})
    monthly = list({path.name[:13]: path for path in made}.values())
    for path in set(made) - {*made[-DAYS_KEPT:], *monthly[-MONTHS_KEPT:], today}:
        with suppress(OSError):
            path.unlink()


def is_behind(ledger: Ledger) -> bool:
    """Whether this station has stored records that are gone, and no restore has noted it."""
    if (station := read_station(ledger.home)) is None:
        return False
    noted = [
        gap for entry in ledger.entries("kind = ?", [RESTORE]) for gap in entry.read(list[Gap])
    ]
    return any(
        ledger.head(chain)[0] < seq
        and not any(gap.covers(Gap("links", chain, seq, seq)) for gap in noted)
        for chain, (seq, _) in station.heads.items()
    )


def restore(home: Path, backup: Path, progress: Progress = quiet) -> Restored:
    """Put a backup in the ledger's place. Close every connection first: Windows requires it.

    The replaced file is kept, and each intact record in it is carried over.
    """
    live, staged = home / LEDGER_FILE, home / f"restoring-{os.urandom(3).hex()}.sqlite"
    if not backup.is_file() or backup.resolve() == live.resolve():
        raise FileError(f"Cannot restore {backup}: it is not a backup file.")
    make_folder(home / BACKUP_FOLDER)
    try:
        with plain_errors(backup), closing(sqlite3.connect(backup)) as source:
            if not version_of(source, backup):
                raise LedgerError(f"{backup} is not a Gaugebook ledger.")
            copy_database(source, staged, progress)
        kept = _keep(live)
        with Ledger(home, staged) as ledger:
            carried = _carry_over(ledger, kept, progress) if kept else 0
        try:
            Path(f"{live}-journal").unlink(missing_ok=True)
            os.replace(staged, live)
        except OSError as error:
            raise failure("replace", live, error) from error
    finally:
        with suppress(OSError):
            staged.unlink()
    with Ledger(home) as ledger, ledger.transaction():
        missing = gaps(ledger)
        ledger.append(RESTORE, "", missing)
    return Restored(kept, carried, missing)


def _keep(live: Path) -> Path | None:
    """A byte-for-byte copy, since the file may be too damaged for SQLite to read."""
    if not live.exists():
        return None
    kept = live.parent / BACKUP_FOLDER / f"replaced-{file_stamp()}-{os.urandom(2).hex()}.sqlite"
    for ending in ("", "-journal"):
        if os.path.exists(f"{live}{ending}"):
            with replacing(Path(f"{kept}{ending}")) as temporary:
                shutil.copyfile(f"{live}{ending}", temporary)
    return kept


def _carry_over(ledger: Ledger, old: Path, progress: Progress) -> int:
    """Read row by row, so that one damaged page costs only the records on it."""
    carried = 0
    with closing(sqlite3.connect(old)) as db, ledger.transaction():
        try:
            db.execute("PRAGMA writable_schema = ON")  # Lets SQLite read a file that was cut short.
            last = db.execute("SELECT coalesce(max(id), 0) FROM entries").fetchone()[0]
        except sqlite3.Error:
            last = old.stat().st_size // 200
        for row_id in range(1, min(last, old.stat().st_size) + 1):
            progress(row_id, last)
            try:
                sql = f"SELECT {ENTRY_COLUMNS} FROM entries WHERE id = ?"
                row = db.execute(sql, [row_id]).fetchone()
            except sqlite3.Error:
                continue
            if row and (entry := Entry(*row)).intact:
                with suppress(LedgerError):  # It clashes with the backup, which was chosen.
                    carried += merge(ledger, entry)
    return carried
