"""ASTM D3505-12e1: density by bicapillary pycnometer. Units are g, °C and the pre-1964 mL."""

from decimal import Decimal
from typing import Literal

from gaugebook.standards.polynomial import decimals, evaluate
from gaugebook.values.numbers import Ties, full_precision, rounded

Basis = Literal["eq6", "appendix-x1"]

EDITION = "ASTM D3505-12e1"
T20, T15 = Decimal(20), Decimal("15.56")
REFERENCES = (T20, T15)
BATH_TOLERANCE = Decimal("0.02")
STRAIGHTNESS = Decimal("0.0002")
REPEATABILITY = Decimal("0.0002")
REPRODUCIBILITY = Decimal("0.0003")

WATER_BUOYANCY = Decimal("1.001064")
GLASS_VOLUME = Decimal("9.26276e-5")
GLASS = Decimal("9.750273e-6")
AIR = Decimal("0.00121")
BRASS = Decimal("8.1")
PER_CM3 = Decimal("0.99997")
PER_WATER_15 = Decimal("1.00096")

_M_XYLENE = decimals("0.8809567 -8.31026e-4 -4.1548e-7")
# Table X1.1: density in g/mL as a polynomial in °C.
LIQUIDS = {
    "benzene": decimals("0.8997261 -1.021458e-3 -7.1726e-7"),
    "toluene": decimals("0.8854200 -9.2300e-4"),
    "mixed-xylenes": _M_XYLENE,
    "o-xylene": decimals("0.8969025 -8.33507e-4 -5.180e-8 -4.1556e-9"),
    "m-xylene": _M_XYLENE,
    "p-xylene": decimals("0.8781037 -8.45783e-4 -3.3106e-7"),
    "styrene": decimals("0.9238927 -8.80293e-4 -1.2904e-7"),
    "cyclohexane": decimals("0.7944235 -7.22622e-4 -3.89482e-6 -1.73557e-8"),
}
# The only one of these liquids that freezes within the bath's range.
FREEZING = {"p-xylene": Decimal("13.3")}
TABLE_3_SPAN = (Decimal("0.70"), Decimal("0.99"))


@full_precision
def water_density(t: Decimal) -> Decimal:
    """Tilton and Taylor's formula, from which Table 2 was made, in g/mL.

    >>> round(water_density(Decimal(20)), 7)
    Decimal('0.9982336')
    """
    top = (t - Decimal("3.9863")) ** 2 * (t + Decimal("288.9414"))
    return 1 - top / (Decimal("508929.2") * (t + Decimal("68.12963")))


@full_precision
def pycnometer_volume(
    water: Decimal, t: Decimal, reference: Decimal, ties: Ties = "even"
) -> Decimal:
    """Eq 1: mL at the reference temperature, to 4 decimals, from the water's weight in air."""
    volume = WATER_BUOYANCY * water / water_density(t) + GLASS_VOLUME * (reference - t)
    return rounded(volume, 4, ties)


def liquid_density(liquid: str, t: Decimal) -> Decimal:
    """D(t) of X1.2.2, in g/mL."""
    return evaluate(LIQUIDS[liquid], t)


@full_precision
def multiplier(density_ratio: Decimal, t: Decimal, reference: Decimal) -> Decimal:
    """F of Table 1, by X1.4.8. `density_ratio` is D(reference) / D(t)."""
    return density_ratio * (1 + GLASS * reference) / (1 + GLASS * t) * (1 - AIR / BRASS)


@full_precision
def table_1_density(weight_over_volume: Decimal, f: Decimal) -> Decimal:
    """Eq 2 and 3, in g/mL."""
    return weight_over_volume * f + AIR


@full_precision
def air_correction(weight_over_volume: Decimal, ties: Ties = "even") -> Decimal:
    """C of Table 3. The formula gives all thirty printed entries, and extends the table.

    >>> air_correction(Decimal("0.8658"))
    Decimal('0.00016')
    """
    entry = rounded(weight_over_volume, 2, ties)
    return rounded(Decimal("0.00119") * (1 - entry / Decimal("1.002")), 5)


@full_precision
def appendix_x1_density(weight_over_volume: Decimal) -> Decimal:
    """X1.4.8 with the bath at the reference temperature, in g/mL."""
    return weight_over_volume * (1 - AIR / BRASS) + AIR
