"""What a corrected report has that differs from the report which it replaces."""

from decimal import Decimal

from msgspec.structs import replace

from gaugebook.lab.equipment import INSTRUMENT_KINDS
from gaugebook.lab.form import weighing_form_values
from gaugebook.lab.worksheet import (
    COLUMNS,
    FIELDS,
    Worksheet,
    basis_name,
    cell_field,
    exclusion_reason_field,
)
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.record import Record
from gaugebook.values.numbers import DecimalMark, format_for_input, localize
from gaugebook.values.statement import Table


def _rows(group: str, sheet: Worksheet, decimal_mark: DecimalMark) -> dict[str, str]:
    weighings = sheet.calibration if group == "calibration" else sheet.determinations
    texts, found = weighing_form_values(group, weighings, decimal_mark), {}
    for row, weighing in enumerate(weighings, 1):
        for field in (cell_field(group, row, column) for column in COLUMNS):
            found[field.label] = texts.get(field.name, "")
        if weighing.set_aside:
            found[exclusion_reason_field(row).label] = weighing.set_aside
    return found


def _facts(record: Record, decimal_mark: DecimalMark) -> dict[str, str]:
    sheet = record.worksheet()
    facts = {"Result": record.summary.headline(decimal_mark), "Liquid": record.summary.product_name}
    for name, field in DETAILS.items():
        if name != "approver":
            facts["Analyst" if name == "operator" else field.label] = getattr(record.details, name)
    facts["Pycnometer"] = sheet.pycnometer
    facts["Calibrated"] = sheet.calibrated or "For this test"
    unnumbered = "Unnumbered" if sheet.calibrated else ""
    facts["Calibration"] = sheet.certificate.number if sheet.certificate else unnumbered
    for item in sheet.equipment:
        facts[INSTRUMENT_KINDS[item.kind]] = localize(item.describe(), decimal_mark)
        facts[f"{INSTRUMENT_KINDS[item.kind]} correction"] = item.correction_text(decimal_mark)
    if record.results.get("method") == "general":
        reference = Decimal(record.summary.base.split()[0])
        facts[FIELDS["basis"].label] = basis_name(sheet.basis, reference)
    if spec := sheet.specification:
        guard = ", with a guard band" if spec.guard_band else ""
        facts["Specification"] = (
            f"{spec.name}: {localize(spec.limits_with_unit, decimal_mark)}{guard}"
        )
    verdicts = {True: "Pass", False: "Fail", None: ""}
    facts["Verdict"] = verdicts[record.results.get("conforms")]
    facts[FIELDS["control"].label] = sheet.control.material if sheet.control else ""
    if sheet.other_laboratory is not None:
        facts[FIELDS["other_laboratory"].label] = format_for_input(
            sheet.other_laboratory, decimal_mark
        )
    return facts | _rows("determination", sheet, decimal_mark)


def with_changes(old: Record, new: Record) -> Record:
    """The new report, with a table of what changed before its other tables."""
    mark = new.letterhead.mark
    was, now = _facts(old, mark), _facts(new, mark)
    was["Date tested"] = old.details.tested or old.issued_at[:10]
    before, after = old.worksheet(), new.worksheet()
    if before.calibrated and not before.certificate and before.calibration == after.calibration:
        was["Calibration"] = now["Calibration"]  # It is the same one, and had no number then.
    # A set that was typed again shows the slip. Another set altogether is named by its number.
    pairs = zip(before.calibration, after.calibration, strict=False)
    if any(a.filled == b.filled for a, b in pairs) or not (before.calibrated or after.calibrated):
        was |= _rows("calibration", before, mark)
        now |= _rows("calibration", after, mark)
    rows = tuple(
        (label, was.get(label) or "–", now.get(label) or "–")
        for label in now | was
        if was.get(label, "") != now.get(label, "")
    )
    title = f"What changed from {old.number}"
    table = Table(title, "lll", ("Item", "Was", "Now"), rows or (("Nothing", "", ""),))
    return replace(new, statement=replace(new.statement, tables=(table, *new.statement.tables)))
