"""Template lab-2 of test reports, which leads with one result, its uncertainty and its verdict.

It is released, so no change here may alter a page. It keeps template 1's letterhead, number
formats, banners and QR code.

It recognizes the deviations, the calibration table, the specification and the verdicts of a stored
statement by their words. `records/stored_statement.py` guarantees those words.
"""

from typing import Any, ClassVar

from msgspec.structs import asdict, replace

from gaugebook.records.entries import Ticket
from gaugebook.templates import ticket_v1
from gaugebook.templates.format_v1 import format_statement, format_timestamp
from gaugebook.values.statement import Headline, Statement, Step

_DEVIATION_LABEL, _WATER_TABLE_TITLE = "Deviation", "Calibration with water"
# These verdicts are set white on black, so that nobody takes one for a pass.
_ALARMING_VERDICTS = ("FAIL", "SUSPECT", "NOT JUDGED")


class LabReportPageV2(ticket_v1.TicketPageV1, kw_only=True):
    """The values that lab-two.typ reads.

    `others` are the figures beside the main `result`, and `water` holds the table of the
    calibration with water. `chart` is the title of the bar chart. Each of `bars` has a name, a size
    as printed, and its length as a fraction of the longest.
    """

    source: ClassVar[str] = "lab-two.typ"

    result: dict[str, str]
    uncertainty: str
    verdict: str
    alarming: bool
    others: list[dict[str, str]]
    water: list[dict[str, Any]]
    chart: str
    bars: list[tuple[str, str, float]]


def ticket_page(ticket: Ticket, copy_label: str) -> LabReportPageV2:
    """Build one copy of a test report."""
    record, details, decimal_mark = (
        ticket.record,
        ticket.record.details,
        ticket.record.letterhead.mark,
    )
    stored = record.statement
    headline = stored.headline or Headline(Step("", ""))
    # The uncertainty, which has a clause, and the specification are in the headline already.
    steps = (step for step in (*stored.figures, *stored.equivalents) if not step.clause)
    others = [step for step in steps if step != headline.result and step.label != "Specification"]
    bars = [bar for plot in stored.plots for bar in plot.bars]
    longest = max((float(size) for _, size in bars), default=0) or 1
    # This statement is never shown. It only carries loose values through the number formatting.
    parts = format_statement(
        Statement(
            title="",
            figures=(replace(headline.result, formula=headline.judged), *others),
            readings=(Step("", headline.uncertainty), *(Step(*bar) for bar in bars)),
            equivalents=tuple(
                Step(f"{plot.title}, in {plot.y_label}", "") for plot in stored.plots
            ),
        ),
        decimal_mark,
    )
    uncertainty, *sizes = (step["value"] for step in parts["readings"])
    shown = replace(
        stored,
        # The headline has the specification's verdict, and prompts to the analyst are not printed.
        notices=tuple(
            notice
            for notice in stored.notices
            if notice.printed and notice.field != "specification"
        ),
        method=tuple(pair for pair in stored.method if pair[0] != _DEVIATION_LABEL),
    )
    formatted = format_statement(shown, decimal_mark)
    water = [table for table in formatted["tables"] if table["title"] == _WATER_TABLE_TITLE]
    formatted["tables"] = [
        table for table in formatted["tables"] if table["title"] != _WATER_TABLE_TITLE
    ]
    page = LabReportPageV2(
        **asdict(ticket_v1.ticket_page(ticket, copy_label))
        | {"statement": formatted, "fit": False},
        result=parts["figures"][0],
        uncertainty=uncertainty,
        verdict=headline.verdict,
        alarming=headline.verdict in _ALARMING_VERDICTS,
        others=parts["figures"][1:],
        water=water,
        chart="".join(step["label"] for step in parts["equivalents"]),
        bars=[
            (name, text, float(size) / longest)
            for (name, size), text in zip(bars, sizes, strict=True)
        ],
    )
    page.parties = _parties(ticket)
    deviations = [text for label, text in stored.method if label == _DEVIATION_LABEL]
    page.texts = [
        (
            "Deviations",
            "\n".join(filter(None, (*deviations, details.deviations))) or "None recorded",
        )
    ]
    if details.remarks:
        page.texts.append(("Remarks", details.remarks))
    page.signatures = [("Analyst", details.operator), _approver_signature(ticket)]
    return page


def _parties(ticket: Ticket) -> list[tuple[str, str]]:
    """Return the labeled details for the top of the page, without the empty ones."""
    details = ticket.record.details
    labeled = (
        ("Customer", "\n".join(filter(None, (details.customer, details.address)))),
        ("Sample", details.sample),
        ("Condition on receipt", details.condition),
        ("Order or bill of lading", details.reference),
        ("Sampled by", details.sampler),
        ("Date sampled", details.sampled),
        ("Date received", details.received),
        ("Date tested", details.tested),
        ("Date issued", ticket.record.issued_at[:10] if ticket.entry else ""),
    )
    return [(label, text) for label, text in labeled if text]


def _approver_signature(ticket: Ticket) -> tuple[str, str]:
    """Return the role and the text of the approver's signature line."""
    record = ticket.record
    if record.details.approver and ticket.entry:
        return "Approved by", f"{record.details.approver}\n{format_timestamp(record.issued_at)}"
    if approval := ticket.approval:
        return "Approved by", f"{approval.by}\n{format_timestamp(approval.at)}"
    if record.details.approver:
        return "To be approved by", record.details.approver
    return "Approver (no approval on record)", ""
