"""Checks the ledger and makes its daily backup in the background, while the user goes on typing."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from gaugebook.ledger import index
from gaugebook.ledger.ledger import Ledger
from gaugebook.values.errors import CancelledError, GaugebookError, LedgerError
from gaugebook.values.progress import Progress
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages

_HOUR_MS = 3_600_000
_POLL_MS = 200


class LedgerMaintenance:
    """Runs the checks and the backup on a thread, and shows what they find as alerts.

    Nothing is scheduled at first. Once a run has finished, the next follows an hour later.
    """

    def __init__(self, window: QWidget, session: AppSession) -> None:
        self.window = window
        self.session = session
        self._running: Future[dict[str, str]] | None = None
        self._stop_requested = threading.Event()
        self._timer = QTimer(window, singleShot=True)
        self._timer.timeout.connect(self.start_or_poll)
        session.ledger_changed.connect(self._on_ledger_changed)

    def start_or_poll(self) -> None:
        """Start a run if none is under way, and show its alerts if it has finished.

        The timer calls this again: shortly while the run goes on, and otherwise in an hour.
        """
        if self._running is None:
            self._stop_requested.clear()
            pool = ThreadPoolExecutor(1)
            self._running = pool.submit(self._check_and_back_up)
            pool.shutdown(wait=False)
        if not self._running.done():
            self._timer.start(_POLL_MS)
            return
        finished = self._running
        self._running = None
        self._timer.start(_HOUR_MS)
        for topic, text in finished.result().items():
            self.session.set_alert(topic, text)
        self.session.refresh_conflict_alert()

    def stop(self) -> None:
        """Stop the timer and any run that is under way, and discard what the run found."""
        self._timer.stop()
        if self._running:
            self._stop_requested.set()
            self._running.exception()  # Waits for the thread, without raising its error.
        self._running = None

    def back_up_on_close(self) -> None:
        """Stop, and bring today's backup up to date unless the ledger cannot be read."""
        from gaugebook.backup.backup import daily_backup

        def back_up(ledger: Ledger, progress: Progress) -> None:
            daily_backup(ledger, force=True, progress=progress)

        self.stop()
        if not self.session.alerts.get("ledger"):
            messages.attempt(
                self.window, lambda: self.session.run_task(self.window, "Backing up", back_up)
            )

    def _on_ledger_changed(self) -> None:
        """Schedule an early run if an alert may be out of date, or the station's count is behind.

        Another program may have restored the ledger, or may have held the station's file.
        """
        has_alert = any(self.session.alerts.get(topic) for topic in ("ledger", "missing", "count"))
        if (has_alert or self.session.read(Ledger.is_count_behind)) and self._running is None:
            self._timer.start(_POLL_MS)

    def _check_and_back_up(self) -> dict[str, str]:
        """Do one run, and return the alerts by topic. An empty text clears that topic's alert.

        This runs on the worker thread, with a connection of its own, and must not touch Qt.
        """
        from gaugebook.backup.backup import daily_backup
        from gaugebook.ledger.warnings import ledger_warnings

        def cancel_if_requested(done: int, total: int) -> None:
            if self._stop_requested.is_set():
                raise CancelledError

        alerts = dict.fromkeys(("place", "count", "missing", "backup"), "")
        try:
            with Ledger(self.session.home) as ledger:
                alerts |= ledger_warnings(ledger)
                daily_backup(ledger, progress=cancel_if_requested)
                index.check_index(ledger)
            alerts["ledger"] = ""
        except CancelledError:
            pass
        except GaugebookError as error:
            if isinstance(error, LedgerError) and error.damaged:
                return alerts | {"ledger": str(error)}
            alerts["backup"] = f"The daily backup was not made. {error}"
        return alerts
