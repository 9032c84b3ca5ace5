"""Weights as a balance in keyboard mode types them.

From a form's texts to a Worksheet, and back. The window and worksheet files both come here.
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

_REFUSED = (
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
# Marks for stable, net and gross. Any other is left in, and so refused.
_MARKS = "STABLE|ST|S|NETTO|NETO|NET|NT|N[12]?|GROSS|GS|G#?|BRUTTO|BRUTO|BRUT|B"
_LABELS = "SI|SU|WT|WEIGHT|GEWICHT|PESO|POIDS"
_HEAD = re.compile(rf"^(?:(?:{_MARKS}|{_LABELS})\.?(?:[ ,:=]+|(?=[-+])))+", re.IGNORECASE)
_TAIL = re.compile(rf"(?<=g)(?:[ ,]+\(?(?:{_MARKS}|\*)\)?)+$", re.IGNORECASE)
# A printed line may start or end with the date and the time.
_WHEN = r"(?:[0-9]+[-/.][0-9]{1,2}[-/.][0-9]+|[0-9]+(?::[0-9]{2}){1,2}(?: ?[AP]M)?)"
_STAMP = re.compile(rf"^(?:{_WHEN}[ ,]+)+|(?<=[A-Za-z])(?:[ ,]+{_WHEN})+$")
_LAST_DIGIT = re.compile(r"\[([0-9])\]|\(([0-9])\)|(?<=[.,][0-9]{3})/([0-9])(?![0-9])")
_COUNTER = re.compile(r"^[0-9]{1,4}: +")
_FRAMING = "\x02\x03\r\n "


def read_weight(field: Field, text: str, decimal_mark: DecimalMark = ".") -> Decimal:
    """A weight in grams.

    >>> read_weight(Field("empty", "Empty weight", "mass"), "ST,+021.3457 g")
    Decimal('21.3457')
    """
    line = _COUNTER.sub("", _STAMP.sub("", normalize_characters(text[:100]).strip(_FRAMING)))
    for pattern, reason in _REFUSED:
        if re.search(pattern, line.upper()):
            raise input_error(field.name, f"{field.label} {quoted(text)} {reason}.")
    line = _LAST_DIGIT.sub(r"\1\2\3", _TAIL.sub("", _HEAD.sub("", line)))
    # No pycnometer weighs a thousand grams, so in grams a lone separator is the decimal mark.
    if not line.lower().endswith("mg"):
        decimal_mark = "," if "," in line else "."
    value, unit = field.parse(line, decimal_mark)
    return convert(value, unit or "g", "g")


def read_weighings(
    texts: Mapping[str, str], group: str, problems: Problems, decimal_mark: DecimalMark
) -> tuple[Weighing, ...]:
    """The rows of one grid, up to the last one that has any text."""
    rows, used = [], 0
    for row in range(1, MOST_ROWS + 1):
        values: dict[str, Any] = {}
        for column, unit in COLUMN_UNITS.items():
            field = cell(group, row, column)
            if text := texts.get(field.name, "").strip():
                used = row
                with problems:
                    if field.kind == "mass":
                        values[column] = read_weight(field, text, decimal_mark)
                    else:
                        values[column] = field.read(text, decimal_mark, unit)
        reason = reason_cell(row)
        if group == "determination" and (text := texts.get(reason.name, "").strip()):
            with problems:
                if used != row:
                    raise input_error(
                        reason.name, f"Determination {row} has no readings to set aside."
                    )
                values["set_aside"] = reason.clean_text(text)
        rows.append(Weighing(**values))
    return tuple(rows[:used])


def read_worksheet(
    texts: Mapping[str, str],
    problems: Problems,
    decimal_mark: DecimalMark = ".",
    own: Iterable[Product] = (),
) -> Worksheet:
    """Read every field that has text. One that cannot be read goes to `problems`."""
    values: dict[str, Any] = {"rules": RULES}
    for name, field in (FIELDS | {"ties": LOAD_FIELDS["ties"]}).items():
        if text := texts.get(name, "").strip():
            with problems:
                if field.kind == "text":
                    values[name] = field.clean_text(text)
                elif field.kind == "choice":
                    values[name] = field.parse_choice(text)
                else:
                    values[name] = field.read(
                        text, decimal_mark, "°C" if field.kind == "temperature" else ""
                    )
    if "control" in values:
        values["control"] = Control(values["control"])
    liquid = values.get("liquid", "").casefold()
    return Worksheet(
        fitted=next((product for product in own if product.name.casefold() == liquid), None),
        calibration=read_weighings(texts, "calibration", problems, decimal_mark),
        determinations=read_weighings(texts, "determination", problems, decimal_mark),
        **values,
    )


def weighing_texts(
    group: str, weighings: Sequence[Weighing], decimal_mark: DecimalMark
) -> dict[str, str]:
    return {
        cell(group, row, column).name: format_for_input(value, decimal_mark)
        for row, weighing in enumerate(weighings, 1)
        for column in COLUMN_UNITS
        if (value := getattr(weighing, column)) is not None
    }


def worksheet_texts(sheet: Worksheet, decimal_mark: DecimalMark) -> dict[str, str]:
    """The texts that give this worksheet again. A saved calibration is left to the register."""
    other, weighings = sheet.other_laboratory, enumerate(sheet.determinations, 1)
    return {
        **{item.kind: item.name for item in sheet.equipment},
        **{reason_cell(row).name: each.set_aside for row, each in weighings if each.set_aside},
        "liquid": sheet.liquid,
        "pycnometer": sheet.pycnometer,
        "basis": sheet.basis,
        "ties": sheet.ties,
        "other_laboratory": "" if other is None else format_for_input(other, decimal_mark),
        "control": sheet.control.material if sheet.control else "",
        "specification": sheet.specification.name if sheet.specification else "",
        **weighing_texts(
            "calibration", () if sheet.calibrated else sheet.calibration, decimal_mark
        ),
        **weighing_texts("determination", sheet.determinations, decimal_mark),
    }
