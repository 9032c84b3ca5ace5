"""Randomly formatted lab files give the right points or a question, never wrong points."""

import random

import pytest

from gaugebook.importing.density_points import read_points
from gaugebook.importing.questions import OpenQuestionsError
from gaugebook.spreadsheets.read import parse_text
from helpers.spreadsheet_files import as_csv

POINTS = [(c, 0.88542 - 9.23e-4 * c) for c in range(10, 45, 5)]
TEMPERATURES = {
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


def random_file(rng):
    """Return the points as CSV text, in random units, words and layout."""
    to_temperature, temperature_units = rng.choice([*TEMPERATURES.values()])
    to_density, density_units = rng.choice([*DENSITIES.values()])
    units = [rng.choice(temperature_units), rng.choice(density_units)]
    nouns = list(map(rng.choice, NOUNS))
    decimal_mark, unit_position = (
        rng.choice(".,"),
        rng.choice(["header", "header", "row", "title", "unit columns"]),
    )
    figures = [(f"{to_temperature(c):.2f}", f"{to_density(d):.6f}") for c, d in POINTS]
    body = [[text.replace(".", decimal_mark) for text in row] for row in figures][
        :: rng.choice([1, -1])
    ]
    head, above = [nouns], [["Example Laboratory"], [], ["Date:", "2026-03-04"]]
    above = above[: rng.randint(0, 3)]
    if unit_position == "header":
        shape = rng.choice(["{} ({})", "{} / {}", "{} [{}]"])
        head = [[shape.format(n, u) if u else n for n, u in zip(nouns, units, strict=True)]]
    elif unit_position == "row":
        head.append(units)
    elif unit_position == "title":
        above += [[f"{noun} in {unit}"] for noun, unit in zip(nouns, units, strict=True) if unit]
    else:
        head, body = [[*nouns, "Temp unit", "Density unit"]], [row + units for row in body]
    rows = head + body
    if unit_position != "unit columns" and rng.random() < 0.3:
        rows = [row[::-1] for row in rows]
    if unit_position == "header" and rng.random() < 0.2:
        rows = list(map(list, zip(*rows, strict=True)))
    elif rng.random() < 0.4:
        firsts = ["No.", *[""] * (len(head) - 1), *range(1, len(body) + 1)]
        rows = [[first, *row] for first, row in zip(firsts, rows, strict=True)]
    below = rng.choice([[], [["Analyst", "J. Example"]], [[], ["End of report"]]])
    return as_csv(above + rows + below, rng.choice(";\t" if decimal_mark == "," else ",;\t"))


def test_any_format_gives_the_right_points_or_a_question():
    rng, read_count, tries = random.Random(11), 0, 400
    expected = [figure for c, d in POINTS for figure in (c * 1.8 + 32, d)]
    for _ in range(tries):
        text = random_file(rng)
        try:
            points = read_points([parse_text(text, "lab.csv")], rng.choice(["°F", "°C"])).points
        except OpenQuestionsError:
            continue
        found = [float(figure) for point in sorted(points) for figure in point]
        assert found == pytest.approx(expected, abs=2e-6), text
        read_count += 1
    assert read_count > 0.6 * tries
