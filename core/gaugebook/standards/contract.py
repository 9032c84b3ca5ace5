"""A contract's own coefficient, for a liquid that no standard here covers."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

from gaugebook.standards import d1250
from gaugebook.values.numbers import full_precision
from gaugebook.values.units import convert


class Contract(Struct, frozen=True, kw_only=True):
    """`coefficient` is k of a line, or α of D1250's group C. It is per degree of `unit`, which
    the base and the range are in too.
    """

    rule: Literal["line", "alpha"]
    coefficient: Decimal
    unit: Literal["°F", "°C"]
    base: Decimal
    lowest: Decimal
    highest: Decimal

    @property
    def per_fahrenheit(self) -> Decimal:
        return self.coefficient if self.unit == "°F" else self.coefficient / Decimal("1.8")


@full_precision
def level(contract: Contract, t_f: Decimal) -> Decimal:
    """The factor from t_f to the line's own base, or for group C to 60 °F."""
    if contract.rule == "alpha":
        return Decimal(1) if t_f == 60 else d1250.ctl(contract.per_fahrenheit, t_f)
    return 1 - contract.coefficient * (convert(t_f, "°F", contract.unit) - contract.base)
