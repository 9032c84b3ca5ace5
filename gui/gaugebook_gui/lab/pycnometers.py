"""The register of pycnometers, with each one's calibrations and certificates."""

from PySide6.QtWidgets import QWidget

from gaugebook.lab.calibration import calibrate, calibration_statement
from gaugebook.ledger.labbook import CalibrationSet, Pycnometer, pycnometers
from gaugebook_gui.desk import documents
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.desk.documents import Document
from gaugebook_gui.desk.preview import preview_document
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.parts import button, column, frame, row
from gaugebook_gui.widgets.statement_view import StatementView
from gaugebook_gui.widgets.tables import ListView

_COLUMNS = (
    *(("Serial", 110, False), ("Now", 70, False), ("Calibrated", 90, False)),
    *(("Set", 76, False), ("By", 60, False)),
)
_STATUS = {"in use": "In use", "repeat": "Repeat", "retired": "Retired"}


def standing_of(known: Pycnometer | None, named: bool) -> str:
    if known is None and named:
        return "A new pycnometer. Calibrate it once below and save that: it serves for months."
    if known is None:
        return "Give its serial number to use a saved calibration, or to save a new one."
    day = known.history[-1].date
    return {
        "in use": f"Calibrated {day}. Go on to the weighings, or type a new set below.",
        "repeat": f"Its set of {day} failed. Repeat the set: a second failure retires it.",
        "retired": f"Retired on {day}, after two failed sets in a row.",
    }[known.status]


def certificate(desk: Desk, saved: CalibrationSet) -> Document:
    statement = calibration_statement(calibrate(saved.points, saved.ties), saved.serial, True)
    facts = [("Pycnometer", saved.serial), ("Calibrated", saved.date)]
    if saved.accepted:
        facts.append(("Due again", saved.due(desk.settings.calibration_days)))
    signers = [("Calibrated by", saved.operator), ("Approved by", "")]
    return documents.of_statement(desk, statement, facts, signers)


class PycnometersDialog(Dialog):
    def __init__(self, parent: QWidget, desk: Desk) -> None:
        known = pycnometers(desk.ledger).values()
        super().__init__(parent, "Pycnometers")
        self.desk, self.view = desk, StatementView()
        self.list = ListView("Calibrations", _COLUMNS, _cells)
        self.list.setFixedWidth(440)
        self.list.faded = lambda item: item[1] is not item[0].history[-1]
        self._print = button("&Certificate…", self.preview, "primary")
        body = row(column(self.list, margin=10), frame("pane", column(self.view)))
        body.setStretch(1, 1)
        self.lay_out(body, None, self._print, button("Close", self.reject), size=(1180, 640))
        self.list.picked.connect(self._show)
        self.list.fill([(each, saved) for each in known for saved in each.history[::-1]], 0)

    def _show(self) -> None:
        item = self.list.current()
        self._print.setEnabled(item is not None)
        if item is None:
            how = "Give a serial number on the Pycnometer tab, calibrate, and save."
            self.view.show_words("No pycnometer is registered", [how])
            return
        fit = calibrate(item[1].points, item[1].ties)
        self.view.show_statement(calibration_statement(fit, item[1].serial), self.desk.mark)

    def preview(self) -> None:
        if item := self.list.current():
            preview_document(self, certificate(self.desk, item[1]))


def _cells(item: tuple[Pycnometer, CalibrationSet]) -> tuple[str, ...]:
    known, saved = item
    verdict = "Accepted" if saved.accepted else "Failed"
    return known.serial, _STATUS[known.status], saved.date, verdict, saved.operator
