"""The dialog that asks who is making a recorded change to the lab's records, and why."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from gaugebook.registers.approvals import SIGNER_FIELD
from gaugebook.values.fields import Field
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.factories import button, in_scroll_area
from gaugebook_gui.widgets.form import Form


class SigningDialog(Dialog):
    """Asks for a name and a reason, and then carries out an action that records them.

    The signer's name is asked for after the first of `fields`. `action` is given the filled-in
    form. `affected` describes the reports and tickets that the action will flag, if any.
    """

    def __init__(
        self,
        parent: QWidget,
        session: AppSession,
        *,
        title: str,
        explanation: str,
        fields: Sequence[Field],
        button_text: str,
        action: Callable[[Form], object],
        affected: str = "",
    ) -> None:
        super().__init__(parent, title)
        self.session = session
        self._action = action
        self.form = Form(80)
        self.form.add_heading(title)
        self.form.add_note(explanation)
        self.affected_label = self.form.add_note(affected)
        self.affected_label.setObjectName("warning")
        self.affected_label.setVisible(bool(affected))
        for field in (fields[0], SIGNER_FIELD, *fields[1:]):
            self.form.add(field)
        self.form.put({SIGNER_FIELD.name: session.operator})
        self.form.line_editor(SIGNER_FIELD.name).complete_from(
            lambda: session.recent_values("operator")
        )

        sign_button = button(button_text, self.sign, "primary")
        self.form.finished.connect(sign_button.setFocus)
        height = min(self.form.heightForWidth(540) + 110, 600)
        buttons = (None, sign_button, button("Cancel", self.reject))
        self.lay_out(in_scroll_area(self.form), *buttons, size=(560, height))
        self.form.focus(fields[0].name)

    def sign(self) -> None:
        """Carry out the action and close, or show at each field why it was refused."""
        submit(self.form, self.session.decimal_mark, lambda: self._action(self.form))
        self.session.look_for_changes()
        self.accept()
