"""The words that files use, kept as data in `gaugebook_resources/vocabulary`."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Any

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
def said_in(text: str, name: str, table: str) -> tuple[tuple[str, str], ...]:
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
