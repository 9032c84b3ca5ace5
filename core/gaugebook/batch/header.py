"""Finds the header of a list of loads, which may stand under titles and take up several rows.

`y` is a row's index and `x` a column's, both from 0. `chosen` is `BatchOptions.columns`.
"""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from gaugebook.batch.load_columns import (
    COLUMNS,
    DENSITIES,
    GRAVITIES,
    VESSELS,
    LoadColumn,
    read_header,
)
from gaugebook.batch.options import IGNORE, LETTER_PREFIX, header_key
from gaugebook.importing.cell_values import is_number_like
from gaugebook.importing.load_headers import cell_texts_for, parse_header_words
from gaugebook.products.names import find_by_alias
from gaugebook.spreadsheets.cells import Sheet, column_name, text_of

_SEARCHED_ROWS = 50
_MAX_HEADER_ROWS = 3
# The tags of words that change the meaning of the columns under them.
_QUALIFIER_TAGS = ("net", "corrected", "opening", "closing", "seller", "sample", "harmless")
_READING_TAGS = ("volume", "quantity", "weight", "temperature", "density")


class HeaderRow(NamedTuple):
    """A header that takes up the rows from index `top` to `end` - 1.

    `titles` has each column's words from all those rows, and `main_titles` from the main row alone.
    """

    top: int
    end: int
    titles: list[str]
    main_titles: list[str]

    def key(self, x: int) -> str:
        """Return a column's name for `--map`: its title if that is unique, or else its letter."""
        keys = list(map(header_key, self.titles))
        is_unique = x < len(keys) and keys[x] and keys.count(keys[x]) == 1
        return self.titles[x] if is_unique else LETTER_PREFIX + column_name(x)

    def choice(self, x: int, chosen: Mapping[str, str]) -> str:
        """Return what the user chose to read a column as, or ""."""
        names = [
            LETTER_PREFIX + column_name(x),
            *self.titles[x : x + 1],
            *self.main_titles[x : x + 1],
        ]
        return next((chosen[key] for key in map(header_key, names) if key and key in chosen), "")

    def meaning(self, x: int, chosen: Mapping[str, str]) -> LoadColumn | None:
        """Return what a column is read as, by the user's choice or else by its title."""
        title = self.titles[x] if x < len(self.titles) else ""
        choice = self.choice(x, chosen)
        if not choice:
            return read_header(title) if title else None
        if choice == IGNORE or not (meaning := read_header(choice)):
            return None
        return _complete_from_title(meaning, title)

    def fields(self, chosen: Mapping[str, str]) -> set[str]:
        """Return the fields that the columns are read as."""
        meanings = (self.meaning(x, chosen) for x in range(len(self.titles)))
        return {meaning.field for meaning in meanings if meaning}


def find_header(sheet: Sheet, chosen: Mapping[str, str]) -> HeaderRow:
    """Return the first header that is clearly one of loads, or else the best candidate."""
    rows = [row_texts(sheet, y) for y in range(min(len(sheet.rows), _SEARCHED_ROWS))] or [[]]
    best: HeaderRow | None = None
    best_count = 0
    for y, texts in enumerate(rows):
        below = rows[y + 1] if y + 1 < len(rows) else []
        if not is_header(texts, chosen) or _is_complete_header(below, chosen):
            continue
        header = header_at(sheet, y)
        fields = header.fields(chosen)
        if len(fields) > 3 or (len(fields) == 3 and "temperature" in fields):
            return header
        if best is None or len(fields) > best_count:
            best, best_count = header, len(fields)
    return best or _fallback_header(sheet, rows, chosen)


def header_at(sheet: Sheet, y: int, first_row: int = 0) -> HeaderRow:
    """Return the header around row `y`, with the rows above and below that belong to it.

    It starts no higher than the index `first_row`.
    """
    below = row_texts(sheet, y + 1)
    is_fuller_below = _count_filled(below) > _count_filled(row_texts(sheet, y))
    if _is_qualifier_row(below) and is_fuller_below and _group_titles(sheet, y, below):
        y += 1  # The main row is the one below, and this one names groups of its columns.
    titles = main_titles = row_texts(sheet, y)
    top = y
    while top > max(first_row, y - _MAX_HEADER_ROWS + 1):
        groups = _group_titles(sheet, top - 1, titles)
        if not groups:
            break
        titles = _join_rows(titles, groups, is_above=True)
        top -= 1
    for merge in sheet.merged:  # A title that is merged across applies to each unit below it.
        if merge.top == merge.bottom == y and merge.left < len(titles) and _is_qualifier_row(below):
            end = merge.right + 1
            titles = titles + [""] * (end - len(titles))
            titles[merge.left : end] = [titles[merge.left]] * (end - merge.left)
    return with_rows_below(sheet, HeaderRow(top, y + 1, titles, main_titles))


