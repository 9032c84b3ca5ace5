"""The register of pycnometers: their numbered calibrations, and what became of each."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import Literal, NamedTuple

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from gaugebook.lab.calibration import Calibrated, calibrate
from gaugebook.lab.equipment import Instrument
from gaugebook.lab.worksheet import Certificate, Weighing
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.lookup import split_name
from gaugebook.ledger.report_status import recalls, withdrawals
from gaugebook.ledger.schema import searchable, utc
from gaugebook.records.compatibility import NewerRecordError, convert_whole
from gaugebook.records.entries import LedgerEntry
from gaugebook.records.lab_entries import Recall
from gaugebook.registers.register import Register, Revision
from gaugebook.values.errors import InputError, input_error, quoted
from gaugebook.values.numbers import Ties


class CalibrationSet(Struct, frozen=True):
    """As it is stored. Release 1.0.0 gave no `number`. `doubts` were raised before it was saved."""

    serial: str
    date: str
    operator: str
    points: tuple[Weighing, ...]
    accepted: bool
    ties: Ties = "even"
    number: str = ""
    equipment: tuple[Instrument, ...] = ()
    doubts: tuple[str, ...] = ()


CALIBRATIONS = Register("calibration", CalibrationSet)


class Calibration:
    """A saved set. Its identity is the hash of its entry."""

    def __init__(self, saved: CalibrationSet, entry: LedgerEntry, void: Recall | None) -> None:
        self.saved, self.entry, self.void = saved, entry, void
        self.serial, self.date, self.check_code = saved.serial, saved.date, entry.check_code
        self.number = saved.number or f"C-{self.check_code[:5]}"

    @cached_property
    def fit(self) -> Calibrated:
        return calibrate(self.saved.points, self.saved.ties, self.saved.equipment)

    @property
    def accepted(self) -> bool:
        """Release 1.0.0 tried least squares alone, so a set that it failed is judged again."""
        return self.saved.accepted or self.fit.accepted

    @property
    def certificate(self) -> Certificate:
        return Certificate(self.number, self.check_code, self.entry.hash)

    @property
    def name(self) -> str:
        """What finds this calibration and no other."""
        return f"{self.number}/{self.check_code}"

    def is_named(self, name: str) -> bool:
        number, code = split_name(name)
        return number == self.number and code in ("", self.check_code.replace("-", ""))

    def due(self, interval_days: int) -> str:
        return str(date.fromisoformat(self.date) + timedelta(interval_days))


class Pycnometer(NamedTuple):
    """It enters the register with its first calibration. `history` is in order of date."""

    history: tuple[Calibration, ...]
    withdrawal: Recall | None = None

    @property
    def serial(self) -> str:
        return self.history[0].serial

    @property
    def standing(self) -> list[Calibration]:
        return [each for each in self.history if not each.void]

    @property
    def usable(self) -> list[Calibration]:
        return [each for each in self.standing if each.accepted]

    @property
    def status(self) -> Literal["in use", "repeat", "retired", "withdrawn", "uncalibrated"]:
        """§10.3: a failed set is repeated, and two in a row retire the pycnometer."""
        marks = "".join("+" if each.accepted else "-" for each in self.standing)
        if self.withdrawal:
            return "withdrawn"
        if not marks:
            return "uncalibrated"
        return "retired" if "--" in marks else "repeat" if marks.endswith("-") else "in use"

    @property
    def in_force(self) -> Calibration | None:
        return self.standing[-1] if self.status == "in use" else None

    def superseding(self, calibration: Calibration) -> Calibration | None:
        """The next accepted calibration after this one."""
        later = self.history[self.history.index(calibration) + 1 :]
        return next((each for each in later if each in self.usable), None)

    def state_of(self, calibration: Calibration) -> str:
        if calibration.void:
            return "void"
        if not calibration.accepted:
            return "failed"
        if self.superseding(calibration):
            return "superseded"
        return "in force" if self.in_force else "not in force"

    def refusal(self) -> InputError:
        """Why it has no calibration in force."""
        if self.withdrawal:
            return self.withdrawal.refusal()
        if self.status == "retired":
            why = "is retired after 2 failed calibrations in a row"
        elif self.status == "repeat":
            why = "failed its last calibration: repeat the set"
        else:
            why = "has only void calibrations: calibrate it again"
        return input_error("pycnometer", f"Pycnometer {quoted(self.serial)} {why}.")


def pycnometers(ledger: Ledger) -> dict[str, Pycnometer]:
    """One that a later release calibrated, with fields unknown here, is left out as a whole."""
    recalled = recalls(ledger)
    # Backwards, so that the first of two voids is the one that is kept.
    voids = {each.calibration: each for each in recalled[::-1] if each.calibration}
    withdrawn = withdrawals(recalled)
    revisions = [
        (e.read(Revision), e) for e in ledger.sound_entries("kind = ?", [CALIBRATIONS.kind])
    ]
    revisions.sort(key=lambda pair: (pair[1].key, pair[0].revision, utc(pair[1].at), pair[1].hash))
    histories: dict[str, list[Calibration]] = {}
    unknown = set()
    for revision, entry in revisions:
        try:
            saved = convert_whole(msgspec.json.decode(revision.value), CalibrationSet, entry.name)
        except NewerRecordError:
            unknown.add(entry.key)
        else:
            made = Calibration(saved, entry, voids.get(entry.hash))
            histories.setdefault(entry.key, []).append(made)
    return {
        key: Pycnometer(tuple(sorted(past, key=lambda each: each.date)), withdrawn.get(key))
        for key, past in histories.items()
        if key not in unknown
    }


def find(known: Sequence[Pycnometer], name: str, field: str) -> tuple[Pycnometer, Calibration]:
    found = [(p, each) for p in known for each in p.history if each.is_named(name)]
    if len(found) > 1:
        names = " or ".join(each.name for _, each in found)
        raise input_error(
            field, f"{len(found)} calibrations are numbered {quoted(name)}: name {names}."
        )
    if not found:
        raise input_error(field, f"Calibration {quoted(name)} is not in the register.")
    return found[0]


def save(ledger: Ledger, made: CalibrationSet) -> tuple[Pycnometer, Calibration]:
    """Number a set and keep it, whether it passed or failed."""
    key = searchable(made.serial)
    with ledger.transaction() as station:
        register = pycnometers(ledger)
        if known := register.get(key):
            check_saving(known, made.points)
        pattern = re.compile(rf"{re.escape(station.prefix)}-C([0-9]+)")
        numbers = (pattern.fullmatch(each.number) for p in register.values() for each in p.history)
        serial = 1 + max((int(match[1]) for match in numbers if match), default=0)
        CALIBRATIONS.get(ledger, key)  # It refuses one that a later release has calibrated.
        entry = CALIBRATIONS.add(
            ledger, key, replace(made, number=f"{station.prefix}-C{serial:04d}")
        )
    known = pycnometers(ledger)[key]
    return known, next(each for each in known.history if each.entry.hash == entry.hash)


def check_saving(known: Pycnometer, points: Sequence[Weighing]) -> None:
    if known.status in ("retired", "withdrawn"):
        raise known.refusal()
    for each in known.standing:
        if each.saved.points == tuple(points):
            text = f"This calibration set is already saved, as {each.number}. Weigh a new one."
            raise input_error("calibration", text)
