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
    """No test touches the user's own data folder."""
    monkeypatch.setenv("GAUGEBOOK_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def ledger(home):
    with Ledger(home) as opened:
        set_prefix(opened, "A")
        yield opened


@pytest.fixture
def other(tmp_path):
    """A second station."""
    with Ledger(tmp_path / "other") as opened:
        set_prefix(opened, "B")
        yield opened


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs a command. The first argument is split at its spaces, and the rest are not."""

    def run(line, *more):
        code = main([*line.split(), *map(str, more)])
        return Ran(code, *capsys.readouterr())

    return run


@pytest.fixture
def bench(ledger):
    return Bench(ledger)


@pytest.fixture(scope="session")
def postgres():
    from helpers import database_server

    if not database_server.programs():
        assert os.environ.get("GAUGEBOOK_TEST_POSTGRES") != "required", database_server.ABSENT
        pytest.skip(database_server.ABSENT)
    server = database_server.DatabaseServer()
    yield server
    server.remove()


@pytest.fixture
def batch(cli, tmp_path):
    """Runs lines that are parted by "|"."""

    def run(lines, *flags):
        (path := tmp_path / "loads.csv").write_text(lines.replace("|", "\n") + "\n", "utf-8")
        return cli("batch --json", path, *flags)

    return run


@pytest.fixture
def share(tmp_path):
    return FolderSite(tmp_path / "share")
