"""Volume correction by a contract's own coefficient, for a liquid that no standard here covers."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

from gaugebook.standards import d1250
from gaugebook.values.numbers import full_precision
from gaugebook.values.units import convert


class Contract(Struct, frozen=True, kw_only=True):
    """The terms of a contract's volume correction. Records store it.

    With the rule "line", `coefficient` is k in CTL = 1 − k (t − base). With "alpha", it is the α of
    D1250's group C. It is per degree of `unit`. The base temperature and the range, from `lowest`
    to `highest`, are in `unit` too.
    """

    rule: Literal["line", "alpha"]
    coefficient: Decimal
    unit: Literal["°F", "°C"]
    base: Decimal
    lowest: Decimal
    highest: Decimal

    @property
    def coefficient_per_f(self) -> Decimal:
        """The coefficient per °F."""
        return self.coefficient if self.unit == "°F" else self.coefficient / Decimal("1.8")


@full_precision
def contract_ctl(contract: Contract, t_f: Decimal) -> Decimal:
    """Return the unrounded factor that corrects a volume at `t_f` °F.

    A line corrects to the contract's base temperature, and group C corrects to 60 °F. The factor is
    valid over the contract's range.

    Source: the contract, or group C of ASTM D1250 (API MPMS 11.1-2004).
    """
    if contract.rule == "alpha":
        return Decimal(1) if t_f == 60 else d1250.ctl(contract.coefficient_per_f, t_f)
    return 1 - contract.coefficient * (convert(t_f, "°F", contract.unit) - contract.base)
