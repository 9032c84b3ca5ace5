"""Taking a ticket's density from an issued test report."""

from PySide6.QtWidgets import QWidget

from gaugebook.documents.listing import Listing
from gaugebook.jobs.citations import ReportStatus, bases_of, fitness
from gaugebook.jobs.load import LoadJob
from gaugebook.ledger import search, tickets
from gaugebook.values.errors import GaugebookError
from gaugebook.values.fields import Field
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.factories import button, column
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.tables import ListView

_COLUMNS = (
    *(("Report", 120, False), ("Issued", 90, False), ("Sample", 170, False)),
    *(("Result", 160, False), ("State", 200, False)),
)
_TWO_BASES = (
    "This test took the general method. Its equation, as the standard prints it, reads about "
    "0.1 % below Appendix X1, and the weight on the ticket moves with it. Pick one."
)


def _state(report: ReportStatus, suspect: bool, approved_only: bool) -> str:
    marks = {
        "RECALLED": bool(report.fault),
        "OFF SPEC": report.off_specification,
        "SUSPECT": suspect,
        "Approved": report.approved,
        "Not approved": approved_only and not report.approved,
    }
    return ", ".join(mark for mark, holds in marks.items() if holds)


class PickReportDialog(Dialog):
    def __init__(self, parent: QWidget, session: AppSession, job: LoadJob) -> None:
        if not (reports := search.reports_for(session.ledger, job.load.product)):
            raise GaugebookError(
                "No test report for this product is issued here. Issue one on the Pycnometer tab, "
                "or bring the lab's with File > Sync with the site, or Import records."
            )
        super().__init__(parent, "Density from a test report")
        self.session, self.job = session, job
        self.state = job.state
        self._fitness = {line.name: fitness(session.ledger, line.name) for line in reports}
        self.list, self.form = ListView("Test reports", _COLUMNS, self._cells), Form(60)
        self._about = self.form.note()
        self.form.add(Field("density", "Basis", "choice"), blank="Pick one")
        use = button("&Use this density", self.use, "primary")
        body = column(column(self.list, margin=10), self.form)
        body.setStretch(0, 1)
        self.lay_out(body, None, use, button("Cancel", self.reject), size=(840, 420))
        self.list.picked.connect(lambda: messages.attempt(self, self._describe))
        self.list.activated.connect(use.click)
        self.form.finished.connect(use.click)
        self.list.faded = lambda line: bool(self._refusal(line))
        self.list.fill(reports, 0)
        self.list.setFocus()

    def _refusal(self, line: Listing) -> str:
        return self._fitness[line.name].refusal(self.session.settings.approved_only)

    def _cells(self, line: Listing) -> tuple[str, ...]:
        assert line.summary is not None
        state = _state(
            self._fitness[line.name],
            bool(line.summary.suspect),
            self.session.settings.approved_only,
        )
        result = line.summary.headline(self.session.decimal_mark)
        return line.name, line.issued_at[:10], line.details.sample, result, state

    def _describe(self) -> None:
        if line := self.list.current():
            record = tickets.fetch(self.session.ledger, line.name).record
            bases, refusal = bases_of(record), self._refusal(line)
            self.form.put({"density": ""})
            self.form.choice("density").offer({"": "Pick one", **bases})
            self.form.set_shown("density", bool(bases))
            notes = (
                refusal and f"This report {refusal}.",
                "This report is off specification."
                if self._fitness[line.name].off_specification
                else "",
                record.summary.suspect,
                _TWO_BASES if bases else "",
            )
            self._about.setText("\n".join(filter(None, notes)))

    def use(self) -> None:
        if line := self.list.current():
            if refusal := self._refusal(line):
                raise GaugebookError(f"Test report {line.name} {refusal}.")
            submit(self.form, self.session.decimal_mark, lambda: self._take(line.name))
            self.accept()

    def _take(self, number: str) -> None:
        self.state = self.job.citing(number, self.form.value("density"))
