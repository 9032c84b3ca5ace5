"""The typed input of a density test, and the declaration of its fields."""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct

from gaugebook.lab.control import Control
from gaugebook.lab.equipment import KINDS, Instrument
from gaugebook.lab.specification import Specification
from gaugebook.standards.d1555 import Product
from gaugebook.standards.d3505 import T20, Basis
from gaugebook.values.errors import Problems
from gaugebook.values.fields import Field, fields_by_name, format_amount
from gaugebook.values.numbers import Ties

BASES = {"eq6": "Eq 6, as printed", "appendix-x1": "Appendix X1"}
MOST_ROWS = 12
# Under rules 1, a liquid was known only by the names of release 1.0.0.
RULES = 2


def equation(reference: Decimal) -> str:
    """The general method's equation at a reference temperature."""
    return "Eq 6" if reference == T20 else "Eq 8"


def basis_name(basis: str, reference: Decimal) -> str:
    return f"{equation(reference)}, as printed" if basis == "eq6" else BASES[basis]


class Weighing(Struct, frozen=True, omit_defaults=True):
    """One filling of the pycnometer: grams, bath °C, and the two arms in cm.

    `set_aside` is the reason why a determination does not count.
    """

    empty: Decimal | None = None
    filled: Decimal | None = None
    temperature: Decimal | None = None
    left: Decimal | None = None
    right: Decimal | None = None
    set_aside: str = ""


class Certificate(Struct, frozen=True):
    """The identity of a saved calibration. `hash` is that of its entry in the ledger."""

    number: str
    check_code: str
    hash: str


class Worksheet(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """Everything that a report depends on. Records store it: never change a default.

    `alerts` and `reminders` come from the lab's registers as they stood at the time. An alert
    makes the result suspect. `calibrated` is the date of a saved calibration.
    """

    liquid: str = ""
    fitted: Product | None = None
    calibration: tuple[Weighing, ...] = ()
    determinations: tuple[Weighing, ...] = ()
    reference_temperature: Decimal | None = None
    basis: Basis = "eq6"
    other_laboratory: Decimal | None = None
    specification: Specification | None = None
    control: Control | None = None
    pycnometer: str = ""
    calibrated: str = ""
    alerts: tuple[str, ...] = ()
    reminders: tuple[str, ...] = ()
    ties: Ties = "even"
    certificate: Certificate | None = None
    equipment: tuple[Instrument, ...] = ()
    calibration_equipment: tuple[Instrument, ...] = ()
    rules: int = 1


COLUMNS = fields_by_name(
    Field("empty", "Empty weight", "mass", 0, 200, positive=True),
    Field("filled", "Filled weight", "mass", 0, 200, positive=True),
    Field("temperature", "Bath temperature", "temperature", 10, 30),
    Field("left", "Left arm", "length", 0, 10),
    Field("right", "Right arm", "length", 0, 10),
)
COLUMN_UNITS = {"empty": "g", "filled": "g", "temperature": "°C", "left": "cm", "right": "cm"}
FIELDS = fields_by_name(
    Field("liquid", "Liquid", "text", high=60),
    Field("pycnometer", "Pycnometer", "text", high=60, help="Its serial number"),
    Field("reference_temperature", "Reference temperature", "temperature"),
    Field("basis", "General method", "choice", choices=BASES),
    Field(
        "other_laboratory",
        "Other laboratory",
        "number",
        Decimal("0.4"),
        4,
        help="Their density in g/mL, at the temperature of this test's first result",
    ),
    Field("control", "Control material", "text", high=60, help="Fill in for a control sample"),
)
# Each of these names something in the lab's registers.
REGISTERED = fields_by_name(
    Field("specification", "Specification", "text", help="The name of a saved one"),
    Field("calibration_number", "Calibration", "text", help="In place of the one in force"),
    *(Field(kind, label, "text", help="As in the register") for kind, label in KINDS.items()),
)


@lru_cache(maxsize=256)
def cell(group: str, row: int, column: str) -> Field:
    """The field of one cell. `group` is calibration or determination, and rows count from 1."""
    field = COLUMNS[column]
    label = f"{group.capitalize()} {row} {field.label.lower()}"
    return field._replace(name=f"{group}.{row}.{column}", label=label)


@lru_cache(maxsize=MOST_ROWS)
def reason_cell(row: int) -> Field:
    label = f"Determination {row} reason to set aside"
    return Field(f"determination.{row}.set_aside", label, "text", high=200)


class Filling(NamedTuple):
    """A weighing whose readings are all there and within their limits, with their corrections."""

    empty: Decimal
    filled: Decimal
    bath: Decimal
    left: Decimal
    right: Decimal
    on_weight: tuple[tuple[Instrument, Decimal], ...] = ()
    on_bath: tuple[tuple[Instrument, Decimal], ...] = ()

    @property
    def readings(self) -> tuple[Decimal, ...]:
        return self.empty, self.filled, self.bath, self.left, self.right

    @property
    def t(self) -> Decimal:
        return sum((by for _, by in self.on_bath), self.bath)

    @property
    def weight(self) -> Decimal:
        return sum((by for _, by in self.on_weight), self.filled - self.empty)

    @property
    def apparent(self) -> Decimal:
        return self.left + self.right


def checked(
    group: str, row: int, weighing: Weighing, equipment: Sequence[Instrument] = ()
) -> Filling:
    problems, values = Problems(), {}
    for name, unit in COLUMN_UNITS.items():
        with problems:
            values[name] = cell(group, row, name).require(getattr(weighing, name), unit)
    if "empty" in values and "filled" in values and values["filled"] <= values["empty"]:
        with problems:
            reason = f"must be above the empty weight of {format_amount(values['empty'], 'g')}"
            raise cell(group, row, "filled").error(values["filled"], "g", reason)
    problems.check()
    empty, filled, bath, left, right = values.values()
    correcting = [item for item in equipment if item.corrects]
    on_weight = tuple((i, i.on_net(empty, filled)) for i in correcting if i.unit == "g")
    on_bath = tuple((i, i.at(bath)) for i in correcting if i.unit == "°C")
    return Filling(empty, filled, bath, left, right, on_weight, on_bath)
