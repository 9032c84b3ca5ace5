"""A document as it will print."""

from collections.abc import Sequence

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from gaugebook.records.settings import COPIES
from gaugebook_gui.common import documents
from gaugebook_gui.common.documents import Document
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.editors import FlagEditor
from gaugebook_gui.widgets.factories import button, label


class PreviewDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document, copies: Sequence[str] = ()) -> None:
        from gaugebook_gui.widgets.pdf_view import PdfView  # Start-up does without Qt's PDF module.

        data = documents.drawn(parent, document, copies)
        super().__init__(parent, document.name.removesuffix(".pdf"))
        self.document, self.view, self.status = document, PdfView(), label("", "muted")
        self.view.show_pdf(data)
        self.flags = {name: FlagEditor(name) for name in COPIES if document.has_copies}
        for name, flag in self.flags.items():
            flag.setChecked(name in copies)
            flag.edited.connect(lambda: messages.attempt(self, self._redraw))
        save, out = button("&Save PDF…", self.save), button("&Print…", self.print_out, "primary")
        save.setShortcut(QKeySequence.StandardKey.Save)
        out.setShortcut(QKeySequence.StandardKey.Print)
        copy_parts = [label("Labelled copies:"), *self.flags.values()] if self.flags else []
        buttons = (self.status, None, save, out, button("Close", self.reject))
        self.lay_out(self.view, *copy_parts, *buttons, size=(900, 1000))

    def _copies(self) -> list[str]:
        return [name for name, flag in self.flags.items() if flag.isChecked()]

    def _redraw(self) -> None:
        self.view.show_pdf(documents.drawn(self, self.document, self._copies()))

    def save(self) -> None:
        self.status.setText(documents.save(self, self.document, self._copies()))

    def print_out(self) -> None:
        self.status.setText(documents.print_out(self, self.document, self._copies()))


def preview_document(parent: QWidget, document: Document, copies: Sequence[str] = ()) -> None:
    PreviewDialog(parent, document, copies).run()
