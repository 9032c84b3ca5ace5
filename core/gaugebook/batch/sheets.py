"""Which of a workbook's sheets holds the loads."""

from collections.abc import Mapping, Sequence

from gaugebook.batch.header import find_header
from gaugebook.files.cells import Sheet, text_of
from gaugebook.files.headers import QUANTITIES, VESSELS
from gaugebook.values.errors import FileError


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
