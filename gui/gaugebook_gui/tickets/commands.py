"""The menu commands on the ledger as a whole: exchange, backups and verification."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gaugebook.ledger.database import BACKUP_FOLDER
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.prefixes import prefix_of
from gaugebook.values.progress import Progress
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.tickets.maintenance import Upkeep
from gaugebook_gui.widgets import messages

_EXCHANGE = "Gaugebook records (*.gaugebook)"
_BACKUP = "Gaugebook backup (*.sqlite)"
_RESTORABLE = "Gaugebook backups and records (*.sqlite *.gaugebook);;All files (*)"


class LedgerCommands:
    def __init__(self, window: QWidget, session: AppSession) -> None:
        self.window, self.session = window, session
        self.upkeep = Upkeep(window, session)

    def _name(self, ending: str) -> str:
        return f"{prefix_of(self.session.ledger)} {date.today()}.{ending}"

    def export_records(self) -> None:
        from gaugebook.backup.exchange import export_with_message

        path = messages.save_path(self.window, "Export records", self._name("gaugebook"), _EXCHANGE)
        text = self.session.work(
            self.window, "Exporting", lambda book, p: export_with_message(book, path, False, p)
        )
        messages.inform(self.window, text)

    def import_records(self, path: Path | None = None) -> None:
        from gaugebook.backup.exchange import describe_import, import_file

        def job(ledger: Ledger, progress: Progress) -> str:
            return describe_import(ledger, import_file(ledger, file, progress))

        file = path or messages.open_path(self.window, "Import records", _EXCHANGE)
        with self._mending():
            text = self.session.work(self.window, "Importing", job)
        self._report(text)

    def back_up(self) -> None:
        from gaugebook.backup.backup import back_up

        path = messages.save_path(self.window, "Back up the ledger", self._name("sqlite"), _BACKUP)
        text = self.session.work(self.window, "Copying", lambda book, p: back_up(book, path, p))
        messages.inform(self.window, text)

    def restore(self) -> None:
        folder = self.session.home / BACKUP_FOLDER
        path = messages.open_path(self.window, "Restore a backup", _RESTORABLE, folder)
        text = (
            f"Add the records of {path.name} to the ledger? It keeps every sound record that it "
            "has, and gains any that are in the daily backups too."
        )
        messages.confirm(self.window, text, "Restore")
        self.mend(path)

    def mend(self, backup: Path | None = None) -> None:
        """Restore from the daily backups, and from this one."""
        from gaugebook.backup.restore import restore
        from gaugebook_gui.widgets import tasks

        with self._mending():
            restored = tasks.run(
                self.window, "Restoring", lambda p: restore(self.session.home, backup, p)
            )
        self._report(restored.text)

    @contextmanager
    def _mending(self) -> Iterator[None]:
        """Warnings that the job may have outdated are taken down, and looked for anew."""
        self.upkeep.end()
        try:
            yield
            for topic in ("ledger", "missing", "backup"):
                self.session.alert(topic, "")
        finally:
            self.session.close_ledger()
            self.session.look_for_changes()
            self.upkeep.look()

    def _report(self, text: str) -> None:
        self.session.review_station()
        if not (clashing := self.session.review_clashes()):
            from gaugebook_gui.tickets.reissue import offer_to_follow

            offer_to_follow(self.window, self.session, text)
            return
        text += f"\n\n{clashing} Every side is kept, and flagged in the list and the totals."
        messages.confirm(self.window, text, "Settle them", "Later")
        self.settle_clashes()

    def settle_clashes(self) -> None:
        from gaugebook_gui.tickets.conflicts import settle_clashes

        settle_clashes(self.window, self.session)

    def ask_about_arrival(self) -> None:
        """Ask whether the data folder was moved or copied, if it has come from elsewhere."""
        station = self.session.review_station()
        if station and station.arrival:
            from gaugebook_gui.tickets.moved_or_copied import ArrivalDialog

            ArrivalDialog(self.window, self.session, station.arrival, station.prefix).run()
            self.session.review_station()

    def verify_ledger(self) -> None:
        from gaugebook.ledger.verify import verify

        verdict = self.session.work(self.window, "Verifying", verify)
        (messages.warn if verdict.problems else messages.inform)(self.window, verdict.text)

    def verify_pdf(self, path: Path | None = None) -> None:
        from gaugebook_gui.tickets.pdf_check import verify_pdf

        verify_pdf(self.window, self.session, path)
