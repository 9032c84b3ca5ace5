"""The page of a calibration certificate.

A certificate shows the register as it is when printed. It is never redrawn for a check, so its
template may change, unlike those in `gaugebook.templates`.
"""

from typing import ClassVar

from msgspec.structs import asdict

from gaugebook.documents.charts import plot_svg
from gaugebook.records.entries import LedgerEntry
from gaugebook.records.record import Letterhead
from gaugebook.records.version import __version__
from gaugebook.templates import ticket_v1
from gaugebook.templates.format_v1 import format_statement
from gaugebook.values.statement import Statement


class CertificatePage(ticket_v1.TicketPageV1, kw_only=True):
    """The values that lab-certificate.typ reads. A verdict not `accepted` is white on black."""

    source: ClassVar[str] = "lab-certificate.typ"

    accepted: bool


def build_page(
    statement: Statement, letterhead: Letterhead, logo: bytes, entry: LedgerEntry, number: str
) -> CertificatePage:
    """Build the certificate of the calibration stored in `entry`.

    The statement's first figure is the verdict, which has the key "accepted" or "rejected".
    """
    formatted = format_statement(statement, letterhead.mark)
    base = ticket_v1.letterhead_page(formatted, letterhead, logo, entry.at, __version__)
    verdict = statement.figures[0]
    certificate = CertificatePage(**asdict(base), accepted=verdict.key == "accepted")
    certificate.plots = [plot_svg(plot, 380, 190, letterhead.mark) for plot in statement.plots]
    certificate.number = number
    certificate.check = entry.check_code
    certificate.qr = ticket_v1.qr_svg(f"{number}\n{statement.subject[:50]}\n{entry.check_code}")
    return certificate
