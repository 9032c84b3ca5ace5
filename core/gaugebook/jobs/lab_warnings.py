"""The lab's doubts that need the registers. Those about the readings alone come with the result."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from gaugebook.lab.calibration import CalibrationFit
from gaugebook.lab.equipment import Instrument
from gaugebook.lab.verdicts import TARE_MISMATCH
from gaugebook.ledger.schema import search_key
from gaugebook.registers.calibrations import Calibration, Pycnometer
from gaugebook.registers.lab_registers import LabRegisters
from gaugebook.values.errors import InputWarning, quoted
from gaugebook.values.numbers import format_number, rounded

_MOST_SHIFT = Decimal("0.001")


def _bare(name: str) -> str:
    return re.sub(r"(?<![0-9])0+(?=[0-9])|[\W_]+", "", name.casefold())


def is_it(name: str, registered: Iterable[str]) -> str:
    """A question, if a new name is a registered one but for signs and leading zeros.

    >>> is_it("p 01", ["P-1", "P-2"]), is_it("P-10", ["P-1"])
    ('Is it “P-1”?', '')
    """
    alike = [quoted(each) for each in registered if _bare(each) == _bare(name)]
    return f"Is it {' or '.join(alike)}?" if alike else ""


def serials(book: LabRegisters) -> list[str]:
    return [each.serial for each in book.pycnometers.values()]


def new_pycnometer(book: LabRegisters, serial: str, fit: CalibrationFit) -> Iterator[InputWarning]:
    """Under a misspelt serial, a set would leave the one that it repeats in force."""
    fitting = _fitting(book, fit.tare)
    question = is_it(serial, serials(book)) or (
        fitting and f"Its empty weight fits {fitting}. Is it that one?"
    )
    if question:
        yield InputWarning("pycnometer", f"Pycnometer {quoted(serial)} is new here. {question}")


def new_material(book: LabRegisters, name: str) -> Iterator[InputWarning]:
    """Under a misspelt name, a control sample would not be judged."""
    names = [each.name for each in book.materials.values()]
    if search_key(name) not in book.materials and (question := is_it(name, names)):
        yield InputWarning("control", f"Control material {quoted(name)} is new here. {question}")


def _fitting(book: LabRegisters, empty: Decimal, but: Pycnometer | None = None) -> str:
    return " or ".join(
        quoted(each.serial)
        for each in book.pycnometers.values()
        if each is not but
        and each.usable_calibrations
        and abs(each.usable_calibrations[-1].fit.tare - empty) < TARE_MISMATCH
    )


def unnamed_equipment(
    book: LabRegisters, equipment: Sequence[Instrument]
) -> Iterator[InputWarning]:
    """Weights are left out, since an electronic balance has none."""
    for kind in ("balance", "thermometer"):
        if book.instruments(kind) and all(item.kind != kind for item in equipment):
            text = f"No {kind} is named, so its correction and uncertainty are left out."
            yield InputWarning(kind, text)


def other_pycnometer(
    book: LabRegisters, known: Pycnometer | None, tare: Decimal, empties: Mapping[Decimal, str]
) -> Iterator[InputWarning]:
    """Name each pycnometer whose tare fits an empty weight that is far from `tare`.

    `empties` has the field of each weight.
    """
    for empty, field in empties.items():
        if abs(empty - tare) >= TARE_MISMATCH and (fitting := _fitting(book, empty, known)):
            text = f"An empty weight of {format_number(empty)} g fits pycnometer {fitting}."
            yield InputWarning(field, f"{text} Was that the one weighed?")


def recalibration(
    book: LabRegisters, known: Pycnometer | None, fit: CalibrationFit
) -> Iterator[InputWarning]:
    """A new set against the pycnometer's last accepted one."""
    if known is None or not known.usable_calibrations:
        return
    last = known.usable_calibrations[-1]
    if abs(shift := fit.shift_from(last.fit)) > _MOST_SHIFT:
        text = (
            f"This set moves the volume by {format_number(rounded(shift, 4))} mL from calibration "
            f"{last.number}; more than 0.001 mL is unusual. If that one was mistyped, void it."
        )
        yield InputWarning("pycnometer", text)
    if abs(fit.tare - last.fit.tare) >= TARE_MISMATCH:
        text = (
            f"The empty weight is {format_number(fit.tare)} g, and was {format_number(last.fit.tare)} g in "
            f"calibration {last.number}."
        )
        yield InputWarning("calibration.1.empty", text)
    yield from other_pycnometer(book, known, last.fit.tare, {fit.tare: "pycnometer"})


def out_of_time(known: Pycnometer, used: Calibration, day: str) -> Iterator[InputWarning]:
    """Whether the calibration was the one in force on the day of the test."""
    if day < used.date:
        text = f"The test is dated {day}, before its calibration {used.number} of {used.date}."
        yield InputWarning("tested", text)
    if (newer := known.successor_of(used)) and newer.date <= day:
        text = f"Calibration {used.number} is superseded by {newer.number}, of {newer.date}."
        yield InputWarning("calibration_number", text, printed=True)
