"""Balances, weights and thermometers: what their certificates say, and how it is applied."""

import re
from collections.abc import Mapping
from decimal import Decimal
from itertools import pairwise

from msgspec import Struct

from gaugebook.values.dates import DateError, DayOrder, parse_date, possible_dates
from gaugebook.values.errors import Problems, input_error, missing_error, quoted
from gaugebook.values.fields import Field, fields_by_name, format_amount
from gaugebook.values.numbers import (
    DecimalMark,
    format_for_input,
    format_plain,
    full_precision,
    rounded,
)

KINDS = {"balance": "Balance", "weights": "Weights", "thermometer": "Thermometer"}
FIELDS = fields_by_name(
    Field("name", "Identity", "text", high=60, help="Its serial or asset number"),
    Field("kind", "Kind", "choice", choices=KINDS),
    Field("certificate", "Certificate", "text", high=60),
    Field("due", "Due date", "date", help="The last day that the certificate covers"),
    Field(
        "correction",
        "Correction",
        "text",
        high=400,
        help="What is added: one number, or pairs such as 20: 0.0001; 30: 0.0003",
    ),
    Field("uncertainty", "Uncertainty", "text", high=60, help="Expanded, with k = 2"),
)
# A larger figure is far more likely to be in another unit.
_LARGEST = {"g": Decimal("0.01"), "°C": Decimal(1)}
_CELSIUS = re.compile(r" *(°? *C|K)$", re.IGNORECASE)


class Instrument(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """Figures are in `unit`. `points` are readings, each with its correction.

    Without them, `correction` is added to each temperature, or to each net weight.
    """

    name: str
    kind: str
    certificate: str = ""
    due: str = ""
    correction: Decimal | None = None
    points: tuple[tuple[Decimal, Decimal], ...] = ()
    uncertainty: Decimal | None = None

    @property
    def unit(self) -> str:
        return "°C" if self.kind == "thermometer" else "g"

    @property
    def title(self) -> str:
        return f"{KINDS.get(self.kind, self.kind)} {quoted(self.name)}"

    @property
    def corrects(self) -> bool:
        return bool(self.correction or self.points)

    def covers(self, reading: Decimal) -> bool:
        return not self.points or self.points[0][0] <= reading <= self.points[-1][0]

    @full_precision
    def at(self, reading: Decimal) -> Decimal:
        """The correction of one reading. Beyond the points it is that of the nearest."""
        if not self.points:
            return self.correction or Decimal(0)
        for (low, below), (high, above) in pairwise(self.points):
            if low <= reading <= high:
                between = below + (above - below) * (reading - low) / (high - low)
                return rounded(between, 3 if self.unit == "°C" else 6)
        return self.points[0 if reading < self.points[0][0] else -1][1]

    def on_net(self, empty: Decimal, filled: Decimal) -> Decimal:
        return self.at(filled) - self.at(empty) if self.points else self.at(filled)

    def overdue(self, day: str) -> str:
        """A sentence, if its certificate had run out on that day."""
        late = self.due and day > self.due
        return f"{self.title} was due for calibration on {self.due}." if late else ""

    def correction_text(self, decimal_mark: DecimalMark) -> str:
        if self.correction is not None:
            return format_for_input(self.correction, decimal_mark)
        return "; ".join(
            f"{format_for_input(at, decimal_mark)}: {format_for_input(by, decimal_mark)}"
            for at, by in self.points
        )

    def described(self) -> str:
        parts = [
            quoted(self.name),
            self.certificate and f"certificate {quoted(self.certificate)}",
            self.due and f"due {self.due}",
            self.uncertainty and f"U = {format_plain(self.uncertainty)} {self.unit}",
        ]
        return ", ".join(str(part) for part in parts if part)


def _figure(field: Field, text: str, unit: str, decimal_mark: DecimalMark) -> Decimal:
    """No reading here has thousands, so a lone separator is the decimal mark."""
    decimal_mark = "," if "," in text else "." if "." in text else decimal_mark
    if unit == "g":
        return field._replace(kind="mass").read(text.strip(), decimal_mark, "g")
    return field._replace(kind="number").read(_CELSIUS.sub("", text.strip()), decimal_mark)


def _small(field: Field, text: str, unit: str, decimal_mark: DecimalMark) -> Decimal:
    limited = field._replace(low=-_LARGEST[unit], high=_LARGEST[unit])
    return limited.require(_figure(field, text, unit, decimal_mark), unit)


def _points(text: str, unit: str, decimal_mark: DecimalMark) -> tuple[tuple[Decimal, Decimal], ...]:
    field, points = FIELDS["correction"], {}
    for pair in filter(str.strip, text.split(";")):
        reading, colon, correction = pair.partition(":")
        if not colon:
            raise input_error(
                field.name, f"Correction {quoted(pair)} is not a pair like 20: 0.0001."
            )
        if (at := _figure(field, reading, unit, decimal_mark)) in points:
            raise input_error(
                field.name, f"Correction is given twice at {format_amount(at, unit)}."
            )
        points[at] = _small(field, correction, unit, decimal_mark)
    if len(points) < 2:
        raise input_error(field.name, "Correction needs 2 pairs or more, or else one bare number.")
    return tuple(sorted(points.items()))


def _due(text: str, order: DayOrder | None) -> str:
    try:
        return parse_date(text, order if len(possible_dates(text)) > 1 else None).isoformat()
    except DateError as error:
        raise input_error("due", f"Due date {quoted(text)} {error}.") from error


def read_instrument(
    texts: Mapping[str, str], decimal_mark: DecimalMark = ".", order: DayOrder | None = None
) -> Instrument:
    given = {name: texts.get(name, "").strip() for name in FIELDS}
    problems = Problems()
    due, correction, uncertainty = "", None, None
    points: tuple[tuple[Decimal, Decimal], ...] = ()
    with problems:
        if not (name := FIELDS["name"].clean_text(given["name"])):
            raise missing_error("name", "Identity is missing.")
    with problems:
        certificate = FIELDS["certificate"].clean_text(given["certificate"])
    with problems:
        due = given["due"] and _due(given["due"], order)
    with problems:
        if not given["kind"]:
            raise missing_error("kind", f"Kind is missing: it is one of {', '.join(KINDS)}.")
        kind = FIELDS["kind"].parse_choice(given["kind"])
        unit = Instrument(name="", kind=kind).unit
        with problems:
            if ":" in (text := FIELDS["correction"].clean_text(given["correction"])):
                points = _points(text, unit, decimal_mark)
            elif text:
                correction = _small(FIELDS["correction"], text, unit, decimal_mark)
        if text := given["uncertainty"].removeprefix("±"):
            uncertainty = _small(
                FIELDS["uncertainty"]._replace(positive=True), text, unit, decimal_mark
            )
    problems.check()
    return Instrument(
        name=name,
        kind=kind,
        certificate=certificate,
        due=due,
        correction=correction,
        points=points,
        uncertainty=uncertainty,
    )


def instrument_texts(item: Instrument, decimal_mark: DecimalMark) -> dict[str, str]:
    """The texts that `read_instrument` turns back into this instrument."""
    return {
        **{name: getattr(item, name) for name in ("name", "kind", "certificate", "due")},
        "correction": item.correction_text(decimal_mark),
        "uncertainty": format_for_input(item.uncertainty, decimal_mark) if item.uncertainty else "",
    }
