"""The registered car marks, and which of them a mark is one slip of the keys from."""

import re
from collections.abc import Sequence
from functools import cached_property

from gaugebook.ledger.schema import search_key


class CarMarks:
    def __init__(self, marks: Sequence[str]) -> None:
        self.all = marks
        self._keys = {search_key(mark) for mark in marks}

    def __contains__(self, mark: str) -> bool:
        return search_key(mark) in self._keys

    @cached_property
    def _by_remnant(self) -> dict[str, list[str]]:
        """Two marks one slip apart are alike once each has lost one character at most."""
        found: dict[str, list[str]] = {}
        for mark in self.all:
            for remnant in _remnants(_bare(mark)):
                found.setdefault(remnant, []).append(mark)
        return found

    def near(self, mark: str) -> list[str]:
        """
        >>> marks = CarMarks(["DEMX 100231", "UTLX 7"])
        >>> marks.near("DEMX 100321"), marks.near("utlx-007"), marks.near("DEMX 100999")
        (['DEMX 100231'], ['UTLX 7'], [])
        """
        if not self.all:
            return []
        key = _bare(mark)
        alike = {other for part in _remnants(key) for other in self._by_remnant.get(part, ())}
        return sorted(other for other in alike if _one_slip(key, _bare(other)))


def _bare(mark: str) -> str:
    """Without signs, or the zeros that some systems put before a car's number."""
    return re.sub(r"(?<=[a-z])0+(?=[0-9])", "", re.sub(r"[\W_]+", "", mark.casefold()))


def _remnants(key: str) -> set[str]:
    return {key, *(key[:i] + key[i + 1 :] for i in range(len(key)))}


def _one_slip(a: str, b: str) -> bool:
    """One character wrong, added or dropped, or two neighbours swapped."""
    if len(a) != len(b):
        return a in _remnants(b) or b in _remnants(a)
    wrong = [i for i in range(len(a)) if a[i] != b[i]]
    if len(wrong) != 2:
        return len(wrong) < 2
    i, j = wrong
    return j == i + 1 and (a[i], a[j]) == (b[j], b[i])
