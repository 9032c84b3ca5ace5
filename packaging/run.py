"""Sets up a private environment in .venv, once, and runs something in it.

    python packaging/run.py             opens the window
    python packaging/run.py test        runs the tests
    python packaging/run.py newest      runs them on the newest Python that is installed
    python packaging/run.py wine        tests, builds and installs for Windows, under Wine
    python packaging/run.py lint        runs ruff, mypy and import-linter
    python packaging/run.py bundle      builds the program for computers without Python
    python packaging/run.py benchmark   measures its speed

Any other words go to the gaugebook command. This file needs the standard library alone.
"""

import hashlib
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
VENV = PROJECT / os.environ.get("GAUGEBOOK_VENV", ".venv")
BIN = VENV / ("Scripts" if sys.platform == "win32" else "bin")
EXE = ".exe" if sys.platform == "win32" else ""
PYTHON = str(BIN / f"python{EXE}")
CONSTRAINTS = PROJECT / "packaging" / "constraints.txt"
LIBRARIES = PROJECT / "gui" / "gaugebook_gui" / "system_libraries.py"
FOR_WINE = "wine wine64 gcc-mingw-w64-x86-64-win32 nsis xvfb xauth xdotool openbox fonts-liberation"
TASKS = {
    "test": [
        [
            PYTHON,
            "-m",
            "pytest",
            "--numprocesses",
            "auto",
            "--maxprocesses",
            "4",
            "--dist",
            "worksteal",
        ]
    ],
    "wine": [
        ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", PYTHON, "packaging/check_windows.py"]
    ],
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


def apt_install(packages: str, advice: str) -> None:
    """Root on Debian gets them installed. Anyone else gets the advice."""
    if sys.platform != "linux" or os.geteuid() != 0 or not shutil.which("apt-get"):
        sys.exit(advice)
    print(f"Installing {packages}.", flush=True)
    os.environ["DEBIAN_FRONTEND"] = "noninteractive"
    apt = ["apt-get", "-qq", "-o", "Acquire::Retries=3", "-o", "DPkg::Lock::Timeout=300"]
    must([*apt, "update"], advice)
    must([*apt, "install", "--no-install-recommends", *packages.split()], advice)


def wine_packages() -> None:
    advice = f"This needs Debian or Ubuntu on x86-64, and: sudo apt install {FOR_WINE}"
    if not shutil.which("dpkg-query"):
        sys.exit(advice)
    query = ["dpkg-query", "--show", "--showformat", "${db:Status-Status} ", *FOR_WINE.split()]
    states = subprocess.run(query, capture_output=True, text=True)
    if states.returncode or set(states.stdout.split()) != {"installed"}:
        apt_install(FOR_WINE, advice)


def newest_python() -> tuple[tuple[int, ...], str]:
    """The version and path of the latest release on the path or among pyenv's."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/3.*/bin")]
    found = [(tuple(sys.version_info[:2]), sys.executable)]
    for path in (path for folder in folders for path in folder.glob("python3.[1-9][0-9]")):
        said = subprocess.run([path, "--version"], capture_output=True, text=True).stdout
        if release := re.fullmatch(r"Python 3\.(\d+)\.(\d+)\s*", said):
            found.append(((3, *map(int, release.groups())), str(path)))
    return max(found)


def test_on_newest(words: list[str]) -> int:
    version, python = newest_python()
    name = ".".join(map(str, version[:2]))
    if version[:2] == sys.version_info[:2]:
        print(f"No Python newer than this one, {name}, is installed.")
        return 0
    env = os.environ | {"GAUGEBOOK_VENV": f".venv-{name}"}
    return subprocess.call([python, __file__, "test", *words], env=env)


def system_libraries(platform: str) -> None:
    if sys.platform != "linux":
        return
    code = "import sys, gaugebook_gui.system_libraries as s; sys.exit(s.complaint() or None)"
    env = os.environ | ({"QT_QPA_PLATFORM": platform} if platform else {})
    looked = subprocess.run([PYTHON, "-c", code], env=env, capture_output=True, text=True)
    if "apt install" in looked.stderr:
        apt_install(runpy.run_path(str(LIBRARIES))["DEBIAN"], looked.stderr.strip())
    elif looked.returncode:
        sys.exit(looked.stderr.strip())


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Gaugebook needs Python 3.11 or later.")
    if words[:1] == ["newest"]:
        return test_on_newest(words[1:])
    if words[:1] == ["wine"]:
        wine_packages()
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
