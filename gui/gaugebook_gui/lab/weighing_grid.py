"""Rows of weighings, in the order of the bench: empty, filled, bath, both arms."""

from collections.abc import Callable, Container, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QGridLayout, QWidget

from gaugebook.lab.balance import read_weight
from gaugebook.lab.worksheet import COLUMN_UNITS, MAX_ROWS, cell_field
from gaugebook.values.errors import InputError
from gaugebook.values.numbers import DecimalMark, format_for_input
from gaugebook_gui.widgets.editors import LineEditor, editor_for
from gaugebook_gui.widgets.factories import button, column, label
from gaugebook_gui.widgets.form import Form, FormRow, problem_label

_TITLES = {"empty": "Empty", "filled": "Filled", "temperature": "Bath"}
_TITLES |= {"left": "Left arm", "right": "Right arm"}
_PROMPTS = {
    "empty": "Weigh the clean, dry pycnometer. Type the weight, or send it from the balance.",
    "filled": "Fill it with {}, wipe the outside dry, and weigh it again.",
    "temperature": "Stand it in the bath until the levels stop moving. Read the bath.",
    "left": "Read the bottom of the meniscus in the left arm, with the pycnometer in the bath.",
    "right": "Read the right arm the same way.",
}
_NO_MORE = " If there are no more, press Enter."


class WeighingGrid(QWidget):
    def __init__(
        self,
        form: Form,
        group: str,
        fewest: int,
        liquid: str,
        decimal_mark: Callable[[], DecimalMark],
    ) -> None:
        super().__init__()
        self._form, self._group, self._fewest = form, group, fewest
        self._liquid, self._mark = liquid, decimal_mark
        self._needed = 3 if group == "calibration" else 1
        self._lines: list[list[QWidget]] = []
        self._shown = 0
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        for x, (name, title) in enumerate(_TITLES.items(), 1):
            self._grid.addWidget(label(f"{title}, {COLUMN_UNITS[name]}", "muted"), 0, x)
            self._grid.setColumnStretch(x, 6 if x < 3 else 5)
        self._message, self.prompt = problem_label(), label("", "muted", wrap=True)
        self.prompt.setFixedHeight(38)
        self.prompt.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.add_button = button("Add a row", self._add_and_focus)
        self.setLayout(column(self._grid, self._message, self.prompt, spacing=6))
        self.fit({})
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._on_focus)

    @property
    def names(self) -> list[str]:
        return [name for name in self._form.rows if name.startswith(f"{self._group}.")]

    def fit(self, texts: Mapping[str, str]) -> None:
        """Have as many rows as these texts need."""
        parts = (name.split(".") for name, text in texts.items() if text)
        self._show(max([self._fewest, *(int(p[1]) for p in parts if p[0] == self._group)]))
        self._prompt_for("empty")

    def strike(self, rows: Container[int]) -> None:
        """Strike through the readings of these rows, which do not count."""
        for y, widgets in enumerate(self._lines, 1):
            for widget in widgets:
                if (font := widget.font()).strikeOut() != (y in rows):
                    font.setStrikeOut(y in rows)
                    widget.setFont(font)

    def _show(self, count: int) -> None:
        self._shown = min(count, MAX_ROWS)
        while len(self._lines) < self._shown:
            self._build_row()
        for y, widgets in enumerate(self._lines):
            for widget in widgets:
                widget.setVisible(y < self._shown)
        self.add_button.setEnabled(self._shown < MAX_ROWS)

    def _add_and_focus(self) -> None:
        self._show(self._shown + 1)
        self._form.focus(cell_field(self._group, self._shown, "empty").name)

    def _build_row(self) -> None:
        y = len(self._lines) + 1
        widgets: list[QWidget] = [label(str(y), "muted")]
        self._grid.addWidget(widgets[0], y, 0)
        for x, name in enumerate(_TITLES, 1):
            field = cell_field(self._group, y, name)
            editor = editor_for(field)
            assert isinstance(editor, LineEditor)
            editor.setProperty("column", name)
            editor.setProperty("spare", x == 1 and y > self._needed)
            self._grid.addWidget(editor, y, x)
            if self._lines or x > 1:
                self.setTabOrder(widgets[-1] if x > 1 else self._lines[-1][-1], editor)
            widgets.append(editor)
            made = FormRow(field, editor, self._message)
            if field.kind == "mass":
                made.accepts = partial(self._take_weight, made, y)
            elif name == "right":
                made.accepts = partial(self._make_room_after, y)
            self._form.adopt(made)
        self._lines.append(widgets)

    def _make_room_after(self, y: int) -> bool:
        """The balance's next line must land in a weight field, so Enter never leaves a full row."""
        if y == self._shown:
            self._show(y + 1)
        return y < MAX_ROWS

    def _take_weight(self, made: FormRow, y: int) -> bool:
        """On Enter, a balance's line becomes the bare weight. A refused one waits to be resent."""
        editor = self._form.line(made.field.name)
        cells = (cell_field(self._group, y, name).name for name in _TITLES)
        if y > self._needed and not any(map(self._form.value, cells)):
            self._form.finished.emit()  # Enter on an empty row: there are no more.
            return False
        try:
            if editor.text().strip():
                editor.put(
                    format_for_input(
                        read_weight(made.field, editor.text(), self._mark()), self._mark()
                    )
                )
                editor.edited.emit()
        except InputError:
            editor.selectAll()
            return False
        return True

    def _on_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if new is not None and new.parent() is self:
            self._prompt_for(new.property("column"), new.property("spare"))

    def _prompt_for(self, name: str, spare: bool = False) -> None:
        prompt = _PROMPTS[name].format(self._liquid)
        self.prompt.setText(prompt + _NO_MORE if spare else prompt)
