"""Running whole processes turn about, so that a busy moment falls on both sides alike."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

# Work, what was measured, the target, and whether it was met.
Findings = Iterator[tuple[str, str, str, bool]]
Command = Sequence[str | Path]
GAUGEBOOK = Path(sys.executable).with_name("gaugebook")
CHILDREN = Path(__file__).with_name("children.py")


class Cost(NamedTuple):
    seconds: float
    mebibytes: float


def environment(home: Path) -> dict[str, str]:
    """Compiled modules are kept, as they are on a user's computer."""
    kept = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    return kept | {"GAUGEBOOK_HOME": str(home)}


def cost(command: Command, home: Path) -> Cost:
    """A small go-between starts it, since a child's peak memory starts at its parent's."""
    code = (
        "import os, subprocess, sys, time; t = time.perf_counter();"
        "p = subprocess.Popen(sys.argv[1:], stdout=-3, stderr=-3); _, s, use = os.wait4(p.pid, 0);"
        "print(time.perf_counter() - t, use.ru_maxrss / 1024); sys.exit(s > 0)"
    )
    said = subprocess.check_output([sys.executable, "-c", code, *command], env=environment(home))
    return Cost(*map(float, said.split()))


def side_by_side(runs: Sequence[tuple[Command, Path]], rounds: int) -> list[Cost]:
    """The medians, after one round to warm the caches."""
    costs = [[cost(*run) for run in runs] for _ in range(rounds + 1)][1:]
    return [
        Cost(*map(statistics.median, zip(*each, strict=True))) for each in zip(*costs, strict=True)
    ]


def calc(place: Path, kind: str, sheet: Path) -> Command:
    profile = f"-env:UserInstallation={(place / 'office').as_uri()}"
    return [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        kind,
        "--outdir",
        place / "calc",
        sheet,
    ]


class Stopwatch:
    def __init__(self) -> None:
        self.laps: list[float] = []

    def __enter__(self) -> None:
        self._start = time.perf_counter()

    def __exit__(self, *_: object) -> None:
        self.laps.append((time.perf_counter() - self._start) * 1000)

    def percentile(self, share: float) -> float:
        return sorted(self.laps)[min(len(self.laps) - 1, int(share * len(self.laps)))]
