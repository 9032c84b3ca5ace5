"""The base class of dialogs, and the submitting of a dialog's form."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialog, QWidget

from gaugebook.values.errors import CancelledError, InputError
from gaugebook.values.numbers import DecimalMark
from gaugebook_gui.widgets.factories import LayoutPart, column, fit_screen, frame, row
from gaugebook_gui.widgets.form import Form


class Dialog(QDialog):
    """A modal dialog with a body above a bar of buttons. It is run once, and then deleted."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)

    def lay_out(self, body: LayoutPart, *buttons: LayoutPart, size: tuple[int, int]) -> None:
        """Put the body above the buttons, and resize to `size`, or less on a small screen."""
        layout = column(body, frame("bar", row(*buttons, margin=8)))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        fit_screen(self, *size)

    def run(self) -> bool:
        """Show the dialog until it closes, and return whether the user accepted it."""
        accepted = bool(self.exec())
        self.deleteLater()
        return accepted

    def run_or_cancel(self) -> None:
        """Run the dialog, and raise `CancelledError` unless the user accepts it."""
        if not self.run():
            raise CancelledError


def submit(form: Form, decimal_mark: DecimalMark, action: Callable[[], object]) -> None:
    """Run an action, and show any input problems at the form's fields.

    If a field shows a problem, raise `CancelledError`, so that no message box repeats it. Other
    errors pass through.
    """
    form.show_problems([], decimal_mark)
    try:
        action()
    except InputError as error:
        form_problems = [problem for problem in error.problems if problem.field in form.rows]
        if not form_problems:
            raise
        form.show_problems(form_problems, decimal_mark, strict=True)
        form.focus(form_problems[0].field)
        raise CancelledError from error
