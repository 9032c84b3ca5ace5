"""Tests of D4311 loads: the range, the choice of column, rounding and weights."""

from decimal import Decimal

import pytest

from gaugebook import asphalt
from helpers.support import asphalt_a, input_problems, lb_in_air, lb_in_vacuo, near


def load(**fields):
    return asphalt(**{"volume": 20000, "temperature": 250} | fields)


@pytest.mark.parametrize(
    ("units", "good", "bad"),
    [("us", 0, "-0.1"), ("us", 500, "500.1"), ("si", -25, "-25.1"), ("si", 275, "275.1")],
)
def test_both_sides_of_the_range(units, good, bad):
    assert load(units=units, temperature=good, column="A").vcf > 0
    assert bad in input_problems(load, units=units, temperature=bad, column="A")["temperature"]


@pytest.mark.parametrize(
    ("name", "value", "column"),
    [
        *[("density", "966", "A"), ("density", "965.5", "A"), ("density", "965.4", "B")],
        *[("density", "849.5", "B"), ("density", "849.4", None)],
        *[("specific_gravity", "0.9666", "A"), ("specific_gravity", "0.9665", "B")],
        *[("specific_gravity", "0.8495", "B"), ("specific_gravity", "0.8494", None)],
        *[
            ("api", "14.94", "A"),
            ("api", "14.95", "B"),
            ("api", "34.94", "B"),
            ("api", "34.95", None),
        ],
    ],
)
def test_a_density_is_rounded_before_it_selects_the_column(name, value, column):
    if column:
        assert load(units="si", **{name: value}).column == column
    else:
        assert (
            "lighter than column B" in input_problems(load, units="si", **{name: value})["density"]
        )


def test_in_us_units_a_density_selects_the_column_as_a_specific_gravity():
    assert load(density="965.55").column == "A"  # 965.55 / 999.016 = 0.96650
    assert load(density="965.52").column == "B"


def test_a_column_that_contradicts_the_density_is_refused():
    assert "column A" in input_problems(load, density=1028, column="B")["column"]


def test_the_factor_is_rounded_before_use_unless_set_otherwise():
    exact = 1.02113262 - 3.54898812e-4 * 250 + 4.49881e-8 * 250**2
    assert load(column="A").net_volume == near(20000 * round(exact, 4))
    assert load(column="A", factor_decimals=5).vcf == near(round(exact, 5), 1e-12)
    assert load(column="A", factor_decimals="all").vcf == near(exact, 1e-12)


def test_weight_in_every_unit():
    result, grams = load(api=6), 141.5 / 137.5 * 0.999016
    pounds = 20000 * asphalt_a(250) * lb_in_air(grams)
    assert result.weight_in_vacuo == near(20000 * asphalt_a(250) * lb_in_vacuo(grams))
    assert result.weight_in_air == near(pounds)
    others = {
        step.unit: Decimal(step.value)
        for step in result.statement.equivalents
        if step.label == "In air"
    }
    assert others["short ton"] == near(pounds / 2000, 0.005)
    assert others["kg"] == near(pounds * 0.45359237, 0.5)
    assert others["t"] == near(pounds * 0.00045359237, 0.005)


def test_a_column_alone_gives_no_weight():
    assert load(column="B").weight_in_air is None


def test_a_temperature_is_never_converted_to_the_other_system():
    assert (
        "separate equation" in input_problems(load, temperature="150 °C", column="A")["temperature"]
    )
