"""A folder remote and a database remote for the tests, with ways to inspect and break them."""

import gzip
import json
import shutil
from contextlib import closing
from itertools import count

from gaugebook.ledger.sign_pending import own_signer
from gaugebook.sync import stations
from gaugebook.sync.folder import FolderRemote
from gaugebook.sync.postgres import PostgresAddress, PostgresRemote
from gaugebook.sync.postgres_setup import prepare
from gaugebook.sync.run import sync
from helpers.database_server import OWNER, PASSWORD


def hashes_of(changeset):
    """Return the hashes of a changeset's entries, or none if it is damaged.

    It uses only the standard library, so that the product is not checked against itself.
    """
    try:
        entries = json.loads(gzip.decompress(changeset.partition(b"\n")[2]))["entries"]
    except Exception:
        return set()
    return {entry["hash"] for entry in entries}


class SiteHarness:
    """One site's remote, as a test drives it. Each subclass supplies one kind of storage."""

    def sync(self, ledger, remote=None, thorough=False):
        with closing(remote or self.open()) as opened:
            return sync(ledger, opened, "the remote", thorough)

    def join(self, *ledgers):
        """Make the stations trust each other, and sync until they all have the same entries."""
        signers = [own_signer(ledger) for ledger in ledgers]
        for ledger, own in zip(ledgers, signers, strict=True):
            stations.trust(ledger, [signer for signer in signers if signer != own])
        for ledger in (*ledgers, *ledgers):
            assert self.sync(ledger).error == ""

    def hashes(self):
        """Return the hash of every entry on the remote."""
        return set().union(*map(hashes_of, self.contents()))

    def failing_remote(self, after):
        """Return a remote that breaks in the middle of a sync, after this many reads and adds."""
        remote = self.open()
        calls = count()

        def fail_on_cue(method):
            def call(*args):
                if next(calls) == after:
                    self.break_remote()
                return method(*args)

            return call

        for name in ("read", "add"):
            setattr(remote, name, fail_on_cue(getattr(remote, name)))
        return remote


class FolderSite(SiteHarness):
    """A site that syncs through a folder."""

    def __init__(self, path):
        self.path = path

    def open(self):
        return FolderRemote(self.path)

    def files(self):
        return sorted(self.path.glob("*/*/*.parcel"))

    def contents(self):
        return [path.read_bytes() for path in self.files()]

    def lose_changeset(self, pick):
        if files := self.files():
            files[pick % len(files)].unlink()

    def empty(self):
        shutil.rmtree(self.path, ignore_errors=True)

    break_remote = empty

    def recover(self):
        """Do nothing, because the next sync creates the folder again."""


class DatabaseSite(SiteHarness):
    """A new site in the tests' PostgreSQL server, with its three logins."""

    def __init__(self, server, database=None):
        self.server = server
        self.site = server.new_name()
        self.database = database or self.site
        owner = PostgresAddress(OWNER, "127.0.0.1", server.port, self.database)
        self.station, self.office, self.head_office = prepare(owner, PASSWORD, self.site)
        self.url = server.url(self.station.name, self.database)

    def open(self):
        address = PostgresAddress(self.station.name, "127.0.0.1", self.server.port, self.database)
        return PostgresRemote(address, self.station.password)

    def sql(self, statement, login=None):
        credentials = (login.name, login.password) if login else ()
        return self.server.sql(statement, self.database, *credentials)

    def contents(self):
        return [data for (data,) in self.sql("SELECT data FROM gaugebook.parcels", self.station)]

    def lose_changeset(self, pick):
        site_rows = f"SELECT id FROM gaugebook.parcels WHERE site = '{self.site}' ORDER BY id"
        self.sql(f"DELETE FROM gaugebook.parcels WHERE id IN ({site_rows} OFFSET {pick} LIMIT 1)")

    def empty(self):
        self.sql("TRUNCATE gaugebook.parcels, gaugebook.shelves CASCADE")

    def break_remote(self):
        self.server.kill()

    def recover(self):
        if self.server.process.poll() is not None:
            self.server.start()
