"""What a site's people are told when keys change, files are late, or a name is borrowed."""

import pytest

from gaugebook.documents.pdf import render_ticket
from gaugebook.ledger import prefixes, tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.sign_pending import own_signer
from gaugebook.ledger.verify import verify
from gaugebook.pdf_check.check import check_pdf
from gaugebook.pdf_check.signers import accept
from gaugebook.records.record import Letterhead
from gaugebook.sync import stations
from helpers.stations import exported, total_of
from helpers.support import EXAMPLES, issue


@pytest.fixture
def stranger(tmp_path):
    """It has the prefix of `other`, and is one ticket ahead."""
    with Ledger(tmp_path / "stranger") as opened:
        prefixes.set_prefix(opened, "B")
        issue(opened)
        yield opened


def new_pdf(ledger, issuer):
    number = issue(ledger, letterhead=Letterhead(issuer))
    path = ledger.home.parent / f"{ledger.home.name}-{number}.pdf"
    path.write_bytes(render_ticket(tickets.fetch(ledger, number)))
    return path


@pytest.mark.parametrize("issuer", ["Gulf Terminals", ""])
def test_an_office_with_no_letterhead_doubts_a_strange_key(ledger, other, stranger, share, issuer):
    true = new_pdf(other, issuer)
    share.join(ledger, other)
    assert check_pdf(true, ledger).summary.startswith("OK. ")
    assert "IN DOUBT" in check_pdf(new_pdf(stranger, issuer.upper()), ledger).summary
    assert check_pdf(new_pdf(stranger, "Another Company"), ledger).summary.startswith("OK. ")


def test_an_issuer_stays_known_after_its_key_is_distrusted(ledger, other, stranger):
    true = new_pdf(other, "Gulf Terminals")
    accept(ledger.home, *check_pdf(true, ledger).offers)
    stations.distrust(ledger, own_signer(other))
    assert [each.state for each in stations.listed(ledger)] == ["this station", "distrusted"]
    assert "FAILED" in check_pdf(true, ledger).summary
    assert "IN DOUBT" in check_pdf(new_pdf(stranger, "Gulf Terminals"), ledger).summary


def test_accepting_nothing_says_so(cli, other):
    assert "No key was accepted" in cli("tickets verify --accept-key", new_pdf(other, "")).out


def test_a_station_that_lost_its_key_is_told_what_the_old_one_may_be(cli, ledger, share):
    before = new_pdf(ledger, "Gulf Terminals")
    cli("sync", share.path)
    (ledger.home / "station.key").unlink()
    assert "a key that this station lost" in cli("sync").out
    assert "lost or replaced" in cli("tickets verify", before).out


def test_sync_warns_once_of_two_keys_under_a_prefix(cli, other, stranger, share):
    share.sync(other)
    assert "Warning" not in cli("sync", share.path).out
    share.sync(stranger)
    assert cli("sync").out.count("another key is known here under the prefix B") == 1


def test_a_late_file_is_not_taken_for_a_damaged_ledger(cli, ledger, other, share):
    share.join(ledger, other)
    cli("sync", share.path)
    before = set(share.files())
    issue(other)
    share.sync(other)
    (late,) = set(share.files()) - before
    issue(other)
    share.sync(other)
    late.unlink()
    cli("sync")
    for text in (total_of(ledger)[1], verify(ledger).text):
        assert "B-000001" in text
        assert "on their way" in text
    cli("sync --off")
    assert "on their way" not in verify(ledger).text


def test_an_import_names_the_tickets_of_a_distrusted_key(cli, ledger, other):
    issue(other)
    assert "Warning" not in cli("tickets import", exported(other)).out
    stations.distrust(ledger, own_signer(other))
    issue(other)
    assert "you distrust signed B-000002." in cli("tickets import", exported(other)).out


def test_a_report_of_a_distrusted_key_gives_no_density(cli, ledger, other, share, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("GAUGEBOOK_HOME", str(other.home))
        for _ in range(2):
            cli("pycnometer --issue", EXAMPLES / "toluene.toml")
    share.join(ledger, other)
    cite = "tank-car --product toluene --volume 9000 --temperature 70 --issue --report"
    assert cli(cite, "B-000002").code == 0
    stations.distrust(ledger, own_signer(other), "B-000002")
    refused = cli(cite, "B-000002")
    assert (refused.code, "distrusted key" in refused.err) == (2, True)
    assert "A-000001: Its density is from test report B-000002" in total_of(ledger)[1]
    assert "Tickets that cite it: A-000001" in verify(ledger).text
    assert cli(cite, "B-000001").code == 0


def test_a_file_is_no_meeting_place(cli, tmp_path):
    (file := tmp_path / "file").write_text("")
    assert "it is a file, not a folder" in cli("sync", file).err
