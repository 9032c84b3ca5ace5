"""Tests that each file format is read as a spreadsheet program would display it."""

import re
import zipfile
from datetime import date

import openpyxl
import pytest
import xlwt
from odf import number, opendocument, style, table, text

from gaugebook.importing.questions import ImportReport, OpenQuestionsError, find_sheet
from gaugebook.spreadsheets.cells import (
    ERROR_VALUE,
    UNCALCULATED_FORMULA,
    CellProblem,
    MergedRange,
    NumberWithUnit,
    Sheet,
)
from gaugebook.spreadsheets.formatting import parse_format
from gaugebook.spreadsheets.read import parse_text, read_sheets
from gaugebook.values.errors import FileError
from gaugebook.values.units import unit_named
from gaugebook.values.vocabulary import look_up_unit, units_in, vocabulary
from helpers.spreadsheet_files import write_xlsx

# Each writer below hides row 3 and column C, merges A1:A2, formats B1 and B2, and counts from 1904.


def formatted_xlsx(path):
    book = openpyxl.Workbook()
    book.epoch, sheet = openpyxl.utils.datetime.CALENDAR_MAC_1904, book.active
    for row in (["a", 75000, "c"], [None, 0.999], ["d"]):
        sheet.append(row)
    sheet["B1"].number_format, sheet["B2"].number_format = '#,##0 "L"', "0.00%"
    sheet["XFD1048576"].number_format = "0.0"
    sheet.merge_cells("A1:A2")
    sheet.row_dimensions[3].hidden = sheet.column_dimensions["C"].hidden = True
    book.save(path)


def formatted_xls(path):
    book = xlwt.Workbook()
    book.dates_1904, sheet = True, book.add_sheet("S")
    sheet.write_merge(0, 1, 0, 0, "a")
    sheet.write(0, 1, 75000, xlwt.easyxf(num_format_str='#,##0 "L"'))
    sheet.write(1, 1, 0.999, xlwt.easyxf(num_format_str="0.00%"))
    sheet.write(0, 2, "c")
    sheet.write(2, 0, "d")
    sheet.write(65535, 255, None, xlwt.easyxf(num_format_str="0.0"))
    sheet.row(2).hidden = sheet.col(2).hidden = True
    book.save(path)


def formatted_ods(path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="S")
    book.styles.addElement(liters := number.NumberStyle(name="N1"))
    liters.addElement(number.Number(decimalplaces=0))
    liters.addElement(number.Text(text=" L"))
    book.automaticstyles.addElement(style.Style(name="c", family="table-cell", datastylename="N1"))
    book.spreadsheet.addElement(settings := table.CalculationSettings())
    settings.addElement(table.NullDate())
    settings.firstChild.attributes = {(table.TABLENS, "date-value"): "1904-01-01"}
    for attributes in ({}, {"defaultcellstylename": "c"}, {"visibility": "collapse"}):
        sheet.addElement(table.TableColumn(**attributes))

    def text_cell(content, **attributes):
        cell = table.TableCell(valuetype="string", **attributes)
        cell.addElement(text.P(text=content))
        return cell

    volume = table.TableCell(valuetype="float", value=75000)
    for cells, visibility in (
        ([text_cell("a", numberrowsspanned=2), volume, text_cell("c")], "visible"),
        (
            [table.CoveredTableCell(), table.TableCell(valuetype="percentage", value=0.999)],
            "visible",
        ),
        ([text_cell("d")], "filter"),
    ):
        sheet.addElement(row := table.TableRow(visibility=visibility))
        for cell in cells:
            row.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


def formatted_xml_2003(path):
    path.write_text("""<?xml version="1.0"?>
    <Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
      xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
    <ExcelWorkbook xmlns="urn:schemas-microsoft-com:office:excel"><Date1904/></ExcelWorkbook>
    <Styles><Style ss:ID="l"><NumberFormat ss:Format="#,##0\\ &quot;L&quot;"/></Style>
    <Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style></Styles>
    <Worksheet ss:Name="S"><Table><Column ss:Index="3" ss:Hidden="1"/>
    <Row><Cell ss:MergeDown="1"><Data ss:Type="String">a</Data></Cell>
    <Cell ss:StyleID="l"><Data ss:Type="Number">75000</Data></Cell>
    <Cell><Data ss:Type="String">c</Data></Cell></Row>
    <Row><Cell ss:Index="2" ss:StyleID="p"><Data ss:Type="Number">0.999</Data></Cell></Row>
    <Row ss:Hidden="1"><Cell><Data ss:Type="String">d</Data></Cell></Row>
    </Table></Worksheet></Workbook>""")


