"""The questions that stand above the grid until they are answered, and the report of a reading."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QPlainTextEdit, QWidget

from gaugebook.importing.questions import ImportReport, Question
from gaugebook.values.numbers import DecimalMark, localize
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.editors import ChoiceEditor
from gaugebook_gui.widgets.factories import button, column, label

_MOST_SHOWN = 3


class Answer(ChoiceEditor):
    """Arrows and letters open the list, so that passing over an answer does not give it."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        opens = (Qt.Key.Key_Down, Qt.Key.Key_Up, Qt.Key.Key_Return, Qt.Key.Key_Enter)
        is_plain = not event.modifiers() & (
            Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.ControlModifier
        )
        if is_plain and (event.key() in opens or event.text().isalnum()):
            self.showPopup()
            self.view().keyboardSearch(event.text().strip())
        elif event.key() == Qt.Key.Key_Escape or not is_plain or event.key() == Qt.Key.Key_Space:
            super().keyPressEvent(event)
        else:
            event.ignore()


class Questions(QFrame):
    answered = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("alert")
        self.shown: list[Question] = []
        self.editors: list[Answer] = []
        self._doubts: list[str] = []
        self.setLayout(grid := QGridLayout())
        self._grid = grid
        grid.setContentsMargins(12, 8, 12, 8)
        grid.setHorizontalSpacing(16)
        grid.setColumnStretch(0, 1)
        self.hide()

    def show_these(
        self, questions: Sequence[Question], doubts: list[str], decimal_mark: DecimalMark
    ) -> None:
        """`doubts` are about the file as a whole, and have no answer to pick."""
        if (list(questions), doubts) == (self.shown, self._doubts):
            return
        self.shown, self._doubts, self.editors = list(questions), doubts, []
        while item := self._grid.takeAt(0):
            if old := item.widget():
                old.hide()
                old.deleteLater()
        for y, each in enumerate(questions[:_MOST_SHOWN]):
            self._grid.addWidget(label(localize(each.text, decimal_mark), wrap=True), y, 0)
            if each.choices:
                self._grid.addWidget(editor := self._editor(each), y, 1)
                editor.show()  # At once, so that it can take the focus.
        lines = [
            localize(text, decimal_mark) for text in doubts[: max(_MOST_SHOWN - len(questions), 1)]
        ]
        if more := len(questions[_MOST_SHOWN:]) + len(doubts) - len(lines):
            lines.append(f"And {more:,} more.")
        if lines:
            self._grid.addWidget(label("\n".join(lines), wrap=True), _MOST_SHOWN, 0)
        self.setVisible(bool(questions or doubts))

    def _editor(self, question: Question) -> Answer:
        editor = Answer({"": "Choose…", **question.choices})
        editor.setAccessibleName(question.text)
        editor.setFixedWidth(270)

        def picked() -> None:
            if editor.value():
                self.answered.emit(question.key, editor.value())

        editor.activated.connect(picked)
        self.editors.append(editor)
        return editor


def show_report(parent: QWidget, report: ImportReport) -> None:
    dialog = Dialog(parent, "How the file was read")
    text = QPlainTextEdit("\n".join(report.lines(flags=False)), readOnly=True, tabChangesFocus=True)
    text.setAccessibleName("Report")
    dialog.lay_out(column(text, margin=12), None, button("Close", dialog.reject), size=(820, 520))
    dialog.run()
