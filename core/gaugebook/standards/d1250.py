"""The equations of ASTM D1250 (API MPMS 11.1-2004) at atmospheric pressure.

The constants come from secondary sources, so no clause is cited. Densities are kg/m³ in vacuo,
and temperatures are °F as a present-day thermometer reads them.
"""

from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from gaugebook.standards.polynomial import decimals, evaluate
from gaugebook.values.numbers import full_precision, rounded
from gaugebook.values.units import convert

Group = Literal["A", "B", "D"]
Glass = Literal["60 °F", "15 °C"]

EDITION = "ASTM D1250 (API MPMS 11.1-2004)"
COLDEST, HOTTEST = Decimal(-58), Decimal(302)
HEAVIEST = Decimal("1163.5")
# The limits of group C, whose coefficient is the user's. They are per °F.
LEAST_ALPHA, MOST_ALPHA = Decimal("0.000230"), Decimal("0.000930")
SIXTY_68 = Decimal("60.0068749")
SHIFT = Decimal("0.01374979547")

_SCALE_68 = decimals(
    "0 -0.148759 -0.267408 1.080760 1.269056 -4.089591 -1.871251 7.438081 -3.536296"
)
_POINT_8 = Decimal("0.8")
_SOLVED = Decimal("1e-18")


class Band(NamedTuple):
    """The constants for densities at 60 °F from `lowest` up to, but short of, the next band's."""

    name: str
    lowest: Decimal
    k0: Decimal
    k1: Decimal
    k2: Decimal

    def alpha(self, density: Decimal) -> Decimal:
        return self.k0 / density**2 + self.k1 / density + self.k2


BANDS: dict[Group, tuple[Band, ...]] = {
    "A": (Band("crude oils", *decimals("610.6 341.0957 0 0")),),
    "B": (
        Band("gasolines", *decimals("610.6 192.4571 0.2438 0")),
        Band("the transition zone", *decimals("770.3520 1489.0670 0 -0.00186840")),
        Band("jet fuels", *decimals("787.5195 330.3010 0 0")),
        Band("fuel oils", *decimals("838.3127 103.8720 0.2701 0")),
    ),
    "D": (Band("lubricating oils", *decimals("800.9 0 0.34878 0")),),
}


class Expansion(NamedTuple):
    """A hydrometer's glass: where it was calibrated, and its two coefficients."""

    unit: str
    calibrated: Decimal
    linear: Decimal
    square: Decimal


GLASSES: dict[Glass, Expansion] = {
    "60 °F": Expansion("°F", *decimals("60 1.278e-5 6.2e-9")),
    "15 °C": Expansion("°C", *decimals("15 2.3e-5 2e-8")),
}


class Root(NamedTuple):
    """A density at 60 °F. It is `at_edge` if the reading fell in the gap between two bands."""

    density: Decimal
    band: Band
    at_edge: bool = False


@lru_cache(maxsize=1024)
@full_precision
def ipts_68(t: Decimal) -> Decimal:
    """An ITS-90 temperature on the scale that the constants were fitted on.

    >>> round(ipts_68(Decimal(60)), 7)
    Decimal('60.0068749')
    """
    celsius = convert(t, "°F", "°C")
    return convert(celsius - evaluate(_SCALE_68, celsius / 630), "°C", "°F")


@full_precision
def density_68(density: Decimal, band: Band) -> Decimal:
    """The density at 60 °F of IPTS-68, which is a little colder than today's 60 °F."""
    alpha = band.alpha(density)
    a = alpha * SHIFT / 2
    b = (2 * band.k0 + band.k1 * density) / (alpha * density**2)
    growth = (a * (1 + _POINT_8 * a)).exp() - 1
    return density * (1 + growth / (1 + a * b * (1 + 2 * _POINT_8 * a)))


@lru_cache(maxsize=1024)
@full_precision
def alpha_of(density: Decimal, band: Band) -> Decimal:
    """The coefficient of expansion at 60 °F, per °F."""
    return band.alpha(density_68(density, band))


@lru_cache(maxsize=1024)
@full_precision
def ctl(alpha: Decimal, t: Decimal) -> Decimal:
    """The factor from t to 60 °F, unrounded. The seventh example of 11.1.6.1:

    >>> round(ctl(Decimal("0.000732185"), Decimal("97.7")), 9)
    Decimal('0.972173796')
    """
    rise = ipts_68(t) - SIXTY_68
    return (-alpha * rise * (1 + _POINT_8 * alpha * (rise + SHIFT))).exp()


@full_precision
def density_at(density: Decimal, band: Band, t: Decimal) -> Decimal:
    """What a liquid of this density at 60 °F has at t."""
    return density if t == 60 else density * ctl(alpha_of(density, band), t)


def density_limits(group: Group, t: Decimal) -> tuple[Decimal, Decimal]:
    """The lightest and the heaviest that the group may be at t."""
    first, last = BANDS[group][0], BANDS[group][-1]
    return density_at(first.lowest, first, t), density_at(HEAVIEST, last, t)


@lru_cache(maxsize=1024)
@full_precision
def density_at_60(group: Group, read: Decimal, t: Decimal) -> Root | None:
    """The density that gives `read` at t, or None if it is outside the group's limits.

    Bands do not join exactly. In a gap the edge is taken, and in an overlap the heavier band.
    The root is cut to 12 decimals, so that it does not depend on the path taken to it.

    >>> round(density_at_60("B", Decimal("722.9"), Decimal(211)).density, 4)
    Decimal('787.5195')
    """
    above: Band | None = None
    for band in reversed(BANDS[group]):
        if read >= density_at(band.lowest, band, t):
            end = above.lowest if above else HEAVIEST
            if read <= density_at(end, band, t):
                return Root(rounded(read if t == 60 else _solve(band, end, read, t), 12), band)
            return Root(end, above, at_edge=True) if above else None
        above = band
    return None


def _solve(band: Band, end: Decimal, read: Decimal, t: Decimal) -> Decimal:
    """By secants. The curve is nearly straight, so a handful are enough."""
    x0, x1 = band.lowest, end
    miss0, miss1 = (density_at(x, band, t) - read for x in (x0, x1))
    while abs(miss1) > _SOLVED:
        x0, x1 = x1, x1 - miss1 * (x1 - x0) / (miss1 - miss0)
        miss0, miss1 = miss1, density_at(x1, band, t) - read
    return x1


@full_precision
def glass_factor(glass: Glass, t: Decimal) -> Decimal:
    """What a hydrometer's reading at t, as a density, is multiplied by for its own expansion."""
    unit, calibrated, linear, square = GLASSES[glass]
    rise = convert(t, "°F", unit) - calibrated
    return 1 - linear * rise - square * rise**2
