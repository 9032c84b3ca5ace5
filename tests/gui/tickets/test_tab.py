"""The Tickets tab as it follows typing."""

import pytest

from gaugebook.ledger import tickets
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
    qtbot.waitUntil(lambda: user.tab.count.text() == f"{count} found")
    assert [int(line.number[2:]) for line in user.tab.list.items] == [*range(count, 0, -1)]
