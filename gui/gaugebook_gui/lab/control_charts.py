"""Each control material's chart: its baseline, its certified value, and what is cleared."""

from collections.abc import Callable

from PySide6.QtWidgets import QAbstractItemView, QWidget

from gaugebook.documents.pages import BLANK_SIGNATURE_LINES
from gaugebook.lab.control import (
    MIN_BASELINE_RESULTS,
    RECOMMENDED_BASELINE_RESULTS,
    ControlPoint,
    calculate_baseline,
)
from gaugebook.lab.control_chart import ControlMaterial, chart_statement
from gaugebook.ledger.schema import search_key
from gaugebook.registers import controls
from gaugebook.registers.approvals import SIGNER_FIELD
from gaugebook.registers.controls import NOTE_FIELD
from gaugebook.values.numbers import format_for_input
from gaugebook_gui.common import documents
from gaugebook_gui.common.preview import preview_document
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.lab.approvals import SigningDialog
from gaugebook_gui.lab.certified_values import CertifiedDialog
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.editors import ChoiceEditor
from gaugebook_gui.widgets.factories import button, column, frame, label, row
from gaugebook_gui.widgets.statement_view import StatementView
from gaugebook_gui.widgets.tables import ListView

_COLUMNS = (
    ("Report", 116, False),
    ("Date", 86, False),
    ("g/mL", 72, True),
    ("Baseline", 60, False),
)
_HOW = f"Select the results for the baseline: {MIN_BASELINE_RESULTS} at least, and {RECOMMENDED_BASELINE_RESULTS} or more is better."


class ControlChartsDialog(Dialog):
    def __init__(self, parent: QWidget, session: AppSession, material: str = "") -> None:
        self.materials = controls.read_materials(session.ledger)
        super().__init__(parent, "Control charts")
        self.session, self.view, self.material = session, StatementView(), ChoiceEditor({})
        self.material.setAccessibleName("Control material")
        self.list = ListView("Results", _COLUMNS, self._cells)
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        top = row(label("Control material"), self.material)
        top.setStretch(1, 1)
        left = QWidget()
        left.setLayout(column(top, self.list, label(_HOW, "muted", True), margin=10, spacing=8))
        left.setFixedWidth(380)
        self._fix = button("&Fix the baseline", self.fix)
        self._clear = button(
            "Clear the &baseline…", self.clear, tip="For a material that is used up"
        )
        self._resume = button("Clear &out of control…", self.clear_state)
        self._print = button("&Print…", self.preview, "primary")
        tools = (self._fix, self._clear, self._resume, button("Certified &value…", self.certify))
        body = row(left, frame("pane", column(self.view)))
        self.lay_out(
            body, *tools, None, self._print, button("Close", self.reject), size=(1200, 700)
        )
        self.material.edited.connect(self._show)
        self._reload(material)

    @property
    def shown(self) -> ControlMaterial:
        return self.materials.get(self.material.value(), ControlMaterial(""))

    def _cells(self, point: ControlPoint) -> tuple[str, ...]:
        baseline = self.shown.baseline
        used = "Yes" if baseline and point.number in baseline.reports else ""
        return (
            point.number,
            point.issued_at[:10],
            format_for_input(point.value, self.session.decimal_mark),
            used,
        )

    def _reload(self, name: str) -> None:
        self.session.look_for_changes()
        self.materials = controls.read_materials(self.session.ledger)
        self.material.put("")
        self.material.offer({key: each.name for key, each in self.materials.items()})
        if search_key(name) in self.materials:
            self.material.put(search_key(name))
        elif out := [key for key, each in self.materials.items() if each.out_of_control_reports()]:
            self.material.put(out[0])
        self._show()

    def _show(self) -> None:
        material = self.shown
        self._fix.setEnabled(bool(material.points))
        self._clear.setEnabled(material.baseline is not None)
        self._resume.setEnabled(bool(material.out_of_control_reports()))
        self._print.setEnabled(bool(material.name))
        self.list.fill(material.points)
        if material.name:
            self.view.show_statement(chart_statement(material), self.session.decimal_mark)
        else:
            how = "Name a control material on a test's Report step, and issue the report."
            self.view.show_words("No control sample is issued yet", [how])

    def _signed(self, title: str, words: str, act: Callable[[str, str], object]) -> None:
        """`act` takes the name and the note."""
        SigningDialog(
            self,
            self.session,
            title,
            f"{words} The chart keeps your name and note.",
            [NOTE_FIELD],
            "&Clear it",
            lambda value: act(value(SIGNER_FIELD.name), value(NOTE_FIELD.name)),
        ).require()
        self._reload(self.shown.name)

    def fix(self) -> None:
        ledger, name = self.session.ledger, self.shown.name
        reports = calculate_baseline(self.list.chosen()).reports
        if self.shown.baseline is None:
            controls.set_baseline(ledger, name, reports)
            self._reload(name)
            return
        self._signed(
            "Clear the baseline, for a new one",
            "The selected results then set the limits.",
            lambda by, note: controls.set_baseline(ledger, name, reports, by, note),
        )

    def clear(self) -> None:
        self._signed(
            "Clear the baseline",
            "This material's results are then not judged, and warn no report.",
            lambda by, note: controls.clear_baseline(
                self.session.ledger, self.shown.name, by, note
            ),
        )

    def clear_state(self) -> None:
        self._signed(
            "Clear the out-of-control state",
            "New reports then carry no warning of it. Say what was found, and what was done.",
            lambda by, note: controls.clear_out_of_control(
                self.session.ledger, self.shown.name, by, note
            ),
        )

    def certify(self) -> None:
        dialog = CertifiedDialog(self, self.session, self.shown.name)
        dialog.run()
        self._reload(dialog.chosen or self.shown.name)

    def preview(self) -> None:
        statement = chart_statement(self.shown)
        preview_document(
            self, documents.of_statement(self.session, statement, (), BLANK_SIGNATURE_LINES)
        )
