"""Issuing, voiding, searching and verifying tickets in one ledger."""

import io
import sqlite3
from contextlib import closing

import pytest
from msgspec.structs import replace
from pypdf import PdfReader, PdfWriter

from gaugebook.documents.pdf import render_ticket
from gaugebook.documents.totals import totals_table
from gaugebook.ledger import search, tickets
from gaugebook.ledger.database import REPAIR_ADVICE
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.prefixes import prefix_of, set_prefix
from gaugebook.ledger.verify import verify
from gaugebook.pdf_check.check import check_pdf
from gaugebook.records.entries import Ticket
from gaugebook.records.settings import Settings
from gaugebook.standards import d1555
from gaugebook.storage.data_folder import save_settings
from gaugebook.values.errors import LedgerError
from helpers.stations import tamper
from helpers.support import WORKED_EXAMPLE, input_problems, issue, make_draft, pdf_text


def test_serials_continue_under_each_prefix(ledger):
    numbers = [issue(ledger), issue(ledger)]
    for prefix in ("rack-2", "A"):
        set_prefix(ledger, prefix)
        numbers.append(issue(ledger))
    assert numbers == ["A-000001", "A-000002", "RACK-2-000001", "A-000003"]
    assert not verify(ledger).problems
    assert "prefix" in input_problems(set_prefix, ledger, "../x")


def test_each_installation_starts_with_its_own_prefix(tmp_path):
    prefixes = set()
    for name in "abcd":
        with Ledger(tmp_path / name) as ledger:
            prefixes.add(prefix_of(ledger))
    assert len(prefixes) > 2


def test_the_command_line_falls_back_on_the_login_name(cli, monkeypatch):
    monkeypatch.setenv("LOGNAME", "rack")
    number = cli(WORKED_EXAMPLE, "--issue", "--json").json["number"]
    (line,) = cli("tickets list --json").json
    assert (line["number"], line["status"], line["operator"]) == (number, "issued", "rack")


@pytest.mark.parametrize("table", ["entries", "tickets"])
@pytest.mark.parametrize(
    "sql", ["UPDATE {0} SET id = 9", "DELETE FROM {0}", "REPLACE INTO {0} SELECT * FROM {0}"]
)
def test_the_database_itself_refuses_changes(ledger, table, sql):
    issue(ledger)
    with closing(sqlite3.connect(ledger.path)) as db, pytest.raises(sqlite3.IntegrityError):
        db.execute(sql.format(table))


def test_a_void_needs_a_reason_and_records_who(ledger):
    number = issue(ledger)
    assert "reason" in input_problems(tickets.void, ledger, number, " ", "Checker")
    text = pdf_text(render_ticket(tickets.void(ledger, number, "Wrong car", "Checker")))
    assert all(words in text for words in ("VOID", "Wrong car", "Checker"))
    with pytest.raises(LedgerError, match="already voided"):
        tickets.void(ledger, number, "Again", "Checker")


def test_a_correction_voids_and_links(ledger):
    old = issue(ledger)
    correction = replace(make_draft(9290), replaces=old)
    assert "reason" in input_problems(tickets.issue, ledger, correction)
    new = tickets.issue(ledger, correction, reason="Misread")
    assert "Replaced by A-000002" in pdf_text(render_ticket(tickets.fetch(ledger, old)))
    assert "replaces A-000001, which is void. Reason: Misread" in pdf_text(render_ticket(new))
    with pytest.raises(LedgerError):
        tickets.issue(ledger, correction, reason="Twice")
    assert [line.status for line in search.search(ledger)] == ["issued", "void"]


def test_a_reprint_ignores_todays_settings_and_constants(cli, home, tmp_path, monkeypatch):
    save_settings(home, Settings(issuer="Old name"))
    number = cli(WORKED_EXAMPLE, "--issue", "--json", "--pdf", tmp_path / "first.pdf").json[
        "number"
    ]
    save_settings(home, Settings(issuer="New name", paper="a4", decimal_mark=","))
    monkeypatch.setattr(d1555, "LB_PER_GAL", 1)
    assert cli("tickets pdf", number, tmp_path / "again.pdf").code == 0
    assert (tmp_path / "again.pdf").read_bytes() == (tmp_path / "first.pdf").read_bytes()


