"""Any mix of a laboratory's habits gives the clean points or a question, never others."""

import random

import pytest

from gaugebook.importing.density_points import read_points
from gaugebook.importing.questions import Unsettled
from gaugebook.spreadsheets.read import parse_text
from helpers.spreadsheet_files import as_csv

CLEAN = [(c, 0.88542 - 9.23e-4 * c) for c in range(10, 45, 5)]
SCALES = {
    "°C": (lambda c: c, ["°C", "deg C", "Celsius", "C", "ºC", ""]),
    "°F": (lambda c: c * 1.8 + 32, ["°F", "degF", "Fahrenheit", ""]),
    "K": (lambda c: c + 273.15, ["K", "kelvin", ""]),
}
DENSITIES = {
    "g/cm³": (lambda d: d, ["g/cm3", "g/mL", "kg/L", "g·cm-3", ""]),
    "kg/m³": (lambda d: d * 1000, ["kg/m³", "g/L", "kg m-3", ""]),
    "lb/gal": (lambda d: d * 8.345404452, ["lb/gal", "ppg", ""]),
    "SG": (lambda d: d / 0.999016, ["SG"]),
    "air": (lambda d: 1.000149926 * d - 0.00119940779543, ["g/mL in air", "kg/L, apparent"]),
}
NOUNS = (["Temperature", "t", "Temp", "Temperatur"], ["Density", "ρ", "Dichte", "Densidad"])


def some_file(chance):
    (degrees, scales), (weigh, units) = (chance.choice([*d.values()]) for d in (SCALES, DENSITIES))
    units, nouns = [chance.choice(scales), chance.choice(units)], list(map(chance.choice, NOUNS))
    mark, place = chance.choice(".,"), chance.choice(["header", "header", "row", "title", "far"])
    figures = [(f"{degrees(c):.2f}", f"{weigh(d):.6f}") for c, d in CLEAN]
    body = [[text.replace(".", mark) for text in row] for row in figures][:: chance.choice([1, -1])]
    head, above = [nouns], [["Example Laboratory"], [], ["Date:", "2026-03-04"]]
    above = above[: chance.randint(0, 3)]
    if place == "header":
        shape = chance.choice(["{} ({})", "{} / {}", "{} [{}]"])
        head = [[shape.format(n, u) if u else n for n, u in zip(nouns, units, strict=True)]]
    elif place == "row":
        head.append(units)
    elif place == "title":
        above += [[f"{noun} in {unit}"] for noun, unit in zip(nouns, units, strict=True) if unit]
    else:
        head, body = [[*nouns, "Temp unit", "Density unit"]], [row + units for row in body]
    rows = head + body
    if place != "far" and chance.random() < 0.3:
        rows = [row[::-1] for row in rows]
    if place == "header" and chance.random() < 0.2:
        rows = list(map(list, zip(*rows, strict=True)))
    elif chance.random() < 0.4:
        firsts = ["No.", *[""] * (len(head) - 1), *range(1, len(body) + 1)]
        rows = [[first, *row] for first, row in zip(firsts, rows, strict=True)]
    below = chance.choice([[], [["Analyst", "J. Example"]], [[], ["End of report"]]])
    return as_csv(above + rows + below, chance.choice(";\t" if mark == "," else ",;\t"))


def test_any_mix_of_habits_gives_the_clean_points_or_a_question():
    chance, read, tries = random.Random(11), 0, 400
    expected = [figure for c, d in CLEAN for figure in (c * 1.8 + 32, d)]
    for _ in range(tries):
        text = some_file(chance)
        try:
            points = read_points([parse_text(text, "lab.csv")], chance.choice(["°F", "°C"])).points
        except Unsettled:
            continue
        found = [float(figure) for point in sorted(points) for figure in point]
        assert found == pytest.approx(expected, abs=2e-6), text
        read += 1
    assert read > 0.6 * tries
