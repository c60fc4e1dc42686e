import json
import os

import numpy as np
import pandas as pd
import pytest

import planner
from planner.optimization.problem import Problem
from tests.commands import run, run_json

MODEL = {
    "capital": 100,
    "risk_model": "scenarios",
    "lines": {
        "Motor": {
            "premium": 200,
            "expense_ratio": 0.3,
            "funds_coefficient": 1,
            "reserves": 50,
            "reserve_cv": 0.1,
        },
        "Prop. Cat": {"premium": 4000, "expense_ratio": 0.3, "funds_coefficient": 0.5},
    },
    "assets": {
        "Cash": {"weight": 0.9, "expected_return": 0.03, "volatility": 0},
        "Equities": {"weight": 0.1},
    },
    "limits": {"tvar": {"level": 0.9}, "premium_to_capital": 9},
}
NAMES = ["Motor", "Prop. Cat", "Motor reserves", "Equities"]
TABLE = pd.DataFrame(
    np.random.default_rng(0).normal([0.6, 0.5, 1, 0.08], [0.2, 0.4, 0.1, 0.2], (64, 4)),
    columns=NAMES,
)
TABLE = (TABLE * 64).round() / 64  # exact in 32 bits and in decimals
AMOUNTS = TABLE * [200, 4000, 1, 1]


@pytest.fixture
def model(tmp_path):
    def model(content, file="s.csv", **settings):
        if isinstance(content, str):
            (tmp_path / file).write_text(content, "utf-8", newline="")
        else:
            content(tmp_path / file)
        stated = MODEL | {"scenarios": {"file": file, **settings}}
        (tmp_path / "model.yaml").write_text(json.dumps(stated, indent=1))
        return tmp_path

    return model


def csv(table=TABLE, **options):
    return table.to_csv(index=False, **{"lineterminator": "\n"} | options)


SAVED = {
    "csv": (csv(),),
    "another order": (csv(TABLE.iloc[::-1, ::-1]),),
    "european": (csv(sep=";", decimal=","),),
    "titles and case": (
        "\ufeffRun 7\r\n\r\n" + csv().replace("\n", "\r\n,,,\r\n").upper() + "Source: us\r\n",
    ),
    "percents": (csv(float_format="{:.4%}".format),),
    "unused columns": (TABLE.assign(Trial="x", Note=np.nan).to_csv(),),
    "probabilities": (
        csv(
            pd.concat([TABLE, TABLE[:32]]).assign(
                Probability=[1 / 128] * 32 + [1 / 64] * 32 + [1 / 128] * 32
            )
        ),
    ),
    "amounts": (csv(AMOUNTS, float_format="{:,.6f}".format), "s.csv", {"losses": "amounts"}),
    "parquet": (TABLE.to_parquet, "s.parquet"),
    "npy": (lambda path: np.save(path, TABLE.to_numpy()), "s.npy", {"columns": NAMES}),
    "32-bit npy": (
        lambda path: np.save(path, np.ascontiguousarray(TABLE, "float32")),
        "s.npy",
        {"columns": NAMES},
    ),
    "named npy": (lambda path: np.save(path, TABLE.to_records(index=False)), "s.npy"),
    "npz": (lambda path: np.savez(path, **TABLE), "s.npz"),
}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("kind", SAVED)
def test_a_table_gives_the_same_plan_however_it_is_saved(model, kind):
    content, file, settings = (*SAVED[kind], *("s.csv", {})[len(SAVED[kind]) - 1 :])
    plan = planner.optimize(planner.load(model(content, file, **settings)))
    clean = planner.optimize(planner.Company(**MODEL, scenarios=TABLE))
    assert clean.constraints.binding["limits.tvar.coverage"]
    assert [plan.objective, *plan.lines.premium] == pytest.approx(
        [clean.objective, *clean.lines.premium], rel=1e-9
    )


@pytest.mark.skipif(os.name == "nt", reason="a mapped file could not be saved again")
def test_a_numpy_file_is_mapped(model):
    folder = model(lambda path: np.save(path, TABLE.to_numpy()), "s.npy", columns=NAMES)
    block = Problem.of(planner.load(folder)).distribution.blocks[0]
    while not isinstance(block, np.memmap):
        block = block.base
    assert block.filename == folder / "s.npy"


