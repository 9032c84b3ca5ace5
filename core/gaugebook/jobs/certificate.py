"""A saved calibration as it stands today, for the screen and for its certificate."""

from collections.abc import Iterator

from msgspec.structs import replace

from gaugebook.jobs.context import JobContext
from gaugebook.lab.certificate import calibration_statement
from gaugebook.registers.calibrations import Calibration, Pycnometer
from gaugebook.templates.page import TemplatePage
from gaugebook.values.errors import quoted
from gaugebook.values.statement import Notice, Statement


def standing_words(known: Pycnometer | None, serial: str) -> str:
    """What the first step says of the pycnometer."""
    if known is None and serial:
        return "A new pycnometer. Calibrate it once below and save that: it serves for months."
    if known is None:
        return "Give its serial number to use a saved calibration, or to save a new one."
    if known.withdrawal:
        return f"Withdrawn on {known.withdrawal.signed}."
    if not known.active_calibrations:
        return "Its calibrations are void. Calibrate it again below."
    last = known.active_calibrations[-1]
    if known.status == "retired":
        return f"Retired on {last.date}, after two failed sets in a row."
    if known.status == "repeat":
        return f"Its set of {last.date} failed. Repeat the set: a second failure retires it."
    return f"Calibrated {last.date}, as {last.number}. Go on, or type a new set below."


def _cautions(known: Pycnometer, calibration: Calibration) -> Iterator[str]:
    if void := calibration.void:
        yield f"VOID since {void.signed}."
    elif calibration.is_accepted and (newer := known.successor_of(calibration)):
        yield f"SUPERSEDED by calibration {newer.number}, of {newer.date}."
    if known.withdrawal:
        yield f"The pycnometer was WITHDRAWN on {known.withdrawal.signed}."
    elif known.status == "retired":
        yield "The pycnometer is RETIRED, after two failed sets in a row."
    elif known.state_of(calibration) == "not in force":
        yield "NOT IN FORCE: a later set failed, and must be repeated."


def statement_of(known: Pycnometer, calibration: Calibration, tables: bool = False) -> Statement:
    notices = [Notice(text, warning=True) for text in _cautions(known, calibration)]
    saved = calibration.saved
    notices += [
        Notice(text) for item in saved.equipment if (text := item.overdue_message(saved.date))
    ]
    if calibration.is_accepted and not saved.accepted:
        notices.append(Notice("When it was saved, least squares alone was tried, and failed it."))
    statement = calibration_statement(calibration.fit, saved.serial, tables, notices)
    by = f", by {quoted(saved.operator, 100)}" if saved.operator else ""
    identity = f"{calibration.number}, check {calibration.check_code}, of {saved.date}{by}"
    if tables:
        return statement
    verdict, miss = statement.figures
    if (state := known.state_of(calibration)) != "in force":
        verdict = replace(verdict, value=state.capitalize())
    method = (("Record", identity), *statement.method)
    return replace(statement, figures=(verdict, miss), method=method)


def certificate_page(
    context: JobContext, known: Pycnometer, calibration: Calibration
) -> TemplatePage:
    from gaugebook.documents import certificate

    facts = [("Pycnometer", calibration.serial), ("Calibrated", calibration.date)]
    if calibration is known.current_calibration:
        facts.append(("Due again", calibration.due_date(context.settings.calibration_days)))
    facts.append(("State", known.state_of(calibration).capitalize()))
    page = certificate.build_page(
        statement_of(known, calibration, tables=True),
        context.letterhead,
        context.logo,
        calibration.entry,
        calibration.number,
    )
    page.parties = facts
    page.signatures = [("Calibrated by", calibration.saved.operator), ("Approved by", "")]
    page.stamp = "VOID" if calibration.void else ""
    return page
