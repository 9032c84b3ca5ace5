"""Printing a PDF at its true size, through the system's dialog."""

import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import IO, NamedTuple

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrinterInfo
from PySide6.QtWidgets import QApplication, QProgressDialog, QWidget

from gaugebook.storage.disk import to_file_error
from gaugebook.values.errors import CancelledError, GaugebookError
from gaugebook_gui.widgets.pdf_view import open_pdf

_DPI = 300
_NO_PRINTER = (
    "No printer is installed on this computer. Add one in the system's printer settings, "
    "or use Save PDF and print the file elsewhere."
)
_SENDING = "Sending to the printer. To stop now, cancel the job in the printer's queue."
_FORMAT = QImage.Format.Format_RGB32
_Step = Callable[[], None]


class _Spooled(NamedTuple):
    """Where a page's compressed picture lies in the temporary file."""

    start: int
    length: int
    size: QSize


def print_pdf(parent: QWidget, data: bytes, name: str) -> None:
    if not QPrinterInfo.availablePrinterNames():
        raise GaugebookError(_NO_PRINTER)
    printer = printer_for(parent, data, name)
    dialog = QPrintDialog(printer, parent)
    accepted = dialog.exec()
    dialog.deleteLater()
    if not accepted:
        raise CancelledError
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
    """Every page is drawn before the job starts, because Windows cannot take a started one back."""
    document = open_pdf(data, parent)
    pages = range(max(printer.fromPage(), 1) - 1, document.pageCount())
    pages = pages[: printer.toPage() - pages.start] if printer.toPage() else pages
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    try:
        if not pages:
            raise GaugebookError(f"The pages to print must be from 1 to {document.pageCount()}.")
        with tempfile.TemporaryFile() as spool:
            with _progress(parent, "Preparing the pages…", len(pages), "Cancel") as step:
                drawn = [_spooled(spool, _picture(document, page), step) for page in pages]
            with _progress(parent, _SENDING, len(drawn) * copies) as step:
                _print(printer, (_unspooled(spool, page, step) for page in drawn * copies))
    except OSError as error:
        raise to_file_error("prepare the pages in", Path(tempfile.gettempdir()), error) from error
    finally:
        document.deleteLater()


@contextmanager
def _progress(parent: QWidget, text: str, total: int, cancel: str = "") -> Iterator[_Step]:
    """Qt draws on a printer from the GUI thread only, so events are handled between pages."""
    dialog, done = QProgressDialog(text, cancel, 0, total + 1, parent), count(1)
    dialog.setWindowTitle("Printing")
    dialog.setWindowModality(Qt.WindowModality.WindowModal)
    dialog.setMinimumDuration(600)
    if not cancel:
        dialog.setCancelButton(None)
    dialog.setValue(0)

    def step() -> None:
        dialog.setValue(next(done))
        QApplication.processEvents()
        if cancel and dialog.wasCanceled():
            raise CancelledError

    try:
        yield step
    finally:
        dialog.close()
        dialog.deleteLater()


def _picture(document: QPdfDocument, page: int) -> QImage:
    size = document.pagePointSize(page)
    pixels = QSize(round(size.width() * _DPI / 72), round(size.height() * _DPI / 72))
    white = QImage(pixels, _FORMAT)
    white.fill(Qt.GlobalColor.white)
    with QPainter(white) as onto:
        onto.drawImage(0, 0, document.render(page, pixels))
    return white


def _spooled(spool: IO[bytes], picture: QImage, step: _Step) -> _Spooled:
    start = spool.tell()
    length = spool.write(zlib.compress(picture.constBits(), 1))
    step()
    return _Spooled(start, length, picture.size())


def _unspooled(spool: IO[bytes], page: _Spooled, step: _Step) -> QImage:
    step()
    spool.seek(page.start)
    pixels = zlib.decompress(spool.read(page.length))
    return QImage(pixels, page.size.width(), page.size.height(), _FORMAT).copy()


def _print(printer: QPrinter, pictures: Iterable[QImage]) -> None:
    painter = QPainter()
    if not painter.begin(printer):
        raise GaugebookError(f"The printer “{printer.printerName()}” did not take the job.")
    try:
        for done, picture in enumerate(pictures):
            if done:
                printer.newPage()
            _draw(painter, printer, picture)
    finally:
        painter.end()
    if printer.printerState() == QPrinter.PrinterState.Error:
        raise GaugebookError(f"The printer “{printer.printerName()}” reported an error.")


def _draw(painter: QPainter, printer: QPrinter, page: QImage) -> None:
    """At true size, unless the paper in the printer is smaller."""
    paper = printer.paperRect(QPrinter.Unit.DevicePixel)
    true_size = printer.resolution() / _DPI
    scale = min(true_size, paper.width() / page.width(), paper.height() / page.height())
    width, height = page.width() * scale, page.height() * scale
    painter.drawImage(QRectF((paper.width() - width) / 2, 0, width, height), page)
