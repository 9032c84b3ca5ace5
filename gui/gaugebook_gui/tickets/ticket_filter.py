"""The search box and the dates that filter the Tickets tab's list."""

from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gaugebook.ledger.search import DATE_FIELDS, SEARCH_FIELD, SearchTerms, read_terms
from gaugebook.values.dates import periods
from gaugebook.values.errors import InputError
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets.editors import ChoiceEditor, LineEditor
from gaugebook_gui.widgets.factories import column, label, row
from gaugebook_gui.widgets.form import problem_label


class TicketFilter(QWidget):
    """The words to search for, and the first and last day. Picking a period fills in the days."""

    changed = Signal()

    def __init__(self, session: AppSession) -> None:
        super().__init__()
        self._session = session
        self.search_box = LineEditor()
        self.search_box.setAccessibleName(SEARCH_FIELD.label)
        self.search_box.setPlaceholderText("Number, car, customer, order, product or grade")
        self.search_box.edited.connect(self.changed)

        # A period's key is its position in `periods`, so that its label may be reworded.
        choices = {str(index): title for index, title in enumerate(periods(date.today()))}
        self.period_picker = ChoiceEditor({"": "All dates", **choices})
        self.period_picker.setAccessibleName("Period")
        self.period_picker.setFixedWidth(112)
        self.period_picker.edited.connect(self._fill_in_period)

        self.day_editors = (LineEditor(), LineEditor())
        editors_row = row(self.search_box, self.period_picker)
        for field, editor in zip(DATE_FIELDS, self.day_editors, strict=True):
            editor.setAccessibleName(field.label)
            editor.setPlaceholderText("YYYY-MM-DD")
            editor.setFixedWidth(100)
            editor.edited.connect(self.changed)
            editors_row.addWidget(label(field.label))
            editors_row.addWidget(editor)
        self._problem_label = problem_label()
        self.setLayout(column(editors_row, self._problem_label, spacing=4))

    @property
    def is_in_use(self) -> bool:
        return any(editor.value() for editor in (self.search_box, *self.day_editors))

    def read_search_terms(self) -> SearchTerms:
        """Return the words, the first day and the last. An error is both shown here and raised."""
        first, last = (editor.value() for editor in self.day_editors)
        try:
            terms = read_terms(self.search_box.value(), first, last, self._session.day_order)
        except InputError as error:
            self._problem_label.setText(str(error))
            self._problem_label.show()
            raise
        self._problem_label.hide()
        return terms

    def _fill_in_period(self) -> None:
        """Write the picked period's first and last day, as of today, or clear both."""
        key = self.period_picker.value()
        spans = list(periods(date.today()).values())
        days = spans[int(key)] if key else ("", "")
        for editor, day in zip(self.day_editors, days, strict=True):
            editor.put(str(day))
        self.changed.emit()
