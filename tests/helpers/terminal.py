"""The computers of a simulated terminal, and the ways that entries travel between them.

Files are read with only the standard library, so that the product is not checked against itself.
"""

import gzip
import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

from gaugebook.backup import exchange


@dataclass
class SimulatedComputer:
    """One computer and its data folder.

    `ever_held` has the hashes of all that its ledger has held since its station file was last lost.
    """

    name: str
    home: Path
    clock_error: timedelta = timedelta()
    ever_held: set[str] = field(default_factory=set)

    def ledger_hashes(self):
        return hashes_in(self.home / "ledger.sqlite")

    def recoverable_hashes(self):
        """Return the hashes of the entries in its ledger or in any of its backups."""
        return self.ledger_hashes().union(*map(hashes_in, self.home.glob("backups/*.sqlite")))


def hashes_in(path):
    """Return the entries' hashes in a ledger, backup or export, or none if it is junk or gone."""
    data = path.read_bytes() if path.is_file() else b""
    _, header, packed = data.partition(b'{"format":"gaugebook-exchange"')
    if header:
        lines = map(json.loads, gzip.decompress(packed.partition(b"\n")[2]).splitlines())
        return {line["hash"] for line in lines if "hash" in line}
    if not data.startswith(b"SQLite"):
        return set()
    with closing(sqlite3.connect(path)) as db:
        return {entry_hash for (entry_hash,) in db.execute("SELECT hash FROM entries")}


class Transport:
    """How entries get from one station to another. Each way of exchanging them is a subclass."""

    def __init__(self, folder):
        self.folder = folder

    def send(self, ledger, pick):
        """Offer the station's entries. `pick` is any integer, and chooses among the variants."""
        raise NotImplementedError

    def fetch(self, ledger, pick):
        """Take some of what is offered, and return the hashes that the ledger must then have."""
        raise NotImplementedError

    def fetch_all(self, ledger):
        raise NotImplementedError

    def lose_something(self, pick):
        """Lose something in transit. What is sent afterwards must still arrive."""
        raise NotImplementedError


class UsbStick(Transport):
    """Full and own-entries exports, imported in any order and any number of times."""

    def __init__(self, folder):
        super().__init__(folder)
        self.files = []
        self.written = 0

    def send(self, ledger, pick):
        self.written += 1
        path = self.folder / f"{self.written}.gaugebook"
        self.files.insert(0, path)
        exchange.export(ledger, path, own_only=pick % 3 == 2)

    def fetch(self, ledger, pick):
        if not self.files:
            return set()
        path = self.files[pick % len(self.files)]
        exchange.import_file(ledger, path)
        return hashes_in(path)

    def fetch_all(self, ledger):
        for path in self.files:
            exchange.import_file(ledger, path)

    def lose_something(self, pick):
        if self.files:
            self.files.pop(pick % len(self.files)).unlink()
