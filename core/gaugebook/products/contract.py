"""A contract's own coefficient applied to a load, and its words."""

from decimal import Decimal
from typing import ClassVar

from gaugebook.loads.load import Load
from gaugebook.products import petroleum
from gaugebook.products.sampled_density import SampledCorrection
from gaugebook.standards.contract import Contract, level
from gaugebook.standards.d1555 import SIXTY, Product
from gaugebook.values.errors import Problems, quoted
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import format_number, format_plain, rounded
from gaugebook.values.statement import Notice, Step, number_step
from gaugebook.values.units import SYSTEMS, convert

# In g/cm³. Ours: they take in caustic and acids, and catch a slip of the keys.
_LIGHTEST, _HEAVIEST = Decimal("0.6"), Decimal(2)


def _contract(load: Load) -> Contract:
    assert load.fitted is not None
    assert load.fitted.contract is not None
    return load.fitted.contract


def terms(contract: Contract) -> list[tuple[str, str]]:
    """The standard, the procedure and the equation."""
    unit, value = contract.unit, format_plain(contract.coefficient)
    span = f"from {format_number(contract.lowest, 2)} to {format_amount(contract.highest, unit, 2)}"
    standard = "None: a contract's own equation"
    name, equation = "k", f"CTL = 1 − {value} (t − {format_number(contract.base)}), t in {unit}"
    if contract.rule == "alpha":
        standard, name, equation = f"Group C of {petroleum.SOURCE}", "α", petroleum.EQUATION
    procedure = f"The coefficient is the user's: {name} = {value} per {unit}, {span}"
    return [
        ("Standard", standard),
        ("Procedure", f"{procedure}; factor rounded to 5 decimals before use"),
        ("Equation", equation),
    ]


class ContractCorrection(SampledCorrection):
    products: ClassVar = {}
    factor_fields = ("base",)

    def __init__(self, load: Load, problems: Problems) -> None:
        self.contract, self.name = _contract(load), load.product
        super().__init__(load, problems)
        if self.base != (own := self.usual_base(load)):
            text = (
                f"The base is {self.degrees(self.base)}, and the contract's is {self.degrees(own)}."
            )
            self.notices.append(Notice(text))
        if load.density is None:
            self.notices.append(Notice("No density was given, so there is no weight."))
        elif self.sample is not None and _LIGHTEST <= self.sample <= _HEAVIEST:
            self.set_density(self.carried(self.weight_f))
        elif self.sample is not None:
            problems.add(self.outside(_LIGHTEST, _HEAVIEST, "the limits"))

    @classmethod
    def takes_own(cls, product: Product) -> bool:
        return product.contract is not None

    @classmethod
    def usual_base(cls, load: Load) -> Decimal:
        contract = _contract(load)
        base = convert(contract.base, contract.unit, SYSTEMS[load.units].temperature)
        return Decimal(format_plain(rounded(base, 2).normalize()))

    def bases_f(self) -> tuple[Decimal, ...]:
        return (convert(self.contract.base, self.contract.unit, "°F"), *super().bases_f())

    def level(self, t_f: Decimal) -> Decimal:
        return level(self.contract, t_f)

    def check_range(self, field: Field, t: Decimal) -> None:
        contract, unit = self.contract, self.system.temperature
        low, high = (
            rounded(convert(x, contract.unit, unit), 4) for x in (contract.lowest, contract.highest)
        )
        if not low <= rounded(t, 4) <= high:
            span = f"{format_plain(low, 2)} to {format_amount(high, unit, 2)}"
            raise field.error(t, unit, f"is outside the range of {quoted(self.name)}, {span}")

    def level_step(self, t_f: Decimal, label: str) -> Step:
        contract = self.contract
        if contract.rule == "alpha":
            alpha = contract.per_fahrenheit
            return Step(label, "1") if t_f == SIXTY else petroleum.ctl_step(label, alpha, t_f)
        t = format_number(convert(t_f, "°F", contract.unit))
        formula = (
            f"1 − {format_plain(contract.coefficient)} × ({t} − {format_number(contract.base)})"
        )
        return number_step(label, self.level(t_f), 10, "", "", formula)

    def first_steps(self) -> list[Step]:
        contract, steps = self.contract, self.sample_steps()
        if contract.rule == "alpha" and contract.unit == "°C":
            formula = f"{format_plain(contract.coefficient)} / 1.8"
            steps.append(
                number_step("Coefficient α", contract.per_fahrenheit, 12, "/°F", "", formula)
            )
        return steps + self.base_steps()

    def method(self) -> list[tuple[str, str]]:
        return [*terms(self.contract), ("Density", self.density_source())]
