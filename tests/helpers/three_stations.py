"""A Hypothesis state machine of three stations that work normally and suffer accidents.

A subclass names the `Transport` that carries entries between them, and may add rules of its own.
"""

import os
import random
import shutil
import tempfile
from collections import Counter
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule
from msgspec.structs import replace

from gaugebook.backup import backup
from gaugebook.backup.restore import restore
from gaugebook.ledger import prefixes, search, tickets
from gaugebook.ledger.conflicts import find_conflicts
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.verify import find_damage
from gaugebook.records.entries import full_name
from gaugebook.values.errors import LedgerError
from helpers.stations import draft_at_base, set_clock, total_of
from helpers.terminal import SimulatedComputer, Transport, hashes_in

STATION_INDEX, PICK = st.integers(0, 2), st.integers(0, 11)
LOST_FILES = st.sets(st.sampled_from(["ledger.sqlite", "station.json", "backups"]), min_size=1)


class IssuedTicket(NamedTuple):
    """A ticket that was issued. `load` is the hash of the first ticket made for its load."""

    name: str
    gallons: int
    load: str


class ThreeStations(RuleBasedStateMachine):
    """Runs random operations on three stations, and checks their ledgers against a model."""

    transport_class = Transport

    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.patch = pytest.MonkeyPatch()
        self.computers = [SimulatedComputer(name, self.folder / name) for name in "ABC"]
        self.transport = self.transport_class(self.folder)
        self.issued = {}  # Each `IssuedTicket`, by its hash.
        self.voids = {}  # The hash of each voided ticket, by the hash of its void.
        self.time = self.clock_time = datetime(2026, 11, 12, 8, tzinfo=UTC)
        self.laptops = 0
        self.is_passing = True
        self.touched = set()  # The stations that were used since the invariant was last checked.
        self.totals = {}  # The total that each set of entries has given.
        set_clock(self.patch, lambda: self.clock_time)
        self.patch.setattr(os, "urandom", random.Random(0).randbytes)

    @contextmanager
    def using(self, station):
        """Work at one computer, and check afterwards that it has lost no entry."""
        computer = self.computers[station]
        self.touched.add(station)
        self.time += timedelta(minutes=1)
        self.clock_time = self.time + computer.clock_error
        self.patch.setenv("GAUGEBOOK_COMPUTER", computer.name)
        held, recoverable = computer.ledger_hashes(), computer.recoverable_hashes()
        # If the block fails, this stays False, and teardown skips its final check.
        was_passing, self.is_passing = self.is_passing, False
        yield computer
        assert held - computer.ledger_hashes() == set()
        assert recoverable - computer.recoverable_hashes() == set()
        computer.ever_held |= computer.ledger_hashes() - held
        self.is_passing = was_passing

    @contextmanager
    def ledger(self, station):
        """Open a station's ledger for one run of the program, which ends with the daily backup."""
        with self.using(station) as computer, Ledger(computer.home) as ledger:
            yield ledger
            backup.daily_backup(ledger, force=True)

    def active_tickets(self, station):
        """Return the hashes of the tickets that the model says are active at this station."""
        held = self.computers[station].ledger_hashes()
        voided = {ticket for void, ticket in self.voids.items() if void in held}
        return [ticket for ticket in self.issued if ticket in held - voided]

    def acknowledge(self, ledger, ticket, gallons, old=None):
        """Add a newly issued ticket to the model. `old` is the hash of the one that it replaces."""
        entry_hash = ticket.entry.hash
        load = self.issued[old].load if old else entry_hash
        self.issued[entry_hash] = IssuedTicket(
            full_name(ticket.record.number, entry_hash), gallons, load
        )
        assert not ticket.shared, "A number that the ledger holds was used again"
        if old:
            self.acknowledge_void(ledger, old)

    def acknowledge_void(self, ledger, ticket):
        (void,) = ledger.entries("kind = 'void' ORDER BY id DESC LIMIT 1")
        assert void.hash not in self.voids
        self.voids[void.hash] = ticket

    @initialize()
    def set_up(self):
        for station, prefix in enumerate("ABC"):
            with self.ledger(station) as ledger:
                prefixes.set_prefix(ledger, prefix)
            self.issue(station)
        self.transfer(0, 1)

    @rule(station=STATION_INDEX)
    def issue(self, station, old=None):
        gallons = 1000 + 37 * len(self.issued) ** 2 % 20000
        draft = replace(draft_at_base(gallons), replaces=self.issued[old].name if old else "")
        with self.ledger(station) as ledger:
            self.acknowledge(ledger, tickets.issue(ledger, draft, reason="Misread"), gallons, old)

    @rule(station=STATION_INDEX, pick=PICK)
    def correct(self, station, pick):
        if active := self.active_tickets(station):
            self.issue(station, active[pick % len(active)])

    @rule(station=STATION_INDEX, pick=PICK)
    def void(self, station, pick):
        if active := self.active_tickets(station):
            ticket = active[-1 - pick % len(active)]
            with self.ledger(station) as ledger:
                tickets.void(ledger, self.issued[ticket].name, "Wrong car", "Checker")
                self.acknowledge_void(ledger, ticket)

    @rule(station=STATION_INDEX, pick=PICK)
    def renumber(self, station, pick):
        with self.ledger(station) as ledger:
            duplicates = [
                conflict for conflict in find_conflicts(ledger) if not conflict.is_double_correction
            ]
            if sides := [side for conflict in duplicates for side in conflict.tickets]:
                old = sides[pick % len(sides)]
                new = tickets.renumber(ledger, old.name, "Checker")
                self.acknowledge(ledger, new, self.issued[old.hash].gallons, old.hash)

    @rule(station=STATION_INDEX, pick=PICK)
    def send(self, station, pick):
        with self.ledger(station) as ledger:
            self.transport.send(ledger, pick)

    @rule(station=STATION_INDEX, pick=PICK)
    def fetch(self, station, pick):
        with self.ledger(station) as ledger:
            assert self.transport.fetch(ledger, pick) <= self.computers[station].ledger_hashes()

    @rule(station=STATION_INDEX, step=st.integers(1, 2))
    def transfer(self, station, step):
        self.send(station, 0)
        self.fetch((station + step) % 3, 0)

    @rule(pick=PICK)
    def lose_in_transit(self, pick):
        self.transport.lose_something(pick)

    @rule(station=STATION_INDEX, pick=st.integers(0, 1))
    def back_up(self, station, pick):
        """Back up to one of only two file names, so that the backups overwrite each other."""
        before = self.backed_up()
        with self.ledger(station) as ledger:
            refusal = ""
            try:
                backup.back_up(ledger, path := self.folder / f"backup-{pick}.sqlite")
            except LedgerError as error:
                refusal = str(error)
        assert (
            "not replaced" in refusal or hashes_in(path) == self.computers[station].ledger_hashes()
        )
        assert before <= self.backed_up()

    def backed_up(self):
        return set().union(*map(hashes_in, self.folder.glob("*.sqlite")))

    @rule(station=STATION_INDEX, pick=PICK)
    def restore(self, station, pick):
        choices = [None, *sorted(self.folder.glob("*.sqlite"))]
        chosen = choices[pick % len(choices)]
        with self.using(station) as computer:
            expected = computer.recoverable_hashes() | (hashes_in(chosen) if chosen else set())
            restore(computer.home, chosen)
            assert expected <= computer.ledger_hashes()

    @rule(
        station=STATION_INDEX,
        step=st.integers(1, 2),
        answer=st.sampled_from(["copy", "move", "later", None]),
    )
    def copy_data_folder(self, station, step, answer):
        """Copy a data folder to another computer, and answer whether it was copied or moved.

        The answer may be wrong. None stands for a cloned disk, which cannot tell that it is a copy.
        """
        source, target = self.computers[station], (station + step) % 3
        self.laptops += 1
        name = f"laptop {self.laptops}" if answer else source.name
        home = shutil.copytree(source.home, self.folder / f"laptop {self.laptops}")
        self.computers[target] = SimulatedComputer(name, home, ever_held=set(source.ever_held))
        if answer in ("copy", "move"):
            with self.ledger(target) as ledger:
                if ledger.station().arrival:
                    prefixes.confirm_moved_or_copied(ledger, moved=answer == "move")
        self.issue(station)
        self.issue(target)

    @rule(station=STATION_INDEX, names=LOST_FILES)
    def lose_files(self, station, names):
        computer = self.computers[station]
        for path in (computer.home / name for name in names):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
        self.touched.add(station)
        if "station.json" in names:
            computer.ever_held = set()

    @rule(station=STATION_INDEX, pick=PICK)
    def corrupt_the_ledger(self, station, pick):
        (self.computers[station].home / "ledger.sqlite").write_bytes(b"junk" * 999)
        self.restore(station, pick)

    @rule(station=STATION_INDEX, days=st.sampled_from([-4000, -31, -1, 0, 1, 31, 4000]))
    def set_the_clock(self, station, days):
        self.computers[station].clock_error = timedelta(days)

    @rule(days=st.sampled_from([1, 40]))
    def wait(self, days):
        self.time += timedelta(days)

    @invariant()
    def ledgers_match_the_model(self):
        """Check the list, total and warning of each station that has been used."""
        for station in sorted(self.touched):
            computer = self.computers[station]
            with self.using(station), Ledger(computer.home) as ledger:
                lines, (total, warning) = search.search(ledger), total_of(ledger)
            held, active = computer.ledger_hashes(), self.active_tickets(station)
            assert {line.hash for line in lines} == held & set(self.issued)
            assert {line.hash for line in lines if line.status != "void"} == set(active)
            assert total == self.totals.setdefault(frozenset(held), total)
            if (computer.ever_held - held) & {*self.issued, *self.voids}:
                assert "missing" in warning, "A short total came with no warning"
            loads = Counter(self.issued[ticket].load for ticket in active)
            if max(loads.values(), default=1) == 1:
                assert total == sum(self.issued[ticket].gallons for ticket in active)
            elif "missing" not in warning:
                counted = [self.issued[line.hash] for line in lines if line.is_counted]
                assert Counter(ticket.load for ticket in counted) == Counter(set(loads))
                assert total == sum(ticket.gallons for ticket in counted)
                assert "corrected twice" in warning
        self.touched.clear()

    def check_convergence(self):
        """Check that all three stations can end up with every entry that any of them still has."""
        surviving = set().union(*(computer.recoverable_hashes() for computer in self.computers))
        for station in range(3):
            self.restore(station, 0)
        for _ in range(2):  # An import can add an entry, which the second pass forwards.
            for station in range(3):
                self.send(station, 0)
            for station in range(3):
                with self.ledger(station) as ledger:
                    self.transport.fetch_all(ledger)
                    assert list(find_damage(ledger)) == []
        first, *others = (computer.ledger_hashes() for computer in self.computers)
        assert (surviving - first, others) == (set(), [first, first])
        self.ledgers_match_the_model()

    def teardown(self):
        try:
            if self.is_passing and self.issued:
                self.check_convergence()
        finally:
            self.patch.undo()
            shutil.rmtree(self.folder, ignore_errors=True)
