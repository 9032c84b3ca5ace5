"""What the lab's registers add to a worksheet: equipment, calibration and state of control."""

from collections.abc import Mapping
from datetime import date

from msgspec.structs import replace

from gaugebook.jobs.lab_warnings import is_it, serials
from gaugebook.lab.control import ControlSample, select_charted_points
from gaugebook.lab.equipment import INSTRUMENT_KINDS, Instrument
from gaugebook.lab.worksheet import Worksheet
from gaugebook.ledger.schema import search_key
from gaugebook.registers import calibrations
from gaugebook.registers.calibrations import Calibration, Pycnometer
from gaugebook.registers.lab_registers import LabRegisters
from gaugebook.values.errors import Problems, input_error, missing_error, quoted

# The calibration that someone chose, and the one that a sample has had since its first weighing.
CHOSEN = "calibration_number"


def equipment_of(
    book: LabRegisters, texts: Mapping[str, str], problems: Problems, was: Worksheet | None = None
) -> tuple[Instrument, ...]:
    """A correction keeps an instrument as it was, if that has had a new certificate since."""
    found = []
    for kind, label in INSTRUMENT_KINDS.items():
        if not (name := texts.get(kind, "").strip()):
            continue
        item = book.equipment.get(search_key(name))
        for then in was.equipment if was else ():
            same = search_key(then.name) == search_key(name)
            if same and (
                item is None or (item.certificate, item.due) != (then.certificate, then.due)
            ):
                item = then
        if item and item.kind == kind:
            found.append(item)
        else:
            text = f"{label} {quoted(name)} is not in the register of equipment as such."
            problems.add(input_error(kind, text))
    return tuple(found)


def with_specification(
    book: LabRegisters, sheet: Worksheet, name: str, was: Worksheet | None
) -> Worksheet:
    """A corrected report's own specification serves even if it has left the register."""
    kept = (
        {search_key(was.specification.name): was.specification} if was and was.specification else {}
    )
    if (found := (kept | book.specifications).get(search_key(name))) is None:
        raise input_error("specification", f"Specification {quoted(name)} is not saved.")
    return replace(sheet, specification=found)


def with_control(
    book: LabRegisters, sheet: Worksheet, was: Worksheet | None, replaces: str
) -> Worksheet:
    """A correction is of a test made then, so it keeps the state of control that it was made in."""
    control, own = sheet.control, search_key(sheet.control.material) if sheet.control else ""
    if control and (material := book.materials.get(own)):
        points = [
            p
            for p in select_charted_points(material.points, material.baseline)
            if p.number != replaces
        ]
        earlier = tuple(point.value for point in points[-8:]) if material.baseline else ()
        control = ControlSample(control.material, material.baseline, earlier, material.certified)
    if was:
        same = was.control and search_key(was.control.material) == own
        return replace(sheet, control=was.control if same else control, alerts=was.alerts)
    alerts = tuple(
        f"Control material {quoted(material.name)} was out of control in report "
        f"{quoted(out[-1])}, and that has not been cleared."
        for key, material in book.materials.items()
        if key != own and (out := material.out_of_control_reports())
    )
    return replace(sheet, control=control, alerts=alerts)


def same_pycnometer(sheet: Worksheet, was: Worksheet | None) -> bool:
    return was is not None and search_key(was.pycnometer) == search_key(sheet.pycnometer)


