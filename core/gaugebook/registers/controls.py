"""The lab's control materials: their results, baselines, certified values and clearances.

The lab's registers, read once, so that each keystroke needs no query.
"""

from collections.abc import Sequence
from decimal import Decimal

from gaugebook.lab.control import Baseline, Certified, Clearance, ControlPoint, fix_baseline
from gaugebook.lab.control_chart import Material
from gaugebook.lab.equipment import Instrument
from gaugebook.ledger import search
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.report_status import recalls, withdrawals
from gaugebook.ledger.schema import searchable, utc
from gaugebook.registers.approvals import NAME, required
from gaugebook.registers.calibrations import pycnometers
from gaugebook.registers.register import BASELINES, SPECIFICATIONS, Register, own_products
from gaugebook.values.dates import now
from gaugebook.values.errors import input_error, quoted
from gaugebook.values.fields import Field

CERTIFIED = Register("material", Certified)
CLEARANCE = "clearance"
NOTE = Field("note", "Note", "text", high=300, help="What was found, and what was done about it")


def materials(ledger: Ledger) -> dict[str, Material]:
    """Each material that has a result or a certified value."""
    baselines, certified = BASELINES.current(ledger), CERTIFIED.current(ledger)
    names = {key: each.material for key, each in certified.items()}
    points: dict[str, list[ControlPoint]] = {}
    voided: dict[str, list[str]] = {}
    dropped: dict[str, list[str]] = {}
    lines = search.control_samples(ledger)
    corrected = {(x.replaces, searchable(x.summary.control)) for x in lines if x.summary}
    for line in lines:
        if s := line.summary:
            names.setdefault(key := searchable(s.control), s.control)
            if line.status == "void":
                voided.setdefault(key, []).append(line.number)
                if s.out_of_control and (line.number, key) not in corrected:
                    dropped.setdefault(key, []).append(line.number)
                continue
            value, reference = Decimal(s.charted), Decimal(s.base.split()[0])
            point = ControlPoint(line.number, line.issued_at, value, reference, s.out_of_control)
            points.setdefault(key, []).append(point)
    cleared: dict[str, list[Clearance]] = {}
    entries = ledger.sound_entries("kind = ?", [CLEARANCE])
    for entry in sorted(entries, key=lambda entry: (utc(entry.at), entry.seq, entry.hash)):
        cleared.setdefault(entry.key, []).append(entry.read(Clearance))
    return {
        key: Material(
            name,
            points.get(key, ()),
            baselines.get(key),
            voided.get(key, ()),
            certified.get(key),
            cleared.get(key, ()),
            dropped.get(key, ()),
        )
        for key, name in names.items()
    }


def material_named(ledger: Ledger, name: str) -> Material:
    if (found := materials(ledger).get(searchable(name))) is None:
        raise input_error("material", f"Control material {quoted(name)} has no results here.")
    return found


def _clear(ledger: Ledger, material: Material, what: str, by: str, note: str) -> None:
    note, by = required({NOTE.name: note, NAME.name: by}, NOTE, NAME)
    reports = tuple(material.out_of_control())
    signed = Clearance(what=what, by=by, note=note, at=now(), reports=reports)
    ledger.append(CLEARANCE, searchable(material.name), signed)


def clear_state(ledger: Ledger, name: str, by: str, note: str) -> None:
    """End the warning that an out-of-control result puts on every report."""
    with ledger.transaction():
        if not (material := material_named(ledger, name)).out_of_control():
            raise input_error("material", f"Control material {quoted(name)} is not out of control.")
        _clear(ledger, material, "Out of control", by, note)


def clear_baseline(ledger: Ledger, name: str, by: str, note: str) -> None:
    with ledger.transaction():
        if (material := material_named(ledger, name)).baseline is None:
            raise input_error("material", f"Control material {quoted(name)} has no baseline.")
        _clear(ledger, material, "Baseline", by, note)
        BASELINES.add(ledger, name, None)


def set_baseline(
    ledger: Ledger, name: str, reports: Sequence[str], by: str = "", note: str = ""
) -> Baseline:
    """From these reports. Replacing a baseline clears the old one, and so is signed."""
    with ledger.transaction():
        material, wanted = material_named(ledger, name), {number.upper() for number in reports}
        if absent := sorted(wanted - {point.number for point in material.points}):
            text = f"Report {quoted(absent[0])} is not a standing result for {quoted(name)}."
            raise input_error("baseline", text)
        baseline = fix_baseline([point for point in material.points if point.number in wanted])
        if material.baseline:
            _clear(ledger, material, "Baseline, replaced", by, note)
        BASELINES.add(ledger, name, baseline)
    return baseline


EQUIPMENT = Register("instrument", Instrument)


class LabBook:
    """Each is keyed by its name, as `searchable` writes it."""

    def __init__(self, ledger: Ledger | None = None) -> None:
        self.pycnometers = pycnometers(ledger) if ledger else {}
        self.specifications = SPECIFICATIONS.current(ledger) if ledger else {}
        self.equipment = EQUIPMENT.current(ledger) if ledger else {}
        self.materials = materials(ledger) if ledger else {}
        self.products = [p for p in own_products(ledger) if not p.contract] if ledger else []
        # A pycnometer that was only ever calibrated for single tests can be withdrawn too.
        self.withdrawn = withdrawals(recalls(ledger)) if ledger else {}

    def instruments(self, kind: str) -> list[Instrument]:
        return [item for item in self.equipment.values() if item.kind == kind]
