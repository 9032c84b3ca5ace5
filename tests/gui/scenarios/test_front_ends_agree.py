"""The same form values give the same record through the window, the command line and a batch."""

import random
from datetime import date, timedelta
from decimal import Decimal

import msgspec

from gaugebook.ledger import search, tickets
from gaugebook.records.settings import Settings
from gaugebook.storage.data_folder import save_settings
from helpers.spreadsheet_files import as_csv
from helpers.support import OUTAGE_TABLE_FILE


def random_form_values(rng):
    kind, metric = rng.choice(["tank-car", "asphalt"]), rng.random() < 0.3
    ambient, scale = (20, 3.785) if metric else (70, 1)
    temperature = ambient + (rng.choice([90, 160]) if kind == "asphalt" else 0)
    values = {"units": "si" if metric else "us", "operator": "Gauger"}
    values["temperature"] = f"{temperature + rng.random() * 9:.1f}"
    values["car"] = rng.choice(["demx 1", "DEMX 2", "UTLX 77"])
    if values["car"] == "demx 1":
        values["gauge"] = rng.choice(["10 3/4", "25.5", "600 mm"])
    else:
        values["volume"] = str(round(rng.choice([50, 21000, 245000]) * scale))
    if kind == "asphalt":
        values |= {"product": "asphalt", "density": rng.choice(["1028", "941"])}
    else:
        values["product"] = rng.choice(["toluene", "mixed-xylenes", "p-xylene"])
        values |= rng.choice([{}, {"density": "0.8712"}])
    options = [
        {"opening_volume": "20", "opening_temperature": str(ambient)},
        {"temperature_top": str(temperature + 12), "temperature_bottom": str(temperature)},
        {"capacity": str(round(29000 * scale)), "car_type": "thermal"},
        {"date": str(date.today() - timedelta(rng.choice([0, 3, 500])))},
        {"customer": "Müller & Söhne", "reference": "BOL 7", "remarks": "=1+1"},
    ]
    if "density" in values:
        options.append({"gross": "250000", "tare": "80000"})
    for option in rng.sample(options, rng.randint(0, 3)):
        values |= option
    return kind, values


def test_the_same_values_give_the_same_record(cli, open_window_as_user, home, tmp_path):
    save_settings(home, Settings(ties="up", decimals="1", tolerance=Decimal("0.3"), set_up=True))
    cli(
        "cars add",
        "DEMX 1",
        "--capacity",
        "30076",
        "--car-type",
        "insulated",
        "--table",
        OUTAGE_TABLE_FILE,
    )
    cli("cars add", "DEMX 2", "--load-limit", "190000")
    user, rng = open_window_as_user(home), random.Random(10)
    ledger, with_warnings = user.window.session.ledger, 0

    def through_the_window(kind, values):
        tab = user.window.show_tab(kind)
        tab.load({})
        for name, text in values.items():
            if name in tab.form.rows:
                tab.form.put({name: text})
                tab.form.edited.emit(name)
        tab.issue()

    def through_the_command_line(kind, values):
        flag_names = {"gauge": "outage"}
        flags = [
            f"--{flag_names.get(name, name).replace('_', '-')}={text}"
            for name, text in values.items()
        ]
        outcome = cli(kind, "--issue", *(flag for flag in flags if flag != "--product=asphalt"))
        assert outcome.code == 0, outcome.err

    def through_a_batch(kind, values):
        path = tmp_path / "loads.csv"
        path.write_text(as_csv([values, values.values()]), "utf-8")
        outcome = cli("batch --issue --decimal-mark point", path)
        assert outcome.code == 0, outcome.err

    for _ in range(25):
        kind, values = random_form_values(rng)
        records = []
        for front_end in (through_the_window, through_the_command_line, through_a_batch):
            front_end(kind, values)
            listing = search.search(ledger, limit=1)[0]
            record = tickets.void(ledger, listing.number, "Next front end", "Gauger").record
            records.append(msgspec.to_builtins(record) | {"number": "", "issued_at": ""})
        assert records[0] == records[1] == records[2], values
        with_warnings += bool(records[0]["accepted"])
    assert 5 < with_warnings < 25
