"""The installed calculations against the standards' worked examples and printed tables."""

import csv
import platform
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from gaugebook import api
from gaugebook.products.petroleum import PetroleumCorrection
from gaugebook.records.version import __version__
from gaugebook.standards import d1250, d1555, d3505, d4311
from gaugebook.values.errors import GaugebookError
from gaugebook.values.numbers import format_plain, full_precision, rounded
from gaugebook.values.progress import Progress, no_progress, with_progress
from gaugebook.values.statement import Notice, Statement, Step, Table
from gaugebook_resources import ROOT

# What is checked, the value calculated, and the value printed.
Case = tuple[str, Decimal | None, str]
_LOAD = {"volume": "9280", "temperature": "88.7"}
_GROUPS = {"A": "crude-oil", "B": "diesel", "D": "lube-oil"}
_X1_2_4 = {
    "benzene": ("0.8790101", "0.8836586"),
    "toluene": ("0.8669600", "0.8710581"),
    "o-xylene": ("0.8801784", "0.8839049"),
    "m-xylene": ("0.8641700", "0.8679253"),
    "p-xylene": ("0.8610556", "0.8648632"),
    "styrene": ("0.9062352", "0.9101641"),
    "cyclohexane": ("0.7782743", "0.7821711"),
}
_TABLE_1_LB_GAL = {
    "benzene": ("7.3751", "7.3662"),
    "cumene": ("7.2219", "7.2130"),
    "cyclohexane": ("6.5315", "6.5225"),
    "ethylbenzene": ("7.2669", "7.2580"),
    "styrene": ("7.5926", "7.5837"),
    "toluene": ("7.2685", "7.2596"),
    "m-xylene": ("7.2425", "7.2336"),
    "o-xylene": ("7.3723", "7.3634"),
    "p-xylene": ("7.2151", "7.2062"),
}


class Outcome(NamedTuple):
    name: str
    rule: str
    values: int
    largest: Decimal
    failures: list[str]


