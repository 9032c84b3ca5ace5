"""Recognizes the words and units in the headers and titles of a file of loads.

The words and their tags are in `vocabulary/loads.toml`.
"""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from gaugebook.values.vocabulary import UnitSpelling, fold, look_up_unit, vocabulary, words_of

_TOKEN = re.compile(r"[^\W\d_]+(?:[23](?![0-9]))?|[0-9]+(?:[.,][0-9]+)*|\S")
_NUMBER_SIGN = re.compile(r"#|№|\b[nN] ?[°º]")
_DEGREES = r"([0-9]+(?:[.,][0-9]+)?) *(?:°|deg\.?)? *"
# Three ways to write a reference temperature: "60/60 °F", "15 °C" and a bare "15".
_TEMPERATURE_RATIO = re.compile(rf"(?<![0-9]){_DEGREES}[cf]? */ *{_DEGREES}(?:[cf]\b)?")
_TEMPERATURE_WITH_UNIT = re.compile(rf"(?<![0-9.,]){_DEGREES}([cf])\b")
_BARE_TEMPERATURE = re.compile(
    r"(?<![0-9.,])(60|15[.,]56?|15[.,]6|15|20)(?:[.,]0)?(?![0-9]|[.,][0-9]) *°?"
)
# Group 1 matches if the day comes first, and group 2 if the month does.
_DATE_FORMAT = re.compile(r"\b(?:([dtj])\1?\W?m+|(m)m?\W?d+)\W?[yaj]{2,4}\b|\by{2,4}\W?m+\W?d+\b")
_SPELLINGS_OF_60_F = ("60", "15.5", "15.56", "15.6")
_MAX_PHRASE_TOKENS = 7
_MIN_COMPOUND_PART = 3
_LENGTH_TAGS = {"gauge", "outage", "innage", "water"}
_WEIGHT_TAGS = {"weight", "net", "gross", "tare", "quantity"}


class HeaderWords(NamedTuple):
    """A parsed header or title from a file of loads.

    - `tags`: the meanings of the words, and the dimensions of the `units`.
    - `units`: the units that the column is in.
    - `size_units`: the units that follow a number, as in "1000 bbl tank".
    - `unknown_words`: the words that are neither in the vocabulary nor units.
    - `bare_text`: the words run together, without the units and the reference temperature.
    - `reference_temperature`: the temperature that the values are quoted at, such as "60 °F".
    - `day_order`: "dmy" or "mdy", if the text has a date format that starts with either.
    - `is_foreign`: whether any word is known only in a language other than English.
    """

    tags: frozenset[str]
    units: tuple[UnitSpelling, ...]
    size_units: tuple[UnitSpelling, ...]
    unknown_words: tuple[str, ...]
    bare_text: str
    reference_temperature: str
    day_order: str
    is_foreign: bool

    def has_tag(self, *tags: str) -> bool:
        """Check whether the text has at least one of these tags."""
        return not self.tags.isdisjoint(tags)

    @property
    def is_understood(self) -> bool:
        """Whether the text means something, and has no unknown word."""
        return not self.unknown_words and bool(self.tags or self.reference_temperature)


class _AmbiguousToken(NamedTuple):
    """A "t" or an "in", which may be a unit or a word. `is_last` if no word follows it."""

    text: str
    is_last: bool


