"""Other products (D1555 §4.4): a fit to measured densities, or a blend of listed products.

From texts to a product with a contract's own coefficient. Nothing in it has a default.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from msgspec import Struct

from gaugebook.products.contract import terms
from gaugebook.products.names import checked_name, find_product
from gaugebook.standards import d1250, d1555
from gaugebook.standards.contract import Contract, level
from gaugebook.standards.d1555 import SIXTY, Product
from gaugebook.standards.polynomial import evaluate, least_squares, written
from gaugebook.values.errors import Problems, input_error, missing_error, quoted
from gaugebook.values.fields import Field, fields_by_name, format_amount
from gaugebook.values.numbers import (
    DecimalMark,
    format_for_input,
    format_number,
    format_plain,
    full_precision,
    round_significant,
    rounded,
)
from gaugebook.values.statement import Notice, Plot, Statement, Step, Table
from gaugebook.values.units import convert

MOST_POINTS = 500
_TEMPERATURE = Field("points", "Temperature", "temperature", -100, 600)
_DENSITY = Field("points", "Density", "density", d1555.LIGHTEST, d1555.HEAVIEST)
_SHARE = Field("components", "Share", "percent", 0, 100, positive=True)
_POOR_FIT = Decimal("0.0002")
# Expansion per °F. Aromatics have 0.0005 to 0.0007, and only liquids denser than _HEAVY have less
# than the first or lighter than _LIGHT more than the second.
_LEAST_EXPANSION, _MOST_EXPANSION = Decimal("0.00038"), Decimal("0.00085")
_LIGHT, _HEAVY = Decimal("0.7"), Decimal("0.9")


class Component(NamedTuple):
    """`density`, in g/cm³ in vacuo at 60 °F, is needed only where Table 1 has none."""

    product: str
    percent: Decimal
    density: Decimal | None = None


class Fit(Struct, frozen=True):
    """A user's product, and the points that it was fitted to, in °F and g/cm³ in vacuo.

    `unit` is the one that the user gave the temperatures in. A contract's product has no points.
    """

    product: Product
    points: tuple[tuple[Decimal, Decimal], ...]
    unit: Literal["°F", "°C"] = "°F"

    def given_in(self, unit: str) -> "Fit":
        return Fit(self.product, self.points, "°C" if unit == "°C" else "°F")


@full_precision
def fit_points(
    name: str, points: Sequence[tuple[Decimal, Decimal]], degree: int, origin: str = ""
) -> Fit:
    """Least squares of density on °F, divided by the fitted density at 60 °F.

    The coefficients are cut to 12 figures, so that a ticket prints exactly what it used.
    """
    if degree not in (1, 2, 3, 4):
        raise input_error("degree", f"Degree {degree} is outside the limits of 1 to 4.")
    if len(points) > MOST_POINTS:
        raise input_error(
            "points", f"There are {len(points):,} points; the limit is {MOST_POINTS}."
        )
    data = sorted((_TEMPERATURE.require(t, "°F"), _DENSITY.require(d, "g/cm³")) for t, d in points)
    if (count := len({t for t, _ in data})) <= degree:
        raise (input_error if count else missing_error)(
            "points",
            f"Degree {degree} needs densities at {degree + 1} temperatures or more; "
            f"there are {count}.",
        )
    fitted = least_squares(data, degree)
    low, high, at_60 = data[0][0], data[-1][0], evaluate(fitted, SIXTY)
    curve = [evaluate(fitted, low + (high - low) * i / 50) for i in range(51)]
    if curve != sorted(curve, reverse=True) or curve[0] == curve[-1]:
        raise input_error(
            "points",
            "The fitted density must fall as the temperature rises, and does not. "
            "Check the points, or lower the degree.",
        )
    if not d1555.LIGHTEST <= at_60 <= d1555.HEAVIEST:
        reason = "at 60 °F, from the fit, is outside 0.6 to 1.2 g/cm³: lower the degree"
        raise _DENSITY.error(at_60, "g/cm³", reason)
    name = checked_name(name)
    product = Product(
        name,
        name,
        tuple(round_significant(c / at_60, 12) for c in fitted),
        density=rounded(at_60, 8),
        lowest=low,
        highest=high,
        origin=origin or f"a degree {degree} fit to {len(data)} measured densities",
    )
    return Fit(product, tuple(data))


@full_precision
def other_scale(points: Sequence[tuple[Decimal, Decimal]], unit: str) -> str:
    """The scale that the points look to be in, if the one that they were read in makes the
    liquid expand 1.8 times too much or too little. Otherwise "".
    """
    (cold, dense), (hot, thin) = min(points), max(points)
    if hot == cold or dense <= thin:
        return ""
    expansion = (dense - thin) / dense / (hot - cold)
    if unit == "°F" and expansion > _MOST_EXPANSION and dense > _LIGHT:
        return "°C"
    return "°F" if unit == "°C" and expansion < _LEAST_EXPANSION and dense < _HEAVY else ""


@full_precision
def blend(name: str, components: Sequence[Component], by: Literal["volume", "mass"]) -> Fit:
    """Fit the components' density, weighted by their volumes at 60 °F.

    The span is where Table 4 covers every component.
    """
    if by not in ("volume", "mass"):
        raise input_error("by", f"A blend is by volume or by mass, not by {quoted(by)}.")
    if len(components) < 2:
        raise missing_error(
            "components", f"A blend needs 2 components or more; it has {len(components)}."
        )
    parts = [_part(component) for component in components]
    if (total := sum(share for _, share, _ in parts)) != 100:
        raise input_error(
            "components", f"The shares total {format_amount(total, '%')}; they must total 100 %."
        )
    volumes = [share if by == "volume" else share / density for _, share, density in parts]

    def density_at(t: Decimal) -> Decimal:
        masses = (
            volume * density * d1555.expansion(product, t) / d1555.expansion(product, SIXTY)
            for volume, (product, _, density) in zip(volumes, parts, strict=True)
        )
        return rounded(sum(masses, Decimal()) / sum(volumes), 12)

    low = int(max(product.first_row for product, _, _ in parts))
    high = int(min(product.highest for product, _, _ in parts))
    points = [(Decimal(t), density_at(Decimal(t))) for t in (*range(low, high, 5), high)]
    recipe = ", ".join(f"{format_number(share)} % {product.name}" for product, share, _ in parts)
    return fit_points(name, points, 4, f"a blend by {by} of {recipe}")


def _part(component: Component) -> tuple[Product, Decimal, Decimal]:
    key = find_product(component.product)[0]
    if (product := d1555.PRODUCTS.get(key)) is None:
        raise input_error("components", f"Component {quoted(component.product)} is not in D1555.")
    field = _DENSITY._replace(name="components", label=f"Density of {product.name}")
    density = product.density if component.density is None else component.density
    return product, _SHARE.require(component.percent, "%"), field.require(density, "g/cm³")


@full_precision
def fit_statement(fit: Fit, unit: str = "°F") -> Statement:
    """The fit and its residuals, with temperatures in `unit`."""
    product = fit.product
    if product.contract:
        return contract_statement(product.name, product.contract)
    assert product.density is not None
    fitted = [product.density * d1555.expansion(product, t) for t, _ in fit.points]
    rows = [
        (convert(t, "°F", unit), d, f, d - f) for (t, d), f in zip(fit.points, fitted, strict=True)
    ]
    worst = max(abs(row[3]) for row in rows)
    notices = []
    if len({row[0] for row in rows}) == len(product.coefficients):
        notices.append(Notice("With no spare point, the residuals cannot show a bad reading."))
    if worst > _POOR_FIT:
        text = (
            f"A point is {format_number(worst)} g/cm³ off the fit. Check it, or change the degree."
        )
        notices.append(Notice(text, warning=True))
    if not product.lowest <= SIXTY <= product.highest:
        text = "The span leaves out 60 °F, so a ticket must use a base temperature inside it."
        notices.append(Notice(text, warning=True))
    if likely := other_scale(fit.points, unit):
        text = f"The densities fall as they would if the temperatures were in {likely}. Check that."
        notices.append(Notice(text, warning=True))
    axis = f"Temperature, {unit}"
    return Statement(
        title="Product fit",
        subject=product.name,
        figures=(
            Step("Density in vacuo at 60 °F", format_plain(rounded(product.density, 5)), "g/cm³"),
            Step("Largest residual", format_plain(rounded(worst, 6)), "g/cm³"),
        ),
        method=(
            ("Source", product.origin[0].upper() + product.origin[1:]),
            ("Span", f"{format_number(rows[0][0], 2)} to {format_amount(rows[-1][0], unit, 2)}"),
            ("Equation", f"P(t) = {written(product.coefficients)}, t in °F"),
        ),
        notices=tuple(notices),
        tables=(
            Table(
                "Points, g/cm³ in vacuo",
                "rrrr",
                (axis, "Given", "Fitted", "Residual"),
                tuple(
                    (format_plain(t, 2), *(format_plain(rounded(v, 6)) for v in rest))
                    for t, *rest in rows
                ),
            ),
        ),
        plots=(
            Plot(
                "Density",
                axis,
                "g/cm³",
                tuple((float(t), float(d)) for t, d, _, _ in rows),
                line=tuple((float(t), float(f)) for t, _, f, _ in rows),
            ),
            Plot(
                "Residuals",
                axis,
                "g/cm³",
                tuple((float(t), float(r)) for t, _, _, r in rows),
                band=(-float(_POOR_FIT), float(_POOR_FIT)),
            ),
        ),
    )


RULES = {
    "line": "Contract's line, 1 − k (t − base)",
    "alpha": "Group C of D1250, with a contract's α",
}
FIELDS = fields_by_name(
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


@full_precision
def read_contract(name: str, texts: Mapping[str, str], decimal_mark: DecimalMark = ".") -> Product:
    problems = Problems()
    values: dict[str, Any] = {}
    for key in ("rule", "degrees"):
        with problems:
            if not (text := texts.get(key, "").strip()):
                raise missing_error(
                    key, f"{FIELDS[key].label} is missing: the coefficient needs it."
                )
            values[key] = FIELDS[key].parse_choice(
                f"°{text}" if text.upper() in ("F", "C") else text
            )
    problems.check()
    rule, unit = values["rule"], values.pop("degrees")
    with problems:
        name = checked_name(name)
    degree = 1 if unit == "°F" else Decimal("1.8")
    span = [Decimal(format_plain(convert(t, "°F", unit).normalize())) for t in _RANGES_F[rule]]
    limits = dict.fromkeys(("base", "lowest", "highest"), span)
    limits["coefficient"] = [(x * degree).normalize() for x in _COEFFICIENTS[rule]]
    for key, (low, high) in limits.items():
        field, text = FIELDS[key]._replace(low=low, high=high), texts.get(key, "").strip()
        with problems:
            value = field.read(text, decimal_mark, unit) if text else None
            values[key] = field.require(value, f"per {unit}" if key == "coefficient" else unit)
    problems.check()
    contract = Contract(unit=unit, **values)
    if contract.highest <= contract.lowest:
        reason = f"must be above the lowest, {format_amount(contract.lowest, unit)}"
        raise FIELDS["highest"].error(contract.highest, unit, reason)
    sign = "k" if rule == "line" else "α"
    origin = f"a contract's {sign} of {format_plain(contract.coefficient)} per {unit}"
    return Product(name, name, (), origin=origin, contract=contract)


def with_rule(texts: Mapping[str, str]) -> dict[str, str]:
    """Flags and keywords give `k` or `alpha`, where the form has a rule and a coefficient."""
    given = [key for key in ("k", "alpha") if key in texts]
    if len(given) != 1:
        raise input_error("coefficient", "The coefficient must be given once: as k or as alpha.")
    return {**texts, "rule": "line" if "k" in texts else "alpha", "coefficient": texts[given[0]]}


def contract_texts(contract: Contract, decimal_mark: DecimalMark) -> dict[str, str]:
    """The texts that `read_contract` turns back into this contract."""
    numbers = {
        key: format_for_input(getattr(contract, key), decimal_mark)
        for key in FIELDS
        if FIELDS[key].is_numeric
    }
    return numbers | {"rule": contract.rule, "degrees": contract.unit}


@full_precision
def contract_statement(name: str, contract: Contract) -> Statement:
    """The terms, with some factors to hold against the contract's own table."""
    unit, span = contract.unit, contract.highest - contract.lowest
    at_base = level(contract, convert(contract.base, unit, "°F"))
    between = (rounded(contract.lowest + span * i / 6, 0) for i in range(1, 6))
    inside = (t for t in between if contract.lowest < t < contract.highest)
    rows = tuple(
        (
            format_plain(t, 2),
            format_plain(rounded(level(contract, convert(t, unit, "°F")) / at_base, 5)),
        )
        for t in sorted({contract.lowest, *inside, contract.highest})
    )
    title = f"Factors to {format_amount(contract.base, unit, 2)}"
    return Statement(
        title="Contract's coefficient",
        subject=name,
        method=tuple(terms(contract)),
        tables=(Table(title, "rr", (f"Temperature, {unit}", "VCF"), rows),),
    )
