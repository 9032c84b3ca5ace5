"""Slow work leaves the GUI thread. After a tenth of a second it shows progress and Cancel."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QProgressBar, QVBoxLayout, QWidget

from gaugebook.values.errors import CancelledError
from gaugebook.values.progress import Progress
from gaugebook_gui.widgets.factories import button, label, row

T = TypeVar("T")
_PATIENCE_S = 0.09


class _Status:
    """All that the two threads share."""

    def __init__(self) -> None:
        self.cancelled = threading.Event()
        self.steps = (0, 0)

    def report(self, done: int, total: int) -> None:
        self.steps = (done, total)
        if self.cancelled.is_set():
            raise CancelledError("Cancelled.")


class ProgressDialog(QDialog):
    """It stays until the job ends, so that the caller learns whether a cancel came in time."""

    def __init__(
        self, parent: QWidget, title: str, status: _Status, ended: Callable[[], bool]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Gaugebook")
        self.setMinimumWidth(380)
        self._status, self._ended = status, ended
        self._words, self._bar = label(f"{title}…"), QProgressBar(textVisible=False, maximum=0)
        cancel = button("Cancel", self.reject)
        # A key meant for the form must not press it. Escape does.
        cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = QVBoxLayout(self)
        layout.addWidget(self._words)
        layout.addWidget(self._bar)
        layout.addLayout(row(None, cancel))
        self._timer = QTimer(self, interval=15)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    def _tick(self) -> None:
        done, total = self._status.steps
        self._bar.setMaximum(total if done else 0)
        self._bar.setValue(min(done, total))
        if self._ended():
            self._timer.stop()
            self.accept()

    def reject(self) -> None:
        self._status.cancelled.set()
        self._words.setText("Cancelling…")


def run(parent: QWidget, title: str, job: Callable[[Progress], T]) -> T:
    """Return the job's result, or raise its error. The job must not touch Qt."""
    status = _Status()
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(job, status.report)
        if not wait([future], _PATIENCE_S).done:
            dialog = ProgressDialog(parent, title, status, future.done)
            dialog.exec()
            dialog.deleteLater()
        return future.result()
