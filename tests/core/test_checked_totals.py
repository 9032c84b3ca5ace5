"""A total checks only its own lines, and must still notice all that could change it."""

import shutil
import sqlite3

import pytest

from gaugebook.ledger import breaks, reckoning, search, tickets
from gaugebook.ledger.restore import restore
from gaugebook.ledger.store import Ledger
from gaugebook.ledger.verify import verify
from gaugebook.values.errors import LedgerError
from stations import at_base, tamper
from support import FIXTURES

PAGE = 4096
MARCH = search.Terms("acme", "2026-03-01", "2026-03-31")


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
    lines, warnings = reckoning.full_list(ledger, MARCH)
    return [(line.status, line.summary.quantity) for line in lines], warnings


def take(ledger, entries):
    with ledger.transaction():
        for entry in entries:
            ledger.insert(entry)


@pytest.mark.parametrize(
    "name", ["tickets", "tickets_by_day", "tickets_by_day_again", "strikes", "strikes_by_number"]
)
def test_no_flipped_bit_in_a_list_changes_a_total_unseen(home, name):
    with Ledger(home) as ledger:
        fill(ledger)
        ((page,),) = ledger.query("SELECT rootpage FROM sqlite_master WHERE name = ?", [name])
    sound = (home / "ledger.sqlite").read_bytes()
    start = (page - 1) * PAGE
    if sound[start] == 5:  # A branch page: take the leaf that has a ticket of March.
        start = sound.index(b"2026-03-01a-000002|") // PAGE * PAGE
    places = [at for at in range(start, start + PAGE) if sound[at]]
    refused = 0
    for at in places[:: len(places) // 400 + 1]:
        spoilt = bytearray(sound)
        spoilt[at] ^= 1 << at % 8
        (home / "ledger.sqlite").write_bytes(spoilt)
        try:
            with Ledger(home) as ledger:
                assert march(ledger)[0] == [
                    ("issued", "1002"),
                    ("void", "1003"),
                    ("issued", "1004"),
                ]
        except LedgerError:
            refused += 1
    assert refused


def test_a_warning_lasts_until_the_late_record_comes(ledger, other):
    fill(other)
    first, late, *rest = other.walk()
    take(ledger, [*reversed(rest), first])
    assert "A-000002" in march(ledger)[1][0]
    take(ledger, [late])
    assert march(ledger) == ([("issued", "1002"), ("void", "1003"), ("issued", "1004")], [])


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
        assert [link.hash for link in breaks.broken_links(ledger, quick=True)] == ["lost"]
