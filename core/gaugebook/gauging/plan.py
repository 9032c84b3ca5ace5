"""Before loading: the largest load, the gauge to stop at, and the fill for a wanted quantity."""

import math
from decimal import Decimal
from itertools import pairwise
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from gaugebook.gauging import gauge
from gaugebook.gauging.limits import Limit, limits_of
from gaugebook.gauging.result import decimal_strings
from gaugebook.gauging.steps import (
    gauging_readings,
    gauging_steps,
    mean_steps,
    table_name,
    temperature_readings,
    water_readings,
    water_steps,
)
from gaugebook.loads import strapping
from gaugebook.loads.capacity_table import CapacityTable
from gaugebook.loads.load import FIELDS, Load, vessel_of
from gaugebook.loads.water import dry_share, free_water
from gaugebook.products.base import Correction
from gaugebook.values.errors import Problems, input_error, missing_error
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import format_number, format_plain, full_precision, rounded
from gaugebook.values.statement import Notice, Statement, Step, number_step

# The finest reading that a gauger takes from a stick.
GAUGE_STEPS = {
    "in": Decimal("0.25"),
    "ft": Decimal("0.01"),
    "mm": Decimal(1),
    "cm": Decimal("0.1"),
    "m": Decimal("0.001"),
}


class LoadPlan(Struct, frozen=True, kw_only=True):
    """Volumes are observed ones: all that the car holds, at the loading temperature.

    `limited_by` is "outage", "weight" or "capacity". Gauges are rounded toward less product.
    """

    load: Load
    max_volume: Decimal | None
    limited_by: str | None
    stop_gauge: Decimal | None
    target_volume: Decimal | None
    target_gauge: Decimal | None
    statement: Statement

    def to_json(self) -> dict[str, Any]:
        keys = ("max_volume", "limited_by", "stop_gauge", "target_volume", "target_gauge")
        notices = [notice.text for notice in self.statement.notices]
        return decimal_strings({key: getattr(self, key) for key in keys} | {"notices": notices})


@full_precision
def plan(load: Load) -> LoadPlan:
    problems, heel = Problems(), None
    c = gauge.correction_for(load, problems)
    with problems:
        t = gauge.temperature_of(c)
        stated = free_water(load, "", t)
    if load.direction == "discharge":
        with problems:
            raise input_error("direction", "Transfer is a discharge, and a plan is for loading.")
    elif gauge.has_opening(load):
        with problems:
            heel = gauge.gauge(c, "opening_")
    problems.check()

    unit = c.system.volume
    # A heel's water stays, unless the loaded car's is given.
    water = stated.volume if stated else heel.water_volume if heel else Decimal(0)
    limits = limits_of(c, t, water, strict=True)
    working = c.preliminary_steps() + (gauging_steps(c, heel, "opening_", "Heel ") if heel else [])
    working += (
        water_steps(c, stated, "") + mean_steps(c, t) + c.factor_steps(t, "") + c.density_steps()
    )
    working += [limit.step(unit) for limit in limits]
    figures: list[Step] = []
    stop = target_gauge = None
    target = _target(c, t, heel, water, limits, working)
    if target is not None:
        figures.append(Step(f"Fill to, at {c.format_temperature(t)}", _down(target), unit))
        target_gauge = _add_gauge(c, t, target, "Fill to", figures, working)
    if limits:
        most = "Most in the tank" if vessel_of(load) == "tank" else "Largest load"
        figures.append(Step(f"{most} at {c.format_temperature(t)}", _down(limits[0].volume), unit))
        stop = _add_gauge(c, t, limits[0].volume, "Stop at", figures, working)
        c.notices.insert(0, Notice(f"The {most.lower()} is set by {limits[0].name}."))
        if heel:
            _add_room(c, t, heel, limits[0], figures)
    elif target is None:
        raise missing_error(
            "capacity", "Capacity is missing: a plan needs it, or a wanted quantity."
        )
    for name, limit in (("capacity", load.capacity), ("load limit", load.load_limit)):
        if limit is None and vessel_of(load) != "tank":
            c.notices.append(Notice(f"No {name} was given, so that limit was not checked."))
    statement = Statement(
        title="Loading plan",
        subject=f"{c.name}, {load.grade}" if load.grade else c.name,
        readings=(
            *(gauging_readings(c, heel, "opening_", "Heel ") if heel else ()),
            *temperature_readings(c, t),
            *c.density_readings(),
            *water_readings(load),
        ),
        figures=tuple(figures),
        working=tuple(working),
        method=tuple(c.describe_method()),
        notices=tuple(c.notices),
    )
    return LoadPlan(
        load=load,
        max_volume=limits[0].volume if limits else None,
        limited_by=limits[0].key if limits else None,
        stop_gauge=stop,
        target_volume=target,
        target_gauge=target_gauge,
        statement=statement,
    )


