"""The lab's registers: pycnometers, control materials, and results for tickets to cite."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from gaugebook.lab.calibration import calibrate
from gaugebook.lab.control import Control, ControlPoint, broken_rules, charted
from gaugebook.lab.form import read_worksheet
from gaugebook.lab.worksheet import BASES, FIELDS, Weighing, Worksheet
from gaugebook.ledger import search
from gaugebook.ledger.registers import BASELINES, SPECIFICATIONS, Register, own_products
from gaugebook.ledger.schema import searchable
from gaugebook.ledger.store import Ledger
from gaugebook.loads.load import LabReference
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.record import Record
from gaugebook.values.dates import now
from gaugebook.values.errors import Problems, missing, quoted, refuse
from gaugebook.values.numbers import Mark, Ties, typed


class CalibrationSet(Struct, frozen=True):
    serial: str
    date: str
    operator: str
    points: tuple[Weighing, ...]
    accepted: bool
    ties: Ties = "even"

    def due(self, interval_days: int) -> str:
        return str(date.fromisoformat(self.date) + timedelta(interval_days))


CALIBRATIONS = Register("calibration", CalibrationSet)
PINNED = "calibration_set"


class Pycnometer(NamedTuple):
    """A pycnometer enters the register with its first calibration set."""

    history: tuple[CalibrationSet, ...]

    @property
    def serial(self) -> str:
        return self.history[0].serial

    @property
    def status(self) -> Literal["in use", "repeat", "retired"]:
        """§10.3: a failed set is repeated, and two in a row retire the pycnometer."""
        marks = "".join("+" if each.accepted else "-" for each in self.history)
        return "retired" if "--" in marks else "repeat" if marks.endswith("-") else "in use"


def pycnometers(ledger: Ledger, serial: str | None = None) -> dict[str, Pycnometer]:
    histories = CALIBRATIONS.histories(ledger, serial).items()
    return {
        key: Pycnometer(tuple(saved.value for saved in past)) for key, past in histories if past
    }


def save_calibration(
    ledger: Ledger, serial: str, points: Sequence[Weighing], operator: str, ties: Ties = "even"
) -> Pycnometer:
    """Keep a calibration set, whether it passed or failed."""
    if not (serial := FIELDS["pycnometer"].clean(serial)):
        raise missing("pycnometer", "Pycnometer is missing: give its serial number.")
    operator = DETAILS["operator"]._replace(name="calibrated_by").clean(operator)
    accepted = calibrate(points, ties).accepted
    if known := pycnometers(ledger, serial).get(searchable(serial)):
        if known.status == "retired":
            raise _retired(known)
        if any(each.points == tuple(points) for each in known.history):
            raise refuse("calibration", "This calibration set is already saved. Weigh a new one.")
    saved = CalibrationSet(serial, now()[:10], operator, tuple(points), accepted, ties)
    CALIBRATIONS.put(ledger, serial, saved)
    return pycnometers(ledger, serial)[searchable(serial)]


def _retired(known: Pycnometer) -> Exception:
    text = f"Pycnometer {quoted(known.serial)} is retired after 2 failed calibrations in a row."
    return refuse("pycnometer", text)


class LabBook:
    """The lab's registers, read once, so that each keystroke needs no query."""

    def __init__(self, ledger: Ledger | None = None) -> None:
        self.pycnometers = pycnometers(ledger) if ledger else {}
        self.specifications = SPECIFICATIONS.current(ledger) if ledger else {}
        self.baselines = BASELINES.current(ledger) if ledger else {}
        self.products = own_products(ledger) if ledger else []
        self.materials: dict[str, str] = {}
        self.series: dict[str, list[ControlPoint]] = {}
        self.voided: dict[str, list[str]] = {}
        for line in search.control_samples(ledger) if ledger else ():
            if (s := line.summary) and line.status == "void":
                self.voided.setdefault(searchable(s.control), []).append(line.number)
            elif s:
                key, reference = searchable(s.control), Decimal(s.base.split()[0])
                self.materials.setdefault(key, s.control)
                point = ControlPoint(line.number, line.issued_at, Decimal(s.charted), reference)
                self.series.setdefault(key, []).append(point)

    def worksheet(
        self,
        texts: Mapping[str, str],
        problems: Problems,
        mark: Mark,
        interval_days: int,
        replaces: str = "",
    ) -> Worksheet:
        """Read a form and add what the registers know. `replaces` is a report being corrected."""
        sheet = read_worksheet(texts, problems, mark, self.products)
        if name := texts.get("specification", "").strip():
            with problems:
                if searchable(name) not in self.specifications:
                    raise refuse("specification", f"Specification {quoted(name)} is not saved.")
                sheet = replace(sheet, specification=self.specifications[searchable(name)])
        if known := self.pycnometers.get(searchable(sheet.pycnometer)):
            with problems:
                sheet = _calibrated(
                    sheet, known, interval_days, bool(replaces), texts.get(PINNED, "")
                )
        return self._controlled(sheet, replaces)

    def _controlled(self, sheet: Worksheet, replaces: str) -> Worksheet:
        own = searchable(sheet.control.material) if sheet.control else None
        alerts = []
        for key, baseline in self.baselines.items():
            points = [
                p for p in charted(self.series.get(key, []), baseline) if p.number != replaces
            ]
            values = tuple(point.value for point in points[-8:])
            if key == own and sheet.control:
                sheet = replace(sheet, control=Control(sheet.control.material, baseline, values))
            elif values and broken_rules(values, baseline):
                alerts.append(
                    f"Control material {quoted(self.materials[key])} was out of control in report "
                    f"{quoted(points[-1].number)}, and has had no result in control since."
                )
        return replace(sheet, alerts=tuple(alerts))


