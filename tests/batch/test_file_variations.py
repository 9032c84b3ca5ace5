"""Tests that a file of loads in any random mix of layouts gives the same loads, or a question."""

import random
from datetime import date, timedelta
from decimal import Decimal

import openpyxl
import pytest

from gaugebook.batch.options import BatchOptions
from gaugebook.batch.reader import Batch
from gaugebook.batch.sheets import sheets_with_loads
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


def clean_loads(rng, metric):
    loads = []
    for n in range(rng.randint(2, 7)):
        if not n or rng.random() < 0.35:
            product = rng.choice(list(DENSITIES))
            density = round(DENSITIES[product] + rng.randint(-9, 9) / 10_000, 4)
            customer = rng.choice(["Example Co", "Total", "Sample & Sons"])
        loads.append(
            {
                "car": f"DEMX {100 + n}",
                "date": date(2026, 11, 9) + timedelta(n),
                "customer": customer,
                "product": product,
                "volume": rng.randint(15_000, 30_000) * (3 if metric else 1),
                "temperature": rng.randint(100, 350) / 10 + (0 if metric else 55),
                "density": density if rng.random() < 0.8 else "",
            }
        )
    return loads


def read_results(sheets):
    """Return each load's details and results, or None for a question. A failed row is None too."""
    found = sheets_with_loads(sheets, {})
    batch = Batch(found[0], BatchOptions(), JobContext())
    if len(found) > 1 or batch.report.questions:
        return None
    jobs = map(batch.job, batch.row_numbers)
    return [
        job.result
        and (
            *(job.details.car, job.details.date, job.details.customer, job.load.product),
            *(job.load.units, round(job.result.net_volume, 6), round(job.result.weight_in_air, 6)),
        )
        for job in jobs
    ]


