"""Free water and sediment in words: from the total volume, through the gross, to the net."""

from decimal import Decimal

from gaugebook.loads.correction import Correction
from gaugebook.loads.gauging import Gauging
from gaugebook.loads.load import FIELDS, Load
from gaugebook.loads.scale import Weighed
from gaugebook.loads.table_working import lookup_steps, named
from gaugebook.loads.water import WATER_FIELDS, Water, dry_share, water_in_air
from gaugebook.values.numbers import show
from gaugebook.values.statement import Step, step


def deducts(load: Load) -> bool:
    return any(getattr(load, name) for name in WATER_FIELDS)


def water_readings(load: Load) -> list[Step]:
    return [
        step(FIELDS[name].label, value, 6, load.unit_of(FIELDS[name]))
        for name in WATER_FIELDS
        if (value := getattr(load, name))
    ]


def water_steps(c: Correction, water: Water | None, prefix: str) -> list[Step]:
    """How the free water's volume is found, unless it is as it was typed."""
    if water is None:
        return []
    steps, table, owner = [], c.load.table, named(prefix, "water ")
    if table and water.lookup and water.level is not None:
        if water.level != water.entry:
            parts = [water.entry, water.entry - water.level]
            if water.field.endswith("innage"):
                parts = [table.rows[-1][0], water.entry]
            formula = " − ".join(map(show, parts))
            steps.append(step(owner + "level", water.level, 6, table.length_unit, "", formula))
        steps += lookup_steps(c, table, water.level, water.lookup, owner)
    if water.factors:
        formula = " × ".join([show(water.start, 4), *(show(f, 10) for f in water.factors)])
        label = named(prefix, "free water")
        steps.append(step(label, water.volume, 4, c.system.volume, "", formula))
    return steps


def net_steps(c: Correction, g: Gauging, prefix: str) -> list[Step]:
    """From a gauging's total observed volume on."""

    def line(label: str, volume: Decimal, formula: str) -> Step:
        return step(named(prefix, label), volume, 4, c.system.volume, "", formula)

    steps, base = water_steps(c, g.water, prefix), c.degrees(c.base)
    if g.water:
        formula = f"{show(g.observed, 4)} − {show(g.water.volume, 4)}"
        steps.append(line("gross observed volume", g.oil, formula))
    steps += c.factor_steps(g.temperature, prefix)
    steps.append(line("gross standard volume", g.gross, f"{show(g.oil, 4)} × {show(g.vcf, 10)}"))
    if percent := c.load.sediment:
        formula = f"{show(g.gross, 4)} × (1 − {show(percent)} / 100)"
        steps.append(line(f"net volume at {base}", g.net, formula))
    if c.weight_base != c.base:
        factors = [c.weight_factor(g.temperature), *([dry_share(c.load)] if percent else [])]
        formula = " × ".join([show(g.oil, 4), *(show(f, 10) for f in factors)])
        steps.append(line(f"net volume at {c.degrees(c.weight_base)}", g.weight_volume, formula))
    return steps


def scale_deductions(c: Correction, w: Weighed) -> list[tuple[str, Decimal, str, str]]:
    """The label, value, unit and formula of the scale's weight of product, if that is less."""
    if w.weight == w.whole:
        return []
    formula = show(w.whole, 4)
    if w.water:
        sign = "−" if w.water > 0 else "+"
        formula += f" {sign} {show(abs(w.water), 4)} × {show(water_in_air(c.load), 9)}"
    if c.load.sediment:
        formula = f"({formula})" if w.water else formula
        formula += f" × {show(dry_share(c.load), 10)}"
    return [("Scale weight of product", w.weight, c.system.weight, formula)]
