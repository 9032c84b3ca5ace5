"""The working of a look-up in a capacity table.

Free water and sediment in words: from the total volume, through the gross, to the net.

The working of a volume ticket, line by line.
"""

from decimal import Decimal

from gaugebook.gauging.gauge import Gauging
from gaugebook.gauging.quantities import Quantities
from gaugebook.loads.capacity_table import CapacityTable, Lookup
from gaugebook.loads.load import FIELDS, Load, vessel_of
from gaugebook.loads.strapping import SHELL_EXPANSION, liquid_in, nozzle_of
from gaugebook.loads.water import WATER_FIELDS, FreeWater, dry_share
from gaugebook.products.base import Correction
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import format_number
from gaugebook.values.statement import Step, number_step
from gaugebook.values.units import convert

# The key of the reading that holds the top, middle and bottom temperatures.
THREE_TEMPERATURES = "three_temperatures"


def table_name(load: Load) -> str:
    return f"{vessel_of(load).capitalize()}'s table"


def named(prefix: str, label: str) -> str:
    return prefix + label if prefix else label[0].upper() + label[1:]


def table_steps(
    c: Correction, table: CapacityTable, reading: Decimal, lookup: Lookup, prefix: str
) -> list[Step]:
    steps, unit = [], table.length_unit
    if nozzle := nozzle_of(c.load, table):
        label, formula = (
            named(prefix, "outage less nozzle"),
            f"{format_number(reading)} − {format_number(nozzle)}",
        )
        reading -= nozzle
        steps.append(number_step(label, reading, 6, unit, "", formula))
    return steps + lookup_steps(c, table, reading, lookup, prefix)


def lookup_steps(
    c: Correction, table: CapacityTable, reading: Decimal, lookup: Lookup, prefix: str
) -> list[Step]:
    """`reading` is the one that the table was entered with."""
    steps, unit = [], table.length_unit
    if len(lookup.rows) == 1:
        formula = f"Row {format_amount(reading, unit)}"
    else:
        (x0, v0), (x1, v1) = ((format_number(x), format_number(v)) for x, v in lookup.rows)
        formula = f"{v0} + ({v1} − {v0}) × ({format_number(reading)} − {x0}) / ({x1} − {x0})"
    label = named(prefix, "table volume" if table.holds == "liquid" else "empty space")
    steps.append(
        number_step(label, lookup.volume, 4, table.volume_unit, table_name(c.load), formula)
    )
    if table.holds == "empty" or table.volume_unit != c.system.volume:
        formula = format_amount(lookup.volume, table.volume_unit, 4)
        if table.holds == "empty" and c.load.capacity:
            formula = f"{format_amount(c.load.capacity, c.system.volume, 4)} − {formula}"
        liquid = liquid_in(c.load, table, lookup.volume)
        steps.append(number_step(named(prefix, "liquid"), liquid, 4, c.system.volume, "", formula))
    return steps


def deducts(load: Load) -> bool:
    return any(getattr(load, name) for name in WATER_FIELDS)


def water_readings(load: Load) -> list[Step]:
    return [
        number_step(FIELDS[name].label, value, 6, load.unit_of(FIELDS[name]))
        for name in WATER_FIELDS
        if (value := getattr(load, name))
    ]


def water_steps(c: Correction, water: FreeWater | None, prefix: str) -> list[Step]:
    """How the free water's volume is found, unless it is as it was typed."""
    if water is None:
        return []
    steps, table, owner = [], c.load.table, named(prefix, "water ")
    if table and water.lookup and water.level is not None:
        if water.level != water.entry:
            parts = [water.entry, water.entry - water.level]
            if water.field.endswith("innage"):
                parts = [table.rows[-1][0], water.entry]
            formula = " − ".join(map(format_number, parts))
            steps.append(
                number_step(owner + "level", water.level, 6, table.length_unit, "", formula)
            )
        steps += lookup_steps(c, table, water.level, water.lookup, owner)
    if water.factors:
        formula = " × ".join(
            [format_number(water.start, 4), *(format_number(f, 10) for f in water.factors)]
        )
        label = named(prefix, "free water")
        steps.append(number_step(label, water.volume, 4, c.system.volume, "", formula))
    return steps


def net_steps(c: Correction, g: Gauging, prefix: str) -> list[Step]:
    """From a gauging's total observed volume on."""

    def line(label: str, volume: Decimal, formula: str) -> Step:
        return number_step(named(prefix, label), volume, 4, c.system.volume, "", formula)

    steps, base = water_steps(c, g.water, prefix), c.format_temperature(c.base)
    if g.water:
        formula = f"{format_number(g.observed, 4)} − {format_number(g.water.volume, 4)}"
        steps.append(line("gross observed volume", g.oil, formula))
    steps += c.factor_steps(g.temperature, prefix)
    steps.append(
        line(
            "gross standard volume",
            g.gross,
            f"{format_number(g.oil, 4)} × {format_number(g.vcf, 10)}",
        )
    )
    if percent := c.load.sediment:
        formula = f"{format_number(g.gross, 4)} × (1 − {format_number(percent)} / 100)"
        steps.append(line(f"net volume at {base}", g.net, formula))
    if c.weight_base != c.base:
        factors = [c.weight_factor(g.temperature), *([dry_share(c.load)] if percent else [])]
        formula = " × ".join([format_number(g.oil, 4), *(format_number(f, 10) for f in factors)])
        steps.append(
            line(f"net volume at {c.format_temperature(c.weight_base)}", g.weight_volume, formula)
        )
    return steps


