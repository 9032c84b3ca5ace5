"""A car's capacity table, and the register entry that holds it."""

from bisect import bisect_left
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import format_number, full_precision
from gaugebook.values.units import SYSTEMS, Units, system_of

Gauge = Literal["outage", "innage"]
Holds = Literal["liquid", "empty"]
CarType = Literal["non-insulated", "thermal", "insulated", "storage"]
Shell = Literal["carbon-steel", "304", "316"]
Row = tuple[Decimal, Decimal]


class Lookup(NamedTuple):
    """A volume read from a table, and the one or two rows that gave it."""

    volume: Decimal
    rows: tuple[Row, ...]


class CapacityTable(Struct, frozen=True, omit_defaults=True):
    """Rows of reading and volume, in rising order of reading, in the table's own units.

    A ticket keeps an excerpt, in which `positions` gives each row's place in the whole table.
    `doubts` are spans of readings that the import flagged as a gap or a likely typo.
    """

    gauge: Gauge
    holds: Holds
    length_unit: Literal["in", "ft", "mm", "cm", "m"]
    volume_unit: Literal["gal", "L", "bbl", "m³", "hL", "ft³"]
    rows: tuple[Row, ...]
    positions: tuple[int, ...] = ()
    doubts: tuple[tuple[Decimal, Decimal], ...] = ()

    @property
    def maximum(self) -> Decimal:
        return max(self.rows[0][1], self.rows[-1][1])

    @full_precision
    def look_up(self, reading: Decimal, field: Field) -> Lookup:
        """Interpolate linearly. A reading off the table is refused, never extrapolated."""
        rows, unit = self.rows, self.length_unit
        if not rows[0][0] <= reading <= rows[-1][0]:
            span = f"{format_number(rows[0][0])} to {format_amount(rows[-1][0], unit)}"
            raise field.error(reading, unit, f"is off the capacity table, which runs from {span}")
        at = bisect_left(rows, reading, key=lambda row: row[0])
        if rows[at][0] == reading:
            return Lookup(rows[at][1], (rows[at],))
        if self.positions and self.positions[at] - self.positions[at - 1] > 1:
            raise field.error(
                reading, unit, "is not in the rows that the ticket kept: register the car's table"
            )
        (x0, v0), (x1, v1) = pair = rows[at - 1], rows[at]
        return Lookup(v0 + (v1 - v0) * (reading - x0) / (x1 - x0), pair)

    def excerpt(self, used: Iterable[Row]) -> "CapacityTable":
        """The used rows and the two ends: all that a recalculation needs."""
        keep = {*used, self.rows[0], self.rows[-1]}
        places = self.positions or range(len(self.rows))
        kept = [(p, row) for p, row in zip(places, self.rows, strict=True) if row in keep]
        return replace(self, rows=tuple(r for _, r in kept), positions=tuple(p for p, _ in kept))


class Car(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """A car or tank in the register. Its figures are in `units`."""

    mark: str
    units: Units = "us"
    capacity: Decimal | None = None
    load_limit: Decimal | None = None
    car_type: CarType | None = None
    shell: Shell | None = None
    nozzle_height: Decimal | None = None
    table: CapacityTable | None = None


def nozzle_unit(units: str, table: CapacityTable | None) -> str:
    """The unit of a bare nozzle height in a car's entry: the table's, within the car's system."""
    if table and system_of(table.length_unit) == units:
        return table.length_unit
    return SYSTEMS[units].length
