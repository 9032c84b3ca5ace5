from gaugebook.documents.pdf import render_ticket
from gaugebook.ledger import tickets
from gaugebook.ledger.sign_pending import own_signer
from gaugebook_gui.tickets.pdf_check import verify_pdf
from helpers.pdf_edits import edit_pdf, locate_text, paint, white_box
from helpers.support import a_draft


def a_pdf(user):
    return render_ticket(tickets.issue(user.window.session.ledger, a_draft()))


def test_a_true_pdf_gets_a_plain_answer(user, tmp_path):
    (path := tmp_path / "t.pdf").write_bytes(a_pdf(user))
    verify_pdf(user.window, user.window.session, path)
    assert user.said[-1].startswith("OK")


def test_an_altered_page_is_shown_beside_the_true_one(user, tmp_path):
    left, bottom, right, top = locate_text(true := a_pdf(user), "9,133")

    def change(writer):
        paint(writer, white_box(left - 1, bottom - 1, right + 1, top + 1))
        writer.add_blank_page()

    def inks(pane):
        """The colours across the middle of the net volume, as they are on screen."""
        shot, zoom = pane.paper.grab().toImage(), pane.paper.pixels_to_the_point
        y = round((792 - (top + bottom) / 2) * zoom)
        return [shot.pixelColor(x, y) for x in range(round((left - 8) * zoom), round(right * zoom))]

    def look(dialog):
        assert "should read “9,133”" in dialog.lines.item(0).text()
        for pane, has_figure in ((dialog.found, False), (dialog.drawn, True)):
            assert any(ink.red() - ink.green() > 100 for ink in inks(pane))
            assert any(ink.red() < 80 for ink in inks(pane)) == has_figure
        user.press("Down")
        assert (dialog.found.paper.image.isNull(), dialog.drawn.paper.image.isNull()) == (
            False,
            True,
        )
        user.press("Escape")

    (path := tmp_path / "t.pdf").write_bytes(edit_pdf(true, change))
    user.in_next_dialog(look)
    verify_pdf(user.window, user.window.session, path)


def test_an_unknown_key_is_offered_once(user, other, tmp_path):
    (path := tmp_path / "t.pdf").write_bytes(render_ticket(tickets.issue(other, a_draft())))
    for _ in range(2):
        verify_pdf(user.window, user.window.session, path)
    verdict, question, again = user.said
    assert "not known here" in verdict
    assert question.endswith(own_signer(other).fingerprint)
    assert "known here as that of “Example Terminals”" in again


def test_a_damaged_ledger_does_not_stop_the_check(user, tmp_path):
    (path := tmp_path / "t.pdf").write_bytes(a_pdf(user))
    user.window.session.close_ledger()
    (user.window.session.home / "ledger.sqlite").write_bytes(b"junk" * 999)
    verify_pdf(user.window, user.window.session, path)
    assert "The ledger was not consulted" in user.said[0]
