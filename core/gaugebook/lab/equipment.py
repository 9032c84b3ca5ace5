"""Balances, weights and thermometers: what their certificates say, and how it is applied."""

import re
from collections.abc import Mapping
from decimal import Decimal
from itertools import pairwise

from msgspec import Struct

from gaugebook.values.dates import DateError, DayOrder, date_readings, parse_date
from gaugebook.values.errors import Problems, missing, quoted, refuse
from gaugebook.values.fields import Field, amount, by_name
from gaugebook.values.numbers import Mark, exact, plain, rounded, typed

KINDS = {"balance": "Balance", "weights": "Weights", "thermometer": "Thermometer"}
FIELDS = by_name(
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

    @exact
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

    def correction_text(self, mark: Mark) -> str:
        if self.correction is not None:
            return typed(self.correction, mark)
        return "; ".join(f"{typed(at, mark)}: {typed(by, mark)}" for at, by in self.points)

    def described(self) -> str:
        parts = [
            quoted(self.name),
            self.certificate and f"certificate {quoted(self.certificate)}",
            self.due and f"due {self.due}",
            self.uncertainty and f"U = {plain(self.uncertainty)} {self.unit}",
        ]
        return ", ".join(str(part) for part in parts if part)


def _figure(field: Field, text: str, unit: str, mark: Mark) -> Decimal:
    """No reading here has thousands, so a lone separator is the decimal mark."""
    mark = "," if "," in text else "." if "." in text else mark
    if unit == "g":
        return field._replace(kind="mass").read(text.strip(), mark, "g")
    return field._replace(kind="number").read(_CELSIUS.sub("", text.strip()), mark)


def _small(field: Field, text: str, unit: str, mark: Mark) -> Decimal:
    limited = field._replace(low=-_LARGEST[unit], high=_LARGEST[unit])
    return limited.need(_figure(field, text, unit, mark), unit)


def _points(text: str, unit: str, mark: Mark) -> tuple[tuple[Decimal, Decimal], ...]:
    field, points = FIELDS["correction"], {}
    for pair in filter(str.strip, text.split(";")):
        reading, colon, correction = pair.partition(":")
        if not colon:
            raise refuse(field.name, f"Correction {quoted(pair)} is not a pair like 20: 0.0001.")
        if (at := _figure(field, reading, unit, mark)) in points:
            raise refuse(field.name, f"Correction is given twice at {amount(at, unit)}.")
        points[at] = _small(field, correction, unit, mark)
    if len(points) < 2:
        raise refuse(field.name, "Correction needs 2 pairs or more, or else one bare number.")
    return tuple(sorted(points.items()))


def _due(text: str, order: DayOrder | None) -> str:
    try:
        return parse_date(text, order if len(date_readings(text)) > 1 else None).isoformat()
    except DateError as error:
        raise refuse("due", f"Due date {quoted(text)} {error}.") from error


def read_instrument(
    texts: Mapping[str, str], mark: Mark = ".", order: DayOrder | None = None
) -> Instrument:
    given = {name: texts.get(name, "").strip() for name in FIELDS}
    problems = Problems()
    due, correction, uncertainty = "", None, None
    points: tuple[tuple[Decimal, Decimal], ...] = ()
    with problems:
        if not (name := FIELDS["name"].clean(given["name"])):
            raise missing("name", "Identity is missing.")
    with problems:
        certificate = FIELDS["certificate"].clean(given["certificate"])
    with problems:
        due = given["due"] and _due(given["due"], order)
    with problems:
        if not given["kind"]:
            raise missing("kind", f"Kind is missing: it is one of {', '.join(KINDS)}.")
        kind = FIELDS["kind"].choose(given["kind"])
        unit = Instrument(name="", kind=kind).unit
        with problems:
            if ":" in (text := FIELDS["correction"].clean(given["correction"])):
                points = _points(text, unit, mark)
            elif text:
                correction = _small(FIELDS["correction"], text, unit, mark)
        if text := given["uncertainty"].removeprefix("±"):
            uncertainty = _small(FIELDS["uncertainty"]._replace(positive=True), text, unit, mark)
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


def instrument_texts(item: Instrument, mark: Mark) -> dict[str, str]:
    """The texts that `read_instrument` turns back into this instrument."""
    return {
        **{name: getattr(item, name) for name in ("name", "kind", "certificate", "due")},
        "correction": item.correction_text(mark),
        "uncertainty": typed(item.uncertainty, mark) if item.uncertainty else "",
    }
