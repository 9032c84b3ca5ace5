"""Shared test data and helpers, and the independent calculations that give expected values.

The formulas here are written directly from the standards, in binary floats, and share no code or
constant with the product. In them, `t` is the temperature.
"""

import csv
import io
import statistics
from decimal import Decimal
from pathlib import Path

import pytest
from pypdf import PdfReader

import gaugebook
from gaugebook.ledger import tickets
from gaugebook.records.details import Details
from gaugebook.records.record import Letterhead
from gaugebook.records.summary import draft_record
from gaugebook_resources import ROOT

EXAMPLES = ROOT / "examples"
FIXTURES = Path(__file__).parents[1] / "fixtures"
OUTAGE_TABLE_FILE = EXAMPLES / "capacity-outage.csv"
# The command for the worked example of D1555.
WORKED_EXAMPLE = "tank-car --product p-xylene --volume 9280 --temperature 88.7 --density 0.8646"
# Pycnometer weighings, with their readings in the order of `COLUMNS`.
WATER = [
    ("21.3457", "30.7820", "22.40", "0.42", "0.46"),
    ("21.3457", "30.8375", "22.42", "3.96", "4.02"),
    ("21.3457", "30.8934", "22.40", "7.54", "7.58"),
]
# A calibration whose middle point is off the line.
NONLINEAR_WATER = [WATER[0], ("21.3457", "30.8395", "22.42", "3.96", "4.02"), WATER[2]]
TOLUENE = [
    ("21.3457", "29.5460", "23.46", "2.84", "2.90"),
    ("21.3457", "29.5758", "23.52", "5.10", "5.12"),
]
COLUMNS = ("empty", "filled", "temperature", "left", "right")


def near(expected, within=1e-6):
    """Return a value that compares equal to any `Decimal` within this distance of `expected`."""
    return pytest.approx(Decimal(repr(expected)), abs=Decimal(repr(within)))


def p_toluene(t):
    """Return the D1555 polynomial P(t) for toluene, with t in °F."""
    return 1.035323647 - 5.8887e-4 * t + 2.46508e-9 * t**2 - 7.2802e-12 * t**3


def p_xylene(t):
    """Return the D1555 polynomial P(t) for p-xylene, with t in °F."""
    return 1.032307 - 5.2815e-4 * t - 1.8416e-7 * t**2 + 1.89256e-10 * t**3


def asphalt_a(t):
    """Return the D4311 factor of column A at t °F, to four decimals."""
    return round(1.02113262 - 3.54898812e-4 * t + 4.49881e-8 * t * t, 4)


def asphalt_b(t):
    """Return the D4311 factor of column B at t °F, unrounded."""
    return 1.02413769 - 4.0641418e-4 * t + 6.79176e-8 * t * t


def lb_in_vacuo(density):
    """Convert a density in g/mL to pounds per gallon in vacuo."""
    return density * 8.345404452


def lb_in_air(density):
    """Convert a density in g/mL to pounds per gallon in air."""
    return (1.000149926 * density - 0.00119940779543) * 8.345404452


def toluene_g_ml(row, reference):
    """Return the D3505 density at `reference` °C for one weighing, calibrated with `WATER`."""

    def water_density(t):
        return 1 - (t - 3.9863) ** 2 * (t + 288.9414) / (508929.2 * (t + 68.12963))

    points = [tuple(map(float, point)) for point in WATER]
    volumes = [
        round(1.001064 * (filled - empty) / water_density(t) + 9.26276e-5 * (reference - t), 4)
        for empty, filled, t, _, _ in points
    ]
    levels = [left + right for *_, left, right in points]
    slope, intercept = statistics.linear_regression(levels, volumes)
    empty, filled, t, left, right = map(float, row)
    factor = (0.88542 - 9.23e-4 * reference) / (0.88542 - 9.23e-4 * t) * (1 - 0.00121 / 8.1)
    factor *= (1 + 9.750273e-6 * reference) / (1 + 9.750273e-6 * t)
    return (filled - empty) / round(intercept + slope * (left + right), 4) * factor + 0.00121


def grid_values(grid_name, rows):
    """Return the form values for rows of weighings in the calibration or determination grid."""
    return {
        f"{grid_name}.{number}.{name}": text
        for number, row in enumerate(rows, 1)
        for name, text in zip(COLUMNS, row, strict=True)
    }


def read_csv_rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def pdf_pages(source):
    """Return the text of each page of a PDF, given as bytes or a path, with single spaces."""
    data = source if isinstance(source, bytes) else source.read_bytes()
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(data)).pages]


def pdf_text(source):
    return " ".join(pdf_pages(source))


def make_draft(volume=9280, product="p-xylene", letterhead=None, fields=None, **details):
    """Return a draft ticket. `fields` are inputs of the load, and other keywords are details."""
    fields = {"temperature": "88.7", "density": "0.8646"} | (fields or {})
    result = gaugebook.tank_car(product, volume=volume, **fields)
    ticket_details = Details(**{"car": "DEMX 1", "operator": "Gauger"} | details)
    return draft_record(result, ticket_details, letterhead or Letterhead("Example Terminals"))


def issue(ledger, *args, **kwargs):
    """Issue the ticket that `make_draft` gives for these arguments, and return its number."""
    return tickets.issue(ledger, make_draft(*args, **kwargs)).record.number


def input_problems(call, *args, **kwargs):
    """Check that a call raises `InputError`, and return its messages by field name."""
    with pytest.raises(gaugebook.InputError) as caught:
        call(*args, **kwargs)
    return {problem.field: problem.message for problem in caught.value.problems}
