"""What this station remembers of the meeting place. If it is lost, the place is read again."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from gaugebook.ledger.database import REASONS, Database
from gaugebook.records.signing import Signature
from gaugebook.sync.remote import ChangesetKey
from gaugebook.values.errors import FileError

MEMORY_FILE = "sync.sqlite"
_VERSION = 2
_TABLES = {
    "facts": "(name TEXT PRIMARY KEY, value)",
    "shelves": "(shelf TEXT PRIMARY KEY, is_full) WITHOUT ROWID",
    # `due` counts the tries that are left to read it. `fault` says why the last one failed.
    "parcels": "(id INTEGER PRIMARY KEY, shelf, name, stamp, due, fault, prefix, key)",
    "senders": "(prefix, key, computer, PRIMARY KEY (prefix, key))",
    # The signatures that each sound parcel holds, so that none is sent twice.
    "placed": "(mark, parcel, PRIMARY KEY (mark, parcel)) WITHOUT ROWID",
    # The records that were not taken, for want of trust.
    "waiting": "(parcel, prefix, key, chain, seq, hash, at, number)",
}
_INDEXES = {
    "parcels_by_spot": "parcels (shelf, name)",
    "parcels_by_sender": "parcels (key, prefix)",
    "parcels_due": "parcels (id) WHERE due > 0",
    "parcels_at_fault": "parcels (id) WHERE fault != ''",
    "placed_by_parcel": "placed (parcel)",
    "waiting_by_parcel": "waiting (parcel)",
    "waiting_by_hash": "waiting (hash)",
    "waiting_by_signer": "waiting (prefix, key, hash)",
}
TRIES = 5


def mark(value: bytes) -> bytes:
    """Enough of a signature to tell it from any other."""
    return value[:16]


class SyncState:
    def __init__(self, home: Path) -> None:
        self.path = home / MEMORY_FILE
        try:
            self._open()
        except FileError:  # A damaged file has been removed by now.
            self._open()

    def _open(self) -> None:
        self._db: sqlite3.Connection | None = None
        with self._plainly():
            self._db = sqlite3.connect(self.path, timeout=30, isolation_level=None)
        self.query("PRAGMA synchronous = NORMAL")
        if self.query("PRAGMA user_version") != [(_VERSION,)]:
            self.forget()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._db:
            self._db.close()

    @contextmanager
    def _plainly(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.ProgrammingError:
            raise
        except (sqlite3.Error, UnicodeDecodeError) as error:
            code = (getattr(error, "sqlite_errorname", "") + "__").split("_")[1]
            if code not in REASONS:
                self.__exit__()
                self._db = None
                with suppress(OSError):
                    self.path.unlink()
            reason = REASONS.get(code, "it was damaged. The next sync makes it anew")
            raise FileError(f"Cannot use {self.path}: {reason}.") from error

    def query(self, sql: str, values: Sequence[object] = ()) -> list[Any]:
        if self._db is None:
            raise FileError(f"Cannot use {self.path}: it was damaged. The next sync makes it anew.")
        with self._plainly():
            return self._db.execute(sql, values).fetchall()

    @contextmanager
    def atomic(self) -> Iterator[None]:
        self.query("BEGIN IMMEDIATE")
        try:
            yield
            self.query("COMMIT")
        finally:
            if self._db and self._db.in_transaction:
                self.query("ROLLBACK")

    def forget(self) -> None:
        with self.atomic():
            for name, shape in _TABLES.items():
                self.query(f"DROP TABLE IF EXISTS {name}")
                self.query(f"CREATE TABLE {name} {shape}")
            for name, shape in _INDEXES.items():
                self.query(f"CREATE INDEX {name} ON {shape}")
            self.query(f"PRAGMA user_version = {_VERSION}")

    def fact(self, name: str, otherwise: Any = 0) -> Any:
        rows = self.query("SELECT value FROM facts WHERE name = ?", [name])
        return rows[0][0] if rows else otherwise

    def note(self, **facts: object) -> None:
        for name, value in facts.items():
            if self.fact(name, None) != value:
                self.query("REPLACE INTO facts VALUES (?, ?)", [name, value])

    def anchor_in(self, ledger: Database) -> None:
        """Note how far the ledger has come, since what is remembered is true of this one alone."""
        for table in ("entries", "signatures"):
            for row, digest in ledger.query(
                f"SELECT id, hash FROM {table} ORDER BY id DESC LIMIT 1"
            ):
                self.note(**{f"last of {table}": row, f"hash in {table}": digest})

    def is_anchored_in(self, ledger: Database) -> bool:
        for table in ("entries", "signatures"):
            if row := self.fact(f"last of {table}"):
                found = ledger.query(f"SELECT hash FROM {table} WHERE id = ?", [row])
                if found != [(self.fact(f"hash in {table}"),)]:
                    return False
        return True

    def add_parcel(self, spot: ChangesetKey, stamp: str) -> int:
        self.query("INSERT OR IGNORE INTO shelves VALUES (?, 0)", [spot.shelf])
        sql = "INSERT INTO parcels VALUES (NULL, ?, ?, ?, ?, '', '', '')"
        self.query(sql, [*spot, stamp, TRIES])
        return int(self.query("SELECT last_insert_rowid()")[0][0])

    def drop_parcel(self, parcel: int) -> None:
        """What it held may have to be sent again."""
        for table, column in (("placed", "parcel"), ("waiting", "parcel"), ("parcels", "id")):
            self.query(f"DELETE FROM {table} WHERE {column} = ?", [parcel])
        self.note(sent=0)

    def mark_read(
        self, parcel: int, sender: Signature, computer: str, signatures: Iterable[Signature]
    ) -> None:
        sql = "UPDATE parcels SET due = 0, fault = '', prefix = ?, key = ? WHERE id = ?"
        self.query(sql, [*sender.signer, parcel])
        self.query("REPLACE INTO senders VALUES (?, ?, ?)", [*sender.signer, computer])
        for each in signatures:
            self.query("INSERT OR IGNORE INTO placed VALUES (?, ?)", [mark(each.value), parcel])

    def is_placed(self, value: bytes) -> bool:
        return bool(self.query("SELECT 1 FROM placed WHERE mark = ? LIMIT 1", [mark(value)]))
