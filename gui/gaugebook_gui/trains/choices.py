"""What the user settles about a file of loads: its sheet, its numbers, its dates, its columns."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gaugebook.batch.columns import IGNORE, column_choices
from gaugebook.files.encoding import CODE_PAGES
from gaugebook.loads.load import FIELDS
from gaugebook_gui.widgets.clipboard import MARKS
from gaugebook_gui.widgets.editors import Choice
from gaugebook_gui.widgets.parts import label, row

_ORDERS = {"mdy": "Month first: 12/31", "dmy": "Day first: 31/12"}
_QUESTIONS: dict[str, tuple[str, Mapping[str, str]]] = {
    "mark": ("Decimal mark", MARKS),
    "day_order": ("Dates", _ORDERS),
    "units": ("Units", FIELDS["units"].choices),
    "encoding": ("Alphabet", CODE_PAGES),
}


class ImportChoices(QWidget):
    changed = Signal(str)

    def __init__(self, sheets: list[str], guessed_alphabet: bool) -> None:
        super().__init__()
        self.editors: dict[str, Choice] = {}
        self.setLayout(line := row())
        asked = {"sheet": ("Sheet", {name: name for name in sheets})} if len(sheets) > 1 else {}
        for name, (title, choices) in _QUESTIONS.items():
            if name != "encoding" or guessed_alphabet:
                asked[name] = (title, {"": "From the file", **choices})
        for name, (title, choices) in asked.items():
            self.editors[name] = editor = Choice(choices)
            editor.setAccessibleName(title)
            editor.setFixedWidth(158)
            editor.edited.connect(lambda name=name: self.changed.emit(name))
            line.addWidget(label(title))
            line.addWidget(editor)
            line.addSpacing(8)
        line.addStretch()

    def value(self, name: str) -> str:
        return self.editors[name].value() if name in self.editors else ""

    def point_at(self, asks: Collection[str]) -> None:
        """Mark the choices that the file leaves open."""
        for name, editor in self.editors.items():
            if name != "sheet":
                editor.setItemText(0, "Choose…" if name in asks else "From the file")
                editor.setProperty("invalid", name in asks)
                editor.style().polish(editor)


def meaning_editor() -> Choice:
    editor = Choice({IGNORE: "Not used", **{text: text for text in column_choices()}})
    editor.setAccessibleName("The column is read as")
    editor.setFixedWidth(270)
    return editor
