"""Each control material's chart, and the fixing of its baseline."""

from PySide6.QtWidgets import QAbstractItemView, QWidget

from gaugebook.documents.pages import SIGN_OFF
from gaugebook.lab.control import (
    ADVISED,
    FEWEST,
    Baseline,
    ControlPoint,
    chart_statement,
    fix_baseline,
)
from gaugebook.ledger.labbook import LabBook
from gaugebook.ledger.registers import BASELINES
from gaugebook.ledger.schema import searchable
from gaugebook.values.numbers import typed
from gaugebook.values.statement import Statement
from gaugebook_gui.desk import documents
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.desk.preview import preview_document
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.editors import Choice
from gaugebook_gui.widgets.parts import button, column, frame, label, row
from gaugebook_gui.widgets.statement_view import StatementView
from gaugebook_gui.widgets.tables import ListView

_COLUMNS = (
    ("Report", 116, False),
    ("Date", 86, False),
    ("g/mL", 72, True),
    ("Baseline", 60, False),
)
_HOW = f"Select the results for the baseline: {FEWEST} at least, and {ADVISED} or more is better."


class ControlChartsDialog(Dialog):
    def __init__(self, parent: QWidget, desk: Desk, material: str = "") -> None:
        self.book = LabBook(desk.ledger)
        super().__init__(parent, "Control charts")
        self.desk, self.view, self.material = desk, StatementView(), Choice(self.book.materials)
        self.material.setAccessibleName("Control material")
        if searchable(material) in self.book.materials:
            self.material.put(searchable(material))
        self.list = ListView("Results", _COLUMNS, self._cells)
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        top = row(label("Control material"), self.material)
        top.setStretch(1, 1)
        left = QWidget()
        left.setLayout(column(top, self.list, label(_HOW, "muted", True), margin=10, spacing=8))
        left.setFixedWidth(380)
        fix, show = (
            button("&Fix the baseline", self.fix),
            button("&Print…", self.preview, "primary"),
        )
        clear = button("Clear the baseline", self.clear, tip="For a material that is used up")
        for each in (fix, clear, show):
            each.setEnabled(bool(self.book.materials))
        body = row(left, frame("pane", column(self.view)))
        self.lay_out(body, fix, clear, None, show, button("Close", self.reject), size=(1200, 700))
        self.material.edited.connect(self._show)
        self._show()

    def _cells(self, point: ControlPoint) -> tuple[str, ...]:
        baseline = self.book.baselines.get(self.material.value())
        used = "Yes" if baseline and point.number in baseline.reports else ""
        return point.number, point.issued_at[:10], typed(point.value, self.desk.mark), used

    def _statement(self) -> Statement:
        key, book = self.material.value(), self.book
        return chart_statement(
            book.materials[key], book.series[key], book.baselines.get(key), book.voided.get(key, ())
        )

    def _show(self) -> None:
        if not self.book.materials:
            how = "Name a control material on a test's Report step, and issue the report."
            self.view.show_words("No control sample is issued yet", [how])
            return
        self.list.fill(self.book.series[self.material.value()])
        self.view.show_statement(self._statement(), self.desk.mark)

    def fix(self) -> None:
        key, baseline = self.material.value(), fix_baseline(self.list.chosen())
        if key in self.book.baselines:
            messages.confirm(self, "Replace this material's baseline and limits?", "Replace")
        self._put(baseline)

    def clear(self) -> None:
        text = (
            "Clear this material's baseline? Its results are then not judged, and warn no report."
        )
        messages.confirm(self, text, "Clear")
        self._put(None)

    def _put(self, baseline: Baseline | None) -> None:
        BASELINES.put(self.desk.ledger, self.material.value(), baseline)
        self.desk.look_for_changes()
        self.book = LabBook(self.desk.ledger)
        self._show()

    def preview(self) -> None:
        preview_document(self, documents.of_statement(self.desk, self._statement(), (), SIGN_OFF))
