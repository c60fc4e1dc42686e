import datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from planner import InputError
from planner.company.numbers import BadValueError, Number
from planner.files.tables.grid import read_grids
from planner.files.tables.source import TableSource
from planner.files.tables.table import is_blank, read_table
from tests.sheets import FORMATS, Formula, Percent, save

ROWS = [["Title"], [], ["", "year", "paid"], ["", 2024, 1.234], [], ["", 2025, Percent(6.5)]]


def table(source):
    return read_table(TableSource.parse(source), lambda cells: "year" in cells, "a year")


@pytest.mark.parametrize(
    ("text", "file", "sheet", "cells"),
    [
        ("a.xlsx", "a.xlsx", None, "None"),
        ("a.xlsx#Q1", "a.xlsx", "Q1", "None"),
        ("a.xlsx#'Bob''s #2!'!$b$5:$AO$20", "a.xlsx", "Bob's #2!", "B5:AO20"),
        ("run #2/a.csv#A:C", "run #2/a.csv", None, "A1:C"),
        ("real.csv#1", "real.csv#1", None, "None"),
    ],
)
def test_a_source_is_a_file_a_sheet_and_a_range(tmp_path, text, file, sheet, cells):
    (tmp_path / "real.csv#1").touch()
    source = TableSource.parse(text, tmp_path)
    assert (source.path, source.sheet, str(source.cells)) == (tmp_path / file, sheet, cells)
    assert TableSource.parse(str(source)) == source


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("part", ["", "#B3:C6"])
def test_every_format_gives_the_same_cells_and_places(tmp_path, kind, part):
    read = table(f"{save(tmp_path / f't.{kind}', ROWS)}{part}")
    assert [(x.line, x.cells[-2:]) for x in read.rows] == [
        (4, ["2024", "1.234"]),
        (6, ["2025", "650%"]),
    ]
    assert read.number(read.rows[1].cells[-1]) == Number(6.5, is_percent=True)
    fault = read.fault(read.rows[1], len(read.header.cells) - 1, BadValueError("is odd", "Mend."))
    place = "#Sheet1!C6" if "xls" in kind else ":6"
    assert str(fault) == f"{tmp_path / 't'}.{kind}{place}: paid is odd. Mend."
    assert [row.line for row in read_grids(TableSource(read.source.path))[0].rows] == [1, 3, 4, 6]


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize("cell", ["#N/A", "#DIV/0!", "#REF!", Formula("1+1")])
def test_an_error_or_an_uncalculated_formula_is_no_blank_number_or_note(tmp_path, kind, cell):
    read = table(save(tmp_path / f"t.{kind}", [["year"], [1], [cell]]))
    last = read.rows[1]
    assert not is_blank(last.cells[0]) and not last.is_note
    with pytest.raises(BadValueError, match=cell if isinstance(cell, str) else "no saved result"):
        read.number(last.cells[0])


def test_the_zero_that_a_library_saves_for_a_formula_is_no_result(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [0, "=1+1"])
        sheet.write_formula(0, 2, "=1+1", None, 2)
    assert read_grids(TableSource(tmp_path / "t.xlsx"))[0].rows[0].cells == [
        "0",
        "#UNCALCULATED",
        "2",
    ]


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_a_number_cell_is_not_read_by_the_decimal_mark_of_text_cells(tmp_path, kind):
    read = table(save(tmp_path / f"t.{kind}", [["year"], ["0,5"], [1.234], ["1.234"]]))
    assert read.column(0).tolist() == [0.5, 1.234, 1234]


