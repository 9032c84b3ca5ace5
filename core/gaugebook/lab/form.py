"""From a form's texts to a Worksheet, and back. The window and worksheet files both come here."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from gaugebook.lab.balance import read_weight
from gaugebook.lab.control import Control
from gaugebook.lab.worksheet import COLUMN_UNITS, FIELDS, MOST_ROWS, Weighing, Worksheet, cell
from gaugebook.loads.load import FIELDS as LOAD_FIELDS
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import Problems
from gaugebook.values.numbers import Mark, typed


def read_weighings(
    texts: Mapping[str, str], group: str, problems: Problems, mark: Mark
) -> tuple[Weighing, ...]:
    """The rows of one grid, up to the last one that has any text."""
    rows, used = [], 0
    for row in range(1, MOST_ROWS + 1):
        values = {}
        for column, unit in COLUMN_UNITS.items():
            field = cell(group, row, column)
            if text := texts.get(field.name, "").strip():
                used = row
                with problems:
                    if field.kind == "mass":
                        values[column] = read_weight(field, text, mark)
                    else:
                        values[column] = field.read(text, mark, unit)
        rows.append(Weighing(**values))
    return tuple(rows[:used])


def read_worksheet(
    texts: Mapping[str, str], problems: Problems, mark: Mark = ".", own: Iterable[Product] = ()
) -> Worksheet:
    """Read every field that has text. One that cannot be read goes to `problems`."""
    values: dict[str, Any] = {}
    for name, field in (FIELDS | {"ties": LOAD_FIELDS["ties"]}).items():
        if text := texts.get(name, "").strip():
            with problems:
                if field.kind == "text":
                    values[name] = field.clean(text)
                elif field.kind == "choice":
                    values[name] = field.choose(text)
                else:
                    values[name] = field.read(text, mark, "°C" * (field.kind == "temperature"))
    if "control" in values:
        values["control"] = Control(values["control"])
    liquid = values.get("liquid", "").casefold()
    return Worksheet(
        fitted=next((product for product in own if product.name.casefold() == liquid), None),
        calibration=read_weighings(texts, "calibration", problems, mark),
        determinations=read_weighings(texts, "determination", problems, mark),
        **values,
    )


def weighing_texts(group: str, weighings: Sequence[Weighing], mark: Mark) -> dict[str, str]:
    return {
        cell(group, row, column).name: typed(value, mark)
        for row, weighing in enumerate(weighings, 1)
        for column in COLUMN_UNITS
        if (value := getattr(weighing, column)) is not None
    }


def worksheet_texts(sheet: Worksheet, mark: Mark) -> dict[str, str]:
    """The texts that `read_worksheet` turns back into this worksheet."""
    other = sheet.other_laboratory
    return {
        "liquid": sheet.liquid,
        "pycnometer": sheet.pycnometer,
        "basis": sheet.basis,
        "ties": sheet.ties,
        "other_laboratory": "" if other is None else typed(other, mark),
        "control": sheet.control.material if sheet.control else "",
        "specification": sheet.specification.name if sheet.specification else "",
        **weighing_texts("calibration", sheet.calibration, mark),
        **weighing_texts("determination", sheet.determinations, mark),
    }
