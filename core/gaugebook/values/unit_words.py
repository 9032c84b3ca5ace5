"""Units as people spell them, alone or among other words."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from gaugebook.values.vocabulary import fold, vocabulary

_UNCOUNTED = str.maketrans(dict.fromkeys(" .°^·⋅*_", ""))
_TOKEN = re.compile(r"[^\W\d_]+(?:[23](?![0-9]))?|[0-9]+(?:[.,][0-9]+)*|\S")
_LONGEST_SPELLING = 7
_LEADS_TO_A_UNIT = ("in", "en", "em", "°", ":", "=", "/")


class Spelling(NamedTuple):
    """`refused` is the reason why a unit that is recognised is not taken."""

    dimension: str
    unit: str
    refused: str = ""


class Mention(NamedTuple):
    """A unit in a text, at `fold(text)[start:end]`.

    It is not `sure` if it may as well be a word, as "in" or "m" may. It is `counted` if it
    follows a number, as in "1000 bbl tank" or "at 60 °F": then it is that number's unit.
    """

    dimension: str
    unit: str
    refused: str
    sure: bool
    counted: bool
    start: int
    end: int


def _key(text: str) -> str:
    return fold(text).translate(_UNCOUNTED)


@cache
def _spellings() -> dict[str, Spelling]:
    words = vocabulary("units")
    found: dict[str, Spelling] = {}
    for dimension, units in words["known"].items():
        for unit, spelled in units.items():
            found |= dict.fromkeys(map(_key, spelled), Spelling(dimension, unit))
    for dimension, units in words["refused"].items():
        for unit, about in units.items():
            spelling = Spelling(dimension, unit, about["why"])
            found |= dict.fromkeys(map(_key, about["words"]), spelling)
    return found


@lru_cache(maxsize=1024)
def spelling_of(text: str) -> Spelling | None:
    """What the whole text spells, in any dimension, taken or refused."""
    return _spellings().get(_key(text))


def units_of(dimension: str) -> list[str]:
    return list(vocabulary("units")["known"][dimension])


@lru_cache(maxsize=1024)
def units_in(text: str) -> tuple[Mention, ...]:
    """The units that a header or a title names. The longest spelling wins.

    >>> [(m.unit, m.sure) for m in units_in("Density in kg/m³, volume (cu. ft)")]
    [('in', False), ('kg/m³', True), ('ft³', True)]
    """
    tokens, found, at = list(_TOKEN.finditer(fold(text[:400]))), [], 0
    words = [token[0] for token in tokens]
    while at < len(words):
        end, spelling = _longest(words, at)
        if spelling:
            lead = [word for word in words[:at] if word != "°"][-1:]
            counted = bool(lead) and lead[0][0].isdigit()
            sure = counted or _is_sure(words, at, end)
            place = tokens[at].start(), tokens[end - 1].end()
            found.append(Mention(*spelling, sure, counted, *place))
        at = end
    return tuple(found)


def _longest(words: list[str], at: int) -> tuple[int, Spelling | None]:
    for end in range(min(len(words), at + _LONGEST_SPELLING), at, -1):
        is_trimmed = _key(words[at]) and _key(words[end - 1])
        if is_trimmed and (spelling := _spellings().get(_key("".join(words[at:end])))):
            return end, spelling
    return at + 1, None


def _is_sure(words: list[str], at: int, end: int) -> bool:
    if "".join(words[at:end]) not in vocabulary("units")["doubtful"]:
        return True
    before = words[at - 1] if at else ""
    after = next((word for word in words[end:] if word != "."), "")
    closes = after in ("", ")", "]", ",", ";")
    return before == "°" or (closes and before in ("", "(", "[", ",", *_LEADS_TO_A_UNIT))
