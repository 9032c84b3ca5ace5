"""The working of a volume ticket, line by line."""

from decimal import Decimal

from gaugebook.loads.correction import Correction
from gaugebook.loads.gauging import Gauging
from gaugebook.loads.load import FIELDS, Load
from gaugebook.loads.quantities import Quantities
from gaugebook.loads.strapping import SHELL_EXPANSION
from gaugebook.loads.table_working import named, table_steps
from gaugebook.loads.water import dry_share
from gaugebook.loads.water_working import deducts, net_steps, scale_deductions
from gaugebook.values.numbers import show
from gaugebook.values.statement import Step, step
from gaugebook.values.units import convert


def _three(load: Load, key: str) -> list[Decimal]:
    """Top, middle and bottom, or nothing if there is one temperature."""
    values = [getattr(load, f"{key}temperature{level}") for level in ("_top", "", "_bottom")]
    return [] if None in values else values


def temperature_readings(c: Correction, t: Decimal, key: str = "", prefix: str = "") -> list[Step]:
    unit = c.system.temperature
    if three := _three(c.load, key):
        label = named(prefix, "top / middle / bottom")
        return [Step(label, " / ".join(show(value, 2) for value in three), unit)]
    return [step(named(prefix, "temperature"), t, 6, unit)]


def mean_steps(c: Correction, t: Decimal, key: str = "", prefix: str = "") -> list[Step]:
    if not (three := _three(c.load, key)):
        return []
    formula = f"({' + '.join(show(value) for value in three)}) / 3"
    return [step(named(prefix, "mean temperature"), t, 6, c.system.temperature, "", formula)]


def gauging_readings(c: Correction, g: Gauging, key: str, prefix: str) -> list[Step]:
    if g.lookup and (table := c.load.table):
        where = f"{table.gauge} from the manway lip" if c.load.from_manway else table.gauge
        label = named(prefix, where)
        first = step(label, getattr(c.load, key + "gauge"), 6, table.length_unit)
        if as_read := getattr(c.load, key + "gauge_as_read"):
            first = Step(label, as_read)
    else:
        first = step(named(prefix, "observed volume"), g.start, 4, c.system.volume)
    if g.borrowed:
        return [first]
    return [first, *temperature_readings(c, g.temperature, key, prefix)]


def gauging_steps(c: Correction, g: Gauging, key: str, prefix: str) -> list[Step]:
    load, unit, steps = c.load, c.system.volume, []
    if g.lookup and load.table:
        if as_read := getattr(load, key + "gauge_as_read"):
            label, reading = named(prefix, load.table.gauge), getattr(load, key + "gauge")
            steps.append(step(label, reading, 6, load.table.length_unit, "", as_read))
        steps += table_steps(c, load.table, getattr(load, key + "gauge"), g.lookup, prefix)
    if g.borrowed:
        return [
            *steps,
            step(named(prefix, f"volume at {c.degrees(c.base)}"), Decimal(0), 0, unit, "", "Empty"),
        ]
    steps += mean_steps(c, g.temperature, key, prefix)
    if g.adjustment and load.capacity:
        formula = f"{show(load.capacity, 4)} / {show(load.capacity / g.adjustment, 4)}"
        steps.append(step(named(prefix, "table adjustment"), g.adjustment, 10, "", "", formula))
    if g.shell and load.shell:
        t_f = show(convert(g.temperature, c.system.temperature, "°F"))
        formula = f"1 + 3 × {SHELL_EXPANSION[load.shell]:e} × ({t_f} − 60)"
        material = FIELDS["shell"].choices[load.shell]
        steps.append(step(named(prefix, "shell expansion"), g.shell, 10, "", material, formula))
    if factors := [show(f, 10) for f in (g.adjustment, g.shell) if f]:
        formula = " × ".join([show(g.start, 4), *factors])
        steps.append(step(named(prefix, "observed volume"), g.observed, 4, unit, "", formula))
    if deducts(load):
        return steps + net_steps(c, g, prefix)
    steps += c.factor_steps(g.temperature, prefix)
    volumes = {c.weight_base: (g.weight_volume, c.weight_factor(g.temperature))}
    for base, (volume, vcf) in ({c.base: (g.net, g.vcf)} | volumes).items():
        label = named(prefix, f"volume at {c.degrees(base)}")
        formula = f"{show(g.observed, 4)} × {show(vcf, 10)}"
        steps.append(step(label, volume, 4, unit, c.volume_clause, formula))
    return steps


def transfer_steps(q: Quantities, opening: Gauging, closing: Gauging) -> list[Step]:
    c = q.correction
    more, less = (closing, opening) if q.direction == "load" else (opening, closing)
    pairs = {c.base: (more.net, less.net), c.weight_base: (more.weight_volume, less.weight_volume)}
    word = "Loaded" if q.direction == "load" else "Discharged"
    return [
        step(
            f"{word} at {c.degrees(base)}",
            a - b,
            4,
            c.system.volume,
            formula=f"{show(a, 4)} − {show(b, 4)}",
        )
        for base, (a, b) in pairs.items()
    ]


def weighing(load: Load) -> str:
    """Where the scale weight comes from."""
    if load.gross is None or load.tare is None:
        return "As weighed"
    return f"{show(load.gross, 4)} − {show(load.tare, 4)}"


def scale_steps(q: Quantities) -> list[Step]:
    c, w = q.correction, q.weighed
    if w is None or c.in_air is None:
        return []
    volume, weight = c.system.volume, c.system.weight
    dry = f" / {show(dry_share(c.load), 10)}" if c.load.sediment else ""
    water = f" + {show(w.water, 4)}" if w.water else ""
    lines = [
        ("Scale weight in air", w.whole, weight, weighing(c.load)),
        *scale_deductions(c, w),
        (
            f"Scale volume at {c.degrees(c.weight_base)}",
            w.weight_volume,
            volume,
            f"{show(w.weight, 4)} / {show(c.in_air, 9)}",
        ),
        (
            f"Scale volume at {c.degrees(w.temperature)}",
            w.observed,
            volume,
            f"{show(w.weight_volume, 4)} / {show(c.weight_factor(w.temperature), 10)}{dry}{water}",
        ),
    ]
    if c.base != c.weight_base:
        formula = f"{show(w.observed - w.water, 4)} × {show(q.vcf, 10)}{dry.replace('/', '×')}"
        lines.append((f"Scale volume at {c.degrees(c.base)}", w.net, volume, formula))
    if (d := q.comparison) and q.in_air is not None:
        verdict = f"{'within' if d.within else 'outside'} ±{show(d.tolerance)} %"
        share = f"{show(d.difference, 4)} / {show(w.weight, 4)} × 100, {verdict}"
        lines += [
            (
                "Gauge less scale",
                d.difference,
                weight,
                f"{show(q.in_air, 4)} − {show(w.weight, 4)}",
            ),
            ("Share of scale weight", d.percent, "%", share),
        ]
    return [step(label, value, 4, unit, "", formula) for label, value, unit, formula in lines]


def weight_steps(q: Quantities) -> list[Step]:
    c = q.correction
    return [
        step(
            f"Weight {medium}",
            weight,
            4,
            c.system.weight,
            c.weight_clause,
            f"{show(q.weight_volume, 4)} × {show(per_volume, 9)}",
        )
        for medium, weight, per_volume in (
            ("in vacuo", q.in_vacuo, c.in_vacuo),
            ("in air", q.in_air if q.closing else None, c.in_air),
        )
        if weight is not None and per_volume is not None
    ]
