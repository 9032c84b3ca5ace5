"""A ticket as a row of a list."""

from gaugebook.documents.listing import Listing
from gaugebook.values.numbers import Mark, grouped, localize

COLUMNS = (
    ("Number", 116, False),
    ("Status", 66, False),
    ("Date", 86, False),
    ("Car or sample", 116, False),
    ("Customer", 126, False),
    ("Product", 104, False),
    ("Result", 100, True),
)


def cells_of(line: Listing, mark: Mark) -> tuple[str, ...]:
    facts, s = line.details, line.summary
    assert s is not None
    return (
        line.number,
        _status(line),
        facts.date or line.issued_at[:10],
        facts.car or facts.sample,
        facts.customer,
        s.product_name,
        f"{localize(grouped(s.quantity), mark)} {s.unit}",
    )


def _status(line: Listing) -> str:
    if line.status == "void":
        return "VOID"
    if line.clashing:
        return "CLASH"
    return "Flagged" if line.flags else "Issued"
