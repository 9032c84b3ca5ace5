"""What the reader of a passing PDF must not overlook, and what need not be said twice."""

import re
from collections.abc import Sequence

from gaugebook.documents.proofing.layout import Carried
from gaugebook.records.settings import COPIES
from gaugebook.values.errors import quoted

_MOST_ALIKE = 3
_ABOUT_ONE = re.compile(r"((?:Ticket|Report) “[^”]*”)(.*)", re.DOTALL)


def reservation(carried: Sequence[Carried]) -> str:
    """Words that follow "OK, but", where a true page shows what no hash covers."""
    if any(each.ticket.entry is None for each in carried):
        return "it holds a DRAFT, which was never issued"
    labels = [label for each in carried for label in each.copies or () if label not in COPIES]
    if labels:
        return f"anyone could have added the label {quoted(labels[0])}"
    return "" if all(each.logo_known for each in carried) else "its logo was not confirmed"


def gathered(notes: Sequence[str]) -> list[str]:
    """What is said alike of many tickets is said once, and last, so that the rest stands out."""
    matches = [_ABOUT_ONE.fullmatch(note) for note in notes]
    names: dict[str, list[str]] = {}
    for match in filter(None, matches):
        names.setdefault(match[2], []).append(match[1])
    everyone = {name for group in names.values() for name in group}
    common = {
        words: group
        for words, group in names.items()
        if len(group) > _MOST_ALIKE and len(everyone) - len(group) <= _MOST_ALIKE
    }
    rest = [
        n for n, match in zip(notes, matches, strict=True) if not match or match[2] not in common
    ]
    for words, group in common.items():
        but = ", ".join(name.partition(" ")[2] for name in sorted(everyone - set(group)))
        who = f"Each ticket but {but}" if but else f"Each of the {len(group):,} tickets"
        rest.append(f"{who}{words}")
    return rest
