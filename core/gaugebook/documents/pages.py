"""What goes on a page. The template only lays these values out."""

import base64
from collections.abc import Sequence
from typing import Any

import msgspec
from msgspec import Struct

from gaugebook.documents.plots import plot_svg
from gaugebook.files.disk import safe_name
from gaugebook.records import details
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Letterhead, Record
from gaugebook.records.version import __version__
from gaugebook.values.dates import now, show_time
from gaugebook.values.statement import Statement, displayed

ATTACHMENT_FORMAT = 1
SIGN_OFF = (("Performed by", ""), ("Reviewed by", ""))


class Page(Struct, kw_only=True):
    """One document, which `fit` asks to have on a single sheet if it can."""

    letterhead: Letterhead
    logo: str
    statement: dict[str, Any]
    at: str
    when: str
    footer: str
    plots: list[str]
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
    attachment: str = ""
    attachment_name: str = ""
    fit: bool = False

    def user_texts(self) -> list[tuple[str, str]]:
        """Each piece of a user's own text, with the name of its field."""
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


def statement_page(
    statement: Statement,
    letterhead: Letterhead,
    logo: bytes = b"",
    parties: Sequence[tuple[str, str]] = (),
    signatures: Sequence[tuple[str, str]] = (),
    at: str = "",
    version: str = __version__,
) -> Page:
    """A document that is not a ticket: a certificate, a chart, a table or a summary."""
    shown = displayed(statement, letterhead.mark)
    wide = any(plot.levels for plot in shown.plots)
    return Page(
        letterhead=letterhead,
        logo=_logo_svg(logo),
        statement=msgspec.to_builtins(msgspec.structs.replace(shown, plots=())),
        at=(at := at or now()),
        when=show_time(at),
        footer=f"Gaugebook {version}. ASTM methods are cited; no endorsement by ASTM is claimed.",
        plots=[plot_svg(plot, 760 if wide else 380, 200, letterhead.mark) for plot in shown.plots],
        parties=list(parties),
        signatures=list(signatures),
    )


def ticket_page(ticket: Ticket, copy: str = "") -> Page:
    """Drawn from the stored values alone, so that a reprint equals the original."""
    record, entry, facts = ticket.record, ticket.entry, ticket.record.details
    report = record.kind == "pycnometer"
    names = details.ON_REPORTS if report else details.ON_TICKETS
    page = statement_page(
        record.statement,
        record.letterhead,
        ticket.logo,
        [(details.FIELDS[name].label, getattr(facts, name)) for name in names],
        at=record.issued_at,
        version=record.version,
    )
    page.number, page.copy, page.fit = record.number, copy, True
    page.subject_label = "Liquid" if report else "Product"
    if report:
        page.parties.append(("Date issued", record.issued_at[:10] if entry else ""))
        page.texts.append(("Deviations", facts.deviations or "None recorded"))
        page.signatures = [("Analyst", facts.operator), ("Approved by", facts.approver)]
        page.closing = "The results apply only to the sample tested, as received. End of report."
    else:
        page.signatures = [("Gauger", facts.operator), ("Carrier", ""), ("Received by", "")]
    if facts.remarks:
        page.texts.append(("Remarks", facts.remarks))
    if record.replaces:
        page.banner = f"This replaces {record.replaces}, which is void. Reason: {record.reason}"
    if entry:
        page.check = entry.check_code
        page.qr = _qr_svg(qr_text(ticket))
    else:
        page.stamp, page.banner = "DRAFT", ""
    if void := ticket.void:
        page.stamp = "VOID"
        page.banner = f"VOID since {show_time(void.at)}, by {void.by}. Reason: {void.reason}"
        if void.replacement:
            page.banner += f"\nReplaced by {void.replacement}."
    carried = {"entry": entry, "void": void} if entry else {"record": record}
    page.attachment = msgspec.json.encode({"gaugebook": ATTACHMENT_FORMAT, **carried}).decode()
    page.attachment_name = f"gaugebook-{record.number or 'draft'}.json"
    return page


def pdf_name(record: Record) -> str:
    """A file name for a ticket's PDF."""
    subject = record.details.car or record.details.sample or record.summary.product_name
    return safe_name(f"{record.number or 'Draft'} {subject}") + ".pdf"


def qr_text(ticket: Ticket) -> str:
    record, summary = ticket.record, ticket.record.summary
    lines = [
        f"{record.number} {record.issued_at[:10]}" + " VOID" * bool(ticket.void),
        (record.details.car or record.details.sample)[:40],
        summary.product,
        f"{summary.quantity} {summary.unit} at {summary.base.replace('°', '')}",
        summary.in_vacuo and f"{summary.in_vacuo} {summary.weight_unit} vacuo",
        summary.in_air and f"{summary.in_air} {summary.weight_unit} air",
        ticket.entry.check_code if ticket.entry else "",
    ]
    return "\n".join(filter(None, lines))


def _qr_svg(text: str) -> str:
    import segno

    # A fixed mask is as valid as the best one, and skips seven eighths of the work.
    code = segno.make_qr(text, error="M", mask=2, encoding="utf-8", boost_error=False)
    size = len(code.matrix)
    path = "".join(
        f"M{x} {y}h1v1h-1z" for y, row in enumerate(code.matrix) for x, on in enumerate(row) if on
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size} {size}">'
        f'<path d="{path}"/></svg>'
    )


def _logo_svg(png: bytes) -> str:
    """The template takes only text, so the image travels inside an SVG."""
    if not png.startswith(b"\x89PNG"):
        return ""
    size = 'width="{}" height="{}"'.format(*(int.from_bytes(png[i : i + 4]) or 1 for i in (16, 20)))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} '
        f'href="data:image/png;base64,{base64.b64encode(png).decode()}"/></svg>'
    )
