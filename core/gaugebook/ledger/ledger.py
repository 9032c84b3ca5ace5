"""A station's ledger: opening it, and appending to it in a transaction."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from gaugebook.ledger import index, migrate, schema, signatures
from gaugebook.ledger.database import (
    BACKUP_FOLDER,
    LEDGER_FILE,
    LOCK_FILE,
    REASONS,
    Database,
    Link,
    link_of,
    sole_writer,
)
from gaugebook.ledger.station import (
    KEY_FILE,
    STATION_FILE,
    TRUST_FILE,
    Station,
    from_identity,
    new_station,
    read_station,
    save_station,
    this_computer,
)
from gaugebook.records.entries import LedgerEntry, digest
from gaugebook.records.signing import MADE, Key
from gaugebook.storage.disk import make_folder
from gaugebook.values.dates import now
from gaugebook.values.errors import GaugebookError, LedgerError
from gaugebook.values.progress import Progress, no_progress


class Ledger(Database):
    """`progress` reports on an upgrade of the file, if it needs one."""

    def __init__(self, home: Path, progress: Progress = no_progress) -> None:
        make_folder(home)
        super().__init__(home / LEDGER_FILE)
        self.home = home
        self._station: Station | None = None
        self._key: Key | None = None
        self._key_sought = False
        self._heads: dict[str, tuple[int, str]] = {}
        try:
            version = self.version()
            self.query("PRAGMA synchronous = EXTRA")
            # Large enough for the index that a search scans.
            self.query("PRAGMA cache_size = -24000")
            if version < len(schema.MIGRATIONS):
                self._upgrade(progress)
        except BaseException:
            self.close()
            raise
        self._file = self._file_id()

    def _upgrade(self, progress: Progress) -> None:
        try:
            with sole_writer(self.home):
                # Another process may have got there first.
                if (version := self.version()) < len(schema.MIGRATIONS):
                    if version:
                        migrate.keep_original(self, self.home)
                    migrate.migrate(self, progress)
        except GaugebookError as error:
            read_only = REASONS["READONLY"] in str(error)
            if not read_only or not self.version():
                raise
            migrate.read_upgraded_copy(self)

    def _file_id(self) -> int | None:
        try:
            return self.path.stat().st_ino
        except OSError:
            return None

    @property
    def displaced(self) -> bool:
        """Whether the file was deleted or swapped under this connection, as Linux allows."""
        return self._file_id() != self._file

    def refuse_own_file(self, path: Path) -> None:
        """Stop an export or a copy from landing on a file that the station needs."""
        names = (LEDGER_FILE, STATION_FILE, KEY_FILE, TRUST_FILE, LOCK_FILE, "settings.json")
        if path.resolve() in [(self.home / name).resolve() for name in names]:
            raise LedgerError(f"{path} is one of the ledger's own files: choose another name.")

    def last_serial(self, prefix: str) -> int:
        sql = "SELECT CAST(max(serial) AS INTEGER) FROM tickets WHERE prefix = ?"
        return int(self.query(sql, [prefix])[0][0] or 0)

    def station(self) -> Station:
        """This station, which is first set up if it is new, lost or on another computer."""
        station = read_station(self.home)
        if station and station.computer == this_computer():
            return station
        with self.transaction() as station:
            return station

    @contextmanager
    def transaction(self) -> Iterator[Station]:
        """All or nothing. Changes to the station are saved with it."""
        with sole_writer(self.home):
            if self.displaced:
                raise LedgerError(f"{self.path} was deleted or replaced. Nothing was stored.")
            self._heads, self._key_sought = {}, False
            with self.atomic():
                station = self._station = self._settled_station()
                before = station.identity()
                try:
                    yield station
                finally:
                    self._station = None
                identity = station.identity()
                if self.query("SELECT identity FROM station") != [(identity,)]:
                    self.query("REPLACE INTO station VALUES (1, ?)", [identity])
                if identity != before:
                    save_station(self.home, station)
            if self._heads:
                # The entries are safe by now, so a failure here must not look like their loss.
                # The warnings say that the count is behind, and `catch_up` mends it.
                with suppress(GaugebookError):
                    self._note_progress(station)

    def _settled_station(self) -> Station:
        saved = read_station(self.home)
        station = saved or self._remembered_station()
        chain, here = station.chain, this_computer()
        station.settle_on(here)
        head = station.heads.get(station.chain)
        if head and not self.holds(Link(station.chain, *head)):
            station.start_chain()
        if not saved or station.chain != chain:
            save_station(self.home, station)
        return station

    def _remembered_station(self) -> Station:
        for (identity,) in self.query("SELECT CAST(identity AS BLOB) FROM station"):
            if station := from_identity(identity or b""):
                return station
        used_before = self.size() > 0 or any((self.home / BACKUP_FOLDER).glob("*.sqlite"))
        return new_station(forgotten=used_before)

    def count_is_behind(self) -> bool:
        station = read_station(self.home)
        if station is None or station.computer != this_computer():
            return False
        return station.serials.get(station.prefix, 0) < self.last_serial(station.prefix)

    def catch_up(self) -> None:
        """Bring the station's file level with the ledger, after it could not be written."""
        with sole_writer(self.home):
            if station := read_station(self.home):
                last = self._last_link(station.chain)
                self._heads = {last.chain: (last.seq, last.hash)}
                self._note_progress(station)

    def _last_link(self, chain: str) -> Link:
        sql = "SELECT chain, seq, hash FROM entries WHERE chain = ? ORDER BY seq DESC LIMIT 1"
        return next(iter(self.links(self.query(sql, [chain]))), Link(chain, 0, ""))

    def _note_progress(self, station: Station) -> None:
        prefix = station.prefix
        station.serials[prefix] = max(station.serials.get(prefix, 0), self.last_serial(prefix))
        for chain, head in self._heads.items():
            if head[0] > station.heads.get(chain, (0, ""))[0]:
                station.heads[chain] = head
        save_station(self.home, station)

    def append(self, kind: str, key: str, value: object, at: str = "") -> LedgerEntry:
        """Add the next link to this station's chain. Call it inside a transaction."""
        assert self._station is not None
        chain = self._station.chain
        last = self._last_link(chain)
        body = msgspec.json.encode(value).decode()
        fields = (chain, last.seq + 1, kind, key, at or now(), body, last.hash)
        entry = LedgerEntry(*fields, digest(*fields))
        self._add(entry)
        if own := self.key():
            signatures.add(self, entry, own.sign(self._station.prefix, MADE, entry.hash))
        else:
            self.query("INSERT INTO unsigned VALUES (NULL, ?, ?, ?)", link_of(entry))
        return entry

    def key(self) -> Key | None:
        """The station's key, if it can be had just now. Call it inside a transaction."""
        from gaugebook.ledger.station import own_key  # The window starts without it.

        if not self._key_sought:
            self._key, self._key_sought = own_key(self.home), True
        return self._key

    def insert(self, entry: LedgerEntry) -> None:
        """Add an entry from a file. Call it inside a transaction."""
        assert self._station is not None
        if entry.chain == self._station.chain:  # A copy of this folder may be writing to it.
            self._station.start_chain()
        self._add(entry)

    def _add(self, entry: LedgerEntry) -> None:
        index.add(self, entry)
        head = self._heads.get(entry.chain, (0, ""))
        self._heads[entry.chain] = max(head, (entry.seq, entry.hash))
