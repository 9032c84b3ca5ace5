"""One gauging of a car: from its gauge or volume and its temperatures to a net volume."""

from decimal import Decimal
from functools import cache

from msgspec import Struct

from gaugebook.loads.capacity_table import Lookup
from gaugebook.loads.load import FIELDS, Load, vessel_of
from gaugebook.loads.strapping import adjustment_of, liquid_in, nozzle_of, shell_factor
from gaugebook.loads.water import FreeWater, check_within, dry_share, free_water, has_free_water
from gaugebook.products.base import Correction
from gaugebook.products.names import find_product
from gaugebook.products.registry import Standard, other_standards_fields, standard_for_load
from gaugebook.products.typos import describe_in_other_unit, other_temperature_unit
from gaugebook.values.errors import Problems, input_error, missing_error, quoted
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import decimal_places, format_number
from gaugebook.values.statement import Notice
from gaugebook.values.units import SYSTEMS, convert

_WIDE_SPREAD = {"us": Decimal(10), "si": Decimal("5.5")}


class Gauging(Struct, frozen=True):
    """`start` is the volume that was typed or read from the table, before the two factors.

    `observed` is all the liquid, `gross` is at the base and without the free water, and `net` is
    without the sediment too.

    An empty car has no temperature to read. It borrows the other gauging's, which is not printed.
    """

    start: Decimal
    lookup: Lookup | None
    adjustment: Decimal | None
    shell: Decimal | None
    observed: Decimal
    temperature: Decimal
    vcf: Decimal
    net: Decimal
    weight_volume: Decimal
    gross: Decimal
    water: FreeWater | None
    borrowed: bool

    @property
    def water_volume(self) -> Decimal:
        return self.water.volume if self.water else Decimal(0)

    @property
    def oil(self) -> Decimal:
        """The gross observed volume: the total less the free water."""
        return self.observed - self.water_volume


def correction_for(load: Load, problems: Problems) -> Correction:
    if not load.fitted:
        find_product(load.product)  # It refuses a blank or unknown one.
    standard = standard_for_load(load)
    correction = standard(load, problems)
    for name, blank in _not_taken(standard):
        if (value := getattr(load, name)) and value != blank:
            field = FIELDS[name]
            said = format_amount(value, load.unit_of(field)) if field.is_numeric else quoted(value)
            text = f"{field.label} {said} does not apply to {quoted(correction.name)}."
            problems.add(input_error(name, text))
    return correction


@cache
def _not_taken(standard: Standard) -> list[tuple[str, object]]:
    """The fields that the standard refuses, each with its value when nothing is entered."""
    names = other_standards_fields(standard).difference(standard.ignored_fields)
    return [(name, getattr(Load(), name)) for name in FIELDS if name in names]


def temperature_of(correction: Correction, prefix: str = "") -> Decimal:
    """The one temperature, or the mean of top, middle and bottom. `prefix` picks the opening."""
    load, unit, name = correction.load, correction.system.temperature, prefix + "temperature"
    field, top, bottom = FIELDS[name], name + "_top", name + "_bottom"
    if getattr(load, top) is None and getattr(load, bottom) is None:
        return correction.validate_temperature(field, field.require(getattr(load, name), unit))
    problems, values, kept = Problems(), [], len(correction.notices)
    for key in (top, name, bottom):
        with problems:
            values.append(FIELDS[key].require(getattr(load, key), unit))
            correction.validate_temperature(FIELDS[key], values[-1])
    problems.check()
    del correction.notices[kept:]  # Only the mean is used, so only the mean earns a notice.
    if notice := spread_notice(load, prefix):
        correction.notices.append(notice)
    return correction.validate_temperature(field, sum(values, Decimal()) / 3, mean=True)


def spread_notice(load: Load, prefix: str) -> Notice | None:
    """For the operator, if the three temperatures are far apart. It points at the odd one."""
    names = [f"{prefix}temperature{level}" for level in ("_top", "", "_bottom")]
    readings = sorted((t, name) for name in names if (t := getattr(load, name)) is not None)
    if len(readings) < 3:
        return None
    (low, lowest), (middle, _), (high, highest) = readings
    if high - low <= (wide := _WIDE_SPREAD[load.units]):
        return None
    unit = SYSTEMS[load.units].temperature
    odd, name = (low, lowest) if middle - low > high - middle else (high, highest)
    label = FIELDS[prefix + "temperature"].label.lower()
    text = f"The three {label}s differ by {format_amount(high - low, unit, 2)}."
    if abs(convert(odd, other_temperature_unit(unit), unit) - middle) <= wide:
        return Notice(f"{text} {describe_in_other_unit(odd, unit)}.", field=name, printed=False)
    return Notice(f"{text} Check the {format_amount(odd, unit)}.", field=name, printed=False)


