"""Rebuilding a damaged ledger from its own sound records.

The new contents are written into the same file, through SQLite. Windows lets no open file be
replaced, and elsewhere a program that had it open would go on reading the old one.
"""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from gaugebook.backup.salvage import Salvage
from gaugebook.ledger import index, signatures
from gaugebook.ledger.database import (
    BACKUP_FOLDER,
    LEDGER_FILE,
    Database,
    link_of,
    plain_errors,
    sole_writer,
)
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.migrate import file_stamp, migrate
from gaugebook.ledger.verify import damage
from gaugebook.records.entries import signed
from gaugebook.storage.disk import failure, make_folder, replacing, scratch_file
from gaugebook.values.errors import LedgerError
from gaugebook.values.progress import Progress, no_progress

_WRITE_VERSION_AT = 18


def is_damaged(home: Path, progress: Progress = no_progress) -> bool:
    try:
        with Ledger(home) as ledger:
            if any(damage(ledger, progress)):
                return True
    except LedgerError as error:
        if not error.damaged:
            raise
        return True
    with sole_writer(home):
        return _claims_read_only(home / LEDGER_FILE)


def _claims_read_only(path: Path) -> bool:
    """SQLite finds nothing wrong with a header whose write version it does not know."""
    with suppress(OSError), path.open("rb") as file:
        file.seek(_WRITE_VERSION_AT)
        return file.read(1) > b"\2"
    return False


def rebuild(home: Path, progress: Progress = no_progress) -> Path:
    """Returns where the damaged file is kept. No ticket can be issued meanwhile."""
    live = home / LEDGER_FILE
    try:
        with sole_writer(home), scratch_file(home) as staged, Database(staged) as fresh:
            with suppress(LedgerError), Database(live) as old:
                old.version()  # Reading rolls back what a killed writer left half done.
            kept = _keep(live)
            try:
                _fill(fresh, kept, progress)
            except BaseException:
                kept.unlink()
                raise
            _put_in_place(fresh, live)
    except OSError as error:
        raise failure("rebuild", live, error) from error
    return kept


def _keep(live: Path) -> Path:
    make_folder(folder := live.parent / BACKUP_FOLDER)
    kept = folder / f"replaced-{file_stamp()}-{os.urandom(2).hex()}.sqlite"
    with replacing(kept) as temporary:
        shutil.copyfile(live, temporary)
    return kept


def _fill(fresh: Database, source: Path, progress: Progress) -> None:
    fresh.query("PRAGMA journal_mode = MEMORY")
    migrate(fresh)
    with fresh.atomic():
        for entry in Salvage(source, progress):
            if not fresh.holds(link_of(entry)):
                index.add(fresh, entry)
        _salvage_signatures(fresh, source)


def _salvage_signatures(fresh: Database, source: Path) -> None:
    """Those that can still be read. The backups have the others."""
    with suppress(LedgerError), Database(source, read_only=True) as old:
        for entry in fresh.walk():
            with suppress(LedgerError):
                signatures.take(fresh, signed(entry, signatures.stored(old, entry)), held=False)


def _put_in_place(fresh: Database, live: Path) -> None:
    if not _claims_read_only(live):
        try:
            return _copy(fresh, live)
        except LedgerError as error:
            if not error.damaged:
                raise
    os.truncate(live, 0)  # SQLite will not write over a header that it cannot read.
    _copy(fresh, live)


def _copy(fresh: Database, live: Path) -> None:
    with Database(live) as target, plain_errors(live):
        fresh.db.backup(target.db)
