"""Shows a PDF on screen, from the same bytes that are saved and printed."""

from PySide6.QtCore import QBuffer, QIODevice, QMargins, QObject
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtWidgets import QFrame


def open_pdf(data: bytes, parent: QObject) -> QPdfDocument:
    """Load a PDF from memory, so that no file is held open."""
    document = QPdfDocument(parent)
    buffer = QBuffer(document)
    buffer.setData(data)
    buffer.open(QIODevice.OpenModeFlag.ReadOnly)
    document.load(buffer)
    return document


class PdfView(QPdfView):
    """A scrolling view of a PDF's pages. `data` is the PDF in view."""

    def __init__(self) -> None:
        super().__init__()
        self.data = b""
        self._document: QPdfDocument | None = None
        self.setAccessibleName("Preview")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setPageMode(QPdfView.PageMode.MultiPage)
        self.setZoomMode(QPdfView.ZoomMode.FitToWidth)
        self.setDocumentMargins(QMargins(10, 10, 10, 10))

    def show_pdf(self, data: bytes) -> None:
        """Show a PDF, or nothing if `data` is empty."""
        previous = self._document
        self.data = data
        self._document = open_pdf(data, self) if data else QPdfDocument(self)
        self.setDocument(self._document)
        self.viewport().update()
        if previous:
            previous.deleteLater()