class MessyFile:
    """The loads in a random layout. Each row is a dict, with its kind under "row" if not a load."""

    def __init__(self, rng, loads, metric, nets):
        self.rng, self.is_a_workbook = rng, rng.random() < 0.25
        self.rows = [dict(load) for load in loads]
        self.titles = {key: rng.choice(TITLES[key]) for key in loads[0]}
        self.units_row, self.above, self.formats = {}, [], {}
        self.nets = nets
        for key, spellings in UNITS[metric].items():
            self.place_unit(key, rng.choice(spellings))
        variations = (
            self.levels,
            self.initials,
            self.file_results,
            self.extras,
            self.dates,
            self.dittos,
        )
        for variation in (*variations, self.blanks, self.totals, self.filler_rows, self.hidden):
            if rng.random() < 0.35:
                variation()

    def add(self, key, title, value):
        self.titles[key] = title
        for y, row in enumerate(self.rows):
            row[key] = value(y, row)

    def place_unit(self, key, unit):
        place = self.rng.choice(["header", "under", "title", "column", "cell"])
        if place == "header":
            self.titles[key] += self.rng.choice([" ({})", " {}", " [{}]"]).format(unit)
        elif place == "under":
            self.units_row[key] = unit
        elif place == "title":
            self.above.append([f"All {key}s in {unit}"])
        elif place == "column":
            title = self.rng.choice(
                ["Unit", "UOM", "Measure"] if key == "volume" else ["Temp Unit"]
            )
            self.add(f"{key} unit", title, lambda y, row: unit)
        else:
            self.formats[key] = unit

    def levels(self):
        if "temperature" not in self.units_row and "temperature" not in self.formats:
            self.add("top", "Top Temp", lambda y, row: round(row["temperature"] + 1, 1))
            self.add("bottom", "Btm Temp", lambda y, row: round(row["temperature"] - 1, 1))

    def initials(self):
        self.add("initial", "Car Initial", lambda y, row: "DEMX")
        self.add("car", "Car Number", lambda y, row: row["car"][5:])

    def file_results(self):
        self.add("net", self.rng.choice(["Net", "Net Volume", "GSV"]), lambda y, _: self.nets[y])

    def extras(self):
        self.add("price", "Price", lambda y, row: 0.87)
        self.add("invoice", "Invoice No", lambda y, row: 870 + 3 * y)
        self.add("tank", "Tank", lambda y, row: "TK-101")

    def dates(self):
        shape = self.rng.choice(DATES)
        self.add("date", self.titles["date"], lambda y, row: row["date"].strftime(shape))

    def dittos(self):
        for key in self.rng.sample(["customer", "product", "density"], 2):
            mark = self.rng.choice(['"', "ditto", "do.", *[""] * 2 * (key == "product")])
            for above, row in reversed(list(zip(self.rows, self.rows[1:], strict=False))):
                if row[key] == above[key] != "":
                    row[key] = mark

    def blanks(self):
        for row in self.rows:
            row["density"] = row["density"] or self.rng.choice(["N/A", "-", "NULL"])

    def totals(self):
        loads = [row for row in self.rows if "row" not in row]
        total = {"row": "total", "volume": sum(row["volume"] for row in loads)}
        if self.rng.random() < 0.5:
            total |= {"product": loads[0]["product"], "temperature": loads[0]["temperature"]}
        if self.rng.random() < 0.7:
            total[self.rng.choice(["car", "date"])] = self.rng.choice(["Total", "SUM", "Summe:"])
        self.rows.append(total)

    def filler_rows(self):
        self.rows += [{"row": "formula", "net": 0, "volume": self.rng.choice([0, ""])}] * 2

    def hidden(self):
        if self.is_a_workbook:
            self.rows.append({**self.rows[0], "row": "hidden", "volume": 9999})

    def lines(self):
        """Yield each line's kind, keys and cells. A second header may come anywhere, reordered."""
        keys = self.rng.sample(list(self.titles), len(self.titles))
        second_header_row = self.rng.choice([None, None, 1])
        yield from (("title", [], line) for line in [["Loads, week 46"], *self.above, []])
        for y, row in enumerate(self.rows):
            if y == second_header_row:
                yield "note", [], ["Page 2 of 2"]
                keys = self.rng.choice([keys, keys[::-1]])
            if y in (0, second_header_row):
                yield "header", [], [self.titles[key] for key in keys]
                if self.units_row:
                    yield "header", [], [self.units_row.get(key, "") for key in keys]
            yield row.get("row", "load"), keys, [row.get(key, "") for key in keys]

    def sheets(self, folder):
        return self.workbook(folder / "loads.xlsx") if self.is_a_workbook else self.text()

    def workbook(self, path):
        workbook = openpyxl.Workbook()
        for y, (kind, keys, cells) in enumerate(self.lines(), 1):
            for x, cell in enumerate(cells, 1):
                sheet_cell = workbook.active.cell(y, x, cell if cell != "" else None)
                if keys and keys[x - 1] in self.formats:
                    sheet_cell.number_format = f'0.0 "{self.formats[keys[x - 1]]}"'
            workbook.active.row_dimensions[y].hidden = kind == "hidden"
        workbook.save(path)
        return read_sheets(path)

    def text(self):
        signs = self.rng.choice([{44: ""}, {}, {44: ".", 46: ","}, {44: " ", 46: ","}])

        def written(key, cell):
            if not isinstance(cell, int | float):
                return cell
            return f"{f'{cell:,}'.translate(signs)} {self.formats.get(key, '')}".strip()

        rows = [
            list(map(written, keys, cells)) if keys else cells for _, keys, cells in self.lines()
        ]
        return [parse_text(as_csv(rows, self.rng.choice(",;\t")), "loads.csv")]


def check_random_file(seed, folder):
    """Assert that no load is lost or wrong, and return whether all were read without asking."""
    rng = random.Random(seed)
    metric = rng.random() < 0.5
    loads = clean_loads(rng, metric)
    plain = [[*loads[0], "units"], *([*load.values(), "si" if metric else "us"] for load in loads)]
    clean = read_results([parse_text(as_csv(plain), "clean.csv")])
    assert all(clean)
    messy = MessyFile(rng, loads, metric, [int(row[5].quantize(Decimal(1))) for row in clean])
    found = read_results(messy.sheets(folder))
    if found is None:
        return False
    # A row that fails stops the batch as a question does. No row may be lost or come out wrong.
    assert len(found) == len(clean), seed
    assert all(row in (None, wanted) for row, wanted in zip(found, clean, strict=True)), seed
    return found == clean


@pytest.mark.parametrize("start", range(0, 400, 100))
def test_any_mix_of_layouts_gives_the_same_loads_or_a_question(start, tmp_path):
    read = [check_random_file(seed, tmp_path) for seed in range(start, start + 100)]
    # Half of the files have a header that nobody could know. A reader that always asks is no use.
    assert sum(read) > 30
