"""What is in a vessel and is not product: free water at its bottom, and sediment and water."""

from decimal import Decimal

from msgspec import Struct

from gaugebook.loads.capacity_table import CapacityTable, Lookup
from gaugebook.loads.load import FIELDS, Load, vessel_of
from gaugebook.loads.strapping import adjustment_of, liquid_in, nozzle_of, shell_factor
from gaugebook.standards import d1555
from gaugebook.values.errors import InputError, input_error
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import format_number
from gaugebook.values.units import SYSTEMS

# The three ways to give one gauging's free water.
FREE_WATER = ("free_water", "water_innage", "water_outage")
# A standard that deducts water lists these among its fields.
WATER_FIELDS = (*FREE_WATER, *(f"opening_{name}" for name in FREE_WATER), "sediment")
_WHOLE = Decimal(1)


class FreeWater(Struct, frozen=True):
    """`entry` is what was typed in `field`, and `level` where that is in the table.

    `start` is the volume before `factors`, which are the table's adjustment and the shell's.
    """

    field: str
    entry: Decimal
    start: Decimal
    volume: Decimal
    factors: tuple[Decimal, ...] = ()
    level: Decimal | None = None
    lookup: Lookup | None = None


def has_free_water(load: Load, prefix: str = "") -> bool:
    """A zero alone says nothing, for a file of loads may have one on every row."""
    if prefix:
        return bool(
            load.opening_free_water or load.opening_water_innage or load.opening_water_outage
        )
    return bool(load.free_water or load.water_innage or load.water_outage)


def free_water(load: Load, prefix: str, t: Decimal) -> FreeWater | None:
    """One gauging's free water. It is measured in the same shell as the product, at t."""
    if not has_free_water(load, prefix):
        return None
    field, *others = (FIELDS[prefix + name] for name in FREE_WATER if getattr(load, prefix + name))
    unit, entry = load.unit_of(field), getattr(load, field.name)
    if others:
        reason = f"and {others[0].label.lower()} are both given: keep one"
        raise field.error(entry, unit, reason)
    start, level, lookup = field.require(entry, unit), None, None
    if field.kind == "length":
        if load.table is None:
            raise field.error(entry, "", f"needs the {vessel_of(load)}'s capacity table")
        level = _level(load, load.table, field, entry)
        if level != entry:
            field = field._replace(
                label=f"{field.label} {format_number(entry)} as the table's outage,"
            )
        lookup = load.table.look_up(level, field)
        start = liquid_in(load, load.table, lookup.volume)
        if start < 0:
            raise field.error(level, unit, "gives more empty space than the capacity")
    factors = tuple(filter(None, (adjustment_of(load) if lookup else None, shell_factor(load, t))))
    volume = start
    for factor in factors:
        volume *= factor
    return FreeWater(field.name, entry, start, volume, factors, level, lookup)


def _level(load: Load, table: CapacityTable, field: Field, entry: Decimal) -> Decimal:
    """A water cut is a depth, which an outage table gives only if it reaches the bottom."""
    unit = table.length_unit
    if field.name.endswith("outage"):
        if table.gauge != "outage":
            raise field.error(entry, unit, "does not suit a table whose readings are innage")
        return entry - nozzle_of(load, table)
    if table.gauge == "innage":
        return entry
    bottom, tabled = table.rows[-1]
    if liquid_in(load, table, tabled) != 0:
        reason = (
            "needs an outage table that ends at a volume of 0: give the water's outage or volume"
        )
        raise field.error(entry, unit, reason)
    return bottom - entry


def check_within(load: Load, water: FreeWater, total: Decimal) -> None:
    if water.volume > total:
        raise too_much(load, water, f"more than the total observed volume of {_of(load, total)}")


def too_much(load: Load, water: FreeWater, what: str) -> InputError:
    field = FIELDS[water.field]
    gives = f"gives {_of(load, water.volume)}, which " if water.lookup else ""
    return field.error(water.entry, load.unit_of(field), f"{gives}is {what}")


def _of(load: Load, volume: Decimal) -> str:
    return format_amount(volume, SYSTEMS[load.units].volume, 2)


def dry_share(load: Load) -> Decimal:
    """What is left of the gross standard volume when sediment and water is taken off."""
    if not load.sediment:
        return _WHOLE
    if (percent := FIELDS["sediment"].require(load.sediment, "%")) == 100:
        raise input_error("sediment", "Sediment and water 100 % must be below 100 %.")
    return 1 - percent / 100


def water_in_air(load: Load) -> Decimal:
    """The weight of a unit of free water, which is taken to be fresh and at 60 °F."""
    per_litre = d1555.density_in_air(d1555.WATER_60F)
    return per_litre * d1555.LB_PER_GAL if load.units == "us" else per_litre
