"""A search that totals can rest on. It checks its own lines, and not the whole ledger."""

from collections import Counter

from gaugebook.documents.listing import Listing
from gaugebook.ledger import index
from gaugebook.ledger.database import Database, damaged
from gaugebook.ledger.schema import utc
from gaugebook.ledger.search import Terms, listings, tests_for
from gaugebook.ledger.strikes import Strike
from gaugebook.records.entries import TICKET


def checked_search(ledger: Database, terms: Terms) -> list[Listing]:
    """What `search` finds, oldest first, or a refusal if damage may have changed that.

    The tickets are found twice, by ways that share no stored copy of a day, a word or a number.
    """
    tests, wanted = tests_for(terms)
    where = f"WHERE day >= '' AND {tests}"
    with ledger.atomic("BEGIN"):
        strikes = index.check_outline(ledger)
        lines = listings(ledger, f"INDEXED BY tickets_by_day {where}", wanted)
        again = ledger.query(
            "SELECT number, (SELECT count(*) FROM entries WHERE kind = ? AND key = number)"
            f" FROM tickets INDEXED BY tickets_by_day_again {where}",
            [TICKET, *wanted],
        )
    struck = {(strike.number, strike.ticket) for strike in strikes}
    if Counter(number for number, _ in again) != Counter(line.number for line in lines) or any(
        (line.status == "void") != ((line.number, line.hash) in struck) for line in lines
    ):
        raise damaged(index.SPOILT)
    # How a clash is counted depends on tickets beyond these, so it has the whole list checked.
    rivals = _after_a_fork(strikes)
    if any(records != 1 for _, records in again) or any(
        line.shared or line.clashing or line.hash in rivals for line in lines
    ):
        index.check(ledger)
    return sorted(lines, key=lambda line: (utc(line.issued_at), line.number))


def _after_a_fork(strikes: list[Strike]) -> set[str]:
    """The hashes of all the corrections that go back to a ticket which was corrected twice."""
    corrections: dict[str, set[str]] = {}
    for strike in strikes:
        if strike.ticket and strike.new_ticket:
            corrections.setdefault(strike.ticket, set()).add(strike.new_ticket)
    found: set[str] = set()
    waiting = [new for some in corrections.values() if len(some) > 1 for new in some]
    while waiting:
        if (ticket := waiting.pop()) not in found:
            found.add(ticket)
            waiting += corrections.get(ticket, ())
    return found
