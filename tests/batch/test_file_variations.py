"""A clean file of loads under any mix of habits gives the same loads or a question."""

import random
from datetime import date, timedelta
from decimal import Decimal

import openpyxl
import pytest

from gaugebook.batch.header import sheets_with_loads
from gaugebook.batch.options import BatchOptions
from gaugebook.batch.reader import Batch
from gaugebook.jobs.context import JobContext
from gaugebook.spreadsheets.read import parse_text, read_sheets
from helpers.spreadsheet_files import as_csv

TITLES = {
    "car": ["Car", "Railcar #", "CAR_NBR", "Wagen", "Vagón", "Tank Car No."],
    "date": ["Date", "Ship Date", "Datum", "Fecha", "Date/Time"],
    "customer": ["Customer", "Consignee", "Kunde", "Client"],
    "product": ["Product", "Commodity", "Produkt", "Produit", "Product Name"],
    "volume": ["Volume", "Gross Vol", "Qty", "Menge", "Quantidade", "GOV", "Stuff"],
    "temperature": ["Temp", "Obs Temp", "Temperatur", "Load Temperature", "Warmth"],
    "density": ["Density", "Dichte", "Masse volumique", "Lab Density", "Result", "Batch dens"],
}
UNITS = {
    False: {"volume": ["gal", "Gallons", "USG"], "temperature": ["°F", "F", "deg F"]},
    True: {"volume": ["L", "litres", "Liter"], "temperature": ["°C", "C", "Celsius"]},
}
DENSITIES = {"toluene": 0.8710, "benzene": 0.8837, "styrene": 0.9098}
DATES = ["%Y-%m-%d", "%m/%d/%Y %H:%M", "%d.%m.%Y", "%d-%b-%y %I.%M.%S %p", "%Y%m%d%H%M%S"]


def clean_loads(chance, metric):
    loads = []
    for n in range(chance.randint(2, 7)):
        if not n or chance.random() < 0.35:
            product = chance.choice(list(DENSITIES))
            density = round(DENSITIES[product] + chance.randint(-9, 9) / 10_000, 4)
            customer = chance.choice(["Example Co", "Total", "Sample & Sons"])
        loads.append(
            {
                "car": f"DEMX {100 + n}",
                "date": date(2026, 11, 9) + timedelta(n),
                "customer": customer,
                "product": product,
                "volume": chance.randint(15_000, 30_000) * (3 if metric else 1),
                "temperature": chance.randint(100, 350) / 10 + (0 if metric else 55),
                "density": density if chance.random() < 0.8 else "",
            }
        )
    return loads


def figures(sheets):
    """Each load's particulars and results, or None for a question. A failed row is None too."""
    found = sheets_with_loads(sheets, {})
    batch = Batch(found[0], BatchOptions(), JobContext())
    if len(found) > 1 or batch.report.questions:
        return None
    jobs = map(batch.job, batch.numbers)
    return [
        job.result
        and (
            *(job.details.car, job.details.date, job.details.customer, job.load.product),
            *(job.load.units, round(job.result.net_volume, 6), round(job.result.weight_in_air, 6)),
        )
        for job in jobs
    ]


