"""Saving rows of cells as other programs do."""

import csv
from dataclasses import dataclass

import openpyxl
import xlwt

FORMATS = ("csv", "tsv", "xlsx", "xls")


@dataclass(frozen=True)
class Percent:
    """A number in a cell that is formatted as a percentage."""

    value: float

    def __str__(self):
        return f"{self.value * 100:.12g}%"


@dataclass(frozen=True)
class Formula:
    """Saved without a result."""

    text: str


def save(path, rows=None, **sheets):
    """Rows as the file's suffix says. Text such as #N/A becomes an error cell in a workbook."""
    sheets = sheets or {"Sheet1": rows}
    if path.suffix in (".csv", ".tsv"):
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter="," if path.suffix == ".csv" else "\t").writerows(rows)
    else:
        (_save_xls if path.suffix == ".xls" else _save_xlsx)(path, sheets)
    return path


def _cells(rows):
    return [
        (i, j, x) for i, row in enumerate(rows) for j, x in enumerate(row) if x not in ("", None)
    ]


def _save_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for i, j, value in _cells(rows):
            cell = sheet.cell(i + 1, j + 1)
            if isinstance(value, Percent):
                cell.value, cell.number_format = value.value, "0.0%"
            elif isinstance(value, Formula):
                cell.value = f"={value.text}"
            else:
                cell.value = value
                if cell.data_type == "f":
                    cell.data_type = "s"
    book.save(path)


def _save_xls(path, sheets):
    book, percent = xlwt.Workbook(), xlwt.easyxf(num_format_str="0.0%")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, j, value in _cells(rows):
            if isinstance(value, Percent):
                sheet.write(i, j, value.value, percent)
            elif isinstance(value, Formula):
                sheet.write(i, j, xlwt.Formula(value.text))
            elif value in ("#N/A", "#DIV/0!", "#REF!"):
                sheet.row(i).set_cell_error(j, value.replace("#N/A", "#N/A!"))
            else:
                sheet.write(i, j, value)
    book.save(path)
