"""Printing: canceling, and a range of pages."""

import pytest
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QProgressDialog, QWidget

from gaugebook.documents.pdf import render_ticket
from gaugebook.pdf_check.pdfium import PdfPageRef
from gaugebook.records.entries import Ticket
from gaugebook.values.errors import CancelledError
from gaugebook_gui.common import printing
from helpers.pdf_edits import read_pdf
from helpers.support import make_draft


@pytest.fixture
def job(styled_app, tmp_path):
    """Return a parent, a printer and a three-page PDF. As on Windows, all that is sent prints."""
    data, parent = render_ticket(Ticket(make_draft()), ["One", "Two", "Three"]), QWidget()
    printer = printing.make_printer(parent, data, "Ticket")
    printer.setOutputFormat(QPrinter.OutputFormat.PdfFormat)
    printer.setOutputFileName(str(tmp_path / "paper.pdf"))
    return parent, printer, data


@pytest.mark.parametrize("page", [0, 2])
def test_cancel_prints_nothing(job, tmp_path, monkeypatch, page):
    def render_and_cancel(document, index, draw=printing._render_page):
        if index == page:
            job[0].findChild(QProgressDialog).cancel()
        return draw(document, index)

    monkeypatch.setattr(printing, "_render_page", render_and_cancel)
    with pytest.raises(CancelledError):
        printing.send_to_printer(*job)
    assert not (tmp_path / "paper.pdf").exists()


def test_the_chosen_pages_come_out_with_their_ink(job, tmp_path):
    def ink(pdf, position):
        pixels = PdfPageRef(pdf, position).render(2).pixels
        return 255 * len(pixels) - sum(pixels)

    job[1].setFromTo(2, 3)
    printing.send_to_printer(*job)
    paper = (tmp_path / "paper.pdf").read_bytes()
    assert len(read_pdf(paper).pages) == 2
    assert ink(paper, 1) == pytest.approx(ink(job[2], 2), rel=0.15)
