"""ASTM D1250 (API MPMS 11.1-2004): volume correction for petroleum, at atmospheric pressure.

Every equation here is from that edition, but by way of secondary sources, so no clause is cited.

Densities are kg/m³ in vacuo. Temperatures are °F on ITS-90, the scale that present-day thermometers
read. CTL is the correction for the temperature of the liquid. Group A is crude oils, group B is
fuels, group D is lubricating oils, and group C is any liquid whose coefficient the user gives.
"""

from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from gaugebook.standards.polynomial import evaluate, parse_decimals
from gaugebook.values.numbers import full_precision, rounded
from gaugebook.values.units import convert

Group = Literal["A", "B", "D"]
# The temperature at which a glass hydrometer was calibrated.
GlassCalibration = Literal["60 °F", "15 °C"]

EDITION = "ASTM D1250 (API MPMS 11.1-2004)"
MIN_TEMPERATURE, MAX_TEMPERATURE = Decimal(-58), Decimal(302)
# The upper limit of every group's density at 60 °F. The lower limits are in BANDS.
MAX_DENSITY = Decimal("1163.5")
# The limits of group C's coefficient, per °F.
MIN_ALPHA, MAX_ALPHA = Decimal("0.000230"), Decimal("0.000930")
# 60 °F on IPTS-68, the older temperature scale that the constants were fitted on.
BASE_IPTS_68 = Decimal("60.0068749")
# The constant s of the equations, in °F, which allows for the shift of the base between the scales.
BASE_SHIFT = Decimal("0.01374979547")

# ITS-90 minus IPTS-68, in °C, as a polynomial in (°C / 630).
_SCALE_DIFFERENCE = parse_decimals(
    "0 -0.148759 -0.267408 1.080760 1.269056 -4.089591 -1.871251 7.438081 -3.536296"
)
_POINT_8 = Decimal("0.8")
_SOLVER_TOLERANCE = Decimal("1e-18")


class DensityBand(NamedTuple):
    """The constants K0, K1 and K2 for one range of densities at 60 °F.

    The range includes `lowest`, and ends just below the next band's `lowest`.
    """

    name: str
    lowest: Decimal
    k0: Decimal
    k1: Decimal
    k2: Decimal

    def alpha(self, density: Decimal) -> Decimal:
        """Return K0 / ρ² + K1 / ρ + K2, per °F, for a density ρ in kg/m³."""
        return self.k0 / density**2 + self.k1 / density + self.k2


class HydrometerGlass(NamedTuple):
    """A hydrometer's calibration temperature, and its glass's expansion per degree of `unit`."""

    unit: str
    calibrated_at: Decimal
    linear: Decimal
    quadratic: Decimal


class DensitySolution(NamedTuple):
    """A density at 60 °F that was solved from a reading, and the band that it belongs to.

    `is_at_edge` means that the reading fell in the gap between two bands.
    """

    density: Decimal
    band: DensityBand
    is_at_edge: bool = False


BANDS: dict[Group, tuple[DensityBand, ...]] = {
    "A": (DensityBand("crude oils", *parse_decimals("610.6 341.0957 0 0")),),
    "B": (
        DensityBand("gasolines", *parse_decimals("610.6 192.4571 0.2438 0")),
        DensityBand("the transition zone", *parse_decimals("770.3520 1489.0670 0 -0.00186840")),
        DensityBand("jet fuels", *parse_decimals("787.5195 330.3010 0 0")),
        DensityBand("fuel oils", *parse_decimals("838.3127 103.8720 0.2701 0")),
    ),
    "D": (DensityBand("lubricating oils", *parse_decimals("800.9 0 0.34878 0")),),
}
GLASSES: dict[GlassCalibration, HydrometerGlass] = {
    "60 °F": HydrometerGlass("°F", *parse_decimals("60 1.278e-5 6.2e-9")),
    "15 °C": HydrometerGlass("°C", *parse_decimals("15 2.3e-5 2e-8")),
}


@lru_cache(maxsize=1024)
@full_precision
def to_ipts_68(t: Decimal) -> Decimal:
    """Convert °F on ITS-90 to °F on IPTS-68. The standard uses this from −58 to 302 °F.

    >>> round(to_ipts_68(Decimal(60)), 7)
    Decimal('60.0068749')
    """
    celsius = convert(t, "°F", "°C")
    return convert(celsius - evaluate(_SCALE_DIFFERENCE, celsius / 630), "°C", "°F")


