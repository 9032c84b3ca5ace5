"""The words and dates that the Tickets tab searches by."""

from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gaugebook.ledger.search import ENDS, WORDS, Terms, read_terms
from gaugebook.values.dates import periods
from gaugebook.values.errors import InputError
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.widgets.editors import Choice, Line
from gaugebook_gui.widgets.form import problem_label
from gaugebook_gui.widgets.parts import column, label, row


class TicketFilter(QWidget):
    changed = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.words, self.ends, self._message = Line(), (Line(), Line()), problem_label()
        self.words.setAccessibleName(WORDS.label)
        self.words.setPlaceholderText("Number, car, customer, order, product or grade")
        self.words.edited.connect(self.changed)
        self.period = Choice({"": "All dates", **{name: name for name in periods(date.today())}})
        self.period.setAccessibleName("Period")
        self.period.setFixedWidth(112)
        self.period.edited.connect(self._set_period)
        line = row(self.words, self.period)
        for field, editor in zip(ENDS, self.ends, strict=True):
            editor.setAccessibleName(field.label)
            editor.setPlaceholderText("YYYY-MM-DD")
            editor.setFixedWidth(100)
            editor.edited.connect(self.changed)
            line.addWidget(label(field.label))
            line.addWidget(editor)
        self.setLayout(column(line, self._message, spacing=4))

    def _set_period(self) -> None:
        days = periods(date.today()).get(self.period.value(), ("", ""))
        for editor, day in zip(self.ends, days, strict=True):
            editor.put(str(day))
        self.changed.emit()

    @property
    def in_use(self) -> bool:
        return any(editor.value() for editor in (self.words, *self.ends))

    def terms(self) -> Terms:
        """The words, the first day and the last. A refusal is shown here, and raised."""
        try:
            first, last = (editor.value() for editor in self.ends)
            terms = read_terms(self.words.value(), first, last, self._desk.day_order)
        except InputError as error:
            self._message.setText(str(error))
            self._message.show()
            raise
        self._message.hide()
        return terms
