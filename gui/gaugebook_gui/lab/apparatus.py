"""What the steps show of the pycnometer and the equipment, as the job has them."""

from gaugebook.jobs.lab import LabJob
from gaugebook.jobs.lab_certificate import standing_words
from gaugebook.jobs.lab_sheet import CHOSEN
from gaugebook.lab.equipment import KINDS
from gaugebook.ledger.labbook import LabBook
from gaugebook.values.numbers import typed
from gaugebook_gui.lab.steps import CALIBRATION, LabSteps


def offer_equipment(steps: LabSteps, book: LabBook) -> None:
    for kind in KINDS:
        names = {item.name: item.name for item in book.instruments(kind)}
        steps.forms[CALIBRATION].choice(kind).offer({"": "Not named", **names})


def show_apparatus(steps: LabSteps, job: LabJob) -> None:
    """A lab with no equipment and one calibration sees none of these rows."""
    form, known = steps.forms[CALIBRATION], job.known
    steps.standing.setText(standing_words(known, job.sheet.pycnometer))
    for kind in KINDS:
        form.show_row(kind, bool(job.context.lab.instruments(kind)))
    usable = known.usable[::-1] if known else []
    offers = {"": "As shown above"} | {
        each.name: f"{each.number}, of {each.date}" for each in usable
    }
    choice = form.choice(CHOSEN)
    if [choice.itemData(y) for y in range(choice.count())] != list(offers):
        choice.offer(offers)
    form.show_row(CHOSEN, len(usable) > 1)


def identity(job: LabJob) -> str:
    """The line over every step that says whose calibration the weighings go by."""
    serial, used = job.sheet.pycnometer, job.used
    parts = [f"Pycnometer {serial}" if serial else "No pycnometer is named"]
    if used and job.known:
        state = job.known.state_of(used)
        parts.append(
            f"{used.number} of {used.date}" + ("" if state == "in force" else f", {state}")
        )
        parts.append(f"empty {typed(used.fit.tare, job.context.mark)} g")
    elif serial and not job.sheet.calibrated:
        parts.append("no saved calibration in use")
    return "  ·  ".join(parts)