class Messy:
    """The loads as one clerk might keep them. `rows` are by key, with a kind under "row"."""

    def __init__(self, chance, loads, metric, nets):
        self.chance, self.is_a_workbook = chance, chance.random() < 0.25
        self.rows = [dict(load) for load in loads]
        self.titles = {key: chance.choice(TITLES[key]) for key in loads[0]}
        self.under, self.above, self.formats = {}, [], {}
        self.nets = nets
        for key, spellings in UNITS[metric].items():
            self.place_unit(key, chance.choice(spellings))
        habits = (self.levels, self.initials, self.answers, self.extras, self.dates, self.dittos)
        for habit in (*habits, self.blanks, self.totals, self.leftovers, self.hidden):
            if chance.random() < 0.35:
                habit()

    def add(self, key, title, value):
        self.titles[key] = title
        for y, row in enumerate(self.rows):
            row[key] = value(y, row)

    def place_unit(self, key, unit):
        place = self.chance.choice(["header", "under", "title", "column", "cell"])
        if place == "header":
            self.titles[key] += self.chance.choice([" ({})", " {}", " [{}]"]).format(unit)
        elif place == "under":
            self.under[key] = unit
        elif place == "title":
            self.above.append([f"All {key}s in {unit}"])
        elif place == "column":
            title = self.chance.choice(
                ["Unit", "UOM", "Measure"] if key == "volume" else ["Temp Unit"]
            )
            self.add(f"{key} unit", title, lambda y, row: unit)
        else:
            self.formats[key] = unit

    def levels(self):
        if "temperature" not in self.under and "temperature" not in self.formats:
            self.add("top", "Top Temp", lambda y, row: round(row["temperature"] + 1, 1))
            self.add("bottom", "Btm Temp", lambda y, row: round(row["temperature"] - 1, 1))

    def initials(self):
        self.add("initial", "Car Initial", lambda y, row: "DEMX")
        self.add("car", "Car Number", lambda y, row: row["car"][5:])

    def answers(self):
        self.add("net", self.chance.choice(["Net", "Net Volume", "GSV"]), lambda y, _: self.nets[y])

    def extras(self):
        self.add("price", "Price", lambda y, row: 0.87)
        self.add("invoice", "Invoice No", lambda y, row: 870 + 3 * y)
        self.add("tank", "Tank", lambda y, row: "TK-101")

    def dates(self):
        shape = self.chance.choice(DATES)
        self.add("date", self.titles["date"], lambda y, row: row["date"].strftime(shape))

    def dittos(self):
        for key in self.chance.sample(["customer", "product", "density"], 2):
            mark = self.chance.choice(['"', "ditto", "do.", *[""] * 2 * (key == "product")])
            for above, row in reversed(list(zip(self.rows, self.rows[1:], strict=False))):
                if row[key] == above[key] != "":
                    row[key] = mark

    def blanks(self):
        for row in self.rows:
            row["density"] = row["density"] or self.chance.choice(["N/A", "-", "NULL"])

    def totals(self):
        loads = [row for row in self.rows if "row" not in row]
        total = {"row": "total", "volume": sum(row["volume"] for row in loads)}
        if self.chance.random() < 0.5:
            total |= {"product": loads[0]["product"], "temperature": loads[0]["temperature"]}
        if self.chance.random() < 0.7:
            total[self.chance.choice(["car", "date"])] = self.chance.choice(
                ["Total", "SUM", "Summe:"]
            )
        self.rows.append(total)

    def leftovers(self):
        self.rows += [{"row": "formula", "net": 0, "volume": self.chance.choice([0, ""])}] * 2

    def hidden(self):
        if self.is_a_workbook:
            self.rows.append({**self.rows[0], "row": "hidden", "volume": 9999})

    def lines(self):
        """Each line with its kind. A second header may come anywhere, in another order."""
        keys = self.chance.sample(list(self.titles), len(self.titles))
        again = self.chance.choice([None, None, 1])
        yield from (("title", [], line) for line in [["Loads, week 46"], *self.above, []])
        for y, row in enumerate(self.rows):
            if y == again:
                yield "note", [], ["Page 2 of 2"]
                keys = self.chance.choice([keys, keys[::-1]])
            if y in (0, again):
                yield "header", [], [self.titles[key] for key in keys]
                if self.under:
                    yield "header", [], [self.under.get(key, "") for key in keys]
            yield row.get("row", "load"), keys, [row.get(key, "") for key in keys]

    def sheets(self, folder):
        return self.workbook(folder / "loads.xlsx") if self.is_a_workbook else self.text()

    def workbook(self, path):
        book = openpyxl.Workbook()
        for y, (kind, keys, cells) in enumerate(self.lines(), 1):
            for x, cell in enumerate(cells, 1):
                made = book.active.cell(y, x, cell if cell != "" else None)
                if keys and keys[x - 1] in self.formats:
                    made.number_format = f'0.0 "{self.formats[keys[x - 1]]}"'
            book.active.row_dimensions[y].hidden = kind == "hidden"
        book.save(path)
        return read_sheets(path)

    def text(self):
        signs = self.chance.choice([{44: ""}, {}, {44: ".", 46: ","}, {44: " ", 46: ","}])

        def written(key, cell):
            if not isinstance(cell, int | float):
                return cell
            return f"{f'{cell:,}'.translate(signs)} {self.formats.get(key, '')}".strip()

        rows = [
            list(map(written, keys, cells)) if keys else cells for _, keys, cells in self.lines()
        ]
        return [parse_text(as_csv(rows, self.chance.choice(",;\t")), "loads.csv")]


def is_read(seed, folder):
    chance = random.Random(seed)
    metric = chance.random() < 0.5
    loads = clean_loads(chance, metric)
    plain = [[*loads[0], "units"], *([*load.values(), "si" if metric else "us"] for load in loads)]
    clean = figures([parse_text(as_csv(plain), "clean.csv")])
    assert all(clean)
    messy = Messy(chance, loads, metric, [int(row[5].quantize(Decimal(1))) for row in clean])
    found = figures(messy.sheets(folder))
    if found is None:
        return False
    # A row that fails stops the batch as a question does. No row may be lost or come out wrong.
    assert len(found) == len(clean), seed
    assert all(row in (None, wanted) for row, wanted in zip(found, clean, strict=True)), seed
    return found == clean


@pytest.mark.parametrize("start", range(0, 400, 100))
def test_any_mix_of_habits_gives_the_same_loads_or_a_question(start, tmp_path):
    read = [is_read(seed, tmp_path) for seed in range(start, start + 100)]
    # Half of the files have a header that nobody could know. A reader that always asks is no use.
    assert sum(read) > 30
