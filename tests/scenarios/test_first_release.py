"""The first release, taken from the repository's history, meets what this one writes."""

import io
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from helpers.stations import cloned, exported, statuses
from helpers.support import FIXTURES, WORKED, issue

RELEASE, FOLDERS = "1e4c85a", ("core", "resources")


@pytest.fixture(scope="module")
def released_code(tmp_path_factory):
    words = ["git", "archive", "--format=zip", RELEASE, *FOLDERS]
    try:
        ran = subprocess.run(words, cwd=Path(__file__).parents[2], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("It needs git, and a clone with its history")
    zipfile.ZipFile(io.BytesIO(ran.stdout)).extractall(folder := tmp_path_factory.mktemp("release"))
    return os.pathsep.join(str(folder / name) for name in FOLDERS)


@pytest.fixture
def old(released_code):
    def run(home, *words):
        env = os.environ | {"PYTHONPATH": released_code, "GAUGEBOOK_HOME": str(home)}
        command = [sys.executable, "-m", "gaugebook", *map(str, words)]
        ran = subprocess.run(command, env=env, capture_output=True, text=True, errors="replace")
        return ran.returncode, ran.stderr

    return run


@pytest.mark.parametrize("words", ["tickets list", "tickets totals", f"{WORKED} --issue"])
def test_it_leaves_a_new_ledger_alone(old, ledger, words):
    issue(ledger)
    before = ledger.path.read_bytes()
    code, said = old(ledger.home, *words.split())
    assert (code, "install the newer" in said, ledger.path.read_bytes()) == (2, True, before)


@pytest.mark.parametrize(
    ("write", "read", "advice"),
    [
        ("export", "import", "is format 2; this Gaugebook reads up to 1"),
        ("backup", "restore", "install the newer Gaugebook"),
        ("pdf A-000001", "verify", "made by a newer Gaugebook"),
    ],
)
def test_it_refuses_a_new_file_as_too_new(old, ledger, cli, tmp_path, write, read, advice):
    issue(ledger)
    cli(f"tickets {write}", tmp_path / "new")
    theirs = shutil.copytree(FIXTURES / "version-1", tmp_path / "theirs")
    before = (theirs / "ledger.sqlite").read_bytes()
    code, said = old(theirs, "tickets", read, tmp_path / "new")
    assert (code, advice in said, (theirs / "ledger.sqlite").read_bytes()) == (2, True, before)


def test_what_its_restore_drops_from_a_new_ledger_comes_back(old, ledger, cli, home):
    with cloned(ledger) as twin:
        issue(ledger, 100)
        issue(twin, 200)
        cli("tickets import", exported(twin))
    before = set(statuses(ledger))
    ledger.close()
    assert old(home, "tickets", "restore", FIXTURES / "version-1" / "ledger.sqlite")[0] == 0
    cli("tickets restore")
    assert before <= {line["name"] for line in cli("tickets list --json").json}
