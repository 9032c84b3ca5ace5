"""Exporting and importing entries, and writing and rotating backups."""

import gzip
import os
import zlib
from decimal import Decimal
from pathlib import PurePosixPath, PureWindowsPath

import pytest
from msgspec.structs import replace

from gaugebook.backup import backup
from gaugebook.backup.exchange import export, import_file
from gaugebook.ledger import migrate, tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.verify import verify
from gaugebook.ledger.warnings import folder_risk
from gaugebook.loads.capacity_table import Car
from gaugebook.records.hashing import sha256
from gaugebook.records.record import Letterhead
from gaugebook.registers.register import CARS, read_car_marks
from gaugebook.storage.disk import scratch_file
from gaugebook.values.errors import FileError, LedgerError
from gaugebook_resources import ROOT
from helpers.stations import export_to_file, numbers_in, statuses, tamper
from helpers.support import issue, make_draft


def test_import_is_repeatable_in_any_order_and_carries_voids(ledger, other, tmp_path):
    number = issue(ledger)
    early = export_to_file(ledger, "early")
    import_file(other, early)
    tickets.void(other, number, "Wrong", "Checker")
    issue(other)
    issue(ledger)
    export(other, own := tmp_path / "own.gaugebook", own_only=True)
    files = [early, own, export_to_file(ledger, "late")]
    for name, order in (("one", files), ("two", [own, *files[::-1]])):
        with Ledger(tmp_path / name) as third:
            for path in order:
                import_file(third, path)
            assert statuses(third) == {
                "A-000001": "void",
                "A-000002": "issued",
                "B-000001": "issued",
            }
            assert (import_file(third, own), verify(third).problems) == ({}, [])


def test_register_entries_are_exchanged_too(ledger, other):
    CARS.put(ledger, "X 1", Car(mark="X 1", capacity=Decimal(1)))
    CARS.put(ledger, "Y 2", Car(mark="Y 2"))
    import_file(other, export_to_file(ledger))
    CARS.put(other, "x1", Car(mark="X 1", capacity=Decimal(2)))
    CARS.put(other, "Y 2", None)
    import_file(ledger, export_to_file(other))
    assert (CARS.get(ledger, "X1").capacity, read_car_marks(ledger)) == (2, ["X 1"])


def test_car_marks_break_a_tie_as_the_register_does(ledger, other, monkeypatch):
    for station, mark, at in ((ledger, "X 1", "10:00:00+09:00"), (other, "x1", "08:00:00-06:00")):
        monkeypatch.setattr("gaugebook.ledger.ledger.now", lambda at=at: f"2026-11-12T{at}")
        CARS.put(station, mark, Car(mark=mark))
    import_file(ledger, export_to_file(other))
    assert (read_car_marks(ledger), CARS.get(ledger, "X1").mark) == (["x1"], "x1")


def test_an_export_of_own_records_carries_what_its_tickets_need(ledger, other, tmp_path):
    logo = (ROOT / "icons" / "gaugebook.png").read_bytes()
    letterhead = Letterhead("Example Terminals", logo=sha256(logo))
    for volume in (1, 2, 3, 4):
        tickets.issue(other, make_draft(volume, letterhead=letterhead), logo)
    import_file(ledger, export_to_file(other))
    draft = make_draft(5, letterhead=letterhead)
    draft = replace(draft, replaces="B-000002", summary=replace(draft.summary, cites="B-000004"))
    tickets.issue(ledger, draft, logo, "Misread")
    export(ledger, own := tmp_path / "own", own_only=True)
    with Ledger(tmp_path / "third") as third, Ledger(tmp_path / "fourth") as fourth:
        import_file(third, own)
        import_file(fourth, export_to_file(third))
        for station in (third, fourth):
            assert statuses(station) == {
                "A-000001": "issued",
                "B-000002": "void",
                "B-000004": "issued",
            }
            assert (tickets.fetch(station, "A-000001").logo, verify(station).problems) == (logo, [])


def repacked(edit):
    """Return a function that edits an exchange file's lines, and compresses them validly again."""

    def corrupt(data):
        header, packed = data.split(b"\n", 1)
        return header + b"\n" + gzip.compress(b"".join(edit(gzip.decompress(packed).splitlines(1))))

    return corrupt