def pin_of(points: Sequence[Weighing]) -> str:
    """What a form holds under PINNED to name one saved calibration set."""
    return " ".join(str(point.filled) for point in points)


def as_then(sheet: Worksheet, old: Worksheet) -> Worksheet:
    """A correction is of a test made then, so it keeps the state of control that it was made in."""
    fitted = sheet.fitted or (old.fitted if old.liquid == sheet.liquid else None)
    names = [searchable(each.control.material) if each.control else "" for each in (sheet, old)]
    control = old.control if names[0] == names[1] else sheet.control
    return replace(sheet, fitted=fitted, control=control, alerts=old.alerts)


def _calibrated(
    sheet: Worksheet, known: Pycnometer, days: int, correcting: bool, pinned: str
) -> Worksheet:
    used = next((each for each in known.history if each.points == sheet.calibration), None)
    if not sheet.calibration:
        earlier = (each for each in known.history if pin_of(each.points) == pinned)
        used = next(earlier, known.history[-1])
    if not (correcting and used):
        if known.status == "retired":
            raise _retired(known)
        if used and known.status == "repeat":
            text = f"Pycnometer {quoted(known.serial)} failed its last calibration: repeat the set."
            raise refuse("pycnometer", text)
    if used is None:
        return sheet
    reminders = []
    if (age := (date.today() - date.fromisoformat(used.date)).days) > days:
        reminders.append(f"The calibration is {age:,} days old; the lab's interval is {days:,}.")
    if used is not known.history[-1]:
        reminders.append(f"This pycnometer has a later calibration, of {known.history[-1].date}.")
    return replace(sheet, calibration=used.points, calibrated=used.date, reminders=tuple(reminders))


def bases_of(report: Record) -> list[str]:
    """The bases that the user must choose between. Only the general method has any."""
    return list(BASES) if report.results.get("method") == "general" else []


def ticket_density(
    report: Record, basis: str, units: str, mark: Mark
) -> tuple[dict[str, str], LabReference]:
    """A report's result as a ticket's density texts, and the citation that goes with them."""
    if bases_of(report) and basis not in BASES:
        raise refuse("density", f"Report {report.number} has two bases: pick Eq 6 or Appendix X1.")
    offers = {
        offer["temperature_c"]: offer
        for offer in report.results["for_tickets"]
        if offer["basis"] in ("", basis)
    }
    at = next(t for t in (("15.56", "20") if units == "us" else ("20", "15.56")) if t in offers)
    texts = {
        "density": typed(Decimal(offers[at]["g_cm3"]), mark),
        "density_unit": "g/cm³",
        "density_temperature": "20 °C" if at == "20" else "60 °F",
    }
    named = f"by {BASES[basis]}" if offers[at]["basis"] else ""
    return texts, LabReference(report.number, named, report.summary.suspect)
