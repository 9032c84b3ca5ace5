"""Sets up a private environment in .venv, once, and runs something in it.

    python packaging/run.py             opens the window
    python packaging/run.py test        runs the tests
    python packaging/run.py lint        runs ruff, mypy and import-linter
    python packaging/run.py bundle      builds the program for computers without Python
    python packaging/run.py benchmark   measures its speed

Any other words go to the gaugebook command. This file needs the standard library alone.
"""

import hashlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
VENV = PROJECT / ".venv"
BIN = VENV / ("Scripts" if sys.platform == "win32" else "bin")
EXE = ".exe" if sys.platform == "win32" else ""
PYTHON = str(BIN / f"python{EXE}")
CONSTRAINTS = PROJECT / "packaging" / "constraints.txt"
LIBRARIES = PROJECT / "gui" / "gaugebook_gui" / "system_libraries.py"
TASKS = {
    "test": [[PYTHON, "-m", "pytest"]],
    "lint": [
        [PYTHON, "-m", "ruff", "check"],
        [PYTHON, "-m", "ruff", "format", "--check"],
        [PYTHON, "-m", "mypy"],
        [str(BIN / f"lint-imports{EXE}")],
    ],
    "bundle": [[PYTHON, "packaging/bundle.py"]],
    "benchmark": [[PYTHON, "packaging/benchmark.py"]],
}


def must(command: list[str], advice: str = "") -> None:
    if code := subprocess.call(command, cwd=PROJECT):
        sys.exit(advice or code)


def install(developing: bool) -> None:
    wanted = (PROJECT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    key = hashlib.sha256(wanted + os.fsencode(PROJECT)).hexdigest()[:16]
    stamps = [VENV / f"ready-{key}-dev"]
    if not developing:
        stamps.append(VENV / f"ready-{key}")
    if any(stamp.exists() for stamp in stamps):
        return
    print("Setting up. This needs the network, once, and takes a minute.", flush=True)
    advice = "Python's venv module is missing. On Debian or Ubuntu: sudo apt install python3-venv"
    must([sys.executable, "-m", "venv", str(VENV)], advice)
    target = ".[dev]" if developing else "."
    must([PYTHON, "-m", "pip", "install", "--quiet", "-c", str(CONSTRAINTS), "-e", target])
    stamps[-1].touch()


def system_libraries(platform: str) -> None:
    """Root on Debian gets what Qt lacks installed. Anyone else gets the line to run."""
    if sys.platform != "linux":
        return
    code = "import sys, gaugebook_gui.system_libraries as s; sys.exit(s.complaint() or None)"
    env = os.environ | ({"QT_QPA_PLATFORM": platform} if platform else {})
    looked = subprocess.run([PYTHON, "-c", code], env=env, capture_output=True, text=True)
    if "apt install" in looked.stderr and os.geteuid() == 0 and shutil.which("apt-get"):
        print("Installing the system libraries that Qt needs.", flush=True)
        packages = runpy.run_path(str(LIBRARIES))["DEBIAN"].split()
        must(["apt-get", "update", "-qq"], looked.stderr)
        must(["apt-get", "install", "-qq", "--no-install-recommends", *packages], looked.stderr)
    elif looked.returncode:
        sys.exit(looked.stderr.strip())


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Gaugebook needs Python 3.11 or later.")
    commands = TASKS.get(words[0], []) if words else []
    install(developing=bool(commands))
    if not words or words[0] in ("test", "bundle", "benchmark"):
        system_libraries("offscreen" if words else "")
    if not commands:
        return subprocess.call([PYTHON, "-m", "gaugebook", *words])
    for command in commands:
        must(command + words[1:])
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
