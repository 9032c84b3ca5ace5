"""Starting the window."""

import gc
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gaugebook_gui import system_libraries

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from gaugebook_gui.window import MainWindow


def application() -> "QApplication":
    from PySide6.QtWidgets import QApplication

    # Setting the style by a call would first build its hundreds of constants in Python.
    app = QApplication([*(sys.argv[:1] or ["gaugebook"]), "-style", "Fusion"])
    prepare(app)
    return app


def prepare(app: "QApplication") -> None:
    from PySide6.QtGui import QIcon

    from gaugebook_gui.widgets import theme
    from gaugebook_resources import ROOT

    app.setApplicationName("Gaugebook")
    app.setDesktopFileName("gaugebook")
    app.setWindowIcon(QIcon(str(ROOT / "icons" / "gaugebook.png")))
    theme.install_font()


def _upgrade_ledger(home: Path) -> None:
    """A large ledger takes a while, which must not look like a program that failed to start."""
    from gaugebook.ledger.ledger import Ledger
    from gaugebook.ledger.migrate import is_outdated
    from gaugebook.values.errors import GaugebookError

    if is_outdated(home):
        from PySide6.QtWidgets import QWidget

        from gaugebook_gui.widgets import tasks

        with suppress(GaugebookError):  # The window tries again, and shows the reason.
            tasks.run(QWidget(), "Upgrading the ledger", lambda p: Ledger(home, p).close())


def _carry_over(window: "MainWindow") -> None:
    from gaugebook.backup.restore import merge_stray_folders
    from gaugebook_gui.widgets import messages

    home = window.session.home
    for text in window.session.work(
        window, "Taking in a ledger", lambda _, p: merge_stray_folders(home, p)
    ):
        messages.inform(window, text)


def greet(window: "MainWindow") -> None:
    from gaugebook.storage.data_folder import unmerged_ledgers
    from gaugebook_gui.widgets import messages

    if unmerged_ledgers(window.session.home):
        messages.attempt(window, lambda: _carry_over(window))
    window.greet()


def open_window(home: Path) -> "MainWindow":
    from gaugebook_gui.common.session import AppSession
    from gaugebook_gui.window import MainWindow

    _upgrade_ledger(home)
    window = MainWindow(AppSession(home))
    window.show()
    return window


def answer_the_door(window: "MainWindow", files: Sequence[Path] = ()) -> None:
    """Offer to import these files, and those of any later start."""
    from gaugebook_gui.single_instance import InstanceListener
    from gaugebook_gui.widgets import messages

    def offer(path: Path) -> None:
        messages.attempt(window, lambda: window.commands.offer_import(path))

    InstanceListener(window, window.session.home, offer).offer_later(files)


def main(words: Sequence[str] | None = None) -> int:
    """`words` are files of records, as a double click passes them."""
    if complaint := system_libraries.complaint():
        print(f"gaugebook: {complaint}", file=sys.stderr)
        return 2
    gc.disable()  # Start-up makes many objects and no garbage.
    from PySide6.QtCore import QTimer

    from gaugebook.storage.data_folder import data_folder
    from gaugebook.values.errors import GaugebookError
    from gaugebook_gui.crash_report import CrashReporter
    from gaugebook_gui.single_instance import InstanceLock
    from gaugebook_gui.widgets import messages

    files = [Path(word) for word in (sys.argv[1:] if words is None else words)]
    app, home = application(), data_folder()
    CrashReporter(home).install()
    seat = InstanceLock(home)
    try:
        if not seat.take_or_hand_over(files):
            return 0
    except GaugebookError as error:
        messages.inform(None, str(error))
        return 1
    window = open_window(home)
    gc.freeze()
    gc.enable()
    QTimer.singleShot(0, window, lambda: greet(window))
    answer_the_door(window, files)
    code = app.exec()
    seat.leave()
    return code
