"""Tables from the clipboard."""

from PySide6.QtWidgets import QApplication

from gaugebook.spreadsheets.cells import Sheet
from gaugebook.spreadsheets.read import parse_text
from gaugebook.values.errors import FileError

MARKS = {".": "Point: 9,280.5", ",": "Comma: 9.280,5"}


def pasted_sheets() -> list[Sheet]:
    if not (text := QApplication.clipboard().text()).strip():
        raise FileError("The clipboard holds no text. Copy the cells, with their header, first.")
    return [parse_text(text, "The clipboard")]
