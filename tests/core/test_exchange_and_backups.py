import shutil
from decimal import Decimal
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from gaugebook.ledger import backup, search, tickets
from gaugebook.ledger.exchange import export, import_file
from gaugebook.ledger.location import risky_place, warnings_for
from gaugebook.ledger.registers import CARS, car_marks
from gaugebook.ledger.store import Ledger
from gaugebook.ledger.verify import verify
from gaugebook.loads.capacity import Car
from gaugebook.values.errors import FileError, LedgerError
from support import issue


def exported(ledger, name="out"):
    export(ledger, path := ledger.home.parent / f"{name}.gaugebook")
    return path


def statuses(ledger):
    return {line.number: line.status for line in search.search(ledger)}


def test_import_is_repeatable_in_any_order_and_carries_voids(ledger, other, tmp_path):
    number = issue(ledger)
    early = exported(ledger, "early")
    import_file(other, early)
    tickets.void(other, number, "Wrong", "Checker")
    issue(other)
    issue(ledger)
    export(other, own := tmp_path / "own.gaugebook", own=True)
    files = [early, own, exported(ledger, "late")]
    for name, order in (("one", files), ("two", [own, *files[::-1]])):
        with Ledger(tmp_path / name) as third:
            for path in order:
                import_file(third, path)
            assert statuses(third) == {
                "A-000001": "void",
                "A-000002": "issued",
                "B-000001": "issued",
            }
            assert (import_file(third, own), verify(third).faults) == ({}, [])


def test_registers_take_the_same_road(ledger, other):
    CARS.put(ledger, "X 1", Car(mark="X 1", capacity=Decimal(1)))
    CARS.put(ledger, "Y 2", Car(mark="Y 2"))
    import_file(other, exported(ledger))
    CARS.put(other, "x1", Car(mark="X 1", capacity=Decimal(2)))
    CARS.put(other, "Y 2", None)
    import_file(ledger, exported(other))
    assert (CARS.get(ledger, "X1").capacity, car_marks(ledger)) == (2, ["X 1"])


def test_a_kind_from_a_later_release_is_passed_on(ledger, other):
    with ledger.transaction():
        ledger.append("meter", "M1", {"factor": "1.002"})
    import_file(other, exported(ledger))
    assert b"1.002" in exported(other, "back").read_bytes()


def test_two_records_under_one_number_are_refused_whole(ledger, other):
    issue(other)
    tickets.set_prefix(other, "A")
    issue(other, 1)
    issue(ledger, 2)
    with pytest.raises(LedgerError, match=r"A-000001.*new prefix"):
        import_file(ledger, exported(other))
    assert list(statuses(ledger)) == ["A-000001"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"".join(data.splitlines(True)[:-1]),
        lambda data: b"".join(line for i, line in enumerate(data.splitlines(True)) if i != 2),
        lambda data: data.replace(b"9133", b"9233"),
        lambda data: b"",
    ],
)
def test_a_truncated_or_edited_file_imports_nothing(ledger, other, spoil):
    issue(ledger)
    issue(ledger)
    path = exported(ledger)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(FileError, match="Nothing was imported"):
        import_file(other, path)
    assert other.size() == 0


def test_daily_backups_rotate(ledger):
    issue(ledger)
    (folder := ledger.home / "backups").mkdir()
    for month in range(1, 10):
        for day in range(1, 11):
            (folder / f"daily-2020-{month:02d}-{day:02d}.sqlite").touch()
    (folder / "before-upgrade.sqlite").touch()
    issue(ledger)
    backup.daily_backup(ledger)
    *old, today = sorted(folder.glob("daily-*"))
    assert [p.name[11:16] for p in old] == [f"0{m}-10" for m in (5, 6, 7, 8)] + [
        f"09-{d:02d}" for d in range(5, 11)
    ]
    assert (folder / "before-upgrade.sqlite").exists()
    with Ledger(ledger.home, today) as copy:
        assert len(statuses(copy)) == 2


@pytest.fixture
def backed_up(ledger, tmp_path):
    """A backup that has one of the ledger's three tickets."""
    issue(ledger)
    backup.back_up(ledger, tmp_path / "copy.sqlite")
    issue(ledger)
    issue(ledger)
    ledger.close()
    return tmp_path / "copy.sqlite"


def test_restore_keeps_the_replaced_file_and_its_newer_tickets(home, backed_up):
    before = (home / "ledger.sqlite").read_bytes()
    assert backup.restore(home, backed_up).kept.read_bytes() == before
    with Ledger(home) as ledger:
        assert (issue(ledger), len(statuses(ledger)), verify(ledger).faults) == ("A-000004", 4, [])


def test_restore_over_a_ruined_ledger_reuses_no_serial(home, backed_up):
    (home / "ledger.sqlite").write_bytes(b"junk" * 999)
    assert "A-000002 to A-000003" in backup.restore(home, backed_up).text
    with Ledger(home) as ledger:
        assert (issue(ledger), verify(ledger).faults, warnings_for(ledger)) == ("A-000004", [], [])


def test_an_old_ledger_copied_in_by_hand_is_noticed(home, backed_up):
    shutil.copy(backed_up, home / "ledger.sqlite")
    with Ledger(home) as ledger:
        assert "missing" in warnings_for(ledger)[0]
        assert issue(ledger) == "A-000004"


def test_restoring_what_is_not_a_ledger_changes_nothing(cli, home, backed_up):
    backed_up.write_bytes(b"junk" * 999)
    assert cli("tickets restore", backed_up).code == 2
    assert len(cli("tickets list --json").json) == 3


@pytest.mark.parametrize(
    ("folder", "place"),
    [
        (PureWindowsPath(r"C:\Users\a\OneDrive - Firm\Gaugebook"), "synced"),
        (PureWindowsPath(r"\\server\share\Gaugebook"), "network"),
        (PureWindowsPath(r"C:\Users\a\AppData\Local\Gaugebook"), ""),
        (PurePosixPath("/mnt/lab/data"), "network"),
        (PurePosixPath("/mnt/label"), ""),
    ],
)
def test_network_and_synced_folders(folder, place):
    assert risky_place(folder, "/dev/a / ext4 rw 0 0\nnas:/x /mnt/lab nfs4 rw 0 0") == place
