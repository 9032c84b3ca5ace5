"""A record freezes a result with its inputs, and with all else that its page needs."""

from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar, get_args

from msgspec import Struct

from gaugebook.gauging.result import VolumeResult
from gaugebook.loads.load import Load
from gaugebook.records.compatibility import NewerRecordError, convert_whole
from gaugebook.records.details import Details
from gaugebook.values.numbers import DecimalMark, group_thousands, localize
from gaugebook.values.statement import Statement

if TYPE_CHECKING:  # A gauger's window starts without the lab's modules.
    from gaugebook.lab.result import DensityResult
    from gaugebook.lab.worksheet import Worksheet

T = TypeVar("T")
Result: TypeAlias = "VolumeResult | DensityResult"
Kind = Literal["tank-car", "asphalt", "pycnometer"]
KINDS: tuple[Kind, ...] = get_args(Kind)
# The kind of a lab report. The other kinds are tickets.
LAB_REPORT: Kind = "pycnometer"
Paper = Literal["letter", "a4"]


class Letterhead(Struct, frozen=True):
    """The issuer and the look of the page. `logo` is the SHA-256 of a PNG image, or empty."""

    name: str = ""
    address: str = ""
    logo: str = ""
    paper: Paper = "letter"
    mark: DecimalMark = "."


class Summary(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """The printed key figures, for lists, totals and the QR code. Numbers are decimal strings.

    A load with no volume correction has no `base`, and its `quantity` is its weight in air.
    """

    product: str
    product_name: str
    quantity: str
    unit: str
    base: str
    observed: str = ""
    temperature: str = ""
    vcf: str = ""
    unrounded: str = ""
    density: str = ""
    in_vacuo: str = ""
    in_air: str = ""
    weight_unit: str = ""
    direction: str = ""
    cites: str = ""
    control: str = ""
    charted: str = ""
    suspect: str = ""
    out_of_control: bool = False
    grade: str = ""
    movement: str = ""
    vessel: str = ""
    billed: str = ""
    billed_unit: str = ""

    @property
    def graded_name(self) -> str:
        return f"{self.product_name}, {self.grade}" if self.grade else self.product_name

    @property
    def measure(self) -> str:
        """What follows `quantity`."""
        if self.base:
            return f"{self.unit} at {self.base}"
        return f"{self.unit} in air" if self.unit else ""

    def headline(self, decimal_mark: DecimalMark) -> str:
        return localize(f"{group_thousands(self.quantity)} {self.measure}", decimal_mark)


class AcceptedWarning(Struct, frozen=True):
    """A doubt that was raised before issue, and who issued all the same. It is not printed."""

    field: str
    text: str
    by: str


class Record(Struct, frozen=True, kw_only=True):
    """A ticket or report. It is a draft until the ledger gives it a number.

    `kind` is one of KINDS, unless a later release made the record. `replaces` is the number of
    the ticket that this one corrects, and `replaces_hash` tells it from another of that number.
    """

    kind: str
    number: str = ""
    issued_at: str
    version: str
    letterhead: Letterhead
    details: Details
    inputs: dict[str, Any]
    results: dict[str, Any]
    statement: Statement
    summary: Summary
    fingerprint: str
    replaces: str = ""
    replaces_hash: str = ""
    reason: str = ""
    accepted: tuple[AcceptedWarning, ...] = ()
    template: str = "1"

    @property
    def is_lab_report(self) -> bool:
        """Whether this is the report of a density test, and not the ticket of a load."""
        return self.kind == LAB_REPORT

    def _inputs_as(self, shape: type[T]) -> T:
        subject = f"Ticket {self.number}" if self.number else "The draft"
        if self.kind not in KINDS:
            raise NewerRecordError(subject, [f"kind {self.kind}"])
        return convert_whole(self.inputs, shape, subject)

    def load(self) -> Load:
        return self._inputs_as(Load)

    def worksheet(self) -> "Worksheet":
        from gaugebook.lab.worksheet import Worksheet

        return self._inputs_as(Worksheet)

    def recalculate(self) -> Result:
        if self.is_lab_report:
            from gaugebook.lab.result import DensityResult

            return DensityResult(self.worksheet())
        return VolumeResult(self.load())