def _table(name: str) -> list[list[str]]:
    with (ROOT / "reference" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


def _examples() -> Iterator[Case]:
    new = api.tank_car("p-xylene", table=None, density="0.8646", **_LOAD)
    yield "VCF", new.vcf, "0.984143256178277"
    yield "net volume", new.net_volume, "9132.84941733"
    yield "weight in vacuo", new.weight_in_vacuo, "65897.49676"
    yield "weight in air", new.weight_in_air, "65815.96086"


def _old_example() -> Iterator[Case]:
    old = api.tank_car("p-xylene", table=None, procedure="2009", **_LOAD)
    yield "2009 VCF", old.vcf, "0.98414"
    yield "2009 net volume", old.net_volume, "9132.8"
    yield "2009 weight in vacuo", old.weight_in_vacuo, "65894"
    yield "2009 weight in air", old.weight_in_air, "65813"


def _unit_weights() -> Iterator[Case]:
    for product, (vacuo, air) in _TABLE_1_LB_GAL.items():
        correction = api.tank_car(product, volume=1, temperature=60).quantities.correction
        yield f"{product} in vacuo", correction.in_vacuo, vacuo
        yield f"{product} in air", correction.in_air, air


def _aromatics() -> Iterator[Case]:
    for product, t, vcf in _table("d1555_table4"):
        yield f"{product} at {t} °F", api.tank_car(product, volume=1, temperature=t).vcf, vcf


def _asphalts() -> Iterator[Case]:
    for units, column, t, vcf in _table("d4311_tables"):
        result = api.asphalt(volume=1, temperature=t, units=units, column=column)
        yield f"{units} column {column} at {t}", result.vcf, vcf


def _petroleum_examples() -> Iterator[tuple[list[str], Decimal, Decimal | None]]:
    """Each row, with its unrounded factor and its density at the base."""
    for row in _table("d1250_examples"):
        _, group, base, density, unit, at, alpha, t, scale, _, _ = row
        if group == "C":
            yield row, d1250.ctl(Decimal(alpha), Decimal(t)), None
            continue
        c = api.tank_car(
            _GROUPS[group],
            volume=1,
            temperature=t,
            units="us" if scale == "F" else "si",
            base=base,
            density=f"{density} {unit}",
            density_temperature=t if at == "observed" else None,
        ).quantities.correction
        assert isinstance(c, PetroleumCorrection)
        yield row, c.unrounded(Decimal(t), c.base_f), c.carried(c.base_f) * 1000


def _petroleum_factors() -> Iterator[Case]:
    for row, factor, _ in _petroleum_examples():
        yield row[0], factor, row[-2]


def _petroleum_densities() -> Iterator[Case]:
    for row, _, density in _petroleum_examples():
        if row[-1]:
            yield row[0], density, row[-1]


def _multipliers() -> Iterator[Case]:
    for reference, liquid, t, printed in _table("d3505_table1"):
        at_reference, at_bath = (d3505.liquid_density(liquid, Decimal(x)) for x in (reference, t))
        f = d3505.multiplier(at_reference / at_bath, Decimal(t), Decimal(reference))
        yield f"{liquid} at {t} °C to {reference} °C", f, printed


def _water() -> Iterator[Case]:
    for t, printed in _table("d3505_table2"):
        yield f"{t} °C", d3505.water_density(Decimal(t)), printed


def _air() -> Iterator[Case]:
    for ratio, printed in _table("d3505_table3"):
        yield f"W/V {ratio}", d3505.air_correction(Decimal(ratio)), printed


def _liquids() -> Iterator[Case]:
    for liquid, values in _X1_2_4.items():
        for t, printed in zip(d3505.REFERENCES, values, strict=True):
            yield f"{liquid} at {t} °C", d3505.liquid_density(liquid, t), printed


def _worksheets() -> Iterator[Case]:
    toluene, general = (
        api.pycnometer(ROOT / "examples" / f"{name}.toml").determinations[0]
        for name in ("toluene", "ethylbenzene")
    )
    yield "toluene, g/mL at 20 °C", toluene["density_20_g_ml"], "0.866895"
    yield "toluene, g/cm³ at 20 °C", toluene["density_20_g_cm3"], "0.866869"
    yield "toluene, g/mL at 15.56 °C", toluene["density_15_56_g_ml"], "0.870986"
    yield "toluene, relative density", toluene["relative_density_15_56"], "0.871822"
    yield "ethylbenzene by Eq 6", general["density_20_g_ml"], "0.86601"
    yield "ethylbenzene by Appendix X1", general["appendix_x1_g_ml"], "0.86693"


# Without a tolerance, the value must round to the printed one.
_CHECKS: tuple[tuple[str, Callable[[], Iterator[Case]], str], ...] = (
    ("D1555-21 worked example", _examples, ""),
    ("D1555-09 worked example, which prints whole pounds", _old_example, ""),
    ("D1555 Table 1, lb/gal", _unit_weights, ""),
    ("D1555 Table 4, factors", _aromatics, ""),
    ("D4311 Tables 1 and 2, factors", _asphalts, ""),
    ("D1250 examples, factors, as quoted by others", _petroleum_factors, "0.000000001"),
    ("D1250 example, density, as quoted by others", _petroleum_densities, "0.00001"),
    ("D3505 Table 1, multipliers", _multipliers, "0.00001"),
    ("D3505 Table 2, water", _water, "0.000012"),
    ("D3505 Table 3, air correction", _air, ""),
    ("D3505 X1.2.4, densities", _liquids, "0.0000001"),
    ("D3505 simulated worksheets", _worksheets, "0.00002"),
)


def _run(name: str, cases: Callable[[], Iterator[Case]], tolerance: str) -> Outcome:
    count, largest, failures = 0, Decimal(0), []
    try:
        for what, found, text in cases():
            value, printed = found or Decimal(0), Decimal(text)
            count, largest = count + 1, max(largest, abs(value - printed))
            near = abs(value - printed) <= Decimal(tolerance or 0)
            if not (near if tolerance else value.quantize(printed) == printed):
                failures.append(f"{name}: {what} gives {format_plain(value, 12)}, not {text}.")
    except (GaugebookError, OSError) as error:
        failures.append(f"{name} could not be run: {error}")
    if not count and not failures:
        failures.append(f"{name} has no reference values.")
    return Outcome(
        name, f"Within {tolerance}" if tolerance else "Equal as printed", count, largest, failures
    )


@full_precision
def run(progress: Progress = no_progress) -> list[Outcome]:
    return [_run(*check) for check in with_progress(_CHECKS, len(_CHECKS), progress)]


def record(outcomes: list[Outcome]) -> Statement:
    """The validation record, for a laboratory's quality file."""
    failures = [failure for outcome in outcomes for failure in outcome.failures]
    rows = tuple(
        (o.name, o.rule, str(o.values), str(len(o.failures)), format_plain(rounded(o.largest, 7)))
        for o in outcomes
    )
    header = ("Reference", "Rule", "Values", "Failed", "Largest deviation")
    return Statement(
        title="Software validation record",
        subject=f"Gaugebook {__version__}",
        figures=(
            Step("Outcome", "FAILED" if failures else "Passed"),
            Step("Values checked", str(sum(outcome.values for outcome in outcomes))),
            Step("Values failed", str(len(failures))),
        ),
        method=(
            ("Standards", f"{d1555.EDITION}, {d4311.EDITION}, {d1250.EDITION}, {d3505.EDITION}"),
            ("Computer", f"“{platform.node()}, {platform.system()} {platform.release()}”"),
            (
                "Deviation",
                "The calculated value, unrounded where the method allows, less the printed one",
            ),
            ("Not covered", "D4311 above 270 °F, and cells that were illegible in the copies used"),
            (
                "D1250",
                "Its constants and examples are from secondary sources, not from the standard",
            ),
        ),
        notices=tuple(Notice(failure, warning=True) for failure in failures[:10]),
        tables=(Table("Checks", "lrrrr", header, rows),),
    )
