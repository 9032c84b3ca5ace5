"""Totals, the exported list and statements agree with each other and with an independent sum."""

import csv
import shutil
from decimal import Decimal

import openpyxl
import pytest

from gaugebook.documents.charts import volume_charts
from gaugebook.documents.totals import MOVEMENTS, MovementWords
from gaugebook.ledger import search
from gaugebook.records.record import Summary
from helpers.support import FIXTURES, lb_in_air, p_toluene, pdf_pages, pdf_text

TOLUENE = "tank-car --issue --product toluene --temperature 70 --density 0.871 --date 2026-12-0"
VCF = p_toluene(70)
SHIPPED = [round(23000 * VCF), round(24000 * VCF), round(25500 * VCF)]
RECEIVED = round(20000 * VCF - 50 * VCF)


@pytest.fixture
def month(cli, ledger):
    """Issue seven tickets: three shipments, a correction, a receipt, a transfer and an emulsion."""
    for line, *more in (
        (f"{TOLUENE}1 --volume 23000 --car C1 --customer Acme --seals 77", "--grade", "Nitration"),
        (f"{TOLUENE}1 --volume 24000 --car C2 --customer ACME", "--grade", "nitration grade"),
        (f"{TOLUENE}2 --volume 52500 --car C3 --customer =Other --grade Solvent",),
        (f"{TOLUENE}2 --volume 25500 --replaces A-000003 --reason Swapped",),
        (
            f"{TOLUENE}4 --volume 50 --car C4 --customer Acme --shipper-volume 20100",
            *("--opening-volume", "20000", "--opening-temperature", "70"),
        ),
        (f"{TOLUENE}4 --volume 9000 --car T1 --customer Acme --movement transfer",),
        (
            "asphalt --issue --grade CRS-2 --gross 79000 --tare 31000 --customer Acme",
            *("--date", "2026-12-04"),
        ),
    ):
        result = cli(line, *more)
        assert result.code == 0, result.err


def export_rows(cli, path):
    assert cli("tickets list --out", path).code == 0
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def column_sum(rows, column):
    return sum(Decimal(row[column] or 0) for row in rows)


def test_movements_and_grades_are_never_totaled_together(cli, month):
    keys = ("product", "grade", "customer", "movement", "tickets", "net_volume")
    assert [tuple(row[key] for key in keys) for row in cli("tickets totals --json").json] == [
        ("asphalt-emulsion", "CRS-2", "Acme", "shipment", 1, None),
        ("toluene", None, "Acme", "receipt", 1, str(RECEIVED)),
        ("toluene", None, "Acme", "transfer", 1, str(round(9000 * VCF))),
        ("toluene", "Nitration", "Acme", "shipment", 2, str(sum(SHIPPED[:2]))),
        ("toluene", "Solvent", "=Other", "shipment", 1, str(SHIPPED[2])),
    ]
    assert len(cli("tickets list --json --search nitration").json) == 2


def test_a_plain_sum_of_the_export_is_right(cli, month, tmp_path):
    rows = export_rows(cli, tmp_path / "list.csv")
    pounds = [volume * VCF * lb_in_air(0.871) for volume in (23000, 24000, 25500)] + [48000]
    assert column_sum(rows, "Shipped (gal at 60 °F)") == sum(SHIPPED)
    assert column_sum(rows, "Received (gal at 60 °F)") == RECEIVED
    assert column_sum(rows, "Shipped (lb in air)") == sum(map(round, pounds))
    assert float(column_sum(rows, "Shipped (short ton in air)")) == pytest.approx(
        sum(pounds) / 2000, 2e-5
    )
    first, _, void, new, receipt, _, emulsion = rows
    assert (first["Seals"], first["Grade"], new["Customer"]) == ("77", "Nitration", "'=Other")
    assert (void["Replaced by"], void["Void reason"]) == ("A-000004", "Swapped")
    assert (new["Replaces"], void["Net volume (gal at 60 °F)"] != "") == ("A-000003", True)
    assert (receipt["Opening observed volume (gal)"], receipt["Warnings"][:4]) == ("20000", "Loss")
    weights = [emulsion[f"{name} weight (lb)"] for name in ("Gross", "Tare", "Net scale")]
    assert weights == ["79000", "31000", "48000"]


def test_the_export_does_not_change_with_display_words(cli, month, tmp_path, monkeypatch):
    before = export_rows(cli, tmp_path / "before.csv")
    for movement in MOVEMENTS:
        monkeypatch.setitem(MOVEMENTS, movement, MovementWords("Reworded", "Reworded"))
    monkeypatch.setattr(Summary, "full_unit", "reworded")
    assert export_rows(cli, tmp_path / "after.csv") == before


def test_released_tickets_are_counted_by_their_direction(cli, home, tmp_path):
    shutil.copytree(FIXTURES / "version-1", home)
    rows = export_rows(cli, tmp_path / "list.csv")
    active = [row for row in rows if row["Status"] == "issued" and row["Transfer"] != "discharge"]
    assert (
        column_sum(rows, "Shipped (gal at 60 °F)")
        == column_sum(active, "Net volume (gal at 60 °F)")
        > 0
    )


def test_each_customer_has_a_statement_with_the_void_numbers(cli, month, tmp_path):
    assert cli("tickets statement --from 2026-12-01", tmp_path / "all.pdf").code == 0
    other, acme = pdf_pages(tmp_path / "all.pdf")
    assert f"2 {sum(SHIPPED[:2]):,} gal at 60 °F" in acme
    assert ("A-000003" not in acme, "Other" not in acme, "A-000005 *" in acme) == (True,) * 3
    assert "A-000003 2026-12-02 C3 A-000004 Swapped" in other.partition("Void tickets")[2]
    assert cli("tickets statement", tmp_path / "all.xlsx").code == 0
    workbook = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert workbook.sheetnames == ["=Other", "Acme"]
    assert [row[4] for row in workbook["=Other"].values if row[0] == "Total"] == [SHIPPED[2]]
    assert {cell.data_type for row in workbook["=Other"] for cell in row} <= {"s", "n", "d"}


def test_an_unknown_customer_is_refused_and_the_known_ones_are_listed(cli, month, tmp_path):
    result = cli("tickets statement --customer Acne", tmp_path / "one.pdf")
    assert (result.code, "“Acne”" in result.err, "Acme" in result.err) == (2, True, True)


def test_the_chart_has_every_day_and_no_void(cli, month, ledger, tmp_path):
    shipped, received = volume_charts(search.search(ledger), {"shipment": "Out", "receipt": "In"})
    assert shipped.labels == tuple(f"2026-12-0{day}" for day in range(1, 5))
    assert shipped.series == (("Toluene", (sum(SHIPPED[:2]), SHIPPED[2], 0, 0)),)
    assert received.series == (("Toluene", (0, 0, 0, RECEIVED)),)
    cli("tickets totals --pdf", tmp_path / "totals.pdf")
    assert "Shipped by day, gal at 60 °F" in pdf_text(tmp_path / "totals.pdf")


@pytest.mark.parametrize("ahead", [0, 1, 3])
@pytest.mark.parametrize("size", [1, 2, 6, 7])
@pytest.mark.parametrize(("text", "limit", "serials"), [("", 9, "7654321"), ("acme", 4, "7652")])
def test_a_search_in_slices_finds_each_ticket_once(
    month, ledger, size, ahead, text, limit, serials
):
    slices = search.search_in_slices(ledger, search.SearchTerms(text), limit, size, ahead)
    assert "".join(listing.number[-1] for found in slices for listing in found) == serials
