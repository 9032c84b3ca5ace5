"""A register's dialog: its names on the left, and the chosen item's form beside them."""

from typing import Generic, TypeVar

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QListWidget, QWidget

from gaugebook.ledger.schema import search_key
from gaugebook.registers.register import Register
from gaugebook.values.errors import quoted
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.factories import button, column, label, row, scrolling
from gaugebook_gui.widgets.form import Form

T = TypeVar("T")


class RegisterDialog(Dialog, Generic[T]):
    """Opened for a form, saving closes it, and `chosen` is the name to use there."""

    register: Register[T]

    def __init__(
        self, parent: QWidget, title: str, session: AppSession, for_form: bool = False
    ) -> None:
        super().__init__(parent, title)
        self.session, self.for_form = session, for_form
        self.chosen = ""
        self.saved: T | None = None
        self.dirty = False
        self.form, self.status = Form(128), label("", "muted")
        self.names = QListWidget()
        self.names.setAccessibleName(title)
        self.names.setFixedWidth(170)
        self.remove_button = button("Remove", self.remove)

    def assemble(self, name: str, beside: QWidget | None, size: tuple[int, int]) -> None:
        form = scrolling(self.form)
        body = row(column(label("Saved", "heading"), self.names, margin=10, spacing=6), form)
        if beside:
            form.setFixedWidth(450)
            body.addWidget(beside, 1)
        save = button("&Save and use" if self.for_form else "&Save", self.save, "primary")
        tools = (button("&New", lambda: self._leave_for("")), self.remove_button, self.status)
        self.lay_out(body, *tools, None, save, button("Close", self.reject), size=size)
        self.form.edited.connect(self._on_edit)
        self.form.finished.connect(save.setFocus)
        self.names.currentTextChanged.connect(self._on_pick)
        self.open_item(name)

    def listed(self) -> list[str]:
        raise NotImplementedError

    def fill(self, name: str, item: T | None) -> None:
        raise NotImplementedError

    def build(self) -> tuple[str, T]:
        raise NotImplementedError

    def store(self, name: str, item: T) -> None:
        self.register.put(self.session.ledger, name, item)

    def refresh(self, field: str) -> None:
        """Follow an edit."""

    def open_item(self, name: str) -> None:
        self.saved = self.register.get(self.session.ledger, name) if name.strip() else None
        self.chosen, self.dirty = name if self.saved else "", False
        self._list()
        self.remove_button.setEnabled(self.saved is not None)
        self.fill(name, self.saved)
        self.form.show_problems([], self.session.decimal_mark)
        self.refresh("")
        if not self.names.hasFocus():
            self.form.focus(next(iter(self.form.rows)))

    def _list(self) -> None:
        names = self.listed()
        with QSignalBlocker(self.names):
            if names != [self.names.item(y).text() for y in range(self.names.count())]:
                self.names.clear()
                self.names.addItems(names)
            keys, key = [search_key(name) for name in names], search_key(self.chosen)
            self.names.setCurrentRow(keys.index(key) if key in keys else -1)

    def _on_edit(self, field: str) -> None:
        self.dirty = True
        self.status.clear()
        self.form.show_problems([], self.session.decimal_mark)
        self.refresh(field)

    def _check_leaving(self) -> None:
        if self.dirty:
            messages.confirm(self, "The changes are not saved. Discard them?", "Discard")

    def _leave_for(self, name: str) -> None:
        self._check_leaving()
        self.open_item(name)

    def _on_pick(self, name: str) -> None:
        if not messages.attempt(self, lambda: self._leave_for(name)):
            self._list()

    def save(self) -> None:
        if self.dirty or self.saved is None:
            submit(self.form, self.session.decimal_mark, self._store)
        if self.for_form:
            self.accept()

    def _store(self) -> None:
        name, item = self.build()
        ledger = self.session.ledger
        if search_key(name) != search_key(self.chosen) and self.register.get(ledger, name):
            messages.confirm(self, f"{quoted(name)} is already saved. Replace it?", "Replace")
        self.store(name, item)
        self.session.look_for_changes()
        self.open_item(name)
        self.status.setText(f"{name} is saved.")

    def remove(self) -> None:
        text = f"Remove {quoted(self.chosen)}? What was issued with it does not change."
        messages.confirm(self, text, "Remove")
        self.register.put(self.session.ledger, self.chosen, None)
        self.session.look_for_changes()
        self.open_item("")

    def reject(self) -> None:
        if messages.attempt(self, self._check_leaving):
            super().reject()
