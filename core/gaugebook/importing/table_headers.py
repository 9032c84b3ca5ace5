"""Recognizes the words and units in the headers and titles of capacity tables and density points.

The words and their tags are in `vocabulary/tables.toml`.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from gaugebook.values.vocabulary import UnitMention, fold, tagged_phrases, units_in


class Heading(NamedTuple):
    """A parsed column header, or a parsed line of text near a table.

    `tags` are the meanings of its words. `units` are what the numbers in the table are in.
    `sizes` are numbers in the text itself, each with its unit, as in "1000 bbl tank".
    `unknown_words` are neither in the vocabulary nor units.
    """

    text: str
    tags: frozenset[str]
    units: tuple[UnitMention, ...]
    sizes: tuple[tuple[str, UnitMention], ...]
    unknown_words: tuple[str, ...]

    @property
    def mentions(self) -> tuple[UnitMention, ...]:
        """Every unit in the text: the `units`, and then the units of the `sizes`."""
        return (*self.units, *(mention for _, mention in self.sizes))

    def units_of(self, dimension: str) -> set[str]:
        """Return the names of the `units` of one dimension. The `sizes` do not count."""
        return {mention.unit for mention in self.units if mention.dimension == dimension}

    def has_dimension(self, dimension: str) -> bool:
        """Check whether the text has any unit of this dimension, even in one of the `sizes`."""
        return any(mention.dimension == dimension for mention in self.mentions)

    def has_tag(self, *tags: str) -> bool:
        """Check whether the text has at least one of these tags."""
        return not self.tags.isdisjoint(tags)


@lru_cache(maxsize=2048)
def parse_heading(text: str, is_title: bool = False) -> Heading:
    """Find the tags, units and unknown words in a column header or a title.

    A column header is terse, so a last word such as "in" or "m" is taken as its unit. In a title
    it is taken as a word.

    >>> parse_heading("Dip m").units_of("length"), parse_heading("Volume (firkins)").unknown_words
    ({'m'}, ('firkins',))
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:400])
    without_units = folded = fold(spaced)
    units, sizes = [], []
    for mention in units_in(spaced):
        before, after = folded[: mention.start], folded[mention.end :]
        if mention.follows_number:
            size = re.search(r"[0-9](?:[0-9.,]| (?=[0-9]{3}))*(?=[ °]*$)", before)
            sizes.append((size[0] if size else "", mention))
        elif mention.is_certain or (not is_title and _is_trailing_unit(before, after)):
            units.append(mention)
        else:
            continue
        without_units = (
            without_units[: mention.start].ljust(mention.end) + without_units[mention.end :]
        )
    tags = frozenset(tag for _, tag in tagged_phrases(spaced, "tables", "words") if tag)
    phrases = tagged_phrases(without_units, "tables", "words")
    unknown_words = tuple(word for word, tag in phrases if not tag and not word.isdigit())
    return Heading(text, tags, tuple(units), tuple(sizes), unknown_words)


def find_unknown_unit(heading: Heading, *tags: str) -> str:
    """Return an unknown word that stands where a unit would, after a word with one of the tags.

    >>> find_unknown_unit(parse_heading("Tank 4, capacity in firkins", True), "volume")
    'firkins'
    """
    for noun, word in re.findall(r"(\w+)(?: +(?:in|en|em) +| *[(\[])(\w+)", fold(heading.text)):
        if word in heading.unknown_words and word.isalpha() and parse_heading(noun).has_tag(*tags):
            return str(word)
    return ""


def _is_trailing_unit(before: str, after: str) -> bool:
    """Check whether the word between two texts ends a header, and is not a name as in "Tank M"."""
    last_phrase = tagged_phrases(before, "tables", "words")[-1:]
    is_vessel_name = any(tag == "vessel" for _, tag in last_phrase)
    return not is_vessel_name and bool(re.match(r"\.|[ )\]]*($|\||@|at\b)", after))
