"""Lists and totals that people will rely on: checked first, and honest about what they lack."""

from collections.abc import Sequence
from pathlib import Path

from gaugebook.documents.listing import Filed, Listing, period_name, some_of
from gaugebook.documents.month_end import accounts_sheet
from gaugebook.documents.statements import NO_CUSTOMER, Account
from gaugebook.documents.totals import customer_key, totals_statement
from gaugebook.files.export import write_table
from gaugebook.files.report_book import write_report_book
from gaugebook.ledger.checked_search import checked_search
from gaugebook.ledger.gaps import shortfalls
from gaugebook.ledger.names import void_of
from gaugebook.ledger.search import Terms
from gaugebook.ledger.store import Ledger
from gaugebook.ledger.tickets import fetch
from gaugebook.values.errors import GaugebookError, quoted, refuse
from gaugebook.values.numbers import Mark
from gaugebook.values.progress import Progress, counted, quiet
from gaugebook.values.statement import Statement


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
    ledger: Ledger, lines: Sequence[Listing], path: Path, mark: Mark, progress: Progress = quiet
) -> None:
    def filed(line: Listing) -> Filed:
        ticket = fetch(ledger, line.name)
        return Filed(line, ticket.record, ticket.void)

    write_table(
        path, *accounts_sheet(lines, map(filed, counted(lines, len(lines), progress))), mark
    )


def accounts(ledger: Ledger, first: str, last: str, customer: str | None = None) -> list[Account]:
    """Each customer's tickets of a period, or one customer's. Test reports are not among them."""
    lines, warnings = in_order(ledger, Terms("", first, last))
    period, groups = period_name("", first, last), dict[str, list[Listing]]()
    for line in lines:
        if line.kind != "pycnometer":
            groups.setdefault(customer_key(line.details.customer), []).append(line)
    if not groups:
        raise GaugebookError(" ".join([f"There is no ticket for {period.lower()}.", *warnings]))
    if customer is not None:
        if (key := customer_key(customer)) not in groups:
            names = some_of([group[0].details.customer for key, group in groups.items() if key])
            text = f"Customer {quoted(customer)} has no ticket for {period.lower()}."
            raise refuse("customer", f"{text} These have: {names}." if names else text)
        groups = {key: groups[key]}
    found = []
    for _, group in sorted(groups.items()):
        voids = {x.hash: v for x in group if x.status == "void" and (v := void_of(ledger, x.name))}
        by_day = sorted(group, key=lambda line: line.day)
        found.append(Account(group[0].details.customer, period, by_day, voids, warnings))
    return found


def write_accounts(path: Path, found: Sequence[Account]) -> None:
    write_report_book(path, ((each.customer or NO_CUSTOMER, each.sheet()) for each in found))
