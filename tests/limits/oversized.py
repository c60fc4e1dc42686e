"""Inputs just past each ceiling, or far past it, made with little time and disk."""

import gzip
import io
import json
import zipfile
import zlib

import numpy as np
import pyarrow
import pyarrow.parquet
import xlsxwriter
from numpy.lib import format as npy

from planner import ceilings as most
from tests.companies import line, simple
from tests.sheets import save

CASES = {}
"""By name: the ceiling, and a function that fills a folder and gives the command."""

MEGABYTE = 10**6
SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
COMPANY = [["key", "value"], ["capital", 100]]


def past(ceiling):
    def register(make):
        CASES[make.__name__] = ceiling, make
        return make

    return register


def model(folder, text):
    (folder / "model.yaml").write_text(text if isinstance(text, str) else json.dumps(text))
    return ["check", folder]


def on_table(file):
    lines = {"Motor": {"premium": 100, "max_premium": 150}}
    keys = simple(lines=lines, risk_model="scenarios", scenarios={"file": file.name})
    return model(file.parent, keys)


def written(file, content, size=None):
    """Zeros, which take no room on the disk, fill it out to `size`."""
    with file.open("wb") as stream:
        stream.write(content)
        stream.truncate(size or len(content))
    return file


def array_header(shape, kind):
    stream = io.BytesIO()
    npy.write_array_header_1_0(stream, {"descr": kind, "fortran_order": False, "shape": shape})
    return stream.getvalue()


def million_rows(columns):
    return pyarrow.table({f"c{j}": np.zeros(10**6, np.int8) for j in range(columns)})


def parquet_header(file, table, times):
    pyarrow.parquet.write_table(table, file)
    groups = [pyarrow.parquet.read_metadata(file)] * times
    pyarrow.parquet.write_metadata(table.schema, file, groups)
    return file


