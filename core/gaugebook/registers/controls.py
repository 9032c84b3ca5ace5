"""The lab's control materials in the ledger: results, baselines, certified values and clearances.

The register of equipment is also here, with `LabRegisters`, a snapshot of all the lab's registers.
"""

from collections.abc import Sequence
from decimal import Decimal

from gaugebook.lab.control import (
    Baseline,
    Certified,
    Clearance,
    ClearanceKind,
    ControlPoint,
    fix_baseline,
)
from gaugebook.lab.control_chart import Material
from gaugebook.lab.equipment import Instrument
from gaugebook.ledger import search
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.report_status import recalls, withdrawals
from gaugebook.ledger.schema import searchable, utc
from gaugebook.registers.approvals import NAME, require_texts
from gaugebook.registers.calibrations import pycnometers
from gaugebook.registers.register import BASELINES, SPECIFICATIONS, Register, own_products
from gaugebook.values.dates import now
from gaugebook.values.errors import input_error, quoted
from gaugebook.values.fields import Field

CERTIFIED = Register("material", Certified)
EQUIPMENT = Register("instrument", Instrument)
# The kind of the ledger entry that stores a `Clearance`.
CLEARANCE = "clearance"
NOTE = Field("note", "Note", "text", high=300, help="What was material, and what was done about it")


class LabBook:
    """All the lab's registers, read once so that a keystroke needs no query.

    Each mapping is keyed by `searchable` name. Without a ledger, all of them are empty.
    """

    def __init__(self, ledger: Ledger | None = None) -> None:
        self.pycnometers = pycnometers(ledger) if ledger else {}
        self.specifications = SPECIFICATIONS.current(ledger) if ledger else {}
        self.equipment = EQUIPMENT.current(ledger) if ledger else {}
        self.materials = materials(ledger) if ledger else {}
        products = own_products(ledger) if ledger else []
        self.products = [product for product in products if not product.contract]
        # Kept apart from `pycnometers`, because one with no saved calibration can be withdrawn too.
        self.withdrawn = withdrawals(recalls(ledger)) if ledger else {}

    def instruments(self, kind: str) -> list[Instrument]:
        """Return the registered instruments of one kind, such as "balance"."""
        return [item for item in self.equipment.values() if item.kind == kind]


def materials(ledger: Ledger) -> dict[str, Material]:
    """Read each control material that has a result or a certified value, by `searchable` name."""
    baselines = BASELINES.current(ledger)
    certified = CERTIFIED.current(ledger)
    names = {key: value.material for key, value in certified.items()}
    points: dict[str, list[ControlPoint]] = {}
    voided: dict[str, list[str]] = {}
    voided_out_of_control: dict[str, list[str]] = {}
    reports = search.control_samples(ledger)
    # The reports that were replaced by a new result, each with the material of that result.
    corrected = {
        (report.replaces, searchable(report.summary.control))
        for report in reports
        if report.summary
    }
    for report in reports:
        summary = report.summary
        if not summary:
            continue
        key = searchable(summary.control)
        names.setdefault(key, summary.control)
        if report.status == "void":
            voided.setdefault(key, []).append(report.number)
            if summary.out_of_control and (report.number, key) not in corrected:
                voided_out_of_control.setdefault(key, []).append(report.number)
        else:
            value = Decimal(summary.charted)
            reference = Decimal(summary.base.split()[0])  # It is stored with its unit: "20 °C".
            points.setdefault(key, []).append(
                ControlPoint(
                    report.number, report.issued_at, value, reference, summary.out_of_control
                )
            )
    clearances = _read_clearances(ledger)
    return {
        key: Material(
            name=name,
            points=points.get(key, ()),
            baseline=baselines.get(key),
            voided=voided.get(key, ()),
            certified=certified.get(key),
            clearances=clearances.get(key, ()),
            voided_out_of_control=voided_out_of_control.get(key, ()),
        )
        for key, name in names.items()
    }


def material_named(ledger: Ledger, name: str) -> Material:
    """Read one control material, or raise `InputError` if it is unknown."""
    if (material := materials(ledger).get(searchable(name))) is None:
        raise input_error("material", f"Control material {quoted(name)} has no results here.")
    return material


def clear_state(ledger: Ledger, name: str, by: str, note: str) -> None:
    """Clear an out-of-control state, which ends the alert that it puts on new reports."""
    with ledger.transaction():
        material = material_named(ledger, name)
        if not material.out_of_control():
            raise input_error("material", f"Control material {quoted(name)} is not out of control.")
        _append_clearance(ledger, material, ClearanceKind.OUT_OF_CONTROL, by, note)


def clear_baseline(ledger: Ledger, name: str, by: str, note: str) -> None:
    """Remove a material's baseline, and record who did so and why."""
    with ledger.transaction():
        material = material_named(ledger, name)
        if material.baseline is None:
            raise input_error("material", f"Control material {quoted(name)} has no baseline.")
        _append_clearance(ledger, material, ClearanceKind.BASELINE_CLEARED, by, note)
        BASELINES.add(ledger, name, None)


def set_baseline(
    ledger: Ledger, name: str, reports: Sequence[str], by: str = "", note: str = ""
) -> Baseline:
    """Calculate a material's baseline from the reports of these numbers, and save it.

    Replacing a baseline clears the old one, so it needs a name (`by`) and a note.
    """
    with ledger.transaction():
        material = material_named(ledger, name)
        wanted = {number.upper() for number in reports}
        if absent := sorted(wanted - {point.number for point in material.points}):
            text = f"Report {quoted(absent[0])} is not a standing result for {quoted(name)}."
            raise input_error("baseline", text)
        baseline = fix_baseline([point for point in material.points if point.number in wanted])
        if material.baseline:
            _append_clearance(ledger, material, ClearanceKind.BASELINE_REPLACED, by, note)
        BASELINES.add(ledger, name, baseline)
    return baseline


def _read_clearances(ledger: Ledger) -> dict[str, list[Clearance]]:
    """Read each material's clearances, oldest first."""
    clearances: dict[str, list[Clearance]] = {}
    entries = ledger.sound_entries("kind = ?", [CLEARANCE])
    for entry in sorted(entries, key=lambda entry: (utc(entry.at), entry.seq, entry.hash)):
        clearances.setdefault(entry.key, []).append(entry.read(Clearance))
    return clearances


def _append_clearance(
    ledger: Ledger, material: Material, kind: ClearanceKind, by: str, note: str
) -> None:
    """Record a clearance of all the reports that now keep the material out of control."""
    note, by = require_texts({NOTE.name: note, NAME.name: by}, NOTE, NAME)
    reports = tuple(material.out_of_control())
    clearance = Clearance(what=kind.value, by=by, note=note, at=now(), reports=reports)
    ledger.append(CLEARANCE, searchable(material.name), clearance)
