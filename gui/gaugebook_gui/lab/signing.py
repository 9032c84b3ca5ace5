"""An act that stays on record with a name and a reason."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from gaugebook.ledger.lab_acts import NAME
from gaugebook.values.fields import Field
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.parts import button, scrolling

Act = Callable[[Callable[[str], str]], object]


class SigningDialog(Dialog):
    """`act` is given a way to read each field. `affected` names what the act reaches."""

    def __init__(
        self,
        parent: QWidget,
        desk: Desk,
        title: str,
        words: str,
        fields: Sequence[Field],
        verb: str,
        act: Act,
        affected: str = "",
    ) -> None:
        super().__init__(parent, title)
        self.desk, self.form, self._act = desk, Form(80), act
        self.form.heading(title)
        self.form.note(words)
        self.affected = self.form.note(affected)
        self.affected.setObjectName("doubt")
        self.affected.setVisible(bool(affected))
        for field in (fields[0], NAME, *fields[1:]):
            self.form.add(field)
        self.form.put({NAME.name: desk.operator})
        self.form.line(NAME.name).complete_from(lambda: desk.history("operator"))
        sign = button(verb, self.sign, "primary")
        self.form.finished.connect(sign.setFocus)
        height = min(self.form.heightForWidth(540) + 110, 600)
        self.lay_out(
            scrolling(self.form), None, sign, button("Cancel", self.reject), size=(560, height)
        )
        self.form.focus(fields[0].name)

    def sign(self) -> None:
        submit(self.form, self.desk.mark, lambda: self._act(self.form.value))
        self.desk.look_for_changes()
        self.accept()
