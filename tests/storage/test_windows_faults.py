"""The Microsoft Store's Python and a virus scanner, imitated."""

import os
import sys
from pathlib import Path

import pytest

from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.station import read_station
from gaugebook.ledger.tickets import set_prefix
from gaugebook.ledger.warnings import warnings_for
from gaugebook.storage import disk
from gaugebook.storage.data_folder import safe_home
from helpers.stations import hold, statuses
from helpers.support import WORKED, issue

STORE = r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.11_3.11.9.0_x64__x"


class Profile:
    def __init__(self, folder):
        self.folder, self.safe = folder, folder / "Gaugebook data"
        self.usual = folder / "AppData" / "Local" / "Gaugebook"
        self.usual.parent.mkdir(parents=True)

    def package(self, version):
        name = f"PythonSoftwareFoundation.Python.{version}_x"
        return self.usual.parent / "Packages" / name / "LocalCache" / "Local" / "Gaugebook"

    def home(self, store_python=False):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sys, "base_prefix", STORE if store_python else r"C:\Python311")
            return safe_home(self.usual, self.folder)


@pytest.fixture
def profile(tmp_path):
    return Profile(tmp_path / "user")


def used(folder, prefix, at):
    with Ledger(folder) as ledger:
        set_prefix(ledger, prefix)
        issue(ledger)
    os.utime(folder / "ledger.sqlite", (at, at))


def test_only_the_stores_python_leaves_the_usual_folder(profile):
    assert (profile.home(), profile.home(store_python=True)) == (profile.usual, profile.safe)
    profile.safe.mkdir()
    assert profile.home() == profile.safe


@pytest.mark.parametrize("store_python", [True, False])
def test_a_ledger_inside_the_package_moves_out_and_goes_on_counting(profile, store_python):
    used(profile.package("3.11"), "A", 1e9)
    with Ledger(home := profile.home(store_python)) as ledger:
        assert (issue(ledger), ledger.station().arrival) == ("A-000002", None)
    assert home == profile.home() == (profile.safe if store_python else profile.usual)
    assert not profile.package("3.11").exists()


def test_several_ledgers_become_one(profile, cli, monkeypatch):
    used(profile.package("3.11"), "A", 1e9)
    used(profile.package("3.12"), "B", 3e9 / 2)
    used(profile.usual, "C", 1e9 + 5)
    monkeypatch.setenv("GAUGEBOOK_HOME", str(profile.home(store_python=True)))
    ran = cli(WORKED, "--issue", "--json")
    assert (ran.json["number"], ran.err.count("A second Gaugebook ledger")) == ("B-000002", 2)
    with Ledger(profile.home()) as ledger:
        assert sorted(statuses(ledger)) == ["A-000001", "B-000001", "B-000002", "C-000001"]
    assert cli("tickets verify")[::2] == (0, "")


def test_a_folder_that_is_in_use_is_used_in_place_with_a_warning(profile, monkeypatch):
    def refuse(*paths):
        raise PermissionError

    used(profile.package("3.11"), "A", 1e9)
    monkeypatch.setattr(Path, "rename", refuse)
    with Ledger(profile.home()) as ledger:
        assert list(statuses(ledger)) == ["A-000001"]
        assert "Microsoft Store" in warnings_for(ledger)["place"]


def test_a_file_that_is_held_for_a_moment_is_written(ledger, monkeypatch):
    refusals = hold(monkeypatch, "station.json", len(disk._PAUSES_S))
    issue(ledger)
    assert (refusals, read_station(ledger.home).serials["A"]) == ([], 1)


def test_a_count_that_stays_behind_is_reported_and_then_mended(ledger, cli, monkeypatch):
    refusals = hold(monkeypatch, "station.json", 1000)
    ran = cli(WORKED, "--issue", "--json")
    assert (ran.code, ran.json["number"], "count is behind" in ran.err) == (0, "A-000001", True)
    refusals.clear()
    assert warnings_for(ledger) == {}
    station = read_station(ledger.home)
    assert (station.serials["A"], station.heads[station.chain][0]) == (1, ledger.size())


@pytest.mark.skipif(sys.platform != "win32", reason="Only Windows refuses to replace an open file")
def test_a_file_that_is_really_held(ledger, cli):
    with (ledger.home / "station.json").open("rb"):
        assert "count is behind" in cli(WORKED, "--issue").err
    assert (warnings_for(ledger), read_station(ledger.home).serials["A"]) == ({}, 1)
