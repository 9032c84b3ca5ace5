"""Finding a header of loads, which may stand under titles and take several rows.

Which of a workbook's sheets holds the loads.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gaugebook.batch.load_columns import (
    COLUMNS,
    DENSITIES,
    QUANTITIES,
    VESSELS,
    LoadColumn,
    read_header,
)
from gaugebook.batch.options import IGNORE, header_key
from gaugebook.importing.cell_values import is_number_like
from gaugebook.importing.load_headers import cell_texts_for, parse_header_words
from gaugebook.products.names import find_by_alias
from gaugebook.spreadsheets.cells import Sheet, column_name, text_of
from gaugebook.values.errors import FileError

_SEARCHED_ROWS = 50
_MOST_ROWS = 3
# Words that change what the figures under them are.
_QUALIFIERS = ("net", "corrected", "opening", "closing", "seller", "sample", "harmless")


class HeaderRow(NamedTuple):
    """Rows `top` to `end` - 1, by index. `main` are the titles of its fullest row alone."""

    top: int
    end: int
    titles: list[str]
    main: list[str]

    def key(self, x: int) -> str:
        """What names a column in `--map`: its title, or its letter if the title does not."""
        keys = list(map(header_key, self.titles))
        is_named = x < len(keys) and keys[x] and keys.count(keys[x]) == 1
        return self.titles[x] if is_named else f"column {column_name(x)}"

    def choice(self, x: int, chosen: Mapping[str, str]) -> str:
        """What the user said that this column is."""
        names = [f"column {column_name(x)}", *self.titles[x : x + 1], *self.main[x : x + 1]]
        return next((chosen[key] for key in map(header_key, names) if key and key in chosen), "")

    def column(self, x: int, chosen: Mapping[str, str]) -> LoadColumn | None:
        """A choice that names no unit or temperature keeps the header's own."""
        title = self.titles[x] if x < len(self.titles) else ""
        if not (choice := self.choice(x, chosen)):
            return read_header(title) if title else None
        if choice == IGNORE or not (column := read_header(choice)):
            return None
        words, kind = parse_header_words(title), COLUMNS[column.field].kind
        units = [unit for unit in words.units if unit.dimension == kind]
        if units and not column.unit and column.field not in DENSITIES[1:]:
            if units[0].refused:
                return None
            column = column._replace(unit=units[0].unit)
        if column.field in DENSITIES and not column.is_observed:
            column = column._replace(at=column.at or words.reference_temperature)
        return column

    def fields(self, chosen: Mapping[str, str]) -> set[str]:
        columns = (self.column(x, chosen) for x in range(len(self.titles)))
        return {column.field for column in columns if column}


def texts_of(sheet: Sheet, y: int) -> list[str]:
    row = sheet.rows[y] if 0 <= y < len(sheet.rows) else []
    return [" ".join(text_of(cell).split()) for cell in row]


def _is_a_value(text: str) -> bool:
    return (
        bool(text) and is_number_like(text) and not parse_header_words(text).is_understood
    ) or text.isdigit()


def _has_values(texts: list[str]) -> bool:
    """Whether a row has what only a load or a title has: a figure, or a product's name."""
    return any(_is_a_value(text) or (text and find_by_alias(text)) for text in texts)


def is_qualifying(texts: list[str]) -> bool:
    """Whether a row holds units or words such as "Net", and nothing of a load."""
    filled = [t for t in texts if t.strip("-–=_[]() ") and t.lower() not in cell_texts_for("blank")]
    known = sum(parse_header_words(text).is_understood for text in filled)
    if len(filled) == 1 and filled[0] == texts[0] and not parse_header_words(filled[0]).units:
        return False
    return bool(filled) and 2 * known >= len(filled) and not _has_values(filled)


