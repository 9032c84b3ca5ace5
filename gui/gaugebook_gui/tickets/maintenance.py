"""Looking after the ledger while the user goes on typing: warnings, and the day's backup."""

import threading
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from gaugebook.ledger.ledger import Ledger
from gaugebook.values.errors import CancelledError, GaugebookError, LedgerError
from gaugebook.values.progress import Progress
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages

if TYPE_CHECKING:
    from concurrent.futures import Future

_HOUR_MS, _POLL_MS = 3_600_000, 200


class Upkeep:
    def __init__(self, window: QWidget, session: AppSession) -> None:
        self.window, self.session = window, session
        self._running: Future[dict[str, str]] | None = None
        self._stop = threading.Event()
        self._timer = QTimer(window, singleShot=True)
        self._timer.timeout.connect(self.look)
        session.ledger_changed.connect(self._look_if_needed)

    def _look_if_needed(self) -> None:
        """Another program may have restored the ledger, or held the station's file."""
        warned = any(self.session.alerts.get(topic) for topic in ("ledger", "missing", "count"))
        if (warned or self.session.read(Ledger.is_count_behind)) and self._running is None:
            self._timer.start(_POLL_MS)

    def look(self) -> None:
        """Start a round, or show the result of the one that is running. It repeats hourly."""
        from concurrent.futures import ThreadPoolExecutor

        if self._running is None:
            self._stop.clear()
            pool = ThreadPoolExecutor(1)
            self._running = pool.submit(self._round)
            pool.shutdown(wait=False)
        if not self._running.done():
            self._timer.start(_POLL_MS)
            return
        done, self._running = self._running, None
        self._timer.start(_HOUR_MS)
        for topic, text in done.result().items():
            self.session.alert(topic, text)
        self.session.review_clashes()

    def _round(self) -> dict[str, str]:
        from gaugebook.backup.backup import daily_backup
        from gaugebook.ledger import index
        from gaugebook.ledger.warnings import ledger_warnings

        def go_on(done: int, total: int) -> None:
            if self._stop.is_set():
                raise CancelledError

        alerts = dict.fromkeys(("place", "count", "missing", "backup"), "")
        try:
            with Ledger(self.session.home) as ledger:
                alerts |= ledger_warnings(ledger)
                daily_backup(ledger, progress=go_on)
                index.check_index(ledger)
            alerts["ledger"] = ""
        except CancelledError:
            pass
        except GaugebookError as error:
            if isinstance(error, LedgerError) and error.damaged:
                return alerts | {"ledger": str(error)}
            alerts["backup"] = f"The daily backup was not made. {error}"
        return alerts

    def end(self) -> None:
        """Stop the round, and drop what it found."""
        self._timer.stop()
        if self._running:
            self._stop.set()
            self._running.exception()
        self._running = None

    def closing_backup(self) -> None:
        """Bring today's backup up to date."""
        from gaugebook.backup.backup import daily_backup

        def job(ledger: Ledger, progress: Progress) -> None:
            daily_backup(ledger, force=True, progress=progress)

        self.end()
        if not self.session.alerts.get("ledger"):
            messages.attempt(self.window, lambda: self.session.work(self.window, "Backing up", job))
