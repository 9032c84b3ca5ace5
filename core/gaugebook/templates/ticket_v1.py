"""Template 1 of tickets and reports. It is released, so no change here may alter a page."""

import base64
import zlib
from functools import lru_cache
from typing import Any, ClassVar

import msgspec

from gaugebook.records.entries import Ticket
from gaugebook.records.record import Letterhead
from gaugebook.templates.format_v1 import format_statement, format_timestamp
from gaugebook.templates.page import TemplatePage

# The fields of `Details` that are printed, with their labels.
_TICKET_LABELS = {
    "seller": "Seller",
    "customer": "Customer",
    "carrier": "Carrier",
    "car": "Car or tank",
    "reference": "Order or bill of lading",
    "seals": "Seals",
    "date": "Load date",
}
_REPORT_LABELS = {
    "customer": "Customer",
    "sample": "Sample",
    "condition": "Condition on receipt",
    "reference": "Order or bill of lading",
    "sampled": "Date sampled",
    "received": "Date received",
    "tested": "Date tested",
}


class TicketPageV1(TemplatePage, kw_only=True):
    """The values that one.typ reads. The later templates extend them.

    `logo` names one of the `pictures`, and `when` is the printed time. `stamp` is the word across
    the page, such as VOID, and `banner` is the framed text under the letterhead. `copy` is the
    copy's label. `parties` are the labeled details at the top, `texts` the labeled paragraphs such
    as remarks, and `signatures` pairs of role and name. `closing` is the last line, and `check` the
    check code. `qr` and `plots` are SVG.
    """

    source: ClassVar[str] = "one.typ"

    letterhead: Letterhead
    logo: str
    statement: dict[str, Any]
    when: str
    footer: str
    plots: list[str] = []
    number: str = ""
    stamp: str = ""
    banner: str = ""
    copy: str = ""
    subject_label: str = ""
    parties: list[tuple[str, str]] = []
    texts: list[tuple[str, str]] = []
    signatures: list[tuple[str, str]] = []
    closing: str = ""
    check: str = ""
    qr: str = ""

    def user_texts(self) -> list[tuple[str, str]]:
        return [
            ("Issuer", self.letterhead.name),
            ("Issuer's address", self.letterhead.address),
            (self.subject_label or "Name", self.statement.get("subject", "")),
            ("Void reason", self.banner),
            ("Copy label", self.copy),
            *self.parties,
            *self.texts,
            *self.signatures,
            ("The document", msgspec.json.encode(self.statement).decode()),
        ]


def letterhead_page(
    formatted: dict[str, Any], letterhead: Letterhead, logo: bytes, at: str, version: str
) -> TicketPageV1:
    """Build a page that shows a statement, with its numbers already formatted, on a letterhead."""
    name, svg = f"logo-{zlib.crc32(logo)}-{letterhead.logo}", logo_svg(logo)
    return TicketPageV1(
        letterhead=letterhead,
        logo=name if svg else "",
        pictures={name: svg} if svg else {},
        statement=formatted,
        at=at,
        when=format_timestamp(at),
        footer=f"Gaugebook {version}. ASTM methods are cited; no endorsement by ASTM is claimed.",
    )


def ticket_page(ticket: Ticket, copy_label: str, qr_content: str = "") -> TicketPageV1:
    """Build one copy of a ticket or report. A later template may give its own `qr_content`."""
    record, entry, details = ticket.record, ticket.entry, ticket.record.details
    is_report = record.is_lab_report
    formatted = format_statement(record.statement, record.letterhead.mark)
    page = letterhead_page(
        formatted, record.letterhead, ticket.logo, record.issued_at, record.version
    )
    labels = _REPORT_LABELS if is_report else _TICKET_LABELS
    page.parties = [(label, getattr(details, name)) for name, label in labels.items()]
    page.number, page.copy, page.fit = record.number, copy_label, True
    page.subject_label = "Liquid" if is_report else "Product"
    if is_report:
        page.parties.append(("Date issued", record.issued_at[:10] if entry else ""))
        page.texts.append(("Deviations", details.deviations or "None recorded"))
        page.signatures = [("Analyst", details.operator), ("Approved by", details.approver)]
        page.closing = "The results apply only to the sample tested, as received. End of report."
    else:
        page.signatures = [("Gauger", details.operator), ("Carrier", ""), ("Received by", "")]
    if details.remarks:
        page.texts.append(("Remarks", details.remarks))
    if record.replaces:
        page.banner = f"This replaces {record.replaces}, which is void. Reason: {record.reason}"
    if entry:
        page.check = entry.check_code
        page.qr = qr_svg(qr_content or qr_text(ticket))
    else:
        page.stamp, page.banner = "DRAFT", ""
    if ticket.caution:
        page.banner = f"CAUTION. {ticket.caution}\n{page.banner}".strip()
    if void := ticket.void:
        page.stamp = "VOID"
        page.banner = f"VOID since {format_timestamp(void.at)}, by {void.by}. Reason: {void.reason}"
        if void.replacement:
            page.banner += f"\nReplaced by {void.replacement}."
    return page


def qr_text(ticket: Ticket) -> str:
    """Return the text of the QR code: the number, the key figures and, last, the check code."""
    record, summary = ticket.record, ticket.record.summary
    heading = f"{record.number} {record.issued_at[:10]}"
    lines = [
        f"{heading} VOID" if ticket.void else heading,
        (record.details.car or record.details.sample)[:40],
        summary.product,
        f"{summary.quantity} {summary.unit} at {summary.base.replace('°', '')}",
        summary.in_vacuo and f"{summary.in_vacuo} {summary.weight_unit} vacuo",
        summary.in_air and f"{summary.in_air} {summary.weight_unit} air",
        ticket.entry.check_code if ticket.entry else "",
    ]
    return "\n".join(filter(None, lines))


def qr_svg(text: str) -> str:
    """Draw a QR code of this text as SVG."""
    import segno

    # A fixed mask is as valid as the best one, and skips seven eighths of the work.
    code = segno.make_qr(text, error="M", mask=2, encoding="utf-8", boost_error=False)
    size = len(code.matrix)
    path = "".join(
        f"M{x} {y}h1v1h-1z"
        for y, row in enumerate(code.matrix)
        for x, is_dark in enumerate(row)
        if is_dark
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size} {size}">'
        f'<path d="{path}"/></svg>'
    )


@lru_cache(maxsize=2)
def logo_svg(png: bytes) -> str:
    """Wrap a PNG in an SVG, since a template's inputs must be text. Anything else gives ""."""
    if not png.startswith(b"\x89PNG"):
        return ""
    size = 'width="{}" height="{}"'.format(*(int.from_bytes(png[i : i + 4]) or 1 for i in (16, 20)))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} '
        f'href="data:image/png;base64,{base64.b64encode(png).decode()}"/></svg>'
    )
