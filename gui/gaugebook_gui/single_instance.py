"""One window to a data folder, since two would overwrite each other's half-filled forms.

The window holds a lock of the system's, which ends with its process, so no file that was left or
copied can shut anyone out. A second start leaves a request in a folder that the window watches.
"""

import os
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import msgspec
from PySide6.QtCore import QFileSystemWatcher, Qt, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from gaugebook.storage.disk import read_json, write_json
from gaugebook.storage.locks import try_lock, unlock
from gaugebook.values.errors import GaugebookError

LOCK_FILE, REQUESTS = "window.lock", "window-requests"
PATIENCE_S = 10.0
_ANY_PROCESS = -1
_AGAIN_MS = 300


class InstanceLock:
    """The right to open a window on a data folder."""

    def __init__(self, home: Path) -> None:
        self.home = home
        self._lock: BinaryIO | None = None

    def take(self) -> bool:
        """A folder that cannot be written refuses nobody: it keeps no forms either."""
        try:
            (self.home / REQUESTS).mkdir(parents=True, exist_ok=True)
            lock = (self.home / LOCK_FILE).open("ab")
        except OSError:
            return True
        if not try_lock(lock.fileno()):
            lock.close()
            return False
        self._lock = lock
        return True

    def leave(self) -> None:
        if self._lock:
            unlock(self._lock.fileno())
            self._lock.close()
            self._lock = None

    def take_or_hand_over(self, files: Sequence[Path]) -> bool:
        """False if the open window has come to the front, and will deal with the files."""
        if self.take():
            return True
        if sys.platform == "win32":
            import ctypes

            ctypes.windll.user32.AllowSetForegroundWindow(_ANY_PROCESS)
        request = self.home / REQUESTS / f"{os.urandom(6).hex()}.json"
        write_json(request, [os.fsencode(path.absolute()) for path in files])
        deadline = time.monotonic() + PATIENCE_S
        try:
            while request.exists():
                if self.take():  # The other window was closing.
                    return True
                if time.monotonic() > deadline:
                    raise GaugebookError(
                        "Gaugebook is already open, but does not answer. It may be busy, or open "
                        f"on another computer that uses the folder {self.home}."
                    )
                time.sleep(0.05)
        finally:
            with suppress(OSError):
                request.unlink()
        return False


class InstanceListener(QFileSystemWatcher):
    """Answers later starts. A file waits its turn until no dialog is open."""

    def __init__(self, window: QWidget, home: Path, offer: Callable[[Path], object]) -> None:
        super().__init__(window)
        self.window, self.folder, self._offer = window, home / REQUESTS, offer
        self._waiting: list[Path] = []
        self._offering = False
        self.directoryChanged.connect(self._answer)
        if self.folder.is_dir():
            self.addPath(str(self.folder))
        self._again = QTimer(self, singleShot=True)
        self._again.timeout.connect(self._answer)
        self._again.start(0)

    def _answer(self) -> None:
        for request in self.folder.glob("*.json"):
            try:
                names = read_json(request, list[bytes]) or []
                request.unlink()
            except (OSError, GaugebookError):  # A virus scanner has it for a moment.
                self._again.start(_AGAIN_MS)
            except msgspec.DecodeError:
                continue
            else:
                self._come_forward()
                self.offer_later([Path(os.fsdecode(name)) for name in names])

    def _come_forward(self) -> None:
        self.window.setWindowState(self.window.windowState() & ~Qt.WindowState.WindowMinimized)
        for window in filter(None, (self.window, QApplication.activeModalWidget())):
            window.raise_()
            window.activateWindow()

    def offer_later(self, files: Sequence[Path] = ()) -> None:
        self._waiting += [path for path in files if path not in self._waiting]
        if self._waiting:
            QTimer.singleShot(_AGAIN_MS, self, self._offer_next)

    def _offer_next(self) -> None:
        if self._waiting and not self._offering and not QApplication.activeModalWidget():
            self._offering = True
            try:
                self._offer(self._waiting.pop(0))
            finally:
                self._offering = False
        self.offer_later()
