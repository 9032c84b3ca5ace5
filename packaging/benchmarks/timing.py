"""Times whole processes and blocks of code for the benchmarks."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

# Each row is the task, the measurement, the target, and whether the target was met.
BenchmarkRows = Iterator[tuple[str, str, str, bool]]
Command = Sequence[str | Path]
GAUGEBOOK = Path(sys.executable).with_name("gaugebook")
LAUNCH_SCRIPT = Path(__file__).with_name("launch_window.py")


class ProcessCost(NamedTuple):
    """The elapsed time and peak memory of one process."""

    seconds: float
    mebibytes: float


def environment(home: Path) -> dict[str, str]:
    """Return the environment for a timed process, with `home` as its data folder.

    Bytecode caching is left on, as it is on a user's computer.
    """
    variables = {
        name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"
    }
    return variables | {"GAUGEBOOK_HOME": str(home)}


def measure(command: Command, home: Path) -> ProcessCost:
    """Run a command, and return its time and peak memory.

    A small helper process starts it, because a child's peak memory starts at its parent's.
    """
    code = (
        "import os, subprocess, sys, time; t = time.perf_counter();"
        "p = subprocess.Popen(sys.argv[1:], stdout=-3, stderr=-3); _, s, use = os.wait4(p.pid, 0);"
        "print(time.perf_counter() - t, use.ru_maxrss / 1024); sys.exit(s > 0)"
    )
    output = subprocess.check_output([sys.executable, "-c", code, *command], env=environment(home))
    return ProcessCost(*map(float, output.split()))


def measure_alternately(runs: Sequence[tuple[Command, Path]], rounds: int) -> list[ProcessCost]:
    """Return the median cost of each (command, data folder), after one round of warm-up.

    The commands take turns, so that a busy moment on the machine affects them all alike.
    """
    costs = [[measure(*run) for run in runs] for _ in range(rounds + 1)][1:]
    return [
        ProcessCost(*map(statistics.median, zip(*samples, strict=True)))
        for samples in zip(*costs, strict=True)
    ]


def libreoffice_command(folder: Path, output_format: str, sheet: Path) -> Command:
    """Return the command that has LibreOffice Calc convert a sheet into `folder`/calc."""
    profile = f"-env:UserInstallation={(folder / 'office').as_uri()}"
    return [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        output_format,
        "--outdir",
        folder / "calc",
        sheet,
    ]


class Stopwatch:
    """Records the milliseconds that each `with` block takes."""

    def __init__(self) -> None:
        self.laps: list[float] = []

    def __enter__(self) -> None:
        self._start = time.perf_counter()

    def __exit__(self, *_: object) -> None:
        self.laps.append((time.perf_counter() - self._start) * 1000)

    def percentile(self, fraction: float) -> float:
        """Return the time at this fraction of the sorted laps: 0.5 is the median, 1 the slowest."""
        return sorted(self.laps)[min(len(self.laps) - 1, int(fraction * len(self.laps)))]
