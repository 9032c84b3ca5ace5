"""Template lab-2 of test reports, which leads with one result, its uncertainty and its verdict.

It keeps template 1's letterhead, number formats, banners and QR code.
"""

from typing import Any, ClassVar

from msgspec.structs import asdict, replace

from gaugebook.records.entries import Ticket
from gaugebook.templates import ticket_v1
from gaugebook.templates.format_v1 import as_printed, stamp_text
from gaugebook.values.statement import Headline, Statement, Step

_DEVIATION, _WATER = "Deviation", "Calibration with water"
# These are set white on black, so that nobody takes one for a pass.
_ALARMING = ("FAIL", "SUSPECT", "NOT JUDGED")


class LabPage(ticket_v1.TicketPageV1, kw_only=True):
    """`bars` each have a name, a size as printed, and a share of the longest."""

    source: ClassVar[str] = "lab-two.typ"

    result: dict[str, str]
    uncertainty: str
    verdict: str
    alarming: bool
    others: list[dict[str, str]]
    water: list[dict[str, Any]]
    chart: str
    bars: list[tuple[str, str, float]]


def ticket_page(ticket: Ticket, copy: str) -> LabPage:
    record, facts, mark = ticket.record, ticket.record.details, ticket.record.letterhead.mark
    stored = record.statement
    head = stored.headline or Headline(Step("", ""))
    # The uncertainty, which has a clause, and the specification are in the headline already.
    steps = (s for s in (*stored.figures, *stored.equivalents) if not s.clause)
    others = [s for s in steps if s != head.result and s.label != "Specification"]
    bars = [bar for plot in stored.plots for bar in plot.bars]
    longest = max((float(size) for _, size in bars), default=0) or 1
    parts = as_printed(
        Statement(
            title="",
            figures=(replace(head.result, formula=head.judged), *others),
            readings=(Step("", head.uncertainty), *(Step(*bar) for bar in bars)),
            equivalents=tuple(Step(f"{p.title}, in {p.y_label}", "") for p in stored.plots),
        ),
        mark,
    )
    uncertainty, *sizes = (step["value"] for step in parts["readings"])
    shown = replace(
        stored,
        # The headline has the specification's verdict, and the bench's prompts stay at the bench.
        notices=tuple(n for n in stored.notices if n.printed and n.field != "specification"),
        method=tuple(pair for pair in stored.method if pair[0] != _DEVIATION),
    )
    printed = as_printed(shown, mark)
    water = [table for table in printed["tables"] if table["title"] == _WATER]
    printed["tables"] = [table for table in printed["tables"] if table["title"] != _WATER]
    page = LabPage(
        **asdict(ticket_v1.ticket_page(ticket, copy)) | {"statement": printed, "fit": False},
        result=parts["figures"][0],
        uncertainty=uncertainty,
        verdict=head.verdict,
        alarming=head.verdict in _ALARMING,
        others=parts["figures"][1:],
        water=water,
        chart="".join(step["label"] for step in parts["equivalents"]),
        bars=[
            (name, text, float(size) / longest)
            for (name, size), text in zip(bars, sizes, strict=True)
        ],
    )
    page.parties = _parties(ticket)
    deviations = [words for label, words in stored.method if label == _DEVIATION]
    page.texts = [
        ("Deviations", "\n".join(filter(None, (*deviations, facts.deviations))) or "None recorded")
    ]
    if facts.remarks:
        page.texts.append(("Remarks", facts.remarks))
    page.signatures = [("Analyst", facts.operator), _approval(ticket)]
    return page


def _parties(ticket: Ticket) -> list[tuple[str, str]]:
    facts = ticket.record.details
    named = (
        ("Customer", "\n".join(filter(None, (facts.customer, facts.address)))),
        ("Sample", facts.sample),
        ("Condition on receipt", facts.condition),
        ("Order or bill of lading", facts.reference),
        ("Sampled by", facts.sampler),
        ("Date sampled", facts.sampled),
        ("Date received", facts.received),
        ("Date tested", facts.tested),
        ("Date issued", ticket.record.issued_at[:10] if ticket.entry else ""),
    )
    return [(label, words) for label, words in named if words]


def _approval(ticket: Ticket) -> tuple[str, str]:
    record = ticket.record
    if record.details.approver and ticket.entry:
        return "Approved by", f"{record.details.approver}\n{stamp_text(record.issued_at)}"
    if approval := ticket.approval:
        return "Approved by", f"{approval.by}\n{stamp_text(approval.at)}"
    if record.details.approver:
        return "To be approved by", record.details.approver
    return "Approver (no approval on record)", ""
