"""The panel of open questions above the import's grid, and the dialog with the import report."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QPlainTextEdit, QWidget

from gaugebook.importing.questions import ImportReport, Question
from gaugebook.values.numbers import DecimalMark, localize
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.editors import ChoiceEditor
from gaugebook_gui.widgets.factories import button, column, label

_MAX_SHOWN = 3
_KEYS_THAT_OPEN = (Qt.Key.Key_Down, Qt.Key.Key_Up, Qt.Key.Key_Return, Qt.Key.Key_Enter)


class AnswerEditor(ChoiceEditor):
    """The list of a question's answers.

    Arrows and letters open the list, so that moving past an answer does not select it.
    """

    def keyPressEvent(self, event: QKeyEvent) -> None:
        modifiers = Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.ControlModifier
        if event.modifiers() & modifiers:
            super().keyPressEvent(event)
        elif event.key() in _KEYS_THAT_OPEN or event.text().isalnum():
            self.showPopup()
            self.view().keyboardSearch(event.text().strip())
        elif event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Space):
            super().keyPressEvent(event)
        else:
            event.ignore()


class QuestionsPanel(QFrame):
    """Shows the first few open questions and warnings, and is hidden while there are none.

    `answered` gives a question's key and the answer that was picked.
    """

    answered = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("alert")
        self.open_questions: list[Question] = []
        self.editors: list[AnswerEditor] = []
        self._warnings: list[str] = []
        self._grid = QGridLayout()
        self.setLayout(self._grid)
        self._grid.setContentsMargins(12, 8, 12, 8)
        self._grid.setHorizontalSpacing(16)
        self._grid.setColumnStretch(0, 1)
        self.hide()

    def set_questions(
        self, questions: Sequence[Question], warnings: list[str], decimal_mark: DecimalMark
    ) -> None:
        """Show these questions, and these warnings about the whole file, which have no answer."""
        if list(questions) == self.open_questions and warnings == self._warnings:
            return
        self.open_questions = list(questions)
        self._warnings = warnings
        self._clear()
        for y, question in enumerate(questions[:_MAX_SHOWN]):
            self._grid.addWidget(label(localize(question.text, decimal_mark), wrap=True), y, 0)
            if question.choices:
                editor = self._add_editor(question)
                self._grid.addWidget(editor, y, 1)
                editor.show()  # Show it now, so that it can take the focus.
        warning_count = max(_MAX_SHOWN - len(questions), 1)
        lines = [localize(text, decimal_mark) for text in warnings[:warning_count]]
        if more := len(questions[_MAX_SHOWN:]) + len(warnings[warning_count:]):
            lines.append(f"And {more:,} more.")
        if lines:
            self._grid.addWidget(label("\n".join(lines), wrap=True), _MAX_SHOWN, 0)
        self.setVisible(bool(questions or warnings))

    def _clear(self) -> None:
        self.editors = []
        while item := self._grid.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()

    def _add_editor(self, question: Question) -> AnswerEditor:
        editor = AnswerEditor({"": "Choose…", **question.choices})
        editor.setAccessibleName(question.text)
        editor.setFixedWidth(270)

        def emit_answer() -> None:
            if editor.value():
                self.answered.emit(question.key, editor.value())

        editor.activated.connect(emit_answer)
        self.editors.append(editor)
        return editor


def show_report(parent: QWidget, report: ImportReport) -> None:
    """Show how each column and row of the file was read."""
    dialog = Dialog(parent, "How the file was read")
    text = QPlainTextEdit("\n".join(report.lines(flags=False)), readOnly=True, tabChangesFocus=True)
    text.setAccessibleName("Report")
    dialog.lay_out(column(text, margin=12), None, button("Close", dialog.reject), size=(820, 520))
    dialog.run()
