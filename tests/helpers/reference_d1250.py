"""An independent implementation of D1250 in binary floats, for tests to compare against.

It shares no code or constant with Gaugebook. Densities are kg/m³, and temperatures are °F.
"""

from math import exp

WATER = 999.016
BANDS = {
    "A": [(610.6, 341.0957, 0, 0)],
    "B": [
        (610.6, 192.4571, 0.2438, 0),
        (770.3520, 1489.0670, 0, -0.00186840),
        (787.5195, 330.3010, 0, 0),
        (838.3127, 103.8720, 0.2701, 0),
    ],
    "D": [(800.9, 0, 0.34878, 0)],
}
IPTS_68_COEFFICIENTS = (
    -0.148759,
    -0.267408,
    1.080760,
    1.269056,
    -4.089591,
    -1.871251,
    7.438081,
    -3.536296,
)
SHIFT = 0.01374979547


def density_from_api(api):
    """Convert an API gravity to kg/m³."""
    return 141.5 / (131.5 + api) * WATER


def alpha(group, density, band=None):
    """Return the coefficient of expansion per °F, for a density at 60 °F."""
    _, k0, k1, k2 = band or [each for each in BANDS[group] if density >= each[0]][-1]
    unshifted_alpha = k0 / density**2 + k1 / density + k2
    a, b = unshifted_alpha * SHIFT / 2, (2 * k0 + k1 * density) / (unshifted_alpha * density**2)
    shifted = density * (1 + (exp(a * (1 + 0.8 * a)) - 1) / (1 + a * b * (1 + 1.6 * a)))
    return k0 / shifted**2 + k1 / shifted + k2


def ctl_from_alpha(coefficient, t):
    """Return the unrounded factor from t to 60 °F, for a coefficient per °F."""
    celsius = (t - 32) / 1.8
    celsius_68 = celsius - sum(
        a * (celsius / 630) ** i for i, a in enumerate(IPTS_68_COEFFICIENTS, 1)
    )
    delta = celsius_68 * 1.8 + 32 - 60.0068749
    return exp(-coefficient * delta * (1 + 0.8 * coefficient * (delta + SHIFT)))


def ctl(group, density, t):
    """Return the unrounded factor from t to 60 °F, for a density at 60 °F."""
    return ctl_from_alpha(alpha(group, density), t)


def vcf(group, density, t, base=60):
    """Return the factor from t to the base, rounded to 5 decimals."""
    return round(ctl(group, density, t) / ctl(group, density, base), 5)


def density_at_60(group, observed, t):
    """Return the density at 60 °F of a liquid that has the observed density at t, by bisection."""
    low, high = BANDS[group][0][0], 1163.5
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if middle * ctl(group, middle, t) < observed else (low, middle)
    return low
