"""One cell as a form's text."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple, cast

from msgspec import Struct

from gaugebook.batch.load_columns import COLUMNS, UNIT_COLUMNS, LoadColumn
from gaugebook.batch.options import header_key
from gaugebook.importing.load_headers import cell_texts_for, look_up_choice
from gaugebook.spreadsheets.cells import Cell, CellProblem, text_of
from gaugebook.standards import d1555
from gaugebook.values.dates import AmbiguousDateError, DateError, DayOrder, parse_date
from gaugebook.values.errors import InputError, Problem, input_error, quoted
from gaugebook.values.fields import Field
from gaugebook.values.numbers import DecimalMark, format_plain, rounded
from gaugebook.values.parsing import AmbiguousNumberError, normalize_characters
from gaugebook.values.units import SYSTEMS, DensityUnit
from gaugebook.values.vocabulary import fold, look_up_unit

_GRAVITIES: dict[str, DensityUnit] = {"specific_gravity": "SG", "api": "API"}
_AS_WRITTEN = re.compile(r"/|[0-9] *('|f[a-z]+\.?) *-? *[0-9]", re.IGNORECASE)
_FEET_DASH_INCHES = re.compile(r"([0-9]+) *- *([0-9]+(?:[.,][0-9]+| +[0-9]+/[0-9]+)?)")


class Reading(Struct):
    """A cell as a form's text, with a point and its unit, and other fields that it implies."""

    text: str
    unit: str = ""
    implied: Sequence[tuple[str, str]] = ()


class CellFormats(NamedTuple):
    """How the file writes numbers and dates, and what the user calls products."""

    mark: DecimalMark | None
    day_order: DayOrder | None
    day_zero: date
    products: Mapping[str, str]


def density_unit(column: LoadColumn, value: Decimal) -> DensityUnit:
    """As the header says, or else by size: the ranges of g/cm³ and kg/m³ do not overlap."""
    by_size = "kg/m³" if value > 100 else "g/cm³"
    return cast(DensityUnit, _GRAVITIES.get(column.field) or column.unit or by_size)


def read_cell(column: LoadColumn, cell: Cell, habits: CellFormats) -> Reading:
    field = COLUMNS[column.field]
    if isinstance(cell, CellProblem):
        raise input_error(field.name, f"{field.label} {cell.reason}.")
    text = text_of(cell)
    if isinstance(cell, str):
        if not text or (field.name != "remarks" and fold(text) in cell_texts_for("blank")):
            return Reading("")
        if cell[0] in ",;\t\n" and "\n" in cell and len(re.findall("[,;\t]", cell)) > 1:
            why = "has run into the next row: a ditto mark opened a quotation. Write the value out"
            raise input_error(field.name, f"{field.label} {why}.")
    if field.kind == "date":
        return Reading(_date(field, cell, habits))
    if field.is_numeric:
        return _number(field, column, cell, text, habits.mark)
    if field.name in (*UNIT_COLUMNS, "units", "density_unit"):
        return _unit(field, text)
    if field.name == "product":
        return Reading(habits.products.get(header_key(text), text))
    if field.name in ("truck", "tank"):
        return Reading(text, implied=[("vessel", field.name)])
    return Reading((look_up_choice(text, field.name) or text) if field.choices else text)


def _unit(field: Field, text: str) -> Reading:
    """The text is a system or a unit, and `unit` the unit's dimension."""
    if field.name in ("units", "volume_unit") and (system := look_up_choice(text, "units")):
        return Reading(system)
    wanted = [UNIT_COLUMNS.get(field.name, "density")]
    if field.name in ("units", "volume_unit"):
        wanted = ["volume", "weight"]
    found = look_up_unit(text) or look_up_unit(text.rstrip("sS"))
    if found and found.dimension in wanted:
        if found.refused:
            raise input_error(field.name, f"Unit {quoted(text)} is {found.unit}: {found.refused}.")
        return Reading(found.unit, found.dimension)
    try:
        return Reading(field.parse_choice(text))
    except InputError:
        known = f"such as {getattr(SYSTEMS['us'], wanted[0], 'g/cm³')}"
        known += ", or us or si" if field.name == "units" else ""
        text = f"{field.label} {quoted(text)} is no known unit of {wanted[0]}, {known}."
        raise input_error(field.name, text) from None


