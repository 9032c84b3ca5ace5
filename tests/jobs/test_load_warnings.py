"""The second look, tested on the job, where its rules are written."""

from datetime import date, timedelta

import pytest

from gaugebook.jobs.context import JobContext, reading
from gaugebook.jobs.load import LoadJob
from gaugebook.ledger import tickets
from helpers.support import EXAMPLES, TABLE, pdf_text

TOLUENE = {"product": "toluene", "car": "DEMX 100231", "volume": "23000", "temperature": "78"}
ASPHALT = TOLUENE | {"product": "asphalt", "temperature": "325", "density": "1028"}
FLAGS = "tank-car --product toluene --temperature 78 --car DEMX1 --volume"


def day(offset):
    return str(date.today() + timedelta(offset))


def job_of(ledger=None, load=TOLUENE, **entries):
    return LoadJob(JobContext(read=reading(ledger)), {"operator": "Gauger"} | load | entries)


def doubts(*args, **entries):
    job = job_of(*args, **entries)
    assert not job.problems
    return {doubt.field: doubt.text for doubt in job.warnings}


def issue(ledger, *args, **entries):
    return job_of(ledger, *args, **entries).issue(ledger).record


@pytest.mark.parametrize(
    ("load", "entries", "field", "words"),
    [
        (TOLUENE, {"volume": "245000"}, "volume", "24,500 gal"),
        (TOLUENE, {"volume": "87000"}, "volume", "87,000 L is 22,983 gal"),
        (TOLUENE, {"volume": "10 3/4"}, "volume", "If it is a gauge"),
        (TOLUENE, {"volume": "", "gross": "796400", "tare": "700000"}, "gross", "286,000 lb"),
        (TOLUENE, {"density": "0.8646"}, "density", "that of p-Xylene"),
        (TOLUENE, {"product": "benzene", "density": "0.8790"}, "density", "Benzene at 20 °C"),
        (TOLUENE, {"date": day(365)}, "date", "after tomorrow"),
        (TOLUENE, {"date": day(-400)}, "date", "over a year ago"),
        (
            TOLUENE,
            {"temperature_top": "80.1", "temperature": "78.4", "temperature_bottom": "25.1"},
            "temperature_bottom",
            "25.1 °C is 77 °F",
        ),
        (ASPHALT, {"temperature": "163"}, "temperature", "163 °C is 325 °F"),
        (ASPHALT, {"density": "1280"}, "density", "1.08"),
        (
            ASPHALT,
            {
                "volume": "0",
                "temperature": "",
                "opening_volume": "23000",
                "opening_temperature": "163",
            },
            "opening_temperature",
            "163 °C is 325 °F",
        ),
    ],
)
def test_a_slip_is_doubted_at_its_field_with_what_was_meant(load, entries, field, words):
    found = doubts(None, load, **entries)
    assert list(found) == [field]
    assert words in found[field]


@pytest.mark.parametrize(
    ("load", "name", "calm", "doubted", "more"),
    [
        (TOLUENE, "volume", "34500", "34501", {}),
        (TOLUENE, "volume", "100", "99.9", {}),
        (TOLUENE, "volume", "130596", "130597", {"units": "si", "temperature": "20"}),
        (TOLUENE, "gross", "286000", "286001", {"volume": "", "tare": "90000"}),
        (TOLUENE, "density", "0.8667", "0.8666", {}),
        (TOLUENE, "temperature_top", "88", "88.1", {"temperature_bottom": "78"}),
        (TOLUENE, "date", day(1), day(2), {}),
        (TOLUENE, "date", day(-365), day(-367), {}),
        (ASPHALT, "temperature", "220", "219.9", {}),
        (ASPHALT, "density", "1.08", "1.081", {"density_unit": "SG"}),
    ],
)
def test_both_sides_of_each_threshold(load, name, calm, doubted, more):
    assert doubts(None, load, **more, **{name: calm}) == {}
    assert list(doubts(None, load, **more, **{name: doubted})) == [name]


@pytest.mark.parametrize(
    ("load", "entries"),
    [
        (TOLUENE, {"car": "TK-101", "volume": "800000"}),
        (TOLUENE, {"car": "Drum 4", "volume": "52", "capacity": "58", "car_type": "storage"}),
        (TOLUENE, {"volume": "40", "opening_volume": "23000", "opening_temperature": "70"}),
        (ASPHALT, {"temperature": "150", "density": "941"}),
        (ASPHALT, {"temperature": "180", "density": "985", "grade": "MC-800"}),
        (ASPHALT, {"opening_volume": "400", "opening_temperature": "60"}),
    ],
)
def test_what_is_unusual_but_explained_raises_none(load, entries):
    assert doubts(None, load, **entries) == {}


def test_an_ordinary_week_raises_none(cli, ledger):
    for serial in range(555230, 555236):
        cli(f"cars add DEMX{serial} --capacity 30076 --car-type insulated --table", TABLE)
    for offset in range(-6, 1):
        for serial in range(6):
            entries = {"car": f"DEMX {555230 + serial}", "date": day(offset), "volume": ""}
            entries |= {"gauge": f"{14 + serial} 1/4", "reference": f"BOL {offset}"}
            load = TOLUENE | {"temperature": str(55 + 4 * serial + offset), "density": "0.8712"}
            if serial > 3:
                load = ASPHALT | {"temperature": str(300 + 3 * serial + offset)}
            assert issue(ledger, load, **entries).accepted == ()
    assert cli("batch --strict --issue", EXAMPLES / "train.csv").err == ""


