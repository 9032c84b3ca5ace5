"""Quality control (D3505 §14): individuals and moving-range charts, Western Electric rules."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from msgspec import Struct

from gaugebook.values.errors import Problems, input_error, missing_error, quoted
from gaugebook.values.fields import Field, fields_by_name
from gaugebook.values.numbers import DecimalMark, format_plain, full_precision, rounded

D2, D4 = Decimal("1.128"), Decimal("3.267")
FEWEST, ADVISED = 5, 20
# Name; how many of the last how many points lie beyond how many sigma, on one side.
_RULES = (
    ("rule 1, a point beyond 3 sigma", 1, 1, 3),
    ("rule 2, two of three beyond 2 sigma", 2, 3, 2),
    ("rule 3, four of five beyond 1 sigma", 4, 5, 1),
    ("rule 4, eight in a row on one side", 8, 8, 0),
)


class ControlPoint(NamedTuple):
    """An issued result for a control material: g/mL at the reference temperature.

    `latched` means that it was issued as out of control, which holds until someone clears it.
    """

    number: str
    issued_at: str
    value: Decimal
    reference: Decimal
    latched: bool = False


class Baseline(Struct, frozen=True):
    """The centre and spread that the lab has fixed, and the reports that they came from."""

    mean: Decimal
    moving_range: Decimal
    reference: Decimal
    reports: tuple[str, ...]

    @full_precision
    def level(self, sigmas: int) -> Decimal:
        return self.mean + sigmas * self.moving_range / D2


CERTIFIED = fields_by_name(
    Field("material", "Control material", "text", high=60),
    Field("value", "Certified density", "number", Decimal("0.4"), 4, help="In g/mL, in vacuo"),
    Field("reference", "At", "choice", choices={"20": "20 °C", "15.56": "15.56 °C"}),
    Field("uncertainty", "Uncertainty", "number", 0, Decimal("0.01"), help="Expanded, in g/mL"),
    Field("certificate", "Certificate", "text", high=60),
)


class Certified(Struct, frozen=True, omit_defaults=True):
    """A control material's certified density, in g/mL at the reference temperature."""

    material: str
    value: Decimal
    reference: Decimal
    uncertainty: Decimal | None = None
    certificate: str = ""

    def described(self) -> str:
        within = f" ± {format_plain(self.uncertainty)}" if self.uncertainty else ""
        source = f", certificate {quoted(self.certificate)}" if self.certificate else ""
        return f"{format_plain(self.value)}{within} g/mL at {self.reference} °C{source}"


def read_certified(texts: Mapping[str, str], decimal_mark: DecimalMark = ".") -> Certified:
    problems, values = Problems(), dict[str, Any]()
    for name, field in CERTIFIED.items():
        with problems:
            if not (text := texts.get(name, "").strip()):
                if name not in ("uncertainty", "certificate"):
                    raise missing_error(name, f"{field.label} is missing.")
            elif field.kind == "number":
                values[name] = field.require(field.read(text, decimal_mark), "g/mL")
            elif field.kind == "choice":
                values[name] = Decimal(field.parse_choice(text))
            else:
                values[name] = field.clean_text(text)
    problems.check()
    return Certified(**values)


class Clearance(Struct, frozen=True, kw_only=True):
    """Someone's word that an out-of-control state is over, or that a baseline no longer holds.

    `reports` are the results that it answers for.
    """

    what: str
    by: str
    note: str
    at: str
    reports: tuple[str, ...] = ()


class Control(Struct, frozen=True, omit_defaults=True):
    """A test's place on its chart. `earlier` holds the results just before it, oldest first."""

    material: str
    baseline: Baseline | None = None
    earlier: tuple[Decimal, ...] = ()
    certified: Certified | None = None


@full_precision
def fix_baseline(points: Sequence[ControlPoint]) -> Baseline:
    if len(points) < FEWEST:
        raise input_error(
            "baseline", f"A baseline needs {FEWEST} results or more; {len(points)} were chosen."
        )
    if len({point.reference for point in points}) > 1:
        raise input_error("baseline", "A baseline's results must share one reference temperature.")
    values = [point.value for point in points]
    ranges = [abs(b - a) for a, b in pairwise(values)]
    if not any(ranges):
        raise input_error("baseline", "The chosen results are all equal, so they give no limits.")
    return Baseline(
        rounded(sum(values, Decimal()) / len(values), 12),
        rounded(sum(ranges, Decimal()) / len(ranges), 12),
        points[0].reference,
        tuple(point.number for point in points),
    )


def broken_rules(values: Sequence[Decimal], baseline: Baseline) -> list[str]:
    """The rules that the last value breaks. It must itself be part of the pattern."""
    broken = []
    for name, needed, window, sigmas in _RULES:
        above = [value > baseline.level(sigmas) for value in values[-window:]]
        below = [value < baseline.level(-sigmas) for value in values[-window:]]
        if any(side[-1] and sum(side) >= needed for side in (above, below)):
            broken.append(name)
    return broken


def charted(points: Sequence[ControlPoint], baseline: Baseline | None) -> list[ControlPoint]:
    """The points that a baseline judges: from its first report on, at its temperature."""
    if baseline is None:
        return list(points)
    start = next((i for i, p in enumerate(points) if p.number in baseline.reports), 0)
    return [point for point in points[start:] if point.reference == baseline.reference]
