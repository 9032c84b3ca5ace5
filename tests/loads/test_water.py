from decimal import Decimal

import pytest
from msgspec.structs import replace

import gaugebook
from gaugebook.jobs import car_strings, gauging_times
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.form_state import FormState
from gaugebook.jobs.load import LoadJob
from helpers.reference_d1250 import vcf
from helpers.support import TABLE, lb_in_air, near, pdf_pages, refusal, rows_of

OUTAGES = gaugebook.read_capacity_table(TABLE)
HELD = {float(x): float(volume) for x, volume in rows_of(TABLE)[1:]}
INNAGES = replace(OUTAGES, gauge="innage", rows=tuple((119 - x, v) for x, v in OUTAGES.rows[::-1]))
F, OIL, WATER = vcf("A", 850, 80), lb_in_air(0.85), lb_in_air(0.999016)
CRUDE = {"temperature": 80, "density": 0.85}
HEEL = {"opening_volume": 1000, "opening_temperature": 50, "opening_free_water": 30}


def load(**fields):
    return gaugebook.tank_car("crude-oil", **CRUDE | {"volume": 25000} | fields)


def doubts(**entries):
    texts = {k: str(v) for k, v in (CRUDE | {"volume": 25000} | entries).items()}
    return [
        doubt.field for doubt in LoadJob(JobContext(), texts | {"product": "crude-oil"}).warnings
    ]


def test_total_gross_and_net_each_have_a_line():
    result, gross = load(free_water=100, sediment=0.4), 24900 * F
    assert (result.observed_volume, result.gross_standard_volume) == (25000, near(gross))
    assert (result.net_volume, result.weight_in_air) == (
        near(gross * 0.996),
        near(gross * 0.996 * OIL),
    )
    (page,) = pdf_pages(gaugebook.draft_pdf(result))
    assert (
        "Total observed volume 25,000 gal Free water 100 gal Gross observed volume 24,900 gal "
        f"Temperature 80 °F Correction factor {F:.5f} Gross standard volume {gross:,.0f} gal "
        f"Sediment and water (0.4 %) {gross * 0.004:.0f} gal "
        f"Net volume at 60 °F {gross * 0.996:,.0f}"
    ) in page


@pytest.mark.parametrize(
    "fields",
    [
        {"table": OUTAGES, "gauge": 12, "water_innage": 2.125},
        {"table": OUTAGES, "gauge": 12, "water_outage": "116 7/8"},
        {"table": INNAGES, "gauge": 107, "water_innage": 2.125},
        {"table": OUTAGES, "gauge": 22, "water_outage": 126.875, "nozzle_height": 10},
        {"table": OUTAGES, "gauge": 22, "water_innage": 2.125, "nozzle_height": 10},
    ],
)
def test_water_through_the_table(fields):
    result = load(volume=None, from_manway="nozzle_height" in fields, **fields)
    water = (HELD[117] + HELD[116.75]) / 2
    assert result.net_volume == near((HELD[12] - water) * F)
    assert gaugebook.VolumeResult(result.stored_inputs()).to_json() == result.to_json()


def test_the_tables_and_the_shells_factors_apply_to_the_water():
    fields = {"table": OUTAGES, "gauge": 12, "volume": None, "capacity": 30200}
    fields |= {"table_adjustment": True, "shell_correction": True, "shell": "304"}
    shell, adjustment = 1 + 3 * 9.6e-6 * 20, 30200 / HELD[0]
    gauged, typed = load(water_innage=2, **fields), load(free_water=100, **fields)
    assert gauged.net_volume == near((HELD[12] - HELD[117]) * adjustment * shell * F)
    assert typed.net_volume == near((HELD[12] * adjustment - 100) * shell * F)


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"free_water": -1}, "free_water", "below the limit of 0"),
        ({"free_water": 25000}, "free_water", "all of the load"),
        ({"free_water": 25001}, "free_water", "more than the total observed volume of 25,000"),
        ({"sediment": -0.1}, "sediment", "below the limit of 0"),
        ({"sediment": 100}, "sediment", "below 100 %"),
        ({"sediment": 100.1}, "sediment", "above the limit of 100"),
        ({"water_innage": 2}, "water_innage", "needs the car's capacity table"),
        ({"table": OUTAGES, "water_innage": 2, "free_water": 5}, "free_water", "keep one"),
        ({"table": OUTAGES, "water_outage": 2}, "water_outage", "more than the total"),
        ({"table": OUTAGES, "water_innage": 120}, "water_innage", "off the capacity table"),
        ({"table": INNAGES, "water_outage": 117}, "water_outage", "readings are innage"),
        (
            {"table": replace(OUTAGES, rows=OUTAGES.rows[:-1]), "water_innage": 2},
            "water_innage",
            "ends at a volume of 0",
        ),
        ({"opening_free_water": 5}, "opening_volume", "missing"),
        ({"volume": None, "net_weight": 800, "free_water": 100}, "net_weight", "leaves nothing"),
    ],
)
def test_refusals(fields, field, words):
    assert words in refusal(load, **fields)[field]


