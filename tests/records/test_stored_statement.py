"""The released templates still find their lines after a statement's labels are reworded."""

from decimal import Decimal

import msgspec
import pytest
from msgspec.structs import replace

import gaugebook
from gaugebook.documents.pages import page_for_ticket
from gaugebook.documents.pdf import render_ticket
from gaugebook.lab.specification import Specification
from gaugebook.records import summary
from gaugebook.records.details import Details
from gaugebook.records.entries import Ticket
from gaugebook.records.recalculate import recalculation_problems
from gaugebook.records.record import Letterhead
from gaugebook.records.stored_statement import to_stored
from gaugebook.registers.lab_registers import SPECIFICATIONS
from helpers.support import pdf_text

REWORDED = "Reworded"
KEY_FIELDS = {"key", "row_keys", "method_keys"}


def reword(statement):
    """Return the statement with every label, title and verdict replaced, and its keys kept."""

    def steps(originals):
        return tuple(replace(step, label=REWORDED) for step in originals)

    def tables(originals):
        return tuple(
            replace(table, title=REWORDED, rows=tuple((REWORDED, *row[1:]) for row in table.rows))
            for table in originals
        )

    headline = statement.headline
    if headline:
        result = replace(headline.result, label=REWORDED)
        headline = replace(headline, result=result, verdict=REWORDED)
    return replace(
        statement,
        title=REWORDED,
        readings=steps(statement.readings),
        figures=steps(statement.figures),
        equivalents=steps(statement.equivalents),
        working=steps(statement.working),
        method=tuple((REWORDED, text) for _, text in statement.method),
        tables=tables(statement.tables),
        measurement=tables(statement.measurement),
        billed=statement.billed and replace(statement.billed, label=REWORDED),
        headline=headline,
    )


@pytest.fixture
def draft_reworded(monkeypatch):
    """Return a function that drafts a ticket or report as a release with new wording would."""

    def draft_ticket(result, **details):
        monkeypatch.setattr(
            summary, "to_stored", lambda statement, *base: to_stored(reword(statement), *base)
        )
        ticket = Ticket(summary.draft_record(result, Details(**details), Letterhead()))
        assert ticket.record.statement.title == REWORDED
        return ticket

    return draft_ticket


def weighed_load(**fields):
    """Return the result of a load that was both gauged and weighed."""
    return gaugebook.tank_car(
        "p-xylene",
        volume=9280,
        temperature="88.7",
        density="0.8646",
        gross=130000,
        tare=64200,
        **fields,
    )


def judged_job(bench, maximum, **texts):
    """Return a density test that is judged against this maximum density."""
    bench.calibrate()
    specification = Specification("Sales", "density_20_g_ml", None, Decimal(maximum))
    SPECIFICATIONS.put(bench.ledger, "Sales", specification)
    return bench.job(specification="Sales", **texts)


def json_keys(value):
    """Return the keys of every object in decoded JSON."""
    if isinstance(value, dict):
        return set(value) | json_keys(list(value.values()))
    if isinstance(value, list):
        return {key for item in value for key in json_keys(item)}
    return set()


def encoded_keys(struct):
    return json_keys(msgspec.json.decode(msgspec.json.encode(struct)))


def test_a_reworded_ticket_keeps_its_gauging_time_and_its_weights_by_gauge(draft_reworded):
    text = pdf_text(render_ticket(draft_reworded(weighed_load(), gauged_at="2026-11-12 07:05")))
    assert "Gauged at 2026-11-12 07:05" in text
    assert "Weight in vacuo, by gauge 65,897 lb = 32.949 short ton" in text
    assert "Weight in air, by gauge 65,816 lb = 32.908 short ton" in text


@pytest.mark.parametrize(
    ("fields", "totals"),
    [
        ({}, ["Net volume at 60 °F", "Net"]),
        ({"opening_volume": 200, "opening_temperature": 70}, ["Loaded", "Net"]),
    ],
)
def test_a_reworded_ticket_keeps_its_total_rows(draft_reworded, fields, totals):
    page = page_for_ticket(draft_reworded(weighed_load(**fields)))
    assert [table["rows"][-1][0] for table in page.measurement if table["total"]] == totals


def test_a_reworded_report_keeps_its_deviation_calibration_table_and_verdict(bench, draft_reworded):
    # A liquid that is not in Table 1 takes the general method, which needs a bath at 20 °C.
    rows = [("21.3457", "29.5460", "20.00", "2.84", "2.90")]
    result = judged_job(bench, "0.8", rows=rows, liquid="cumene", basis="appendix-x1").result
    page = page_for_ticket(draft_reworded(result))
    assert "Appendix X1" in dict(page.texts)["Deviations"]
    assert [table["title"] for table in page.water] == ["Calibration with water"]
    assert {table["title"] for table in page.statement["tables"]} == {REWORDED}
    assert (page.verdict, page.alarming) == ("FAIL", True)


def test_a_passed_report_still_recalculates_after_its_verdict_is_reworded(bench, draft_reworded):
    job = judged_job(bench, "0.9")
    earlier = job.draft()
    assert draft_reworded(job.result).record.statement.headline.verdict == "PASS"
    assert recalculation_problems(earlier) == []


def test_no_key_is_stored(bench):
    results = (weighed_load(), judged_job(bench, "0.8").result)
    assert encoded_keys([result.statement for result in results]) >= KEY_FIELDS
    for result in results:
        assert not encoded_keys(summary.draft_record(result, Details(), Letterhead())) & KEY_FIELDS
