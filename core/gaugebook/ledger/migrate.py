"""Bringing a ledger's file to the present schema."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from gaugebook.ledger import index, schema
from gaugebook.ledger.database import BACKUP_FOLDER, LEDGER_FILE, Database, damaged, plain_errors
from gaugebook.storage.disk import make_folder, replacing
from gaugebook.values.dates import now
from gaugebook.values.errors import LedgerError
from gaugebook.values.progress import Progress, no_progress


def file_stamp() -> str:
    """The local time for a file name. Windows allows no colon."""
    return now()[:19].replace(":", "").replace("T", "-")


def is_outdated(home: Path) -> bool:
    """Whether opening the ledger will upgrade it, which takes a while for a large one."""
    with suppress(LedgerError, OSError):
        if (home / LEDGER_FILE).is_file():
            with Database(home / LEDGER_FILE) as db:
                return 0 < db.version() < len(schema.MIGRATIONS)
    return False


def keep_original(db: Database, home: Path) -> None:
    """A plain copy, which the release that wrote the ledger can still open."""
    if db.file_faults():
        raise damaged(f"{db.path} cannot be upgraded, and was left as it is")
    make_folder(folder := home / BACKUP_FOLDER)
    target = folder / f"before-upgrade-{db.version()}-{file_stamp()}.sqlite"
    with (
        replacing(target) as temporary,
        plain_errors(target),
        closing(sqlite3.connect(temporary)) as copy,
    ):
        copy.execute("PRAGMA journal_mode = OFF")
        db.db.backup(copy)


def migrate(db: Database, progress: Progress = no_progress) -> None:
    with db.atomic():
        version = db.version()
        for steps in schema.MIGRATIONS[version:]:
            for statement in steps:
                db.query(statement)
        if not db.query("SELECT 1 FROM tickets LIMIT 1"):
            index.fill(db, progress)
        db.query(f"PRAGMA user_version = {len(schema.MIGRATIONS)}")
    if version:
        with suppress(LedgerError):  # It only gives back the room that the old tables took.
            db.query("VACUUM")


def read_upgraded_copy(db: Database) -> None:
    """Turn to a temporary copy that refuses changes, for a file that cannot be written."""
    with plain_errors(db.path):
        copy = sqlite3.connect("", isolation_level=None)
        copy.text_factory = db.db.text_factory
        with closing(db.db):
            db.db.backup(copy)
    db.db = copy
    migrate(db)
    db.query("PRAGMA query_only = ON")
