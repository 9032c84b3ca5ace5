"""A section of a form that folds away.

A form built from core's field declarations: label, editor, unit, and the reason if refused.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from msgspec import Struct
from PySide6.QtCore import QEvent, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QGridLayout, QLabel, QWidget

from gaugebook.values.errors import InputWarning, Problem
from gaugebook.values.fields import Field, unit_hint, with_unit
from gaugebook.values.numbers import DecimalMark, localize
from gaugebook_gui.widgets.editors import ChoiceEditor, Editor, LineEditor, editor_for
from gaugebook_gui.widgets.factories import Button, column, label, row, scroll_to
from gaugebook_resources import ROOT


@cache
def _arrow(opened: bool) -> QIcon:
    return QIcon(str(ROOT / "icons" / ("down.png" if opened else "right.png")))


class FoldingSection(QWidget):
    """Rare options under a heading that opens. Folded away, they still count, and it says so."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = title
        self.editors: list[QWidget] = []
        self.head, self.body = Button(title), QWidget()
        self.head.setObjectName("fold")
        self.head.setCheckable(True)
        self.head.setAutoDefault(False)
        self.head.toggled.connect(self._toggle)
        self.setLayout(column(self.head))
        self.head.setIcon(_arrow(False))

    def _toggle(self, opened: bool) -> None:
        if self.body.parent() is None:
            self._attach()
        self.head.setIcon(_arrow(opened))
        self.body.setVisible(opened)
        if opened and self.head.hasFocus():
            scroll_to(self)

    def _attach(self) -> None:
        """The body joins the window when it is first opened, which spares start-up its styling."""
        layout = self.layout()
        assert layout is not None
        layout.addWidget(self.body)
        for before, after in pairwise([self.head, *self.editors]):
            self.setTabOrder(before, after)

    def mark_used(self, used: bool) -> None:
        self.head.setText(f"{self.title}  ·  in use" if used else self.title)


_NUMBER_WIDTH = 128
_PAUSE_MS = 700


class Remark(NamedTuple):
    """What stands under a field: why it is refused, or else a doubt."""

    field: str
    text: str
    refuses: bool


class FormRow(Struct):
    """`initial` is the editor's blank value. `accepts` is asked before Enter moves on.

    A row with a `holder` gets its `message` and its `aside` when it first has something to say.
    """

    field: Field
    editor: Editor
    message: QLabel | None = None
    holder: QWidget | None = None
    title: QLabel | None = None
    unit: QLabel | None = None
    aside: QLabel | None = None
    fold: FoldingSection | None = None
    initial: str = ""
    accepts: Callable[[], bool] | None = None