def _down(volume: Decimal) -> str:
    return format_plain(rounded(volume, 0 if volume >= 1000 else 2, "down"))


def _target(
    c: Correction,
    t: Decimal,
    heel: gauge.Gauging | None,
    water: Decimal,
    limits: tuple[Limit, ...],
    working: list[Step],
) -> Decimal | None:
    """The observed volume that holds the wanted quantity on top of the heel."""
    load = c.load
    if load.wanted_weight is not None:
        field, unit, wanted = FIELDS["wanted_weight"], c.system.weight, load.wanted_weight
        if load.wanted_volume is not None:
            raise field.error(wanted, unit, "and a wanted volume are both given: keep one")
        if c.in_air is None:
            raise missing_error("density", "Density is missing: a wanted weight needs it.")
        per_volume, factor = c.in_air, c.weight_factor(t)
        held = heel.weight_volume if heel else Decimal(0)
    elif load.wanted_volume is not None:
        field, unit, wanted = FIELDS["wanted_volume"], c.system.volume, load.wanted_volume
        per_volume, factor = Decimal(1), c.factor(t)
        held = heel.net if heel else Decimal(0)
    else:
        return None
    dry = dry_share(load)
    target = water + (field.require(wanted, unit) / per_volume + held) / (factor * dry)
    if limits and target > limits[0].volume:
        room = (limits[0].volume - water) * factor * dry - held
        most = rounded(max(Decimal(0), room) * per_volume, 0, "down")
        reason = f"is above the {format_amount(most, unit)} that {limits[0].name} allows"
        raise field.error(wanted, unit, reason)
    formula = format_number(wanted, 4) + (
        f" / {format_number(per_volume, 9)}" if per_volume != 1 else ""
    )
    if heel:
        formula = f"({formula} + {format_number(held, 4)})"
    formula += f" / {format_number(factor, 10)}" + (
        f" / {format_number(dry, 10)}" if load.sediment else ""
    )
    if water:
        formula += f" + {format_number(water, 4)} of free water"
    working.append(number_step("Volume to fill to", target, 4, c.system.volume, "", formula))
    return target


def _add_room(
    c: Correction, t: Decimal, heel: gauge.Gauging, limit: Limit, figures: list[Step]
) -> None:
    room = limit.volume - heel.gross / c.factor(t) - heel.water_volume
    if room > 0:
        figures.append(Step("Room above the heel", _down(room), c.system.volume))
    else:
        text = f"OVER THE LIMIT: the heel alone is more than {limit.name} allows. Load nothing."
        c.notices.insert(0, Notice(text, warning=True))


def _add_gauge(
    c: Correction, t: Decimal, observed: Decimal, verb: str, figures: list[Step], work: list[Step]
) -> Decimal | None:
    load, table = c.load, c.load.table
    if table is None or table.positions:
        return None
    factors = (strapping.adjustment_of(load) or 1) * (strapping.shell_factor(load, t) or 1)
    reading = _safe_reading(load, table, observed / factors)
    if reading is None:
        volume = format_amount(observed, c.system.volume, 0)
        c.notices.append(Notice(f"No gauge on the capacity table gives {volume}.", warning=True))
        return None
    there = replace(load, gauge=reading, volume=None)
    held = gauge.gauge(gauge.correction_for(there, Problems())).observed
    where = f"{table.gauge} from the manway lip" if load.from_manway else table.gauge
    figures.append(Step(f"{verb} {where}", format_plain(reading), table.length_unit))
    label = f"Volume at {format_amount(reading, table.length_unit)}"
    work.append(
        number_step(label, held, 4, c.system.volume, table_name(load), "Rounded to the safe side")
    )
    return reading


def _safe_reading(load: Load, table: CapacityTable, liquid: Decimal) -> Decimal | None:
    """The fullest stick reading, in whole steps, that holds no more than `liquid`."""
    rows = [(x, strapping.liquid_in(load, table, volume)) for x, volume in table.rows]
    if table.gauge == "outage":
        rows.reverse()
    if liquid < rows[0][1]:
        return None
    level = rows[-1][0]
    for (x0, v0), (x1, v1) in pairwise(rows):
        if v1 > liquid:
            level = x0 + (x1 - x0) * (liquid - v0) / (v1 - v0)
            break
    nozzle, size = strapping.nozzle_of(load, table), GAUGE_STEPS[table.length_unit]
    steps = (level + nozzle) / size
    reading = (math.ceil(steps) if table.gauge == "outage" else math.floor(steps)) * size
    return reading if table.rows[0][0] <= reading - nozzle <= table.rows[-1][0] else None
