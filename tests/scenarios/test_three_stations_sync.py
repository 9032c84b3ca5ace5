"""The three-station state machine with each kind of remote, which also fails during a sync."""

from decimal import Decimal

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import rule, run_state_machine_as_test

from gaugebook.sync import stations
from helpers.remotes import DatabaseSite, FolderSite
from helpers.stations import EFFORT, total_of
from helpers.terminal import Transport
from helpers.three_stations import STATION_INDEX, ThreeStations


class SyncTransport(Transport):
    """Carries entries by sync, and trusts every station that is waiting."""

    site = None

    def send(self, ledger, pick):
        assert self.site.sync(ledger, thorough=self.is_thorough(pick)).error == ""

    def is_thorough(self, pick):
        """Return whether to sync thoroughly, which alone finds a loss from a full partition.

        Pick 0 must bring everything, so it is thorough.
        """
        return pick % 2 == 0

    def fetch(self, ledger, pick):
        offered = self.site.hashes()
        result = self.site.sync(ledger, thorough=self.is_thorough(pick))
        if result.waiting:
            stations.trust(ledger, [listed.signer for listed in result.waiting])
            result = self.site.sync(ledger)
        assert (result.error, result.unsent, result.waiting) == ("", 0, [])
        return offered

    def fetch_all(self, ledger):
        self.fetch(ledger, 0)

    def lose_something(self, pick):
        if pick == 11:
            self.site.empty()
        else:
            self.site.lose_changeset(pick)


class FolderTransport(SyncTransport):
    def __init__(self, folder):
        self.site = FolderSite(folder / "share")

    def lose_something(self, pick):
        if pick % 3 or not (files := self.site.files()):
            return super().lose_something(pick)
        half_copied = files[pick % len(files)]
        half_copied.write_bytes(half_copied.read_bytes()[:200])


class SyncingStations(ThreeStations):
    @rule(station=STATION_INDEX, after=st.integers(0, 1))
    def interrupt_a_sync(self, station, after):
        self.issue(station)
        with self.ledger(station) as ledger:
            result = self.transport.site.sync(ledger, self.transport.site.failing_remote(after))
        self.transport.site.recover()
        self.error = result.error

    def check_convergence(self):
        self.interrupt_a_sync(0, 0)
        assert self.error
        super().check_convergence()


@pytest.fixture(autouse=True)
def small_partitions(monkeypatch):
    monkeypatch.setattr("gaugebook.sync.remote.PARTITION_SIZE", 3)
    monkeypatch.setattr("gaugebook.sync.pull.PARTITION_SIZE", 3)


def run_machine(machine, examples):
    limits = settings(max_examples=examples, stateful_step_count=25, phases=[Phase.generate])
    run_state_machine_as_test(machine, settings=limits)


def test_three_stations_that_sync_through_a_folder():
    class FolderStations(SyncingStations):
        transport_class = FolderTransport

    run_machine(FolderStations, 4 * EFFORT)


def test_three_stations_that_sync_through_a_database(postgres):
    class DatabaseTransport(SyncTransport):
        def __init__(self, folder):
            self.site = DatabaseSite(postgres, "three")

    class DatabaseStations(SyncingStations):
        transport_class = DatabaseTransport

        def check_convergence(self):
            super().check_convergence()
            site = self.transport.site
            ((net,),) = site.sql("SELECT sum(net_volume) FROM gaugebook.totals", site.office)
            with self.ledger(0) as ledger:
                assert (net or Decimal(0)) == total_of(ledger)[0]

    run_machine(DatabaseStations, 3 * EFFORT)
