"""Builds a user's own products, and the statements that describe them.

There are three kinds. Two are polynomials, as D1555 §4.4 allows: a fit to measured densities, and
a blend of listed products. The third has a contract's own coefficient, and none of its terms has a
default.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from msgspec import Struct

from gaugebook.products.contract import describe_contract
from gaugebook.products.names import find_product, validate_custom_name
from gaugebook.standards import d1250, d1555
from gaugebook.standards.contract import Contract, contract_ctl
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
_TEMPERATURE_FIELD = Field("points", "Temperature", "temperature", -100, 600)
_DENSITY_FIELD = Field("points", "Density", "density", d1555.MIN_DENSITY, d1555.MAX_DENSITY)
_SHARE_FIELD = Field("components", "Share", "percent", 0, 100, positive=True)
# A point that is further than this from the fit, in g/cm³, gets a warning.
_MAX_RESIDUAL = Decimal("0.0002")
# The plausible range of expansion per °F. Aromatics have 0.0005 to 0.0007. Only a liquid denser
# than _HEAVY_DENSITY expands less than the minimum, and only one lighter than _LIGHT_DENSITY
# expands more than the maximum.
_MIN_EXPANSION, _MAX_EXPANSION = Decimal("0.00038"), Decimal("0.00085")
_LIGHT_DENSITY, _HEAVY_DENSITY = Decimal("0.7"), Decimal("0.9")

# A blend's `origin` is these words, then "volume" or "mass", then its recipe. It is stored, and is
# the only record that a product is a blend, so the words must never change.
_BLEND_ORIGIN_PREFIX = "a blend by "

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
# The limits of each rule's coefficient, per °F. Those for a line are our own: water has 0.0001,
# and no liquid in an open tank has 0.0015.
_COEFFICIENT_LIMITS = {
    "line": (Decimal("0.00005"), Decimal("0.0015")),
    "alpha": (d1250.MIN_ALPHA, d1250.MAX_ALPHA),
}
_TEMPERATURE_LIMITS_F = {
    "line": (Decimal(-58), Decimal(500)),
    "alpha": (d1250.MIN_TEMPERATURE, d1250.MAX_TEMPERATURE),
}


class Component(NamedTuple):
    """One product in a blend, and its share.

    `density`, in g/cm³ in vacuo at 60 °F, is needed only for a product that has none in Table 1.
    """

    product: str
    percent: Decimal
    density: Decimal | None = None


class Fit(Struct, frozen=True):
    """A user's own product, and the points that it was fitted to. The register stores it.

    The points are always °F and g/cm³ in vacuo. `unit` is the unit that the user gave the
    temperatures in. A contract's product has no points.
    """

    product: Product
    points: tuple[tuple[Decimal, Decimal], ...]
    unit: Literal["°F", "°C"] = "°F"

    def given_in(self, unit: str) -> "Fit":
        """Return a copy that records the unit that the user gave the temperatures in."""
        return Fit(self.product, self.points, "°C" if unit == "°C" else "°F")


class _CheckedComponent(NamedTuple):
    """A blend's component, with its product looked up and its density known."""

    product: Product
    percent: Decimal
    density: Decimal


class _FittedPoint(NamedTuple):
    """A point of a fit, with its temperature in the unit that is shown."""

    temperature: Decimal
    given: Decimal
    fitted: Decimal
    residual: Decimal


# Fits and blends.


@full_precision
def fit_points(
    name: str, points: Sequence[tuple[Decimal, Decimal]], degree: int, origin: str = ""
) -> Fit:
    """Fit a product to points of °F and g/cm³ in vacuo, by least squares.

    The product's P(t) is the fitted density divided by its value at 60 °F. The coefficients are
    rounded to 12 significant figures, so that a ticket prints exactly what it used.
    """
    points = _validate_points(points, degree)
    coefficients = least_squares(points, degree)
    lowest, highest = points[0][0], points[-1][0]
    at_60 = evaluate(coefficients, SIXTY)
    curve = [evaluate(coefficients, lowest + (highest - lowest) * i / 50) for i in range(51)]
    if curve != sorted(curve, reverse=True) or curve[0] == curve[-1]:
        raise input_error(
            "points",
            "The fitted density must fall as the temperature rises, and does not. "
            "Check the points, or lower the degree.",
        )
    if not d1555.MIN_DENSITY <= at_60 <= d1555.MAX_DENSITY:
        reason = "at 60 °F, from the fit, is outside 0.6 to 1.2 g/cm³: lower the degree"
        raise _DENSITY_FIELD.error(at_60, "g/cm³", reason)
    name = validate_custom_name(name)
    product = Product(
        id=name,
        name=name,
        coefficients=tuple(round_significant(each / at_60, 12) for each in coefficients),
        density=rounded(at_60, 8),
        lowest=lowest,
        highest=highest,
        origin=origin or f"a degree {degree} fit to {len(points)} measured densities",
    )
    return Fit(product, tuple(points))


