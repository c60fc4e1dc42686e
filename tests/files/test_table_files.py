"""A model that takes its entries and correlations from tables."""

import json

import numpy as np
import pandas as pd
import pytest

import planner
from planner.files.tables.frames import read_frame
from planner.files.tables.large_csv import read_large_csv
from planner.files.tables.source import TableSource
from tests.commands import run_json
from tests.files.test_model import MATRIX, MODEL, PAIRS

LINES = MODEL[: MODEL.index("assets:")] + "limits: {ruin_probability: 0.5%}\n"
ASSETS = "Class;Return;Risk;Region\nCash;3;0;US\nEquities;8,0;17;US\nGold;#N/A;20;\n"
POINTER = """\
assets:
  file: assets.csv
  columns: {name: Class, expected_return: Return, volatility: Risk}
  percent: true
  rows: [Cash, Equities]
  Cash: {weight: 90%}
  Equities: {weight: 10%, max_weight: 25%}
"""


@pytest.fixture
def model(tmp_path):
    def model(text, **tables):
        for name, table in ({"assets": ASSETS} | tables).items():
            (tmp_path / f"{name}.csv").write_text(table, "utf-8")
        (tmp_path / "model.yaml").write_text(text, "utf-8")
        return tmp_path / "model.yaml"

    return model


def contents(*arguments):
    company = planner.load(*arguments)
    return dict(company.lines), dict(company.assets), company.correlations.to_dict()


def test_rows_are_picked_and_keys_added_and_other_columns_are_named(model):
    clean = contents(model(MODEL + PAIRS))
    assert contents(file := model(LINES + POINTER + PAIRS)) == clean
    assert planner.load(file).warnings[0].endswith("assets.csv that are not used: Region.")


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("out", ["deep/er/m.yaml", "deep/m.xlsx"])
def test_changes_reach_a_tables_entries_and_a_converted_model_keeps_the_table(model, out):
    changes = {
        "assets.equities.volatility": "20%",
        "assets.Equities.max_weight": None,
        "correlations.Motor.Equities": "0.3",
    }
    clean = contents(model(MODEL + PAIRS), changes)
    file = model(LINES + POINTER + "correlations: [matrix.csv]\n", matrix=MATRIX)
    assert contents(file, changes) == clean
    settings = [f"--set={key}={value or 'null'}" for key, value in changes.items()]
    run_json("convert", file, "--out", file.parent / out, *settings)
    assert contents(file.parent / out) == clean
    model("", assets=ASSETS.replace("8,0", "9"))
    assert planner.load(file.parent / out).assets["Equities"].expected_return == 0.09


def test_a_change_can_name_another_table(model):
    file = model(LINES + POINTER, other=ASSETS.replace("17", "19"))
    assert planner.load(file, {"assets.file": "other.csv"}).assets["Equities"].volatility == 0.19


def test_matrices_and_pairs_add_up_and_must_agree(model):
    clean = contents(model(MODEL + PAIRS))
    sources = "correlations:\n  - {file: part.csv, percent: true}\n  - pairs.csv\n"
    tables = {"part": ",Motor\nProperty,25\n", "pairs": "a,b,Correlation\nMotor,Equities,-0.1\n"}
    file = model(MODEL + sources, **tables)
    run_json("convert", file, "--out", book := file.parent / "out" / "m.xlsx")
    assert contents(file) == contents(book) == clean
    with pytest.raises(planner.InputError, match=r"0\.25"):
        planner.load(model(MODEL + sources + "  - [Motor, Property, 0.3]\n"))
    with pytest.raises(planner.InputError, match="Correct the label Proprety"):
        planner.load(model(MODEL + sources, part=",Motor\nProprety,25\n"))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("  percent: true\n", "", "Write 17% or 0.17. If the whole table is in per cent"),
        ("percent:", "percnt:", "model.yaml:16: assets.percnt is no option of a table"),
        ("volatility: Risk", "volatility: Rsik", "heads no column"),
        ("volatility: Risk", "volatilty: Risk", "Did you mean volatility?"),
        ("[Cash, Equities]", "[Cash, Equitys]", "Did you mean Equities?"),
        ("Equities: {", "Equitys: {", "Did you mean Equities?"),
        ("[Cash, Equities]", "[Gold]", "assets.csv:4: assets.Gold.expected_return is '#N/A'"),
        ("Region", "max_wieght", "looks like max_weight"),
        ("Gold;#N/A", "cash;1", "stated twice, here and in row 2"),
        ("Gold;#N/A", "Total;1", "looks like a summary"),
        (POINTER, "assets: assets.csv\n", "For other headers, state assets.columns"),
    ],
)
def test_what_is_unclear_is_refused_with_the_option_that_settles_it(model, old, new, words):
    file = model((LINES + POINTER).replace(old, new), assets=ASSETS.replace(old, new))
    assert words in run_json("check", file, status=2)["message"]


def test_treaties_and_estimates_come_from_tables_too(model):
    file = model(
        MODEL + "reinsurance: treaties.csv\nestimates: known.csv\n",
        treaties='Treaty,kind,lines,commission\nQS,quota_share,"[Motor]",25%\n',
        known="address,indicated,standard_error\nlines.Motor.loss_ratio,70%,2%\n",
    )
    assert list(planner.optimize(planner.load(file)).reinsurance.index) == ["QS"]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("out", ["out/m.yaml", "out/m.xlsx"])