def _number(
    field: Field, column: LoadColumn, cell: Cell, text: str, decimal_mark: DecimalMark | None
) -> Reading:
    if isinstance(cell, date | bool):
        raise input_error(field.name, f"{field.label} {quoted(text)} is not a number.")
    if isinstance(cell, int | float) and field.kind != "density":
        return Reading(f"{text} {column.unit}".rstrip(), column.unit)  # It is in no doubt.
    if not isinstance(cell, str):
        decimal_mark = "."
    elif field.kind == "density" and field.name != "api":
        # 1.028 and 1,028 are one density, in g/cm³ or in kg/m³, so no decimal mark is needed.
        in_kilos = column.unit == "kg/m³" or "kg/m" in text.lower()
        decimal_mark = "," if ("," in text) != in_kilos else "."
    if field.kind in ("temperature", "density"):
        text = text.rstrip("°º ")
    is_in_feet = field.kind == "length" and column.unit in ("in", "ft")
    if is_in_feet and (match := _FEET_DASH_INCHES.fullmatch(text)):
        text = f"{match[1]}' {match[2]}\""
    try:
        value, unit = field.parse(text, decimal_mark)
    except InputError as error:
        if isinstance(error.__cause__, AmbiguousNumberError):
            advice = "The file does not settle it: choose the decimal mark."
            raise InputError([Problem(field.name, f"{error} {advice}", ask="mark")]) from error
        raise
    if field.kind == "density":
        return _density(column, value, unit)
    if field.kind == "length" and _AS_WRITTEN.search(normalize_characters(text)):
        return Reading(text if unit else f"{text} {column.unit}".rstrip(), unit or column.unit)
    unit = unit or column.unit
    return Reading(f"{format_plain(value)} {unit}".rstrip(), unit)


def _density(column: LoadColumn, value: Decimal, typed: str | None) -> Reading:
    stated = typed or _GRAVITIES.get(column.field) or column.unit
    unit: str = stated or density_unit(column, value)
    if column.says("air") and unit == "lb/gal":
        stated = unit = "lb/gal in air"
    elif column.says("air") and unit in ("g/cm³", "kg/m³"):
        scale = 1000 if unit == "kg/m³" else 1
        vacuo = (value / scale + d1555.AIR_OFFSET) / d1555.AIR_SLOPE
        value, stated = rounded(vacuo * scale, 9 if scale == 1 else 6), unit
    # A file's bare 1.028 is g/cm³, where a form would ask. Other sizes are the job's to tell.
    implied = [("density_unit", unit)] if stated or not 2 < value <= 100 else []
    if column.at and not (column.at == "60 °F" and column.field != "density"):
        implied.append(("density_temperature", column.at))
    return Reading(f"{format_plain(value)} {stated}".rstrip(), stated, implied)


def in_english(text: str) -> str:
    """A date with its month's name in English."""
    words = re.sub(r" de ", " ", fold(text))
    return re.sub(r"[a-z]{3,}", lambda word: look_up_choice(word[0], "month") or word[0], words)


def _date(field: Field, cell: Cell, habits: CellFormats) -> str:
    text = text_of(cell)
    if isinstance(cell, date):
        return text
    if re.fullmatch(r"[2-7][0-9]{4}([.,][0-9]+)?", text):
        return (habits.day_zero + timedelta(int(text[:5]))).isoformat()
    try:
        return parse_date(in_english(text), habits.day_order).isoformat()
    except DateError as error:
        unsure = isinstance(error, AmbiguousDateError)
        advice = " The file does not settle it: choose the day order." if unsure else ""
        message = f"{field.label} {quoted(text)} {error}.{advice}"
        raise InputError(
            [Problem(field.name, message, ask="day_order" if unsure else "")]
        ) from error
