"""Tries each way of installing, outside the checkout, as a user would. Linux, under Xvfb.

xvfb-run python packaging/check_installs.py [bundle] [wheel] [git]
"""

import os
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

from pypdf import PdfReader

import bundle
from benchmarks.batch import write_loads
from gaugebook import __version__
from gaugebook_resources import ROOT

PROJECT = Path(__file__).resolve().parents[1]
PATIENCE_S = 120


def output(*command: str | Path, env: dict[str, str] | None = None) -> str:
    return subprocess.run(command, env=env, check=True, stdout=subprocess.PIPE, text=True).stdout


def expect(text: str, *words: str) -> None:
    if lacking := [word for word in words if word not in text]:
        sys.exit(f"Expected {lacking} in:\n{text}")


def wait_for(what: str, ready: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not ready():
        if time.monotonic() > deadline:
            sys.exit(f"Gave up waiting for {what}.")
        time.sleep(0.1)


def windows(title: str) -> list[str]:
    search = ["xdotool", "search", "--onlyvisible", "--name", f"^{title}$"]
    return subprocess.run(search, capture_output=True, text=True).stdout.split()


def opens(title: str, key: str) -> bool:
    """A key is lost on a progress dialog, which a busy machine may still be showing."""
    if not windows(title):
        output("xdotool", "key", key, "sleep", "3")
    return bool(windows(title))


def type_into(title: str, text: str = "", *keys: str) -> None:
    wait_for(f"the window {title}", lambda: len(windows(title)) == 1)
    output("xdotool", "windowactivate", "--sync", windows(title)[0], "sleep", "0.7")
    output("xdotool", "type", "--delay", "40", text.replace("\n", "\r"))
    for key in keys:
        output("xdotool", "key", key)


def issue_a_ticket(pdf: str, issued: Callable[[], object]) -> None:
    """In the window that is opening: the standard's worked example, and its PDF."""
    type_into("Welcome to Gaugebook", "Example Terminals", "alt+s")
    readings = "p\nDEMX 1\n9280\n88.7\n0.8646\n\nBuyer\n\n\nGauger"
    type_into("Gaugebook", readings, "ctrl+Return")
    wait_for("the ticket", issued)
    wait_for("the window Save PDF", lambda: opens("Save PDF", "ctrl+s"))
    type_into("Save PDF", "", "ctrl+a")
    type_into("Save PDF", f"{pdf}\n")


def expect_the_ticket(pdf: Path) -> None:
    text = PdfReader(pdf).pages[0].extract_text()
    expect(text, "Example Terminals", "-000001", "9,133", "65,897", "65,816")


def use(programs: Path, place: Path) -> None:
    """With no Python on the path, issue a ticket in the window and read its PDF back."""
    env = {name: os.environ[name] for name in ("DISPLAY", "XAUTHORITY") if name in os.environ}
    env |= {"PATH": "/nonexistent", "HOME": str(place), "LANG": "C.UTF-8"}

    def command(*words: str | Path) -> str:
        return output(programs / "gaugebook", *words, env=env)

    pdf = place / "ticket.pdf"
    with subprocess.Popen([programs / "gaugebook-window"], env=env) as window:
        try:
            issue_a_ticket(str(pdf), lambda: "issued" in command("tickets", "list"))
            wait_for("the PDF", pdf.exists)
            type_into("Gaugebook", "", "ctrl+2", "ctrl+3", "ctrl+4", "F1")
            type_into("Gaugebook guides", "", "Escape")
            type_into("Gaugebook", "", "ctrl+q")
            window.wait(PATIENCE_S)
        finally:
            window.kill()
    if logs := [path.read_text() for path in place.rglob("gaugebook.log")] or window.returncode:
        sys.exit(f"The window failed: {logs}")
    expect_the_ticket(pdf)
    expect(command("tickets", "verify", pdf), "matches the ledger", "own key")
    expect(command("self-check"), "Passed")
    train = shutil.copy(ROOT / "examples" / "train.csv", place)
    expect(command("batch", train, "--issue", "--out", place / "out.xlsx"), "8 issued")
    write_loads(place / "loads.xlsx", 4)
    expect(command("batch", place / "loads.xlsx"), "4 ok")
    expect(command("sync", place / "share"), "Records sent: 9.")
    sync_through_a_database(command, env)


def sync_through_a_database(command: Callable[..., str], env: dict[str, str]) -> None:
    """The driver and TLS are loaded late, so only using them shows that they are there."""
    tests = runpy.run_path(str(PROJECT / "tests" / "helpers" / "database_server.py"))
    if not tests["programs"]():
        sys.exit(tests["ABSENT"])
    server = tests["DatabaseServer"]()
    try:
        server.certify()
        server.restart("ssl=on")
        env["PGPASSWORD"] = tests["PASSWORD"]
        owner = server.url(tests["OWNER"], "book?sslmode=require")
        said = command("sync", owner, "--prepare", "gulf")
        address, env["PGPASSWORD"] = re.findall(r"Address: +(.*)\n +Password: (.*)", said)[0]
        expect(command("sync", address), "Records sent: 9.")
    finally:
        server.remove()


def check_bundle(place: Path) -> None:
    (archive,) = bundle.DIST.glob(f"gaugebook-{__version__}-linux-*.tar.gz")
    shutil.unpack_archive(archive, place)
    folder = place / "gaugebook"
    names = " ".join(path.name for path in folder.rglob("*"))
    expect(names, "libxcb-cursor", "libxkbcommon-x11", "gaugebook.desktop", "LGPL-3", "OFL.txt")
    use(folder, place)
    # For 32 bits, as a release is, the script is only compiled. check_windows.py runs it for 64.
    bundle.installer(folder / "licences", place / "gaugebook-setup.exe")


def check_package(place: Path, source: str | Path) -> None:
    output(sys.executable, "-m", "venv", place / "venv")
    python, constraints = place / "venv/bin/python", PROJECT / "packaging" / "constraints.txt"
    output(python, "-m", "pip", "install", "--quiet", "-c", constraints, source)
    use(python.parent, place)
    (example,) = re.findall(r"```python\n(.*?)```", (PROJECT / "README.md").read_text(), re.DOTALL)
    expect(output(python, "-I", "-c", example), "9133", "65816")


def check_wheel(place: Path) -> None:
    output(sys.executable, "-m", "build", "--outdir", place, PROJECT)
    check_package(place, next(place.glob("*.whl")))


CHECKS: dict[str, Callable[[Path], None]] = {
    "bundle": check_bundle,
    "wheel": check_wheel,
    "git": lambda place: check_package(place, f"git+{PROJECT.as_uri()}"),
}


def main() -> None:
    with subprocess.Popen(["openbox"], stderr=subprocess.DEVNULL) as window_manager:
        try:
            for name in sys.argv[1:] or CHECKS:
                with tempfile.TemporaryDirectory() as temporary, chdir(temporary):
                    CHECKS[name](Path(temporary))
                print(f"The {name} install works.", flush=True)
        finally:
            window_manager.terminate()


if __name__ == "__main__":
    main()
