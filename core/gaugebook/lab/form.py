"""Converts form values to a `Worksheet`, and back.

The window and worksheet files both use this module. A weight may be typed by hand, or be a whole
line of output from a balance in keyboard mode.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from gaugebook.lab.control import Control
from gaugebook.lab.worksheet import (
    COLUMN_UNITS,
    FIELDS,
    MOST_ROWS,
    RULES,
    Weighing,
    Worksheet,
    cell,
    reason_cell,
)
from gaugebook.loads.load import FIELDS as LOAD_FIELDS
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import Problems, input_error, quoted
from gaugebook.values.fields import Field
from gaugebook.values.numbers import DecimalMark, format_for_input
from gaugebook.values.parsing import normalize_characters
from gaugebook.values.units import convert

# Balance output that is not a usable weight: a pattern for the upper-cased line, and the reason.
_REFUSED_LINES = (
    (
        r"\?|^(S +D|SD|US|D)\b|G +(U|US|D)$|UNSTABLE",
        "is marked unstable: let the balance settle and send it again",
    ),
    (
        r"^(S *[-+I]|[-+]|H|L|HIGH|LOW|ES|EL)$|^OL\b|\b(OVER|UNDER|HIGH$|LOW$|ERR)|9{6}E|G +E$",
        "is an overload or a balance error, not a weight",
    ),
    (r"^(QT|QNT)\b|(?<![A-Z])(PCS?|PIECES)\b", "is a count: set the balance to weigh in grams"),
    (
        r"^(ST,)?(P?T[12]?|TR|TAR[AE])\b|G +(P?T|TAR[AE])$",
        "is marked as the tare, so it is not a number to enter",
    ),
)
# The codes for stable, net and gross, which are removed. Any other stays in and fails to parse.
_STATUS_CODES = "STABLE|ST|S|NETTO|NETO|NET|NT|N[12]?|GROSS|GS|G#?|BRUTTO|BRUTO|BRUT|B"
_LABELS = "SI|SU|WT|WEIGHT|GEWICHT|PESO|POIDS"
_PREFIX = re.compile(rf"^(?:(?:{_STATUS_CODES}|{_LABELS})\.?(?:[ ,:=]+|(?=[-+])))+", re.IGNORECASE)
_SUFFIX = re.compile(rf"(?<=g)(?:[ ,]+\(?(?:{_STATUS_CODES}|\*)\)?)+$", re.IGNORECASE)
# A printed line may start or end with the date and the time.
_DATE_OR_TIME = r"(?:[0-9]+[-/.][0-9]{1,2}[-/.][0-9]+|[0-9]+(?::[0-9]{2}){1,2}(?: ?[AP]M)?)"
_TIMESTAMP = re.compile(rf"^(?:{_DATE_OR_TIME}[ ,]+)+|(?<=[A-Za-z])(?:[ ,]+{_DATE_OR_TIME})+$")
# Some balances set off the last digit: 21.345[7], 21.345(7) or 21.345/7.
_MARKED_LAST_DIGIT = re.compile(r"\[([0-9])\]|\(([0-9])\)|(?<=[.,][0-9]{3})/([0-9])(?![0-9])")
_LINE_NUMBER = re.compile(r"^[0-9]{1,4}: +")
_FRAMING = "\x02\x03\r\n "


def read_weight(field: Field, text: str, decimal_mark: DecimalMark = ".") -> Decimal:
    """Parse a typed weight or a line of balance output, and return the weight in grams.

    A line that the balance marks as unstable, an overload, a count or the tare raises `InputError`.

    >>> read_weight(Field("empty", "Empty weight", "mass"), "ST,+021.3457 g")
    Decimal('21.3457')
    """
    line = normalize_characters(text[:100]).strip(_FRAMING)
    line = _TIMESTAMP.sub("", line)
    line = _LINE_NUMBER.sub("", line)
    for pattern, reason in _REFUSED_LINES:
        if re.search(pattern, line.upper()):
            raise input_error(field.name, f"{field.label} {quoted(text)} {reason}.")
    line = _PREFIX.sub("", line)
    line = _SUFFIX.sub("", line)
    line = _MARKED_LAST_DIGIT.sub(r"\1\2\3", line)
    # No pycnometer weighs a thousand grams, so in grams a lone separator is the decimal mark.
    if not line.lower().endswith("mg"):
        decimal_mark = "," if "," in line else "."
    value, unit = field.parse(line, decimal_mark)
    return convert(value, unit or "g", "g")


def read_weighings(
    form_values: Mapping[str, str], grid: str, problems: Problems, decimal_mark: DecimalMark
) -> tuple[Weighing, ...]:
    """Parse the rows of one grid, up to the last that has a reading. Errors go to `problems`."""
    rows = []
    last_used_row = 0
    for row in range(1, MOST_ROWS + 1):
        values: dict[str, Any] = {}
        for column, unit in COLUMN_UNITS.items():
            field = cell(grid, row, column)
            if text := form_values.get(field.name, "").strip():
                last_used_row = row
                with problems:
                    if field.kind == "mass":
                        values[column] = read_weight(field, text, decimal_mark)
                    else:
                        values[column] = field.read(text, decimal_mark, unit)
        reason_field = reason_cell(row)
        reason = form_values.get(reason_field.name, "").strip()
        if reason and grid == "determination":
            with problems:
                if last_used_row != row:
                    raise input_error(
                        reason_field.name, f"Determination {row} has no readings to set aside."
                    )
                values["set_aside"] = reason_field.clean_text(reason)
        rows.append(Weighing(**values))
    return tuple(rows[:last_used_row])


def read_worksheet(
    form_values: Mapping[str, str],
    problems: Problems,
    decimal_mark: DecimalMark = ".",
    custom_products: Iterable[Product] = (),
) -> Worksheet:
    """Parse every field that has text into a worksheet. Errors go to `problems`.

    If the liquid is named after one of `custom_products`, the worksheet takes that product's fit.
    """
    values: dict[str, Any] = {"rules": RULES}
    for name, field in (FIELDS | {"ties": LOAD_FIELDS["ties"]}).items():
        if text := form_values.get(name, "").strip():
            with problems:
                if field.kind == "text":
                    values[name] = field.clean_text(text)
                elif field.kind == "choice":
                    values[name] = field.parse_choice(text)
                else:
                    unit = "°C" if field.kind == "temperature" else ""
                    values[name] = field.read(text, decimal_mark, unit)
    if "control" in values:
        values["control"] = Control(values["control"])
    liquid = values.get("liquid", "").casefold()
    matches = (product for product in custom_products if product.name.casefold() == liquid)
    return Worksheet(
        fitted=next(matches, None),
        calibration=read_weighings(form_values, "calibration", problems, decimal_mark),
        determinations=read_weighings(form_values, "determination", problems, decimal_mark),
        **values,
    )


def weighing_texts(
    grid: str, weighings: Sequence[Weighing], decimal_mark: DecimalMark
) -> dict[str, str]:
    """Return the form values of the readings in one grid."""
    return {
        cell(grid, row, column).name: format_for_input(value, decimal_mark)
        for row, weighing in enumerate(weighings, 1)
        for column in COLUMN_UNITS
        if (value := getattr(weighing, column)) is not None
    }


def worksheet_texts(sheet: Worksheet, decimal_mark: DecimalMark) -> dict[str, str]:
    """Return the form values that give this worksheet again.

    The weighings of a saved calibration are left out, because they come from the register.
    """
    other = sheet.other_laboratory
    typed_calibration = () if sheet.calibrated else sheet.calibration
    exclusion_reasons = {
        reason_cell(row).name: weighing.set_aside
        for row, weighing in enumerate(sheet.determinations, 1)
        if weighing.set_aside
    }
    return {
        **{instrument.kind: instrument.name for instrument in sheet.equipment},
        **exclusion_reasons,
        "liquid": sheet.liquid,
        "pycnometer": sheet.pycnometer,
        "basis": sheet.basis,
        "ties": sheet.ties,
        "other_laboratory": "" if other is None else format_for_input(other, decimal_mark),
        "control": sheet.control.material if sheet.control else "",
        "specification": sheet.specification.name if sheet.specification else "",
        **weighing_texts("calibration", typed_calibration, decimal_mark),
        **weighing_texts("determination", sheet.determinations, decimal_mark),
    }
