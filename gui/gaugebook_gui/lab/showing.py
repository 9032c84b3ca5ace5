"""What the steps and the result pane show of a job."""

from msgspec.structs import replace

from gaugebook.jobs.lab import LabJob
from gaugebook.jobs.lab_certificate import standing_words, statement_of
from gaugebook.jobs.lab_sheet import CHOSEN
from gaugebook.lab.certificate import calibration_statement
from gaugebook.lab.equipment import KINDS
from gaugebook.lab.worksheet import MOST_ROWS, reason_cell
from gaugebook.ledger.labbook import LabBook
from gaugebook.values.numbers import localize, typed
from gaugebook_gui.lab.steps import CALIBRATION, REPORT, WEIGHINGS, LabSteps
from gaugebook_gui.widgets.statement_view import StatementView


def offer_equipment(steps: LabSteps, book: LabBook) -> None:
    for kind in KINDS:
        names = {item.name: item.name for item in book.instruments(kind)}
        steps.forms[CALIBRATION].choice(kind).offer({"": "Not named", **names})


def _show_apparatus(steps: LabSteps, job: LabJob) -> None:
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
    """The line over every step that says whose calibration and corrections the weighings go by."""
    serial, used = job.sheet.pycnometer, job.used
    parts = [f"Pycnometer {serial}" if serial else "No pycnometer is named"]
    if used and job.known:
        state = job.known.state_of(used)
        parts.append(f"{used.number}" + ("" if state == "in force" else f", {state}"))
        parts.append(f"empty {typed(used.fit.tare, job.context.mark)} g")
    elif serial and not job.sheet.calibrated:
        parts.append("no saved calibration in use")
    lines = ("  ·  ".join(parts), "  ·  ".join(item.title for item in job.sheet.equipment))
    return "\n".join(filter(None, lines))


def show_steps(steps: LabSteps, job: LabJob, typed_water: bool) -> None:
    _show_apparatus(steps, job)
    steps.save_button.setEnabled(typed_water)
    failed = job.water.fit and not job.water.fit.accepted
    steps.save_button.setText("Keep the failed set" if failed else "Save calibration")
    general = job.liquid is not None and job.liquid.general
    words = "A liquid that is not on the list takes the general method."
    if general:
        words = "General method: hold the bath at 20 or 15.56 °C, within 0.02 °C."
    elif job.liquid:
        words = "Any bath from 10 to 30 °C will do, within the liquid's own range."
    steps.method.setText(words)
    for y in range(1, MOST_ROWS + 1):
        steps.forms[WEIGHINGS].show_row(reason_cell(y).name, y <= len(job.sheet.determinations))
    steps.samples.strike([y for y, w in enumerate(job.sheet.determinations, 1) if w.set_aside])
    first, mark = job.result.findings.references[0] if job.result else 20, job.context.mark
    steps.forms[REPORT].show_row("basis", general)
    unit = localize(f"g/mL at {first} °C", mark)
    steps.forms[REPORT].show_units({"other_laboratory": unit}, mark)


def show_calibration(view: StatementView, job: LabJob, hint: str) -> None:
    water, mark = job.water, job.context.mark
    if job.known and job.used:
        statement = statement_of(job.known, job.used)
    elif water.fit:
        statement = calibration_statement(water.fit, water.serial)
    else:
        refused = [problem for problem in job.problems if problem.field in ("pycnometer", CHOSEN)]
        view.show_problems(list(dict.fromkeys([*refused, *water.problems])), mark, hint)
        return
    view.show_statement(replace(statement, title="Calibration"), mark)


def show_test(view: StatementView, job: LabJob, hint: str) -> None:
    if job.result:
        view.show_statement(job.result.statement, job.context.mark)
    else:
        view.show_problems(job.problems, job.context.mark, hint)
