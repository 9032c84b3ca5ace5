"""Builds the table that shows how a corrected lab report differs from the one it replaces."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from gaugebook.lab.equipment import INSTRUMENT_KINDS
from gaugebook.lab.form import weighing_form_values
from gaugebook.lab.worksheet import (
    COLUMNS,
    FIELDS,
    Weighing,
    Worksheet,
    basis_name,
    cell_field,
    exclusion_reason_field,
)
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.record import Record
from gaugebook.values.numbers import DecimalMark, format_for_input, localize
from gaugebook.values.statement import Table

_VERDICT_LABELS = {True: "Pass", False: "Fail", None: ""}


class _Fact(NamedTuple):
    """One item of a report that can change. Facts are matched by key, never by `label`."""

    label: str
    text: str


def with_changes_table(old: Record, new: Record) -> Record:
    """Return the new report with a table of what changed, placed before its other tables."""
    decimal_mark = new.letterhead.mark
    old_sheet, new_sheet = old.worksheet(), new.worksheet()
    old_facts = _report_facts(old, old_sheet, decimal_mark)
    new_facts = _report_facts(new, new_sheet, decimal_mark)
    tested = old.details.tested or old.issued_at[:10]
    old_facts["details.tested"] = _Fact(DETAILS["tested"].label, tested)
    was_unnumbered = old_sheet.calibrated and not old_sheet.certificate
    if was_unnumbered and old_sheet.calibration == new_sheet.calibration:
        # It is the same calibration, which had no number when the old report was issued.
        old_facts["calibration"] = new_facts["calibration"]
    if _should_compare_calibration_weighings(old_sheet, new_sheet):
        old_facts |= _weighing_facts("calibration", old_sheet.calibration, decimal_mark)
        new_facts |= _weighing_facts("calibration", new_sheet.calibration, decimal_mark)
    rows = _changed_rows(old_facts, new_facts) or (("Nothing", "", ""),)
    table = Table(f"What changed from {old.number}", "lll", ("Item", "Was", "Now"), rows)
    return replace(new, statement=replace(new.statement, tables=(table, *new.statement.tables)))


def _should_compare_calibration_weighings(old: Worksheet, new: Worksheet) -> bool:
    """Return whether the table should compare the water weighings reading by reading.

    It should if neither calibration is a saved one, or if they share a filled weight. They are then
    one set that was typed again, and the comparison shows the typo. An entirely different
    calibration is identified by its number alone.
    """
    if not old.calibrated and not new.calibrated:
        return True
    pairs = zip(old.calibration, new.calibration, strict=False)
    return any(before.filled == after.filled for before, after in pairs)


def _changed_rows(old: dict[str, _Fact], new: dict[str, _Fact]) -> tuple[tuple[str, ...], ...]:
    """Return the label, the old text and the new text of each fact that differs."""
    rows = []
    for key, fact in (new | old).items():
        old_text = old[key].text if key in old else ""
        new_text = new[key].text if key in new else ""
        if old_text != new_text:
            rows.append((fact.label, old_text or "–", new_text or "–"))
    return tuple(rows)


def _report_facts(record: Record, sheet: Worksheet, decimal_mark: DecimalMark) -> dict[str, _Fact]:
    """Return a report's facts by key, in the table's order, without the calibration weighings."""
    facts = {
        "result": _Fact("Result", record.summary.headline(decimal_mark)),
        "liquid": _Fact("Liquid", record.summary.product_name),
    }
    for name, field in DETAILS.items():
        if name != "approver":
            label = "Analyst" if name == "operator" else field.label
            facts[f"details.{name}"] = _Fact(label, getattr(record.details, name))
    facts |= _apparatus_facts(sheet, decimal_mark)
    if record.results.get("method") == "general":
        reference = Decimal(record.summary.base.split()[0])
        facts["basis"] = _Fact(FIELDS["basis"].label, basis_name(sheet.basis, reference))
    if specification := sheet.specification:
        limits = localize(specification.limits_with_unit, decimal_mark)
        guard = ", with a guard band" if specification.guard_band else ""
        facts["specification"] = _Fact("Specification", f"{specification.name}: {limits}{guard}")
    facts["verdict"] = _Fact("Verdict", _VERDICT_LABELS[record.results.get("conforms")])
    material = sheet.control.material if sheet.control else ""
    facts["control"] = _Fact(FIELDS["control"].label, material)
    if sheet.other_laboratory is not None:
        other_result = format_for_input(sheet.other_laboratory, decimal_mark)
        facts["other_laboratory"] = _Fact(FIELDS["other_laboratory"].label, other_result)
    return facts | _weighing_facts("determination", sheet.determinations, decimal_mark)


def _apparatus_facts(sheet: Worksheet, decimal_mark: DecimalMark) -> dict[str, _Fact]:
    """Return the facts about the pycnometer, its calibration and the other equipment."""
    if sheet.certificate:
        number = sheet.certificate.number
    else:
        number = "Unnumbered" if sheet.calibrated else ""
    facts = {
        "pycnometer": _Fact("Pycnometer", sheet.pycnometer),
        "calibrated": _Fact("Calibrated", sheet.calibrated or "For this test"),
        "calibration": _Fact("Calibration", number),
    }
    for instrument in sheet.equipment:
        key, label = f"equipment.{instrument.kind}", INSTRUMENT_KINDS[instrument.kind]
        facts[key] = _Fact(label, localize(instrument.describe(), decimal_mark))
        correction = instrument.correction_text(decimal_mark)
        facts[f"{key}.correction"] = _Fact(f"{label} correction", correction)
    return facts


def _weighing_facts(
    grid: str, weighings: Sequence[Weighing], decimal_mark: DecimalMark
) -> dict[str, _Fact]:
    """Return each reading of one grid, and each reason for excluding a row, by field name."""
    form_values = weighing_form_values(grid, weighings, decimal_mark)
    facts = {}
    for row, weighing in enumerate(weighings, 1):
        for column in COLUMNS:
            field = cell_field(grid, row, column)
            facts[field.name] = _Fact(field.label, form_values.get(field.name, ""))
        if weighing.set_aside:
            field = exclusion_reason_field(row)
            facts[field.name] = _Fact(field.label, weighing.set_aside)
    return facts
