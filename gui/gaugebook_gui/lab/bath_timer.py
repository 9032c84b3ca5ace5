"""The optional wait for a pycnometer to reach the bath's temperature."""

import time

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication

TIMER = "timer_ends"


def remaining(sheet: dict[str, str]) -> str:
    """ "9:58", "ready", or nothing. The end is a clock time, so that a restart loses nothing."""
    if not sheet.get(TIMER, "").isdigit():
        return ""
    minutes, seconds = divmod(int(sheet[TIMER]) - int(time.time()), 60)
    return f"{minutes}:{seconds:02d}" if (minutes, seconds) > (0, 0) else "ready"


def ending_in(minutes: int) -> str:
    return str(int(time.time()) + 60 * minutes)


class BathClock(QObject):
    """Ticks while any sample's timer runs, and calls the user when one ends."""

    ticked = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: set[str] = set()
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self.ticked)

    def watch(self, sheets: list[dict[str, str]]) -> None:
        states = {sheet[TIMER]: remaining(sheet) for sheet in sheets if TIMER in sheet}
        running = {end for end, state in states.items() if state != "ready"}
        if self._running & (states.keys() - running):
            QApplication.beep()
            for window in QApplication.topLevelWidgets():
                QApplication.alert(window)
        self._running = running
        if not running:
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()
