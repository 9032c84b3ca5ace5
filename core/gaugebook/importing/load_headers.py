"""What a header or a title in a file of loads says, word by word."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from gaugebook.values.vocabulary import UnitSpelling, fold, look_up_unit, vocabulary, words_of

_TOKEN = re.compile(r"[^\W\d_]+(?:[23](?![0-9]))?|[0-9]+(?:[.,][0-9]+)*|\S")
_NUMBER_SIGN = re.compile(r"#|№|\b[nN] ?[°º]")
_DEGREES = r"([0-9]+(?:[.,][0-9]+)?) *(?:°|deg\.?)? *"
_RATIO = re.compile(rf"(?<![0-9]){_DEGREES}[cf]? */ *{_DEGREES}(?:[cf]\b)?")
_AT = re.compile(rf"(?<![0-9.,]){_DEGREES}([cf])\b")
_AT_BARE = re.compile(r"(?<![0-9.,])(60|15[.,]56?|15[.,]6|15|20)(?:[.,]0)?(?![0-9]|[.,][0-9]) *°?")
_DATE_FORMAT = re.compile(r"\b(?:([dtj])\1?\W?m+|(m)m?\W?d+)\W?[yaj]{2,4}\b|\by{2,4}\W?m+\W?d+\b")
_SIXTY = ("60", "15.5", "15.56", "15.6")
_LONGEST = 7
_SHORTEST_PART = 3
_LENGTHS = {"gauge", "outage", "innage", "water"}
_WEIGHED = {"weight", "net", "gross", "tare", "quantity"}


class Words(NamedTuple):
    """`said` holds the meanings of the words, and the dimensions of the `units`.

    `rest` is the text less its units and its temperature, `at`. `sizes` are units that follow a
    figure, as in "1000 bbl tank". `order` is the day order of a date format in the text.
    """

    said: frozenset[str]
    units: tuple[UnitSpelling, ...]
    sizes: tuple[UnitSpelling, ...]
    unknown: tuple[str, ...]
    rest: str
    at: str
    order: str
    foreign: bool

    def says(self, *meanings: str) -> bool:
        return not self.said.isdisjoint(meanings)

    @property
    def understood(self) -> bool:
        return not self.unknown and bool(self.said or self.at)


def _listed(lists: Mapping[str, str]) -> dict[str, str]:
    phrases = ((phrase, key) for key, text in lists.items() for phrase in text.split(","))
    return {" ".join(words_of(phrase)): key for phrase, key in phrases}


@cache
def phrases(*path: str) -> dict[str, str]:
    """One table of the vocabulary, turned round: each phrase's words, and its meaning."""
    table = vocabulary("loads")
    for name in path:
        table = table[name]
    return _listed(table)


@cache
def _known() -> dict[str, str]:
    known = phrases("words", "other") | phrases("several") | phrases("words", "english")
    return {
        phrase.replace(" ", ""): key for phrase, key in known.items() if len(phrase) > 5
    } | known


def meaning_of(text: str, name: str) -> str:
    """The value of a choice, such as a movement, that the whole text stands for."""
    tables = vocabulary("loads")["values"]
    return phrases("values", name).get(" ".join(words_of(text)), "") if name in tables else ""


@cache
def cells_meaning(kind: str) -> frozenset[str]:
    return frozenset(map(fold, vocabulary("loads")["cells"][kind]))


def _temperature_in(text: str) -> tuple[str, str]:
    """The temperature that a figure is quoted at, and the text without it."""
    if match := _RATIO.search(text):
        if not all(part.replace(",", ".") in _SIXTY for part in match.groups()):
            return "", text  # Against water at another temperature. Its figures stay unknown.
        at = "60 °F"
    elif match := _AT.search(text):
        at = f"{match[1].replace(',', '.')} °{match[2].upper()}"
    elif match := _AT_BARE.search(text):
        at = "60 °F" if match[1] == "60" else f"{match[1].replace(',', '.')} °C"
    else:
        return "", text
    if at == "15.56 °C":
        at = "60 °F"
    return at, f"{text[: match.start()]} {text[match.end() :]}"