def filled_cells(sheet):
    return [[cell for cell in row if cell != ""] for row in sheet.rows]


@pytest.mark.parametrize(
    "write", [formatted_xlsx, formatted_xls, formatted_ods, formatted_xml_2003]
)
def test_workbook_is_read_as_displayed(tmp_path, write):
    write(path := tmp_path / "book.xls")
    (sheet,) = read_sheets(path)
    assert filled_cells(sheet) == [
        ["a", NumberWithUnit(75000, "L"), "c"],
        [NumberWithUnit(99.9, "%")],
        ["d"],
    ]
    assert (sheet.hidden_rows, sheet.hidden_columns) == ({2}, {2})
    assert (sheet.merged, sheet.epoch) == ((MergedRange(0, 0, 1, 0),), date(1904, 1, 1))


def test_web_page_is_read_as_one_sheet(tmp_path):
    (path := tmp_path / "page.xls").write_text(
        "<html><style>td {}</style><h1>Tank &amp; car</h1><table>"
        "<tr><th rowspan=2>a<th>b<br>(L)<th style='display: none'>c<tr><td>1&nbsp;000"
        "<tr hidden><td colspan=2>d</table>End"
    )
    (sheet,) = read_sheets(path)
    assert sheet.rows == [["Tank & car"], ["a", "b (L)", "c"], ["", "1 000"], ["d"], ["End"]]
    assert (sheet.hidden_rows, sheet.hidden_columns) == ({3}, {2})
    assert sheet.merged == (MergedRange(1, 0, 2, 0), MergedRange(3, 0, 3, 1))


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("<html><frameset></frameset></html>", "web page"),
        ("MIME-Version: 1.0\n\n<table><td>=3D", "web page"),
        ('<?xml version="1.0"?><Workbook><Worksheet>', "Excel 2003 XML"),
        ("%PDF-1.7", "PDF"),
    ],
)
def test_unreadable_file_error_names_its_format(tmp_path, content, named):
    (path := tmp_path / "t.xls").write_text(content)
    with pytest.raises(FileError, match=named):
        read_sheets(path)


def test_xlsx_cells_without_references(tmp_path):
    write_xlsx(first := tmp_path / "first.xlsx", [[1, 2], [3, "#N/A"]])
    with zipfile.ZipFile(first) as old, zipfile.ZipFile(path := tmp_path / "t.xlsx", "w") as new:
        for part in old.namelist():
            new.writestr(part, re.sub(rb' r="[A-Z]*[0-9]+"', b"", old.read(part)))
    assert read_sheets(path)[0].rows == [[1, 2], [3, ERROR_VALUE]]


@pytest.mark.parametrize(("country", "cell"), [(0, UNCALCULATED_FORMULA), (1, "")])
def test_an_xls_formula_is_blank_only_if_it_was_calculated(tmp_path, country, cell):
    book = xlwt.Workbook()
    book.country_code = country
    book.add_sheet("S").write(0, 0, xlwt.Formula('IF(1,"",2)'))
    book.save(path := tmp_path / "t.xls")
    assert read_sheets(path)[0].rows == [[cell]]


@pytest.mark.parametrize(
    ("code", "value", "shown"),
    [
        (r"0.0\ \°\C", 25, NumberWithUnit(25, "°C")),
        ('0.0"%"', 99.9, NumberWithUnit(99.9, "%")),
        ('General" gal";[Red]-0', 5, NumberWithUnit(5, "gal")),
        ('0.0," m³"', 75000, NumberWithUnit(75, "m³")),
        (r"# ?/16\"", 2.5, NumberWithUnit(2.5, '"')),
        ('"API "0.0', 31.2, NumberWithUnit(31.2, "API")),
        ('"DEMX "000000', 1234, "DEMX 001234"),
        ("000000", 1234, "001234"),
    ],
)
def test_formats_that_add_to_a_number(code, value, shown):
    assert parse_format(code).apply(value) == shown


