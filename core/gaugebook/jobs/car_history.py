"""A load against the register of cars and the tickets before it."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from gaugebook.documents.listing import Listing
from gaugebook.gauging.result import VolumeResult
from gaugebook.jobs.context import JobContext
from gaugebook.ledger.schema import search_key
from gaugebook.loads.load import Load, vessel_of
from gaugebook.products.names import grade_key
from gaugebook.products.typos import (
    describe_in_other_unit,
    fuller_gauging_prefix,
    other_temperature_unit,
)
from gaugebook.records.details import Details
from gaugebook.records.record import Record, Summary
from gaugebook.values.errors import InputWarning, quoted
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import format_plain
from gaugebook.values.units import convert

_FAR_F = 30
# Liquids of one name whose densities differ by more, such as a cutback and a cement, are unlike.
_LIKE_DENSITY = Decimal("0.03")


class History:
    """`old` is the ticket being corrected, and `repeats` one with the very same readings."""

    def __init__(self, context: JobContext, old: Record | None, repeats: str) -> None:
        self.context, self.old, self.repeats = context, old, repeats

    def keeps_date(self, day: str) -> bool:
        return self.old is not None and day == (self.old.details.date or self.old.issued_at[:10])

    def _others(self, lines: list[Listing]) -> list[Listing]:
        return [line for line in lines if line.number != self.old.number] if self.old else lines

    def doubts(
        self, load: Load, details: Details, day: str, result: VolumeResult | None
    ) -> Iterator[InputWarning]:
        if self.repeats:
            yield InputWarning("car", f"These readings were already issued as {self.repeats}.")
        if details.car:
            yield from self._mark(details.car)
        if details.car and not self.repeats:
            earlier = self._others(self.context.recent.of_car(details.car))
            yield from same_car(load, details, day, earlier)
        corrected = result is not None and result.quantities.correction.has_volume_correction
        if (
            result
            and corrected
            and (lines := self._others(self.context.recent.near_day(load.product, day)))
        ):
            alike = [s for x in lines if (s := x.summary) and _same_grade(s.grade, load.grade)]
            yield from _temperature(result, alike)
            yield from _blank_density(result, alike)
            if load.fitted and load.fitted.contract:
                yield from _other_density(result, alike)

    def kept_base(self, result: VolumeResult, customer: str, whose: str) -> Iterator[InputWarning]:
        """Asked once for each customer, since a station may well use one base for all."""
        c = result.quantities.correction
        if c.base == c.system.base or search_key(customer) == search_key(whose):
            return
        base = c.format_temperature(c.base)
        if base not in self.context.recent.base_temperatures(customer):
            yield InputWarning(
                "base", f"The base of {base} was kept from a ticket for {quoted(whose)}."
            )

    def _mark(self, mark: str) -> Iterator[InputWarning]:
        """A mark that has a standing ticket is known to be a car of its own."""
        marks = self.context.registered_marks
        if mark in marks or not (near := marks.near(mark)):
            return
        if not self._others(self.context.recent.of_car(mark)):
            meant = " or ".join(map(quoted, near[:3]))
            yield InputWarning("car", f"{quoted(mark)} is not registered. Was {meant} meant?")


def _same_grade(one: str, other: str) -> bool:
    """A load of no stated grade may be of any."""
    return one == other or not one or not other or grade_key(one) == grade_key(other)


def same_car(
    load: Load, details: Details, day: str, others: Iterable[Listing]
) -> Iterator[InputWarning]:
    """`others` are this car's tickets, or its rows in a file.

    A shore tank serves many loads for one order, and a truck comes back several times a day.
    """
    if vessel_of(load) == "tank" or (vessel_of(load) == "truck" and details.string):
        return
    for line in others:
        was_discharge = line.summary is not None and line.summary.direction == "discharge"
        if was_discharge != bool(fuller_gauging_prefix(load)):
            continue  # A car may be emptied and filled on one day.
        where = f"ticket {line.number}" if line.number else f"row {line.row}"
        if details.reference and search_key(details.reference) == search_key(
            line.details.reference
        ):
            order = quoted(details.reference)
            yield InputWarning(
                "reference",
                f"This {vessel_of(load)} already has {where} for order or bill of lading {order}.",
            )
            return
        if line.day == day and vessel_of(load) == "car":
            yield InputWarning("car", f"This car already has {where} for {day}.")
            return


def _temperature(result: VolumeResult, others: list[Summary]) -> Iterator[InputWarning]:
    q = result.quantities
    if q.direction == "discharge":
        return  # The list has the closing temperature, which is that of a heel.
    unit, density = q.correction.system.temperature, q.correction.density
    usual = [
        convert(Decimal(s.temperature), s.base[-2:], unit)
        for s in others
        if s.temperature and s.direction != "discharge"
        if not (density and s.density) or abs(Decimal(s.density) - density) < _LIKE_DENSITY
    ]
    far = _FAR_F if unit == "°F" else _FAR_F / Decimal("1.8")

    def is_far(t: Decimal) -> bool:
        return all(abs(t - other) >= far for other in usual)

    if usual and is_far(q.temperature):
        span = " to ".join(dict.fromkeys(format_plain(t, 1) for t in (min(usual), max(usual))))
        text = f"{format_amount(q.temperature, unit)} is far from this product's other recent loads"
        text += f", at {span} {unit}."
        if not is_far(convert(q.temperature, other_temperature_unit(unit), unit)):
            text += f" {describe_in_other_unit(q.temperature, unit)}."
        yield InputWarning("temperature", text)


def _other_density(result: VolumeResult, others: list[Summary]) -> Iterator[InputWarning]:
    """A contract's product has no usual density but that of its own loads."""
    density = result.quantities.correction.density
    usual = [Decimal(s.density) for s in others if s.density]
    if density and usual and all(abs(density - other) >= _LIKE_DENSITY for other in usual):
        text = f"This is {format_amount(density, 'g/cm³', 4)}, and this product's last load had "
        yield InputWarning("density", f"{text}{format_amount(usual[0], 'g/cm³', 4)}.")


def _blank_density(result: VolumeResult, others: list[Summary]) -> Iterator[InputWarning]:
    """The list holds the density that was used. One that is not the table's was measured."""
    c = result.quantities.correction
    if result.load.density is not None:
        return
    table = format_plain(c.density, 9) if c.density else ""
    base = c.format_temperature(c.base)
    last = [s for s in others if s.base == base or s.unit == c.system.volume == "gal"][:3]
    if last and all(s.density and s.density != table for s in last):
        measured = format_amount(Decimal(last[0].density), "g/cm³", 4)
        yield blank_density(result, f"The last load had a measured one, {measured}.")


def blank_density(result: VolumeResult, why_doubted: str) -> InputWarning:
    has_one = result.quantities.correction.density
    instead = "the table's is used" if has_one else "there is no weight"
    return InputWarning("density", f"The density is blank, so {instead}. {why_doubted}")
