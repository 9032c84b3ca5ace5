"""Converts a statement to the form in which a record stores it.

The released templates "2" and "lab-2" cannot change, and they recognize a few lines of a stored
statement by their exact words. Those words are therefore part of the stored format, and this module
is the only place that writes them. It finds each line by its key, so the modules that build
statements are free to reword their labels. The keys themselves are not stored, because earlier
releases would refuse a record that has them.
"""

from msgspec.structs import replace

from gaugebook.values.statement import Statement, Step, Table

# Each table maps a key to the words that the released templates look for. Never change them.
_FIGURES = {"weight_in_vacuo": "Weight in vacuo", "weight_in_air": "Weight in air"}
IN_AIR_EQUIVALENT = "In air"  # The accounting export reads this one too.
_EQUIVALENTS = {
    "net_volume": "Net volume",
    "weight_in_vacuo": "In vacuo",
    "weight_in_air": IN_AIR_EQUIVALENT,
    "specification": "Specification",
}
_TABLE_TITLES = {
    "gauging": "Gauging",
    "scale": "Scale, in air",
    "calibration_points": "Calibration with water",
}
# A table's last row is printed as a total if it has one of these labels.
_TOTAL_ROWS = {
    "net_volume": "Net volume at {base}",
    "loaded": "Loaded",
    "discharged": "Discharged",
    "scale_net": "Net",
    "scale_product": "Net product",
}
_METHOD_LABELS = {"deviation": "Deviation"}
# No template looks for "PASS", but `recalculate` compares the stored verdicts of every release.
_VERDICTS = {"pass": "PASS", "fail": "FAIL", "suspect": "SUSPECT", "not_judged": "NOT JUDGED"}


def to_stored(statement: Statement, base: str = "") -> Statement:
    """Return the statement without its keys, and with the words that the templates look for.

    `base` is a ticket's base temperature as it is printed, such as "60 °F".
    """
    headline = statement.headline
    if headline:
        verdict = _VERDICTS.get(headline.key, headline.verdict)
        headline = replace(
            headline, result=_stored_step(headline.result, {}), verdict=verdict, key=""
        )
    method_keys = statement.method_keys or ("",) * len(statement.method)
    return replace(
        statement,
        readings=tuple(_stored_step(step, {}) for step in statement.readings),
        figures=tuple(_stored_step(step, _FIGURES) for step in statement.figures),
        equivalents=tuple(_stored_step(step, _EQUIVALENTS) for step in statement.equivalents),
        working=tuple(_stored_step(step, {}) for step in statement.working),
        method=tuple(
            (_METHOD_LABELS.get(key, label), text)
            for key, (label, text) in zip(method_keys, statement.method, strict=True)
        ),
        method_keys=(),
        notices=tuple(replace(notice, key="") for notice in statement.notices),
        tables=tuple(_stored_table(table, base) for table in statement.tables),
        billed=statement.billed and _stored_step(statement.billed, {}),
        measurement=tuple(_stored_table(table, base) for table in statement.measurement),
        headline=headline,
    )


def _stored_step(step: Step, fixed_labels: dict[str, str]) -> Step:
    """Return the step without its key, and with the fixed label for that key if there is one."""
    if not step.key:
        return step
    return replace(step, label=fixed_labels.get(step.key, step.label), key="")


def _stored_table(table: Table, base: str) -> Table:
    """Return the table without its keys, and with any fixed title and label of its total row."""
    rows = table.rows
    if table.row_keys and (label := _TOTAL_ROWS.get(table.row_keys[-1])):
        total = (label.format(base=base), *rows[-1][1:])
        rows = (*rows[:-1], total)
    return Table(_TABLE_TITLES.get(table.key, table.title), table.align, table.header, rows)
