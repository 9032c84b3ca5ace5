"""What the user settles about a file of loads: its sheet, its numbers, its dates, its columns."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gaugebook.batch.block import label_of
from gaugebook.batch.options import IGNORE, column_choices
from gaugebook.batch.report import OF_THE_FILE
from gaugebook.spreadsheets.encoding import CODE_PAGES
from gaugebook_gui.widgets.editors import ChoiceEditor
from gaugebook_gui.widgets.factories import label, row

_QUESTIONS: dict[str, tuple[str, Mapping[str, str]]] = {
    "mark": ("Decimal mark", OF_THE_FILE["mark"]),
    "day_order": ("Dates", OF_THE_FILE["day_order"]),
    "units": ("Units", OF_THE_FILE["units"]),
    "encoding": ("Alphabet", CODE_PAGES),
}


class ImportChoices(QWidget):
    changed = Signal(str)

    def __init__(self, sheets: list[str], guessed_alphabet: bool) -> None:
        super().__init__()
        self.editors: dict[str, ChoiceEditor] = {}
        self.setLayout(line := row())
        asked = {"sheet": ("Sheet", {name: name for name in sheets})} if len(sheets) > 1 else {}
        for name, (title, choices) in _QUESTIONS.items():
            if name != "encoding" or guessed_alphabet:
                asked[name] = (title, {"": "From the file", **choices})
        for name, (title, choices) in asked.items():
            self.editors[name] = editor = ChoiceEditor(choices)
            editor.setAccessibleName(title)
            editor.setFixedWidth(158)
            editor.edited.connect(lambda name=name: self.changed.emit(name))
            line.addWidget(label(title))
            line.addWidget(editor)
            line.addSpacing(8)
        line.addStretch()

    def value(self, name: str) -> str:
        return self.editors[name].value() if name in self.editors else ""

    def put(self, name: str, value: str) -> None:
        if name in self.editors:
            self.editors[name].put(value)


def meaning_editor() -> ChoiceEditor:
    editor = ChoiceEditor(
        {IGNORE: "Not used", **{text: label_of(text) for text in column_choices()}}
    )
    editor.setAccessibleName("The column is read as")
    editor.setFixedWidth(270)
    return editor
