"""From a capacity table to the liquid in a vessel: the nozzle, the adjustment and the shell."""

from decimal import Decimal

from gaugebook.loads.capacity_table import CapacityTable
from gaugebook.loads.load import FIELDS, Load
from gaugebook.values.errors import input_error, missing_error
from gaugebook.values.fields import format_amount
from gaugebook.values.units import SYSTEMS, convert

# Linear expansion per °F.
SHELL_EXPANSION = {
    "carbon-steel": Decimal("6.2e-6"),
    "304": Decimal("9.6e-6"),
    "316": Decimal("8.83e-6"),
}
_FARTHEST_ADJUSTMENT = Decimal("0.05")


def nozzle_of(load: Load, table: CapacityTable) -> Decimal:
    """What is taken off a reading before the table is entered."""
    if not load.from_manway:
        return Decimal(0)
    if table.gauge != "outage":
        raise input_error("from_manway", "A reading from the manway lip needs an outage table.")
    return FIELDS["nozzle_height"].require(load.nozzle_height, table.length_unit)


def liquid_in(load: Load, table: CapacityTable, tabled: Decimal) -> Decimal:
    """The liquid, in the load's unit, that a volume from the table stands for."""
    unit = SYSTEMS[load.units].volume
    volume = convert(tabled, table.volume_unit, unit)
    if table.holds == "liquid":
        return volume
    if load.capacity is None:
        raise missing_error("capacity", "Capacity is missing: the table gives empty space.")
    return FIELDS["capacity"].require(load.capacity, unit) - volume


def adjustment_of(load: Load) -> Decimal | None:
    """Stencilled capacity over the table's maximum, if that factor is switched on."""
    if not load.table_adjustment:
        return None
    if load.table is None or load.table.holds != "liquid":
        raise input_error(
            "table_adjustment", "The table adjustment needs a table of liquid volumes."
        )
    field, unit = FIELDS["capacity"], SYSTEMS[load.units].volume
    capacity, top = (
        field.require(load.capacity, unit),
        liquid_in(load, load.table, load.table.maximum),
    )
    if abs(capacity - top) > top * _FARTHEST_ADJUSTMENT:
        reason = f"is more than 5 % from the table's maximum of {format_amount(top, unit, 2)}"
        raise field.error(capacity, unit, reason)
    return capacity / top


def shell_factor(load: Load, t: Decimal) -> Decimal | None:
    if not load.shell_correction:
        return None
    if load.shell is None:
        raise missing_error("shell", "Shell material is missing: the shell correction needs it.")
    t_f = convert(t, SYSTEMS[load.units].temperature, "°F")
    return 1 + 3 * SHELL_EXPANSION[load.shell] * (t_f - 60)
