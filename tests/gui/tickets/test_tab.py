"""Searching and filtering in the Tickets tab."""

from datetime import date

import pytest

from gaugebook.ledger import tickets
from gaugebook.values.dates import periods
from helpers.stations import draft_at_base


@pytest.mark.parametrize("count", [50, 51])
def test_a_search_that_fills_the_screen_goes_on_to_the_rest(user, qtbot, count):
    ledger = user.window.session.ledger
    tickets.issue_all(ledger, [draft_at_base(1000 + n, customer="Acme") for n in range(count)])
    tickets.issue(ledger, draft_at_base(999, customer="Other"))
    user.press("Ctrl+4")
    user.type("z")
    user.press("Ctrl+A")
    user.type("acme")
    qtbot.waitUntil(lambda: user.tab.count_label.text() == f"{count} found")
    assert [int(listing.number[2:]) for listing in user.tab.list.items] == [*range(count, 0, -1)]


def test_each_period_fills_in_its_days_and_all_dates_clears_them(user):
    ticket_filter = user.window.show_tab("tickets").filter

    def pick(index):
        ticket_filter.period_picker.setCurrentIndex(index)
        return [editor.value() for editor in ticket_filter.day_editors]

    for index, (first, last) in enumerate(periods(date.today()).values(), 1):
        assert pick(index) == [str(first), str(last)]
    assert pick(0) == ["", ""]