@lru_cache(maxsize=4096)
def parse_header_words(text: str) -> HeaderWords:
    """Find the tags, units, reference temperature and date format in a header or a title.

    >>> found = parse_header_words("Obs. Dichte 15°C [kg/m³]")
    >>> sorted(found.tags), found.reference_temperature, found.units[0].unit
    (['density', 'observed'], '15 °C', 'kg/m³')
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", _NUMBER_SIGN.sub(" no ", text[:300]))
    day_order, folded = _extract_date_format(fold(spaced).replace("_", " "))
    # Spell out the symbols in "D15", "MV 15" and "V15", and the currency signs.
    folded = re.sub(r"\b(?:d|mv)(?= ?(15|20|60)\b)", "density ", folded)
    folded = re.sub(r"\bv(?=(15|20|60)\b)", "volume ", folded)
    folded = re.sub(r"[$€£]", " price ", folded)
    temperature, folded = _extract_temperature(folded)
    tokens = []
    for token in _TOKEN.findall(folded):
        tokens += _split_compound(token) or [token]
    return _parse_tokens(tokens, temperature, day_order)


@cache
def tags_by_phrase(*path: str) -> dict[str, str]:
    """Return the tag of each phrase in the table of the vocabulary at `path`."""
    table = vocabulary("loads")
    for name in path:
        table = table[name]
    return _invert(table)


def look_up_choice(text: str, field_name: str) -> str:
    """Return the choice that a whole text stands for in a field such as "movement", or ""."""
    if field_name not in vocabulary("loads")["values"]:
        return ""
    return tags_by_phrase("values", field_name).get(" ".join(words_of(text)), "")


@cache
def cell_texts_for(kind: str) -> frozenset[str]:
    """Return the folded cell texts that mean "blank", "ditto", "void", "yes" or "no"."""
    return frozenset(map(fold, vocabulary("loads")["cells"][kind]))


def _invert(phrases_by_tag: Mapping[str, str]) -> dict[str, str]:
    """Turn comma-separated phrases by tag into the tag of each phrase."""
    return {
        " ".join(words_of(phrase)): tag
        for tag, text in phrases_by_tag.items()
        for phrase in text.split(",")
    }


@cache
def _known_phrases() -> dict[str, str]:
    """Return the tags of every header phrase. A long phrase is also known without its spaces."""
    known = (
        tags_by_phrase("words", "other")
        | tags_by_phrase("several")
        | tags_by_phrase("words", "english")
    )
    unspaced = {phrase.replace(" ", ""): tags for phrase, tags in known.items() if len(phrase) > 5}
    return unspaced | known


def _extract_date_format(text: str) -> tuple[str, str]:
    """Return the day order of a format such as "dd/mm/yy", and the text with "date" for it."""
    match = _DATE_FORMAT.search(text)
    if not match:
        return "", text
    text = text.replace(match[0], " date ")
    if match[1]:
        return "dmy", text
    return ("mdy" if match[2] else ""), text


def _extract_temperature(text: str) -> tuple[str, str]:
    """Return the temperature that a value is quoted at, and the text without it."""
    if match := _TEMPERATURE_RATIO.search(text):
        if not all(part.replace(",", ".") in _SPELLINGS_OF_60_F for part in match.groups()):
            # Relative to water at another temperature. The numbers stay, as unknown words.
            return "", text
        temperature = "60 °F"
    elif match := _TEMPERATURE_WITH_UNIT.search(text):
        temperature = f"{match[1].replace(',', '.')} °{match[2].upper()}"
    elif match := _BARE_TEMPERATURE.search(text):
        temperature = "60 °F" if match[1] == "60" else f"{match[1].replace(',', '.')} °C"
    else:
        return "", text
    if temperature == "15.56 °C":
        temperature = "60 °F"
    return temperature, f"{text[: match.start()]} {text[match.end() :]}"


def _split_compound(word: str) -> list[str]:
    """Split a word such as "nettogewicht" or "grossgal" into known words, or return []."""
    if word in _known_phrases() or look_up_unit(word):
        return [word]
    for cut in range(min(len(word), 30) - 2, _MIN_COMPOUND_PART - 1, -1):
        head, tail = word[:cut], word[cut:]
        if head in _known_phrases() and (tail_parts := _split_compound(tail)):
            return [head, *tail_parts]
    return []


def _parse_tokens(tokens: list[str], temperature: str, day_order: str) -> HeaderWords:
    """Read the tokens from left to right, taking the longest phrase or unit at each step."""
    tags: set[str] = set()
    units: list[UnitSpelling] = []
    size_units: list[UnitSpelling] = []
    unknown_words: list[str] = []
    bare_words: list[str] = []
    ambiguous: list[_AmbiguousToken] = []
    is_foreign = False
    start = 0
    while start < len(tokens):
        phrase_end, phrase_tags = _match_phrase(tokens, start)
        unit_end, unit = _match_unit(tokens, start)
        if unit and unit_end > phrase_end:
            end = unit_end
            if start and tokens[start - 1][0].isdigit():
                size_units.append(unit)
            elif "".join(tokens[start:end]) in ("t", "in"):
                is_last = not any(token.isalnum() for token in tokens[end:])
                ambiguous.append(_AmbiguousToken(tokens[start], is_last))
            else:
                units.append(unit)
        else:
            end = max(phrase_end, start + 1)
            words = [token for token in tokens[start:end] if token[0].isalnum()]
            bare_words += words
            tags.update(phrase_tags.split())
            if phrase_tags not in ("", "plain"):
                is_foreign |= _is_foreign(" ".join(words))
            if words and not phrase_tags:
                unknown_words.append(tokens[start])
        start = end
    _resolve_ambiguous(ambiguous, tags, units, unknown_words)
    tags.update(unit.dimension for unit in units if unit.dimension != "percent")
    return HeaderWords(
        frozenset(tags - {"plain"}),
        tuple(dict.fromkeys(units)),
        tuple(size_units),
        tuple(unknown_words),
        "".join(bare_words),
        temperature,
        day_order,
        is_foreign,
    )


def _match_phrase(tokens: list[str], start: int) -> tuple[int, str]:
    """Return the end and the tags of the longest known phrase at `start`, or (`start`, "")."""
    for end in range(min(len(tokens), start + _MAX_PHRASE_TOKENS), start, -1):
        words = [token for token in tokens[start:end] if token[0].isalnum()]
        is_trimmed = tokens[start][0].isalnum() and tokens[end - 1][0].isalnum()
        if is_trimmed and (tags := _known_phrases().get(" ".join(words))):
            return end, tags
    return start, ""


def _match_unit(tokens: list[str], start: int) -> tuple[int, UnitSpelling | None]:
    """Return the end and the meaning of the longest unit at `start`, or (`start`, None)."""
    if tokens[start] in ".*":
        return start, None
    for end in range(min(len(tokens), start + _MAX_PHRASE_TOKENS), start, -1):
        spelling = look_up_unit("".join(tokens[start:end]))
        if spelling and tokens[end - 1] not in ".*°":
            return end, spelling
    return start, None


def _is_foreign(phrase: str) -> bool:
    return phrase not in tags_by_phrase("words", "english") and phrase in tags_by_phrase(
        "words", "other"
    )


def _resolve_ambiguous(
    ambiguous: list[_AmbiguousToken],
    tags: set[str],
    units: list[UnitSpelling],
    unknown_words: list[str],
) -> None:
    """Add each "t" or "in" to the tags, the units or the unknown words, going by the other words.

    "T" is a temperature or tonnes. "In" is inches only at the end of the text.
    """
    for text, is_last in ambiguous:
        if text == "t" and tags.isdisjoint(_WEIGHT_TAGS):
            tags.add("temperature")
        elif text == "t":
            units.append(UnitSpelling("weight", "t"))
        elif is_last and (not tags or tags & _LENGTH_TAGS):
            units.append(UnitSpelling("length", "in"))
        elif is_last:
            unknown_words.append(text)
