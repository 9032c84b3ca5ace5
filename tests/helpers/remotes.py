"""The two meeting places, as the tests use and misuse them."""

import gzip
import json
import shutil
from contextlib import closing
from itertools import count

from gaugebook.ledger.sign_pending import own_signer
from gaugebook.sync import stations
from gaugebook.sync.folder import Folder
from gaugebook.sync.postgres import Postgres, Server
from gaugebook.sync.postgres_setup import prepare
from gaugebook.sync.run import sync
from helpers.database_server import OWNER, PASSWORD


def hashes_of(parcel):
    """Read with the standard library alone. A damaged parcel has none."""
    try:
        entries = json.loads(gzip.decompress(parcel.partition(b"\n")[2]))["entries"]
    except Exception:
        return set()
    return {entry["hash"] for entry in entries}


class Meeting:
    def sync(self, ledger, place=None, thorough=False):
        with closing(place or self.open()) as opened:
            return sync(ledger, opened, "the place", thorough)

    def join(self, *ledgers):
        """They all trust each other, and have all that any has."""
        signers = [own_signer(ledger) for ledger in ledgers]
        for ledger, own in zip(ledgers, signers, strict=True):
            stations.trust(ledger, [signer for signer in signers if signer != own])
        for ledger in (*ledgers, *ledgers):
            assert self.sync(ledger).error == ""

    def hashes(self):
        return set().union(*map(hashes_of, self.contents()))

    def failing(self, after):
        """A place that meets its disaster in the middle of a round."""
        place, calls = self.open(), count()

        def doomed(method):
            def call(*args):
                if next(calls) == after:
                    self.disaster()
                return method(*args)

            return call

        for name in ("read", "add"):
            setattr(place, name, doomed(getattr(place, name)))
        return place


class InFolder(Meeting):
    def __init__(self, path):
        self.path = path

    def open(self):
        return Folder(self.path)

    def files(self):
        return sorted(self.path.glob("*/*/*.parcel"))

    def contents(self):
        return [path.read_bytes() for path in self.files()]

    def lose(self, pick):
        if files := self.files():
            files[pick % len(files)].unlink()

    def empty(self):
        shutil.rmtree(self.path, ignore_errors=True)

    disaster = empty

    def recover(self):
        """The stations make it anew."""


class InDatabase(Meeting):
    def __init__(self, server, database=None):
        self.server, self.site = server, server.new_name()
        self.database = database or self.site
        owner = Server(OWNER, "127.0.0.1", server.port, self.database)
        self.station, self.office, self.head_office = prepare(owner, PASSWORD, self.site)
        self.url = server.url(self.station.name, self.database)

    def open(self):
        address = Server(self.station.name, "127.0.0.1", self.server.port, self.database)
        return Postgres(address, self.station.password)

    def sql(self, statement, login=None):
        who = (login.name, login.password) if login else ()
        return self.server.sql(statement, self.database, *who)

    def contents(self):
        return [data for (data,) in self.sql("SELECT data FROM gaugebook.parcels", self.station)]

    def lose(self, pick):
        ours = f"SELECT id FROM gaugebook.parcels WHERE site = '{self.site}' ORDER BY id"
        self.sql(f"DELETE FROM gaugebook.parcels WHERE id IN ({ours} OFFSET {pick} LIMIT 1)")

    def empty(self):
        self.sql("TRUNCATE gaugebook.parcels, gaugebook.shelves CASCADE")

    def disaster(self):
        self.server.kill()

    def recover(self):
        if self.server.process.poll() is not None:
            self.server.start()
