"""The installer's life on one computer: install, use, upgrade, uninstall."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from check_installs import (
    PATIENCE_S,
    expect,
    expect_the_ticket,
    issue_a_ticket,
    output,
    type_into,
    wait_for,
    windows,
)
from wine import prefix
from wine.prefix import run, started, windows_path

# The data folder as release 1.0.0 left it.
_RELEASED = prefix.PROJECT / "tests" / "fixtures" / "version-1"
_RELEASED_TICKETS = 12
_CLASSES = r"HKCU\Software\Classes"
_REFUSED = 2


class Computer:
    def __init__(self) -> None:
        users = (prefix.PREFIX / "drive_c" / "users").iterdir()
        (self.user,) = (folder for folder in users if folder.name != "Public")
        self.programs = self.user / "AppData/Local/Programs/Gaugebook"
        self.data = self.user / "AppData/Local/Gaugebook"
        self.window = self.programs / "gaugebook-window.exe"
        self.console = self.programs / "gaugebook.exe"

    def command(self, *words: str | Path) -> str:
        return run(self.console, *(windows_path(w) if isinstance(w, Path) else w for w in words))

    def numbers(self) -> set[str]:
        return {line["number"] for line in json.loads(self.command("tickets", "list", "--json"))}

    def shortcuts(self) -> list[Path]:
        folders = ("Desktop", "AppData/Roaming/Microsoft/Windows/Start Menu/Programs")
        return [path for folder in folders for path in (self.user / folder).glob("Gaugebook.lnk")]

    def leave(self, window: "subprocess.Popen[bytes]") -> None:
        type_into("Gaugebook", "", "ctrl+q")
        log = self.data / "gaugebook.log"
        if window.wait(PATIENCE_S) or log.exists():
            sys.exit(f"The window failed: {log.read_text() if log.exists() else window.returncode}")


def require(holds: object, otherwise: str) -> None:
    if not holds:
        sys.exit(otherwise)


def contents(folder: Path) -> dict[Path, int]:
    return {path: hash(path.read_bytes()) for path in folder.rglob("*") if path.is_file()}


def first_day(pc: Computer, setup: Path, pdf: Path) -> None:
    run(setup, "/S")
    require(len(pc.shortcuts()) == 2, "The installer made no shortcuts.")
    expect(pc.command("self-check"), "Passed")
    with started(pc.window) as window:
        issue_a_ticket(windows_path(pdf), pc.numbers)
        wait_for("the PDF", pdf.exists)
        pc.leave(window)
    expect_the_ticket(pdf)
    expect(pc.command("tickets", "verify", pdf), "OK", "matches the ledger", "own key")
    expect(pc.command("sync", pdf.with_name("share")), "Records sent: 1.")
    pc.command("sync", "--off")
    print("Installed, and issued a ticket in the window.", flush=True)


def upgrade_while_running(pc: Computer, setup: Path) -> None:
    before = contents(pc.programs)
    with started(pc.console) as running:
        wait_for("the window", lambda: windows("Gaugebook"))
        run(setup, "/S", code=_REFUSED)
        pc.leave(running)
    require(contents(pc.programs) == before, "A refused upgrade changed the program.")
    print("Refused to upgrade while gaugebook.exe ran, and changed nothing.", flush=True)


def upgrade(pc: Computer, setup: Path) -> None:
    shutil.rmtree(pc.data)
    shutil.copytree(_RELEASED, pc.data, ignore=shutil.ignore_patterns("*.pdf", "*.gaugebook"))
    (outdated := pc.programs / "_internal" / "outdated.dll").touch()
    run(setup, "/S")
    require(not outdated.exists(), "The upgrade left a file of the earlier release.")
    require(len(pc.numbers()) == _RELEASED_TICKETS, "The upgraded ledger lacks tickets.")
    expect(pc.command("tickets", "verify"), "OK")
    expect(pc.command("tickets", "verify", _RELEASED / "ticket.pdf"), "OK", "matches the ledger")
    print("Upgraded over the data of release 1.0.0.", flush=True)


def opening_command(file: Path) -> list[str]:
    """What Explorer would run. Wine 8's own shell does not read one user's file types."""

    def default(key: str) -> str:
        return run("reg", "query", rf"{_CLASSES}\{key}", "/ve").partition("REG_SZ")[2].strip()

    line = default(rf"{default(file.suffix)}\shell\open\command")
    return [word.replace("%1", windows_path(file)) for word in re.findall(r'"([^"]+)"', line)]


def double_click(pc: Computer, records: Path) -> None:
    """With the window already open, behind a lock file that a crash left empty."""

    def answer(key: str) -> None:
        wait_for("a message", lambda: len(windows("Gaugebook")) == 2)
        (box,) = set(windows("Gaugebook")) - {main}
        output("xdotool", "windowactivate", "--sync", box, "sleep", "0.7", "key", key)
        wait_for("the message to close", lambda: box not in windows("Gaugebook"))

    (pc.data / "window.lock").write_bytes(b"")
    with started(pc.window) as window:
        type_into("Gaugebook")
        (main,) = windows("Gaugebook")
        run(*opening_command(records))
        answer("alt+i")
        wait_for("the import", lambda: len(pc.numbers()) == _RELEASED_TICKETS + 1)
        answer("Return")
        pc.leave(window)
    print("Opened a file of records, and the open window imported it.", flush=True)


def uninstall(pc: Computer) -> None:
    before = contents(pc.data)
    run(pc.programs / "uninstall.exe", "/S")  # It returns at once, and a copy does the work.
    wait_for("the program to go", lambda: not pc.programs.exists())
    wait_for("the file type to go", lambda: ".gaugebook" not in run("reg", "query", _CLASSES))
    require(not pc.shortcuts(), "Uninstalling left shortcuts.")
    require(contents(pc.data) == before, "Uninstalling changed the data.")
    print("Uninstalled, and left the data as it was.", flush=True)


def check(setup: Path, place: Path) -> None:
    pc = Computer()
    for folder in (pc.programs, pc.data):  # An earlier run left them.
        shutil.rmtree(folder, ignore_errors=True)
    for shortcut in pc.shortcuts():
        shortcut.unlink()
    records = place / "other station.gaugebook"
    first_day(pc, setup, place / "ticket.pdf")
    pc.command("tickets", "export", records)
    upgrade_while_running(pc, setup)
    upgrade(pc, setup)
    double_click(pc, records)
    uninstall(pc)
