"""Printing a PDF at its true size, through the system's dialog."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrinterInfo
from PySide6.QtWidgets import QApplication, QProgressDialog, QWidget

from gaugebook.values.errors import Cancelled, GaugebookError
from gaugebook_gui.widgets.pdf_view import open_pdf

_DPI = 300
_NO_PRINTER = (
    "No printer is installed on this computer. Add one in the system's printer settings, "
    "or use Save PDF and print the file elsewhere."
)


def print_pdf(parent: QWidget, data: bytes, name: str) -> None:
    if not QPrinterInfo.availablePrinterNames():
        raise GaugebookError(_NO_PRINTER)
    printer = printer_for(parent, data, name)
    dialog = QPrintDialog(printer, parent)
    accepted = dialog.exec()
    dialog.deleteLater()
    if not accepted:
        raise Cancelled
    send(parent, printer, data)


def printer_for(parent: QWidget, data: bytes, name: str) -> QPrinter:
    """The default printer, set to the PDF's paper. On Linux the dialog takes the queue's."""
    printer, document = QPrinter(QPrinter.PrinterMode.HighResolution), open_pdf(data, parent)
    printer.setDocName(name)
    printer.setFullPage(True)
    printer.setPageSize(QPageSize(document.pagePointSize(0).toSize()))
    document.deleteLater()
    return printer


def send(parent: QWidget, printer: QPrinter, data: bytes) -> None:
    document, painter = open_pdf(data, parent), QPainter()
    pages = range(max(printer.fromPage(), 1) - 1, document.pageCount())
    pages = pages[: printer.toPage() - pages.start] if printer.toPage() else pages
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    if not pages:
        raise GaugebookError(f"The pages to print must be from 1 to {document.pageCount()}.")
    if not painter.begin(printer):
        raise GaugebookError(f"The printer “{printer.printerName()}” did not take the job.")
    # Qt draws on a printer from the GUI thread only, so events are handled between pages.
    progress = QProgressDialog("Printing…", "Cancel", 0, len(pages) * copies, parent)
    progress.setWindowModality(Qt.WindowModality.WindowModal)
    progress.setMinimumDuration(300)
    try:
        for done, page in enumerate([*pages] * copies):
            progress.setValue(done)
            QApplication.processEvents()
            if progress.wasCanceled():
                printer.abort()
                raise Cancelled
            if done:
                printer.newPage()
            size = document.pagePointSize(page)
            pixels = QSize(round(size.width() * _DPI / 72), round(size.height() * _DPI / 72))
            _draw(painter, printer, document.render(page, pixels))
    finally:
        painter.end()
        progress.close()
        progress.deleteLater()
        document.deleteLater()
    if printer.printerState() == QPrinter.PrinterState.Error:
        raise GaugebookError(f"The printer “{printer.printerName()}” reported an error.")


def _draw(painter: QPainter, printer: QPrinter, page: QImage) -> None:
    """At true size, unless the paper in the printer is smaller."""
    white = QImage(page.size(), QImage.Format.Format_RGB32)
    white.fill(Qt.GlobalColor.white)
    with QPainter(white) as onto:
        onto.drawImage(0, 0, page)
    paper = printer.paperRect(QPrinter.Unit.DevicePixel)
    true_size = printer.resolution() / _DPI
    scale = min(true_size, paper.width() / page.width(), paper.height() / page.height())
    width, height = page.width() * scale, page.height() * scale
    painter.drawImage(QRectF((paper.width() - width) / 2, 0, width, height), white)