def _parts(word: str) -> list[str]:
    """A compound such as "nettogewicht" or "grossgal" as its known words, if it has only those."""
    if word in _known() or look_up_unit(word):
        return [word]
    for cut in range(min(len(word), 30) - 2, _SHORTEST_PART - 1, -1):
        head, tail = word[:cut], word[cut:]
        if head in _known() and (rest := _parts(tail)):
            return [head, *rest]
    return []


def _phrase_at(tokens: list[str], at: int) -> tuple[int, str]:
    for end in range(min(len(tokens), at + _LONGEST), at, -1):
        words = [token for token in tokens[at:end] if token[0].isalnum()]
        is_trimmed = tokens[at][0].isalnum() and tokens[end - 1][0].isalnum()
        if is_trimmed and (meaning := _known().get(" ".join(words))):
            return end, meaning
    return at, ""


def _unit_at(tokens: list[str], at: int) -> tuple[int, UnitSpelling | None]:
    for end in range(min(len(tokens), at + _LONGEST), at, -1):
        spelling = tokens[at] not in ".*" and look_up_unit("".join(tokens[at:end]))
        if spelling and tokens[end - 1] not in ".*°":
            return end, spelling
    return at, None


@lru_cache(maxsize=4096)
def words_in(text: str) -> Words:
    """
    >>> found = words_in("Obs. Dichte 15°C [kg/m³]")
    >>> sorted(found.said), found.at, found.units[0].unit
    (['density', 'observed'], '15 °C', 'kg/m³')
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", _NUMBER_SIGN.sub(" no ", text[:300]))
    folded, order = fold(spaced).replace("_", " "), ""
    if match := _DATE_FORMAT.search(folded):
        order = "dmy" if match[1] else "mdy" if match[2] else ""
        folded = folded.replace(match[0], " date ")
    folded = re.sub(r"\b(?:d|mv)(?= ?(15|20|60)\b)", "density ", folded)
    folded = re.sub(r"\bv(?=(15|20|60)\b)", "volume ", folded)
    at, folded = _temperature_in(re.sub(r"[$€£]", " price ", folded))
    tokens = [part for token in _TOKEN.findall(folded) for part in _parts(token) or [token]]
    return _read(tokens)._replace(at=at, order=order)


def _read(tokens: list[str]) -> Words:
    said: set[str] = set()
    units: list[UnitSpelling] = []
    sizes: list[UnitSpelling] = []
    unknown, rest, short, foreign, start = [], [], [], False, 0
    while start < len(tokens):
        token, (end, meaning), (stop, unit) = (
            tokens[start],
            *(
                _phrase_at(tokens, start),
                _unit_at(tokens, start),
            ),
        )
        if unit and stop > end:
            end = stop
            if start and tokens[start - 1][0].isdigit():
                sizes.append(unit)
            elif "".join(tokens[start:stop]) in ("t", "in"):
                short.append((token, not any(each.isalnum() for each in tokens[stop:])))
            else:
                units.append(unit)
        else:
            end = max(end, start + 1)
            words = [each for each in tokens[start:end] if each[0].isalnum()]
            rest += words
            said.update(meaning.split())
            phrase = " ".join(words)
            if meaning not in ("", "plain") and phrase not in phrases("words", "english"):
                foreign |= phrase in phrases("words", "other")
            if words and not meaning:
                unknown.append(token)
        start = end
    # "T" is a temperature or tonnes, and "in" a word or inches, by the words beside it.
    for token, is_last in short:
        if token == "t" and said.isdisjoint(_WEIGHED):
            said.add("temperature")
        elif token == "t" or (is_last and (not said or said & _LENGTHS)):
            units.append(
                UnitSpelling("weight", "t") if token == "t" else UnitSpelling("length", "in")
            )
        elif is_last:
            unknown.append(token)
    said.update(unit.dimension for unit in units if unit.dimension != "percent")
    kept = tuple(dict.fromkeys(units))
    return Words(
        frozenset(said - {"plain"}),
        kept,
        tuple(sizes),
        tuple(unknown),
        "".join(rest),
        "",
        "",
        foreign,
    )