def test_an_array_is_not_copied():
    array = np.ascontiguousarray(TABLE)
    company = planner.Company(**MODEL, scenarios={"table": array, "columns": NAMES})
    assert np.shares_memory(
        Problem.of(company.with_changes({"capital": 5})).distribution.blocks[0], array
    )


def with_cell(value):
    table = TABLE.astype(object)
    table.loc[4, "Equities"] = value
    return table


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (csv(with_cell("")), "s.csv:6: scenarios.Equities in row 5 is blank"),
        (csv(with_cell("#N/A")), "s.csv:6: scenarios.Equities in row 5 is '#N/A'"),
        (csv(with_cell("inf")), "s.csv:6: scenarios.Equities in row 5 is inf"),
        ("Title\n" + csv(with_cell("NaN")), "s.csv:7: scenarios.Equities in row 5"),
        (csv(TABLE.drop(columns="Motor reserves")), "Motor reserves has no column"),
        (csv(TABLE.rename(columns={"Equities": "Equitys"})), "Rename the column Equitys"),
        (csv(TABLE[[*NAMES, "Motor"]]), "Motor heads 2 columns"),
        (csv(TABLE.assign(probabilty=1 / 64)), "Rename the column probabilty"),
        (csv(TABLE.assign(probability=0.01)), "adds up to 0.64"),
        (
            csv(TABLE.assign(probability=[-1, 2] + [0] * 62)),
            "s.csv:2: scenarios.probability in row 1 is -1",
        ),
        (csv(AMOUNTS), "write losses: amounts"),
        (csv(TABLE.assign(Equities=1 + TABLE.Equities)), "Write a return of 5% as 0.05"),
        (csv(TABLE[:0]), "has no rows"),
        ("Motor\n0.6\n\n0.7\n", "s.csv:3: Motor is blank"),
        ("PAR1 and then nothing", "cannot be read"),
    ],
)
def test_a_faulty_table_is_refused_at_its_row_and_column(model, content, words):
    assert words in run_json("plan", model(content), status=2)["message"]


def test_a_gap_in_a_parquet_file_or_an_array_is_refused(model):
    holed = with_cell(np.nan).astype(float)
    assert "Equities in row 5 is blank" in run("plan", model(holed.to_parquet, "s.parquet")).stderr
    folder = model(lambda path: np.save(path, holed.to_numpy()), "s.npy")
    assert "must name the array's 4 columns" in run("plan", folder).stderr


def test_the_terminal_and_the_json_show_the_sampling_error(model):
    folder = model(csv(), folds=4)
    shown, sampling = run("plan", folder), run_json("plan", folder)["sampling"]
    headings = "95% interval", "Out of sample", "Tail scenarios"
    assert all(words in shown.stdout for words in headings)
    assert sampling["limits"] == {"limits.tvar.coverage": {"deciding": 7, "imposed": 1}}
    assert sampling["risk"]["tvar"]["value"] == pytest.approx(100)
    assert sampling["out_of_sample"].keys() == sampling["risk"].keys()


def test_long_work_shows_progress_on_standard_error(model, monkeypatch):
    monkeypatch.setattr("planner.cli.progress._QUIET_SECONDS", 0)
    result = run("plan", model(csv()), "--json")
    assert "Solving on scenarios" in result.stderr
    assert json.loads(result.stdout)["status"] == "optimal"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.to_csv(index_label="Run") + "Mean,0.6,0.5,1,0.08\n", "looks like a summary"),
        (TABLE.to_csv(index=False) + "#N/A,,,\n", "Motor in row 65"),
        (TABLE.assign(Equities=np.linspace(-9, 10, 64)).to_csv(index=False), "loses more than all"),
    ],
)
def test_rows_and_columns_that_are_no_scenarios_are_refused(model, text, message):
    with pytest.raises(planner.InputError, match=message):
        planner.load(model(text))
