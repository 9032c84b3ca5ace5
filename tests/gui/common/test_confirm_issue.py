"""Warnings: under their fields while typing, and in the review before issue."""

from PySide6.QtWidgets import QApplication

from gaugebook.ledger import search, tickets
from helpers.user import field_message


def message_at(user, name):
    return field_message(user.tab.form.rows[name]).replace("\u00a0", " ")


def test_a_warning_shows_beside_its_field_once_the_typing_pauses(user, qtbot):
    user.press("Ctrl+2")
    user.type("UTLX 1\n21")
    assert message_at(user, "volume") == ""
    user.type("000\n163\n1028")
    qtbot.waitUntil(lambda: "163 °C is 325 °F" in message_at(user, "temperature"))
    user.fill(temperature=325)
    assert message_at(user, "temperature") == ""


def test_one_dialog_lists_every_warning_and_enter_goes_back(user):
    user.type("t\nUTLX 1\n245000\n78\n0.8646")
    user.fill(operator="Pat")
    ledger, listed = user.window.session.ledger, []

    def go_back(dialog):
        listed.extend(title for title, _ in dialog.lines)
        user.type("\n")
        assert QApplication.activeModalWidget() is None

    user.in_next_dialog(go_back)
    user.press("Ctrl+Return")
    assert (listed, user.focus, search.search(ledger)) == (["Volume", "Density"], "Volume", [])
    user.in_next_dialog(lambda dialog: user.press("Alt+I"))
    user.press("Ctrl+Return")
    accepted = tickets.fetch(ledger, "A-000001").record.accepted
    assert [(each.field, each.by) for each in accepted] == [("volume", "Pat"), ("density", "Pat")]


def test_another_cars_heel_is_brought_into_view_and_cleared_with_one_key(user, qtbot):
    user.type("t\nUTLX 1\n")
    user.fill(opening_volume=400, opening_temperature=60)
    fold = user.tab.form.rows["opening_volume"].fold
    user.click(fold.heading_button)
    user.fill(car="UTLX 2", volume=23000, temperature=78)
    assert (fold.body.isVisible(), "opening volume 400" in message_at(user, "car")) == (True, True)
    user.press("Alt+R")
    assert (user.tab.job.load.opening_volume, message_at(user, "car")) == (None, "")


def test_three_temperatures_stay_off_once_switched_off(user):
    user.type("t\nUTLX 1\n23000\n")
    user.press("Alt+3")
    user.type("79\n78\n77")
    user.fill(operator="Pat")
    user.press("Ctrl+Return", "Alt+3")
    for car in ("UTLX 2", "UTLX 3"):
        user.tab.start()
        user.type(f"{car}\n22000\n78\n0.871")
        assert user.tab.form.value("density") == "0.871"
        user.press("Ctrl+Return")
