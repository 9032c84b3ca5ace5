"""The largest safe load: the outage rule of 49 CFR 173.24b(a), and the car's load limit."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from msgspec import Struct

from gaugebook.loads.load import FIELDS, vessel_of
from gaugebook.loads.strapping import liquid_in
from gaugebook.loads.water import water_in_air
from gaugebook.products.base import Correction
from gaugebook.values.errors import InputError, missing_error
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import format_number, rounded
from gaugebook.values.statement import Notice, Step

RULE = "49 CFR 173.24b"
REFERENCE_F = {"non-insulated": 115, "thermal": 110, "insulated": 105}
_STRICTEST = "non-insulated"
FULLEST = Decimal("0.99")


class Limit(Struct, frozen=True):
    """The largest observed volume that one rule allows. `key` is the name that scripts see."""

    key: str
    name: str
    volume: Decimal
    clause: str
    formula: str

    def step(self, unit: str) -> Step:
        """Rounded down, so that the printed figure is itself safe."""
        value = str(rounded(self.volume, 2, "down"))
        label = "Capacity of the tank" if self.key == "capacity" else f"Largest load by {self.name}"
        return Step(label, value, unit, self.clause, self.formula)


def limits_of(
    correction: Correction, t: Decimal, water: Decimal, strict: bool
) -> tuple[Limit, ...]:
    """Each limit that applies at temperature t, tightest first. `water` is the free water.

    A limit that cannot be worked out is refused if `strict`, as a plan must be. On a ticket it
    becomes a warning, because a car that is already loaded must still be ticketed.
    """
    load, system, found = correction.load, correction.system, []
    wanted: list[tuple[Callable[[Correction, Decimal, Decimal], Limit], Decimal]] = []
    if load.capacity is not None:
        FIELDS["capacity"].require(load.capacity, system.volume)
        wanted.append((_filling_limit, load.capacity))
    elif vessel_of(load) == "tank":
        if load.table and load.table.holds == "liquid":
            wanted.append((_filling_limit, liquid_in(load, load.table, load.table.maximum)))
    elif load.car_type:
        raise missing_error("capacity", "Capacity is missing: the filling limit needs it.")
    if load.load_limit is not None:
        FIELDS["load_limit"].require(load.load_limit, system.weight)
        wanted.append((partial(_weight_limit, water=water), load.load_limit))
    for rule, figure in wanted:
        try:
            found.append(rule(correction, figure, t))
        except InputError as error:
            if strict:
                raise
            text = f"A limit was not checked. {error}"
            correction.notices.append(Notice(text, warning=True, field=error.problems[0].field))
    return tuple(sorted(found, key=lambda limit: limit.volume))


def _filling_limit(correction: Correction, capacity: Decimal, t: Decimal) -> Limit:
    car_type = correction.load.car_type
    if vessel_of(correction.load) == "tank":
        return Limit("capacity", "the tank's capacity", capacity, "", "")
    if car_type is None and not correction.is_loaded_hot:
        raise missing_error("car_type", "Car type is missing: the outage rule needs it.")
    volume, formula = FULLEST * capacity, f"0.99 × {format_number(capacity, 4)}"
    reference = REFERENCE_F[car_type or _STRICTEST]
    if (ratio := correction.expansion_ratio(Decimal(reference), t)) < 1:
        volume *= ratio
        formula += f" × {format_number(ratio, 10)}, which is VCF({reference} °F) / VCF"
        formula += f"({correction.format_temperature(t)})"
        if car_type is None:
            text = "No car type was given, so the outage rule is that of a non-insulated car."
            correction.notices.append(Notice(text))
    return Limit("outage", "the outage rule", rounded(volume, 12, "down"), RULE, formula)


def _weight_limit(correction: Correction, weight: Decimal, t: Decimal, water: Decimal) -> Limit:
    if correction.in_air is None:
        limit = format_amount(weight, correction.system.weight, 2)
        raise missing_error("density", f"Density is missing: the load limit of {limit} needs it.")
    factor = correction.weight_factor(t)
    formula = format_number(weight, 4)
    if water:
        per_volume = water_in_air(correction.load)
        weight -= water * per_volume
        formula = f"{format_number(water, 4)} + ({formula} − {format_number(water, 4)} × {format_number(per_volume, 9)})"
    volume = water + correction.round_volume(weight / correction.in_air, "down") / factor
    formula += f" / {format_number(correction.in_air, 9)} / {format_number(factor, 10)}"
    return Limit("weight", "the load limit", rounded(volume, 12, "down"), "", formula)


def overload_notices(
    correction: Correction, limits: tuple[Limit, ...], observed: Decimal, field: str
) -> list[Notice]:
    unit = correction.system.volume
    return [
        Notice(
            f"OVER THE LIMIT: the observed volume of {format_amount(observed, unit, 1)} is above the "
            f"{format_amount(rounded(limit.volume, 1, 'down'), unit)} that {limit.name} allows.",
            warning=True,
            field=field,
        )
        for limit in limits
        if observed > limit.volume
    ]
