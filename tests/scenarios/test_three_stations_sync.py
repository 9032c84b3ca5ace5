"""The three stations again, through each meeting place, which fails them in mid-sync."""

from decimal import Decimal

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import rule, run_state_machine_as_test

from gaugebook.sync import pull, remote, stations
from helpers.remotes import InDatabase, InFolder
from helpers.stations import EFFORT, total_of
from helpers.terminal import Road
from helpers.three_stations import WHO, ThreeStations


class BySync(Road):
    """Its users trust whoever waits."""

    meeting = None

    def send(self, ledger, pick):
        assert self.meeting.sync(ledger, thorough=self.is_thorough(pick)).error == ""

    def is_thorough(self, pick):
        """Only that finds a loss from a full shelf. Pick 0 is the one that must bring all."""
        return pick % 2 == 0

    def fetch(self, ledger, pick):
        offered = self.meeting.hashes()
        outcome = self.meeting.sync(ledger, thorough=self.is_thorough(pick))
        if outcome.waiting:
            stations.trust(ledger, [each.signer for each in outcome.waiting])
            outcome = self.meeting.sync(ledger)
        assert (outcome.error, outcome.unsent, outcome.waiting) == ("", 0, [])
        return offered

    def fetch_all(self, ledger):
        self.fetch(ledger, 0)

    def mishap(self, pick):
        if pick == 11:
            self.meeting.empty()
        else:
            self.meeting.lose(pick)


class ByFolder(BySync):
    def __init__(self, folder):
        self.meeting = InFolder(folder / "share")

    def mishap(self, pick):
        if pick % 3 or not (files := self.meeting.files()):
            return super().mishap(pick)
        half_copied = files[pick % len(files)]
        half_copied.write_bytes(half_copied.read_bytes()[:200])


class Syncing(ThreeStations):
    @rule(who=WHO, after=st.integers(0, 1))
    def be_cut_off(self, who, after):
        self.issue(who)
        with self.ledger(who) as ledger:
            outcome = self.road.meeting.sync(ledger, self.road.meeting.failing(after))
        self.road.meeting.recover()
        self.error = outcome.error

    def come_together(self):
        self.be_cut_off(0, 0)
        assert self.error
        super().come_together()


@pytest.fixture(autouse=True)
def short_shelves(monkeypatch):
    for module in (remote, pull):
        monkeypatch.setattr(module, "SHELF_SIZE", 3)


def explore(machine, examples):
    limits = settings(max_examples=examples, stateful_step_count=25, phases=[Phase.generate])
    run_state_machine_as_test(machine, settings=limits)


def test_three_stations_that_meet_in_a_folder():
    explore(type("InAFolder", (Syncing,), {"road_kind": ByFolder}), 4 * EFFORT)


def test_three_stations_that_meet_in_a_database(postgres):
    class ByDatabase(BySync):
        def __init__(self, folder):
            self.meeting = InDatabase(postgres, "three")

    class InADatabase(Syncing):
        road_kind = ByDatabase

        def come_together(self):
            super().come_together()
            meeting = self.road.meeting
            ((net,),) = meeting.sql("SELECT sum(net_volume) FROM gaugebook.totals", meeting.office)
            with self.ledger(0) as ledger:
                assert (net or Decimal(0)) == total_of(ledger)[0]

    explore(InADatabase, 3 * EFFORT)
