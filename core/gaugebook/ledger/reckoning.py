"""Lists and totals that people will rely on: checked first, and honest about what they lack."""

from gaugebook.documents.listing import Listing, period_name, totals_statement
from gaugebook.ledger import index
from gaugebook.ledger.gaps import shortfalls
from gaugebook.ledger.search import Terms, search
from gaugebook.ledger.store import Ledger
from gaugebook.values.statement import Statement


def full_list(ledger: Ledger, terms: Terms) -> tuple[list[Listing], list[str]]:
    """Every ticket found, oldest first, and why that may not be all. Damage is refused."""
    index.check(ledger)
    return search(ledger, *terms)[::-1], shortfalls(ledger, terms.first)


def totals(ledger: Ledger, terms: Terms) -> Statement:
    lines, warnings = full_list(ledger, terms)
    # Of a customer's spellings the first is shown, which must not depend on the order of import.
    lines.sort(key=lambda line: (line.issued_at, line.hash))
    return totals_statement(lines, period_name(*terms), warnings=warnings)
