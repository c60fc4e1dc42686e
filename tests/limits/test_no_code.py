"""A model and its tables are data. Each trap here would make a folder, if it ran."""

import os
import pickle
import zipfile

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest
import xlsxwriter

import planner
from tests.commands import MODELS, run
from tests.files.test_workbooks import SHEETS
from tests.limits.oversized import on_table, with_parts


class Trap:
    def __init__(self, mark):
        self.mark = mark

    def __reduce__(self):
        return os.mkdir, (str(self.mark),)


@pytest.fixture
def mark(tmp_path):
    yield (mark := tmp_path / "ran")
    assert not mark.exists()


def test_the_trap_works(tmp_path):
    pickle.loads(pickle.dumps(Trap(tmp_path / "ran")))
    assert (tmp_path / "ran").exists()


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "value",
    [
        "!!python/object/apply:os.mkdir ['{}']",
        "!<tag:yaml.org,2002:python/object/new:os.mkdir> {{args: ['{}']}}",
        "\"__import__('os').mkdir('{}')\"",
    ],
)
def test_yaml_runs_nothing_in_a_file_or_a_setting(tmp_path, mark, value):
    text, value = (MODELS / "textbook/model.yaml").read_text("utf-8"), value.format(mark)
    (tmp_path / "model.yaml").write_text(text.replace("capital: 100", f"capital: {value}"), "utf-8")
    for result in (
        run("check", tmp_path),
        run("check", MODELS / "textbook", "--set", f"capital={value}"),
        run("check", MODELS / "textbook", "--set", f"capital=[{value}]"),
    ):
        assert (result.exit_code, "capital is " in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("name", "write", "cause"),
    [
        ("s.npy", lambda file, x: np.save(file, x), "pickled"),
        ("s.npy", lambda file, x: np.save(file, x.astype([("Motor", object)])), "pickled"),
        ("s.npz", lambda file, x: np.savez(file, Motor=x), "pickled"),
        ("s.npy", lambda file, x: file.write_bytes(pickle.dumps(x)), "not a text file"),
        ("s.npz", lambda file, x: file.write_bytes(pickle.dumps(x)), "cannot be read"),
        ("s.pkl", lambda file, x: pd.DataFrame({"Motor": x}).to_pickle(file), "not a text file"),
    ],
)
def test_a_pickle_is_refused(tmp_path, mark, name, write, cause):
    write(tmp_path / name, np.array([Trap(mark)]))
    result = run(*on_table(tmp_path / name))
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


def test_a_pickled_type_in_parquet_is_not_loaded(tmp_path, mark):
    about = {
        "ARROW:extension:name": "arrow.py_extension_type",
        "ARROW:extension:metadata": pickle.dumps(Trap(mark), protocol=0),
    }
    schema = pyarrow.schema([pyarrow.field("Motor", pyarrow.float64(), metadata=about)])
    pyarrow.parquet.write_table(pyarrow.table([[0.5, 0.7]], schema=schema), tmp_path / "s.parquet")
    assert run(*on_table(tmp_path / "s.parquet")).exit_code in (0, 2)


def test_a_workbook_gives_its_saved_values_whatever_its_macros_and_links(tmp_path, mark):
    (tmp_path / "rates.csv").write_text("999")
    with xlsxwriter.Workbook(file := tmp_path / "model.xlsm") as book:
        for name, rows in SHEETS.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, list(map(str, row)))
        company = book.get_worksheet_by_name("Company")
        company.write_formula("B2", f'=EXEC("mkdir {mark}")', value="Saved")
        company.write_formula("B3", f"='{tmp_path}/[rates.csv]rates'!A1", value=123)
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/vbaProject.bin", f'Sub Auto_Open()\nMkDir "{mark}"\nEnd Sub')
    company = planner.load(file)
    assert (company.name, company.capital) == ("Saved", 123)


def test_a_workbook_cannot_pull_in_another_file(tmp_path):
    (other := tmp_path / "other.txt").write_text("private words")

    def change(parts):
        start = f'<!DOCTYPE sst [<!ENTITY x SYSTEM "{other.as_uri()}">]><sst'.encode()
        texts = parts["xl/sharedStrings.xml"].replace(b"<sst", start)
        return {"xl/sharedStrings.xml": texts.replace(b">capital<", b">&x;<")}

    message = run("check", with_parts(tmp_path / "m.xlsx", change)).stderr
    assert "cannot be read" in message and "private" not in message


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="There are no named pipes")
def test_a_pipe_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(pipe := tmp_path / "s.csv")
    for command in (["check", pipe], on_table(pipe)):
        assert "a device or a pipe" in run(*command).stderr
