"""The second look at a load: readings that are possible, but more often a slip than a fact.

A load is looked at as it is typed, so any of its readings may still be blank.

Water that is possible, but more often a slip.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

from msgspec.structs import replace

from gaugebook.gauging.gauge import correction_for, has_opening, spread_notice
from gaugebook.gauging.quantities import Quantities
from gaugebook.gauging.result import VolumeResult
from gaugebook.jobs.car_history import History
from gaugebook.loads.load import FIELDS, RAIL_MARK, Load, movement_of, vessel_of
from gaugebook.loads.water import FREE_WATER
from gaugebook.products.typos import api_gravity_warnings, sample_temperature_warnings
from gaugebook.records.details import Details
from gaugebook.values.dates import now
from gaugebook.values.errors import InputError, InputWarning, Problems
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import full_precision
from gaugebook.values.units import SYSTEMS, convert

# 49 CFR 179.13 sets the first two.
_LARGEST_CAR_GAL, _HEAVIEST_CAR_LB, _SMALLEST_LOAD_GAL = 34_500, 286_000, 100
_LARGEST_TRUCK_GAL, _HEAVIEST_TRUCK_LB = 20_000, 170_000  # A tractor with two trailers.
_SMALLEST_LOAD_LB = 800
_LIGHTEST_LB = {"rail car": 20_000, "truck": 5_000}
_MOST = {
    units: (
        convert(Decimal(_LARGEST_CAR_GAL), "gal", system.volume),
        convert(Decimal(_HEAVIEST_CAR_LB), "lb", system.weight),
    )
    for units, system in SYSTEMS.items()
}
_LEAST = {u: convert(Decimal(_SMALLEST_LOAD_GAL), "gal", s.volume) for u, s in SYSTEMS.items()}


@full_precision
def doubts(
    load: Load, details: Details, day: str, result: VolumeResult | None, history: History
) -> list[InputWarning]:
    found = [
        *_too_much(load, details.car, result),
        *_too_little(load, result),
        *_scale(load, details.car),
    ]
    slip = list(api_gravity_warnings(load))  # It explains a density that is unlike the product's.
    found += [d for d in _product(load, result) if not (slip and d.field == "density")]
    found += [*slip, *sample_temperature_warnings(load), *_movement(load, result)]
    if (details.date or details.gauged_at) and not history.keeps_date(day):
        found += _date(day, now()[:10], "date" if details.date else "gauged_at")
    raised = {doubt.field for doubt in found}
    # One doubt about a reading is enough, but a car can be both mistyped and ticketed before.
    compared = history.doubts(load, details, day, result)
    return found + [doubt for doubt in compared if doubt.field not in raised]


def _too_much(load: Load, mark: str, result: VolumeResult | None) -> Iterator[InputWarning]:
    truck = load.vessel == "truck"
    if load.capacity is not None or not (truck or RAIL_MARK.fullmatch(mark)):
        return
    unit, most = SYSTEMS[load.units].volume, _MOST[load.units][0]
    if truck:
        most = convert(Decimal(_LARGEST_TRUCK_GAL), "gal", unit)
    volumes = {"opening_volume": load.opening_volume, "volume": load.volume}
    if result and load.volume is None:
        volumes[result.quantities.source_field] = result.quantities.observed
    for name, volume in volumes.items():
        if volume is None or volume <= most:
            continue
        vessel = "truck" if truck else "rail car"
        text = f"{format_amount(volume, unit, 0)} is more than a {vessel} holds, {format_amount(most, unit, 0)}."
        if unit == "gal" and (gallons := convert(volume, "L", "gal")) <= most:
            text += f" {format_amount(volume, 'L', 0)} is {format_amount(gallons, unit, 0)}."
        elif volume / 10 <= most:
            text += f" Was {format_amount(volume / 10, unit, 0)} meant?"
        yield InputWarning(name, text)


def _too_little(load: Load, result: VolumeResult | None) -> Iterator[InputWarning]:
    if result and not result.quantities.correction.has_volume_correction:
        weight, unit = result.quantities.in_air or Decimal(0), SYSTEMS[load.units].weight
        if convert(weight, unit, "lb") < _SMALLEST_LOAD_LB:
            text = f"{format_amount(weight, unit, 2)} is very little for a whole load. Were tons meant?"
            yield InputWarning(result.quantities.source_field, text)
        return
    volume, least = result.quantities.observed if result else load.volume, _LEAST[load.units]
    if not volume or volume >= least or volume < 0 or has_opening(load):
        return
    if load.capacity is not None and load.capacity < 10 * least:
        return  # A drum or a tote.
    text = (
        f"{format_amount(volume, SYSTEMS[load.units].volume, 2)} is very little for a whole load."
    )
    if load.gauge is not None:
        yield InputWarning(
            "gauge", f"{text} Check the gauge, and that it is an {load.table and load.table.gauge}."
        )
    elif result and load.volume is None:
        advice = result.calculation.source.recheck_advice
        yield InputWarning(result.quantities.source_field, f"{text} {advice}")
    elif load.table:
        yield InputWarning(
            "volume", f"{text} If it is the {load.table.gauge}, it belongs in that field."
        )
    else:
        yield InputWarning(
            "volume", f"{text} If it is a gauge, check the car: this one has no table."
        )


def _scale(load: Load, mark: str) -> Iterator[InputWarning]:
    if not load.on_scale:
        return
    unit, most, vessel = SYSTEMS[load.units].weight, _MOST[load.units][1], "rail car"
    if load.vessel == "truck":
        most, vessel = convert(Decimal(_HEAVIEST_TRUCK_LB), "lb", unit), "truck"
    known = load.vessel == "truck" or RAIL_MARK.fullmatch(mark)
    if known and load.tare and 0 < convert(load.tare, unit, "lb") < _LIGHTEST_LB[vessel]:
        text = f"{format_amount(load.tare, unit, 0)} is very light for an empty {vessel}."
        yield InputWarning("tare", f"{text} Is a digit missing?")
    for name, weight in (("gross", load.gross), ("net_weight", load.net_weight)):
        if weight is not None and weight > most:
            text = (
                f"{FIELDS[name].label} {format_amount(weight, unit, 0)} is more than a loaded {vessel} "
                f"may weigh, {format_amount(most, unit, 0)}."
            )
            if weight / 10 <= most:
                text += f" Is a digit too many? A tenth is {format_amount(weight / 10, unit, 0)}."
            yield InputWarning(name, text)
            return


def _product(load: Load, result: VolumeResult | None) -> Iterator[InputWarning]:
    if result:
        yield from result.quantities.correction.input_warnings()
        yield from water_doubts(result.quantities)
        return
    # A result brings these among its notices.
    for prefix in ("opening_", ""):
        if notice := spread_notice(load, prefix):
            yield InputWarning(notice.field, notice.text)
    with suppress(InputError):
        yield from correction_for(load, Problems()).input_warnings()


def _movement(load: Load, result: VolumeResult | None) -> Iterator[InputWarning]:
    """A stated movement is kept through a string, and may no longer be true."""
    direction = result.quantities.direction if result else None
    if not direction or load.movement in (None, "transfer"):
        return
    unstated = replace(load, movement=None, shipper_volume=None, shipper_weight=None)
    if (usual := movement_of(unstated, direction)) != load.movement:
        went = "into" if direction == "load" else "out of"
        text = f"Product went {went} this {vessel_of(load)}, which is usually a {usual}"
        yield InputWarning("car", f"{text}. This ticket says {load.movement}.")


@lru_cache(maxsize=1024)
def _date(load_date: str, date_now: str, field: str) -> tuple[InputWarning, ...]:
    day, today = date.fromisoformat(load_date), date.fromisoformat(date_now)
    earliest, latest = today - timedelta(366), today + timedelta(1)
    if earliest <= day <= latest:
        return ()
    text = f"The load date {day} is {'after tomorrow' if day > today else 'over a year ago'}."
    guesses = [(year, day.month, day.day) for year in (today.year, today.year - 1)]
    for parts in (*guesses, (day.year, day.day, day.month)):
        with suppress(ValueError):
            if today - timedelta(31) <= date(*parts) <= latest:
                text += f" Was {date(*parts)} meant?"
                break
    return (InputWarning(field, text),)


_MOST_SEDIMENT = 3
_MOST_WATER = Decimal("0.05")


def water_doubts(q: Quantities) -> Iterator[InputWarning]:
    load, unit = q.correction.load, q.correction.system.volume
    if load.sediment and load.sediment > _MOST_SEDIMENT:
        text = f"{format_amount(load.sediment, '%')} is a great deal of sediment and water"
        yield InputWarning("sediment", f"{text}, which is seldom over {_MOST_SEDIMENT} %.")
    # A heel may be mostly water, so the gauging that counts is the fuller one.
    fuller = max(q.opening, q.closing, key=lambda g: g.observed) if q.opening and q.closing else q
    if (water := fuller.water) and water.volume > _MOST_WATER * fuller.observed:
        share = format_amount(water.volume / fuller.observed * 100, "%", 0)
        yield InputWarning(
            water.field,
            f"{format_amount(water.volume, unit, 0)} of free water is {share} of it all.",
        )
    if not (q.opening and q.closing):
        return
    for prefix, ours, other in (("", q.closing, q.opening), ("opening_", q.opening, q.closing)):
        is_blank = all(getattr(load, prefix + name) is None for name in FREE_WATER)
        if is_blank and ours.observed and other.water:
            side = "opening" if prefix else "closing"
            text = f"The {side} gauging has no free water, and the other has "
            text += f"{format_amount(other.water.volume, unit, 0)}. Enter 0 if there was none."
            yield InputWarning(prefix + other.water.field.removeprefix("opening_"), text)
