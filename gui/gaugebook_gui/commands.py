"""What the menus do beyond the tab in view. Each imports what it needs, to keep start-up short."""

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

_GUIDES = ("gauger.md", "gauger.md", "lab.md", "data.md")


class Commands(LedgerCommands):
    def __init__(self, window: QMainWindow, session: AppSession) -> None:
        super().__init__(window, session)
        self.guide_window: GuideWindow | None = None
        self._main_window = window
        self.watch: SyncMonitor | None = None

    def _watching(self) -> "SyncMonitor":
        from gaugebook_gui.sync.status import SyncMonitor

        if self.watch is None:
            self.watch = SyncMonitor(self._main_window, self.session)
            self.watch.details_requested.connect(lambda: messages.attempt(self.window, self.site))
        return self.watch

    def keep_in_sync(self) -> None:
        """A computer that has chosen no meeting place loads none of it."""
        if self.watch or os.path.isfile(self.session.home / SYNC_FILE):
            self._watching().apply_saved_address()

    def site(self) -> None:
        from gaugebook_gui.sync.stations_dialog import show_stations_dialog

        show_stations_dialog(self.window, self.session, self._watching())

    def take(self, path: Path) -> None:
        """A dropped file."""
        act = {".gaugebook": self.import_records, ".pdf": self.verify_pdf}
        act.get(path.suffix.lower(), self.import_loads)(path)

    def offer_import(self, path: Path) -> None:
        """A file of records that was opened from the desktop, perhaps only to look at it."""
        text = (
            f"Import the records in {path.name}? Its tickets join this ledger's lists and totals, "
            "and cannot be taken out again."
        )
        messages.confirm(self.window, text, "Import")
        self.import_records(path)

    def import_loads(self, path: Path | None = None) -> None:
        from gaugebook.spreadsheets.read import read_sheets
        from gaugebook_gui.batch.dialog import ImportDialog
        from gaugebook_gui.widgets import tasks

        file = path or messages.open_path(self.window, "Import loads", messages.SHEETS)
        sheets = tasks.run(self.window, f"Reading {file.name}", lambda _: read_sheets(file))
        ImportDialog(self.window, self.session, sheets, file).run()

    def paste_loads(self) -> None:
        from gaugebook_gui.batch.dialog import ImportDialog
        from gaugebook_gui.widgets.clipboard import pasted_sheets

        ImportDialog(self.window, self.session, pasted_sheets(), None).run()

    def save_template(self) -> None:
        from gaugebook.batch.review import write_template

        path = messages.save_path(self.window, "Template", "Loads.xlsx", messages.WRITTEN_SHEETS)
        write_template(path, self.session.settings.units, self.session.decimal_mark)

    def settings(self) -> None:
        from gaugebook_gui.settings.dialog import SettingsDialog

        SettingsDialog(self.window, self.session).run()

    def first_run(self) -> None:
        from gaugebook_gui.settings.dialog import SettingsDialog

        SettingsDialog(self.window, self.session, first_run=True).run()

    def cars(self) -> None:
        from gaugebook_gui.gauging.cars import CarsDialog

        CarsDialog(self.window, self.session, None, self.session.settings.units).run()

    def products(self) -> None:
        from gaugebook_gui.gauging.products import ProductsDialog

        ProductsDialog(self.window, self.session).run()

    def grades(self) -> None:
        from gaugebook_gui.gauging.grades import GradesDialog

        GradesDialog(self.window, self.session).run()

    def factor_table(self) -> None:
        from gaugebook_gui.gauging.factor_table import FactorTableDialog

        FactorTableDialog(self.window, self.session).run()

    def pycnometers(self) -> None:
        from gaugebook_gui.lab.pycnometers import PycnometersDialog

        PycnometersDialog(self.window, self.session).run()

    def equipment(self) -> None:
        from gaugebook_gui.lab.equipment import EquipmentDialog

        EquipmentDialog(self.window, self.session).run()

    def approvals(self) -> None:
        from gaugebook_gui.lab.approvals import ApprovalsDialog

        ApprovalsDialog(self.window, self.session).run()

    def specifications(self) -> None:
        from gaugebook_gui.lab.specifications import SpecificationsDialog

        SpecificationsDialog(self.window, self.session).run()

    def control_charts(self) -> None:
        from gaugebook_gui.lab.control_charts import ControlChartsDialog

        ControlChartsDialog(self.window, self.session).run()

    def validate(self) -> None:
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

    def guide(self, tab: int) -> None:
        from gaugebook_gui.help import GuideWindow

        self.guide_window = self.guide_window or GuideWindow(self.window)
        self.guide_window.open_page(_GUIDES[tab])

    def save_support_file(self) -> None:
        from gaugebook.storage.disk import write_bytes
        from gaugebook.storage.support_file import support_text

        name = f"Gaugebook support {date.today()}.txt"
        path = messages.save_path(self.window, "Save a support file", name, "Text (*.txt)")
        screen = self.window.screen()
        size, scale = screen.size(), screen.devicePixelRatio()
        facts = {
            "Qt": qVersion(),
            "Locale": QLocale().name(),
            "Screen": f"{size.width()} × {size.height()} at {scale:.0%}",
        }
        if self.watch and self.watch.address:
            facts |= {
                "Meeting place": str(self.watch.address),
                "Sync": self.watch.status_label.text(),
            }
        write_bytes(path, support_text(self.session.home, facts).encode("utf-8", "replace"))
        messages.inform(
            self.window,
            f"Saved {path.name}. It holds versions, settings and the log, and nothing from any "
            "ticket. It is plain text, so you can read it before you send it.",
        )

    def about(self) -> None:
        from gaugebook.ledger.sign_pending import own_signer

        signer = self.session.read(own_signer)
        station = f"This station is {signer}.\n\n" if signer else ""
        messages.inform(
            self.window,
            f"Gaugebook {__version__}\n\n"
            "Tickets by ASTM D1555 and D4311, and density by ASTM D3505. "
            "ASTM has not endorsed this program.\n\n"
            "Free under the MIT licence. It uses Qt under the LGPL, and IBM Plex Sans "
            "under the Open Font License.\n\n"
            f"{station}Your ledger, settings and backups are in {self.session.home}",
        )
