"""Seeded damage to every kind of file gives either a clear message or the right answer.

The commands run in this process, so any unexpected exception fails the test.
"""

import json
import random
import re
import shutil
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import pytest
from msgspec.structs import replace

from gaugebook.backup import backup, exchange
from gaugebook.ledger import tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.prefixes import set_prefix
from helpers.stations import EFFORT, draft_at_base, set_clock
from helpers.support import FIXTURES, WORKED_EXAMPLE

PAGE_SIZE = 4096
SEEDS = range(10 * EFFORT)
RELEASED = FIXTURES / "version-1"


def corrupt(path, seed):
    """Damage a file in one random way. Half of the time, this hits the header of a page."""
    rng, data = random.Random(seed), bytearray(path.read_bytes())
    page = rng.randrange(0, len(data), PAGE_SIZE)
    used = [offset for offset in range(page, min(page + PAGE_SIZE, len(data))) if data[offset]] or [
        page
    ]
    offset = rng.choice(used[: rng.choice([40, PAGE_SIZE])])
    match rng.choice(["bit"] * 5 + ["noise", "zeros", "cut", "hole", "stray page"]):
        case "bit":
            data[offset] ^= 1 << rng.randrange(8)
        case "noise":
            data[offset : offset + 24] = rng.randbytes(24)
        case "zeros":
            data[page : page + PAGE_SIZE] = bytes(len(data[page : page + PAGE_SIZE]))
        case "cut":
            del data[rng.choice([offset, page]) :]
        case "hole":
            del data[offset : offset + rng.randint(1, 600)]
        case "stray page":
            source = rng.randrange(0, len(data), PAGE_SIZE)
            data[page : page + PAGE_SIZE] = data[source : source + PAGE_SIZE]
    path.write_bytes(data)


class IntactFiles(NamedTuple):
    """A data folder, its backup and its export. `listing` has each ticket's status and gallons."""

    home: Path
    backup: Path
    export: Path
    listing: dict[str, tuple[str, str]]


@pytest.fixture(scope="module")
def current(tmp_path_factory):
    """Files written by the current code."""
    folder = tmp_path_factory.mktemp("intact")
    with pytest.MonkeyPatch.context() as patch, Ledger(folder / "home") as ledger:
        set_clock(patch, lambda: datetime(2026, 11, 12, 8, tzinfo=UTC))
        patch.setattr("os.urandom", random.Random(0).randbytes)
        set_prefix(ledger, "A")
        tickets.issue_all(
            ledger, [draft_at_base(1000 + n, date="2026-11-12") for n in range(1, 25)]
        )
        tickets.void(ledger, "A-000003", "Wrong car", "Checker")
        corrected = replace(draft_at_base(1025, date="2026-11-12"), replaces="A-000007")
        tickets.issue(ledger, corrected, reason="Misread")
        backup.back_up(ledger, folder / "backup")
        exchange.export(ledger, folder / "export")
    listing = {f"A-{n:06d}": ("issued", str(1000 + n)) for n in range(1, 26)}
    listing |= {"A-000003": ("void", "1003"), "A-000007": ("void", "1007")}
    return IntactFiles(folder / "home", folder / "backup", folder / "export", listing)


@pytest.fixture(scope="module")
def released():
    """Files written by release 1.0. The listing is read from the text of the export."""
    lines = map(json.loads, (RELEASED / "records.gaugebook").read_bytes().splitlines())
    entries = [line for line in lines if "kind" in line]
    voided = {entry["key"] for entry in entries if entry["kind"] == "void"}
    listing = {
        entry["key"]: (
            "void" if entry["key"] in voided else "issued",
            json.loads(entry["body"])["summary"]["quantity"],
        )
        for entry in entries
        if entry["kind"] == "ticket"
    }
    return IntactFiles(
        RELEASED, RELEASED / "ledger.sqlite", RELEASED / "records.gaugebook", listing
    )


