"""The two bars over a load's form: the loads in progress, and the string. Each hides if unused."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QFrame, QWidget

from gaugebook.jobs import strings
from gaugebook.jobs.job import Entries
from gaugebook.jobs.load import LoadJob
from gaugebook.jobs.open_loads import describe, is_blank
from gaugebook.values.numbers import localize
from gaugebook_gui.widgets.editors import Choice
from gaugebook_gui.widgets.parts import button, column, label, row


class OpenLoadsBar(QWidget):
    def __init__(self, switch: Callable[[int], None]) -> None:
        super().__init__()
        self.title, self.picker = label(role="heading"), Choice({})
        self.title.setMinimumWidth(142)
        self.picker.setAccessibleName("Open loads")
        self.picker.setToolTip("Alt+P goes to the next. Or type its car in a new form, then Enter")
        self.picker.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.picker.activated.connect(switch)
        QShortcut(
            "Alt+P", self, lambda: switch((self.picker.currentIndex() + 1) % self.picker.count())
        )
        self.setLayout(layout := row(self.title, self.picker, margin=8))
        layout.setStretch(1, 1)

    def show_sheets(self, sheets: Sequence[Entries], current: int) -> None:
        self.setVisible(len(sheets) > 1)
        if len(sheets) < 2:
            return
        self.title.setText(f"Open loads: {sum(not is_blank(each) for each in sheets)}")
        with QSignalBlocker(self.picker):
            while self.picker.count() > len(sheets):
                self.picker.removeItem(0)
            self.picker.addItems([""] * (len(sheets) - self.picker.count()))
            for index, sheet in enumerate(sheets):
                self.picker.setItemText(index, describe(sheet))
            self.picker.setCurrentIndex(current)


class StringBar(QFrame):
    def __init__(self, preview: Callable[[], None]) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.total, self.shared = label(role="heading", wrap=True), label(wrap=True)
        self.output = button("Pr&int or save…", preview, "side", "With a summary page: Alt+I")
        self.setLayout(layout := row(column(self.total, self.shared), self.output, margin=8))
        layout.setStretch(0, 1)

    def show_job(self, job: LoadJob) -> None:
        key = "" if job.old else job.entries.get(strings.STRING, "")
        self.setVisible(bool(key))
        if key:
            cars, mark = job.context.recent.of_string(key), job.context.mark
            self.total.setText(localize(f"String: {strings.running_total(cars)}", mark))
            self.shared.setText(localize(strings.shared_text(job.load, job.details, job.day), mark))
            self.output.setEnabled(bool(cars))
