"""Tests the `batch` and `template` commands: issuing, PDFs and exports."""

from datetime import datetime

import openpyxl
import pytest

from gaugebook.batch import review
from gaugebook.batch.options import BatchOptions
from gaugebook.batch.reader import Batch
from gaugebook.jobs.context import JobContext
from gaugebook.records.settings import Settings
from gaugebook.spreadsheets.read import read_sheets
from gaugebook.storage.data_folder import save_settings
from gaugebook.values.errors import CancelledError
from helpers.spreadsheet_files import as_csv
from helpers.support import EXAMPLES, pdf_pages, read_csv_rows

TRAIN = EXAMPLES / "train.csv"
FORMULA_LIKE_TEXTS = ["=1+1", "+A1", "-A1", "@SUM(A1)"]


@pytest.fixture
def with_bad_row(tmp_path):
    (path := tmp_path / "bad.csv").write_text(TRAIN.read_text().replace("75.7", "35.7"))
    return path


def test_a_bad_row_keeps_its_place_and_hides_no_good_one(cli, with_bad_row, tmp_path):
    ran = cli("batch --json", with_bad_row, "--out", tmp_path / "out.csv")
    assert (ran.code, ["error" in row for row in ran.json]) == (1, [y == 2 for y in range(8)])
    assert "freezing" in read_csv_rows(tmp_path / "out.csv")[3][-1]


def test_nothing_is_issued_if_any_row_fails(cli, with_bad_row):
    assert cli("batch --issue", with_bad_row).code == 1
    assert cli("tickets list --json").json == []


def test_one_pdf_or_one_each_with_a_summary(cli, tmp_path):
    ran = cli(
        "batch --issue --json",
        TRAIN,
        "--pdf",
        tmp_path / "all.pdf",
        "--pdf-folder",
        tmp_path / "each",
    )
    summary, *pages = pdf_pages(tmp_path / "all.pdf")
    assert "Summary" in summary
    assert all(row["number"] in page for row, page in zip(ran.json, pages, strict=True))
    assert len(list((tmp_path / "each").glob("*.pdf"))) == 9
    assert (
        "Each of the 8 tickets matches the ledger"
        in cli("tickets verify", tmp_path / "all.pdf").out
    )


def test_a_long_train_in_one_pdf(cli, tmp_path):
    rows = [
        ["car", "product", "volume", "temperature"],
        *([f"C{i}", "toluene", 900, 70] for i in range(30)),
    ]
    (tmp_path / "t.csv").write_text(as_csv(rows))
    assert cli("batch --issue", tmp_path / "t.csv", "--pdf", tmp_path / "all.pdf").code == 0
    assert (
        "Each of the 30 tickets matches the ledger"
        in cli("tickets verify", tmp_path / "all.pdf").out
    )


def test_the_same_loads_are_not_issued_twice(cli):
    first = cli("batch --issue --json", TRAIN).json[0]["number"]
    again = cli("batch --issue --json", TRAIN)
    assert (again.code, first in again.json[0]["error"]) == (1, True)
    assert len(cli("tickets list --json").json) == 8
    assert cli("batch --issue --allow-repeats", TRAIN).code == 0


def test_a_cancel_issues_nothing(ledger):
    def cancel_midway(done, total):
        if done == 5:
            raise CancelledError

    batch = Batch(
        read_sheets(TRAIN)[0], BatchOptions(defaults={"operator": "Gauger"}), JobContext()
    )
    with pytest.raises(CancelledError):
        review.issue_rows(ledger, batch, batch.row_numbers, progress=cancel_midway)
    assert review.issue_rows(ledger, batch, [2]) == ["A-000001"]


@pytest.fixture
def formula_like_file(tmp_path):
    rows = [[text, "2026-11-12", "p-xylene", 9280, 88.7] for text in FORMULA_LIKE_TEXTS]
    path = tmp_path / "risky.csv"
    path.write_text(as_csv([["customer", "date", "product", "volume", "temperature"], *rows]))
    return path


def test_xlsx_has_real_numbers_and_dates_and_text_stays_text(cli, formula_like_file, tmp_path):
    cli("batch", formula_like_file, "--out", tmp_path / "out.xlsx")
    columns = {
        c[0].value: c[1:] for c in openpyxl.load_workbook(tmp_path / "out.xlsx").active.columns
    }
    assert [(c.value, c.data_type) for c in columns["Customer"]] == [
        (t, "s") for t in FORMULA_LIKE_TEXTS
    ]
    assert columns["Load date"][0].value == datetime(2026, 11, 12)
    assert columns["Net volume (gal at 60 °F)"][0].value == 9133
    assert columns["Density used, in vacuo (g/cm³ at 60 °F)"][0].value == 0.86456


def test_csv_opens_correctly_in_excel(cli, formula_like_file, tmp_path, home):
    cli("batch", formula_like_file, "--out", out := tmp_path / "out.csv")
    assert out.read_bytes().startswith(b"\xef\xbb\xbf")
    assert [row[4] for row in read_csv_rows(out)[1:]] == [f"'{text}" for text in FORMULA_LIKE_TEXTS]
    save_settings(home, Settings(decimal_mark=","))
    cli("batch", formula_like_file, "--out", out)
    assert ";88,7;" in out.read_text("utf-8")


@pytest.mark.parametrize("units", ["us", "si"])
def test_the_template_reads_back(cli, tmp_path, units):
    cli(f"template --units {units}", path := tmp_path / "t.xlsx")
    workbook = openpyxl.load_workbook(path)
    workbook.active.append(
        ["X 1", "2026-11-12", "C", "O", "asphalt", 1000, {"us": 300, "si": 150}[units], 1.02, "R"]
    )
    workbook.save(path)
    ran = cli("batch --json", path)
    assert (ran.err, ran.json[0]["units"], ran.json[0]["column"]) == ("", units, "A")


def test_the_output_never_overwrites_the_input(cli, formula_like_file):
    before = formula_like_file.read_bytes()
    assert (
        cli("batch", formula_like_file, "--out", formula_like_file).code,
        formula_like_file.read_bytes(),
    ) == (2, before)


def test_only_the_note_on_hidden_rows_advises_including_them(cli, tmp_path):
    workbook = openpyxl.Workbook()
    for row in (
        ["Car", "Product", "Gallons", "Temp"],
        ["X 1", "Toluene", 20000, 85],
        ["X 2", "Toluene", 21000, 86],
        ["Two cars were left out"],
    ):
        workbook.active.append(row)
    workbook.active.row_dimensions[3].hidden = True
    workbook.save(path := tmp_path / "t.xlsx")
    hidden, remark = cli("batch", path).err.splitlines()
    assert ("Row 3" in hidden, "--hidden-rows include" in hidden) == (True, True)
    assert ("Row 4" in remark, "--hidden-rows include" in remark) == (True, False)