def repeated_gzip(file, start, piece, size):
    member = gzip.compress(piece * (MEGABYTE // len(piece)))
    return written(file, gzip.compress(start) + member * (size // MEGABYTE + 1))


def with_parts(file, change):
    """A small workbook, with the parts that `change` gives in place of its own."""
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet("Company")
        for i, row in enumerate(COMPANY):
            sheet.write_row(i, 0, row)
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in (parts | change(parts)).items():
            archive.writestr(name, content)
    return file


def with_rows(file, rows):
    def change(parts):
        return {SHEET: parts[SHEET].replace(b"</sheetData>", rows + b"</sheetData>")}

    return with_parts(file, change)


def workbook_of_spaces(file, stated_size):
    packer = zlib.compressobj(wbits=-15)
    block = packer.compress(b" " * MEGABYTE) + packer.flush(zlib.Z_FULL_FLUSH)
    with zipfile.ZipFile(save(file, Company=COMPANY), "a") as archive:
        archive.writestr("xl/more.xml", block * 2000 + packer.flush())
        part = archive.getinfo("xl/more.xml")
        part.compress_type, part.file_size = zipfile.ZIP_DEFLATED, stated_size
    return ["check", file]


def aliases(first, levels, times):
    steps = (f"a{k}: &a{k} [{f'*a{k - 1},' * times}]" for k in range(1, levels))
    return "\n".join([f"a0: &a0 {first}", *steps])


@past(most.MODEL_BYTES)
def a_long_model(folder):
    return ["check", written(folder / "model.yaml", b"capital: 1\n", most.MODEL_BYTES.most + 1)]


@past(most.MODEL_BYTES)
def a_gzipped_model(folder):
    return ["check", repeated_gzip(folder / "model.yaml", b"name: ", b"a", 10**9)]


@past(most.MODEL_BYTES)
def aliases_of_a_long_text(folder):
    return model(folder, aliases("x" * 10_000, 4, 50))


@past(most.MODEL_VALUES)
def aliases_of_aliases(folder):
    return model(folder, aliases("x", 10, 10))


@past(most.MODEL_VALUES)
def merges_of_merges(folder):
    steps = (f"a{k}: &a{k} {{<<: [{f'*a{k - 1},' * 30}]}}" for k in range(1, 8))
    return model(folder, "\n".join(["a0: &a0 {x: 1}", *steps]))


@past(most.MODEL_VALUES)
def aliases_in_a_setting(folder):
    value = "{" + aliases("x", 10, 10).replace("\n", ", ") + "}"
    return [*model(folder, simple()), "--set", f"limits={value}"]


@past(most.MODEL_DEPTH)
def deep_brackets(folder):
    return model(folder, "lines: " + "[" * MEGABYTE)


@past(most.MODEL_DEPTH)
def depth_by_aliases(folder):
    return model(folder, aliases("x", 2000, 1))


@past(most.MODEL_DEPTH)
def an_alias_of_itself(folder):
    return model(folder, "lines: &a {Motor: *a}")


@past(most.MODEL_DEPTH)
def a_deep_address_in_a_cell(folder):
    address = "limits.rating" + ".charges.a" * 2000 + ".factors.Motor"
    return ["check", save(folder / "model.xlsx", Company=[*COMPANY, [address, 1]])]


@past(most.MODEL_DEPTH)
def a_deep_address_in_a_stress(folder):
    address = "correlations" + ".a" * 50_000
    text = json.dumps(simple(stresses={"S": {"set": {address: 1}}}))
    return model(folder, text.replace('"correlations', '? "correlations'))


@past(most.ACTIVITIES)
def lines_and_assets_together(folder):
    others = "".join(f"  L{k}: *a\n" for k in range(most.ACTIVITIES.most - 1))
    first = f"capital: 1\nassets: {json.dumps(simple()['assets'])}\nlines:\n"
    return model(folder, f"{first}  Motor: &a {json.dumps(line())}\n{others}")


@past(most.ACTIVITIES)
def lines_in_a_table(folder):
    save(folder / "lines.csv", [["name", "premium"], *([f"L{k}", 1] for k in range(30_000))])
    return model(folder, simple(lines="lines.csv"))


@past(most.ACTIVITIES)
def lines_by_their_addresses(folder):
    rows = b'<row><c t="str"><v>lines.L%d.premium</v></c><c><v>1</v></c></row>'
    return ["check", with_rows(folder / "m.xlsx", b"".join(rows % k for k in range(10_000)))]


@past(most.ACTIVITIES)
def risks_without_premium(folder):
    risk = {"expected_loss": 0.01, "standard_deviation": 0.01}
    return model(folder, simple(other_risks={f"R{k}": risk for k in range(most.ACTIVITIES.most)}))


@past(most.ACTIVITIES)
def layers_cut_into_slices(folder):
    quotes = {f"Q{k}": {"retention": 100 * k, "limit": 100, "price": 4 / k} for k in (1, 2)}
    layer = {"kind": "aggregate", "lines": "Motor", "retention": 100, "limit": 200}
    layers = {f"T{k}": layer | {"quotes": quotes, "slices": 100} for k in range(20)}
    return model(folder, simple(risk_model="scenarios", reinsurance=layers))


@past(most.SCENARIOS)
def rows_in_numpy(folder):
    header = array_header((rows := most.SCENARIOS.most + 1, 1), "<f8")
    return on_table(written(folder / "s.npy", header, len(header) + 8 * rows))


@past(most.SCENARIOS)
def rows_in_parquet(folder):
    return on_table(parquet_header(folder / "s.parquet", million_rows(1), 101))


@past(most.SCENARIOS)
def rows_in_csv(folder):
    rows = b"1\n" * 100
    return on_table(
        written(folder / "s.csv", b"Motor\n" + rows + b"\n" * most.SCENARIOS.most + rows)
    )


@past(most.SIMULATED)
def a_large_simulation(folder):
    lines = {f"L{k}": line() for k in range(11)}
    keys = simple(lines=lines, risk_model="scenarios", scenarios={"count": most.SCENARIOS.most})
    return ["plan", model(folder, keys)[1]]


@past(most.SIMULATED)
def few_scenarios_but_many_events_for_the_pmls(folder):
    severity = {"distribution": "gamma", "mean": 0.0001, "cv": 1}
    hail = {"frequency": 30_000, "severity": severity, "lines": {"Motor": 1}}
    keys = simple(risk_model="scenarios", scenarios={"count": 20}, catastrophes={"Hail": hail})
    return ["plan", model(folder, keys)[1]]


@past(most.ORIGINS)
def a_long_triangle(folder):
    years = range(2020 - most.ORIGINS.most, 2021)
    rows = [["", 12, 24, 36], *([year, *[50, 80, 90][: 2021 - year]] for year in years)]
    return ["calibrate", "--triangles", save(folder / "paid.csv", rows), "--out", folder]


@past(most.TABLE_BYTES)
def a_large_file(folder):
    return on_table(written(folder / "s.csv", b"Motor\n", most.TABLE_BYTES.most + 1))


@past(most.TABLE_BYTES)
def wide_cells_in_an_archive(folder):
    with zipfile.ZipFile(folder / "s.npz", "w") as archive:
        archive.writestr("Motor.npy", array_header((MEGABYTE,), "<U100000"))
    return on_table(folder / "s.npz")


@past(most.TABLE_BYTES)
def one_wide_cell_repeated_in_parquet(folder):
    wide = pyarrow.array([b"x" * 1000] * 10_000, pyarrow.binary(1000))
    table = pyarrow.table({"Motor": wide})
    return on_table(parquet_header(folder / "s.parquet", table, 1001))


@past(most.TABLE_CELLS)
def cells_in_parquet(folder):
    return on_table(parquet_header(folder / "s.parquet", million_rows(11), 91))


@past(most.TABLE_CELLS)
def cells_in_csv(folder):
    rows = (b"1," * 999 + b"1\n") * 100
    text = b"Motor" + b",x" * 999 + b"\n" + rows + b"\n" * MEGABYTE + rows
    return on_table(written(folder / "s.csv", text))


@past(most.TABLE_CELLS)
def a_long_export_with_a_new_risk_in_each_scenario(folder):
    rows = "".join(f"{k},Risk {k},1\n" for k in range(32_000))
    return on_table(written(folder / "s.csv", f"Trial,Variable,Amount\n{rows}".encode()))


@past(most.COLUMNS)
def columns_in_csv(folder):
    return on_table(written(folder / "s.csv", b"Motor" + b",x" * most.COLUMNS.most + b"\n1\n"))


@past(most.COLUMNS)
def columns_in_numpy(folder):
    header = array_header((1, 10**8), "<f8")
    return on_table(written(folder / "s.npy", header, len(header) + 8 * 10**8))


@past(most.COLUMNS)
def cells_in_one_row_of_a_sheet(folder):
    return ["check", with_rows(folder / "m.xlsx", b"<row>" + b"<c/>" * 5 * MEGABYTE + b"</row>")]


@past(most.TEXT_BYTES)
def a_long_text(folder):
    written(folder / "lines.csv", b"name,premium\n", most.TEXT_BYTES.most + 1)
    return model(folder, simple(lines="lines.csv"))


@past(most.TEXT_BYTES)
def a_gzipped_table(folder):
    return on_table(repeated_gzip(folder / "s.csv.gz", b"Motor\n", b"1\n", 10**10))


@past(most.GRID_CELLS)
def cells_of_text(folder):
    repeated_gzip(folder / "lines.csv", b"name,premium\n", b",", most.GRID_CELLS.most)
    return model(folder, simple(lines="lines.csv"))


@past(most.GRID_ROWS)
def rows_of_text(folder):
    repeated_gzip(folder / "lines.csv", b"name,premium\n", b"\n", most.GRID_ROWS.most)
    return model(folder, simple(lines="lines.csv"))


@past(most.BLANK_CELLS)
def short_rows_under_a_wide_header(folder):
    return on_table(written(folder / "s.csv", b"Motor" + b",x" * 16_000 + b"\n1" * 20_000))


@past(most.BLANK_CELLS)
def a_far_cell_in_xlsx(folder):
    row = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    return ["check", with_rows(folder / "m.xlsx", row)]


@past(most.BLANK_CELLS)
def far_cells_on_many_sheets_of_xls(folder):
    sheets = {f"S{k}": [[1], *[[]] * 19_000, [""] * 255 + [1]] for k in range(3)}
    return ["check", save(folder / "m.xls", Company=COMPANY, **sheets)]


@past(most.WORKBOOK_BYTES)
def a_large_workbook(folder):
    return ["check", written(folder / "m.xlsx", b"PK\x03\x04", most.WORKBOOK_BYTES.most + 1)]


@past(most.WORKBOOK_BYTES)
def a_workbook_that_unpacks_to_gigabytes(folder):
    return workbook_of_spaces(folder / "m.xlsx", 2000 * MEGABYTE)


@past(most.WORKBOOK_BYTES)
def a_workbook_that_understates_its_size(folder):
    return workbook_of_spaces(folder / "m.xlsx", 100)


@past(most.WORKBOOK_BYTES)
def one_long_text_in_many_cells(folder):
    def change(parts):
        rows = b'<row><c t="s"><v>0</v></c></row>' * 2000
        return {
            SHEET: parts[SHEET].replace(b"</sheetData>", rows + b"</sheetData>"),
            STRINGS: parts[STRINGS].replace(b">key<", b">" + b"x" * MEGABYTE + b"<"),
        }

    return ["check", with_parts(folder / "m.xlsx", change)]


@past(most.WORKBOOK_PART)
def long_styles(folder):
    def change(parts):
        return {"xl/styles.xml": parts["xl/styles.xml"] + b" " * most.WORKBOOK_PART.most}

    return ["check", with_parts(folder / "m.xlsx", change)]