class Form(QWidget):
    edited = Signal(str)
    finished = Signal()

    def __init__(self, label_width: int = 142) -> None:
        super().__init__()
        self.rows: dict[str, FormRow] = {}
        self._label_width = label_width
        self._fold: FoldingSection | None = None
        self._layout = self._target = column()
        self._layout.setContentsMargins(16, 2, 16, 8)
        self.setLayout(column(self._layout, None))
        self._held: list[Remark] = []
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._show_held)

    def heading(self, title: str, *beside: QWidget) -> None:
        self._fold, self._target = None, self._layout
        line = row(label(title, "heading"), None, *beside)
        line.setContentsMargins(0, 9, 0, 3)
        self._layout.addLayout(line)

    def fold(self, title: str) -> FoldingSection:
        if self._fold is None:
            self._layout.addSpacing(8)
        self._fold, self._target = FoldingSection(title), column()
        self._target.setContentsMargins(0, 2, 0, 8)
        self._fold.body.setLayout(self._target)
        self._layout.addWidget(self._fold)
        return self._fold

    def place(self, widget: QWidget) -> None:
        self._target.addWidget(widget)

    def note(self, text: str = "") -> QLabel:
        made = label(text, "muted", wrap=True)
        made.setContentsMargins(0, 3, 0, 4)
        self.place(made)
        return made

    def add(
        self, field: Field, title: str = "", blank: str | None = None, side: QWidget | None = None
    ) -> FormRow:
        editor, holder = editor_for(field, blank), QWidget()
        name = label("" if field.kind == "flag" else title or field.label)
        made = FormRow(field, editor, None, holder, name, fold=self._fold)
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 2, 0, 2)
        grid.setHorizontalSpacing(8)
        grid.setVerticalSpacing(2)
        grid.setColumnMinimumWidth(0, self._label_width)
        grid.setColumnStretch(2, 1)
        if field.kind == "lines":
            name.setAlignment(Qt.AlignmentFlag.AlignTop)
            name.setContentsMargins(0, 6, 0, 0)
        grid.addWidget(name, 0, 0)
        name.setBuddy(editor)
        if field.is_numeric:
            editor.setFixedWidth(_NUMBER_WIDTH)
            made.unit = label("", "muted")
            made.unit.setMinimumWidth(1)
            grid.addWidget(editor, 0, 1)
            grid.addWidget(made.unit, 0, 2)
        else:
            grid.addWidget(editor, 0, 1, 1, 2 if side else 3)
        if side:
            grid.addWidget(side, 0, 3)
        self.place(holder)
        return self.adopt(made)

    def adopt(self, made: FormRow) -> FormRow:
        """Take on an editor that is laid out elsewhere."""
        name, made.initial = made.field.name, made.editor.value()
        self.rows[name] = made
        if made.fold:
            made.fold.editors.append(made.editor)
        made.editor.edited.connect(lambda: self.edited.emit(name))
        made.editor.entered.connect(lambda: self.move_on(name))
        if isinstance(made.editor, LineEditor):
            made.editor.left.connect(self._show_held)
        return made

    def line(self, name: str) -> LineEditor:
        editor = self.rows[name].editor
        assert isinstance(editor, LineEditor)
        return editor

    def choice(self, name: str) -> ChoiceEditor:
        editor = self.rows[name].editor
        assert isinstance(editor, ChoiceEditor)
        return editor

    def value(self, name: str) -> str:
        return self.rows[name].editor.value().strip() if name in self.rows else ""

    def texts(self) -> dict[str, str]:
        return {name: text for name, r in self.rows.items() if (text := r.editor.value())}

    def put(self, texts: Mapping[str, str]) -> None:
        for name, text in texts.items():
            if name in self.rows:
                self.rows[name].editor.put(text)

    def replace_all(self, texts: Mapping[str, str]) -> None:
        self.put({name: texts.get(name, r.initial) for name, r in self.rows.items()})

    def tell(self, name: str, text: str) -> None:
        """Put a quiet line under a field."""
        r = self.rows[name]
        if text and r.aside is None and r.holder:
            r.aside = _put_under(r.holder, label("", "muted", wrap=True), 2)
        if r.aside:
            r.aside.setText(text)
            r.aside.setVisible(bool(text))

    def title_with(self, name: str, widget: QWidget) -> None:
        """Put a widget in the place of a field's label."""
        r = self.rows[name]
        grid = r.holder.layout() if r.holder else None
        assert grid is not None
        assert r.title is not None
        widget.setFixedWidth(self._label_width)
        grid.replaceWidget(r.title, widget)
        r.title.hide()

    def retitle(self, name: str, text: str) -> None:
        if title := self.rows[name].title:
            title.setText(text)

    def show_row(self, name: str, wanted: bool) -> None:
        """A row that holds text is never hidden: nothing unseen may move a figure."""
        self.set_shown(name, wanted or bool(self.value(name)))

    def set_shown(self, name: str, shown: bool) -> None:
        """For a row that the caller does not read while it is hidden."""
        if (holder := self.rows[name].holder) and holder.isHidden() == shown:
            holder.setVisible(shown)

    def write_units(self, units: Mapping[str, str], decimal_mark: DecimalMark) -> None:
        """Write these units after the bare numbers, which then outlast a change of units."""
        for name, unit in units.items():
            if text := self.value(name):
                self.put({name: with_unit(self.rows[name].field, text, decimal_mark, unit)})

    def show_units(self, units: Mapping[str, str], decimal_mark: DecimalMark) -> None:
        """Write each number's unit, or how the number was read, and mark the folds in use."""
        used: dict[FoldingSection, bool] = {}
        for name, r in self.rows.items():
            text = r.editor.value().strip()
            if r.unit and name in units:
                r.unit.setText(
                    unit_hint(r.field, text, decimal_mark, units[name]) if text else units[name]
                )
            if r.fold:
                used[r.fold] = used.get(r.fold) or text != r.initial
        for fold, in_use in used.items():
            fold.mark_used(in_use)

    def show_problems(
        self,
        problems: Iterable[Problem],
        decimal_mark: DecimalMark,
        insist: bool = False,
        doubts: Iterable[InputWarning] = (),
    ) -> None:
        """A blank field is marked only if `insist`. The one being typed in waits for a pause."""
        found = [
            Remark(p.field, localize(p.message, decimal_mark), True)
            for p in problems
            if insist or not p.missing
        ]
        found += [
            Remark(d.field, f"Check: {localize(d.text, decimal_mark)}", False) for d in doubts
        ]
        self._held = found = [remark for remark in found if remark.field in self.rows]
        if not insist and any(self._being_typed(remark.field) for remark in found):
            found = [remark for remark in found if not self._being_typed(remark.field)]
            self._pause.start()
        self._mark(found)

    def _being_typed(self, name: str) -> bool:
        editor = self.rows[name].editor
        return (
            isinstance(editor, LineEditor)
            and editor.hasFocus()
            and not editor.accessibleDescription()
        )

    def _show_held(self) -> None:
        self._mark(self._held)

    def _mark(self, remarks: list[Remark]) -> None:
        shown: dict[QLabel, list[Remark]] = {}
        for name, r in self.rows.items():
            own = [remark for remark in remarks if remark.field == name]
            if own and r.message is None and r.holder:
                r.message = _put_under(r.holder, problem_label(), 1)
            if r.message:
                shown.setdefault(r.message, []).extend(own)
            if (
                text := " ".join(remark.text for remark in own)
            ) != r.editor.accessibleDescription():
                r.editor.setAccessibleDescription(text)
                r.editor.setProperty("invalid", any(remark.refuses for remark in own))
                r.editor.style().polish(r.editor)
                if text and r.fold:
                    r.fold.head.setChecked(True)
        for message, found in shown.items():
            _write(message, found)

    def focus(self, name: str) -> None:
        target = self.rows[name]
        if target.fold:
            target.fold.head.setChecked(True)
        _go_to(target.editor)

    def move_on(self, name: str) -> None:
        """Enter goes to the next reading, past buttons and the lists of units."""
        start, accepts = self.rows[name].editor, self.rows[name].accepts
        if accepts and not accepts():
            self._show_held()
            return
        stops = {r.editor for r in self.rows.values() if not r.editor.property("aside")}
        widget = start.nextInFocusChain()
        while widget is not None and widget is not start:
            if widget in stops and widget.isVisible() and widget.isEnabled():
                if widget.mapTo(self, QPoint()).y() < start.mapTo(self, QPoint()).y():
                    break  # The chain has come round to the top.
                _go_to(widget)
                return
            widget = widget.nextInFocusChain()
        self.finished.emit()


def problem_label() -> QLabel:
    made = label("", "problem", wrap=True)
    made.hide()
    return made


def _put_under(holder: QWidget, words: QLabel, line: int) -> QLabel:
    grid = holder.layout()
    assert isinstance(grid, QGridLayout)
    grid.addWidget(words, line, 1, 1, 3)
    return words


def _write(message: QLabel, remarks: list[Remark]) -> None:
    """Where fields share one label, their refusals come before their doubts."""
    refusals = [remark for remark in remarks if remark.refuses]
    text = "\n".join(remark.text for remark in (refusals or remarks)[:4]).replace(" °", "\u00a0°")
    if text != message.text():
        message.setObjectName("problem" if refusals else "doubt")
        message.style().unpolish(message)
        message.style().polish(message)
        QApplication.sendEvent(message, QEvent(QEvent.Type.StyleChange))  # For its padding.
        message.setText(text)
        message.setVisible(bool(text))


def _go_to(editor: QWidget) -> None:
    editor.setFocus(Qt.FocusReason.TabFocusReason)
    scroll_to(editor)
