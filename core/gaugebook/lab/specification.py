"""The quantities that a test reports, and specifications on them."""

from decimal import Decimal

from msgspec import Struct

from gaugebook.values.errors import Problems, missing_error
from gaugebook.values.fields import Field, fields_by_name
from gaugebook.values.numbers import DecimalMark, decimal_places, format_plain, rounded

# Each reporting unit of D3505: its key in JSON, its label and its unit.
QUANTITIES = {
    "density_20_g_ml": ("Density in vacuo at 20 °C", "g/mL"),
    "density_20_g_cm3": ("Density in vacuo at 20 °C", "g/cm³"),
    "relative_density_20_4": ("Relative density 20/4 °C", ""),
    "density_15_56_g_ml": ("Density in vacuo at 15.56 °C", "g/mL"),
    "relative_density_15_56": ("Relative density 15.56/15.56 °C", ""),
}
FIELDS = fields_by_name(
    Field("name", "Name", "text", high=60),
    Field(
        "quantity",
        "Quantity",
        "choice",
        choices={key: f"{label}, {unit}".strip(", ") for key, (label, unit) in QUANTITIES.items()},
    ),
    Field("minimum", "Minimum", "number", Decimal("0.4"), 4),
    Field("maximum", "Maximum", "number", Decimal("0.4"), 4),
    Field(
        "guard_band",
        "Guard band",
        "flag",
        help="A result passes only if it is inside the limits by its uncertainty, U",
    ),
)


class Specification(Struct, frozen=True, omit_defaults=True):
    """The digits of each limit matter: they set how the result is rounded."""

    name: str
    quantity: str
    minimum: Decimal | None = None
    maximum: Decimal | None = None
    guard_band: bool = False

    def passes(self, value: Decimal) -> bool:
        """ASTM E29: round to each limit's last digit, ties to even, and then compare.

        >>> Specification("", "", maximum=Decimal("0.8694")).passes(Decimal("0.86945"))
        True
        """
        low, high = self.minimum, self.maximum
        if low is not None and rounded(value, decimal_places(low)) < low:
            return False
        return high is None or rounded(value, decimal_places(high)) <= high

    def clears(self, value: Decimal, band: Decimal) -> bool:
        """Whether the unrounded value is inside each limit by `band`, or more."""
        low, high = self.minimum, self.maximum
        return (low is None or value >= low + band) and (high is None or value <= high - band)

    @property
    def rule(self) -> str:
        if self.guard_band:
            return "Guarded acceptance: the unrounded result must be inside each limit by U or more"
        return "Simple acceptance, no guard band: rounded to the limit's last digit by ASTM E29"

    @property
    def limits_with_unit(self) -> str:
        return f"{self.limits} {QUANTITIES[self.quantity][1]}".strip()

    @property
    def limits(self) -> str:
        ends = (("at least", self.minimum), ("at most", self.maximum))
        return " and ".join(
            f"{words} {format_plain(end)}" for words, end in ends if end is not None
        )


def read_specification(texts: dict[str, str], decimal_mark: DecimalMark) -> Specification:
    problems, limits = Problems(), {}
    with problems:
        if not (name := FIELDS["name"].clean_text(texts.get("name", ""))):
            raise missing_error("name", "Name is missing.")
    with problems:
        quantity = FIELDS["quantity"].parse_choice(texts.get("quantity", ""))
    for key in ("minimum", "maximum"):
        if text := texts.get(key, "").strip():
            with problems:
                limits[key] = FIELDS[key].require(FIELDS[key].read(text, decimal_mark))
    problems.check()
    if not limits:
        raise missing_error("maximum", "A specification needs a minimum, a maximum or both.")
    if len(limits) == 2 and limits["maximum"] < limits["minimum"]:
        reason = f"is below the minimum of {format_plain(limits['minimum'])}"
        raise FIELDS["maximum"].error(limits["maximum"], "", reason)
    guarded = FIELDS["guard_band"].parse_flag(texts.get("guard_band") or "no")
    return Specification(name, quantity, limits.get("minimum"), limits.get("maximum"), guarded)