@pytest.mark.parametrize(
    "corrupt",
    [
        lambda data: data[: len(data) // 2],
        lambda data: data[:-1],
        lambda data: data + b"more",
        lambda data: b"",
        repacked(lambda lines: lines[:-1]),
        repacked(lambda lines: lines[:2] + lines[3:]),
        repacked(lambda lines: [line.replace(b"9133", b"9233") for line in lines]),
    ],
)
def test_a_truncated_or_edited_file_imports_nothing(ledger, other, corrupt):
    issue(ledger)
    issue(ledger)
    path = export_to_file(ledger)
    path.write_bytes(corrupt(path.read_bytes()))
    with pytest.raises(FileError, match="Nothing was imported"):
        import_file(other, path)
    assert other.entry_count() == 0


@pytest.mark.parametrize(("size", "members"), [(30_000_000, 1), (10_000_000, 12)])
def test_a_file_that_unpacks_without_end_is_refused(cli, tmp_path, size, members):
    bomb = zlib.compress(b"x" * size, 9, 31) * members
    (path := tmp_path / "bomb").write_bytes(b'{"format":"gaugebook-exchange","version":2}\n' + bomb)
    assert [cli(f"tickets {verb}", path).code for verb in ("import", "restore")] == [2, 2]


def test_files_are_small_and_told_apart_by_content(ledger, cli, tmp_path, monkeypatch):
    tickets.issue_all(ledger, [make_draft(9000 + n, car=f"DEMX {n}") for n in range(60)])
    plain = sum(len(entry.body) for entry in ledger.iter_entries())
    for verb, name in (("export", "a.sqlite"), ("backup", "b.gaugebook")):
        assert cli(f"tickets {verb}", tmp_path / name).code == 0
        assert (tmp_path / name).stat().st_size < plain / 5
    for verb in ("import", "restore"):
        for name in ("a.sqlite", "b.gaugebook"):
            monkeypatch.setenv("GAUGEBOOK_HOME", str(tmp_path / f"{verb} {name}"))
            cli(f"tickets {verb}", tmp_path / name)
            assert len(cli("tickets list --json").json) == 60


@pytest.mark.parametrize("write", [backup.back_up, export])
def test_damage_is_not_copied_over_a_good_file(ledger, tmp_path, write):
    issue(ledger)
    write(ledger, path := tmp_path / "copy")
    before = path.read_bytes()
    tamper(ledger, "UPDATE entries SET body = replace(body, '9133', '9233')")
    with pytest.raises(LedgerError, match=r"A-000001.*altered"):
        write(ledger, path)
    assert path.read_bytes() == before


@pytest.fixture
def back_up_on(monkeypatch):
    def back_up(ledger, day):
        monkeypatch.setattr(migrate, "now", lambda: f"{day}T12:00:00+00:00")
        backup.daily_backup(ledger, force=True)
        return sorted(path.stem[6:] for path in (ledger.home / "backups").glob("daily-*"))

    return back_up


def test_daily_backups_rotate(ledger, back_up_on):
    (folder := ledger.home / "backups").mkdir()
    (folder / "before-upgrade.sqlite").touch()
    days = [f"2020-0{month}-{day}" for month in range(1, 9) for day in (10, 11, 12)]
    for day in days:
        CARS.put(ledger, day, Car(mark=day))
        kept = back_up_on(ledger, day)
    assert kept == ["2020-03-12", "2020-04-12", "2020-05-12", *days[-7:]]
    assert back_up_on(ledger, "2020-08-13") == kept  # Nothing has changed.
    assert (folder / "before-upgrade.sqlite").exists()


def test_a_backup_dated_in_the_future_does_not_block_todays(ledger, back_up_on):
    issue(ledger)
    back_up_on(ledger, "2099-01-01")
    os.utime(ledger.home / "backups" / "daily-2099-01-01.sqlite", (4e9, 4e9))
    issue(ledger)
    assert back_up_on(ledger, "2026-11-12") == ["2026-11-12", "2099-01-01"]
    assert len(numbers_in(ledger.home / "backups" / "daily-2026-11-12.sqlite")) == 2


def test_no_backup_is_replaced_by_one_with_fewer_entries(ledger, home, back_up_on, tmp_path):
    issue(ledger)
    back_up_on(ledger, "2020-01-01")
    backup.back_up(ledger, stick := tmp_path / "stick")
    ledger.close()
    (home / "ledger.sqlite").unlink()
    with Ledger(home) as emptied:
        issue(emptied)
        for day in range(1, 10):
            CARS.put(emptied, "X", Car(mark="X"))
            back_up_on(emptied, f"2020-01-0{day}")
        with pytest.raises(LedgerError, match="not replaced"):
            backup.back_up(emptied, stick)
    assert (
        numbers_in(home / "backups" / "daily-2020-01-01.sqlite")
        == numbers_in(stick)
        == {"A-000001"}
    )
    assert numbers_in(home / "backups" / "daily-2020-01-09.sqlite") == {"A-000002"}


def test_only_abandoned_temporary_files_are_deleted(ledger, home):
    (left := home / ".gaugebook-0123456789ab.tmp").touch()
    os.utime(left, (1e9, 1e9))
    with scratch_file(home) as in_use:
        backup.daily_backup(ledger)
        assert (left.exists(), in_use.exists()) == (False, True)


@pytest.mark.parametrize(
    ("folder", "risk"),
    [
        (PureWindowsPath(r"C:\Users\a\OneDrive - Firm\Gaugebook"), "synced"),
        (PureWindowsPath(r"\\server\share\Gaugebook"), "network"),
        (PureWindowsPath(r"C:\Users\a\AppData\Local\Gaugebook"), ""),
        (PurePosixPath("/mnt/lab/data"), "network"),
        (PurePosixPath("/mnt/label"), ""),
    ],
)
def test_network_and_synced_folders(folder, risk):
    assert folder_risk(folder, "/dev/a / ext4 rw 0 0\nnas:/x /mnt/lab nfs4 rw 0 0") == risk