def _validate_points(
    points: Sequence[tuple[Decimal, Decimal]], degree: int
) -> list[tuple[Decimal, Decimal]]:
    """Check that the points can be fitted at this degree, and return them coldest first."""
    if degree not in (1, 2, 3, 4):
        raise input_error("degree", f"Degree {degree} is outside the limits of 1 to 4.")
    if len(points) > MOST_POINTS:
        raise input_error(
            "points", f"There are {len(points):,} points; the limit is {MOST_POINTS}."
        )
    checked = sorted(
        (_TEMPERATURE_FIELD.require(t, "°F"), _DENSITY_FIELD.require(density, "g/cm³"))
        for t, density in points
    )
    temperature_count = len({t for t, _ in checked})
    if temperature_count <= degree:
        make_error = input_error if temperature_count else missing_error
        raise make_error(
            "points",
            f"Degree {degree} needs densities at {degree + 1} temperatures or more; "
            f"there are {temperature_count}.",
        )
    return checked


@full_precision
def other_scale(points: Sequence[tuple[Decimal, Decimal]], unit: str) -> str:
    """Return the other temperature unit if the points seem to have been in it, or else "".

    The points are in °F, converted from `unit`. If `unit` was the wrong one, the liquid appears to
    expand 1.8 times too much or too little.
    """
    coldest, cold_density = min(points)
    hottest, hot_density = max(points)
    if hottest == coldest or cold_density <= hot_density:
        return ""
    expansion = (cold_density - hot_density) / cold_density / (hottest - coldest)
    if unit == "°F" and expansion > _MAX_EXPANSION and cold_density > _LIGHT_DENSITY:
        return "°C"
    if unit == "°C" and expansion < _MIN_EXPANSION and cold_density < _HEAVY_DENSITY:
        return "°F"
    return ""


@full_precision
def blend(name: str, components: Sequence[Component], by: Literal["volume", "mass"]) -> Fit:
    """Fit a product to the mean of the components' densities, weighted by their volumes at 60 °F.

    The product's range is the temperatures at which Table 4 covers every component.
    """
    if by not in ("volume", "mass"):
        raise input_error("by", f"A blend is by volume or by mass, not by {quoted(by)}.")
    if len(components) < 2:
        raise missing_error(
            "components", f"A blend needs 2 components or more; it has {len(components)}."
        )
    parts = [_validate_component(component) for component in components]
    total = sum(part.percent for part in parts)
    if total != 100:
        raise input_error(
            "components", f"The shares total {format_amount(total, '%')}; they must total 100 %."
        )
    volumes = [part.percent if by == "volume" else part.percent / part.density for part in parts]

    def density_at(t: Decimal) -> Decimal:
        weighted_sum = Decimal()
        for volume, part in zip(volumes, parts, strict=True):
            at_t = d1555.expansion(part.product, t)
            weighted_sum += volume * part.density * at_t / d1555.expansion(part.product, SIXTY)
        return rounded(weighted_sum / sum(volumes), 12)

    lowest = int(max(part.product.first_row for part in parts))
    highest = int(min(part.product.highest for part in parts))
    points = [(Decimal(t), density_at(Decimal(t))) for t in (*range(lowest, highest, 5), highest)]
    recipe = ", ".join(f"{format_number(part.percent)} % {part.product.name}" for part in parts)
    return fit_points(name, points, 4, f"{_BLEND_ORIGIN_PREFIX}{by} of {recipe}")


def is_blend(product: Product) -> bool:
    """Return whether the product was made by `fit_blend`."""
    return product.origin.startswith(_BLEND_ORIGIN_PREFIX)


