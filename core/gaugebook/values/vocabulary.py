"""Recognizes the phrases and unit spellings that people use in files and forms.

The words themselves are data, in the TOML files of `gaugebook_resources/vocabulary`.
"""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

from gaugebook_resources import ROOT

# An ordinal sign is typed for a degree sign, and would otherwise fold to the letter o.
_LOOK_ALIKES = str.maketrans({"º": "°", "˚": "°", "⁻": "-", "−": "-", "’": "'", "′": "'"})
_QUOTES = str.maketrans(dict.fromkeys("”″“", '"'))
_IGNORED_IN_UNITS = str.maketrans(dict.fromkeys(" .°^·⋅*_", ""))
_TOKEN = re.compile(r"[^\W\d_]+(?:[23](?![0-9]))?|[0-9]+(?:[.,][0-9]+)*|\S")
_MAX_SPELLING_TOKENS = 7
_MAX_PHRASE_WORDS = 4
# Only this many characters of a header or title are searched.
_MAX_TEXT_LENGTH = 400
_BEFORE_A_UNIT = ("in", "en", "em", "°", ":", "=", "/")


class UnitSpelling(NamedTuple):
    """The unit that a spelling stands for.

    If the unit is recognized but not supported, `refused` is the reason to show to the user.
    """

    dimension: str
    unit: str
    refused: str = ""


class UnitMention(NamedTuple):
    """A unit that was found in a text, at `fold(text)[start:end]`.

    The first three fields are those of `UnitSpelling`. `is_certain` is false if the spelling could
    just as well be a word, as "in" or "m" could. `follows_number` is true in "1000 bbl tank" or "at
    60 °F", where the unit belongs to that number.
    """

    dimension: str
    unit: str
    refused: str
    is_certain: bool
    follows_number: bool
    start: int
    end: int


@cache
def vocabulary(name: str) -> Mapping[str, Any]:
    """Return the contents of one vocabulary file, which is read on first use."""
    import tomllib

    return tomllib.loads((ROOT / "vocabulary" / f"{name}.toml").read_text(encoding="utf-8"))


def fold(text: str) -> str:
    """Return the text in lowercase and without accents, for comparison.

    >>> fold("Température ºC"), fold("Fuß, m³")
    ('temperature °c', 'fuss, m3')
    """
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text.translate(_LOOK_ALIKES).translate(_QUOTES))
    return "".join(char for char in decomposed if not unicodedata.combining(char)).casefold()


def words_of(text: str) -> list[str]:
    """Split a text into its folded words and numbers.

    >>> words_of("Füllhöhe_cm (2)")
    ['fullhohe', 'cm', '2']
    """
    return re.findall(r"[^\W_]+", fold(text))


@lru_cache(maxsize=4096)
def tagged_phrases(text: str, file_name: str, table: str) -> tuple[tuple[str, str], ...]:
    """Split a text into phrases, and pair each with its meaning in one vocabulary table.

    The longest known phrase wins, and each word is in exactly one phrase. An unknown word is a
    phrase of its own, with the meaning "".
    """
    meanings = _phrase_meanings(file_name, table)
    words = words_of(text[:_MAX_TEXT_LENGTH])
    tagged = []
    start = 0
    while start < len(words):
        ends = range(min(len(words), start + _MAX_PHRASE_WORDS), start, -1)
        end = next((end for end in ends if " ".join(words[start:end]) in meanings), start + 1)
        phrase = " ".join(words[start:end])
        tagged.append((phrase, meanings.get(phrase, "")))
        start = end
    return tuple(tagged)


@lru_cache(maxsize=1024)
def look_up_unit(text: str) -> UnitSpelling | None:
    """Return the unit that the whole text spells, of any dimension, supported or refused."""
    return _spellings().get(_spelling_key(text))


def units_of(dimension: str) -> list[str]:
    """Return the supported units of one dimension."""
    return list(vocabulary("units")["known"][dimension])


@lru_cache(maxsize=1024)
def units_in(text: str) -> tuple[UnitMention, ...]:
    """Find the units that a header or a title names. The longest spelling wins.

    >>> [(each.unit, each.is_certain) for each in units_in("Density in kg/m³, volume (cu. ft)")]
    [('in', False), ('kg/m³', True), ('ft³', True)]
    """
    tokens = list(_TOKEN.finditer(fold(text[:_MAX_TEXT_LENGTH])))
    words = [token[0] for token in tokens]
    mentions = []
    start = 0
    while start < len(words):
        end, spelling = _longest_spelling(words, start)
        if spelling:
            preceding = [word for word in words[:start] if word != "°"]
            follows_number = bool(preceding) and preceding[-1][0].isdigit()
            is_certain = follows_number or _is_certainly_unit(words, start, end)
            span = tokens[start].start(), tokens[end - 1].end()
            mentions.append(UnitMention(*spelling, is_certain, follows_number, *span))
        start = end
    return tuple(mentions)


@cache
def _phrase_meanings(file_name: str, table: str) -> dict[str, str]:
    """Return the meaning of each phrase in one table, by the phrase's folded words."""
    return {
        " ".join(words_of(phrase)): meaning
        for meaning, phrases in vocabulary(file_name)[table].items()
        for phrase in phrases
    }


def _spelling_key(text: str) -> str:
    """Return the text without the case, accents and punctuation that unit spellings ignore."""
    return fold(text).translate(_IGNORED_IN_UNITS)


@cache
def _spellings() -> dict[str, UnitSpelling]:
    """Return every supported and refused unit, by the key of each of its spellings."""
    unit_words = vocabulary("units")
    by_key: dict[str, UnitSpelling] = {}
    for dimension, units in unit_words["known"].items():
        for unit, texts in units.items():
            by_key |= dict.fromkeys(map(_spelling_key, texts), UnitSpelling(dimension, unit))
    for dimension, units in unit_words["refused"].items():
        for unit, refusal in units.items():
            spelling = UnitSpelling(dimension, unit, refusal["why"])
            by_key |= dict.fromkeys(map(_spelling_key, refusal["words"]), spelling)
    return by_key


def _longest_spelling(words: list[str], start: int) -> tuple[int, UnitSpelling | None]:
    """Return the end and the unit of the longest spelling that begins at `words[start]`.

    If none begins there, return the next index and None.
    """
    for end in range(min(len(words), start + _MAX_SPELLING_TOKENS), start, -1):
        # A spelling cannot start or end with an ignored character, such as a period.
        is_trimmed = _spelling_key(words[start]) and _spelling_key(words[end - 1])
        if is_trimmed and (spelling := _spellings().get(_spelling_key("".join(words[start:end])))):
            return end, spelling
    return start + 1, None


def _is_certainly_unit(words: list[str], start: int, end: int) -> bool:
    """Return whether `words[start:end]` must be a unit, and cannot be an ordinary word.

    A spelling such as "in" or "m" counts only where a unit is expected, as in brackets.
    """
    if "".join(words[start:end]) not in vocabulary("units")["doubtful"]:
        return True
    before = words[start - 1] if start else ""
    after = next((word for word in words[end:] if word != "."), "")
    ends_phrase = after in ("", ")", "]", ",", ";")
    return before == "°" or (ends_phrase and before in ("", "(", "[", ",", *_BEFORE_A_UNIT))
