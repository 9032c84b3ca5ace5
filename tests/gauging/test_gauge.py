"""Gauges, capacity tables, transfers, limits, loading plans and scale weights."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaugebook import CapacityTable, asphalt, plan_load, read_capacity_table, tank_car
from gaugebook.gauging.result import VolumeResult
from helpers.support import (
    OUTAGE_TABLE_FILE,
    asphalt_a,
    asphalt_b,
    input_problems,
    lb_in_air,
    near,
    p_toluene,
)

CAR_TABLE = read_capacity_table(OUTAGE_TABLE_FILE)
LB_PER_GAL_IN_AIR = lb_in_air(0.87096)


def toluene(**fields):
    return tank_car("toluene", **{"temperature": 80} | fields)


def linear_table(gauge, holds, *volumes):
    """Return a capacity table with a row every 100 inches."""
    rows = tuple((Decimal(100 * i), Decimal(volume)) for i, volume in enumerate(volumes))
    return CapacityTable(gauge, holds, "in", "gal", rows)


@pytest.mark.parametrize(("outage", "gallons"), [("10.50", 28814), ("10 5/8", 28792), (0, 30076)])
def test_an_outage_is_looked_up_in_the_sample_table(outage, gallons):
    assert toluene(table=CAR_TABLE, outage=outage).observed_volume == gallons


@pytest.mark.parametrize("outage", ["119.01", "-0.25"])
def test_a_reading_off_the_table_is_refused(outage):
    assert outage in input_problems(toluene, table=CAR_TABLE, outage=outage)["gauge"]


def test_innage_against_an_outage_table_is_refused():
    assert "outage" in input_problems(toluene, table=CAR_TABLE, innage=10)["gauge"]


def test_empty_space_is_subtracted_from_the_capacity():
    table = linear_table("outage", "empty", 0, 10000)
    assert toluene(table=table, outage=25, capacity=10000).observed_volume == 7500
    assert "capacity" in input_problems(toluene, table=table, outage=25)


def test_the_nozzle_height_is_subtracted_from_the_outage():
    assert (
        toluene(table=CAR_TABLE, outage=18, from_manway=True, nozzle_height=7.5).observed_volume
        == 28814
    )


@pytest.mark.parametrize(
    ("shell", "alpha"), [("carbon-steel", 6.2e-6), ("304", 9.6e-6), ("316", 8.83e-6)]
)
def test_the_two_optional_factors_have_their_own_lines(shell, alpha):
    options = {"table_adjustment": True, "shell_correction": True}
    result = toluene(table=CAR_TABLE, outage="10.5", capacity=30100, shell=shell, **options)
    assert result.observed_volume == near(28814 * 30100 / 30076 * (1 + 3 * alpha * 20))
    assert {"Table adjustment", "Shell expansion"} <= {
        step.label for step in result.statement.working
    }
    assert (
        toluene(table=CAR_TABLE, outage="10.5", capacity=30100, shell=shell).observed_volume
        == 28814
    )


def test_three_temperatures_are_averaged_and_then_rounded():
    result = toluene(
        volume=1, temperature_top="81.04", temperature="80.04", temperature_bottom="79.14"
    )
    assert result.vcf == near(p_toluene(80.1), 1e-12)
    assert "temperature_bottom" in input_problems(toluene, volume=1, temperature_top=81)


def test_a_transfer_corrects_each_gauging_at_its_own_temperature():
    heel = {"opening_volume": 500, "opening_temperature": 50}
    moved = 25000 * p_toluene(80) - 500 * p_toluene(50)
    assert toluene(volume=25000, **heel).net_volume == near(moved)
    assert toluene(volume=25000, **heel).weight_in_air == near(moved * LB_PER_GAL_IN_AIR)
    discharged = toluene(volume=0, **heel)
    assert (discharged.net_volume, discharged.to_json()["direction"]) == (
        near(500 * p_toluene(50)),
        "discharge",
    )
    assert (
        "must be above" in input_problems(toluene, volume=100, direction="load", **heel)["volume"]
    )
    assert (
        "must be below"
        in input_problems(toluene, volume=900, direction="discharge", **heel)["volume"]
    )


def test_a_record_keeps_the_rows_that_it_used():
    kept = toluene(table=CAR_TABLE, outage="10.625").stored_inputs()
    assert [float(row[0]) for row in kept.table.rows] == [0, 10.5, 10.75, 119]
    assert VolumeResult(kept).observed_volume == 28792
    assert "gauge" in input_problems(toluene, table=kept.table, outage=50)


@pytest.mark.parametrize(
    ("car_type", "reference_f"), [("non-insulated", 115), ("thermal", 110), ("insulated", 105)]
)
def test_the_outage_rule_leaves_room_to_reach_the_reference_temperature(car_type, reference_f):
    car = {"capacity": 30000, "car_type": car_type}
    plan = plan_load("toluene", temperature=70, **car)
    assert (plan.max_volume, plan.limited_by) == (
        near(29700 * p_toluene(reference_f) / p_toluene(70)),
        "outage",
    )
    assert plan_load("toluene", temperature=125, **car).max_volume == 29700


def test_the_load_limit_is_in_air():
    plan = plan_load(
        "toluene", temperature=70, capacity=30000, car_type="insulated", load_limit=190000
    )
    assert (plan.max_volume, plan.limited_by) == (
        near(190000 / LB_PER_GAL_IN_AIR / p_toluene(70)),
        "weight",
    )


def test_cool_asphalt_is_left_room_to_warm():
    car = {"density": 900, "capacity": 23500}
    largest = 0.99 * 23500 * asphalt_b(115) / asphalt_b(70)
    plan = plan_load("asphalt", temperature=70, car_type="non-insulated", **car)
    assert (plan.max_volume, round(largest)) == (near(largest), 22851)
    unknown = plan_load("asphalt", temperature=70, **car)
    assert unknown.max_volume == plan.max_volume
    assert any("No car type" in notice.text for notice in unknown.statement.notices)
    assert plan_load("asphalt", temperature=300, **car).max_volume == 23265


def test_the_metric_outage_rule_takes_the_metric_equation():
    def column_b(t):
        return 1.010802 - 7.23435153e-4 * t + 2.19965983e-7 * t * t

    car = {"units": "si", "density": 900, "capacity": 89000, "car_type": "insulated"}
    largest = plan_load("asphalt", temperature=20, **car).max_volume
    assert largest == near(0.99 * 89000 * column_b((105 - 32) / 1.8) / column_b(20))


@pytest.mark.parametrize("product", ["toluene", "p-xylene", "benzene"])
def test_the_factor_at_sixty_is_one(product):
    assert tank_car(product, volume=800000, temperature="60.0").net_volume == 800000


def test_an_empty_car_needs_no_temperature():
    emptied = tank_car("toluene", volume=0, opening_volume=20000, opening_temperature=80)
    filled = tank_car("toluene", volume=20000, temperature=80, opening_volume=0)
    assert emptied.net_volume == filled.net_volume == near(20000 * p_toluene(80))
    assert "Closing temperature" not in [line.label for line in emptied.statement.readings]
    heel = {"volume": 1, "opening_volume": 20000, "opening_temperature": 80}
    assert list(input_problems(tank_car, "toluene", **heel)) == ["temperature"]


def test_a_storage_tank_with_a_table_needs_no_capacity():
    tank = {
        "table": read_capacity_table(OUTAGE_TABLE_FILE),
        "car_type": "storage",
        "temperature": 80,
    }
    result = tank_car("toluene", outage="10.5", **tank)
    assert (result.observed_volume, result.max_volume, result.notices) == (28814, 30076, ())


def test_a_net_weight_alone_gives_the_volume():
    load = {"temperature": 80, "density": "0.871", "net_weight": 145000}
    assert tank_car("toluene", **load).net_volume == near(145000 / lb_in_air(0.871))
    errors = input_problems(tank_car, "toluene", gross=215000, tare=69000, **load)
    assert "146,000" in errors["net_weight"]


def test_the_stop_gauge_is_on_the_safe_side():
    # 9,900 gal is 1 in of outage, or 99 in of innage. 9,880 gal falls between two quarter inches.
    car = {
        "temperature": 300,
        "column": "A",
        "capacity": 10000,
        "wanted_volume": 9880 * asphalt_a(300),
    }
    outage = plan_load("asphalt", table=linear_table("outage", "liquid", 10000, 0), **car)
    innage = plan_load("asphalt", table=linear_table("innage", "liquid", 0, 10000), **car)
    assert (outage.stop_gauge, outage.target_gauge) == (1, 1.25)
    assert (innage.stop_gauge, innage.target_gauge) == (99, 98.75)


def test_an_overloaded_car_is_ticketed_with_a_warning():
    car = {"temperature": 125, "capacity": 30000, "car_type": "insulated"}
    assert not toluene(volume=29700, **car).notices
    (notice,) = toluene(volume="29700.1", **car).notices
    assert notice.warning
    assert "OVER THE LIMIT" in notice.text


def test_a_wanted_quantity_over_a_limit_is_refused():
    car = {"temperature": 70, "capacity": 30000, "car_type": "insulated"}
    assert (
        "outage rule"
        in input_problems(plan_load, "toluene", wanted_volume=29500, **car)["wanted_volume"]
    )


LOADS = st.fixed_dictionaries(
    {
        "temperature": st.decimals(57, 140, places=1),
        "procedure": st.sampled_from(["standard", "ratio", "2009"]),
        "base": st.sampled_from([None, 68]),
        "car_type": st.sampled_from(["non-insulated", "thermal", "insulated"]),
        "capacity": st.integers(29900, 30200),
        "load_limit": st.integers(100000, 230000),
        "table_adjustment": st.booleans(),
        "shell_correction": st.booleans(),
        "shell": st.just("304"),
    }
)
PRODUCTS = st.sampled_from(["benzene", "styrene", "p-xylene", "cyclohexane"])


@given(PRODUCTS, LOADS)
def test_a_planned_load_never_exceeds_a_limit(product, fields):
    plan = plan_load(product, table=CAR_TABLE, **fields)
    loaded = tank_car(product, table=CAR_TABLE, outage=plan.stop_gauge, **fields)
    assert loaded.observed_volume <= plan.max_volume <= Decimal("0.99") * fields["capacity"]
    assert loaded.weight_in_air <= fields["load_limit"]
    assert not any(notice.warning for notice in loaded.notices)
    fuller = tank_car(product, table=CAR_TABLE, outage=plan.stop_gauge - Decimal("0.25"), **fields)
    assert fuller.observed_volume > plan.max_volume


@given(
    PRODUCTS, st.decimals(57, 140, places=1), st.integers(1000, 200000), st.sampled_from([None, 68])
)
def test_a_planned_volume_gives_the_wanted_quantity(product, temperature, wanted, base):
    for name, figure in (("wanted_volume", "net_volume"), ("wanted_weight", "weight_in_air")):
        plan = plan_load(product, temperature=temperature, base=base, **{name: wanted})
        result = tank_car(
            product, temperature=temperature, base=base, volume=round(plan.target_volume, 12)
        )
        assert getattr(result, figure) == near(wanted)


def test_scale_weights_give_the_volume():
    result = asphalt(gross=250000, tare=70000, temperature=300, density=1028)
    assert result.weight_in_air == 180000
    assert result.net_volume == near(180000 / lb_in_air(1.028))
    assert result.observed_volume == near(180000 / lb_in_air(1.028) / asphalt_a(300))
    assert "gross" in input_problems(
        asphalt, gross=70000, tare=70000, temperature=300, density=1028
    )


@pytest.mark.parametrize(("tolerance", "within"), [("0.35", True), ("0.34", False)])
def test_the_gauge_is_checked_against_the_scale(tolerance, within):
    # 10,000 gal weighs 71,741 lb, which is 0.344 % over 71,495 lb.
    gauged = 10000 * p_toluene(80) * LB_PER_GAL_IN_AIR
    result = toluene(volume=10000, gross=141495, tare=70000, tolerance=tolerance).to_json()
    assert Decimal(result["scale_difference"]) == near(gauged - 71495)
    assert Decimal(result["scale_difference_percent"]) == near((gauged / 71495 - 1) * 100)
    assert (result["scale_within_tolerance"], not result["notices"]) == (within, within)
