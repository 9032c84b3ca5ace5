"""The menu commands on the ledger as a whole: exchange, backups and verification."""

import threading
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from gaugebook.ledger.store import BACKUP_FOLDER, Ledger
from gaugebook.ledger.tickets import prefix_of
from gaugebook.values.errors import Cancelled, GaugebookError
from gaugebook.values.progress import Progress
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.widgets import messages

if TYPE_CHECKING:
    from concurrent.futures import Future

    from gaugebook.ledger.verify import Verdict

_EXCHANGE = "Gaugebook records (*.gaugebook)"
_BACKUP = "Gaugebook ledger (*.sqlite)"
_HOUR_MS = 3_600_000


class LedgerCommands:
    def __init__(self, window: QWidget, desk: Desk) -> None:
        self.window, self.desk = window, desk
        self._upkeep: Future[list[str]] | None = None
        self._stop = threading.Event()

    def _name(self, ending: str) -> str:
        return f"{prefix_of(self.desk.ledger)} {date.today()}.{ending}"

    def export_records(self) -> None:
        from gaugebook.ledger.exchange import export

        path = messages.save_path(self.window, "Export records", self._name("gaugebook"), _EXCHANGE)
        count = self.desk.work(
            self.window, "Exporting", lambda book, p: export(book, path, False, p)
        )
        messages.inform(self.window, f"Records written to {path.name}: {count:,}.")

    def import_records(self, path: Path | None = None) -> None:
        from gaugebook.ledger.exchange import describe, import_file

        file = path or messages.open_path(self.window, "Import records", _EXCHANGE)
        added = self.desk.work(self.window, "Importing", lambda book, p: import_file(book, file, p))
        messages.inform(self.window, describe(added))

    def back_up(self) -> None:
        from gaugebook.ledger.backup import back_up

        path = messages.save_path(self.window, "Back up the ledger", self._name("sqlite"), _BACKUP)
        self.desk.work(self.window, "Copying", lambda book, p: back_up(book, path, p))
        messages.inform(self.window, f"The ledger is copied to {path}.")

    def restore(self) -> None:
        from gaugebook.ledger.backup import restore
        from gaugebook_gui.widgets import tasks

        home = self.desk.home
        path = messages.open_path(self.window, "Restore a backup", _BACKUP, home / BACKUP_FOLDER)
        text = f"Put {path.name} in the ledger's place? The present file is kept, and every "
        messages.confirm(self.window, text + "sound record in it is carried over.", "Restore")
        self._end_upkeep()
        with self.desk.ledger_closed():
            restored = tasks.run(self.window, "Restoring", lambda p: restore(home, path, p))
        self.desk.alert("place", "")
        messages.inform(self.window, restored.text)

    def _tell(self, verdict: "Verdict") -> None:
        (messages.warn if verdict.faults or verdict.void else messages.inform)(
            self.window, verdict.text
        )

    def verify_ledger(self) -> None:
        from gaugebook.ledger.verify import verify

        self._tell(self.desk.work(self.window, "Verifying", verify))

    def verify_pdf(self, path: Path | None = None) -> None:
        from gaugebook.ledger.pdf_check import check_pdf

        file = path or messages.open_path(self.window, "Verify a ticket's PDF", messages.PDF)
        self._tell(
            self.desk.work(self.window, "Checking", lambda book, p: check_pdf(file, book, p))
        )

    def look_after_ledger(self) -> None:
        """Check where the ledger lives and make the day's backup, while the user goes on typing."""
        from concurrent.futures import ThreadPoolExecutor

        if self._upkeep is None:
            self._stop.clear()
            pool = ThreadPoolExecutor(1)
            self._upkeep = pool.submit(self._keep_up)
            pool.shutdown(wait=False)
        if not self._upkeep.done():
            QTimer.singleShot(200, self.window, self.look_after_ledger)
            return
        upkeep, self._upkeep = self._upkeep, None
        QTimer.singleShot(_HOUR_MS, self.window, self.look_after_ledger)
        self.desk.alert("place", " ".join(upkeep.result()))

    def _keep_up(self) -> list[str]:
        from gaugebook.ledger.backup import daily_backup
        from gaugebook.ledger.location import warnings_for

        def go_on(done: int, total: int) -> None:
            if self._stop.is_set():
                raise Cancelled

        found = []
        try:
            with Ledger(self.desk.home) as ledger:
                found = warnings_for(ledger)
                daily_backup(ledger, progress=go_on)
        except Cancelled:
            pass
        except GaugebookError as error:
            found.append(f"The daily backup was not made. {error}")
        return found

    def _end_upkeep(self) -> None:
        if self._upkeep:
            self._stop.set()
            self._upkeep.exception()

    def closing_backup(self) -> None:
        """Bring today's backup up to date."""
        from gaugebook.ledger.backup import daily_backup

        def job(ledger: Ledger, progress: Progress) -> None:
            daily_backup(ledger, again=True, progress=progress)

        self._end_upkeep()
        if not self.desk.alerts.get("ledger"):
            messages.attempt(self.window, lambda: self.desk.work(self.window, "Backing up", job))