@pytest.mark.parametrize(
    "code",
    ["General", "@", "0.00E+00", "# ??/??", '"$"#,##0.00_);("$"#,##0.00)', "0.0°", "mm:ss.0", "0,"],
)
def test_formats_that_add_nothing(code):
    assert parse_format(code) is None


def test_a_unit_that_changes_with_the_value_is_not_guessed():
    assert isinstance(parse_format('[>999]0.0," m³";0" L"').apply(5), CellProblem)


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ('a,b\n="001",="1,5"\n"=""02""",x="3"', [["a", "b"], ["001", "1,5"], ["02", 'x="3"']]),
        ("In   US gal\n 0   30,000\n 1   9", [["In", "US gal"], ["0", "30,000"], ["1", "9"]]),
        ("Dip (cm) L\n0 5\n1 1/2 7", [["Dip (cm)", "L"], ["0", "5"], ["1 1/2", "7"]]),
        ("F  I  G\n0  0  0\n   1  9", [["F", "I", "G"], ["0", "0", "0"], ["", "1", "9"]]),
        ("in,gal\n10,28 814\n11,28 700", [["in", "gal"], ["10", "28 814"], ["11", "28 700"]]),
        ("a,   b\nx,   1\ny,   2", [["a", "b"], ["x", "1"], ["y", "2"]]),
        ("a,b" + "," * 16382 + "\n1,2" + "," * 16382, [["a", "b"], ["1", "2"]]),
        ('a,"b\n"\n' + ",,\n" * 300_000, [["a", "b\n"]]),
    ],
    ids=["equals", "gaps", "spaces", "aligned", "grouped", "padded", "edge", "blank end"],
)  # fmt: skip
def test_text_is_split_into_rows(content, rows):
    assert parse_text(content, "t").rows == rows


@pytest.mark.parametrize(
    "filler", ["\n" * 1_100_000, "\n" * 202_000, "," * 11_000_000, "," * 300], ids=len
)
def test_oversized_text_is_refused(filler):
    with pytest.raises(FileError, match="limit"):
        parse_text(f"a,b\n1,2{filler}x", "t")


def test_unit_spellings_are_unambiguous():
    for dimension, units in vocabulary("units")["known"].items():
        for unit, words in units.items():
            assert {unit_named(word.upper(), dimension) for word in words} == {unit}


def test_units_are_found_in_text():
    def named(words):
        return [(each.unit, each.follows_number) for each in units_in(words) if each.is_certain]

    assert named("Füllhöhe in Zentimetern") == [("cm", False)]
    assert named("1000 bbl tank, in litres at 15 ºC") == [("bbl", True), ("L", False), ("°C", True)]
    assert named("ρ/g·cm⁻³") == [("g/cm³", False)]
    assert named("Loaded in plant C by M Smith") == []
    assert (unit_named("Imp. gal", "volume"), look_up_unit("Imp. gal").unit) == (
        None,
        "imperial gallons",
    )


def test_import_report_lists_rows_and_questions():
    report = ImportReport("Nov", "the only sheet with loads")
    for row in (2, 3, 4, 6):
        report.add_row(row, "loads")
    report.raise_open_questions()
    report.ask("units", "Which units?", "--units us|si")
    assert report.lines()[1:] == [
        "Rows 2 to 4 and 6: loads.",
        "Question: Which units? Use --units us|si.",
    ]
    with pytest.raises(OpenQuestionsError, match="Which units"):
        report.raise_open_questions()


def test_sheet_is_chosen_by_name_or_number():
    sheets = [Sheet("2", []), Sheet("DEMX 1", []), Sheet("Other", [])]
    assert [find_sheet(sheets, name).name for name in ("2", "demx  1", "3")] == [
        "2",
        "DEMX 1",
        "Other",
    ]
