"""Taking a ticket's density from an issued test report."""

from PySide6.QtWidgets import QWidget

from gaugebook.documents.listing import Listing
from gaugebook.jobs.load import LoadJob
from gaugebook.lab.worksheet import BASES
from gaugebook.ledger import search, tickets
from gaugebook.ledger.labbook import bases_of
from gaugebook.values.errors import GaugebookError
from gaugebook.values.fields import Field
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.parts import button, column
from gaugebook_gui.widgets.tables import ListView

_COLUMNS = (
    *(("Report", 120, False), ("Issued", 90, False), ("Sample", 200, False)),
    *(("Result", 180, False), ("", 70, False)),
)
_TWO_BASES = (
    "This test took the general method. Eq 6, as the standard prints it, reads about 0.1 % "
    "below Appendix X1, and the weight on the ticket moves with it. Pick one."
)


class PickReportDialog(Dialog):
    def __init__(self, parent: QWidget, desk: Desk, job: LoadJob) -> None:
        if not (reports := search.reports_for(desk.ledger, job.load.product)):
            raise GaugebookError(
                "No test report for this product is issued here. Issue one on the Pycnometer tab, "
                "or bring the lab's with File > Import records from another computer."
            )
        super().__init__(parent, "Density from a test report")
        self.desk, self.job = desk, job
        self.entries = job.entries
        self.list, self.form = ListView("Test reports", _COLUMNS, self._cells), Form(60)
        self._about = self.form.note()
        self.form.add(Field("density", "Basis", "choice", choices=BASES), blank="Pick one")
        use = button("&Use this density", self.use, "primary")
        body = column(column(self.list, margin=10), self.form)
        body.setStretch(0, 1)
        self.lay_out(body, None, use, button("Cancel", self.reject), size=(720, 420))
        self.list.picked.connect(lambda: messages.attempt(self, self._describe))
        self.list.activated.connect(use.click)
        self.form.finished.connect(use.click)
        self.list.fill(reports, 0)
        self.list.setFocus()

    def _cells(self, line: Listing) -> tuple[str, ...]:
        assert line.summary is not None
        result, doubt = (
            line.summary.headline(self.desk.mark),
            "SUSPECT" if line.summary.suspect else "",
        )
        return line.number, line.issued_at[:10], line.details.sample, result, doubt

    def _describe(self) -> None:
        if line := self.list.current():
            record = tickets.fetch(self.desk.ledger, line.number).record
            self.form.put({"density": ""})
            self.form.set_shown("density", bool(bases_of(record)))
            notes = (record.summary.suspect, _TWO_BASES if bases_of(record) else "")
            self._about.setText("\n".join(filter(None, notes)))

    def use(self) -> None:
        if line := self.list.current():
            submit(self.form, self.desk.mark, lambda: self._take(line.number))
            self.accept()

    def _take(self, number: str) -> None:
        self.entries = self.job.citing(number, self.form.value("density"))