@pytest.mark.parametrize(
    ("statements", "named"),
    [
        (["UPDATE entries SET body = replace(body, '9133', '9233') WHERE id = 2"], "A-000002"),
        (
            ["UPDATE tickets SET listing = replace(listing, '9133', '9233') WHERE id = 1"],
            "A-000001",
        ),
        (["DELETE FROM entries WHERE id = 2", "DELETE FROM tickets WHERE id = 2"], "A-000002"),
        (["DELETE FROM entries WHERE id = 3", "DELETE FROM tickets WHERE id = 3"], "A-000003"),
    ],
)
def test_verify_names_an_edited_or_deleted_row(ledger, cli, statements, named):
    for _ in range(3):
        issue(ledger)
    assert cli("tickets verify").code == 0
    tamper(ledger, *statements)
    result = cli("tickets verify")
    assert (result.code, named in result.out) == (1, True)


def test_a_deleted_void_is_detected_and_an_altered_ticket_is_not_reprinted(ledger):
    tickets.void(ledger, issue(ledger), "Wrong", "Checker")
    tamper(ledger, "DELETE FROM entries WHERE kind = 'void'")
    assert "Missing" in verify(ledger).text
    tamper(ledger, "UPDATE entries SET body = replace(body, '9133', '9233')")
    with pytest.raises(LedgerError, match="altered"):
        tickets.fetch(ledger, "A-000001")


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE signatures SET value = zeroblob(64)",  # The scan goes on after this damage.
        "DELETE FROM tickets",  # This stops it with an error, which has the advice in it.
    ],
)
def test_verify_gives_the_repair_advice_once(ledger, statement):
    issue(ledger)
    tamper(ledger, statement)
    assert verify(ledger).text.count(REPAIR_ADVICE) == 1


def test_verifying_a_pdf(ledger, other, tmp_path):
    ticket, path = tickets.issue(ledger, make_draft()), tmp_path / "t.pdf"
    path.write_bytes(render_ticket(ticket))
    assert "matches the ledger" in check_pdf(path, ledger).text
    elsewhere = check_pdf(path, other)
    assert (elsewhere.problems, "agree" in elsewhere.text, "not in this" in elsewhere.text) == (
        [],
        True,
        True,
    )
    tickets.void(ledger, ticket.record.number, "Wrong", "Checker")
    assert check_pdf(path, ledger).text.startswith("VOID")


def test_a_pdf_whose_figures_do_not_follow_from_its_inputs(cli, tmp_path):
    forged = replace(make_draft(9280), inputs=make_draft(9000).inputs)
    (tmp_path / "t.pdf").write_bytes(render_ticket(Ticket(forged)))
    result = cli("tickets verify", tmp_path / "t.pdf")
    assert (result.code, "net_volume" in result.out) == (1, True)


def test_a_pdf_whose_page_is_not_its_record(ledger, tmp_path):
    genuine = PdfReader(io.BytesIO(render_ticket(tickets.issue(ledger, make_draft()))))
    writer = PdfWriter()
    writer.add_page(PdfReader(io.BytesIO(render_ticket(Ticket(make_draft(9999))))).pages[0])
    writer.add_attachment("record.json", next(iter(genuine.attachment_list)).content)
    writer.write(tmp_path / "t.pdf")
    assert "does not show" in check_pdf(tmp_path / "t.pdf", ledger).problems[0]


def test_search(ledger):
    issue(ledger, car="UTLX 123", customer="Müller 100%", date="2026-11-01")
    issue(ledger, product="toluene", car="GATX 9", customer="'; DROP TABLE x", date="2026-11-05")

    def found(*terms):
        return [int(line.number[-1]) for line in search.search(ledger, *terms)]

    assert found("") == [2, 1]
    assert found("utlx123") == found("MÜLLER") == found("%") == found("a-000001") == [1]
    assert found("toluene gatx") == found("'; drop") == found("", "2026-11-02", "2026-11-05") == [2]
    assert found("_") == found("toluene utlx") == []


def test_the_command_line_refuses_reversed_dates(cli):
    result = cli("tickets totals --from 2026-11-05 --to 2026-11-01")
    assert (result.code, "before From" in result.err) == (2, True)


def test_totals_leave_out_voids_and_keep_unlike_things_apart(ledger):
    for fields in ({}, {}, {"base": 68}, {"units": "si", "temperature": 20}):
        issue(ledger, fields=fields)
    tickets.void(ledger, issue(ledger), "Wrong", "Checker")
    rows = {row[4]: row for row in totals_table(search.search(ledger)).rows}
    assert rows.keys() == {"gal at 60 °F", "gal at 68 °F", "L at 15 °C"}
    assert rows["gal at 60 °F"][2:7] == ("2", "18266", "gal at 60 °F", "131794", "131632")


def test_totals_take_a_customer_in_any_case_as_one(ledger):
    for name in ("Acme Poly", "acme  poly"):
        issue(ledger, customer=name)
    assert [row[2] for row in totals_table(search.search(ledger)).rows] == ["2"]
