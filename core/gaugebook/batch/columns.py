"""Finding the loads in a workbook: which sheet, which header row, and what each column is."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from gaugebook.files.cells import Sheet, text_of
from gaugebook.files.headers import COLUMNS, Column, read_header
from gaugebook.values.errors import FileError, quoted
from gaugebook.values.units import unit_named

IGNORE = "ignore"
_SEARCHED_ROWS = 50
_READINGS = {"volume", "gauge", "outage", "innage", "gross"}
_DENSITIES = {"density", "specific_gravity", "api"}


class Header(NamedTuple):
    """`end` is the index of the first row below it. `faults` stop the whole sheet."""

    end: int
    titles: list[str]
    columns: list[Column | None]
    faults: list[str]


def header_key(title: str) -> str:
    """How a header is written in the remembered choices."""
    return " ".join(title.casefold().split())


def column_choices() -> list[str]:
    """What a user may say that a column is: each field, and the readings with their units."""
    units = {"volume": ("gal", "L", "bbl", "m³"), "temperature": ("°F", "°C")}
    units["density"] = ("g/cm³", "kg/m³", "lb/gal")
    columns = [Column(name, unit) for name in COLUMNS for unit in ("", *units.get(name, ()))]
    columns += [Column("density", at=at) for at in ("60 °F", "15 °C", "20 °C")]
    return sorted(column.label for column in columns)


def _column(title: str, chosen: Mapping[str, str]) -> Column | None:
    choice = chosen.get(header_key(title), title)
    return None if choice == IGNORE else read_header(choice)


def _is_unit(text: str) -> bool:
    dimensions = ("volume", "temperature", "density", "weight", "length", "percent")
    return any(unit_named(text.strip("()[]"), dimension) for dimension in dimensions)


def find_header(sheet: Sheet, chosen: Mapping[str, str]) -> Header:
    """The header is the row with the most known titles, or else the most titles."""
    rows = [[text_of(cell) for cell in row] for row in sheet.rows[:_SEARCHED_ROWS]] or [[]]

    def score(y: int) -> tuple[int, int]:
        known = {column.field for title in rows[y] if title and (column := _column(title, chosen))}
        return len(known) * (len(known) > 1), sum(map(bool, rows[y]))

    y = max(range(len(rows)), key=score)
    titles, below = rows[y], rows[y + 1] if y + 1 < len(rows) else []
    if any(below) and all(_is_unit(text) for text in below if text.strip("-–[]()")):
        below = [text if _is_unit(text) else "" for text in below] + [""] * len(titles)
        titles, y = [f"{a} {b}".strip() for a, b in zip(titles, below, strict=False)], y + 1
    columns = [_column(title, chosen) if title else None for title in titles]
    faults = _settle_twins(titles, columns, chosen)
    fields = {column.field for column in columns if column}
    for name, lacking in (
        ("product", "product" not in fields),
        ("volume", not fields & _READINGS),
        ("temperature", "temperature" not in fields),
    ):
        if lacking:
            faults.append(f"No column is read as the {name}.")
    for title, column in zip(titles, columns, strict=True):
        doubtful = (
            re.search(r"dens|dicht|gravity", title.lower()) and header_key(title) not in chosen
        )
        if column is None and doubtful and not fields & _DENSITIES:
            faults.append(
                f"Column {quoted(title)} looks like a density, but its kind is not clear."
            )
    return Header(y + 1, titles, columns, faults)


def _settle_twins(
    titles: list[str], columns: list[Column | None], chosen: Mapping[str, str]
) -> list[str]:
    """Two columns for one field: the one that was chosen or named outright wins, else ask."""
    faults = []
    for name in dict.fromkeys(column.field for column in columns if column):
        twins = [x for x, column in enumerate(columns) if column and column.field == name]
        keep = [x for x in twins if header_key(titles[x]) in chosen]
        keep = keep or [x for x in twins if header_key(titles[x]) == name] or twins
        if len(keep) > 1 and (COLUMNS[name].numeric or name == "product"):
            both = " and ".join(quoted(titles[x]) for x in keep)
            faults.append(f"Columns {both} are both read as the {COLUMNS[name].label.lower()}.")
            continue
        for x in twins:
            columns[x] = columns[x] if x == keep[0] else None
    return faults


def sheets_with_loads(sheets: list[Sheet], chosen: Mapping[str, str]) -> list[Sheet]:
    """The sheets that have a usable header, or else the one that comes nearest."""
    filled = [(sheet, find_header(sheet, chosen)) for sheet in sheets]
    filled = [(sheet, header) for sheet, header in filled if any(header.titles)]
    if not filled:
        raise FileError("The file is empty: it needs a header row and at least 1 load.")
    usable = [sheet for sheet, header in filled if not header.faults]
    return usable or [min(filled, key=lambda pair: len(pair[1].faults))[0]]
