"""Polynomials in decimal arithmetic: evaluation and least squares."""

from collections.abc import Sequence
from decimal import Decimal

from gaugebook.values.numbers import CONTEXT, format_plain, full_precision


def decimals(text: str) -> tuple[Decimal, ...]:
    return tuple(map(Decimal, text.split()))


@full_precision
def evaluate(coefficients: Sequence[Decimal], x: Decimal) -> Decimal:
    """The polynomial at x. Coefficients run from the constant term upward."""
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


def least_squares(points: Sequence[tuple[Decimal, Decimal]], degree: int) -> tuple[Decimal, ...]:
    """Fit y on x. The points must hold more distinct x values than the degree.

    The normal equations are solved in exact fractions, so their poor conditioning costs nothing.

    >>> least_squares([(Decimal(0), Decimal(1)), (Decimal(2), Decimal(2))], 1)
    (Decimal('1'), Decimal('0.5'))
    """
    from fractions import Fraction

    data = [(Fraction(x), Fraction(y)) for x, y in points]
    size = degree + 1
    powers = [sum((x**k for x, _ in data), Fraction()) for k in range(2 * size - 1)]
    rows = [
        [*powers[i : i + size], sum((y * x**i for x, y in data), Fraction())] for i in range(size)
    ]
    for i in range(size):
        rows[i] = [cell / rows[i][i] for cell in rows[i]]
        for j in range(size):
            if j != i:
                rows[j] = [a - rows[j][i] * b for a, b in zip(rows[j], rows[i], strict=True)]
    return tuple(CONTEXT.divide(row[-1].numerator, row[-1].denominator) for row in rows)


def written(coefficients: Sequence[Decimal]) -> str:
    """The polynomial in t, as it is keyed into a calculator.

    >>> written(decimals("1.03 -5.3e-4 4.4e-8"))
    '1.03 − 5.3e-4 t + 4.4e-8 t²'
    """
    terms = [
        f"{'−' if c < 0 else '+'} {c.copy_abs():e} t{power}"
        for c, power in zip(coefficients[1:], ("", "²", "³", "⁴"), strict=False)
        if c
    ]
    return " ".join([format_plain(coefficients[0]), *terms])
