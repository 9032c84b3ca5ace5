"""Writes rows of test data as CSV, XLSX, XLS and ODS files."""

import csv
import io
from datetime import date

import openpyxl
import xlwt
from odf import opendocument, table, text


def as_csv(rows, delimiter=",", end="\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=end).writerows(rows)
    return out.getvalue()


def write_xlsx(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


def write_xls(path, rows):
    book, date_style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    sheet = book.add_sheet("Loads")
    for y, row in enumerate(rows):
        for x, cell in enumerate(row):
            if isinstance(cell, date):
                sheet.write(y, x, cell, date_style)
            elif cell != "":
                sheet.write(y, x, cell)
    book.save(path)


def write_ods(path, rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Loads")
    for row in rows:
        sheet.addElement(row_element := table.TableRow())
        for cell in row or [""]:
            if isinstance(cell, date):
                element = table.TableCell(valuetype="date", datevalue=str(cell))
            elif not isinstance(cell, str):
                element = table.TableCell(valuetype="float", value=cell)
            elif cell.startswith("="):
                element = table.TableCell(formula=f"of:{cell}")
            else:
                element = table.TableCell(valuetype="string")
                element.addElement(text.P(text=cell))
            row_element.addElement(element)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


WRITERS = {"xlsx": write_xlsx, "xls": write_xls, "ods": write_ods}