def test_a_doubt_shows_before_the_load_is_complete():
    job = job_of(volume="245000", temperature="")
    assert (job.result, [doubt.field for doubt in job.warnings]) == (None, ["volume"])


@pytest.mark.parametrize("mark", ["DEMX 100321", "DMEX 100231", "DEMX 10023", "DEMX-100231"])
def test_a_mark_one_slip_from_a_registered_one(cli, ledger, mark):
    cli("cars add", "DEMX 100231", "--table", TABLE)
    assert "“DEMX 100231” meant" in doubts(ledger, car=mark)["car"]
    issue(ledger, car=mark, date=day(-1))
    assert doubts(ledger, car=mark, volume="22000") == {}


def test_the_same_car_on_one_day_or_for_one_bill_of_lading(ledger):
    first = issue(ledger, reference="BOL 7", date=day(-1)).number
    assert first in doubts(ledger, volume="22000", date=day(-1))["car"]
    assert first in doubts(ledger, volume="22000", reference="bol 7")["reference"]
    assert doubts(ledger, volume="22000", reference="BOL 8") == {}
    assert doubts(ledger, volume="22000", replaces=first) == {}
    tickets.void(ledger, first, "Wrong", "Gauger")
    assert doubts(ledger, reference="BOL 7", date=day(-1)) == {}


def test_against_the_stations_last_few_days(ledger, other):
    issue(ledger, density="0.8712")
    second = {"car": "DEMX 5", "density": "0.8712"}
    assert "25.6 °C is 78 °F" in doubts(ledger, temperature="25.6", **second)["temperature"]
    assert doubts(ledger, temperature="48.1", **second) == {}
    assert doubts(ledger, temperature="25.6", date=day(-30), **second) == {}
    assert "0.8712" in doubts(ledger, car="DEMX 5")["density"]
    assert doubts(ledger, car="DEMX 5", product="styrene") == {}
    issue(other)
    assert doubts(other, car="DEMX 5") == {}


def test_a_clock_that_has_gone_back(ledger):
    with ledger.transaction():
        ledger.append("note", "", "", f"{day(3)}T12:00:00+00:00")
    assert "clock" in doubts(ledger)["operator"]
    issue(ledger)
    assert doubts(ledger, car="DEMX 5") == {}


def test_who_accepted_is_stored_and_only_the_customers_concern_is_printed(cli, ledger, tmp_path):
    levels = "--temperature-top 80 --temperature-bottom 25 --capacity 23000 --car-type insulated"
    ran = cli(f"{FLAGS} 22900 {levels} --operator Pat --issue --json --pdf", tmp_path / "t.pdf")
    accepted = tickets.fetch(ledger, ran.json["number"]).record.accepted
    assert [(each.text, each.by) for each in accepted] == [(x, "Pat") for x in ran.json["doubts"]]
    assert (len(accepted), ran.err.count("Doubt:")) == (2, 2)
    text = pdf_text(tmp_path / "t.pdf")
    assert ("OVER THE LIMIT" in text, "differ by" in text) == (True, False)


def test_strict_issues_nothing(cli, tmp_path):
    ran = cli(f"{FLAGS} 245000 --issue --strict --json")
    assert (ran.code, ran.out, ran.err.count("\n"), "245,000" in ran.err) == (2, "", 1, True)
    rows = "car,product,volume,temperature\nDEMX 1,toluene,23000,78\nDEMX 1,toluene,22000,77\n"
    (path := tmp_path / "loads.csv").write_text(rows)
    ran = cli("batch --issue --strict", path)
    assert (ran.code, "Row 3: This car already has row 2" in ran.err) == (2, True)
    assert cli("tickets list --json").json == []
    ran = cli("batch --issue --json", path)
    assert (ran.code, [len(row["doubts"]) for row in ran.json]) == (0, [0, 1])
    assert cli(f"{FLAGS.replace('DEMX1', 'DEMX2')} 23000 --strict --json").json["doubts"] == []


@pytest.mark.parametrize(("offset", "doubted"), [(-6, False), (-5, True), (5, True), (6, False)])
def test_a_temperature_is_compared_with_loads_within_five_days(ledger, offset, doubted):
    issue(ledger, car="DEMX 7", date=day(offset - 10))
    assert ("temperature" in doubts(ledger, temperature="40", date=day(-10))) == doubted


def test_a_repeat_is_found_however_far_down_a_file(batch):
    rows = [f"DEMX {n},toluene,{20000 + n},60" for n in (*range(200), 0, 199)]
    found = batch("|".join(["car,product,volume,temperature", *rows])).json
    assert [float(row["net_volume"]) for row in found] == [*range(20000, 20200), 20000, 20199]
    assert {row["row"]: row["doubts"] for row in found if row["doubts"]} == {
        202: ["This load repeats row 2."],
        203: ["This load repeats row 201."],
    }


def test_a_blank_density_is_doubted_once_against_ledger_and_file(ledger, batch):
    issue(ledger, density="0.8716")
    ran = batch("product,volume,temperature,density|toluene,21000,70,0.8716|toluene,22000,70,")
    assert [len(row["doubts"]) for row in ran.json] == [0, 1]
