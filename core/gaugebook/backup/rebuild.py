"""Rebuilds a damaged ledger from its own intact entries.

The new contents are written into the same file, through SQLite. Windows does not let an open file
be replaced, and on other systems a program that had it open would go on reading the old one.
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
    translate_sqlite_errors,
    write_lock,
)
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.migrate import file_timestamp, migrate
from gaugebook.ledger.verify import find_damage
from gaugebook.records.entries import with_signatures
from gaugebook.storage.disk import make_folder, replace_atomically, scratch_file, to_file_error
from gaugebook.values.errors import LedgerError
from gaugebook.values.progress import Progress, no_progress

# How the name of a damaged ledger's copy starts, in the backup folder.
DAMAGED_COPY_PREFIX = "replaced-"
# The position of the "file format write version" in the header of an SQLite file.
_WRITE_VERSION_OFFSET = 18


def is_damaged(home: Path, progress: Progress = no_progress) -> bool:
    """Check the whole ledger in a data folder, and return whether it needs to be rebuilt."""
    try:
        with Ledger(home) as ledger:
            if any(find_damage(ledger, progress)):
                return True
    except LedgerError as error:
        if not error.damaged:
            raise
        return True
    with write_lock(home):
        return _has_unknown_write_version(home / LEDGER_FILE)


def rebuild_ledger(home: Path, progress: Progress = no_progress) -> Path:
    """Rebuild the ledger, and return the path at which a copy of the damaged file is kept.

    It holds the write lock throughout, so no ticket can be issued in the meantime.
    """
    ledger_path = home / LEDGER_FILE
    try:
        with write_lock(home), scratch_file(home) as scratch, Database(scratch) as rebuilt:
            with suppress(LedgerError), Database(ledger_path) as old:
                old.version()  # Reading rolls back what a killed writer left half done.
            damaged_copy = _copy_to_backup_folder(ledger_path)
            try:
                _salvage_into(rebuilt, damaged_copy, progress)
            except BaseException:
                damaged_copy.unlink()
                raise
            _overwrite_ledger(rebuilt, ledger_path)
    except OSError as error:
        raise to_file_error("rebuild", ledger_path, error) from error
    return damaged_copy


def _has_unknown_write_version(path: Path) -> bool:
    """Return whether the file's header has a write version that SQLite does not know.

    SQLite treats such a file as read-only, and its own checks find nothing wrong with it.
    """
    with suppress(OSError), path.open("rb") as file:
        file.seek(_WRITE_VERSION_OFFSET)
        return file.read(1) > b"\2"
    return False


def _copy_to_backup_folder(ledger_path: Path) -> Path:
    folder = ledger_path.parent / BACKUP_FOLDER
    make_folder(folder)
    copy = folder / f"{DAMAGED_COPY_PREFIX}{file_timestamp()}-{os.urandom(2).hex()}.sqlite"
    with replace_atomically(copy) as temporary:
        shutil.copyfile(ledger_path, temporary)
    return copy


def _salvage_into(rebuilt: Database, source: Path, progress: Progress) -> None:
    """Fill an empty database with the intact entries and signatures of a damaged file."""
    rebuilt.query("PRAGMA journal_mode = MEMORY")
    migrate(rebuilt)
    with rebuilt.atomic():
        for entry in Salvage(source, progress):
            if not rebuilt.has_link(link_of(entry)):
                index.store_entry(rebuilt, entry)
        _salvage_signatures(rebuilt, source)


def _salvage_signatures(rebuilt: Database, source: Path) -> None:
    """Copy the signatures that can still be read. A restore gets the others from the backups."""
    with suppress(LedgerError), Database(source, read_only=True) as old:
        for entry in rebuilt.iter_entries():
            with suppress(LedgerError):
                signatures.import_signatures(
                    rebuilt,
                    with_signatures(entry, signatures.read_signatures(old, entry)),
                    already_stored=False,
                )


def _overwrite_ledger(rebuilt: Database, ledger_path: Path) -> None:
    """Write the rebuilt database into the ledger's file, emptying the file first if need be."""
    if not _has_unknown_write_version(ledger_path):
        try:
            _copy_database(rebuilt, ledger_path)
            return
        except LedgerError as error:
            if not error.damaged:
                raise
    os.truncate(ledger_path, 0)  # SQLite will not write over a header that it cannot read.
    _copy_database(rebuilt, ledger_path)


def _copy_database(source: Database, path: Path) -> None:
    with Database(path) as target, translate_sqlite_errors(path):
        source.connection.backup(target.connection)
