"""Decides which import answers can be reused for the next file with the same layout."""

from collections.abc import Mapping

from gaugebook.importing import density_columns
from gaugebook.importing.blocks import DataBlock, SheetBlocks, find_blocks
from gaugebook.importing.cell_values import SAMPLED_ROWS, filled_rows, is_mostly_monotonic, row_text
from gaugebook.importing.table_headers import parse_heading
from gaugebook.importing.table_layout import column_role
from gaugebook.spreadsheets.cells import Sheet, column_name
from gaugebook.values.vocabulary import words_of

# The answers that are only ever true of one file.
_NEVER_REUSED = ("sheet", "rows", "table_rows", "hidden_rows", "table_car", "sample")
# The tags in a title that change what the numbers mean.
_SIGNIFICANT_TAGS = {"outage", "innage", "empty", "scaled", "metric", "air", "vacuo"}


def saved_layout_key(kind: str, sheet: Sheet) -> str:
    """Return the key under which the settings store the answers for this sheet's layout.

    The key is made of the headers, and of what the titles say about units and gauges. It is "" for
    a sheet of bare numbers, whose answers are not saved.
    """
    found = _sample_blocks(sheet)
    main = _largest_block(found)
    if not main or not any(words_of(title) for title in main.titles):
        return ""
    from_titles: set[str] = set()
    for _, row in found.text_rows:
        title = parse_heading(row_text(row), is_title=True)
        from_titles |= {mention.unit for mention in title.mentions}
        from_titles |= title.tags & _SIGNIFICANT_TAGS
    headers = " / ".join(title.casefold() for title in main.titles)
    return f"{kind} {headers} ({', '.join(sorted(from_titles))})"


def reusable_answers(sheet: Sheet, answers: Mapping[str, str]) -> dict[str, str]:
    """Return the answers that will also hold for the next file with this layout.

    A choice among the columns of several tanks or liquids holds for only one of them, so it is
    asked each time.
    """
    dropped = set(_NEVER_REUSED)
    if main := _largest_block(_sample_blocks(sheet)):
        if _has_rival_volume_column(main, answers):
            dropped |= {"table_volumes", "table_volume_unit"}
        if len(density_columns.candidate_columns(main)["density"]) > 1:
            dropped |= {"density_column", "density_unit"}
    return {key: text for key, text in answers.items() if key not in dropped}


def _sample_blocks(sheet: Sheet) -> SheetBlocks:
    sheet = sheet._replace(rows=sheet.rows[:SAMPLED_ROWS])
    return find_blocks(sheet, filled_rows(sheet))


def _largest_block(found: SheetBlocks) -> DataBlock | None:
    return max(found.blocks, key=lambda block: len(block.rows), default=None)


def _has_rival_volume_column(block: DataBlock, answers: Mapping[str, str]) -> bool:
    """Check whether a column that was not chosen runs the same way as the chosen volumes."""
    readings = answers.get("table_readings", "").split(",")
    volumes = answers.get("table_volumes", "").split(",")
    is_rising = {}
    for x in block.numeric_columns():
        if column_role(block.headings[x]) in ("volume", ""):
            values = block.sample_values(x)
            if is_mostly_monotonic(values):
                is_rising[column_name(x)] = values[-1] > values[0]
    others = {rises for letter, rises in is_rising.items() if letter not in readings + volumes}
    return any(is_rising.get(letter) in others for letter in volumes)