def _over(sheet: Sheet, y: int, below: list[str]) -> list[str]:
    """A row's words over each column, or nothing if it is a title and no part of the header."""
    texts = texts_of(sheet, y)
    filled = [x for x, text in enumerate(texts) if text]
    if not filled or _has_values(texts) or any(":" in text for text in texts):
        return []
    if parse_header_words(texts[filled[0]]).tags == {"unit"}:
        return [] if len(filled) == 2 else ["", *texts[1:]]  # "Units | Litres" is said of all.
    if filled == [0] and (parse_header_words(texts[0]).unknown_words or len(texts[0].split()) > 1):
        return []
    texts += [""] * (len(below) - len(texts))
    texts = [text if _belongs(text) else "" for text in texts]
    merged = [merge for merge in sheet.merged if merge.top == y and merge.left < len(texts)]
    for _, left, _, right in merged:
        texts[left : right + 1] = [texts[left]] * len(texts[left : right + 1])
    twins = Counter(below)
    for x in range(1, len(below)):
        if not merged and x not in filled and texts[x - 1] and below[x]:
            alone, both = read_header(below[x]), read_header(f"{texts[x - 1]} {below[x]}")
            is_bare = parse_header_words(below[x]).bare_text == "" and parse_header_words(
                texts[x - 1]
            ).has_tag("net")
            if both and (twins[below[x]] > 1 or not alone or is_bare):
                texts[x] = texts[x - 1]
    return texts if any(texts) else []


def _belongs(text: str) -> bool:
    """A group's name such as "Rack figures" says nothing of its columns."""
    words = parse_header_words(text)
    return words.is_understood or bool(words.units) or words.has_tag(*_QUALIFIERS)


def _joined(main: str, other: str, is_above: bool) -> str:
    if not other.strip("-–=_[]() ") or other == main or other.lower() in cell_texts_for("blank"):
        return main
    both = (f"{other} {main}" if is_above else f"{main} {other}").strip()
    alone = read_header(main) if main else None
    is_text = alone is not None and not COLUMNS[alone.field].is_numeric
    says_figures = parse_header_words(other).has_tag(
        "volume", "quantity", "weight", "temperature", "density"
    )
    return main if is_text and not read_header(both) and not says_figures else both


def under(sheet: Sheet, header: HeaderRow) -> HeaderRow:
    """The header, with the rows of units and qualifiers under it."""
    titles, end = header.titles, header.end
    while end - header.top <= _MOST_ROWS and is_qualifying(texts := texts_of(sheet, end)):
        titles = _merged(titles, texts, is_above=False)
        end += 1
    return header._replace(end=end, titles=titles)


def _merged(titles: list[str], texts: list[str], is_above: bool) -> list[str]:
    width = max(len(titles), max((x + 1 for x, text in enumerate(texts) if text), default=0))
    titles, texts = ([*each, *[""] * width][:width] for each in (titles, texts))
    return [_joined(a, b, is_above) for a, b in zip(titles, texts, strict=True)]


def header_at(sheet: Sheet, y: int, floor: int = 0) -> HeaderRow:
    """The header around row `y`. It reaches no higher than `floor`."""
    below = texts_of(sheet, y + 1)
    if is_qualifying(below) and sum(map(bool, below)) > sum(map(bool, texts_of(sheet, y))):
        y += bool(_over(sheet, y, below))
    titles = main = texts_of(sheet, y)
    top = y
    while top > max(floor, y - _MOST_ROWS + 1) and (texts := _over(sheet, top - 1, titles)):
        titles, top = _merged(titles, texts, is_above=True), top - 1
    for merge in sheet.merged:  # A title that is merged across stands over each unit below it.
        if merge.top == merge.bottom == y and merge.left < len(titles) and is_qualifying(below):
            titles = titles + [""] * (merge.right + 1 - len(titles))
            titles[merge.left : merge.right + 1] = [titles[merge.left]] * (
                merge.right + 1 - merge.left
            )
    return under(sheet, HeaderRow(top, y + 1, titles, main))


