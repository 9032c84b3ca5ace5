"""Evaluates, fits and formats polynomials in decimal arithmetic.

Coefficients always run from the constant term upward.
"""

from collections.abc import Sequence
from decimal import Decimal

from gaugebook.values.numbers import CONTEXT, format_plain, full_precision


def parse_decimals(text: str) -> tuple[Decimal, ...]:
    """Parse numbers that are separated by spaces."""
    return tuple(map(Decimal, text.split()))


@full_precision
def evaluate(coefficients: Sequence[Decimal], x: Decimal) -> Decimal:
    """Return the polynomial's value at x, by Horner's method."""
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


def least_squares(points: Sequence[tuple[Decimal, Decimal]], degree: int) -> tuple[Decimal, ...]:
    """Return the coefficients of the least-squares polynomial through (x, y) points.

    The points must have more distinct x values than the degree. The normal equations are solved in
    exact fractions, so their poor conditioning loses no accuracy.

    >>> least_squares([(Decimal(0), Decimal(1)), (Decimal(2), Decimal(2))], 1)
    (Decimal('1'), Decimal('0.5'))
    """
    from fractions import Fraction

    exact = [(Fraction(x), Fraction(y)) for x, y in points]
    size = degree + 1
    power_sums = [sum((x**k for x, _ in exact), Fraction()) for k in range(2 * size - 1)]
    # The augmented matrix of the normal equations.
    rows = []
    for i in range(size):
        right_side = sum((y * x**i for x, y in exact), Fraction())
        rows.append([*power_sums[i : i + size], right_side])
    # Gauss-Jordan elimination, which leaves the solution in the last column.
    for i in range(size):
        rows[i] = [cell / rows[i][i] for cell in rows[i]]
        for j in range(size):
            if j != i:
                multiple = rows[j][i]
                pairs = zip(rows[j], rows[i], strict=True)
                rows[j] = [cell - multiple * pivot_cell for cell, pivot_cell in pairs]
    return tuple(CONTEXT.divide(row[-1].numerator, row[-1].denominator) for row in rows)


def format_polynomial(coefficients: Sequence[Decimal]) -> str:
    """Format a polynomial in t, of degree 4 or less, as it would be keyed into a calculator.

    >>> format_polynomial(parse_decimals("1.03 -5.3e-4 4.4e-8"))
    '1.03 − 5.3e-4 t + 4.4e-8 t²'
    """
    terms = [
        f"{'−' if coefficient < 0 else '+'} {coefficient.copy_abs():e} t{power}"
        for coefficient, power in zip(coefficients[1:], ("", "²", "³", "⁴"), strict=False)
        if coefficient
    ]
    return " ".join([format_plain(coefficients[0]), *terms])