def test_a_table_is_named_alone_or_as_a_file(model, out):
    keys = "risk_model: scenarios\nscenarios: years.csv\npeers: {file: peers.csv}\n"
    years = "Motor,Property,Equities\n0.5,0.7,0.1\n0.9,0.3,0\n"
    file = model(MODEL + keys, years=years, peers="beta,Motor\n1,1\n")
    run_json("convert", file, "--out", file.parent / out)
    for each in (file, file.parent / out):
        assert run_json("evaluate", each, "--set", "scenarios.seed=1")["sampling"]["scenarios"] == 2


def published(model, assets, matrix, **keys):
    stated = {"assets": assets, "correlations": [str(matrix), ["Motor", "Property", 0.25]], **keys}
    return model(LINES + "".join(f"{key}: {json.dumps(x)}\n" for key, x in stated.items()))


def test_published_assumptions_beside_their_matrix_serve_unedited(model, real_data):
    book = real_data / "as_saved" / "CapitalMarketAssumptions.xlsx"
    columns = {"name": "class", "expected_return": "er", "volatility": "sd"}
    with pytest.raises(planner.InputError, match="Choose one, as in"):
        planner.load(published(model, {"file": str(book), "columns": columns}, book))
    sheet = f"{book}#horizon10year2017"
    company = planner.load(published(model, {"file": sheet, "columns": columns}, sheet))
    cash = company.assets["cash"]
    assert (len(company.assets), cash.expected_return, cash.volatility) == (16, 0.0234, 0.0297)
    assert company.correlations.loc["equity.us.large", "bonds.uscorp.hy"] == 0.62
    assert planner.optimize(company).status == "optimal"


@pytest.mark.slow
def test_published_per_cents_and_an_impossible_matrix_serve_unedited(model, real_data):
    assets = {
        "file": str(real_data / "as_saved" / "multi-asset-risk-return.csv"),
        "columns": {"name": "Asset Class", "expected_return": "Arithmetic Return 2024"},
        "percent": True,
    }
    matrix = real_data / "as_saved" / "multi-asset-correlation.csv"
    with pytest.raises(planner.InputError, match="repair_correlations"):
        planner.load(published(model, assets, matrix))
    whole = planner.load(published(model, assets, matrix, repair_correlations=True))
    assert planner.optimize(whole).status == "optimal"
    few = planner.load(published(model, assets | {"rows": ["U.S. Cash", "TIPS"]}, matrix))
    assert [(x.expected_return, x.volatility) for x in few.assets.values()] == [
        (0.029, 0.0059),
        (0.0476, 0.0575),
    ]
    assert few.correlations.loc["U.S. Cash", "TIPS"] == 0.04


LONG = pd.DataFrame(np.random.default_rng(0).normal(0, 2000, (300, 2)).round(2), columns=["A", "B"])


def long_csv(table=LONG, **options):
    return table.to_csv(index=False, **{"lineterminator": "\n"} | options)


@pytest.mark.parametrize(
    ("text", "is_quick"),
    [
        (long_csv(), True),
        ("Run 7\n\n" + long_csv(LONG.assign(Id="x"), sep=";", decimal=",") + "\nSource: é\n", True),
        (long_csv(sep="\t").replace("\n", "\r\n\t\r\n"), True),
        (long_csv(float_format=lambda x: f"$ {x:,.2f}" if x > 0 else f"({-x:,.2f})"), True),
        (long_csv(float_format=lambda x: f"{x * 100:.0f}%"), True),
        (long_csv(LONG[:200]) + long_csv(LONG[200:]), False),
        (long_csv(LONG[:200]) + long_csv(LONG[200:], float_format="${}".format)[4:], False),
    ],
    ids=["clean", "european", "spaced", "money", "per cent", "two headers", "dressed late"],
)
def test_a_long_table_is_read_quickly_where_it_is_regular_and_alike_anyway(
    tmp_path, text, is_quick
):
    (source := TableSource(tmp_path / "s.csv")).path.write_bytes(text.encode("cp1252"))
    data = read_frame(source, ["A", "B"], [])
    assert data.cells[["A", "B"]].to_numpy().tolist() == LONG.to_numpy().tolist()
    assert (read_large_csv(source, lambda cells: "A" in cells) is not None) == is_quick
    assert str(int(abs(LONG.A.iloc[-1])))[-2:] in text.split("\n")[data.lines[-1] - 1]


@pytest.mark.parametrize("rows", [5, 300])
def test_an_empty_row_amid_scenarios_counts_for_nothing_and_is_pointed_out(tmp_path, rows):
    (tmp_path / "s.csv").write_text(long_csv(LONG[:rows]) + ",\n1,2\n,\n")
    data = read_frame(TableSource(tmp_path / "s.csv"), ["A", "B"], warnings := [])
    assert (len(data.cells), data.lines[-1]) == (rows + 1, rows + 3)
    assert f"1 empty row among its {rows + 1}, the first being row {rows + 2}" in warnings[0]
