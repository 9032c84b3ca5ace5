"""The menu commands that act on the ledger as a whole: exchange, backup and verification."""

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
from gaugebook_gui.tickets.maintenance import LedgerMaintenance
from gaugebook_gui.widgets import messages

# The file dialogs' filters.
_EXCHANGE_FILES = "Gaugebook records (*.gaugebook)"
_BACKUP_FILES = "Gaugebook backup (*.sqlite)"
_RESTORABLE_FILES = "Gaugebook backups and records (*.sqlite *.gaugebook);;All files (*)"


class LedgerCommands:
    """The ledger's menu commands. Each imports what it needs, to keep start-up short."""

    def __init__(self, window: QWidget, session: AppSession) -> None:
        self.window = window
        self.session = session
        self.maintenance = LedgerMaintenance(window, session)

    def export_records(self) -> None:
        """Write an exchange file, for another computer to import."""
        from gaugebook.backup.exchange import export_with_message

        name = self._default_file_name("gaugebook")
        path = messages.ask_save_path(self.window, "Export records", name, _EXCHANGE_FILES)
        text = self.session.run_task(
            self.window,
            "Exporting",
            lambda ledger, progress: export_with_message(ledger, path, False, progress),
        )
        messages.inform(self.window, text)

    def import_records(self, path: Path | None = None) -> None:
        """Import the exchange file at `path`, or one that the user picks."""
        from gaugebook.backup.exchange import describe_import, import_file

        file = path or messages.ask_open_path(self.window, "Import records", _EXCHANGE_FILES)

        def run_import(ledger: Ledger, progress: Progress) -> str:
            return describe_import(ledger, import_file(ledger, file, progress))

        with self._adding_records():
            text = self.session.run_task(self.window, "Importing", run_import)
        self._report_added_records(text)

    def back_up(self) -> None:
        from gaugebook.backup.backup import back_up

        name = self._default_file_name("sqlite")
        path = messages.ask_save_path(self.window, "Back up the ledger", name, _BACKUP_FILES)
        text = self.session.run_task(
            self.window, "Copying", lambda ledger, progress: back_up(ledger, path, progress)
        )
        messages.inform(self.window, text)

    def restore(self) -> None:
        """Restore a backup that the user picks and confirms."""
        folder = self.session.home / BACKUP_FOLDER
        path = messages.ask_open_path(self.window, "Restore a backup", _RESTORABLE_FILES, folder)
        text = (
            f"Add the records of {path.name} to the ledger? It keeps every sound record that it "
            "has, and gains any that are in the daily backups too."
        )
        messages.confirm(self.window, text, "Restore")
        self.restore_from_backups(path)

    def restore_from_backups(self, backup: Path | None = None) -> None:
        """Restore the records in the daily backups, and those in `backup` if it is given."""
        from gaugebook.backup.restore import restore
        from gaugebook_gui.widgets import tasks

        with self._adding_records():
            restored = tasks.run(
                self.window,
                "Restoring",
                lambda progress: restore(self.session.home, backup, progress),
            )
        self._report_added_records(restored.text)

    def resolve_conflicts(self) -> None:
        from gaugebook_gui.tickets.conflicts import resolve_conflicts

        resolve_conflicts(self.window, self.session)

    def ask_moved_or_copied(self) -> None:
        """Ask whether the data folder was moved or copied, if it came from another computer."""
        station = self.session.refresh_prefix_alerts()
        if station and station.arrival:
            from gaugebook_gui.tickets.moved_or_copied import MovedOrCopiedDialog

            MovedOrCopiedDialog(self.window, self.session, station.arrival, station.prefix).run()
            self.session.refresh_prefix_alerts()

    def verify_ledger(self) -> None:
        from gaugebook.ledger.verify import verify

        verdict = self.session.run_task(self.window, "Verifying", verify)
        show = messages.warn if verdict.problems else messages.inform
        show(self.window, verdict.text)

    def verify_pdf(self, path: Path | None = None) -> None:
        from gaugebook_gui.tickets.pdf_check import verify_pdf

        verify_pdf(self.window, self.session, path)

    def _default_file_name(self, extension: str) -> str:
        return f"{prefix_of(self.session.ledger)} {date.today()}.{extension}"

    @contextmanager
    def _adding_records(self) -> Iterator[None]:
        """Pause the background maintenance during an import or a restore.

        If the block succeeds, the alerts that it may have made out of date are cleared. Whether it
        does or not, the ledger is then opened again and checked.
        """
        self.maintenance.stop()
        try:
            yield
            for topic in ("ledger", "missing", "backup"):
                self.session.set_alert(topic, "")
        finally:
            self.session.close_ledger()
            self.session.look_for_changes()
            self.maintenance.start_or_poll()

    def _report_added_records(self, text: str) -> None:
        """Show the outcome of an import or a restore, with an offer to deal with what it brought.

        The offer is to resolve conflicts or, if there are none, to reissue the tickets that cite a
        report that has been replaced.
        """
        self.session.refresh_prefix_alerts()
        conflicts_text = self.session.refresh_conflict_alert()
        if not conflicts_text:
            from gaugebook_gui.tickets.reissue import inform_and_offer_reissue

            inform_and_offer_reissue(self.window, self.session, text)
            return
        text += f"\n\n{conflicts_text} Every side is kept, and flagged in the list and the totals."
        messages.confirm(self.window, text, "Settle them", "Later")
        self.resolve_conflicts()
