"""Which answers about a table or about density points hold for the next file of its layout."""

from collections.abc import Mapping

from gaugebook.importing import density_columns
from gaugebook.importing.blocks import Block, find_blocks
from gaugebook.importing.cell_values import SAMPLED_ROWS, joined, lines_of, runs_one_way
from gaugebook.importing.table_headers import heading
from gaugebook.importing.table_layout import role_of
from gaugebook.spreadsheets.cells import Sheet, column_name
from gaugebook.values.vocabulary import words_of

_POINTED = ("table_readings", "table_volumes")
_OF_ONE_FILE = ("sheet", "rows", "table_rows", "hidden_rows", "table_car", "sample")


def _main(sheet: Sheet) -> tuple[Block | None, list[str]]:
    sheet = sheet._replace(rows=sheet.rows[:SAMPLED_ROWS])
    found = find_blocks(sheet, lines_of(sheet))
    main = max(found.blocks, key=lambda block: len(block.rows), default=None)
    return main, [joined(row) for _, row in found.prose]


def layout_name(kind: str, sheet: Sheet) -> str:
    """The headers, and what the titles say of units and gauges. Bare figures have no name."""
    main, prose = _main(sheet)
    if not main or not any(words_of(title) for title in main.titles):
        return ""
    said: set[str] = set()
    for line in (heading(text, is_title=True) for text in prose):
        said |= {each.unit for each in (*line.units, *(mention for _, mention in line.sizes))}
        said |= line.said & {"outage", "innage", "empty", "scaled", "metric", "air", "vacuo"}
    headers = " / ".join(title.casefold() for title in main.titles)
    return f"{kind} {headers} ({', '.join(sorted(said))})"


def lasting(sheet: Sheet, answers: Mapping[str, str]) -> dict[str, str]:
    """A choice among several tanks or liquids is for one of them, so it is asked each time."""
    dropped, (main, _) = set(_OF_ONE_FILE), _main(sheet)
    if main:
        readings, volumes = (answers.get(key, "").split(",") for key in _POINTED)
        rises = {
            column_name(x): values[-1] > values[0]
            for x in main.figured()
            if role_of(main.headings[x]) in ("volume", "")
            and runs_one_way(values := main.values(x))
        }
        rivals = {way for letter, way in rises.items() if letter not in readings + volumes}
        if any(rises.get(letter) in rivals for letter in volumes):
            dropped |= {"table_volumes", "table_volume_unit"}
        if len(density_columns.candidates(main)["density"]) > 1:
            dropped |= {"density_column", "density_unit"}
    return {name: text for name, text in answers.items() if name not in dropped}