@full_precision
def density_ipts_68(density: Decimal, band: DensityBand) -> Decimal:
    """Convert a density at 60 °F on ITS-90 to the density at 60 °F on IPTS-68, both in kg/m³.

    60 °F on IPTS-68 is a little colder than today's 60 °F. The density must be within the band.

        ρ68 = ρ (1 + (exp(A (1 + 0.8 A)) − 1) / (1 + A B (1 + 1.6 A)))
        where A = α s / 2 and B = (2 K0 + K1 ρ) / (α ρ²)
    """
    alpha = band.alpha(density)
    a = alpha * BASE_SHIFT / 2
    b = (2 * band.k0 + band.k1 * density) / (alpha * density**2)
    growth = (a * (1 + _POINT_8 * a)).exp() - 1
    return density * (1 + growth / (1 + a * b * (1 + 2 * _POINT_8 * a)))


@lru_cache(maxsize=1024)
@full_precision
def expansion_coefficient(density: Decimal, band: DensityBand) -> Decimal:
    """Return α, the coefficient of thermal expansion at 60 °F, per °F.

    `density` is kg/m³ at 60 °F, and must be within the band.
    """
    return band.alpha(density_ipts_68(density, band))


@lru_cache(maxsize=1024)
@full_precision
def ctl(alpha: Decimal, t: Decimal) -> Decimal:
    """Return the unrounded factor that corrects a volume at t °F to 60 °F.

        CTL = exp(−α Δ (1 + 0.8 α (Δ + s))), where Δ is t − 60 °F with both on IPTS-68

    `alpha` is per °F. Valid from −58 to 302 °F. This is the seventh example of 11.1.6.1:

    >>> round(ctl(Decimal("0.000732185"), Decimal("97.7")), 9)
    Decimal('0.972173796')
    """
    delta = to_ipts_68(t) - BASE_IPTS_68
    return (-alpha * delta * (1 + _POINT_8 * alpha * (delta + BASE_SHIFT))).exp()


@full_precision
def density_at(density: Decimal, band: DensityBand, t: Decimal) -> Decimal:
    """Convert a density at 60 °F to the density at t °F, both in kg/m³, as ρ × CTL.

    Valid from −58 to 302 °F.
    """
    return density if t == 60 else density * ctl(expansion_coefficient(density, band), t)


def density_limits(group: Group, t: Decimal) -> tuple[Decimal, Decimal]:
    """Return the lowest and highest density that the group covers, in kg/m³ at t °F."""
    first, last = BANDS[group][0], BANDS[group][-1]
    return density_at(first.lowest, first, t), density_at(MAX_DENSITY, last, t)


@lru_cache(maxsize=1024)
@full_precision
def density_at_60(group: Group, observed: Decimal, t: Decimal) -> DensitySolution | None:
    """Solve ρ × CTL(ρ, t) = `observed` for the density ρ at 60 °F. Both are in kg/m³.

    Return None if ρ is outside the group's limits. Valid from −58 to 302 °F.

    The bands do not join exactly. A reading in a gap gets the density at the edge between the two
    bands, and a reading in an overlap gets the heavier band. The result is rounded to 12 decimals,
    so that it does not depend on the solver's steps.

    >>> round(density_at_60("B", Decimal("722.9"), Decimal(211)).density, 4)
    Decimal('787.5195')
    """
    heavier: DensityBand | None = None
    for band in reversed(BANDS[group]):
        if observed >= density_at(band.lowest, band, t):
            band_end = heavier.lowest if heavier else MAX_DENSITY
            if observed <= density_at(band_end, band, t):
                density = observed if t == 60 else _solve_in_band(band, band_end, observed, t)
                return DensitySolution(rounded(density, 12), band)
            return DensitySolution(band_end, heavier, is_at_edge=True) if heavier else None
        heavier = band
    return None


@full_precision
def glass_factor(calibration: GlassCalibration, t: Decimal) -> Decimal:
    """Return the factor that corrects a hydrometer's reading at t °F for its glass's expansion.

    Multiply the reading by it as a density, never as an API gravity.
    """
    glass = GLASSES[calibration]
    delta = convert(t, "°F", glass.unit) - glass.calibrated_at
    return 1 - glass.linear * delta - glass.quadratic * delta**2


def _solve_in_band(band: DensityBand, band_end: Decimal, observed: Decimal, t: Decimal) -> Decimal:
    """Find the density at 60 °F by the secant method.

    The curve is nearly straight, so a few iterations are enough.
    """
    x0, x1 = band.lowest, band_end
    error0 = density_at(x0, band, t) - observed
    error1 = density_at(x1, band, t) - observed
    while abs(error1) > _SOLVER_TOLERANCE:
        x0, x1 = x1, x1 - error1 * (x1 - x0) / (error1 - error0)
        error0, error1 = error1, density_at(x1, band, t) - observed
    return x1