def _three(load: Load, key: str) -> list[Decimal]:
    """Top, middle and bottom, or nothing if there is one temperature."""
    values = [getattr(load, f"{key}temperature{level}") for level in ("_top", "", "_bottom")]
    return [] if None in values else values


def temperature_readings(c: Correction, t: Decimal, key: str = "", prefix: str = "") -> list[Step]:
    unit = c.system.temperature
    if three := _three(c.load, key):
        label = named(prefix, "top / middle / bottom")
        return [
            Step(
                label,
                " / ".join(format_number(value, 2) for value in three),
                unit,
                key=THREE_TEMPERATURES,
            )
        ]
    return [number_step(named(prefix, "temperature"), t, 6, unit)]


def mean_steps(c: Correction, t: Decimal, key: str = "", prefix: str = "") -> list[Step]:
    if not (three := _three(c.load, key)):
        return []
    formula = f"({' + '.join(format_number(value) for value in three)}) / 3"
    return [number_step(named(prefix, "mean temperature"), t, 6, c.system.temperature, "", formula)]


def gauging_readings(c: Correction, g: Gauging, key: str, prefix: str) -> list[Step]:
    if g.lookup and (table := c.load.table):
        where = f"{table.gauge} from the manway lip" if c.load.from_manway else table.gauge
        label = named(prefix, where)
        first = number_step(label, getattr(c.load, key + "gauge"), 6, table.length_unit)
        if as_read := getattr(c.load, key + "gauge_as_read"):
            first = Step(label, as_read)
    else:
        first = number_step(named(prefix, "observed volume"), g.start, 4, c.system.volume)
    if g.borrowed:
        return [first]
    return [first, *temperature_readings(c, g.temperature, key, prefix)]


def gauging_steps(c: Correction, g: Gauging, key: str, prefix: str) -> list[Step]:
    load, unit, steps = c.load, c.system.volume, []
    if g.lookup and load.table:
        if as_read := getattr(load, key + "gauge_as_read"):
            label, reading = named(prefix, load.table.gauge), getattr(load, key + "gauge")
            steps.append(number_step(label, reading, 6, load.table.length_unit, "", as_read))
        steps += table_steps(c, load.table, getattr(load, key + "gauge"), g.lookup, prefix)
    if g.borrowed:
        return [
            *steps,
            number_step(
                named(prefix, f"volume at {c.format_temperature(c.base)}"),
                Decimal(0),
                0,
                unit,
                "",
                "Empty",
            ),
        ]
    steps += mean_steps(c, g.temperature, key, prefix)
    if g.adjustment and load.capacity:
        formula = (
            f"{format_number(load.capacity, 4)} / {format_number(load.capacity / g.adjustment, 4)}"
        )
        steps.append(
            number_step(named(prefix, "table adjustment"), g.adjustment, 10, "", "", formula)
        )
    if g.shell and load.shell:
        t_f = format_number(convert(g.temperature, c.system.temperature, "°F"))
        formula = f"1 + 3 × {SHELL_EXPANSION[load.shell]:e} × ({t_f} − 60)"
        material = FIELDS["shell"].choices[load.shell]
        steps.append(
            number_step(named(prefix, "shell expansion"), g.shell, 10, "", material, formula)
        )
    if factors := [format_number(f, 10) for f in (g.adjustment, g.shell) if f]:
        formula = " × ".join([format_number(g.start, 4), *factors])
        steps.append(
            number_step(named(prefix, "observed volume"), g.observed, 4, unit, "", formula)
        )
    if deducts(load):
        return steps + net_steps(c, g, prefix)
    steps += c.factor_steps(g.temperature, prefix)
    volumes = {c.weight_base: (g.weight_volume, c.weight_factor(g.temperature))}
    for base, (volume, vcf) in ({c.base: (g.net, g.vcf)} | volumes).items():
        label = named(prefix, f"volume at {c.format_temperature(base)}")
        formula = f"{format_number(g.observed, 4)} × {format_number(vcf, 10)}"
        steps.append(number_step(label, volume, 4, unit, c.volume_clause, formula))
    return steps


def transfer_steps(q: Quantities, opening: Gauging, closing: Gauging) -> list[Step]:
    c = q.correction
    more, less = (closing, opening) if q.direction == "load" else (opening, closing)
    pairs = {c.base: (more.net, less.net), c.weight_base: (more.weight_volume, less.weight_volume)}
    word = "Loaded" if q.direction == "load" else "Discharged"
    return [
        number_step(
            f"{word} at {c.format_temperature(base)}",
            a - b,
            4,
            c.system.volume,
            formula=f"{format_number(a, 4)} − {format_number(b, 4)}",
        )
        for base, (a, b) in pairs.items()
    ]


def weight_steps(q: Quantities, in_air: bool = True) -> list[Step]:
    """Return the steps from volume to weight. Without `in_air`, that weight was measured."""
    c = q.correction
    return [
        number_step(
            f"Weight {medium}",
            weight,
            4,
            c.system.weight,
            c.weight_clause,
            f"{format_number(q.weight_volume, 4)} × {format_number(per_volume, 9)}",
        )
        for medium, weight, per_volume in (
            ("in vacuo", q.in_vacuo, c.in_vacuo),
            ("in air", q.in_air if in_air else None, c.in_air),
        )
        if weight is not None and per_volume is not None
    ]
