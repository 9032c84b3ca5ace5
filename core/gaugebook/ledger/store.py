"""The connection to the ledger: opening, migrating, and appending in a transaction."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

import msgspec

from gaugebook.files.disk import make_folder, replacing
from gaugebook.ledger import schema
from gaugebook.ledger.schema import ENTRY_COLUMNS, INDEX_COLUMNS
from gaugebook.ledger.station import STATION_FILE, Station, new_station, read_station, save_station
from gaugebook.records.entries import TICKET, Entry, digest
from gaugebook.values.dates import now
from gaugebook.values.errors import GaugebookError, LedgerError
from gaugebook.values.progress import Progress, quiet

LEDGER_FILE, BACKUP_FOLDER = "ledger.sqlite", "backups"
_DAMAGED = "it is damaged. It was left as it is: restore a backup (File > Restore a backup)"
_REASONS = {
    "FULL": "the disk is full. Nothing was stored",
    "READONLY": "it or its folder is read-only. Nothing was stored",
    "CANTOPEN": "it cannot be opened, or its folder is read-only",
    "BUSY": "another program is keeping it busy. Try again",
    "IOERR": "the disk failed or is full. Nothing was stored",
    "CORRUPT": _DAMAGED,
    "NOTADB": _DAMAGED,
}


@contextmanager
def plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        code = (getattr(error, "sqlite_errorname", "") + "__").split("_")[1]
        reason = _REASONS.get(code, error)
        raise LedgerError(f"Cannot use {path}: {reason}.", reason == _DAMAGED) from error


def version_of(db: sqlite3.Connection, path: Path) -> int:
    """The schema version, which is 0 for an empty file. A foreign or newer file is refused."""
    version, application, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if (tables or version) and (application != schema.APPLICATION_ID or version < 1):
        raise LedgerError(f"{path} is not a Gaugebook ledger. It was left as it is.")
    if version > len(schema.MIGRATIONS):
        raise LedgerError(
            f"{path} has schema version {version}, and this Gaugebook knows up to "
            f"{len(schema.MIGRATIONS)}. It was left as it is: install the newer Gaugebook."
        )
    return int(version)


def copy_database(source: sqlite3.Connection, target: Path, progress: Progress = quiet) -> None:
    """A consistent copy through SQLite's backup API, checked before it takes the name."""
    with replacing(target) as temporary, closing(sqlite3.connect(temporary)) as copy:
        with plain_errors(target):
            copy.execute("PRAGMA journal_mode = OFF")
            source.backup(copy, pages=2048, progress=lambda _, left, n: progress(n - left, n))
        try:
            sound = copy.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok"
        except sqlite3.DatabaseError:
            sound = False
        if not sound:
            raise LedgerError(f"Cannot copy the ledger: {_DAMAGED}.", damaged=True)


def file_stamp() -> str:
    """The local time for a file name. Windows allows no colon."""
    return now()[:19].replace(":", "").replace("T", "-")


