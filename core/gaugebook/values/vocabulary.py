"""The words that files use, kept as data in `gaugebook_resources/vocabulary`.

Units as people spell them, alone or among other words.
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

# An ordinal sign is typed for a degree sign, and would otherwise fold to the letter o.
_LOOK_ALIKES = str.maketrans({"º": "°", "˚": "°", "⁻": "-", "−": "-", "’": "'", "′": "'"})
_QUOTES = str.maketrans(dict.fromkeys("”″“", '"'))


@cache
def vocabulary(name: str) -> Mapping[str, Any]:
    """The content of one file, read when it is first needed."""
    import tomllib

    from gaugebook_resources import ROOT

    return tomllib.loads((ROOT / "vocabulary" / f"{name}.toml").read_text(encoding="utf-8"))


def fold(text: str) -> str:
    """Text without its case and accents.

    >>> fold("Température ºC"), fold("Fuß, m³")
    ('temperature °c', 'fuss, m3')
    """
    if text.isascii():
        return text.lower()
    apart = unicodedata.normalize("NFKD", text.translate(_LOOK_ALIKES).translate(_QUOTES))
    return "".join(char for char in apart if not unicodedata.combining(char)).casefold()


def words_of(text: str) -> list[str]:
    """The folded words and numbers of a text.

    >>> words_of("Füllhöhe_cm (2)")
    ['fullhohe', 'cm', '2']
    """
    return re.findall(r"[^\W_]+", fold(text))


def meanings(lists: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """Lists of phrases by meaning, turned round: each phrase's words, spaced, and its meaning."""
    return {" ".join(words_of(phrase)): key for key, phrases in lists.items() for phrase in phrases}


@cache
def _phrases(name: str, table: str) -> dict[str, str]:
    return meanings(vocabulary(name)[table])


@lru_cache(maxsize=4096)
def tagged_phrases(text: str, name: str, table: str) -> tuple[tuple[str, str], ...]:
    """Each phrase of a text with its meaning in one table of a file, or "" if it has none.

    The longest phrase wins, and every word is in just one.
    """
    known, words, found, start = _phrases(name, table), words_of(text[:400]), [], 0
    while start < len(words):
        ends = range(min(len(words), start + 4), start, -1)
        end = next((end for end in ends if " ".join(words[start:end]) in known), start + 1)
        phrase = " ".join(words[start:end])
        found.append((phrase, known.get(phrase, "")))
        start = end
    return tuple(found)


_UNCOUNTED = str.maketrans(dict.fromkeys(" .°^·⋅*_", ""))
_TOKEN = re.compile(r"[^\W\d_]+(?:[23](?![0-9]))?|[0-9]+(?:[.,][0-9]+)*|\S")
_LONGEST_SPELLING = 7
_LEADS_TO_A_UNIT = ("in", "en", "em", "°", ":", "=", "/")


class UnitSpelling(NamedTuple):
    """`refused` is the reason why a unit that is recognised is not taken."""

    dimension: str
    unit: str
    refused: str = ""


class UnitMention(NamedTuple):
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
def _spellings() -> dict[str, UnitSpelling]:
    words = vocabulary("units")
    found: dict[str, UnitSpelling] = {}
    for dimension, units in words["known"].items():
        for unit, spelled in units.items():
            found |= dict.fromkeys(map(_key, spelled), UnitSpelling(dimension, unit))
    for dimension, units in words["refused"].items():
        for unit, about in units.items():
            spelling = UnitSpelling(dimension, unit, about["why"])
            found |= dict.fromkeys(map(_key, about["words"]), spelling)
    return found


@lru_cache(maxsize=1024)
def look_up_unit(text: str) -> UnitSpelling | None:
    """What the whole text spells, in any dimension, taken or refused."""
    return _spellings().get(_key(text))


def units_of(dimension: str) -> list[str]:
    return list(vocabulary("units")["known"][dimension])


@lru_cache(maxsize=1024)
def units_in(text: str) -> tuple[UnitMention, ...]:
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
            found.append(UnitMention(*spelling, sure, counted, *place))
        at = end
    return tuple(found)


def _longest(words: list[str], at: int) -> tuple[int, UnitSpelling | None]:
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