@pytest.fixture(params=["current", "released"])
def intact(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def run(cli):
    """Run a command, and check that any refusal is one line of text."""

    def run(line, *more):
        result = cli(line, *more)
        if result.code == 2:
            assert re.fullmatch(r"[^\n]{20,}\.\n", result.err), "A refusal is one plain line"
        return result

    return run


def listed_tickets(run, *terms):
    """Return each ticket's status and gallons, or None if the list fails or may be incomplete."""
    result = run("tickets list --json", *terms)
    if result.code or "missing" in result.err:
        return None
    return {line["number"]: (line["status"], line["quantity"]) for line in result.json}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_ledger(intact, run, home, tmp_path, monkeypatch, seed):
    shutil.copytree(intact.home, home)
    corrupt(home / "ledger.sqlite", seed)
    listing, verified = listed_tickets(run), run("tickets verify").code == 0
    assert listing == intact.listing or (listing is None and not verified)
    assert listed_tickets(run, "--from", "2020-01-01") in (None, intact.listing)
    totals = run("tickets totals")
    run("tickets pdf", min(intact.listing), tmp_path / "reprint.pdf")
    copies = {name: run("tickets", name, tmp_path / name) for name in ("export", "backup")}
    issued = run(WORKED_EXAMPLE, "--issue", "--json")

    assert run("tickets restore", intact.backup).code == 0
    assert run("tickets verify").code == 0
    new = {issued.json["number"]: ("issued", "9133")} if issued.code == 0 else {}
    assert not new.keys() & intact.listing.keys()
    assert listed_tickets(run) == intact.listing | new

    for name, result in copies.items():
        if result.code == 0 and "missing" not in result.err:
            monkeypatch.setenv("GAUGEBOOK_HOME", str(tmp_path / f"from {name}"))
            run("tickets restore", tmp_path / name)
            assert listed_tickets(run) == intact.listing
    if totals.code == 0 and "missing" not in totals.out:
        monkeypatch.setenv("GAUGEBOOK_HOME", str(shutil.copytree(intact.home, tmp_path / "intact")))
        assert totals.out == run("tickets totals").out


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_ledger_with_no_backup(intact, run, home, seed):
    shutil.copytree(intact.home, home)
    corrupt(home / "ledger.sqlite", -1 - seed)
    assert run("tickets restore").code == 0
    assert listed_tickets(run) in (None, intact.listing)
    assert run(WORKED_EXAMPLE, "--issue", "--json").json["number"] not in intact.listing


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_backup(intact, run, tmp_path, seed):
    corrupt(corrupted := Path(shutil.copy(intact.backup, tmp_path)), seed)
    if run("tickets restore", corrupted).code:
        assert listed_tickets(run) == {}
    else:
        assert listed_tickets(run) in (None, intact.listing)
    assert run("tickets restore", intact.backup).code == 0
    assert listed_tickets(run) == intact.listing
    run("tickets restore", corrupted)
    assert (listed_tickets(run), run("tickets verify").code) == (intact.listing, 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_exchange_file(intact, run, tmp_path, seed):
    corrupt(corrupted := Path(shutil.copy(intact.export, tmp_path)), seed)
    refused = run("tickets import", corrupted).code
    assert listed_tickets(run) == ({} if refused else intact.listing)
    assert run("tickets import", intact.export).code == 0
    assert (listed_tickets(run), run("tickets verify").code) == (intact.listing, 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_station_file(current, run, home, seed):
    shutil.copytree(current.home, home)
    corrupt(home / "station.json", seed)
    assert listed_tickets(run) == current.listing
    assert run(WORKED_EXAMPLE, "--issue", "--json").json["number"] == "A-000026"


def root_page(home, name):
    with Ledger(home) as ledger:
        return ledger.query("SELECT rootpage FROM sqlite_master WHERE name = ?", [name])[0][0]


def test_no_ticket_is_written_to_an_interior_page_marked_as_a_leaf(current, run, home):
    shutil.copytree(current.home, home)
    data = bytearray((home / "ledger.sqlite").read_bytes())
    data[(root_page(home, "entries") - 1) * PAGE_SIZE] ^= 8
    (home / "ledger.sqlite").write_bytes(data)
    assert "damaged" in run(WORKED_EXAMPLE, "--issue").err
    run("tickets restore")
    assert listed_tickets(run) == current.listing


def test_a_damaged_index_puts_nothing_false_in_a_backup(current, run, home, tmp_path):
    shutil.copytree(current.home, home)
    with Ledger(home) as ledger:
        last = ledger.entries("1 ORDER BY id DESC LIMIT 1")[0]
    data = bytearray((home / "ledger.sqlite").read_bytes())
    # Only the index holds the two hashes in this order.
    data[data.index((last.hash + last.previous).encode()) + 5] ^= 1
    (home / "ledger.sqlite").write_bytes(data)
    assert "index" in run("tickets backup", tmp_path / "copy").err
    assert not (tmp_path / "copy").exists()
