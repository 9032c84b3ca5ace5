"""A state machine of three stations that have every kind of luck.

A subclass names the `Road` that records take between them, and may add rules of its own.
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
from gaugebook.ledger.conflicts import clashes
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.verify import damage
from gaugebook.records.entries import full_name
from gaugebook.values.errors import LedgerError
from helpers.stations import at_base, set_clock, total_of
from helpers.terminal import Computer, Road, hashes_in

WHO, PICK = st.integers(0, 2), st.integers(0, 11)
LOSSES = st.sets(st.sampled_from(["ledger.sqlite", "station.json", "backups"]), min_size=1)


class Issued(NamedTuple):
    """An acknowledged ticket. `load` is the hash of the first ticket made for its load."""

    name: str
    gallons: int
    load: str


class ThreeStations(RuleBasedStateMachine):
    road_kind = Road

    def __init__(self):
        super().__init__()
        self.folder, self.patch = Path(tempfile.mkdtemp()), pytest.MonkeyPatch()
        self.computers = [Computer(name, self.folder / name) for name in "ABC"]
        self.road = self.road_kind(self.folder)
        self.issued, self.voids = {}, {}
        self.time = self.shown = datetime(2026, 11, 12, 8, tzinfo=UTC)
        self.laptops, self.sound, self.touched, self.totals = 0, True, set(), {}
        set_clock(self.patch, lambda: self.shown)
        self.patch.setattr(os, "urandom", random.Random(0).randbytes)

    @contextmanager
    def at(self, who):
        """Sit down at a computer. Nothing that the program does there may cost it a record."""
        computer = self.computers[who]
        self.touched.add(who)
        self.time += timedelta(minutes=1)
        self.shown = self.time + computer.clock_error
        self.patch.setenv("GAUGEBOOK_COMPUTER", computer.name)
        held, at_hand = computer.held(), computer.at_hand()
        sound, self.sound = self.sound, False
        yield computer
        assert (held - computer.held(), at_hand - computer.at_hand()) == (set(), set())
        computer.had |= computer.held() - held
        self.sound = sound

    @contextmanager
    def ledger(self, who):
        """One run of the program, which ends with the day's backup."""
        with self.at(who) as computer, Ledger(computer.home) as ledger:
            yield ledger
            backup.daily_backup(ledger, again=True)

    def standing(self, who):
        """The hashes of the tickets that this station should count, by the model alone."""
        held = self.computers[who].held()
        struck = {ticket for void, ticket in self.voids.items() if void in held}
        return [ticket for ticket in self.issued if ticket in held - struck]

    def acknowledge(self, ledger, ticket, gallons, old=None):
        digest = ticket.entry.hash
        load = self.issued[old].load if old else digest
        self.issued[digest] = Issued(full_name(ticket.record.number, digest), gallons, load)
        assert not ticket.shared, "A number that the ledger holds was used again"
        if old:
            self.acknowledge_void(ledger, old)

    def acknowledge_void(self, ledger, ticket):
        (void,) = ledger.entries("kind = 'void' ORDER BY id DESC LIMIT 1")
        assert void.hash not in self.voids
        self.voids[void.hash] = ticket

    @initialize()
    def set_up(self):
        for who, prefix in enumerate("ABC"):
            with self.ledger(who) as ledger:
                prefixes.set_prefix(ledger, prefix)
            self.issue(who)
        self.hand_over(0, 1)

    @rule(who=WHO)
    def issue(self, who, old=None):
        gallons = 1000 + 37 * len(self.issued) ** 2 % 20000
        draft = replace(at_base(gallons), replaces=self.issued[old].name if old else "")
        with self.ledger(who) as ledger:
            self.acknowledge(ledger, tickets.issue(ledger, draft, reason="Misread"), gallons, old)

    @rule(who=WHO, pick=PICK)
    def correct(self, who, pick):
        if standing := self.standing(who):
            self.issue(who, standing[pick % len(standing)])

    @rule(who=WHO, pick=PICK)
    def void(self, who, pick):
        if standing := self.standing(who):
            ticket = standing[-1 - pick % len(standing)]
            with self.ledger(who) as ledger:
                tickets.void(ledger, self.issued[ticket].name, "Wrong car", "Checker")
                self.acknowledge_void(ledger, ticket)

    @rule(who=WHO, pick=PICK)
    def renumber(self, who, pick):
        with self.ledger(who) as ledger:
            if sides := [side for c in clashes(ledger) if not c.one_load for side in c.sides]:
                old = sides[pick % len(sides)]
                new = tickets.renumber(ledger, old.name, "Checker")
                self.acknowledge(ledger, new, self.issued[old.hash].gallons, old.hash)

    @rule(who=WHO, pick=PICK)
    def send(self, who, pick):
        with self.ledger(who) as ledger:
            self.road.send(ledger, pick)

    @rule(who=WHO, pick=PICK)
    def fetch(self, who, pick):
        with self.ledger(who) as ledger:
            assert self.road.fetch(ledger, pick) <= self.computers[who].held()

    @rule(who=WHO, step=st.integers(1, 2))
    def hand_over(self, who, step):
        self.send(who, 0)
        self.fetch((who + step) % 3, 0)

    @rule(pick=PICK)
    def lose_on_the_way(self, pick):
        self.road.mishap(pick)

    @rule(who=WHO, pick=st.integers(0, 1))
    def back_up(self, who, pick):
        """There are two names for all, so that backups land on each other."""
        before = self.backed_up()
        with self.ledger(who) as ledger:
            refusal = ""
            try:
                backup.back_up(ledger, path := self.folder / f"backup-{pick}.sqlite")
            except LedgerError as error:
                refusal = str(error)
        assert "not replaced" in refusal or hashes_in(path) == self.computers[who].held()
        assert before <= self.backed_up()

    def backed_up(self):
        return set().union(*map(hashes_in, self.folder.glob("*.sqlite")))

    @rule(who=WHO, pick=PICK)
    def restore(self, who, pick):
        choices = [None, *sorted(self.folder.glob("*.sqlite"))]
        chosen = choices[pick % len(choices)]
        with self.at(who) as computer:
            expected = computer.at_hand() | (hashes_in(chosen) if chosen else set())
            restore(computer.home, chosen)
            assert expected <= computer.held()

    @rule(who=WHO, step=st.integers(1, 2), answer=st.sampled_from(["copy", "move", "later", None]))
    def get_copied(self, who, step, answer):
        """The answer may be wrong. With none, it is a cloned disk that cannot tell it is one."""
        source, place = self.computers[who], (who + step) % 3
        self.laptops += 1
        name = f"laptop {self.laptops}" if answer else source.name
        home = shutil.copytree(source.home, self.folder / f"laptop {self.laptops}")
        self.computers[place] = Computer(name, home, had=set(source.had))
        if answer in ("copy", "move"):
            with self.ledger(place) as ledger:
                if ledger.station().arrival:
                    prefixes.answer_arrival(ledger, moved=answer == "move")
        self.issue(who)
        self.issue(place)

    @rule(who=WHO, names=LOSSES)
    def lose_files(self, who, names):
        computer = self.computers[who]
        for path in (computer.home / name for name in names):
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
        self.touched.add(who)
        if "station.json" in names:
            computer.had = set()

    @rule(who=WHO, pick=PICK)
    def ruin_the_ledger(self, who, pick):
        (self.computers[who].home / "ledger.sqlite").write_bytes(b"junk" * 999)
        self.restore(who, pick)

    @rule(who=WHO, days=st.sampled_from([-4000, -31, -1, 0, 1, 31, 4000]))
    def set_the_clock(self, who, days):
        self.computers[who].clock_error = timedelta(days)

    @rule(days=st.sampled_from([1, 40]))
    def wait(self, days):
        self.time += timedelta(days)

    @invariant()
    def the_books_agree(self):
        for who in sorted(self.touched):
            computer = self.computers[who]
            with self.at(who), Ledger(computer.home) as ledger:
                lines, (total, warning) = search.search(ledger), total_of(ledger)
            held, standing = computer.held(), self.standing(who)
            assert {line.hash for line in lines} == held & set(self.issued)
            assert {line.hash for line in lines if line.status != "void"} == set(standing)
            assert total == self.totals.setdefault(frozenset(held), total)
            if (computer.had - held) & {*self.issued, *self.voids}:
                assert "missing" in warning, "A short total came with no warning"
            loads = Counter(self.issued[ticket].load for ticket in standing)
            if max(loads.values(), default=1) == 1:
                assert total == sum(self.issued[ticket].gallons for ticket in standing)
            elif "missing" not in warning:
                counted = [self.issued[line.hash] for line in lines if line.counted]
                assert Counter(ticket.load for ticket in counted) == Counter(set(loads))
                assert total == sum(ticket.gallons for ticket in counted)
                assert "corrected twice" in warning
        self.touched.clear()

    def come_together(self):
        """Whatever has happened, all three can end with every record that any still has."""
        left = set().union(*(computer.at_hand() for computer in self.computers))
        for who in range(3):
            self.restore(who, 0)
        for _ in range(2):  # An import can add a note, which the second round hands on.
            for who in range(3):
                self.send(who, 0)
            for who in range(3):
                with self.ledger(who) as ledger:
                    self.road.fetch_all(ledger)
                    assert list(damage(ledger)) == []
        first, *others = (computer.held() for computer in self.computers)
        assert (left - first, others) == (set(), [first, first])
        self.the_books_agree()

    def teardown(self):
        try:
            if self.sound and self.issued:
                self.come_together()
        finally:
            self.patch.undo()
            shutil.rmtree(self.folder, ignore_errors=True)
