"""The register of pycnometers: their calibrations and certificates, and the recall of either."""

from PySide6.QtWidgets import QWidget

from gaugebook.jobs.certificate import certificate_page, statement_of
from gaugebook.ledger.schema import search_key
from gaugebook.ledger.tickets import REASON_FIELD
from gaugebook.registers import approvals
from gaugebook.registers.approvals import SIGNER_FIELD
from gaugebook.registers.calibrations import Calibration, Pycnometer, read_pycnometers
from gaugebook.storage.disk import safe_file_name
from gaugebook.values.fields import Field
from gaugebook_gui.common.documents import Document
from gaugebook_gui.common.preview import preview_document
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.lab.approvals import SigningDialog
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.factories import button, column, frame, row
from gaugebook_gui.widgets.statement_view import StatementView
from gaugebook_gui.widgets.tables import ListView

Item = tuple[Pycnometer, Calibration]
_COLUMNS = (
    ("Serial", 100, False),
    ("Now", 92, False),
    ("Calibration", 110, False),
    ("Date", 86, False),
    ("State", 84, False),
)
_STAND = Field("stand", "Its results so far stand, as when it has just been broken", "flag")
_WITHDRAW = "&Withdraw the pycnometer…"
_FLAGGED = "This cannot be undone. Every report and ticket that rests on it is flagged"


def certificate(session: AppSession, known: Pycnometer, calibration: Calibration) -> Document:
    from gaugebook.documents.pdf import render

    page = certificate_page(session.context(), known, calibration)
    name = safe_file_name(f"{calibration.number} Calibration of {calibration.serial}")
    return Document(f"{name}.pdf", lambda copies: render([page]))


class PycnometersDialog(Dialog):
    def __init__(self, parent: QWidget, session: AppSession, serial: str = "") -> None:
        super().__init__(parent, "Pycnometers")
        self.session, self.view = session, StatementView()
        self.list: ListView[Item] = ListView("Calibrations", _COLUMNS, _cells)
        self.list.setFixedWidth(500)
        self.list.faded = lambda item: item[1] is not item[0].current_calibration
        self._void = button("&Void the calibration…", self.void)
        self._withdraw = button(_WITHDRAW, self.withdraw)
        self._print = button("&Certificate…", self.preview, "primary")
        body = row(column(self.list, margin=10), frame("pane", column(self.view)))
        body.setStretch(1, 1)
        buttons = (self._void, self._withdraw, None, self._print, button("Close", self.reject))
        self.lay_out(body, *buttons, size=(1280, 680))
        self.list.picked.connect(self._show)
        self._fill(serial)

    def _fill(self, serial: str, picked: str = "") -> None:
        known = read_pycnometers(self.session.ledger).values()
        items = [(each, saved) for each in known for saved in each.history[::-1]]
        wanted = (
            y
            for y, (each, saved) in enumerate(items)
            if search_key(each.serial) == search_key(serial) and picked in ("", saved.name)
        )
        self.list.fill(items, next(wanted, 0))

    def _show(self) -> None:
        item = self.list.current()
        self._print.setEnabled(item is not None)
        self._void.setEnabled(item is not None and not item[1].void)
        gone = item[0].withdrawal if item else None
        self._withdraw.setEnabled(item is not None and (gone is None or gone.results_stand))
        self._withdraw.setText("&Recall its results…" if gone else _WITHDRAW)
        if item is None:
            how = "Give a serial number on the Pycnometer tab, calibrate, and save."
            self.view.show_words("No pycnometer is registered", [how])
        else:
            self.view.show_statement(statement_of(*item), self.session.decimal_mark)

    def preview(self) -> None:
        if item := self.list.current():
            preview_document(self, certificate(self.session, *item))

    def void(self) -> None:
        if item := self.list.current():
            ledger, saved = self.session.ledger, item[1]
            recall = approvals.draft_calibration_void(saved)
            SigningDialog(
                self,
                self.session,
                f"Void calibration {saved.number}",
                f"{_FLAGGED}, until it is corrected.",
                [REASON_FIELD],
                "&Void it",
                lambda value: approvals.record_recall(
                    ledger, recall, value(SIGNER_FIELD.name), value(REASON_FIELD.name)
                ),
                approvals.find_dependents(ledger, recall).text,
            ).require()
            self._fill(saved.serial, saved.name)

    def withdraw(self) -> None:
        if item := self.list.current():
            ledger, serial, again = self.session.ledger, item[0].serial, bool(item[0].withdrawal)
            SigningDialog(
                self,
                self.session,
                f"Recall the results of {serial}" if again else f"Withdraw pycnometer {serial}",
                f"{_FLAGGED}." if again else f"{_FLAGGED}, unless its results stand.",
                [REASON_FIELD] if again else [REASON_FIELD, _STAND],
                "&Recall them" if again else "&Withdraw it",
                lambda value: approvals.record_recall(
                    ledger,
                    approvals.draft_withdrawal(serial, not again and bool(value(_STAND.name))),
                    value(SIGNER_FIELD.name),
                    value(REASON_FIELD.name),
                ),
                approvals.find_dependents(ledger, approvals.draft_withdrawal(serial)).text,
            ).require()
            self._fill(serial, item[1].name)


def _cells(item: Item) -> tuple[str, ...]:
    known, saved = item
    states = (known.status.capitalize(), known.state_of(saved).capitalize())
    return known.serial, states[0], saved.number, saved.date, states[1]
