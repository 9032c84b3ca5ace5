"""A calibration's certificate. It is drawn as the register stands, and is never redrawn."""

from typing import ClassVar

from msgspec.structs import asdict

from gaugebook.documents.charts import plot_svg
from gaugebook.records.entries import LedgerEntry
from gaugebook.records.record import Letterhead
from gaugebook.records.version import __version__
from gaugebook.templates import ticket_v1
from gaugebook.templates.format_v1 import as_printed
from gaugebook.values.statement import Statement


class CertificatePage(ticket_v1.TicketPageV1, kw_only=True):
    source: ClassVar[str] = "lab-certificate.typ"


def page(
    statement: Statement, letterhead: Letterhead, logo: bytes, entry: LedgerEntry, number: str
) -> CertificatePage:
    printed = as_printed(statement, letterhead.mark)
    made = CertificatePage(
        **asdict(ticket_v1.plain_page(printed, letterhead, logo, entry.at, __version__))
    )
    made.plots = [plot_svg(plot, 380, 190, letterhead.mark) for plot in statement.plots]
    made.number, made.check = number, entry.check_code
    made.qr = ticket_v1.qr_svg(f"{number}\n{statement.subject[:50]}\n{entry.check_code}")
    return made