def _start(correction: Correction, prefix: str) -> tuple[Decimal, Lookup | None]:
    load = correction.load
    volume, reading = getattr(load, prefix + "volume"), getattr(load, prefix + "gauge")
    unit, table = SYSTEMS[load.units].volume, load.table
    if reading is None:
        if volume is None and table:
            raise missing_error(prefix + "gauge", f"{FIELDS[prefix + 'gauge'].label} is missing.")
        volume = FIELDS[prefix + "volume"].require(volume, unit)
        if 1 <= volume < 1000 and decimal_places(volume) == 3:
            text = f"The volume was read as {format_amount(volume, unit)}, with three decimals."
            meant = f" If {int(volume * 1000)} was meant, type it with no separator."
            correction.notices.append(Notice(text + meant, True, prefix + "volume", printed=False))
        return volume, None
    field: Field = FIELDS[prefix + "gauge"]
    if table is None:
        raise field.error(reading, "", f"needs the {vessel_of(load)}'s capacity table")
    if volume is not None:
        raise FIELDS[prefix + "volume"].error(volume, unit, "and a gauge are both given: keep one")
    field.require(reading, table.length_unit)
    label = f"{prefix}{table.gauge}".replace("_", " ").capitalize()
    if nozzle := nozzle_of(load, table):
        label += f" less the nozzle, {format_number(reading)} − {format_number(nozzle)} ="
    lookup = table.look_up(reading - nozzle, field._replace(label=label))
    liquid = liquid_in(load, table, lookup.volume)
    if liquid < 0:
        raise field.error(reading, table.length_unit, "gives more empty space than the capacity")
    if any(low < reading - nozzle < high for low, high in table.doubts):
        text = f"The capacity table has a gap or a likely typo near {table.gauge} {format_number(reading)}."
        correction.notices.append(Notice(text, warning=True, field=field.name))
    return liquid, lookup


def gauge(correction: Correction, prefix: str = "") -> Gauging:
    """The closing gauging, or with the prefix "opening_" the opening one."""
    load, problems, borrowed = correction.load, Problems(), False
    with problems:
        start, lookup = _start(correction, prefix)
        adjustment = adjustment_of(load) if lookup or not load.table else None
        borrowed = not start and has_opening(load) and not _has_temperature(load, prefix)
    with problems:
        t = (
            _borrowed_temperature(correction, prefix)
            if borrowed
            else temperature_of(correction, prefix)
        )
        shell = shell_factor(load, t)
        water = free_water(load, prefix, t)
    with problems:
        dry = dry_share(load)
    problems.check()
    observed = start
    if adjustment:
        observed *= adjustment
    if shell:
        observed *= shell
    oil, vcf = observed, correction.factor(t)
    if water:
        check_within(load, water, observed)
        oil -= water.volume
    gross = correction.round_volume(oil * vcf, load.ties)
    net = weight_volume = gross * dry
    if correction.weight_base != correction.base:
        weight_volume = correction.round_volume(oil * correction.weight_factor(t), load.ties) * dry
    return Gauging(
        start,
        lookup,
        adjustment,
        shell,
        observed,
        t,
        vcf,
        net,
        weight_volume,
        gross,
        water,
        borrowed,
    )


def _has_temperature(load: Load, prefix: str) -> bool:
    levels = ("_top", "", "_bottom")
    return any(getattr(load, f"{prefix}temperature{level}") is not None for level in levels)


def _borrowed_temperature(correction: Correction, prefix: str) -> Decimal:
    kept = len(correction.notices)
    t = temperature_of(correction, "" if prefix else "opening_")
    del correction.notices[kept:]  # The other gauging gives them itself.
    return t


def has_opening(load: Load) -> bool:
    return has_free_water(load, "opening_") or not (
        load.direction is None
        and load.opening_volume is None
        and load.opening_gauge is None
        and load.opening_temperature is None
        and load.opening_temperature_top is None
        and load.opening_temperature_bottom is None
    )
