"""The lab's doubts that need the registers. Those about the readings alone come with the result."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from gaugebook.lab.calibration import Calibrated
from gaugebook.lab.equipment import Instrument
from gaugebook.lab.readings import OTHER_TARE
from gaugebook.ledger.calibrations import Calibration, Pycnometer
from gaugebook.ledger.labbook import LabBook
from gaugebook.values.errors import Doubt, quoted
from gaugebook.values.numbers import rounded, show

_MOST_SHIFT = Decimal("0.001")


def unnamed_equipment(book: LabBook, equipment: Sequence[Instrument]) -> Iterator[Doubt]:
    """Weights are left out, since an electronic balance has none."""
    for kind in ("balance", "thermometer"):
        if book.instruments(kind) and all(item.kind != kind for item in equipment):
            text = f"No {kind} is named, so its correction and uncertainty are left out."
            yield Doubt(kind, text)


def other_pycnometer(
    book: LabBook, known: Pycnometer | None, tare: Decimal, empties: Mapping[Decimal, str]
) -> Iterator[Doubt]:
    """Name each pycnometer whose tare fits an empty weight that is far from `tare`.

    `empties` has the field of each weight.
    """
    for empty, field in empties.items():
        if abs(empty - tare) < OTHER_TARE:
            continue
        fitting = [
            quoted(each.serial)
            for each in book.pycnometers.values()
            if each is not known
            and each.usable
            and abs(each.usable[-1].fit.tare - empty) < OTHER_TARE
        ]
        if fitting:
            text = f"An empty weight of {show(empty)} g fits pycnometer {' or '.join(fitting)}."
            yield Doubt(field, f"{text} Was that the one weighed?")


def recalibration(book: LabBook, known: Pycnometer | None, fit: Calibrated) -> Iterator[Doubt]:
    """A new set against the pycnometer's last accepted one."""
    if known is None or not known.usable:
        return
    last = known.usable[-1]
    if abs(shift := fit.shift_from(last.fit)) > _MOST_SHIFT:
        text = (
            f"This set moves the volume by {show(rounded(shift, 4))} mL from calibration "
            f"{last.number}; more than 0.001 mL is unusual. If that one was mistyped, void it."
        )
        yield Doubt("pycnometer", text)
    if abs(fit.tare - last.fit.tare) >= OTHER_TARE:
        text = (
            f"The empty weight is {show(fit.tare)} g, and was {show(last.fit.tare)} g in "
            f"calibration {last.number}."
        )
        yield Doubt("calibration.1.empty", text)
    yield from other_pycnometer(book, known, last.fit.tare, {fit.tare: "pycnometer"})


def out_of_time(known: Pycnometer, used: Calibration, day: str) -> Iterator[Doubt]:
    """Whether the calibration was the one in force on the day of the test."""
    if day < used.date:
        text = f"The test is dated {day}, before its calibration {used.number} of {used.date}."
        yield Doubt("tested", text)
    if (newer := known.superseding(used)) and newer.date <= day:
        text = f"Calibration {used.number} is superseded by {newer.number}, of {newer.date}."
        yield Doubt("calibration_number", text, printed=True)