def with_rows_below(sheet: Sheet, header: HeaderRow) -> HeaderRow:
    """Return the header, extended by the rows of units and qualifiers under it."""
    titles, end = header.titles, header.end
    while end - header.top <= _MAX_HEADER_ROWS:
        texts = row_texts(sheet, end)
        if not _is_qualifier_row(texts):
            break
        titles = _join_rows(titles, texts, is_above=False)
        end += 1
    return header._replace(end=end, titles=titles)


def is_header(texts: list[str], chosen: Mapping[str, str]) -> bool:
    """Check whether a row names several fields, and is not a line such as "Date: | 13 Nov"."""
    filled = [text for text in texts if text]
    if len(filled) < 2 or sum(map(_is_value, filled)) > len(filled) // 4:
        return False
    if any(map(find_by_alias, filled)):
        return False
    fields = _named_fields(texts, chosen)
    return len(fields) > 1 and any(COLUMNS[name].is_numeric for name in fields)


def row_texts(sheet: Sheet, y: int) -> list[str]:
    """Return a row's texts with single spaces between words. A row outside the sheet is empty."""
    row = sheet.rows[y] if 0 <= y < len(sheet.rows) else []
    return [" ".join(text_of(cell).split()) for cell in row]


def _complete_from_title(meaning: LoadColumn, title: str) -> LoadColumn | None:
    """Give a chosen meaning the title's unit and temperature, where it names none itself.

    Return None if that unit is one that Gaugebook refuses.
    """
    words = parse_header_words(title)
    units = [unit for unit in words.units if unit.dimension == COLUMNS[meaning.field].kind]
    if units and not meaning.unit and meaning.field not in GRAVITIES:
        if units[0].refused:
            return None
        meaning = meaning._replace(unit=units[0].unit)
    if meaning.field in DENSITIES and not meaning.is_observed and not meaning.reference_temperature:
        meaning = meaning._replace(reference_temperature=words.reference_temperature)
    return meaning


def _fallback_header(sheet: Sheet, rows: list[list[str]], chosen: Mapping[str, str]) -> HeaderRow:
    """Return the row with the most known titles, or else the fullest row.

    If the sheet starts right away with its loads, return a blank header of no rows.
    """

    def score(y: int) -> tuple[int, int]:
        known = len(_named_fields(rows[y], chosen))
        return (known if known > 1 else 0), _count_filled(rows[y])

    y = max(range(len(rows)), key=score)
    if not score(y)[0] and any(map(_is_value, rows[y])):
        # That row is a load. Only the first row with several cells can still be a header.
        y = next((y for y, texts in enumerate(rows) if _count_filled(texts) > 1), len(rows) - 1)
        if any(map(_is_value, rows[y])):
            blank = [""] * max(map(len, rows))
            return HeaderRow(y, y, blank, blank)
    return header_at(sheet, y)


def _named_fields(texts: list[str], chosen: Mapping[str, str]) -> set[str]:
    """Return the fields that a row would name if it were the header.

    Choices by letter are left out, because they say nothing about where the header is.
    """
    by_title = {
        key: choice
        for key, choice in chosen.items()
        if choice != IGNORE and not key.startswith(LETTER_PREFIX)
    }
    return HeaderRow(0, 0, texts, texts).fields(by_title)


def _is_complete_header(texts: list[str], chosen: Mapping[str, str]) -> bool:
    """Check whether a row heads loads by itself, so that the row above is at most a part of it."""
    if not is_header(texts, chosen):
        return False
    fields = _named_fields(texts, chosen)
    return len(fields) > 2 and not fields.isdisjoint(("product", *VESSELS))


