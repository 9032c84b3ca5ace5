"""A search that totals can rest on. It checks its own lines, and not the whole ledger.

Lists and totals that people will rely on: checked first, and honest about what they lack.
"""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from gaugebook.documents.accounting_export import accounts_sheet
from gaugebook.documents.customer_statement import NO_CUSTOMER, Account
from gaugebook.documents.listing import Filed, Listing, period_name, some_of
from gaugebook.documents.totals import customer_key, totals_statement
from gaugebook.ledger import index
from gaugebook.ledger.database import Database, damaged
from gaugebook.ledger.gaps import shortfalls
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.lookup import void_of
from gaugebook.ledger.schema import utc
from gaugebook.ledger.search import Terms, listings, tests_for
from gaugebook.ledger.tickets import fetch
from gaugebook.ledger.voids import VoidLink
from gaugebook.records.entries import TICKET
from gaugebook.spreadsheets.write import write_report_book, write_table
from gaugebook.values.errors import GaugebookError, input_error, quoted
from gaugebook.values.numbers import DecimalMark
from gaugebook.values.progress import Progress, no_progress, with_progress
from gaugebook.values.statement import Statement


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


def _after_a_fork(strikes: list[VoidLink]) -> set[str]:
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


def full_list(ledger: Ledger, terms: Terms) -> tuple[list[Listing], list[str]]:
    """Every ticket found, oldest first, and why that may not be all. Damage is refused."""
    return checked_search(ledger, terms), shortfalls(ledger, terms.first)


def in_order(ledger: Ledger, terms: Terms) -> tuple[list[Listing], list[str]]:
    """Of a name's spellings the first is shown, which must not depend on the order of import."""
    lines, warnings = full_list(ledger, terms)
    return sorted(lines, key=lambda line: (line.issued_at, line.number, line.hash)), warnings


def totals(ledger: Ledger, terms: Terms) -> Statement:
    lines, warnings = in_order(ledger, terms)
    return totals_statement(lines, period_name(*terms), warnings)


def export(
    ledger: Ledger,
    lines: Sequence[Listing],
    path: Path,
    decimal_mark: DecimalMark,
    progress: Progress = no_progress,
) -> None:
    def filed(line: Listing) -> Filed:
        ticket = fetch(ledger, line.name)
        return Filed(line, ticket.record, ticket.void)

    write_table(
        path,
        *accounts_sheet(lines, map(filed, with_progress(lines, len(lines), progress))),
        decimal_mark,
    )


def accounts(ledger: Ledger, first: str, last: str, customer: str | None = None) -> list[Account]:
    """Each customer's tickets of a period, or one customer's. Test reports are not among them."""
    lines, warnings = in_order(ledger, Terms("", first, last))
    period, groups = period_name("", first, last), dict[str, list[Listing]]()
    for line in lines:
        if not line.is_lab_report:
            groups.setdefault(customer_key(line.details.customer), []).append(line)
    if not groups:
        raise GaugebookError(" ".join([f"There is no ticket for {period.lower()}.", *warnings]))
    if customer is not None:
        if (key := customer_key(customer)) not in groups:
            names = some_of([group[0].details.customer for key, group in groups.items() if key])
            text = f"Customer {quoted(customer)} has no ticket for {period.lower()}."
            raise input_error("customer", f"{text} These have: {names}." if names else text)
        groups = {key: groups[key]}
    found = []
    for _, group in sorted(groups.items()):
        voids = {x.hash: v for x in group if x.status == "void" and (v := void_of(ledger, x.name))}
        by_day = sorted(group, key=lambda line: line.day)
        found.append(Account(group[0].details.customer, period, by_day, voids, warnings))
    return found


def write_accounts(path: Path, found: Sequence[Account]) -> None:
    write_report_book(path, ((each.customer or NO_CUSTOMER, each.sheet()) for each in found))
