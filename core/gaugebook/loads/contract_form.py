"""From texts to a product with a contract's own coefficient. Nothing in it has a default."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from gaugebook.loads.contracted import terms
from gaugebook.loads.products import checked_name
from gaugebook.standards import d1250
from gaugebook.standards.contract import Contract, level
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import Problems, missing, refuse
from gaugebook.values.fields import Field, amount, by_name
from gaugebook.values.numbers import Mark, exact, plain, rounded, typed
from gaugebook.values.statement import Statement, Table
from gaugebook.values.units import convert

RULES = {
    "line": "Contract's line, 1 − k (t − base)",
    "alpha": "Group C of D1250, with a contract's α",
}
FIELDS = by_name(
    Field("rule", "Rule", "choice", choices=RULES),
    Field("degrees", "Degrees", "choice", choices={"°F": "°F", "°C": "°C"}),
    Field("coefficient", "Coefficient", "number", help="Per degree, such as 0.00063"),
    Field("base", "Base temperature", "temperature"),
    Field("lowest", "Lowest temperature", "temperature"),
    Field("highest", "Highest temperature", "temperature"),
)
# Per °F. The line's are ours: water has 0.0001, and no liquid in an open tank has 0.0015.
_COEFFICIENTS = {
    "line": (Decimal("0.00005"), Decimal("0.0015")),
    "alpha": (d1250.LEAST_ALPHA, d1250.MOST_ALPHA),
}
_RANGES_F = {"line": (Decimal(-58), Decimal(500)), "alpha": (d1250.COLDEST, d1250.HOTTEST)}


@exact
def read_contract(name: str, texts: Mapping[str, str], mark: Mark = ".") -> Product:
    problems = Problems()
    values: dict[str, Any] = {}
    for key in ("rule", "degrees"):
        with problems:
            if not (text := texts.get(key, "").strip()):
                raise missing(key, f"{FIELDS[key].label} is missing: the coefficient needs it.")
            values[key] = FIELDS[key].choose(f"°{text}" if text.upper() in ("F", "C") else text)
    problems.check()
    rule, unit = values["rule"], values.pop("degrees")
    with problems:
        name = checked_name(name)
    degree = 1 if unit == "°F" else Decimal("1.8")
    span = [Decimal(plain(convert(t, "°F", unit).normalize())) for t in _RANGES_F[rule]]
    limits = dict.fromkeys(("base", "lowest", "highest"), span)
    limits["coefficient"] = [(x * degree).normalize() for x in _COEFFICIENTS[rule]]
    for key, (low, high) in limits.items():
        field, text = FIELDS[key]._replace(low=low, high=high), texts.get(key, "").strip()
        with problems:
            value = field.read(text, mark, unit) if text else None
            values[key] = field.need(value, f"per {unit}" if key == "coefficient" else unit)
    problems.check()
    contract = Contract(unit=unit, **values)
    if contract.highest <= contract.lowest:
        reason = f"must be above the lowest, {amount(contract.lowest, unit)}"
        raise FIELDS["highest"].refuse(contract.highest, unit, reason)
    sign = "k" if rule == "line" else "α"
    origin = f"a contract's {sign} of {plain(contract.coefficient)} per {unit}"
    return Product(name, name, (), origin=origin, contract=contract)


def with_rule(texts: Mapping[str, str]) -> dict[str, str]:
    """Flags and keywords give `k` or `alpha`, where the form has a rule and a coefficient."""
    given = [key for key in ("k", "alpha") if key in texts]
    if len(given) != 1:
        raise refuse("coefficient", "The coefficient must be given once: as k or as alpha.")
    return {**texts, "rule": "line" if "k" in texts else "alpha", "coefficient": texts[given[0]]}


def contract_texts(contract: Contract, mark: Mark) -> dict[str, str]:
    """The texts that `read_contract` turns back into this contract."""
    numbers = {key: typed(getattr(contract, key), mark) for key in FIELDS if FIELDS[key].numeric}
    return numbers | {"rule": contract.rule, "degrees": contract.unit}


@exact
def contract_statement(name: str, contract: Contract) -> Statement:
    """The terms, with some factors to hold against the contract's own table."""
    unit, span = contract.unit, contract.highest - contract.lowest
    at_base = level(contract, convert(contract.base, unit, "°F"))
    between = (rounded(contract.lowest + span * i / 6, 0) for i in range(1, 6))
    inside = (t for t in between if contract.lowest < t < contract.highest)
    rows = tuple(
        (plain(t, 2), plain(rounded(level(contract, convert(t, unit, "°F")) / at_base, 5)))
        for t in sorted({contract.lowest, *inside, contract.highest})
    )
    title = f"Factors to {amount(contract.base, unit, 2)}"
    return Statement(
        title="Contract's coefficient",
        subject=name,
        method=tuple(terms(contract)),
        tables=(Table(title, "rr", (f"Temperature, {unit}", "VCF"), rows),),
    )