class CalibrationLookup:
    """Finds the calibration of one test. `was` is the worksheet of a report being corrected."""

    def __init__(
        self,
        book: LabRegisters,
        sheet: Worksheet,
        texts: Mapping[str, str],
        was: Worksheet | None,
        pinned: str,
    ) -> None:
        self.pinned = pinned
        self.book, self.sheet, self.texts, self.was = book, sheet, texts, was
        self.known = book.pycnometers.get(search_key(sheet.pycnometer))
        self.as_before = was if same_pycnometer(sheet, was) else None

    def calibration(self) -> Calibration | None:
        """None unless a saved one serves."""
        known, chosen = self.known, self.texts.get(CHOSEN, "").strip()
        gone = self.book.withdrawn.get(search_key(self.sheet.pycnometer))
        if gone and not (self.as_before and gone.results_stand):
            raise gone.refusal()
        if self.sheet.calibration and chosen:
            raise input_error(
                CHOSEN, f"Calibration {quoted(chosen)} is chosen, and another is typed."
            )
        if self.sheet.calibration:
            used = self._typed()
        elif chosen:
            used = self._chosen(chosen)
        elif self.keeps_its_own or not self.sheet.pycnometer:
            return None
        elif known is None:
            serial = self.sheet.pycnometer
            advice = is_it(serial, serials(self.book)) or "Weigh water at 3 levels first."
            text = f"Pycnometer {quoted(serial)} has no saved calibration. {advice}"
            raise missing_error("pycnometer", text)
        else:
            used = self._as_then() or self._pinned(known) or known.current_calibration
            if used is None:
                raise known.unusable_error()
        barred = ("retired", "repeat") if used else ("retired",)
        if known and known.status in barred and not self.as_before:
            raise known.unusable_error()
        return used

    @property
    def keeps_its_own(self) -> bool:
        """Whether the corrected report's calibration is one that this ledger never received."""
        was, typed = self.as_before, self.sheet.calibration or self.texts.get(CHOSEN, "").strip()
        return bool(was and was.calibrated and not typed and not self._used_then())

    def _used_then(self) -> list[Calibration]:
        if (was := self.as_before) is None or self.known is None:
            return []
        if was.certificate:
            return [c for c in self.known.history if c.entry.hash == was.certificate.hash]
        return [c for c in self.known.history if c.saved.points == was.calibration]

    def _as_then(self) -> Calibration | None:
        return next((each for each in self._used_then() if not each.void), None)

    def _pinned(self, known: Pycnometer) -> Calibration | None:
        """A draft of release 1.0.0 has only the filled weights, which may fit several sets."""
        for each in known.usable_calibrations[::-1]:
            if self.pinned in (each.entry.hash, " ".join(str(p.filled) for p in each.saved.points)):
                return each
        return None

    def _chosen(self, name: str) -> Calibration:
        owner, found = calibrations.find(list(self.book.pycnometers.values()), name, CHOSEN)
        if owner is not self.known:
            theirs, ours = quoted(owner.serial), quoted(self.sheet.pycnometer)
            raise input_error(CHOSEN, f"Calibration {found.number} is of {theirs}, not of {ours}.")
        if found not in owner.usable_calibrations:
            state = "is void" if found.void else "failed"
            raise input_error(CHOSEN, f"Calibration {found.number} {state}, and cannot be used.")
        return found

    def _typed(self) -> Calibration | None:
        """Weighings that are already in the register are that calibration, and no new one."""
        points, known, serial = self.sheet.calibration, self.known, self.sheet.pycnometer
        twins = [
            c for p in self.book.pycnometers.values() for c in p.history if c.saved.points == points
        ]
        if own := [each for each in twins if known and each in known.active_calibrations]:
            return own[-1]
        for twin in twins:
            if twin.void:
                text = (
                    f"These water weighings are those of calibration {twin.number}, which is void."
                )
                raise input_error("calibration", text)
            if serial:
                raise input_error(
                    "pycnometer",
                    f"The water weighings are calibration {twin.number} of {quoted(twin.serial)}, "
                    f"not of {quoted(serial)}.",
                )
            gone = self.book.withdrawn.get(search_key(twin.serial))
            if gone and not (self.as_before and gone.results_stand):
                raise gone.refusal()
        if self.borrowed and known and known.current_calibration and self.was:
            raise input_error(
                "pycnometer",
                f"The water weighings are those of {quoted(self.was.pycnometer)}. Leave them out, "
                f"and {quoted(serial)} takes its own calibration.",
            )
        return None

    @property
    def borrowed(self) -> bool:
        """Whether a correction names another pycnometer, with the old one's water weighings."""
        was = self.was
        moved = was is not None and was.pycnometer != "" and self.as_before is None
        return moved and was is not None and was.calibration == self.sheet.calibration

    def sheet_with(self, used: Calibration | None) -> Worksheet:
        sheet = self.sheet
        if used:
            return replace(
                sheet,
                calibration=used.saved.points,
                calibrated=used.date,
                certificate=used.certificate,
                calibration_equipment=used.saved.equipment,
            )
        if self.keeps_its_own and self.was:
            names = ("calibration", "calibrated", "certificate", "calibration_equipment")
            return replace(sheet, **{name: getattr(self.was, name) for name in names})
        return replace(sheet, calibration_equipment=sheet.equipment)


def overdue(sheet: Worksheet, day: str, interval_days: int) -> dict[str, str]:
    """What had run out on the day of the test, by the field that names it."""
    found = {item.kind: text for item in sheet.equipment if (text := item.overdue_message(day))}
    if sheet.calibrated:
        age = (date.fromisoformat(day) - date.fromisoformat(sheet.calibrated)).days
        if age > interval_days:
            found["pycnometer"] = (
                f"The calibration is {age:,} days old; the lab's interval is {interval_days:,}."
            )
    return found
