from msgspec.structs import replace
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from gaugebook.ledger import search
from support import EXAMPLES, pdf_pages

TRAIN = EXAMPLES / "train.csv"


def statuses(dialog):
    return [line.status for line in dialog.review.lines]


def review(user, path, script):
    user.paths.insert(0, path)
    user.in_next_dialog(script)
    user.press("Ctrl+O")


def sign_and_issue(user, dialog):
    dialog.operator.setFocus()
    user.type("Gauger")
    user.press("Alt+I")


def test_fix_a_row_in_place_and_issue_the_train(user, tmp_path):
    (path := tmp_path / "bad.csv").write_text(TRAIN.read_text().replace("75.7", "35.7"))

    def fix(dialog):
        assert statuses(dialog) == ["ok", "ok", "error", *["ok"] * 5]
        assert "freezing" in dialog.verdict.text()
        user.type("75.7\n")
        assert set(statuses(dialog)) == {"ok"}
        user.press("Alt+I")
        assert "Operator is missing" in user.said[-1]
        user.paths.append(tmp_path / "all.pdf")
        sign_and_issue(user, dialog)

    review(user, path, fix)
    assert len(pdf_pages(tmp_path / "all.pdf")) == 9
    assert {line.details.operator for line in search.search(user.window.desk.ledger)} == {"Gauger"}

    def again(dialog):
        assert (set(statuses(dialog)), dialog.issue_button.isEnabled()) == ({"repeat"}, False)

    review(user, TRAIN, again)


def test_a_bad_row_is_left_out_only_knowingly(user, tmp_path):
    (path := tmp_path / "bad.csv").write_text(TRAIN.read_text().replace("DEMX 100245", ""))

    def issue_the_rest(dialog):
        user.paths.append(tmp_path / "all.pdf")
        sign_and_issue(user, dialog)
        assert "will not be issued: row 4" in user.said[0]
        assert statuses(dialog).count("issued") == 7

    review(user, path, issue_the_rest)


def test_pasted_loads_ask_what_they_leave_open_and_columns_are_remembered(user, prepared):
    prepared.clipboard().setText("Car\tProduct\tLoad\tTemp\nX 1\tPX\t9,280\t88\n")

    def settle(dialog):
        assert "No column is read as the volume" in dialog.verdict.text()
        user.press("Right", "Right")
        dialog.meaning.setFocus()
        user.press("End")
        dialog.meaning.put("Volume (gal)")
        dialog.meaning.activated.emit(0)
        assert "could be 9280 or 9.280" in dialog.verdict.text()
        dialog.choices.editors["mark"].setFocus()
        user.type("p")
        assert dialog.review.lines[0].summary.observed == "9280"

    def remembered(dialog):
        assert dialog.review.batch.header.columns[2].label == "Volume (gal)"

    for script in (settle, remembered):
        user.in_next_dialog(script)
        user.press("Ctrl+Shift+V")


def test_a_dropped_file_opens_for_review(user, qtbot):
    data, seen = QMimeData(), []
    data.setUrls([QUrl.fromLocalFile(TRAIN)])
    user.in_next_dialog(lambda dialog: seen.append(statuses(dialog)))
    keys = (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    assert not user.tab.form.line("car").acceptDrops()
    user.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, *keys))
    qtbot.waitUntil(lambda: seen == [["ok"] * 8])


def test_a_cell_still_being_typed_in_is_issued_as_typed(user, tmp_path):
    def retype(dialog):
        dialog.operator.setText("Gauger")
        user.press(*["Right"] * 4)
        user.type("9000")
        user.paths.append(tmp_path / "all.pdf")
        user.press("Alt+I")

    review(user, TRAIN, retype)
    assert "9,000 gal" in pdf_pages(tmp_path / "all.pdf")[1]


def test_a_metric_station_reads_bare_numbers_as_metric(user, prepared):
    desk, seen = user.window.desk, []
    desk.save_settings(replace(desk.settings, units="si"))
    prepared.clipboard().setText("Car\tProduct\tVolume\tTemp\nX 1\tPX\t9280\t20\n")
    user.in_next_dialog(lambda dialog: seen.append(dialog.review.lines[0].summary))
    user.press("Ctrl+Shift+V")
    assert (seen[0].unit, seen[0].base) == ("L", "15 °C")


def test_a_row_in_doubt_is_unticked_and_named_again_if_it_is_ticked(user, tmp_path):
    (path := tmp_path / "odd.csv").write_text(TRAIN.read_text().replace("0.8712", "0.8646"))

    def tick_it(dialog):
        assert dialog.review.ticked == [y != 1 for y in range(8)]
        dialog.review.tick(1, True)
        sign_and_issue(user, dialog)

    user.agrees = False
    review(user, path, tick_it)
    assert "Row 3: The density is 0.7 % below" in user.said[0]
    assert not search.search(user.window.desk.ledger)
