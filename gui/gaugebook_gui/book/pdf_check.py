"""Checking a ticket's PDF."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from gaugebook.ledger.pdf_check import check_pdf
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.widgets import messages


def verify_pdf(window: QWidget, desk: Desk, path: Path | None = None) -> None:
    file = path or messages.open_path(window, "Verify a ticket's PDF", messages.PDF)
    verdict = desk.work(window, "Checking", lambda ledger, p: check_pdf(file, ledger, p))
    (messages.warn if verdict.faults or verdict.void else messages.inform)(window, verdict.text)
