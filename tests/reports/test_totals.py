"""A total checks only its own lines, and must still notice all that could change it."""

import shutil
import sqlite3

import pytest
from msgspec.structs import replace

from gaugebook.backup.restore import restore
from gaugebook.ledger import chain_breaks, search, tickets
from gaugebook.ledger.database import link_of
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.verify import verify
from gaugebook.reports import totals
from gaugebook.values.errors import LedgerError
from helpers.stations import EFFORT, at_base, tamper
from helpers.support import FIXTURES

PAGE = 4096
MARCH = search.Terms("acme", "2026-03-01", "2026-03-31")
SOUND = [("issued", "1002"), ("void", "1003"), ("issued", "1004")]


def fill(ledger):
    """Tickets 2 to 4 are of March, and 3 is void."""
    tickets.set_prefix(ledger, "A")
    days = ("02-28", "03-01", "03-15", "03-31", "04-01")
    tickets.issue_all(
        ledger,
        [at_base(1001 + n, date=f"2026-{day}", customer="Acme") for n, day in enumerate(days)],
    )
    tickets.void(ledger, "A-000003", "Wrong car", "Checker")


def march(ledger):
    lines, warnings = totals.full_list(ledger, MARCH)
    return [(line.status, line.summary.quantity) for line in lines], warnings


def take(ledger, entries):
    with ledger.transaction():
        for entry in entries:
            ledger.insert(entry)


def corrected_twice(ledger, other):
    """Ticket 4 is corrected here into April, and at another station within March."""
    take(other, ledger.walk())
    for book, day in ((ledger, "04-02"), (other, "03-30")):
        draft = at_base(2000, date=f"2026-{day}", customer="Acme")
        tickets.issue(book, replace(draft, replaces="A-000004"), reason="Wrong day")
    take(ledger, [entry for entry in other.walk() if not ledger.holds(link_of(entry))])


def numbered_twice(ledger, other):
    """Ticket 2 has a twin in May."""
    tickets.set_prefix(other, "A")
    tickets.issue_all(other, [at_base(3000 + n, date="2026-05-01") for n in range(2)])
    take(ledger, other.walk())


def leaves_of(data, root):
    start = (root - 1) * PAGE
    if data[start] != 5:
        return [start]
    cells = (int.from_bytes(data[start + 12 + 2 * n :][:2]) for n in range(data[start + 4]))
    pages = [int.from_bytes(data[start + at :][:4]) for at in (*cells, 8)]
    return [(page - 1) * PAGE for page in pages]


@pytest.mark.parametrize("clash", [None, corrected_twice, numbered_twice])
def test_no_flipped_bit_in_a_list_changes_a_total_unseen(home, other, clash):
    with Ledger(home) as ledger:
        fill(ledger)
        assert march(ledger) == (SOUND, [])
        if clash:
            clash(ledger, other)
        right = totals.full_list(ledger, MARCH)
        assert any(line.clashing for line in right[0]) == bool(clash)
        roots = ledger.query(
            "SELECT rootpage FROM sqlite_master"
            " WHERE tbl_name IN ('tickets', 'strikes') AND rootpage"
        )
    sound, refused = (home / "ledger.sqlite").read_bytes(), 0
    for start in (start for (root,) in roots for start in leaves_of(sound, root)):
        places = [at for at in range(start, start + PAGE) if sound[at]]
        for at in places[:: len(places) // (60 * EFFORT) + 1]:
            spoilt = bytearray(sound)
            spoilt[at] ^= 1 << at % 8
            (home / "ledger.sqlite").write_bytes(spoilt)
            try:
                with Ledger(home) as ledger:
                    assert totals.full_list(ledger, MARCH)[0] == right[0]
            except LedgerError:
                refused += 1
    assert refused


def test_a_warning_lasts_until_the_late_record_comes(ledger, other):
    fill(other)
    first, late, *rest = other.walk()
    take(ledger, [*reversed(rest), first])
    assert "A-000002" in march(ledger)[1][0]
    take(ledger, [late])
    assert march(ledger) == (SOUND, [])


def test_a_ticket_that_was_removed_with_its_line_is_missed(ledger):
    fill(ledger)
    tamper(ledger, "DELETE FROM entries WHERE id = 2", "DELETE FROM tickets WHERE id = 2")
    assert "A-000002" in march(ledger)[1][0]


def test_a_line_that_was_removed_alone_is_refused(ledger):
    fill(ledger)
    tamper(ledger, "DELETE FROM tickets WHERE id = 2")
    with pytest.raises(LedgerError, match="A-000002"):
        march(ledger)


def test_lost_notes_of_a_gap_are_found_by_verify_and_mended_by_a_restore(home, other):
    fill(other)
    with Ledger(home) as ledger:
        take(ledger, (entry for entry in other.walk() if entry.key != "A-000002"))
        tamper(ledger, "DELETE FROM entries_after_gaps", "DELETE FROM tickets_after_gaps")
        assert "has no note of" in verify(ledger).text
    restore(home, None)
    with Ledger(home) as ledger:
        assert "A-000002" in march(ledger)[1][0]


@pytest.mark.parametrize("version", ["version-1", "version-2"])
def test_an_upgrade_notes_the_gaps_that_are_there(home, version):
    shutil.copytree(FIXTURES / version, home)
    db = sqlite3.connect(home / "ledger.sqlite", isolation_level=None)
    for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
        db.execute(f"DROP TRIGGER {name}")
    db.execute("UPDATE entries SET previous = 'lost' WHERE id = 3")
    db.close()
    with Ledger(home) as ledger:
        assert [link.hash for link in chain_breaks.broken_links(ledger, quick=True)] == ["lost"]
