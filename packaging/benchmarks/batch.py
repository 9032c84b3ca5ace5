"""Times a batch of loads from XLSX to CSV, against LibreOffice Calc with the same formulas."""

import csv
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import xlsxwriter

from benchmarks.timing import (
    GAUGEBOOK,
    BenchmarkRows,
    Command,
    libreoffice_command,
    measure_alternately,
)
from gaugebook.standards.d1555 import PRODUCTS

_HEADER = ["car", "date", "customer", "product", "volume", "temperature", "density"]
_ONE_CORE = ("taskset", "--cpu-list", "0")
_PRODUCT_IDS = ("toluene", "benzene", "styrene", "p-xylene")


def _sample_loads(count: int) -> Iterator[list[object]]:
    for i in range(count):
        product = PRODUCTS[_PRODUCT_IDS[i % 4]]
        density = round(float(product.density or 0) + (i % 19 - 9) / 10**4, 4)
        details = [
            f"DEMX {100000 + i}",
            date(2026, 1, 1) + timedelta(i % 365),
            f"Customer {i % 50}",
        ]
        yield [*details, product.id, 20000 + i * 7 % 9000, (600 + i * 13 % 600) / 10, density]


def write_loads(path: Path, count: int) -> None:
    """Write a workbook of made-up loads for `gaugebook batch`."""
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for y, row in enumerate([_HEADER, *_sample_loads(count)]):
            sheet.write_row(y, 0, row)


def write_formulas(path: Path, count: int) -> None:
    """Write the same loads with spreadsheet formulas that calculate them.

    Each row has its product's formula written out, with no saved value that Calc could reuse.
    """
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Loads")
    sheet.append([*_HEADER, "vcf", "net", "vacuo", "air"])
    for y, row in enumerate(_sample_loads(count), 2):
        terms = enumerate(PRODUCTS[str(row[3])].coefficients)
        vcf = "+".join(f"{float(constant)!r}*F{y}^{power}" for power, constant in terms if constant)
        air = f"=I{y}*(1.000149926*G{y}-0.00119940779543)*8.345404452"
        sheet.append([*row, f"={vcf}", f"=E{y}*H{y}", f"=I{y}*G{y}*8.345404452", air])
    book.save(path)


def _read_csv_column(path: Path, title: str) -> list[float]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [float(row[title]) for row in csv.DictReader(file)]


def run(folder: Path) -> BenchmarkRows:
    """Time 10,000 and 100,000 loads, and check that our weights agree with Calc's."""

    def batch_command(count: int) -> Command:
        write_loads(folder / f"{count}.xlsx", count)
        return [GAUGEBOOK, "batch", folder / f"{count}.xlsx", "--out", folder / f"{count}.csv"]

    write_formulas(folder / "formulas.xlsx", 10_000)
    commands = (
        batch_command(10_000),
        libreoffice_command(folder, "csv", folder / "formulas.xlsx"),
        batch_command(100_000),
    )
    small, theirs, large = measure_alternately(
        [([*_ONE_CORE, *command], folder / "none") for command in commands], 5
    )
    pairs = zip(
        _read_csv_column(folder / "10000.csv", "Weight in air (lb)"),
        _read_csv_column(folder / "calc/formulas.csv", "air"),
        strict=True,
    )
    # At exactly 60 °F our factor is 1, and the formula's is up to 5 ppm from that.
    assert all(
        abs(our_weight - their_weight) <= 0.5001 + their_weight * 5e-6
        for our_weight, their_weight in pairs
    ), "The two programs disagree"
    ratio, growth = small.seconds / theirs.seconds, large.seconds / small.seconds
    measured = f"{small.seconds:.2f} s against {theirs.seconds:.2f} s: {ratio:.2f} ×"
    yield "10,000 loads, against Calc, one core each", measured, "0.5 × at most", ratio <= 0.5
    measured = f"{large.seconds:.1f} s: {growth:.1f} ×"
    yield "100,000 loads, against our 10,000", measured, "11 × at most", growth <= 11
    yield "Memory for 100,000", f"{large.mebibytes:.0f} MiB", "under 500 MiB", large.mebibytes < 500
