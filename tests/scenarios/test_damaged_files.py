"""Seeded damage to every kind of file: a clear message or the right answer, and nothing else.

A traceback fails a test by itself, since the commands run in this process.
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
from helpers.stations import EFFORT, at_base, set_clock
from helpers.support import FIXTURES, WORKED

PAGE = 4096
TRIES = range(10 * EFFORT)
RELEASED = FIXTURES / "version-1"


def spoil(path, seed):
    """One accident. Half of them hit the start of a page, where a file keeps its structure."""
    luck, data = random.Random(seed), bytearray(path.read_bytes())
    page = luck.randrange(0, len(data), PAGE)
    used = [at for at in range(page, min(page + PAGE, len(data))) if data[at]] or [page]
    at = luck.choice(used[: luck.choice([40, PAGE])])
    match luck.choice(["bit"] * 5 + ["noise", "zeros", "cut", "hole", "stray page"]):
        case "bit":
            data[at] ^= 1 << luck.randrange(8)
        case "noise":
            data[at : at + 24] = luck.randbytes(24)
        case "zeros":
            data[page : page + PAGE] = bytes(len(data[page : page + PAGE]))
        case "cut":
            del data[luck.choice([at, page]) :]
        case "hole":
            del data[at : at + luck.randint(1, 600)]
        case "stray page":
            source = luck.randrange(0, len(data), PAGE)
            data[page : page + PAGE] = data[source : source + PAGE]
    path.write_bytes(data)


class Sound(NamedTuple):
    """A data folder, its backup and its export, and the status and gallons of its tickets."""

    home: Path
    backup: Path
    export: Path
    book: dict[str, tuple[str, str]]


@pytest.fixture(scope="module")
def present(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    with pytest.MonkeyPatch.context() as patch, Ledger(folder / "home") as ledger:
        set_clock(patch, lambda: datetime(2026, 11, 12, 8, tzinfo=UTC))
        patch.setattr("os.urandom", random.Random(0).randbytes)
        tickets.set_prefix(ledger, "A")
        tickets.issue_all(ledger, [at_base(1000 + n, date="2026-11-12") for n in range(1, 25)])
        tickets.void(ledger, "A-000003", "Wrong car", "Checker")
        corrected = replace(at_base(1025, date="2026-11-12"), replaces="A-000007")
        tickets.issue(ledger, corrected, reason="Misread")
        backup.back_up(ledger, folder / "backup")
        exchange.export(ledger, folder / "export")
    book = {f"A-{n:06d}": ("issued", str(1000 + n)) for n in range(1, 26)}
    book |= {"A-000003": ("void", "1003"), "A-000007": ("void", "1007")}
    return Sound(folder / "home", folder / "backup", folder / "export", book)


@pytest.fixture(scope="module")
def released():
    """Its figures are taken from the text of its export."""
    lines = map(json.loads, (RELEASED / "records.gaugebook").read_bytes().splitlines())
    entries = [line for line in lines if "kind" in line]
    void = {entry["key"] for entry in entries if entry["kind"] == "void"}
    book = {
        e["key"]: (
            "void" if e["key"] in void else "issued",
            json.loads(e["body"])["summary"]["quantity"],
        )
        for e in entries
        if e["kind"] == "ticket"
    }
    return Sound(RELEASED, RELEASED / "ledger.sqlite", RELEASED / "records.gaugebook", book)


@pytest.fixture(params=["present", "released"])
def sound(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def run(cli):
    def run(line, *more):
        ran = cli(line, *more)
        if ran.code == 2:
            assert re.fullmatch(r"[^\n]{20,}\.\n", ran.err), "A refusal is one plain line"
        return ran

    return run


def book_of(run, *terms):
    """None if the list is refused, or comes with a warning that it may be short."""
    ran = run("tickets list --json", *terms)
    if ran.code or "missing" in ran.err:
        return None
    return {line["number"]: (line["status"], line["quantity"]) for line in ran.json}


@pytest.mark.parametrize("seed", TRIES)
def test_a_damaged_ledger(sound, run, home, tmp_path, monkeypatch, seed):
    shutil.copytree(sound.home, home)
    spoil(home / "ledger.sqlite", seed)
    book, verified = book_of(run), run("tickets verify").code == 0
    assert book == sound.book or (book is None and not verified)
    assert book_of(run, "--from", "2020-01-01") in (None, sound.book)
    totals = run("tickets totals")
    run("tickets pdf", min(sound.book), tmp_path / "reprint.pdf")
    copies = {name: run("tickets", name, tmp_path / name) for name in ("export", "backup")}
    issued = run(WORKED, "--issue", "--json")

    assert run("tickets restore", sound.backup).code == 0
    assert run("tickets verify").code == 0
    new = {issued.json["number"]: ("issued", "9133")} if issued.code == 0 else {}
    assert not new.keys() & sound.book.keys()
    assert book_of(run) == sound.book | new

    for name, ran in copies.items():
        if ran.code == 0 and "missing" not in ran.err:
            monkeypatch.setenv("GAUGEBOOK_HOME", str(tmp_path / f"from {name}"))
            run("tickets restore", tmp_path / name)
            assert book_of(run) == sound.book
    if totals.code == 0 and "missing" not in totals.out:
        monkeypatch.setenv("GAUGEBOOK_HOME", str(shutil.copytree(sound.home, tmp_path / "sound")))
        assert totals.out == run("tickets totals").out


@pytest.mark.parametrize("seed", TRIES)
def test_a_damaged_ledger_with_no_backup(sound, run, home, seed):
    shutil.copytree(sound.home, home)
    spoil(home / "ledger.sqlite", -1 - seed)
    assert run("tickets restore").code == 0
    assert book_of(run) in (None, sound.book)
    assert run(WORKED, "--issue", "--json").json["number"] not in sound.book


@pytest.mark.parametrize("seed", TRIES)
def test_a_damaged_backup(sound, run, tmp_path, seed):
    spoil(spoilt := Path(shutil.copy(sound.backup, tmp_path)), seed)
    if run("tickets restore", spoilt).code:
        assert book_of(run) == {}
    else:
        assert book_of(run) in (None, sound.book)
    assert run("tickets restore", sound.backup).code == 0
    assert book_of(run) == sound.book
    run("tickets restore", spoilt)
    assert (book_of(run), run("tickets verify").code) == (sound.book, 0)


@pytest.mark.parametrize("seed", TRIES)
def test_a_damaged_exchange_file(sound, run, tmp_path, seed):
    spoil(spoilt := Path(shutil.copy(sound.export, tmp_path)), seed)
    refused = run("tickets import", spoilt).code
    assert book_of(run) == ({} if refused else sound.book)
    assert run("tickets import", sound.export).code == 0
    assert (book_of(run), run("tickets verify").code) == (sound.book, 0)


@pytest.mark.parametrize("seed", TRIES)
def test_a_damaged_station_file(present, run, home, seed):
    shutil.copytree(present.home, home)
    spoil(home / "station.json", seed)
    assert book_of(run) == present.book
    assert run(WORKED, "--issue", "--json").json["number"] == "A-000026"


def root_page(home, name):
    with Ledger(home) as ledger:
        return ledger.query("SELECT rootpage FROM sqlite_master WHERE name = ?", [name])[0][0]


def test_no_ticket_is_put_on_a_branch_page_that_passes_for_a_leaf(present, run, home):
    shutil.copytree(present.home, home)
    data = bytearray((home / "ledger.sqlite").read_bytes())
    data[(root_page(home, "entries") - 1) * PAGE] ^= 8
    (home / "ledger.sqlite").write_bytes(data)
    assert "damaged" in run(WORKED, "--issue").err
    run("tickets restore")
    assert book_of(run) == present.book


def test_a_damaged_index_puts_nothing_false_in_a_backup(present, run, home, tmp_path):
    shutil.copytree(present.home, home)
    with Ledger(home) as ledger:
        last = ledger.entries("1 ORDER BY id DESC LIMIT 1")[0]
    data = bytearray((home / "ledger.sqlite").read_bytes())
    # Only the index holds the two hashes in this order.
    data[data.index((last.hash + last.previous).encode()) + 5] ^= 1
    (home / "ledger.sqlite").write_bytes(data)
    assert "index" in run("tickets backup", tmp_path / "copy").err
    assert not (tmp_path / "copy").exists()
