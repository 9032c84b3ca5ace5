"""ASTM D3505-12e1: density of a liquid by bicapillary pycnometer.

Weights are in g and temperatures in °C. Volumes are in the pre-1964 mL, which is slightly more than
1 cm³. In the equations, t is the bath's temperature (10 to 30 °C), T is the reference temperature
(20 or 15.56 °C), W is the weight of the liquid in air, and V is the pycnometer's volume at T.
"""

from decimal import Decimal
from typing import Literal

from gaugebook.standards.polynomial import evaluate, parse_decimals
from gaugebook.values.numbers import Ties, full_precision, rounded

# The two ways to calculate the general method: see `air_correction` and `appendix_x1_density`.
GeneralMethodBasis = Literal["eq6", "appendix-x1"]

EDITION = "ASTM D3505-12e1"
T20, T15_56 = Decimal(20), Decimal("15.56")
REFERENCE_TEMPERATURES = (T20, T15_56)
# How far the bath may be from the reference temperature in the general method, in °C.
BATH_TOLERANCE = Decimal("0.02")
# How far a calibration point may be from the calibration line, in mL (§10.3).
CALIBRATION_TOLERANCE = Decimal("0.0002")
# How far duplicates may differ, and how far two laboratories' results may differ, in g/mL.
REPEATABILITY = Decimal("0.0002")
REPRODUCIBILITY = Decimal("0.0003")

# Eq 1: the buoyancy factor for a weight of water, and the pycnometer's expansion in mL per °C.
WATER_BUOYANCY = Decimal("1.001064")
GLASS_ML_PER_DEGREE = Decimal("9.26276e-5")
# The coefficient of cubical expansion of the glass, per °C.
GLASS_EXPANSION = Decimal("9.750273e-6")
# The densities of air and of the balance's brass weights, in g/mL.
AIR_DENSITY = Decimal("0.00121")
BRASS_DENSITY = Decimal("8.1")
# Converts g/mL to g/cm³.
TO_G_PER_CM3 = Decimal("0.99997")
# Converts g/mL at 15.56 °C to relative density 15.56/15.56 °C.
TO_RELATIVE_DENSITY = Decimal("1.00096")

_M_XYLENE = parse_decimals("0.8809567 -8.31026e-4 -4.1548e-7")
# Table X1.1: density in g/mL as a polynomial in °C.
DENSITY_POLYNOMIALS = {
    "benzene": parse_decimals("0.8997261 -1.021458e-3 -7.1726e-7"),
    "toluene": parse_decimals("0.8854200 -9.2300e-4"),
    "mixed-xylenes": _M_XYLENE,
    "o-xylene": parse_decimals("0.8969025 -8.33507e-4 -5.180e-8 -4.1556e-9"),
    "m-xylene": _M_XYLENE,
    "p-xylene": parse_decimals("0.8781037 -8.45783e-4 -3.3106e-7"),
    "styrene": parse_decimals("0.9238927 -8.80293e-4 -1.2904e-7"),
    "cyclohexane": parse_decimals("0.7944235 -7.22622e-4 -3.89482e-6 -1.73557e-8"),
}
# In °C. p-Xylene is the only one of these liquids that freezes within the bath's range.
FREEZING_POINTS = {"p-xylene": Decimal("13.3")}
# The lowest and highest W/V that Table 3 prints.
TABLE_3_SPAN = (Decimal("0.70"), Decimal("0.99"))


@full_precision
def water_density(t: Decimal) -> Decimal:
    """Return the density of water at t °C, in g/mL.

    This is Tilton and Taylor's formula, from which Table 2 of D3505-12e1 was made. The table starts
    at 15 °C, and the formula covers the bath's whole range.

    >>> round(water_density(Decimal(20)), 7)
    Decimal('0.9982336')
    """
    numerator = (t - Decimal("3.9863")) ** 2 * (t + Decimal("288.9414"))
    return 1 - numerator / (Decimal("508929.2") * (t + Decimal("68.12963")))


@full_precision
def pycnometer_volume(
    water_weight: Decimal, t: Decimal, reference: Decimal, ties: Ties = "even"
) -> Decimal:
    """Return the pycnometer's volume at the reference temperature, in mL to 4 decimals.

    `water_weight` is the weight in air, in g, of the water that it held in a bath at t °C.

    Source: D3505-12e1, Eq 1.
    """
    volume = WATER_BUOYANCY * water_weight / water_density(t) + GLASS_ML_PER_DEGREE * (
        reference - t
    )
    return rounded(volume, 4, ties)


def liquid_density(liquid: str, t: Decimal) -> Decimal:
    """Return D(t), the density of a Table 1 liquid at t °C, in g/mL.

    For use over the bath's range, above the liquid's freezing point.

    Source: D3505-12e1, X1.2.2 and Table X1.1.
    """
    return evaluate(DENSITY_POLYNOMIALS[liquid], t)


@full_precision
def multiplier(density_ratio: Decimal, t: Decimal, reference: Decimal) -> Decimal:
    """Return F, the factor that takes W/V in a bath at t °C to the reference temperature.

    `density_ratio` is D(reference) / D(t). F also allows for the expansion of the glass and the
    buoyancy of the weights.

    Source: D3505-12e1, X1.4.8. Table 1 prints its values.
    """
    return (
        density_ratio
        * (1 + GLASS_EXPANSION * reference)
        / (1 + GLASS_EXPANSION * t)
        * (1 - AIR_DENSITY / BRASS_DENSITY)
    )


@full_precision
def table_1_density(weight_over_volume: Decimal, f: Decimal) -> Decimal:
    """Return a Table 1 liquid's density at the reference temperature, in g/mL.

    `weight_over_volume` is W/V in g/mL, and `f` is the `multiplier` F.

    Source: D3505-12e1, Eq 2 and Eq 3.
    """
    return weight_over_volume * f + AIR_DENSITY


@full_precision
def air_correction(weight_over_volume: Decimal, ties: Ties = "even") -> Decimal:
    """Return C, the buoyancy correction that Eq 6 adds to W/V, in g/mL to 5 decimals.

    W/V is first rounded to 2 decimals, as for a look-up in the table. The formula reproduces all
    thirty printed entries, from 0.70 to 0.99 g/mL, and extends the table beyond them.

    Source: D3505-12e1, Table 3.

    >>> air_correction(Decimal("0.8658"))
    Decimal('0.00016')
    """
    table_row = rounded(weight_over_volume, 2, ties)
    return rounded(Decimal("0.00119") * (1 - table_row / Decimal("1.002")), 5)


@full_precision
def appendix_x1_density(weight_over_volume: Decimal) -> Decimal:
    """Return the density of any liquid from its W/V, both in g/mL.

    Valid only with the bath at the reference temperature. This is the alternative to Eq 6, which
    reads about 0.1 % low.

    Source: D3505-12e1, X1.4.8 with t = T.
    """
    return weight_over_volume * (1 - AIR_DENSITY / BRASS_DENSITY) + AIR_DENSITY