def blend_basis(product: Product) -> str:
    """Return what a blend's shares are by: "volume" or "mass". The product must be a blend."""
    return product.origin.removeprefix(_BLEND_ORIGIN_PREFIX).split()[0]


def _validate_component(component: Component) -> _CheckedComponent:
    """Look up a component's product in D1555, and check its share and density."""
    product_id, _ = find_product(component.product)
    product = d1555.PRODUCTS.get(product_id)
    if product is None:
        raise input_error("components", f"Component {quoted(component.product)} is not in D1555.")
    percent = _SHARE_FIELD.require(component.percent, "%")
    field = _DENSITY_FIELD._replace(name="components", label=f"Density of {product.name}")
    density = product.density if component.density is None else component.density
    return _CheckedComponent(product, percent, field.require(density, "g/cm³"))


@full_precision
def fit_statement(fit: Fit, unit: str = "°F") -> Statement:
    """Return the statement of a fit and its residuals, with temperatures in `unit`.

    For a contract's product, return the statement of its terms.
    """
    product = fit.product
    if product.contract:
        return _contract_statement(product.name, product.contract)
    assert product.density is not None
    points = []
    for t_f, given in fit.points:
        fitted = product.density * d1555.expansion(product, t_f)
        points.append(_FittedPoint(convert(t_f, "°F", unit), given, fitted, given - fitted))
    largest_residual = max(abs(point.residual) for point in points)
    lowest, highest = points[0].temperature, points[-1].temperature
    temperature_label = f"Temperature, {unit}"
    return Statement(
        title="Product fit",
        subject=product.name,
        figures=(
            Step("Density in vacuo at 60 °F", format_plain(rounded(product.density, 5)), "g/cm³"),
            Step("Largest residual", format_plain(rounded(largest_residual, 6)), "g/cm³"),
        ),
        method=(
            ("Source", product.origin[0].upper() + product.origin[1:]),
            ("Span", f"{format_number(lowest, 2)} to {format_amount(highest, unit, 2)}"),
            ("Equation", f"P(t) = {written(product.coefficients)}, t in °F"),
        ),
        notices=_fit_notices(fit, largest_residual, unit),
        tables=(_points_table(points, temperature_label),),
        plots=_fit_plots(points, temperature_label),
    )


def _fit_notices(fit: Fit, largest_residual: Decimal, unit: str) -> tuple[Notice, ...]:
    product = fit.product
    notices = []
    if len({t for t, _ in fit.points}) == len(product.coefficients):
        notices.append(Notice("With no spare point, the residuals cannot show a bad reading."))
    if largest_residual > _MAX_RESIDUAL:
        text = (
            f"A point is {format_number(largest_residual)} g/cm³ off the fit. "
            "Check it, or change the degree."
        )
        notices.append(Notice(text, warning=True))
    if not product.lowest <= SIXTY <= product.highest:
        text = "The span leaves out 60 °F, so a ticket must use a base temperature inside it."
        notices.append(Notice(text, warning=True))
    if likely := other_scale(fit.points, unit):
        text = f"The densities fall as they would if the temperatures were in {likely}. Check that."
        notices.append(Notice(text, warning=True))
    return tuple(notices)


def _points_table(points: Sequence[_FittedPoint], temperature_label: str) -> Table:
    rows = tuple(
        (
            format_plain(point.temperature, 2),
            format_plain(rounded(point.given, 6)),
            format_plain(rounded(point.fitted, 6)),
            format_plain(rounded(point.residual, 6)),
        )
        for point in points
    )
    header = (temperature_label, "Given", "Fitted", "Residual")
    return Table("Points, g/cm³ in vacuo", "rrrr", header, rows)


def _fit_plots(points: Sequence[_FittedPoint], temperature_label: str) -> tuple[Plot, Plot]:
    """Return a plot of the points with the fitted curve, and a plot of the residuals."""
    given = tuple((float(point.temperature), float(point.given)) for point in points)
    fitted = tuple((float(point.temperature), float(point.fitted)) for point in points)
    residuals = tuple((float(point.temperature), float(point.residual)) for point in points)
    band = (-float(_MAX_RESIDUAL), float(_MAX_RESIDUAL))
    return (
        Plot("Density", temperature_label, "g/cm³", given, line=fitted),
        Plot("Residuals", temperature_label, "g/cm³", residuals, band=band),
    )


# Contracts.


