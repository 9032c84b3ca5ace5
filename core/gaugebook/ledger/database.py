"""One writer at a time in a data folder.

The lock is a file of its own, so that it holds while the ledger is damaged or being rebuilt.

Reading a ledger's file, with SQLite's errors put in plain words.
"""

import errno
import os
import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, Self

from gaugebook.ledger import schema
from gaugebook.records.entries import LedgerEntry
from gaugebook.storage.locks import try_lock, unlock
from gaugebook.values.errors import LedgerError

LOCK_FILE = "ledger.lock"
_holders: set[tuple[int, Path]] = set()


@contextmanager
def sole_writer(home: Path) -> Iterator[None]:
    """Wait for any other writer. A thread that holds the lock may take it again."""
    holder = (threading.get_ident(), home)
    if holder in _holders:
        yield
        return
    try:
        handle = os.open(home / LOCK_FILE, os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise _refusal(home, "FULL" if error.errno == errno.ENOSPC else "READONLY") from error
    try:
        give_up = time.monotonic() + PATIENCE_S
        while not try_lock(handle):
            if time.monotonic() > give_up:
                raise _refusal(home, "BUSY")
            time.sleep(0.005)
        _holders.add(holder)
        yield
    finally:
        _holders.discard(holder)
        unlock(handle)
        os.close(handle)


def _refusal(home: Path, code: str) -> LedgerError:
    return LedgerError(f"Cannot use {home / LEDGER_FILE}: {REASONS[code]}.")


LEDGER_FILE, BACKUP_FOLDER = "ledger.sqlite", "backups"
PATIENCE_S = 30
MEND = "restore a backup (File > Restore a backup, or gaugebook tickets restore)"
REASONS = {
    "FULL": "the disk is full. Nothing was stored",
    "READONLY": "it or its folder is read-only. Nothing was stored",
    "CANTOPEN": "it cannot be opened, or its folder is read-only",
    "PERM": "permission is denied",
    "BUSY": "another program is keeping it busy. Try again",
    "LOCKED": "another program is keeping it busy. Try again",
    "IOERR": "the disk failed or is full. Nothing was stored",
}


class Link(NamedTuple):
    """An entry's identity."""

    chain: str
    seq: int
    hash: str


def link_of(entry: LedgerEntry) -> Link:
    return Link(entry.chain, entry.seq, entry.hash)


def damaged(what: str) -> LedgerError:
    return LedgerError(f"The ledger is damaged: {what}. To mend it, {MEND}.", damaged=True)


def altered(entry: LedgerEntry) -> LedgerError:
    return damaged(f"the record of {entry.name} was altered")


@contextmanager
def plain_errors(path: Path) -> Iterator[None]:
    """Damage takes any shape, so every error that has no other known cause is taken for it."""
    try:
        yield
    except sqlite3.ProgrammingError:
        raise
    except (sqlite3.Error, UnicodeDecodeError, MemoryError) as error:
        code = (getattr(error, "sqlite_errorname", "") + "__").split("_")[1]
        reason = REASONS.get(code, f"it is damaged, and was left as it is. To mend it, {MEND}")
        raise LedgerError(f"Cannot use {path}: {reason}.", code not in REASONS) from error


def newer_format(path: Path, version: int, known: int) -> LedgerError:
    return LedgerError(
        f"{path} has format version {version}, and this Gaugebook knows up to {known}. "
        "It was left as it is: install the newer Gaugebook."
    )


class Database:
    """One thread's connection. The rollback journal keeps the ledger a single file."""

    def __init__(self, path: Path, read_only: bool = False) -> None:
        self.path = path
        # Not by URI, which has no portable way to name a Windows network share.
        with plain_errors(path):
            self.db = sqlite3.connect(path, timeout=PATIENCE_S, isolation_level=None)
            self.db.text_factory = lambda data: data.decode("utf-8", "replace")
            # Without it SQLite will add a record to a damaged page, and report success.
            self.db.execute("PRAGMA cell_size_check = ON")
            if read_only:
                self.db.execute("PRAGMA query_only = ON")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    def query(self, sql: str, values: Sequence[object] = ()) -> list[Any]:
        with plain_errors(self.path):
            return self.db.execute(sql, values).fetchall()

    @contextmanager
    def atomic(self, begin: str = "BEGIN IMMEDIATE") -> Iterator[None]:
        with plain_errors(self.path):
            self.db.execute(begin)
            try:
                yield
                self.db.execute("COMMIT")
            finally:
                if self.db.in_transaction:
                    self.db.execute("ROLLBACK")

    def version(self) -> int:
        """The schema version, which is 0 for an empty file. A foreign or newer file is refused."""
        ((version, application, tables),) = self.query(
            "SELECT *, (SELECT count(*) FROM sqlite_master)"
            " FROM pragma_user_version, pragma_application_id"
        )
        if (tables or version) and (application != schema.APPLICATION_ID or version < 1):
            raise damaged(f"{self.path} is not a Gaugebook ledger, and was left as it is")
        if version > len(schema.MIGRATIONS):
            raise newer_format(self.path, version, len(schema.MIGRATIONS))
        if version and not tables:
            raise damaged(f"{self.path} is a backup that was put in the ledger's place")
        return int(version)

    def file_faults(self, table: str = "") -> list[str]:
        """What SQLite finds wrong with the file, or with one table and its indexes."""
        found = self.query(f"PRAGMA integrity_check({table or 5})")
        return [" ".join(str(line).split()) for (line,) in found if line != "ok"]

    def entries(self, where: str, values: Sequence[object] = ()) -> list[LedgerEntry]:
        rows = self.query(f"SELECT {schema.ENTRY_VALUES} FROM entries WHERE {where}", values)
        return [LedgerEntry(*row) for row in rows]

    def sound_entries(self, where: str, values: Sequence[object] = ()) -> list[LedgerEntry]:
        """Entries to act on. One that no longer matches its hash is refused."""
        found = self.entries(where, values)
        for entry in found:
            if not entry.intact:
                raise altered(entry)
        return found

    def walk(self, last: int | None = None) -> Iterator[LedgerEntry]:
        """Every entry up to a `size`, as stored, in short bursts that keep no writer waiting."""
        last = self.size() if last is None else last
        ((count,),) = self.query("SELECT count(*) FROM entries WHERE +id <= ?", [last])
        sql = f"SELECT id, {schema.ENTRY_VALUES} FROM entries WHERE id > ? AND id <= ?"
        after = 0
        while count >= 0 and (rows := self.query(f"{sql} ORDER BY id LIMIT 500", [after, last])):
            yield from (LedgerEntry(*row[1:]) for row in rows)
            after, count = rows[-1][0], count - len(rows)
        if count:
            raise damaged("some of its records cannot be reached")

    def size(self) -> int:
        """The number of entries."""
        return int(self.query("SELECT coalesce(max(id), 0) FROM entries")[0][0])

    def revision(self) -> tuple[int, int]:
        """It changes whenever the ledger does, through any connection."""
        return self.size(), self.query("PRAGMA data_version")[0][0]

    def holds(self, link: Link) -> bool:
        sql = "SELECT 1 FROM entries WHERE chain = ? AND seq = ? AND hash = ?"
        return bool(self.query(sql, link))

    def last_links(self) -> list[Link]:
        """The entries that none follows. With no link missing, they vouch for all the rest."""
        rows = self.query(
            "SELECT chain, seq, hash FROM entries e WHERE NOT EXISTS (SELECT 1 FROM entries"
            " WHERE chain = e.chain AND seq = e.seq + 1 AND previous = e.hash)"
        )
        return self.links(rows)

    def links(self, rows: list[Any]) -> list[Link]:
        if any(tuple(map(type, row)) != (str, int, str) for row in rows):
            raise damaged("its index of records cannot be read")
        return [Link(*row) for row in rows]