def test_dates_merged_cells_and_hidden_rows_and_sheets(tmp_path):
    book = openpyxl.Workbook()
    for row in (["year", "cap"], [datetime.date(2024, 12, 31), 5], [True], [3.5, 65]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.active["A4"].number_format, book.active["B4"].number_format = '0.0"%"', "0%"
    book.active.row_dimensions[3].hidden = True
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.save(tmp_path / "t.xlsm")
    read = table(tmp_path / "t.xlsm")
    assert [x.cells for x in read.rows] == [["2024-12-31", "5"], ["true", "5"], ["3.5%", "65"]]
    assert read.warnings == [f"Hidden rows of {tmp_path / 't.xlsm'}#Sheet are read too: 3."]


def test_the_only_sheet_with_such_a_header_is_taken(tmp_path):
    assert table(save(tmp_path / "t.xlsx", A=[["Notes"]], B=ROWS)).source.sheet == "B"
    with pytest.raises(InputError, match=r"sheets A and B each .* as in t.xlsx#A"):
        table(save(tmp_path / "t.xlsx", A=ROWS, B=ROWS))
    assert table(f"{tmp_path}/t.xlsx#b").source.sheet == "B"


def test_semicolons_are_told_from_decimal_commas_without_a_header(tmp_path):
    (tmp_path / "t.csv").write_text("Paid, net\n1990;1,5;2,5\n1991;3,5\n")
    (grid,) = read_grids(TableSource(tmp_path / "t.csv"))
    assert [grid.number_or_text(cell) for cell in grid.rows[2].cells] == [1991, 3.5, ""]


def test_a_point_that_may_part_thousands_among_semicolons_is_refused(tmp_path):
    (tmp_path / "t.csv").write_text("year;paid\n1990;950\n1991;1.234\n")
    with pytest.raises(InputError, match=r"t.csv:3: Nothing shows whether the point in 1.234"):
        table(tmp_path / "t.csv").column(1)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("t.xlsx#Shet1", "Did you mean Sheet1"),
        ("t.xlsx#C6:B3", "no range of cells"),
        ("t.csv#Sheet1", "has no sheet"),
        ("~$t.xlsx", "lock file"),
        ("cut.xlsx", "cannot be read"),
        ("locked.xlsx", "protected by a password"),
        ("cut.xls", "cannot be read"),
        ("far.xlsx", "reaches to XFD1048576"),
    ],
)
def test_a_file_that_cannot_be_read_gets_a_message(tmp_path, monkeypatch, source, words):
    monkeypatch.chdir(tmp_path)
    for kind in ("csv", "xlsx", "xls"):
        Path(f"cut.{kind}").write_bytes(save(Path(f"t.{kind}"), ROWS).read_bytes()[:900])
    stream = "EncryptedPackage".encode("utf-16-le")  # as such a file's directory names it
    Path("locked.xlsx").write_bytes(Path("cut.xls").read_bytes() + stream)
    book = openpyxl.load_workbook("t.xlsx")
    book.active["XFD1048576"] = 1
    book.save("far.xlsx")
    with pytest.raises(InputError, match=words):
        table(source)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_text_is_read_in_each_usual_encoding(tmp_path, encoding):
    (tmp_path / "t.csv").write_bytes("year,name\r\n2024,Véhicules €\r\n".encode(encoding))
    assert table(tmp_path / "t.csv").rows[0].cells == ["2024", "Véhicules €"]


@pytest.mark.parametrize("encoding", ["shift_jis", "utf-16-le"])
def test_text_in_another_encoding_is_refused_and_not_guessed_at(tmp_path, encoding):
    (tmp_path / "t.csv").write_bytes("year,name\n2024,火災、海上\n".encode(encoding))
    with pytest.raises(InputError, match="not a text file"):
        table(tmp_path / "t.csv")


def test_commas_in_titles_and_numbers_do_not_outvote_the_delimiter_of_the_header(tmp_path):
    titles = "Acme Mutual, Inc.\nNet of reinsurance, EUR thousands\n\n"
    rows = "year;rate change\n2005;0,05\n2006;-0,025\n2007;0,1\n\nSource: ledger, December 2024\n"
    (tmp_path / "t.csv").write_text(titles + rows)
    assert table(tmp_path / "t.csv").rows[1].cells == ["2006", "-0,025"]
