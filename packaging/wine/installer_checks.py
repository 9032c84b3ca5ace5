"""Tests the Windows installer under Wine: install, use, upgrade and uninstall.

Like check_installs.py, this matches the program's window titles and messages.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from check_installs import (
    TIMEOUT_S,
    check_ticket_pdf,
    expect,
    find_windows,
    issue_example_ticket,
    output,
    type_into,
    wait_for,
)
from wine import prefix
from wine.prefix import run, started, windows_path

# The data folder as release 1.0.0 left it.
_RELEASED = prefix.PROJECT / "tests" / "fixtures" / "version-1"
_RELEASED_TICKETS = 12
_CLASSES = r"HKCU\Software\Classes"
_REFUSED_EXIT_CODE = 2


class WineComputer:
    """The Wine user's installation of Gaugebook, and its data folder."""

    def __init__(self) -> None:
        users = (prefix.PREFIX / "drive_c" / "users").iterdir()
        (self.user,) = (folder for folder in users if folder.name != "Public")
        self.programs = self.user / "AppData/Local/Programs/Gaugebook"
        self.data = self.user / "AppData/Local/Gaugebook"
        self.window = self.programs / "gaugebook-window.exe"
        self.console = self.programs / "gaugebook.exe"

    def command(self, *words: str | Path) -> str:
        """Run the installed gaugebook.exe, and return its output."""
        return run(
            self.console,
            *(windows_path(word) if isinstance(word, Path) else word for word in words),
        )

    def ticket_numbers(self) -> set[str]:
        return {line["number"] for line in json.loads(self.command("tickets", "list", "--json"))}

    def shortcuts(self) -> list[Path]:
        folders = ("Desktop", "AppData/Roaming/Microsoft/Windows/Start Menu/Programs")
        return [path for folder in folders for path in (self.user / folder).glob("Gaugebook.lnk")]

    def quit_window(self, window: "subprocess.Popen[bytes]") -> None:
        """Quit the window, and exit if it failed or logged an error."""
        type_into("Gaugebook", "", "ctrl+q")
        log = self.data / "gaugebook.log"
        if window.wait(TIMEOUT_S) or log.exists():
            sys.exit(f"The window failed: {log.read_text() if log.exists() else window.returncode}")


def require(condition: object, message: str) -> None:
    if not condition:
        sys.exit(message)


def file_hashes(folder: Path) -> dict[Path, int]:
    return {path: hash(path.read_bytes()) for path in folder.rglob("*") if path.is_file()}


def install_and_issue(computer: WineComputer, setup: Path, pdf: Path) -> None:
    """Install silently, issue a ticket in the window, and verify and sync it."""
    run(setup, "/S")
    require(len(computer.shortcuts()) == 2, "The installer made no shortcuts.")
    expect(computer.command("self-check"), "Passed")
    with started(computer.window) as window:
        issue_example_ticket(windows_path(pdf), computer.ticket_numbers)
        wait_for("the PDF", pdf.exists)
        computer.quit_window(window)
    check_ticket_pdf(pdf)
    expect(computer.command("tickets", "verify", pdf), "OK", "matches the ledger", "own key")
    expect(computer.command("sync", pdf.with_name("share")), "Records sent: 1.")
    computer.command("sync", "--off")
    print("Installed, and issued a ticket in the window.", flush=True)


def upgrade_while_running(computer: WineComputer, setup: Path) -> None:
    """Check that the installer refuses to upgrade a running program, and changes nothing."""
    before = file_hashes(computer.programs)
    with started(computer.console) as running:
        wait_for("the window", lambda: find_windows("Gaugebook"))
        run(setup, "/S", code=_REFUSED_EXIT_CODE)
        computer.quit_window(running)
    require(file_hashes(computer.programs) == before, "A refused upgrade changed the program.")
    print("Refused to upgrade while gaugebook.exe ran, and changed nothing.", flush=True)


def upgrade(computer: WineComputer, setup: Path) -> None:
    """Check an upgrade over an earlier release's files and data."""
    shutil.rmtree(computer.data)
    shutil.copytree(_RELEASED, computer.data, ignore=shutil.ignore_patterns("*.pdf", "*.gaugebook"))
    (outdated := computer.programs / "_internal" / "outdated.dll").touch()
    run(setup, "/S")
    require(not outdated.exists(), "The upgrade left a file of the earlier release.")
    require(
        len(computer.ticket_numbers()) == _RELEASED_TICKETS, "The upgraded ledger lacks tickets."
    )
    expect(computer.command("tickets", "verify"), "OK")
    expect(
        computer.command("tickets", "verify", _RELEASED / "ticket.pdf"), "OK", "matches the ledger"
    )
    print("Upgraded over the data of release 1.0.0.", flush=True)


def opening_command(file: Path) -> list[str]:
    """Return the command that Explorer would run to open this file.

    It is read from the registry, because Wine 8's own shell ignores per-user file types.
    """

    def default_value(key: str) -> str:
        return run("reg", "query", rf"{_CLASSES}\{key}", "/ve").partition("REG_SZ")[2].strip()

    line = default_value(rf"{default_value(file.suffix)}\shell\open\command")
    return [word.replace("%1", windows_path(file)) for word in re.findall(r'"([^"]+)"', line)]


def open_records_file(computer: WineComputer, records: Path) -> None:
    """Open a .gaugebook file as a double-click would, and check that the open window imports it.

    The window starts with an empty lock file in place, as a crash would leave it.
    """

    def answer(key: str) -> None:
        wait_for("a message", lambda: len(find_windows("Gaugebook")) == 2)
        (message_box,) = set(find_windows("Gaugebook")) - {main}
        output("xdotool", "windowactivate", "--sync", message_box, "sleep", "0.7", "key", key)
        wait_for("the message to close", lambda: message_box not in find_windows("Gaugebook"))

    (computer.data / "window.lock").write_bytes(b"")
    with started(computer.window) as window:
        type_into("Gaugebook")
        (main,) = find_windows("Gaugebook")
        run(*opening_command(records))
        answer("alt+i")
        wait_for("the import", lambda: len(computer.ticket_numbers()) == _RELEASED_TICKETS + 1)
        answer("Return")
        computer.quit_window(window)
    print("Opened a file of records, and the open window imported it.", flush=True)


def uninstall(computer: WineComputer) -> None:
    """Check that uninstalling removes the program and leaves the data."""
    before = file_hashes(computer.data)
    run(computer.programs / "uninstall.exe", "/S")  # It returns at once, and a copy does the work.
    wait_for("the program to go", lambda: not computer.programs.exists())
    wait_for("the file type to go", lambda: ".gaugebook" not in run("reg", "query", _CLASSES))
    require(not computer.shortcuts(), "Uninstalling left shortcuts.")
    require(file_hashes(computer.data) == before, "Uninstalling changed the data.")
    print("Uninstalled, and left the data as it was.", flush=True)


def check(setup: Path, work_folder: Path) -> None:
    """Run all of the installer's checks in order, starting with nothing installed."""
    computer = WineComputer()
    for folder in (computer.programs, computer.data):  # An earlier run left them.
        shutil.rmtree(folder, ignore_errors=True)
    for shortcut in computer.shortcuts():
        shortcut.unlink()
    records = work_folder / "other station.gaugebook"
    install_and_issue(computer, setup, work_folder / "ticket.pdf")
    computer.command("tickets", "export", records)
    upgrade_while_running(computer, setup)
    upgrade(computer, setup)
    open_records_file(computer, records)
    uninstall(computer)
