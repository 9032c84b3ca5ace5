"""Every detail that is declared as printed does appear on a new ticket or report."""

import pytest

import gaugebook
from gaugebook.records.details import FIELDS
from gaugebook.values.fields import Role, names_with
from helpers.support import pdf_text

NOT_PRINTED = (
    "These fields have the role {role}, but the PDF does not show them: {names}. Released "
    "templates are frozen, because old PDFs must redraw exactly. To print a new field, add a new "
    "template in gaugebook/templates and make records/summary.py give it to new records."
)


def distinct_values(names):
    """Return a value for each field that nothing else on the page has. Dates and times ascend."""
    values = {}
    for number, name in enumerate(names, 1):
        day = f"{1950 + number}-01-02"
        by_kind = {"date": day, "time": f"{day} 03:04"}
        values[name] = by_kind.get(FIELDS[name].kind, f"Text{number}x")
    return values


@pytest.mark.parametrize("role", [Role.PRINTED_ON_TICKET, Role.PRINTED_ON_REPORT])
def test_every_printed_detail_is_in_the_pdf(role, bench):
    if role is Role.PRINTED_ON_TICKET:
        # The opening time is printed only for a load that has an opening reading.
        result = gaugebook.tank_car(
            "p-xylene", volume=9280, temperature="88.7", opening_volume=200, opening_temperature=70
        )
    else:
        bench.calibrate()
        result = bench.job().result
    values = distinct_values(names_with(role, FIELDS))
    assert values
    text = pdf_text(gaugebook.draft_pdf(result, **values))
    missing = [name for name, value in values.items() if value not in text]
    assert not missing, NOT_PRINTED.format(role=role.name, names=", ".join(missing))
