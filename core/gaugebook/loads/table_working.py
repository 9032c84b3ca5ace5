"""The working of a look-up in a capacity table."""

from decimal import Decimal

from gaugebook.loads.capacity import CapacityTable, Lookup
from gaugebook.loads.correction import Correction
from gaugebook.loads.load import Load
from gaugebook.loads.movement import vessel_of
from gaugebook.loads.strapping import liquid_in, nozzle_of
from gaugebook.values.fields import amount
from gaugebook.values.numbers import show
from gaugebook.values.statement import Step, step


def table_name(load: Load) -> str:
    return f"{vessel_of(load).capitalize()}'s table"


def named(prefix: str, label: str) -> str:
    return prefix + label if prefix else label[0].upper() + label[1:]


def table_steps(
    c: Correction, table: CapacityTable, reading: Decimal, lookup: Lookup, prefix: str
) -> list[Step]:
    steps, unit = [], table.length_unit
    if nozzle := nozzle_of(c.load, table):
        label, formula = named(prefix, "outage less nozzle"), f"{show(reading)} − {show(nozzle)}"
        reading -= nozzle
        steps.append(step(label, reading, 6, unit, "", formula))
    return steps + lookup_steps(c, table, reading, lookup, prefix)


def lookup_steps(
    c: Correction, table: CapacityTable, reading: Decimal, lookup: Lookup, prefix: str
) -> list[Step]:
    """`reading` is the one that the table was entered with."""
    steps, unit = [], table.length_unit
    if len(lookup.rows) == 1:
        formula = f"Row {amount(reading, unit)}"
    else:
        (x0, v0), (x1, v1) = ((show(x), show(v)) for x, v in lookup.rows)
        formula = f"{v0} + ({v1} − {v0}) × ({show(reading)} − {x0}) / ({x1} − {x0})"
    label = named(prefix, "table volume" if table.holds == "liquid" else "empty space")
    steps.append(step(label, lookup.volume, 4, table.volume_unit, table_name(c.load), formula))
    if table.holds == "empty" or table.volume_unit != c.system.volume:
        formula = amount(lookup.volume, table.volume_unit, 4)
        if table.holds == "empty" and c.load.capacity:
            formula = f"{amount(c.load.capacity, c.system.volume, 4)} − {formula}"
        liquid = liquid_in(c.load, table, lookup.volume)
        steps.append(step(named(prefix, "liquid"), liquid, 4, c.system.volume, "", formula))
    return steps
