"""A form in progress keeps its meaning when it is restored from its draft."""

from decimal import Decimal

from gaugebook.ledger.ledger import Ledger
from gaugebook.loads.capacity_table import CapacityTable, Car
from gaugebook.registers.register import CARS


def test_a_gauge_keeps_its_unit_over_a_change_of_car_and_a_restart(open_window_as_user, home):
    rows = ((Decimal(0), Decimal(0)), (Decimal(1000), Decimal(25400)))
    with Ledger(home) as ledger:
        for car_mark, unit in (("DEMX 1", "in"), ("DEMX 2", "mm")):
            table = CapacityTable("innage", "liquid", unit, "gal", rows)
            CARS.put(ledger, car_mark, Car(mark=car_mark, table=table))
    user = open_window_as_user(home)
    user.tab.load({"product": "toluene", "car": "DEMX 1", "gauge": "10", "temperature": "60"})
    user.fill(car="DEMX 2")
    expected = "6,452 gal"  # 10 in is 254 mm, at 25.4 gal for each mm.
    assert expected in user.result
    user.window.session.drafts.flush()
    assert expected in open_window_as_user(home).result
