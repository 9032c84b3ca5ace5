"""The columns of words beside the figures: they may name a unit, or whose figures a row holds."""

from collections import Counter
from collections.abc import Iterator

from gaugebook.importing.blocks import Block, Blocks
from gaugebook.importing.cell_values import DITTO, is_word
from gaugebook.importing.questions import ImportAnswers, is_named, listed
from gaugebook.importing.table_headers import Heading, heading
from gaugebook.spreadsheets.cells import column_name, text_of
from gaugebook.values.errors import input_error, quoted
from gaugebook.values.vocabulary import look_up_unit

EVERY_NAME = "all"
_MOST_TEXTS, _MOST_NAMED = 4, 12


def statements(found: Blocks) -> dict[int, list[Heading]]:
    """What each column says of the figures in its rows, such as "BBL", "Outage" or "in air".

    Under a header such as "UOM", a word that is not known is kept too.
    """
    said: dict[int, dict[str, Heading]] = {}
    for block in found.blocks[:50]:
        for x, title in enumerate(block.headings):
            texts = {text_of(row[x]) for _, row in block.rows if is_word(row[x])} - set(DITTO)
            if x in block.figured() or len(texts) > _MOST_TEXTS:
                continue
            for text in sorted(texts):
                words = heading(text, is_title=True)
                is_plain = words.says("outage", "innage", "air", "vacuo") and not words.unknown
                if look_up_unit(text) or is_plain or title.says("unit"):
                    said.setdefault(x, {})[text] = words
    return {x: list(texts.values()) for x, texts in said.items()}


def _names(block: Block, x: int) -> Iterator[tuple[int, str]]:
    """A name may be written only in its first row."""
    name = ""
    for number, row in block.rows:
        name = name if text_of(row[x]) in DITTO else text_of(row[x])
        yield number, name


def _naming_column(found: Blocks, meanings: tuple[str, ...]) -> tuple[int, dict[int, str]] | None:
    """A column in which several names each have several rows, and the name of each row."""
    main = max(found.blocks, key=lambda block: len(block.rows))
    blocks = [block for block in found.blocks if block.titles == main.titles]
    for x, title in enumerate(main.headings):
        if title.says(*meanings) and title.said <= {*meanings, "counter"} and not title.units:
            names = {number: name for block in blocks for number, name in _names(block, x)}
            counts = Counter(name for name in names.values() if name)
            if len(counts) > 1 and 2 * len(counts) <= len(names):
                return x, names
    return None


def keep_one(
    found: Blocks, key: str, meanings: tuple[str, ...], own: str, asking: ImportAnswers
) -> None:
    """Where a column names several cars or liquids, drop the rows of all but one.

    That is the one that answers `key`, or else the one called `own`.
    """
    if not found.blocks or not (column := _naming_column(found, meanings)):
        return
    x, names = column
    known = [name for name in dict.fromkeys(names.values()) if name]
    shown = listed([*map(quoted, known[:_MOST_NAMED]), *["others"][: len(known) > _MOST_NAMED]])
    wanted = asking[key] or own
    ours = [name for name in known if name.casefold() == wanted.casefold()]
    ours = ours or [name for name in known if is_named(name, wanted) and is_named(wanted, name)]
    if not ours and asking[key] == EVERY_NAME:
        return
    if not ours and asking[key]:
        raise input_error(
            key, f"{quoted(wanted)} is not in column {column_name(x)}, which has {shown}."
        )
    if not ours:
        choices = {name: name for name in known} | {EVERY_NAME: "All the rows are of one"}
        text = f"Column {column_name(x)} names {shown}: choose one, or {EVERY_NAME}."
        raise asking.ask(key, text, choices)
    others = {number for number, name in names.items() if name not in ours}
    for block in found.blocks:
        block.rows = [line for line in block.rows if line[0] not in others]
    found.blocks = [block for block in found.blocks if block.rows]
    asking.report.rows[f"not of {quoted(ours[0])}"] = sorted(others)
    asking.report.notes.append(f"Only the rows of {quoted(ours[0])} were read.")
