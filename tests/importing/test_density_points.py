import pytest

from gaugebook.importing.density_points import read_points
from gaugebook.spreadsheets.read import parse_text
from helpers.spreadsheet_files import as_csv
from helpers.support import refusal

POINTS = [(c, round(0.88542 - 9.23e-4 * c, 5)) for c in range(10, 45, 5)]
HEAD = ["Temp (°C)", "Density"]


def read(rows, hidden=(), **answers):
    sheet = parse_text(as_csv(rows), "lab.csv")._replace(hidden_rows=frozenset(hidden))
    return read_points([sheet], "°F", answers)


def densities(found):
    return [float(d) for _, d in found.points]


def test_a_column_that_names_several_liquids():
    rows = [["Product", *HEAD]]
    rows += [[name, c, d - less] for name, less in (("A", 0), ("B", 0.001)) for c, d in POINTS]
    assert "“A” and “B”" in refusal(read, rows)["sample"]
    assert densities(read(rows, sample="a")) == [d for _, d in POINTS]
    assert len(read(rows, sample="all").points) == 14


def test_samples_that_are_numbered_are_one_liquid():
    assert len(read([["Sample", *HEAD], *([f"S{c}", c, d] for c, d in POINTS)]).points) == 7


def test_rejected_and_hidden_points_are_left_out_with_a_note():
    rows = [[*HEAD, "Status"], *([c, d, "rejected" if c == 20 else "ok"] for c, d in POINTS)]
    found = read(rows, hidden=[1])
    assert densities(found) == [d for c, d in POINTS if c not in (10, 20)]
    assert found.notes == [
        "Row 2: hidden, so passed over.",
        "Row 4: marked as rejected, so passed over.",
    ]
    assert len(read(rows, hidden=[1], hidden_rows="include").points) == 6


def test_an_instruments_export():
    rows = [["No", "Set temp °C", "Cell temp °C", "Density g/cm3", "SG"]]
    rows += [[c // 5, c - 1, c, d, round(d / 0.998, 5)] for c, d in POINTS]
    assert read(rows).points == read([HEAD, *POINTS]).points


def test_a_column_may_say_that_the_densities_are_in_air():
    found = read([[*HEAD, "Basis"], *([c, d, "in air"] for c, d in POINTS)])
    assert densities(found)[0] == pytest.approx((0.87619 + 0.00119940779543) / 1.000149926)


@pytest.mark.parametrize(
    ("rows", "field"),
    [
        ([["Temp", "Density"], *POINTS], "temperature_unit"),
        ([["Temp (°R)", "Density"], *POINTS], "temperature_unit"),
        ([["Temp (°C)", "Rel. Dichte"], *POINTS], "density_unit"),
        ([["Temp (°C)", "Density at 15 °C"], *POINTS], "density_unit"),
        ([["Density in slugs"], HEAD, *POINTS], "density_unit"),
        ([["Temp (°C)", "VCF"], *POINTS], "density_column"),
    ],
)
def test_what_the_file_leaves_open_is_asked(rows, field):
    assert list(refusal(read, rows)) == [field]


@pytest.mark.parametrize(("title", "good", "bad"), [("Valid", "yes", "no"), ("Outlier", "", "x")])
def test_a_column_of_ticks_strikes_a_point_out(title, good, bad):
    text = f"Temp F,Density,{title}\n50,0.876,{good}\n60,0.879,{bad}\n70,0.866,{good}\n"
    read = read_points([parse_text(text, "points")], "°F")
    assert [t for t, _ in read.points] == [50, 70]
