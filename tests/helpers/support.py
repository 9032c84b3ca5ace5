"""Helpers, and the independent calculations that expected values come from.

The formulas here are written anew from the methods, in binary floats, and share no code or
constant with the product.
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
from gaugebook.records.summary import draft
from gaugebook_resources import ROOT

EXAMPLES = ROOT / "examples"
FIXTURES = Path(__file__).parents[1] / "fixtures"
TABLE = EXAMPLES / "capacity-outage.csv"
WORKED = "tank-car --product p-xylene --volume 9280 --temperature 88.7 --density 0.8646"
WATER = [
    ("21.3457", "30.7820", "22.40", "0.42", "0.46"),
    ("21.3457", "30.8375", "22.42", "3.96", "4.02"),
    ("21.3457", "30.8934", "22.40", "7.54", "7.58"),
]
BENT = [WATER[0], ("21.3457", "30.8395", "22.42", "3.96", "4.02"), WATER[2]]
TOLUENE = [
    ("21.3457", "29.5460", "23.46", "2.84", "2.90"),
    ("21.3457", "29.5758", "23.52", "5.10", "5.12"),
]
COLUMNS = ("empty", "filled", "temperature", "left", "right")


def near(expected, within=1e-6):
    return pytest.approx(Decimal(repr(expected)), abs=Decimal(repr(within)))


def p_toluene(t):
    return 1.035323647 - 5.8887e-4 * t + 2.46508e-9 * t**2 - 7.2802e-12 * t**3


def p_xylene(t):
    return 1.032307 - 5.2815e-4 * t - 1.8416e-7 * t**2 + 1.89256e-10 * t**3


def asphalt_a(t):
    return round(1.02113262 - 3.54898812e-4 * t + 4.49881e-8 * t * t, 4)


def asphalt_b(t):
    return 1.02413769 - 4.0641418e-4 * t + 6.79176e-8 * t * t


def lb_in_vacuo(density):
    return density * 8.345404452


def lb_in_air(density):
    return (1.000149926 * density - 0.00119940779543) * 8.345404452


def toluene_g_ml(row, reference):
    def water(t):
        return 1 - (t - 3.9863) ** 2 * (t + 288.9414) / (508929.2 * (t + 68.12963))

    points = [tuple(map(float, point)) for point in WATER]
    volumes = [
        round(1.001064 * (full - empty) / water(t) + 9.26276e-5 * (reference - t), 4)
        for empty, full, t, _, _ in points
    ]
    slope, start = statistics.linear_regression([p[3] + p[4] for p in points], volumes)
    empty, full, t, left, right = map(float, row)
    f = (0.88542 - 9.23e-4 * reference) / (0.88542 - 9.23e-4 * t) * (1 - 0.00121 / 8.1)
    f *= (1 + 9.750273e-6 * reference) / (1 + 9.750273e-6 * t)
    return (full - empty) / round(start + slope * (left + right), 4) * f + 0.00121


def grid(group, rows):
    return {
        f"{group}.{y}.{name}": text
        for y, row in enumerate(rows, 1)
        for name, text in zip(COLUMNS, row, strict=True)
    }


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def pdf_pages(source):
    data = source if isinstance(source, bytes) else source.read_bytes()
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(data)).pages]


def pdf_text(source):
    return " ".join(pdf_pages(source))


def a_draft(volume=9280, product="p-xylene", letterhead=None, fields=None, **details):
    fields = {"temperature": "88.7", "density": "0.8646"} | (fields or {})
    result = gaugebook.tank_car(product, volume=volume, **fields)
    facts = Details(**{"car": "DEMX 1", "operator": "Gauger"} | details)
    return draft(result, facts, letterhead or Letterhead("Example Terminals"))


def issue(ledger, *args, **kwargs):
    return tickets.issue(ledger, a_draft(*args, **kwargs)).record.number


def refusal(call, *args, **kwargs):
    """The fields that a call refuses, with their messages."""
    with pytest.raises(gaugebook.InputError) as caught:
        call(*args, **kwargs)
    return {problem.field: problem.message for problem in caught.value.problems}
