"""Loads from XLSX to CSV, against LibreOffice Calc working the same loads as formulas."""

import csv
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import xlsxwriter

from benchmarks.timing import GAUGEBOOK, Command, Findings, calc, side_by_side
from gaugebook.standards.d1555 import PRODUCTS

_HEADER = ["car", "date", "customer", "product", "volume", "temperature", "density"]
_ONE_CORE = ("taskset", "--cpu-list", "0")
_NAMES = ("toluene", "benzene", "styrene", "p-xylene")


def _loads(count: int) -> Iterator[list[object]]:
    for n in range(count):
        product = PRODUCTS[_NAMES[n % 4]]
        density = round(float(product.density or 0) + (n % 19 - 9) / 10**4, 4)
        words = [f"DEMX {100000 + n}", date(2026, 1, 1) + timedelta(n % 365), f"Customer {n % 50}"]
        yield [*words, product.id, 20000 + n * 7 % 9000, (600 + n * 13 % 600) / 10, density]


def write_loads(path: Path, count: int) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for y, row in enumerate([_HEADER, *_loads(count)]):
            sheet.write_row(y, 0, row)


def write_formulas(path: Path, count: int) -> None:
    """Each row has its product's formula written out, and no saved value for Calc to use."""
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Loads")
    sheet.append([*_HEADER, "vcf", "net", "vacuo", "air"])
    for y, row in enumerate(_loads(count), 2):
        terms = enumerate(PRODUCTS[str(row[3])].coefficients)
        vcf = "+".join(f"{float(constant)!r}*F{y}^{k}" for k, constant in terms if constant)
        air = f"=I{y}*(1.000149926*G{y}-0.00119940779543)*8.345404452"
        sheet.append([*row, f"={vcf}", f"=E{y}*H{y}", f"=I{y}*G{y}*8.345404452", air])
    book.save(path)


def _column(path: Path, title: str) -> list[float]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [float(row[title]) for row in csv.DictReader(file)]


def run(place: Path) -> Findings:
    def ours(count: int) -> Command:
        write_loads(place / f"{count}.xlsx", count)
        return [GAUGEBOOK, "batch", place / f"{count}.xlsx", "--out", place / f"{count}.csv"]

    write_formulas(place / "formulas.xlsx", 10_000)
    commands = (ours(10_000), calc(place, "csv", place / "formulas.xlsx"), ours(100_000))
    small, theirs, large = side_by_side(
        [([*_ONE_CORE, *each], place / "none") for each in commands], 5
    )
    pairs = zip(
        _column(place / "10000.csv", "Weight in air (lb)"),
        _column(place / "calc/formulas.csv", "air"),
        strict=True,
    )
    # At exactly 60 °F our factor is 1, and the formula's is up to 5 ppm from that.
    assert all(abs(a - b) <= 0.5001 + b * 5e-6 for a, b in pairs), "The two programs disagree"
    share, growth = small.seconds / theirs.seconds, large.seconds / small.seconds
    measured = f"{small.seconds:.2f} s against {theirs.seconds:.2f} s: {share:.2f} ×"
    yield "10,000 loads, against Calc, one core each", measured, "0.5 × at most", share <= 0.5
    measured = f"{large.seconds:.1f} s: {growth:.1f} ×"
    yield "100,000 loads, against our 10,000", measured, "11 × at most", growth <= 11
    yield "Memory for 100,000", f"{large.mebibytes:.0f} MiB", "under 500 MiB", large.mebibytes < 500
