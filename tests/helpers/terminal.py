"""A made-up terminal for the state machine: its computers, and the ways that records travel.

Files are read here with the standard library alone, so that the product is not its own witness.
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
class Computer:
    """`had` is what its ledger has held, for as long as its station file is there to tell."""

    name: str
    home: Path
    clock_error: timedelta = timedelta()
    had: set[str] = field(default_factory=set)

    def held(self):
        return hashes_in(self.home / "ledger.sqlite")

    def at_hand(self):
        return self.held().union(*map(hashes_in, self.home.glob("backups/*.sqlite")))


def hashes_in(path):
    """The records in a ledger, a backup or an export. A ruined or missing file has none."""
    data = path.read_bytes() if path.is_file() else b""
    _, found, packed = data.partition(b'{"format":"gaugebook-exchange"')
    if found:
        lines = map(json.loads, gzip.decompress(packed.partition(b"\n")[2]).splitlines())
        return {line["hash"] for line in lines if "hash" in line}
    if not data.startswith(b"SQLite"):
        return set()
    with closing(sqlite3.connect(path)) as db:
        return {digest for (digest,) in db.execute("SELECT hash FROM entries")}


class Road:
    """How records get from one station to another. A new way of exchanging them is a subclass."""

    def __init__(self, folder):
        self.folder = folder

    def send(self, ledger, pick):
        """Offer the station's records. `pick` is any whole number, for a choice among ways."""
        raise NotImplementedError

    def fetch(self, ledger, pick):
        """Take some of what is offered. Returns the hashes that the ledger must then hold."""
        raise NotImplementedError

    def fetch_all(self, ledger):
        raise NotImplementedError

    def mishap(self, pick):
        """Lose something on the way. What is sent afterwards must still arrive."""
        raise NotImplementedError


class UsbStick(Road):
    """Exchange files, whole or of own records, imported in any order and any number of times."""

    def __init__(self, folder):
        super().__init__(folder)
        self.files, self.written = [], 0

    def send(self, ledger, pick):
        self.written += 1
        self.files.insert(0, path := self.folder / f"{self.written}.gaugebook")
        exchange.export(ledger, path, own=pick % 3 == 2)

    def fetch(self, ledger, pick):
        if not self.files:
            return set()
        exchange.import_file(ledger, path := self.files[pick % len(self.files)])
        return hashes_in(path)

    def fetch_all(self, ledger):
        for path in self.files:
            exchange.import_file(ledger, path)

    def mishap(self, pick):
        if self.files:
            self.files.pop(pick % len(self.files)).unlink()
