"""Starting the window."""

import gc
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gaugebook_gui import system_libraries

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from gaugebook_gui.window import MainWindow


def prepare(app: "QApplication") -> None:
    from PySide6.QtGui import QIcon

    from gaugebook_gui.widgets import theme
    from gaugebook_resources import ROOT

    app.setApplicationName("Gaugebook")
    app.setDesktopFileName("gaugebook")
    app.setStyle("Fusion")
    app.setWindowIcon(QIcon(str(ROOT / "icons" / "gaugebook.png")))
    theme.install_font()


def _upgrade_ledger(home: Path) -> None:
    """A large ledger takes a while, which must not look like a program that failed to start."""
    from gaugebook.ledger.store import Ledger
    from gaugebook.ledger.upgrade import is_outdated
    from gaugebook.values.errors import GaugebookError

    if is_outdated(home):
        from PySide6.QtWidgets import QWidget

        from gaugebook_gui.widgets import tasks

        with suppress(GaugebookError):  # The window tries again, and shows the reason.
            tasks.run(QWidget(), "Upgrading the ledger", lambda p: Ledger(home, p).close())


def open_window(home: Path) -> "MainWindow":
    from gaugebook_gui.desk.desk import Desk
    from gaugebook_gui.window import MainWindow

    _upgrade_ledger(home)
    window = MainWindow(Desk(home))
    window.show()
    return window


def main() -> int:
    if complaint := system_libraries.complaint():
        print(f"gaugebook: {complaint}", file=sys.stderr)
        return 2
    gc.disable()  # Start-up makes many objects and no garbage.
    from PySide6.QtCore import QLockFile, QTimer
    from PySide6.QtWidgets import QApplication

    from gaugebook.files.home import data_folder
    from gaugebook_gui.crashes import CrashReporter
    from gaugebook_gui.widgets import messages

    app, home = QApplication(sys.argv[:1]), data_folder()
    prepare(app)
    CrashReporter(home).install()
    # Two windows on one folder would overwrite each other's half-filled forms.
    lock = QLockFile(str(home / "window.lock"))
    lock.setStaleLockTime(0)
    if not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError:
        messages.inform(None, "Gaugebook is already open. Look for it on the taskbar.")
        return 0
    window = open_window(home)
    lock.tryLock(0)  # On the first run the folder did not exist until now.
    gc.freeze()
    gc.enable()
    QTimer.singleShot(0, window, window.greet)
    code = app.exec()
    lock.unlock()
    return code
