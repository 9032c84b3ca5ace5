"""The same entries give the same record through the window, the command line and a batch."""

import random
from datetime import date, timedelta
from decimal import Decimal

import msgspec

from gaugebook.ledger import search, tickets
from gaugebook.records.settings import Settings
from gaugebook.storage.data_folder import save_settings
from helpers.spreadsheet_files import as_csv
from helpers.support import TABLE


def some_entries(chance):
    kind, metric = chance.choice(["tank-car", "asphalt"]), chance.random() < 0.3
    cool, scale = (20, 3.785) if metric else (70, 1)
    t = cool + (chance.choice([90, 160]) if kind == "asphalt" else 0)
    entries = {"units": "si" if metric else "us", "operator": "Gauger"}
    entries["temperature"] = f"{t + chance.random() * 9:.1f}"
    entries["car"] = chance.choice(["demx 1", "DEMX 2", "UTLX 77"])
    if entries["car"] == "demx 1":
        entries["gauge"] = chance.choice(["10 3/4", "25.5", "600 mm"])
    else:
        entries["volume"] = str(round(chance.choice([50, 21000, 245000]) * scale))
    if kind == "asphalt":
        entries |= {"product": "asphalt", "density": chance.choice(["1028", "941"])}
    else:
        entries["product"] = chance.choice(["toluene", "mixed-xylenes", "p-xylene"])
        entries |= chance.choice([{}, {"density": "0.8712"}])
    options = [
        {"opening_volume": "20", "opening_temperature": str(cool)},
        {"temperature_top": str(t + 12), "temperature_bottom": str(t)},
        {"capacity": str(round(29000 * scale)), "car_type": "thermal"},
        {"date": str(date.today() - timedelta(chance.choice([0, 3, 500])))},
        {"customer": "Müller & Söhne", "reference": "BOL 7", "remarks": "=1+1"},
    ]
    if "density" in entries:
        options.append({"gross": "250000", "tare": "80000"})
    for option in chance.sample(options, chance.randint(0, 3)):
        entries |= option
    return kind, entries


def test_the_same_entries_give_the_same_record(cli, sit_down, home, tmp_path):
    save_settings(home, Settings(ties="up", decimals="1", tolerance=Decimal("0.3"), set_up=True))
    cli("cars add", "DEMX 1", "--capacity", "30076", "--car-type", "insulated", "--table", TABLE)
    cli("cars add", "DEMX 2", "--load-limit", "190000")
    user, chance = sit_down(home), random.Random(10)
    ledger, doubted = user.window.session.ledger, 0

    def through_the_window(kind, entries):
        tab = user.window.go(kind)
        tab.load({})
        for name, text in entries.items():
            if name in tab.form.rows:
                tab.form.put({name: text})
                tab.form.edited.emit(name)
        tab.issue()

    def through_the_command_line(kind, entries):
        names = {"gauge": "outage"}
        flags = [f"--{names.get(k, k).replace('_', '-')}={text}" for k, text in entries.items()]
        ran = cli(kind, "--issue", *(flag for flag in flags if flag != "--product=asphalt"))
        assert ran.code == 0, ran.err

    def through_a_batch(kind, entries):
        (path := tmp_path / "loads.csv").write_text(as_csv([entries, entries.values()]), "utf-8")
        ran = cli("batch --issue --decimal-mark point", path)
        assert ran.code == 0, ran.err

    for _ in range(25):
        kind, entries = some_entries(chance)
        records = []
        for door in (through_the_window, through_the_command_line, through_a_batch):
            door(kind, entries)
            line = search.search(ledger, limit=1)[0]
            record = tickets.void(ledger, line.number, "Next door", "Gauger").record
            records.append(msgspec.to_builtins(record) | {"number": "", "issued_at": ""})
        assert records[0] == records[1] == records[2], entries
        doubted += bool(records[0]["accepted"])
    assert 5 < doubted < 25
