"""What a header or a title over a table of figures says, word by word."""

import re
from functools import lru_cache
from typing import NamedTuple

from gaugebook.values.vocabulary import UnitMention, fold, tagged_phrases, units_in


class Heading(NamedTuple):
    """`said` holds the meanings of its words, as the vocabulary of tables names them.

    `units` are what the figures are in. `sizes` are units of a figure in the text itself, as in
    "1000 bbl tank". `unknown` are the words that are neither in the vocabulary nor units.
    """

    text: str
    said: frozenset[str]
    units: tuple[UnitMention, ...]
    sizes: tuple[tuple[str, UnitMention], ...]
    unknown: tuple[str, ...]

    def named(self, dimension: str) -> set[str]:
        return {each.unit for each in self.units if each.dimension == dimension}

    def names(self, dimension: str) -> bool:
        """Whether any unit of this dimension stands in the text."""
        mentions = (*self.units, *(mention for _, mention in self.sizes))
        return any(each.dimension == dimension for each in mentions)

    def says(self, *meanings: str) -> bool:
        return not self.said.isdisjoint(meanings)


@lru_cache(maxsize=2048)
def heading(text: str, is_title: bool = False) -> Heading:
    """A column's header is terse, so a last word such as "in" or "m" is its unit.

    >>> heading("Dip m").named("length"), heading("Volume (firkins)").unknown
    ({'m'}, ('firkins',))
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:400])
    rest = folded = fold(spaced)
    units, sizes = [], []
    for mention in units_in(spaced):
        before, after = folded[: mention.start], folded[mention.end :]
        if mention.counted:
            size = re.search(r"[0-9](?:[0-9.,]| (?=[0-9]{3}))*(?=[ °]*$)", before)
            sizes.append((size[0] if size else "", mention))
        elif mention.sure or (not is_title and _ends_a_header(before, after)):
            units.append(mention)
        else:
            continue
        rest = rest[: mention.start].ljust(mention.end) + rest[mention.end :]
    said = frozenset(meaning for _, meaning in tagged_phrases(spaced, "tables", "words") if meaning)
    phrases = tagged_phrases(rest, "tables", "words")
    unknown = tuple(word for word, meaning in phrases if not meaning and not word.isdigit())
    return Heading(text, said, tuple(units), tuple(sizes), unknown)


def strange_unit(line: Heading, *meanings: str) -> str:
    """An unknown word that stands where a unit would, after a word of one of these meanings.

    >>> strange_unit(heading("Tank 4, capacity in firkins", True), "volume")
    'firkins'
    """
    for lead, word in re.findall(r"(\w+)(?: +(?:in|en|em) +| *[(\[])(\w+)", fold(line.text)):
        if word in line.unknown and word.isalpha() and heading(lead).says(*meanings):
            return str(word)
    return ""


def _ends_a_header(before: str, after: str) -> bool:
    is_a_name = any(
        meaning == "vessel" for _, meaning in tagged_phrases(before, "tables", "words")[-1:]
    )
    return not is_a_name and bool(re.match(r"\.|[ )\]]*($|\||@|at\b)", after))
