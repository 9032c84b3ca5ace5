"""The menu commands that do not act on the tab in view.

Each command imports what it needs when it runs, which keeps start-up short.
"""

import os
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale, qVersion
from PySide6.QtWidgets import QMainWindow

from gaugebook.records.version import __version__
from gaugebook.storage.data_folder import SYNC_FILE
from gaugebook_gui.common import documents
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.tickets.commands import LedgerCommands
from gaugebook_gui.widgets import messages

if TYPE_CHECKING:
    from gaugebook_gui.help import GuideWindow
    from gaugebook_gui.sync.status import SyncMonitor

# The page of the manual that F1 opens, for each tab in order.
_GUIDE_FOR_TAB = ("gauger.md", "gauger.md", "lab.md", "data.md")


class Commands(LedgerCommands):
    """The menu commands of one window.

    `sync_monitor` is None until sync is first needed, and `guide_window` until the manual is first
    opened.
    """

    def __init__(self, window: QMainWindow, session: AppSession) -> None:
        super().__init__(window, session)
        self.guide_window: GuideWindow | None = None
        self._main_window = window
        self.sync_monitor: SyncMonitor | None = None

    def _ensure_sync_monitor(self) -> "SyncMonitor":
        """Return the sync monitor, which is created on first use."""
        from gaugebook_gui.sync.status import SyncMonitor

        if self.sync_monitor is None:
            self.sync_monitor = SyncMonitor(self._main_window, self.session)
            self.sync_monitor.details_requested.connect(
                lambda: messages.attempt(self.window, self.show_stations)
            )
        return self.sync_monitor

    def keep_in_sync(self) -> None:
        """Start or update background sync from the saved sync location.

        A computer that has chosen no sync location does not load the sync code at all.
        """
        if self.sync_monitor or os.path.isfile(self.session.home / SYNC_FILE):
            self._ensure_sync_monitor().apply_saved_address()

    def show_stations(self) -> None:
        from gaugebook_gui.sync.stations_dialog import show_stations_dialog

        show_stations_dialog(self.window, self.session, self._ensure_sync_monitor())

    def open_dropped_file(self, path: Path) -> None:
        """Import or verify a file that was dropped on the window, according to its suffix."""
        handlers = {".gaugebook": self.import_records, ".pdf": self.verify_pdf}
        handlers.get(path.suffix.lower(), self.import_loads)(path)

    def offer_import(self, path: Path) -> None:
        """Import a file of records that was opened from the desktop, if the user confirms.

        The user may have opened the file only to look at it.
        """
        text = (
            f"Import the records in {path.name}? Its tickets join this ledger's lists and totals, "
            "and cannot be taken out again."
        )
        messages.confirm(self.window, text, "Import")
        self.import_records(path)

    def import_loads(self, path: Path | None = None) -> None:
        """Review and issue the loads of a spreadsheet. Without `path`, ask for the file."""
        from gaugebook.spreadsheets.read import read_sheets
        from gaugebook_gui.batch.dialog import ImportDialog
        from gaugebook_gui.widgets import tasks

        file = path or messages.ask_open_path(
            self.window, "Import loads", messages.OPEN_SPREADSHEET_FILTER
        )
        sheets = tasks.run(self.window, f"Reading {file.name}", lambda _: read_sheets(file))
        ImportDialog(self.window, self.session, sheets, file).run()

    def paste_loads(self) -> None:
        """Review and issue the loads that are on the clipboard."""
        from gaugebook_gui.batch.dialog import ImportDialog
        from gaugebook_gui.widgets.clipboard import pasted_sheets

        ImportDialog(self.window, self.session, pasted_sheets(), None).run()

    def save_template(self) -> None:
        """Save a blank spreadsheet of loads for the user to fill in."""
        from gaugebook.batch.review import write_template

        path = messages.ask_save_path(
            self.window, "Template", "Loads.xlsx", messages.SAVE_SPREADSHEET_FILTER
        )
        write_template(path, self.session.settings.units, self.session.decimal_mark)

    def edit_settings(self) -> None:
        from gaugebook_gui.settings.dialog import SettingsDialog

        SettingsDialog(self.window, self.session).run()

    def ask_first_run_settings(self) -> None:
        from gaugebook_gui.settings.dialog import SettingsDialog

        SettingsDialog(self.window, self.session, first_run=True).run()

    def edit_cars(self) -> None:
        from gaugebook_gui.gauging.cars import CarsDialog

        CarsDialog(self.window, self.session, None, self.session.settings.units).run()

    def edit_products(self) -> None:
        from gaugebook_gui.gauging.products import ProductsDialog

        ProductsDialog(self.window, self.session).run()

    def edit_grades(self) -> None:
        from gaugebook_gui.gauging.grades import GradesDialog

        GradesDialog(self.window, self.session).run()

    def show_factor_table(self) -> None:
        from gaugebook_gui.gauging.factor_table import FactorTableDialog

        FactorTableDialog(self.window, self.session).run()

    def edit_pycnometers(self) -> None:
        from gaugebook_gui.lab.pycnometers import PycnometersDialog

        PycnometersDialog(self.window, self.session).run()

    def edit_equipment(self) -> None:
        from gaugebook_gui.lab.equipment import EquipmentDialog

        EquipmentDialog(self.window, self.session).run()

    def show_approvals(self) -> None:
        from gaugebook_gui.lab.approvals import ApprovalsDialog

        ApprovalsDialog(self.window, self.session).run()

    def edit_specifications(self) -> None:
        from gaugebook_gui.lab.specifications import SpecificationsDialog

        SpecificationsDialog(self.window, self.session).run()

    def show_control_charts(self) -> None:
        from gaugebook_gui.lab.control_charts import ControlChartsDialog

        ControlChartsDialog(self.window, self.session).run()

    def validate(self) -> None:
        """Run the self-check, and preview its report."""
        from gaugebook.api import selfcheck
        from gaugebook.documents.pages import BLANK_SIGNATURE_LINES
        from gaugebook_gui.common.preview import preview_document
        from gaugebook_gui.widgets import tasks

        statement = selfcheck.validation_statement(
            tasks.run(self.window, "Validating", selfcheck.run_checks)
        )
        preview_document(
            self.window, documents.of_statement(self.session, statement, (), BLANK_SIGNATURE_LINES)
        )

    def show_guide(self, tab_index: int) -> None:
        """Open the manual at the page for a tab."""
        from gaugebook_gui.help import GuideWindow

        self.guide_window = self.guide_window or GuideWindow(self.window)
        self.guide_window.open_page(_GUIDE_FOR_TAB[tab_index])

    def save_support_file(self) -> None:
        """Save a text file of versions, settings and the log, for the user to send to support."""
        from gaugebook.storage.disk import write_bytes
        from gaugebook.storage.support_file import support_text

        name = f"Gaugebook support {date.today()}.txt"
        path = messages.ask_save_path(self.window, "Save a support file", name, "Text (*.txt)")
        screen = self.window.screen()
        size, scale = screen.size(), screen.devicePixelRatio()
        facts = {
            "Qt": qVersion(),
            "Locale": QLocale().name(),
            "Screen": f"{size.width()} × {size.height()} at {scale:.0%}",
        }
        if self.sync_monitor and self.sync_monitor.address:
            facts |= {
                "Meeting place": str(self.sync_monitor.address),
                "Sync": self.sync_monitor.status_label.text(),
            }
        write_bytes(path, support_text(self.session.home, facts).encode("utf-8", "replace"))
        messages.inform(
            self.window,
            f"Saved {path.name}. It holds versions, settings and the log, and nothing from any "
            "ticket. It is plain text, so you can read it before you send it.",
        )

    def show_about(self) -> None:
        from gaugebook.ledger.sign_pending import own_signer

        signer = self.session.read(own_signer)
        station_line = f"This station is {signer}.\n\n" if signer else ""
        messages.inform(
            self.window,
            f"Gaugebook {__version__}\n\n"
            "Tickets by ASTM D1555 and D4311, and density by ASTM D3505. "
            "ASTM has not endorsed this program.\n\n"
            "Free under the MIT licence. It uses Qt under the LGPL, and IBM Plex Sans "
            "under the Open Font License.\n\n"
            f"{station_line}Your ledger, settings and backups are in {self.session.home}",
        )
