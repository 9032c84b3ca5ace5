"""The optional timer for the wait while a pycnometer reaches the bath's temperature."""

import time

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication

from gaugebook.jobs.form_state import FormState


def format_time_left(state: FormState) -> str:
    """Return the time left as "9:58", or "ready", or "" if the timer is not set."""
    if not state.timer_ends:
        return ""
    seconds = state.timer_ends - int(time.time())
    return f"{seconds // 60}:{seconds % 60:02d}" if seconds > 0 else "ready"


def end_time_after(minutes: int) -> int:
    """Return the end of a timer that starts now. It is a clock time, so it survives a restart."""
    return int(time.time()) + 60 * minutes


class BathClock(QObject):
    """Ticks while any sample's timer runs, and alerts the user when one ends."""

    ticked = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running_ends: set[int] = set()
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self.ticked)

    def watch(self, states: list[FormState]) -> None:
        """Follow these samples' timers, and alert the user if one has just ended."""
        ends = {state.timer_ends for state in states if state.timer_ends}
        running = {end for end in ends if end > int(time.time())}
        expired = ends - running
        if self._running_ends & expired:
            QApplication.beep()
            for window in QApplication.topLevelWidgets():
                QApplication.alert(window)
        self._running_ends = running
        if not running:
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()
