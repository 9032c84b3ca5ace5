"""Randomly formatted capacity tables give the right table or a question, never a wrong table."""

import math
import random
from decimal import Decimal

from gaugebook import GaugebookError
from gaugebook.importing.capacity_table import read_table
from gaugebook.importing.questions import OpenQuestionsError
from gaugebook.spreadsheets.read import parse_text
from helpers.spreadsheet_files import as_csv

SPELLINGS = {
    "in": ["in", "inches", "Zoll", "pulgadas", "pouces", "hands"],
    "cm": ["cm", "centimetres", "centímetros", "см"],
    "mm": ["mm", "millimeters"],
    "gal": ["gal", "US gallons", "USG", "galones"],
    "bbl": ["bbl", "barrels", "BBLS", "casks"],
    "L": ["L", "litres", "Liter", "litros", "litri"],
    "m³": ["m3", "m³", "kL", "cubic metres"],
}
UNKNOWN_UNITS = ("hands", "см", "casks", "litri")
NOUNS = {
    "outage": ["Outage", "ULLAGE", "Leerraum", "Creux"],
    "innage": ["Innage", "Dip", "Sounding", "Füllhöhe", "Altura"],
    "volume": ["Volume", "Capacity", "Inhalt", "Volumen", "Contents"],
}
# Length unit, volume unit, step between readings, number of readings, and full volume.
TANKS = [
    ("in", "gal", Decimal("0.25"), 96, 280),
    ("in", "gal", Decimal(1), 96, 23000),
    ("in", "bbl", Decimal(1), 120, 1000),
    ("cm", "L", Decimal(1), 120, 9000),
    ("cm", "m³", Decimal(10), 120, 2400),
    ("mm", "L", Decimal(25), 120, 75000),
]
TITLES = ["Example Strapping Co.", "Car DEMX 100231", "Strapped 2026-03-04", "Sheet 1 of 2", ""]
FOOTERS = ["Checked by,J. Example", "Page 1", "End of table", "Certificate no.,4471"]


def cylinder_rows(gauge, step, count, full):
    """Return the readings and volumes of a horizontal cylinder."""
    rows = []
    for i in range(count):
        angle = 2 * math.acos(1 - 2 * (i if gauge == "innage" else count - i) / count)
        rows.append((i * step, Decimal(round(full * (angle - math.sin(angle)) / math.tau))))
    return tuple(rows)


class RandomTable:
    """A table for a random tank, which `text` writes in random words and layout."""

    def __init__(self, rng):
        self.rng = rng
        self.length, self.volume, self.step, count, full = rng.choice(TANKS)
        self.gauge = rng.choice(["outage", "innage"])
        self.rows = cylinder_rows(self.gauge, self.step, count, full)
        self.comma, self.grouped = rng.random() < 0.3, rng.random() < 0.4
        self.nouns = [rng.choice(NOUNS[name]) for name in (self.gauge, "volume")]
        self.units = [rng.choice(SPELLINGS[unit]) for unit in (self.length, self.volume)]

    def number(self, value):
        text = f"{value:,}" if self.grouped else f"{value}"
        return text.translate(str.maketrans(".,", ",.")) if self.comma else text

    def title(self):
        return [f"{self.nouns[0]} in {self.units[0]}, {self.nouns[1]} in {self.units[1]}"]

    def grid(self):
        across = {"in": 4 if self.step < 1 else 12}.get(self.length, 10)
        labels = [self.number(i * self.step) for i in range(across)]
        rows = [self.title(), ["", *labels]]
        for first in range(0, len(self.rows), across):
            part = self.rows[first : first + across]
            start = first // 12 if across == 12 else self.number(part[0][0])
            rows.append([start, *(self.number(volume) for _, volume in part)])
        return rows

    def reading(self, value, style):
        whole, part = divmod(value, 1)
        fraction = {0.25: "1/4", 0.5: "1/2", 0.75: "3/4"}.get(part, "")
        if self.length != "in" or style == "decimal":
            return self.number(value)
        if style == "under":
            return fraction or f"{whole}"
        inches = f"{whole % 12 if style == 'feet' else whole} {fraction}".strip()
        return f"{whole // 12}' {inches}\"" if style == "feet" else inches

    def columns(self):
        rng, above = self.rng, []
        unit_position = rng.choice(
            ["header", "header", "row", "title", "cells", "columns", "last columns"]
        )
        style = rng.choice(["decimal", "fraction", "under", "feet"])
        style = "decimal" if unit_position in ("cells", "columns", "last columns") else style
        body = [[self.reading(x, style), self.number(v)] for x, v in self.rows]
        head, (length, volume) = [list(self.nouns)], self.units
        if style == "feet" and self.length == "in":
            self.units[0] = length = "ft-in"
        if unit_position == "header":
            shape = rng.choice(["{} ({})", "{} [{}]", "{}, {}", "{}_{}", "{} in {}"])
            head = [[shape.format(*each) for each in zip(self.nouns, self.units, strict=True)]]
        elif unit_position == "row":
            head.append([length, volume])
        elif unit_position == "title":
            above = [self.title()]
        elif unit_position == "cells":
            body = [[f"{x} {length}", f"{v} {volume}"] for x, v in body]
        elif unit_position == "columns":
            head = [[self.nouns[0], "Unit", self.nouns[1], "Unit"]]
            body = [[x, length, v, volume] for x, v in body]
        else:
            head = [[*self.nouns, "Level unit", "Volume unit"]]
            body = [[x, v, length, volume] for x, v in body]
        if unit_position not in ("columns", "last columns") and rng.random() < 0.3:
            head, body = [row[::-1] for row in head], [row[::-1] for row in body]
        if rng.random() < 0.3:
            head = [[*row, "Increment" if row is head[0] else ""] for row in head]
            body = [[*row, rng.randint(20, 40)] for row in body]
        return above + self.arrange(head, body[:: rng.choice([1, 1, -1])])

    def arrange(self, head, body):
        half, arrangement = len(body) // 2, self.rng.choice(["plain", "pages", "beside"])
        if arrangement == "pages":
            return head + body[:half] + [["Page 1 of 2"], []] + head + body[half:]
        if arrangement == "beside":
            gap = self.rng.choice([[], [""]])
            pairs = zip(head + body[:half], head + body[half:], strict=True)
            return [left + gap + right for left, right in pairs]
        return head + body

    def text(self):
        rng = self.rng
        rows = self.grid() if rng.random() < 0.25 else self.columns()
        titles = [[title] for title in rng.sample(TITLES, rng.randint(0, 3))]
        footers = [line.split(",") for line in rng.sample(FOOTERS, rng.randint(0, 2))]
        return as_csv(titles + rows + footers, rng.choice(";\t" if self.comma else ",;\t"))


def test_any_format_gives_the_right_table_or_a_question():
    rng, read_count, tries = random.Random(11), 0, 200
    for _ in range(tries):
        expected = RandomTable(rng)
        text, units = expected.text(), rng.choice(["us", "si"])
        try:
            table = read_table([parse_text(text, "chart.csv")], units).table
        except OpenQuestionsError:
            continue
        except GaugebookError:
            if any(word in text for word in UNKNOWN_UNITS):
                continue
            raise
        found = (table.gauge, table.holds, table.length_unit, table.volume_unit, table.rows)
        assert found == (
            expected.gauge,
            "liquid",
            expected.length,
            expected.volume,
            expected.rows,
        ), text
        read_count += 1
    assert read_count > 0.6 * tries
