"""A set of car marks, which can find those that are one typo away from a given mark."""

import re
from collections.abc import Sequence
from functools import cached_property

from gaugebook.ledger.schema import search_key


class CarMarks:
    """Reporting marks with their car numbers. The `in` operator compares them by `search_key`."""

    def __init__(self, car_marks: Sequence[str]) -> None:
        self.all = car_marks
        self._keys = {search_key(car_mark) for car_mark in car_marks}

    def __contains__(self, car_mark: str) -> bool:
        return search_key(car_mark) in self._keys

    def find_similar(self, car_mark: str) -> list[str]:
        """Return the marks that differ from this one by one typo at most, in sorted order.

        >>> marks = CarMarks(["DEMX 100231", "UTLX 7"])
        >>> [marks.find_similar(typed) for typed in ("DEMX 100321", "utlx-007", "DEMX 100999")]
        [['DEMX 100231'], ['UTLX 7'], []]
        """
        if not self.all:
            return []
        key = _normalize(car_mark)
        candidates: set[str] = set()
        for variant in _deletion_variants(key):
            candidates.update(self._by_variant.get(variant, ()))
        return sorted(other for other in candidates if _is_within_one_typo(key, _normalize(other)))

    @cached_property
    def _by_variant(self) -> dict[str, list[str]]:
        """An index of the marks by each of their deletion variants.

        Two marks that are one typo apart always share a variant, so a search need not try them all.
        """
        index: dict[str, list[str]] = {}
        for car_mark in self.all:
            for variant in _deletion_variants(_normalize(car_mark)):
                index.setdefault(variant, []).append(car_mark)
        return index


def _normalize(car_mark: str) -> str:
    """Remove case, spaces, punctuation, and the zeros that some systems put before the number."""
    letters_and_digits = re.sub(r"[\W_]+", "", car_mark.casefold())
    return re.sub(r"(?<=[a-z])0+(?=[0-9])", "", letters_and_digits)


def _deletion_variants(key: str) -> set[str]:
    """Return the key itself, and every text that is made by deleting one of its characters."""
    return {key, *(key[:i] + key[i + 1 :] for i in range(len(key)))}


def _is_within_one_typo(one: str, other: str) -> bool:
    """Return whether at most one character is wrong, added or dropped, or two neighbors swapped."""
    if len(one) != len(other):
        return one in _deletion_variants(other) or other in _deletion_variants(one)
    differing = [i for i in range(len(one)) if one[i] != other[i]]
    if len(differing) != 2:
        return len(differing) < 2
    i, j = differing
    return j == i + 1 and (one[i], one[j]) == (other[j], other[i])
