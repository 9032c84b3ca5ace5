"""The four kinds of editor. Each holds text, reports a user's edit, and ignores the wheel."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, QStringListModel, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QCompleter, QLineEdit, QPlainTextEdit

from gaugebook.values.fields import Field


def _is_enter(event: QKeyEvent) -> bool:
    plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
    return plain and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class LineEditor(QLineEdit):
    edited = Signal()
    entered = Signal()
    left = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(False)  # A dropped file is for the window, not a text to insert.
        self._offers: Callable[[], Sequence[str]] | None = None
        self._model: QStringListModel | None = None
        self.textEdited.connect(self.edited)

    def value(self) -> str:
        return self.text()

    def put(self, text: str) -> None:
        if text != self.text():
            self.setText(text)

    def complete_from(self, offers: Callable[[], Sequence[str]]) -> None:
        """Offers show in a list, and go in only if picked: UTLX 10 must not become UTLX 100."""
        self._offers = offers

    def _offer(self) -> None:
        if self._offers is None:
            return
        if self._model is None:
            self._model = QStringListModel(self)
            completer = QCompleter(self._model, self)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            self.setCompleter(completer)
            completer.highlighted.connect(self.edited)
            completer.activated.connect(self.edited)
        if (offers := list(self._offers())) != self._model.stringList():
            self._model.setStringList(offers)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if _is_enter(event):
            self._close_offers()
            self.entered.emit()
            return
        if event.key() in (Qt.Key.Key_Control, Qt.Key.Key_Alt):
            self._close_offers()  # An open list would swallow the shortcut that follows.
        if not self.text() or self._model is None:
            self._offer()
        if event.key() == Qt.Key.Key_Down and self._model and not self._offering:
            self.completer().setCompletionPrefix("")
            self.completer().complete()
        else:
            super().keyPressEvent(event)
            offers = self.completer() if self._offering else None
            if offers and (offers.completionCount(), offers.currentCompletion()) == (
                1,
                self.text(),
            ):
                self._close_offers()  # It has nothing to add, and would swallow the next click.

    @property
    def _offering(self) -> bool:
        popup = self.completer().popup() if self._model else None
        return bool(popup and popup.isVisible())

    def _close_offers(self) -> None:
        if self._offering and (popup := self.completer().popup()):
            popup.hide()

    def focusNextPrevChild(self, forward: bool) -> bool:
        self._close_offers()
        return super().focusNextPrevChild(forward)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.left.emit()


class MultilineEditor(QPlainTextEdit):
    edited = Signal()
    entered = Signal()

    def __init__(self) -> None:
        super().__init__(tabChangesFocus=True)
        self.setAcceptDrops(False)
        self.setFixedHeight(68)
        self.textChanged.connect(self.edited)

    def value(self) -> str:
        return self.toPlainText()

    def put(self, text: str) -> None:
        if text != self.toPlainText():
            with QSignalBlocker(self):
                self.setPlainText(text)


class ChoiceEditor(QComboBox):
    edited = Signal()
    entered = Signal()

    def __init__(self, choices: Mapping[str, str]) -> None:
        super().__init__(maxVisibleItems=20, minimumContentsLength=6)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.offer(choices)
        self.currentIndexChanged.connect(self.edited)

    def offer(self, choices: Mapping[str, str]) -> None:
        """Change the list. A value that is no longer on it stays, and is never swapped."""
        held = self.value()
        with QSignalBlocker(self):
            self.clear()
            for key, text in choices.items():
                self.addItem(text, key)
        self.put(held)

    def value(self) -> str:
        return str(self.currentData() or "")

    def put(self, text: str) -> None:
        with QSignalBlocker(self):
            if text and self.findData(text) < 0:
                self.addItem(text, text)
            self.setCurrentIndex(max(0, self.findData(text)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if _is_enter(event):
            self.entered.emit()
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class SuggestionEditor(ChoiceEditor):
    """It has a value only once the user picks one. Until then it shows what applies."""

    def __init__(self, choices: Mapping[str, str]) -> None:
        self._picked = ""
        super().__init__(choices)
        self.currentIndexChanged.disconnect(self.edited)
        self.currentIndexChanged.connect(self._pick)
        self.activated.connect(self._pick)

    def _pick(self) -> None:
        if self._picked != super().value():
            self._picked = super().value()
            self.edited.emit()

    def value(self) -> str:
        return self._picked

    def put(self, text: str) -> None:
        self._picked = text
        if text:
            super().put(text)

    def step(self) -> None:
        self.setCurrentIndex((self.currentIndex() + 1) % self.count())

    def suggest(self, text: str) -> None:
        super().put(self._picked or text)


class FlagEditor(QCheckBox):
    edited = Signal()
    entered = Signal()

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.clicked.connect(self.edited)

    def value(self) -> str:
        return "yes" if self.isChecked() else ""

    def put(self, text: str) -> None:
        self.setChecked(bool(text))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if _is_enter(event):
            self.entered.emit()
        else:
            super().keyPressEvent(event)


Editor = LineEditor | MultilineEditor | ChoiceEditor | FlagEditor


def editor_for(field: Field, blank: str | None = None) -> Editor:
    """`blank` says what no entry means. A choice without it always has a value."""
    editor: Editor
    if field.kind == "choice":
        editor = ChoiceEditor({**({} if blank is None else {"": blank}), **field.choices})
    elif field.kind == "flag":
        editor = FlagEditor(field.label)
    else:
        editor = MultilineEditor() if field.kind == "lines" else LineEditor()
        editor.setPlaceholderText(blank or ("YYYY-MM-DD" if field.kind == "date" else ""))
    editor.setAccessibleName(field.label)
    editor.setToolTip(field.help)
    return editor
