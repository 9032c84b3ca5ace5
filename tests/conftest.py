"""Fixtures and settings that all the tests share."""

import json
import os
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from gaugebook.cli import main
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.prefixes import set_prefix
from helpers.lab_bench import Bench
from helpers.remotes import FolderSite

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Point the data folder at a temporary one, so that no test touches the user's own."""
    monkeypatch.setenv("GAUGEBOOK_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def ledger(home):
    """Open the ledger of a station with the prefix A."""
    with Ledger(home) as opened:
        set_prefix(opened, "A")
        yield opened


@pytest.fixture
def other(tmp_path):
    """Open the ledger of a second station, with the prefix B."""
    with Ledger(tmp_path / "other") as opened:
        set_prefix(opened, "B")
        yield opened


class CommandResult(NamedTuple):
    """A command's exit code, standard output and standard error."""

    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Return a function that runs a command. Only its first argument is split at spaces."""

    def run(line, *more):
        code = main([*line.split(), *map(str, more)])
        return CommandResult(code, *capsys.readouterr())

    return run


@pytest.fixture
def bench(ledger):
    """Return a lab bench on the ledger of station A."""
    return Bench(ledger)


@pytest.fixture(scope="session")
def postgres():
    """Provide a temporary PostgreSQL server, or skip the test if none is installed."""
    from helpers import database_server

    if not database_server.programs():
        assert os.environ.get("GAUGEBOOK_TEST_POSTGRES") != "required", database_server.ABSENT
        pytest.skip(database_server.ABSENT)
    server = database_server.DatabaseServer()
    yield server
    server.remove()


@pytest.fixture
def batch(cli, tmp_path):
    """Return a function that runs `batch --json` on CSV text whose lines are separated by "|"."""

    def run(lines, *flags):
        (path := tmp_path / "loads.csv").write_text(lines.replace("|", "\n") + "\n", "utf-8")
        return cli("batch --json", path, *flags)

    return run


@pytest.fixture
def share(tmp_path):
    """Return a sync location in a temporary folder."""
    return FolderSite(tmp_path / "share")