def test_just_inside_the_limits():
    assert load(free_water=24999).net_volume == near(F)
    assert load(sediment=99.99).net_volume == near(2.5 * F)
    assert load(**HEEL | {"opening_free_water": 1000}, free_water=1000).net_volume == near(
        24000 * F
    )


def test_a_transfer_takes_each_gaugings_own_water():
    gross = 24900 * F - 970 * vcf("A", 850, 50)
    loaded = load(**HEEL, free_water=100, sediment=1)
    back = {"opening_volume": 25000, "opening_temperature": 80, "opening_free_water": 100}
    discharged = load(**back, volume=1000, temperature=50, free_water=30, sediment=1)
    for result in (loaded, discharged):
        assert (result.gross_standard_volume, result.net_volume) == (
            near(gross),
            near(gross * 0.99),
        )


def test_a_scale_weighs_the_water_too():
    whole = round(24900 * F * OIL + 100 * WATER, 6)
    wet = {"free_water": 100, "sediment": 2, "net_weight": whole}
    alone, beside = load(volume=None, **wet), load(**wet)
    assert (alone.observed_volume, alone.net_volume) == (near(25000), near(24900 * F * 0.98))
    assert alone.weight_in_air == near(24900 * F * 0.98 * OIL)
    assert Decimal(beside.to_json()["scale_difference"]) == near(0)
    assert Decimal(beside.to_json()["scale_weight"]) == near(whole)
    assert "Total observed volume 25,000 gal" in pdf_pages(gaugebook.draft_pdf(alone))[0]
    moved = (24900 * F - 970 * vcf("A", 850, 50)) * OIL + 70 * WATER
    on_a_heel = load(**HEEL, free_water=100, net_weight=round(moved, 6))
    assert Decimal(on_a_heel.to_json()["scale_difference"]) == near(0)


def test_the_load_limit_counts_water_and_sediment():
    result = load(free_water=1000, sediment=2, load_limit=170000)
    assert result.max_volume == near(1000 + (170000 - 1000 * WATER) / OIL / F)
    weighed = load(volume=24000, sediment=2, load_limit=168000, net_weight=168100)
    assert any("the scale's 168,100 lb" in notice.text for notice in weighed.notices)


def test_filling_to_a_plan_gives_the_wanted_net_volume():
    plan = gaugebook.plan_load("crude-oil", **CRUDE, **HEEL, sediment=1, wanted_volume=20000)
    assert plan.target_volume == near(30 + (20000 / 0.99 + 970 * vcf("A", 850, 50)) / F)
    filled = load(**HEEL, volume=round(plan.target_volume, 8), free_water=30, sediment=1)
    assert filled.net_volume == near(20000)


def test_doubts():
    assert doubts(free_water=1250, sediment=3) == []
    assert doubts(free_water=1251, sediment=3.01) == ["sediment", "free_water"]
    assert doubts(**HEEL) == ["free_water"]
    assert doubts(**HEEL | {"opening_free_water": 900}, free_water=0) == []
    assert doubts(opening_volume=0, free_water=50) == []


def test_water_stays_with_its_gauging_and_its_car():
    entries = {"product": "crude-oil", "volume": "900", "free_water": "30", "sediment": "0.2"}
    assert gauging_times.as_opening(entries)["opening_free_water"] == "30"
    assert (
        not {"free_water", "sediment"} & LoadJob(JobContext(), entries).carried_over().values.keys()
    )
    in_a_string = LoadJob(JobContext(), car_strings.begun(FormState(values=entries)))
    assert {"free_water", "sediment"} & in_a_string.carried_over().values.keys() == {"sediment"}
    assert "sediment and water 0.2 %" in car_strings.shared_text(
        in_a_string.load, in_a_string.details, ""
    )


def test_a_full_ticket_fits_a_page_verifies_and_is_exported(cli, ledger, tmp_path):
    flags = "--outage 18.1 --water-innage 2 --opening-outage 112 --opening-water-innage 1"
    flags += " --opening-temperature 50 --sediment 0.3 --capacity 30076 --car-type insulated"
    pdf, out = tmp_path / "ticket.pdf", tmp_path / "month.csv"
    command = f"tank-car --product crude-oil --temperature 80 --density 0.85 --car DEMX1 {flags}"
    assert cli(command, "--table", TABLE, "--issue", "--pdf", pdf).code == 0
    assert (len(pdf_pages(pdf)), cli("tickets verify", pdf).code) == (1, 0)
    assert cli("tickets list --out", out).code == 0
    row = dict(zip(*rows_of(out), strict=True))
    total = HELD[18] + 0.4 * (HELD[18.25] - HELD[18])
    gross = (total - HELD[117]) * F - (HELD[112] - HELD[118]) * vcf("A", 850, 50)
    for title, expected in (
        ("Free water (gal)", HELD[117]),
        ("Opening free water (gal)", HELD[118]),
        ("Gross standard volume (gal)", gross),
        ("Sediment and water (gal)", gross * 0.003),
        ("Sediment and water (%)", 0.3),
    ):
        assert Decimal(row[title]) == near(expected, 1e-4)
    assert row["Closing gauge"] == "18.1 in outage"
