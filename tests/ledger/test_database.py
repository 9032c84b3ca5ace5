"""Killed writers, two writers, full disks and read-only folders."""

import multiprocessing
import os
import random
import shutil
import sqlite3
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import pytest

from gaugebook.backup.backup import back_up, daily_backup
from gaugebook.backup.restore import restore
from gaugebook.ledger import schema, search
from gaugebook.ledger.database import SQLITE_REASONS, translate_sqlite_errors
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.verify import verify
from gaugebook.values.errors import GaugebookError, LedgerError
from helpers.support import FIXTURES, WORKED_EXAMPLE, issue
from helpers.writer_processes import issue_until_killed, try_read_only

if sys.platform == "win32":
    PROCESSES = multiprocessing.get_context("spawn")
else:
    PROCESSES = multiprocessing.get_context("forkserver")
    PROCESSES.set_forkserver_preload(["pytest", "pypdf", "segno", "gaugebook.documents.pdf"])


def start_writer(home, count=10**6):
    receiver, sender = PROCESSES.Pipe(duplex=False)
    writer = PROCESSES.Process(target=issue_until_killed, args=(home, sender, count))
    writer.start()
    sender.close()
    return writer, receiver


def receive_all(pipe):
    numbers = []
    try:
        while True:
            numbers.append(pipe.recv())
    except (EOFError, OSError):
        return numbers


def assert_nothing_lost(ledger, acknowledged):
    stored = sorted(line.number for line in search.search(ledger))
    assert stored == [f"A-{serial:06d}" for serial in range(1, len(stored) + 1)]
    assert len(set(acknowledged)) == len(acknowledged)
    assert set(acknowledged) <= set(stored)
    assert not verify(ledger).problems


def test_a_writer_killed_up_to_200_times_loses_nothing(ledger):
    """Stop after 90 seconds, for systems such as Windows where a process is slow to start."""
    rng, acknowledged, deadline = random.Random(1555), [], time.monotonic() + 90
    for kills in range(200):
        if kills >= 5 and time.monotonic() > deadline:
            break
        writer, pipe = start_writer(ledger.home)
        acknowledged.append(pipe.recv())
        time.sleep(rng.uniform(0, 0.04))
        writer.kill()
        writer.join()
        acknowledged += receive_all(pipe)
    assert_nothing_lost(ledger, acknowledged)
    daily_backup(ledger)
    assert sys.platform == "win32" or not list(ledger.home.glob(".gaugebook-*"))


def test_tickets_issued_during_a_restore_are_kept(ledger, tmp_path):
    acknowledged = [issue(ledger)]
    back_up(ledger, tmp_path / "copy")
    writer, pipe = start_writer(ledger.home, 40)
    acknowledged.append(pipe.recv())
    while writer.is_alive():
        ledger.query("DROP TRIGGER entries_no_update")  # Each restore must then rebuild the file.
        assert restore(ledger.home, tmp_path / "copy").damaged_copy
    acknowledged += receive_all(pipe)
    assert len(acknowledged) == 41
    assert_nothing_lost(ledger, acknowledged)


def test_two_processes_issue_at_once(ledger):
    writers = [start_writer(ledger.home, 25) for _ in range(2)]
    acknowledged = [number for _, pipe in writers for number in receive_all(pipe)]
    assert len(acknowledged) == 50
    assert_nothing_lost(ledger, acknowledged)


def test_a_full_disk_stores_nothing_and_skips_no_number(ledger):
    first = issue(ledger)
    ledger.query("PRAGMA max_page_count = 1")  # SQLite then reports a full disk on any growth.
    with pytest.raises(LedgerError, match="disk is full"):
        issue(ledger, remarks="x " * 900)
    ledger.query("PRAGMA max_page_count = 100000")
    assert_nothing_lost(ledger, [first, issue(ledger)])


@pytest.mark.skipif(sys.platform == "win32", reason="Folder modes are POSIX")
@pytest.mark.parametrize(("released", "count"), [(False, 1), (True, 12)])
def test_a_read_only_folder_is_read_and_never_written(released, count):
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        if released:
            shutil.copytree(FIXTURES / "version-1", home, dirs_exist_ok=True)
        else:
            with Ledger(home) as ledger:
                issue(ledger)
        before = (home / "ledger.sqlite").read_bytes()
        for path in home.iterdir():
            path.chmod(0o444)
        home.chmod(0o555)
        with PROCESSES.Pool(1) as pool:
            listed, message = pool.apply(try_read_only, (home,))
        assert (listed, "read-only" in message) == (count, True)
        assert (home / "ledger.sqlite").read_bytes() == before


@pytest.mark.parametrize("result_code", [*SQLITE_REASONS, "CORRUPT"])
def test_an_sqlite_error_becomes_an_error_code(home, result_code):
    error = sqlite3.OperationalError()
    error.sqlite_errorname = f"SQLITE_{result_code}_DETAIL"
    with pytest.raises(LedgerError) as raised, translate_sqlite_errors(home):
        raise error
    is_damage = result_code == "CORRUPT"
    expected = LedgerError.Code.DAMAGED if is_damage else LedgerError.Code(result_code)
    assert (raised.value.code, raised.value.damaged) == (expected, is_damage)


@pytest.mark.parametrize("damage", [lambda data: b"junk" * 2000, lambda data: data[:5000]])
def test_a_damaged_ledger_is_never_overwritten(cli, home, damage):
    cli(WORKED_EXAMPLE, "--issue")
    path = home / "ledger.sqlite"
    path.write_bytes(damaged := damage(path.read_bytes()))
    result = cli(WORKED_EXAMPLE, "--issue")
    assert (result.code, "damaged" in result.err, path.read_bytes() == damaged) == (2, True, True)
    assert (cli("tickets verify").code, cli(WORKED_EXAMPLE).code) == (1, 0)


def test_a_newer_schema_is_refused_untouched(ledger):
    ledger.query("PRAGMA user_version = 99")
    before = ledger.path.read_bytes()
    with pytest.raises(GaugebookError, match="version 99"):
        Ledger(ledger.home)
    assert ledger.path.read_bytes() == before


def test_a_backup_is_made_before_a_migration(ledger, monkeypatch):
    number, version = issue(ledger), len(schema.MIGRATIONS)
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, ("CREATE TABLE later (x)",)])
    with Ledger(ledger.home) as migrated:
        assert migrated.query("PRAGMA user_version") == [(version + 1,)]
        assert_nothing_lost(migrated, [number])
    (name,) = os.listdir(ledger.home / "backups")
    with closing(sqlite3.connect(ledger.home / "backups" / name)) as copy:
        assert copy.execute("PRAGMA user_version").fetchone() == (version,)
