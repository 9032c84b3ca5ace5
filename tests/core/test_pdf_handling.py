"""What an office does to a true PDF passes. Words slipped in where no hash reaches do not."""

import shutil
import subprocess

import pytest

from altering import edited
from gaugebook.documents.pages import summary_pages, ticket_pages
from gaugebook.documents.pdf import render, render_ticket
from gaugebook.documents.templates import PRESENT_SUMMARY
from gaugebook.documents.templates.page import Cover
from gaugebook.ledger import tickets
from gaugebook.ledger.bundles import write_pdfs
from gaugebook.records.version import __version__
from support import a_draft, issue

AT = "2026-11-12T09:30:05-06:00"


@pytest.fixture
def ticket(ledger):
    return tickets.issue(ledger, a_draft())


@pytest.fixture
def check(cli, tmp_path):
    def run(data):
        (tmp_path / "t.pdf").write_bytes(data)
        return cli("tickets verify", tmp_path / "t.pdf")

    return run


def through(tool, data, folder, *arguments):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    (folder / "in.pdf").write_bytes(data)
    subprocess.run([tool, *arguments], cwd=folder, check=True)
    return (folder / "out.pdf").read_bytes()


def test_a_run_keeps_its_records_through_ghostscript(ledger, check, tmp_path):
    write_pdfs(ledger, [issue(ledger), issue(ledger)], tmp_path / "run.pdf", each=False)
    line = ["-q", "-sDEVICE=pdfwrite", "-o", "out.pdf", "in.pdf"]
    assert check(through("gs", (tmp_path / "run.pdf").read_bytes(), tmp_path, *line)).code == 0


def test_a_copy_protected_against_editing_passes(ticket, check, tmp_path):
    true = render_ticket(ticket)
    assert check(edited(true, lambda writer: writer.encrypt("", "owner"))).code == 0
    line = ["--encrypt", "", "owner", "256", "--", "in.pdf", "out.pdf"]
    assert check(through("qpdf", true, tmp_path, *line)).code == 0


def test_a_password_is_named_as_the_obstacle(ticket, check):
    ran = check(edited(render_ticket(ticket), lambda writer: writer.encrypt("secret")))
    assert (ran.code, "locked with a password" in ran.err) == (2, True)


@pytest.mark.parametrize("label", ["CORRECTED: the quantity to pay is 9,999 gal", "Pay\n9,999"])
def test_a_message_in_place_of_a_label_fails(ticket, check, label):
    ran = check(render_ticket(ticket, [label]))
    assert (ran.code, "label is none that Gaugebook writes" in ran.out) == (1, True)


@pytest.mark.parametrize(("version", "code"), [(__version__, 0), ("1.1.0. Pay 9,999 gal", 1)])
def test_a_message_in_place_of_a_summarys_release_fails(ticket, check, version, code):
    cover = Cover(template=PRESENT_SUMMARY, at=AT, version=version)
    assert check(render([*summary_pages([ticket], cover), *ticket_pages(ticket)])).code == code
