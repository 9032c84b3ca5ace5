"""The one question before issue: every doubt in a list, and going back as the default."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from gaugebook.values.errors import InputWarning
from gaugebook.values.numbers import DecimalMark, localize
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.factories import button, column, label, scrolling

_WIDTH, _MOST_LISTED = 640, 200


class ReviewWarningsDialog(Dialog):
    """`doubts` come with the title of their field or row. `what` is about to be issued."""

    def __init__(
        self,
        parent: QWidget,
        doubts: Sequence[tuple[str, InputWarning]],
        decimal_mark: DecimalMark,
        what: str,
    ) -> None:
        super().__init__(parent, "A second look")
        self.lines = [
            (title, localize(doubt.text, decimal_mark)) for title, doubt in doubts[:_MOST_LISTED]
        ]
        if (more := len(doubts) - _MOST_LISTED) > 0:
            self.lines.append(("", f"And {more:,} more."))
        grid = QGridLayout()
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(8)
        grid.setColumnStretch(1, 1)
        printed = {y for y, (_, doubt) in enumerate(doubts) if doubt.printed}
        for y, (title, text) in enumerate(self.lines):
            name = label(title, "muted")
            name.setContentsMargins(0, 4, 0, 0)
            words = f"{text}\nThis will be printed on it." if y in printed else text
            grid.addWidget(name, y, 0, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(label(words.replace(" °", "\u00a0°"), "doubt", wrap=True), y, 1)
        heading = label(f"Check before you issue {what}", "heading")
        note = "What is issued cannot be edited. If you go on, your name is kept with each doubt."
        body = QWidget()
        body.setLayout(
            column(heading, grid, label(note, "muted", True), None, margin=16, spacing=12)
        )
        self.go_on = button("&Issue all the same", self.accept)
        back = button("Go back", self.reject, "primary")
        back.setDefault(True)
        height = min(body.heightForWidth(_WIDTH - 40) + 14 * len(self.lines) + 56, 600)
        self.lay_out(scrolling(body), None, self.go_on, back, size=(_WIDTH, height))
        back.setFocus()
