"""Tests of every value that the standards print, independently of the self-check's code."""

from decimal import Decimal

import pytest

import gaugebook
from gaugebook.standards import d1555, d3505, d4311
from gaugebook_resources import ROOT
from helpers.support import pdf_text, read_csv_rows


def reference_rows(name, count):
    rows = read_csv_rows(ROOT / "reference" / f"{name}.csv")[1:]
    assert len(rows) == count
    return rows


def test_d1555_table_4():
    for product, t, vcf in reference_rows("d1555_table4", 1377):
        assert round(gaugebook.tank_car(product, volume=1, temperature=t).vcf, 5) == Decimal(vcf)


def test_d4311_tables():
    for units, column, t, vcf in reference_rows("d4311_tables", 1624):
        result = gaugebook.asphalt(volume=1, temperature=t, units=units, column=column)
        assert result.vcf == Decimal(vcf)


def test_d3505_table_1():
    for reference, liquid, t, printed in reference_rows("d3505_table1", 1057):
        at_reference = d3505.liquid_density(liquid, Decimal(reference))
        at_bath = d3505.liquid_density(liquid, Decimal(t))
        multiplier = d3505.multiplier(at_reference / at_bath, Decimal(t), Decimal(reference))
        assert abs(multiplier - Decimal(printed)) <= Decimal("0.00001")


def test_d3505_table_2():
    for t, printed in reference_rows("d3505_table2", 160):
        assert abs(d3505.water_density(Decimal(t)) - Decimal(printed)) <= Decimal("0.000012")


def test_d3505_table_3():
    for ratio, printed in reference_rows("d3505_table3", 30):
        assert d3505.air_correction(Decimal(ratio)) == Decimal(printed)


def test_the_self_check_passes_and_leaves_a_dated_record(cli, tmp_path):
    ran = cli("self-check --json --pdf", tmp_path / "record.pdf")
    assert (ran.code, ran.json["passed"]) == (0, True)
    assert {1377, 1624, 1057, 160, 30} <= {check["values"] for check in ran.json["checks"]}
    text = pdf_text(tmp_path / "record.pdf")
    assert all(words in text for words in ("Passed", "1,377", "Largest deviation", "UTC"))


@pytest.mark.parametrize(
    ("module", "name", "wrong"),
    [
        (d1555, "LB_PER_GAL", Decimal("8.345404552")),
        (d1555, "AIR_OFFSET", Decimal("0.0012")),
        (d3505, "GLASS_EXPANSION", Decimal("1.1e-5")),
        (d3505, "WATER_BUOYANCY", Decimal("1.001164")),
        (d4311, "EQUATIONS", d4311.EQUATIONS | {("us", "B"): d4311.EQUATIONS["us", "A"]}),
    ],
)
def test_a_wrong_constant_fails_the_self_check(cli, monkeypatch, tmp_path, module, name, wrong):
    monkeypatch.setattr(module, name, wrong)
    assert cli("self-check --pdf", tmp_path / "record.pdf").code == 1
    assert "FAILED" in pdf_text(tmp_path / "record.pdf")
