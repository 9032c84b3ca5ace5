from decimal import Decimal

import pytest

from gaugebook import GaugebookError, read_capacity_table
from gaugebook.files.capacity import read_table
from gaugebook.files.sheets import parse_text
from sheets import WRITERS, as_csv
from support import TABLE, refusal, rows_of

HEADER, *ROWS = rows_of(TABLE)
CLEAN = tuple((Decimal(x), Decimal(v)) for x, v in ROWS)
QUARTERS = ["", " 1/4", " 1/2", " 3/4"]


def read(rows, delimiter=",", **answers):
    return read_table([parse_text(as_csv(rows, delimiter), "table")], "us", answers)


def inches(i):
    return f"{i // 4}{QUARTERS[i % 4]}"


def test_the_sample_has_nothing_to_flag():
    table, warnings = read([HEADER, *ROWS])
    assert (table.gauge, table.holds, table.rows, warnings) == ("outage", "liquid", CLEAN, [])


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER] + [[inches(i), f"{int(v):,}"] for i, (_, v) in enumerate(ROWS)],
        [["Outage", "Gallons"]]
        + [[f"{i // 48}' {inches(i % 48)}\"", v] for i, (_, v) in enumerate(ROWS)],
        [["Outage ft", "in", "Gallons"]]
        + [[i // 48, i % 48 / 4, v] for i, (_, v) in enumerate(ROWS)],
        [HEADER * 3] + [ROWS[i] + ROWS[i + 159] + ROWS[i + 318] for i in range(159)],
        [["Outage, inches", "0", "1/4", "1/2", "3/4"]]
        + [[i // 4, *(v for _, v in ROWS[i : i + 4])] for i in range(0, 477, 4)],
        [["Car DEMX 1"], [], HEADER[::-1], *(row[::-1] for row in ROWS[::-1])],
    ],
    ids=["fractions", "feet and inches", "feet column", "pairs", "grid", "title and reversed"],
)
def test_layouts(rows):
    assert read(rows, decimal_mark="point").table.rows == CLEAN


@pytest.mark.parametrize("kind", WRITERS)
def test_workbooks(tmp_path, kind):
    WRITERS[kind](path := tmp_path / f"t.{kind}", [HEADER, *([float(x), int(v)] for x, v in ROWS)])
    assert read_capacity_table(path).rows == CLEAN


def test_millimetres_and_decimal_commas():
    table = read(
        [["Innage (mm)", "Litres"], ["0", "0"], ["10", "12,5"], ["20", "1.030,5"]], ";"
    ).table
    assert (table.gauge, table.length_unit, table.volume_unit) == ("innage", "mm", "L")
    assert table.rows[2] == (20, Decimal("1030.5"))


def test_what_the_headers_do_not_settle_is_asked():
    assert "table_gauge" in refusal(read, ROWS)
    assert read(ROWS, table_gauge="outage").table.holds == "liquid"
    assert "table_holds" in refusal(read, ROWS, table_gauge="innage")
    assert read(ROWS, table_gauge="innage", table_holds="empty").table.holds == "empty"
    assert (
        "cannot be liquid"
        in refusal(read, ROWS, table_gauge="innage", table_holds="liquid")["table_holds"]
    )


def with_volume(line, volume):
    rows = [HEADER, *map(list, ROWS)]
    rows[line - 1][1] = volume
    return rows


@pytest.mark.parametrize("volume", ["29814", "2881", "288l4"])
def test_a_bad_volume_names_its_row(volume):
    assert "ow 44" in refusal(read, with_volume(44, volume))["table"]


def test_a_likely_typo_and_a_gap_are_flagged():
    (typo,) = read(with_volume(44, "28841")).warnings
    assert "Row 44 is a likely typo" in typo
    (gap,) = read([HEADER, *ROWS[:40], *ROWS[44:]]).warnings
    assert "between 9.75 and 11" in gap


def test_a_repeated_volume_and_no_zero_row_are_fine():
    assert read([HEADER, ["0.25", "900"], ["0.5", "900"], ["0.75", "880"]]).table.maximum == 900


def test_a_file_with_no_table():
    with pytest.raises(GaugebookError, match="No sheet"):
        read([["Dear customer"], ["the table follows"]])
