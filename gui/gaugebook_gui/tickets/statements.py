"""A period's statement for one customer or for all, to print, or to save as PDF or XLSX."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from gaugebook.documents.customer_statement import NO_CUSTOMER, CustomerStatement
from gaugebook.documents.pages import customer_statement_pages
from gaugebook.documents.pdf import render
from gaugebook.documents.totals import customer_key
from gaugebook.reports.totals import write_accounts
from gaugebook.storage.disk import safe_file_name
from gaugebook_gui.common import documents
from gaugebook_gui.common.documents import Document
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages, tasks
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.editors import ChoiceEditor
from gaugebook_gui.widgets.factories import button, column, label, row
from gaugebook_gui.widgets.pdf_view import PdfView

_ALL = "all"


class StatementsDialog(Dialog):
    def __init__(
        self, parent: QWidget, session: AppSession, found: Sequence[CustomerStatement], first: str
    ) -> None:
        """`first` is the customer to start with."""
        super().__init__(parent, "Statements")
        self.session, self._found = session, found
        names = {str(i): each.customer or NO_CUSTOMER for i, each in enumerate(found)}
        self.customer = ChoiceEditor({**names, _ALL: "All customers, each on pages of their own"})
        self.customer.setAccessibleName("Customer")
        keys = [customer_key(each.customer) for each in found]
        self.customer.put(str(keys.index(key)) if (key := customer_key(first)) in keys else "0")
        self.customer.edited.connect(lambda: messages.attempt(self, self._redraw))
        self.view, self.status = PdfView(), label("", "muted")
        top = row(label("Customer"), self.customer, label(found[0].period, "muted"), margin=8)
        top.setStretch(1, 1)
        buttons = (
            button("Save as E&xcel…", self.save_workbook),
            button("&Save PDF…", self.save_pdf),
            button("&Print…", self.print_out, "primary"),
            button("Close", self.reject),
        )
        self.lay_out(column(top, self.view), self.status, None, *buttons, size=(900, 1000))
        self.customer.setFocus()
        self._redraw()

    def _chosen(self) -> Sequence[CustomerStatement]:
        key = self.customer.value()
        return self._found if key == _ALL else [self._found[int(key)]]

    def _name(self) -> str:
        chosen = self._chosen()
        whose = f"Statement {chosen[0].customer}" if len(chosen) == 1 else "Statements"
        return safe_file_name(f"{whose} - {chosen[0].period}")

    def _document(self) -> Document:
        chosen, head, logo = self._chosen(), self.session.letterhead, self.session.logo
        return Document(
            f"{self._name()}.pdf", lambda _: render(customer_statement_pages(chosen, head, logo))
        )

    def _redraw(self) -> None:
        self.status.clear()
        self.view.show_pdf(b"")
        self.view.show_pdf(documents.drawn(self, self._document()))

    def save_pdf(self) -> None:
        self.status.setText(documents.save(self, self._document()))

    def print_out(self) -> None:
        self.status.setText(documents.print_out(self, self._document()))

    def save_workbook(self) -> None:
        path = messages.save_path(self, "Save", f"{self._name()}.xlsx", "Excel workbook (*.xlsx)")
        chosen = self._chosen()
        tasks.run(self, "Writing", lambda _: write_accounts(path, chosen))
        self.status.setText(f"Saved as {path.name}.")
