"""What the dialogs share."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialog, QWidget

from gaugebook.values.errors import CancelledError, InputError
from gaugebook.values.numbers import DecimalMark
from gaugebook_gui.widgets.factories import Part, column, fit_screen, frame, row
from gaugebook_gui.widgets.form import Form


class Dialog(QDialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)

    def lay_out(self, body: Part, *buttons: Part, size: tuple[int, int]) -> None:
        layout = column(body, frame("bar", row(*buttons, margin=8)))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        fit_screen(self, *size)

    def run(self) -> bool:
        accepted = bool(self.exec())
        self.deleteLater()
        return accepted

    def require(self) -> None:
        """Run, and raise `CancelledError` unless the user goes through with it."""
        if not self.run():
            raise CancelledError


def submit(form: Form, decimal_mark: DecimalMark, action: Callable[[], object]) -> None:
    """Do the action. A refusal of one of the form's fields is shown at that field."""
    form.show_problems([], decimal_mark)
    try:
        action()
    except InputError as error:
        own = [problem for problem in error.problems if problem.field in form.rows]
        if not own:
            raise
        form.show_problems(own, decimal_mark, insist=True)
        form.focus(own[0].field)
        raise CancelledError from error