class Ledger:
    """One thread's connection. The rollback journal keeps the ledger a single file."""

    def __init__(self, home: Path, path: Path | None = None) -> None:
        make_folder(home)
        self.home, self.path = home, path or home / LEDGER_FILE
        self._station: Station | None = None
        self._heads: dict[str, tuple[int, str]] = {}
        with plain_errors(self.path):
            self.db = sqlite3.connect(self.path, timeout=30, isolation_level=None)
            try:
                self.db.text_factory = lambda data: data.decode("utf-8", "replace")
                version = version_of(self.db, self.path)
                self.db.execute("PRAGMA synchronous = EXTRA")
                # Large enough for the index that a search scans.
                self.db.execute("PRAGMA cache_size = -24000")
                if version < len(schema.MIGRATIONS):
                    self._migrate(version)
            except BaseException:
                self.db.close()
                raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    def _migrate(self, version: int) -> None:
        if version:
            make_folder(folder := self.home / BACKUP_FOLDER)
            copy_database(self.db, folder / f"before-upgrade-{version}-{file_stamp()}.sqlite")
        with self._locked():
            # Another process may have got there first.
            for steps in schema.MIGRATIONS[version_of(self.db, self.path) :]:
                for statement in steps:
                    self.db.execute(statement)
            self.db.execute(f"PRAGMA user_version = {len(schema.MIGRATIONS)}")

    def refuse_own_file(self, path: Path) -> None:
        """Stop an export or a copy from landing on the ledger or the station file."""
        if path.resolve() in (self.path.resolve(), (self.home / STATION_FILE).resolve()):
            raise LedgerError(f"{path} is one of the ledger's own files: choose another name.")

    def query(self, sql: str, values: Sequence[object] = ()) -> list[Any]:
        with plain_errors(self.path):
            return self.db.execute(sql, values).fetchall()

    def entries(self, where: str, values: Sequence[object] = ()) -> list[Entry]:
        rows = self.query(f"SELECT {ENTRY_COLUMNS} FROM entries WHERE {where}", values)
        return [Entry(*row) for row in rows]

    def walk(self) -> Iterator[Entry]:
        """Every entry in chain order, read in short bursts that keep no writer waiting."""
        after: tuple[str, int] = ("", 0)
        while some := self.entries("(chain, seq) > (?, ?) ORDER BY chain, seq LIMIT 500", after):
            yield from some
            after = (some[-1].chain, some[-1].seq)

    def size(self) -> int:
        """The number of entries. It changes exactly when the ledger does."""
        return int(self.query("SELECT coalesce(max(id), 0) FROM entries")[0][0])

    def head(self, chain: str) -> tuple[int, str]:
        sql = "SELECT seq, hash FROM entries WHERE chain = ? ORDER BY seq DESC LIMIT 1"
        return next(iter(self.query(sql, [chain])), (0, ""))

    def last_serial(self, prefix: str) -> int:
        return int(
            self.query("SELECT max(serial) FROM tickets WHERE prefix = ?", [prefix])[0][0] or 0
        )

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with plain_errors(self.path):
            self.db.execute("BEGIN IMMEDIATE")
            try:
                yield
                self.db.execute("COMMIT")
            finally:
                if self.db.in_transaction:
                    self.db.execute("ROLLBACK")

    @contextmanager
    def transaction(self) -> Iterator[Station]:
        """All or nothing. The ledger's write lock also guards the station file."""
        self._heads = {}
        with self._locked():
            known = read_station(self.home)
            station = self._station = known or new_station()
            behind = self.head(station.chain)[0] < station.heads.get(station.chain, (0, ""))[0]
            if behind:
                station.start_chain()
            if behind or not known:
                save_station(self.home, station)
            try:
                yield station
            finally:
                self._station = None
        if self._heads:
            # The entries are safe by now, so a failure here must not look like their loss.
            with suppress(GaugebookError), self._locked():
                self._note_progress(read_station(self.home) or station, station.prefix)

    def _note_progress(self, station: Station, prefix: str) -> None:
        station.serials[prefix] = max(station.serials.get(prefix, 0), self.last_serial(prefix))
        for chain, head in self._heads.items():
            if head[0] > station.heads.get(chain, (0, ""))[0]:
                station.heads[chain] = head
        save_station(self.home, station)

    def append(self, kind: str, key: str, value: object, at: str = "") -> Entry:
        """Add the next link to this station's chain. Call it inside a transaction."""
        assert self._station is not None
        seq, previous = self.head(self._station.chain)
        body = msgspec.json.encode(value).decode()
        fields = (self._station.chain, seq + 1, kind, key, at or now(), body, previous)
        entry = Entry(*fields, digest(*fields))
        self.insert(entry)
        return entry

    def insert(self, entry: Entry) -> None:
        row = schema.index_row(entry) if entry.kind == TICKET else None
        sql = f"INSERT INTO entries ({ENTRY_COLUMNS}) VALUES (?{', ?' * 7})"
        self.db.execute(sql, msgspec.structs.astuple(entry))
        if row:
            self.db.execute(f"INSERT INTO tickets ({INDEX_COLUMNS}) VALUES (?{', ?' * 11})", row)
        self._heads[entry.chain] = max(
            self._heads.get(entry.chain, (0, "")), (entry.seq, entry.hash)
        )
