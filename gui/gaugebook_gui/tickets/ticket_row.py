"""A ticket as a row of a list."""

from gaugebook.documents.listing import Listing
from gaugebook.values.numbers import DecimalMark, group_thousands, localize

COLUMNS = (
    ("Number", 108, False),
    ("Status", 66, False),
    ("Date", 84, False),
    ("Car or sample", 108, False),
    ("Customer", 112, False),
    ("Product", 132, False),
    ("Result", 96, True),
    ("", 68, False),
)


def cells_of(line: Listing, decimal_mark: DecimalMark) -> tuple[str, ...]:
    facts, s = line.details, line.summary
    assert s is not None
    return (
        line.number,
        _status(line),
        line.day,
        facts.car or facts.sample,
        facts.customer,
        s.graded_name,
        f"{localize(group_thousands(s.quantity), decimal_mark)} {s.unit}",
        "" if s.movement == "shipment" else s.movement.capitalize(),
    )


def _status(line: Listing) -> str:
    if line.status == "void":
        return "VOID"
    if line.clashing:
        return "CLASH"
    if line.flags:
        return "Flagged"
    return "Warning" if line.warnings else "Issued"