def _known(texts: list[str], chosen: Mapping[str, str]) -> set[str]:
    """A column that is chosen by its letter says nothing of where the header is."""
    titled = {k: v for k, v in chosen.items() if v != IGNORE and not k.startswith("column ")}
    return HeaderRow(0, 0, texts, texts).fields(titled)


def is_a_header(texts: list[str], chosen: Mapping[str, str]) -> bool:
    """Whether a row names several fields, and is no line of facts such as "Date: | 13 Nov"."""
    filled = [text for text in texts if text]
    if len(filled) < 2 or sum(map(_is_a_value, filled)) > len(filled) // 4:
        return False
    if any(map(find_by_alias, filled)):
        return False
    fields = _known(texts, chosen)
    return len(fields) > 1 and any(COLUMNS[name].is_numeric for name in fields)


def _is_whole(texts: list[str], chosen: Mapping[str, str]) -> bool:
    """Whether a row heads loads by itself, so that the one over it is at most a part."""
    fields = _known(texts, chosen) if is_a_header(texts, chosen) else set()
    return len(fields) > 2 and not fields.isdisjoint(("product", *VESSELS))


def find_header(sheet: Sheet, chosen: Mapping[str, str]) -> HeaderRow:
    """The first row that heads loads, or else the one that comes nearest."""
    rows = [texts_of(sheet, y) for y in range(min(len(sheet.rows), _SEARCHED_ROWS))] or [[]]
    best: tuple[int, HeaderRow] | None = None
    for y, texts in enumerate(rows):
        below = rows[y + 1] if y + 1 < len(rows) else []
        if is_a_header(texts, chosen) and not _is_whole(below, chosen):
            fields = (header := header_at(sheet, y)).fields(chosen)
            if len(fields) > 3 or (len(fields) == 3 and "temperature" in fields):
                return header
            if best is None or len(fields) > best[0]:
                best = len(fields), header
    if best:
        return best[1]

    def score(y: int) -> tuple[int, int]:
        known = len(_known(rows[y], chosen))
        return known if known > 1 else 0, sum(map(bool, rows[y]))

    y = max(range(len(rows)), key=score)
    if not score(y)[0] and any(map(_is_a_value, rows[y])):  # There is no header: this is a load.
        y = next(
            y for y, texts in enumerate(rows) if sum(map(bool, texts)) > 1 or y == len(rows) - 1
        )
        if any(map(_is_a_value, rows[y])):
            blank = [""] * max(map(len, rows))
            return HeaderRow(y, y, blank, blank)
    return header_at(sheet, y)


def _likeness(sheet: Sheet, chosen: Mapping[str, str]) -> int:
    """How many of a load's four marks the header has. Under 3 it is a summary or a list."""
    header = find_header(sheet, chosen)
    fields = header.fields(chosen)
    if not any(text_of(cell) for row in sheet.rows[header.end :] for cell in row):
        return 0
    marks = (("product",), VESSELS, (*QUANTITIES, "net_volume", "net"), ("temperature",))
    found = sum(not fields.isdisjoint(names) for names in marks)
    return max(found, 3) if found == 2 and {"volume", "temperature"} <= fields else found


def sheets_with_loads(sheets: Sequence[Sheet], chosen: Mapping[str, str]) -> list[Sheet]:
    """The sheets that look like loads, even with questions open, or else the nearest one."""
    filled = [s for s in sheets if any(text_of(cell) for row in s.rows for cell in row)]
    if not filled:
        raise FileError("The file is empty: it needs a header row and at least 1 load.")
    if len(filled) == 1:
        return filled
    scored = [(_likeness(sheet, chosen), sheet) for sheet in filled]
    best = max(scored, key=lambda pair: pair[0])[1]
    return [sheet for score, sheet in scored if score >= 3] or [best]


def why_this_sheet(sheets: Sequence[Sheet], is_chosen: bool) -> str:
    if is_chosen:
        return "as chosen"
    return "the only sheet with loads" if len(sheets) > 1 else ""