@full_precision
def read_contract(name: str, texts: Mapping[str, str], decimal_mark: DecimalMark = ".") -> Product:
    """Build a contract's product from form values, which are keyed as `CONTRACT_FIELDS` is."""
    problems = Problems()
    values: dict[str, Any] = {}
    for key in ("rule", "degrees"):
        with problems:
            values[key] = _read_contract_choice(FIELDS[key], texts.get(key, "").strip())
    # The limits of the numbers depend on these two choices.
    problems.check()
    rule = values["rule"]
    unit = values.pop("degrees")
    with problems:
        name = validate_custom_name(name)
    for key, (low, high) in _contract_limits(rule, unit).items():
        field = FIELDS[key]._replace(low=low, high=high)
        text = texts.get(key, "").strip()
        with problems:
            value = field.read(text, decimal_mark, unit) if text else None
            values[key] = field.require(value, f"per {unit}" if key == "coefficient" else unit)
    problems.check()
    contract = Contract(unit=unit, **values)
    if contract.highest <= contract.lowest:
        reason = f"must be above the lowest, {format_amount(contract.lowest, unit)}"
        raise FIELDS["highest"].error(contract.highest, unit, reason)
    symbol = "k" if rule == "line" else "α"
    origin = f"a contract's {symbol} of {format_plain(contract.coefficient)} per {unit}"
    return Product(id=name, name=name, coefficients=(), origin=origin, contract=contract)


def _read_contract_choice(field: Field, text: str) -> str:
    """Parse a required choice. A temperature unit may be typed without its degree sign."""
    if not text:
        raise missing_error(field.name, f"{field.label} is missing: the coefficient needs it.")
    return field.parse_choice(f"°{text}" if text.upper() in ("F", "C") else text)


def _contract_limits(rule: str, unit: str) -> dict[str, list[Decimal]]:
    """Return the low and high limit of each of a contract's numbers, in its temperature unit."""
    temperatures = [
        Decimal(format_plain(convert(t_f, "°F", unit).normalize()))
        for t_f in _TEMPERATURE_LIMITS_F[rule]
    ]
    degree_in_f = 1 if unit == "°F" else Decimal("1.8")
    coefficients = [(limit * degree_in_f).normalize() for limit in _COEFFICIENT_LIMITS[rule]]
    return {
        "base": temperatures,
        "lowest": temperatures,
        "highest": temperatures,
        "coefficient": coefficients,
    }


def with_rule(texts: Mapping[str, str]) -> dict[str, str]:
    """Turn the flag or keyword `k` or `alpha` into the form's `rule` and `coefficient`."""
    given = [key for key in ("k", "alpha") if key in texts]
    if len(given) != 1:
        raise input_error("coefficient", "The coefficient must be given once: as k or as alpha.")
    return {**texts, "rule": "line" if "k" in texts else "alpha", "coefficient": texts[given[0]]}


def contract_texts(contract: Contract, decimal_mark: DecimalMark) -> dict[str, str]:
    """Return the form values that `read_contract` turns back into this contract."""
    numbers = {
        key: format_for_input(getattr(contract, key), decimal_mark)
        for key, field in FIELDS.items()
        if field.is_numeric
    }
    return numbers | {"rule": contract.rule, "degrees": contract.unit}


@full_precision
def _contract_statement(name: str, contract: Contract) -> Statement:
    """Return a contract's terms, with up to seven factors to compare with its own table."""
    unit = contract.unit
    span = contract.highest - contract.lowest
    temperatures = {contract.lowest, contract.highest}
    for i in range(1, 6):
        t = rounded(contract.lowest + span * i / 6, 0)
        if contract.lowest < t < contract.highest:
            temperatures.add(t)
    base_ctl = contract_ctl(contract, convert(contract.base, unit, "°F"))
    rows = []
    for t in sorted(temperatures):
        vcf = contract_ctl(contract, convert(t, unit, "°F")) / base_ctl
        rows.append((format_plain(t, 2), format_plain(rounded(vcf, 5))))
    title = f"Factors to {format_amount(contract.base, unit, 2)}"
    return Statement(
        title="Contract's coefficient",
        subject=name,
        method=tuple(describe_contract(contract)),
        tables=(Table(title, "rr", (f"Temperature, {unit}", "VCF"), tuple(rows)),),
    )