def _is_qualifier_row(texts: list[str]) -> bool:
    """Check whether a row holds units or words such as "Net", and nothing of a load."""
    filled = [text for text in texts if not _is_filler(text)]
    if len(filled) == 1 and filled[0] == texts[0] and not parse_header_words(filled[0]).units:
        return False
    known = sum(parse_header_words(text).is_understood for text in filled)
    return bool(filled) and 2 * known >= len(filled) and not _has_values(filled)


def _group_titles(sheet: Sheet, y: int, below: list[str]) -> list[str]:
    """Return the words that row `y` adds to each of the titles `below` it.

    Return [] if the row is no part of the header, such as the title of the sheet.
    """
    texts = row_texts(sheet, y)
    filled = [x for x, text in enumerate(texts) if text]
    if not filled or _has_values(texts) or any(":" in text for text in texts):
        return []
    first_words = parse_header_words(texts[filled[0]])
    if first_words.tags == {"unit"}:
        return [] if len(filled) == 2 else ["", *texts[1:]]  # "Units | Liters" is about all rows.
    if filled == [0] and (first_words.unknown_words or len(texts[0].split()) > 1):
        return []
    texts += [""] * (len(below) - len(texts))
    texts = [text if _qualifies_columns(text) else "" for text in texts]
    _spread_groups(sheet, y, texts, filled, below)
    return texts if any(texts) else []


def _spread_groups(
    sheet: Sheet, y: int, groups: list[str], filled: list[int], below: list[str]
) -> None:
    """Copy each group's title to all of its columns. `filled` are the row's cells that had text.

    Merged cells show how far a group reaches. Without them, it goes on to the right for as long
    as the titles below need it.
    """
    merges = [merge for merge in sheet.merged if merge.top == y and merge.left < len(groups)]
    for _, left, _, right in merges:
        groups[left : right + 1] = [groups[left]] * len(groups[left : right + 1])
    if merges:
        return
    counts = Counter(below)
    for x in range(1, len(below)):
        group, title = groups[x - 1], below[x]
        if x in filled or not group or not title or not read_header(f"{group} {title}"):
            continue
        is_only_unit = parse_header_words(title).bare_text == ""
        is_net_unit = is_only_unit and parse_header_words(group).has_tag("net")
        if counts[title] > 1 or not read_header(title) or is_net_unit:
            groups[x] = group


def _qualifies_columns(group: str) -> bool:
    """Check whether a group's title says something of its columns, as "Rack figures" does not."""
    words = parse_header_words(group)
    return words.is_understood or bool(words.units) or words.has_tag(*_QUALIFIER_TAGS)


def _join_rows(titles: list[str], texts: list[str], is_above: bool) -> list[str]:
    """Return the titles, each joined with the text above or below it."""
    filled_width = max((x + 1 for x, text in enumerate(texts) if text), default=0)
    width = max(len(titles), filled_width)
    padding = [""] * width
    pairs = zip((titles + padding)[:width], (texts + padding)[:width], strict=True)
    return [_join_title(title, text, is_above) for title, text in pairs]


def _join_title(title: str, other: str, is_above: bool) -> str:
    """Join a title with another row's text, unless that only spoils the title of a text column."""
    if _is_filler(other) or other == title:
        return title
    joined = (f"{other} {title}" if is_above else f"{title} {other}").strip()
    meaning = read_header(title) if title else None
    is_text_column = meaning is not None and not COLUMNS[meaning.field].is_numeric
    names_reading = parse_header_words(other).has_tag(*_READING_TAGS)
    return title if is_text_column and not read_header(joined) and not names_reading else joined


def _is_filler(text: str) -> bool:
    return not text.strip("-–=_[]() ") or text.lower() in cell_texts_for("blank")


def _is_value(text: str) -> bool:
    """Check whether a text is a number, and not a header that starts with one, such as "15 °C"."""
    if text.isdigit():
        return True
    return bool(text) and is_number_like(text) and not parse_header_words(text).is_understood


def _has_values(texts: list[str]) -> bool:
    """Check whether a row has what only a load or a title has: a number or a product's name."""
    return any(_is_value(text) or (text and find_by_alias(text)) for text in texts)


def _count_filled(texts: list[str]) -> int:
    return sum(map(bool, texts))
