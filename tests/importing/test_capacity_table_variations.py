"""Any mix of the habits of strapping firms gives the clean table or a question, never another."""

import math
import random
from decimal import Decimal

from gaugebook import GaugebookError
from gaugebook.importing.capacity_table import read_table
from gaugebook.importing.questions import Unsettled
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
UNKNOWN = ("hands", "см", "casks", "litri")
NOUNS = {
    "outage": ["Outage", "ULLAGE", "Leerraum", "Creux"],
    "innage": ["Innage", "Dip", "Sounding", "Füllhöhe", "Altura"],
    "volume": ["Volume", "Capacity", "Inhalt", "Volumen", "Contents"],
}
# The units, the step and the count of the readings, and the full volume.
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


def clean_rows(gauge, step, count, full):
    """A lying cylinder."""
    rows = []
    for i in range(count):
        angle = 2 * math.acos(1 - 2 * (i if gauge == "innage" else count - i) / count)
        rows.append((i * step, Decimal(round(full * (angle - math.sin(angle)) / math.tau))))
    return tuple(rows)


class Printer:
    def __init__(self, chance):
        self.chance = chance
        self.length, self.volume, self.step, count, full = chance.choice(TANKS)
        self.gauge = chance.choice(["outage", "innage"])
        self.clean = clean_rows(self.gauge, self.step, count, full)
        self.comma, self.grouped = chance.random() < 0.3, chance.random() < 0.4
        self.nouns = [chance.choice(NOUNS[name]) for name in (self.gauge, "volume")]
        self.units = [chance.choice(SPELLINGS[unit]) for unit in (self.length, self.volume)]

    def number(self, value):
        text = f"{value:,}" if self.grouped else f"{value}"
        return text.translate(str.maketrans(".,", ",.")) if self.comma else text

    def title(self):
        return [f"{self.nouns[0]} in {self.units[0]}, {self.nouns[1]} in {self.units[1]}"]

    def grid(self):
        across = {"in": 4 if self.step < 1 else 12}.get(self.length, 10)
        labels = [self.number(i * self.step) for i in range(across)]
        rows = [self.title(), ["", *labels]]
        for at in range(0, len(self.clean), across):
            part = self.clean[at : at + across]
            start = at // 12 if across == 12 else self.number(part[0][0])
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
        chance, above = self.chance, []
        place = chance.choice(["header", "header", "row", "title", "cells", "columns", "far"])
        style = chance.choice(["decimal", "fraction", "under", "feet"])
        style = "decimal" if place in ("cells", "columns", "far") else style
        body = [[self.reading(x, style), self.number(v)] for x, v in self.clean]
        head, (length, volume) = [list(self.nouns)], self.units
        if style == "feet" and self.length == "in":
            self.units[0] = length = "ft-in"
        if place == "header":
            shape = chance.choice(["{} ({})", "{} [{}]", "{}, {}", "{}_{}", "{} in {}"])
            head = [[shape.format(*each) for each in zip(self.nouns, self.units, strict=True)]]
        elif place == "row":
            head.append([length, volume])
        elif place == "title":
            above = [self.title()]
        elif place == "cells":
            body = [[f"{x} {length}", f"{v} {volume}"] for x, v in body]
        elif place == "columns":
            head = [[self.nouns[0], "Unit", self.nouns[1], "Unit"]]
            body = [[x, length, v, volume] for x, v in body]
        else:
            head = [[*self.nouns, "Level unit", "Volume unit"]]
            body = [[x, v, length, volume] for x, v in body]
        if place not in ("columns", "far") and chance.random() < 0.3:
            head, body = [row[::-1] for row in head], [row[::-1] for row in body]
        if chance.random() < 0.3:
            head = [[*row, "Increment" if row is head[0] else ""] for row in head]
            body = [[*row, chance.randint(20, 40)] for row in body]
        return above + self.arranged(head, body[:: chance.choice([1, 1, -1])])

    def arranged(self, head, body):
        half, way = len(body) // 2, self.chance.choice(["plain", "pages", "beside"])
        if way == "pages":
            return head + body[:half] + [["Page 1 of 2"], []] + head + body[half:]
        if way == "beside":
            gap = self.chance.choice([[], [""]])
            pairs = zip(head + body[:half], head + body[half:], strict=True)
            return [left + gap + right for left, right in pairs]
        return head + body

    def text(self):
        chance = self.chance
        rows = self.grid() if chance.random() < 0.25 else self.columns()
        titles = [[title] for title in chance.sample(TITLES, chance.randint(0, 3))]
        footers = [line.split(",") for line in chance.sample(FOOTERS, chance.randint(0, 2))]
        return as_csv(titles + rows + footers, chance.choice(";\t" if self.comma else ",;\t"))


def test_any_mix_of_habits_gives_the_clean_table_or_a_question():
    chance, read, tries = random.Random(11), 0, 200
    for _ in range(tries):
        made = Printer(chance)
        text, units = made.text(), chance.choice(["us", "si"])
        try:
            table = read_table([parse_text(text, "chart.csv")], units).table
        except Unsettled:
            continue
        except GaugebookError:
            if any(word in text for word in UNKNOWN):
                continue
            raise
        found = (table.gauge, table.holds, table.length_unit, table.volume_unit, table.rows)
        assert found == (made.gauge, "liquid", made.length, made.volume, made.clean), text
        read += 1
    assert read > 0.6 * tries
