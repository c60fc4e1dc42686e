"""Tables as other systems write them. The figures are made up."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import yaml

import planner
from tests.commands import run, run_json

CASH = {"Cash": {"weight": 1, "expected_return": 0, "volatility": 0}}
HOME = {"premium": 100, "loss_ratio": 0, "loss_cv": 0, "expense_ratio": 0, "funds_coefficient": 0}
LAYER = {"kind": "per_occurrence", "lines": "Home", "retention": 60, "limit": 40, "price": 5}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(model, table):
    with open("t.csv", "w") as file, open("model.yaml", "w") as keys:  # noqa: PTH123
        file.write(table)
        yaml.safe_dump(model, keys)
    return "model.yaml"


def with_losses(table, mapping=None, kind="period_loss_table", **keys):
    peril = {kind: {"file": "t.csv", **(mapping or {})}, "lines": {"Home": 1}, **keys}
    peril |= {"periods": 10} if kind == "period_loss_table" and "periods" not in keys else {}
    model = {"capital": 1000, "lines": {"Home": HOME}, "assets": CASH, "risk_model": "scenarios"}
    model |= {"catastrophes": {"Wind": peril}, "reinsurance": {"XL": LAYER | {"share": 1}}}
    return planner.load(saved(model | {"scenarios": {"count": 2000}}, table))


def mean_and_recovery(company):
    book = planner.evaluate(company)
    return book.statement.gross_claims, book.reinsurance.expected_recoveries["XL"]


BY_STATE = "Year,EventID,State,Loss\n1,7,FL,50\n1,7,GA,50\n2,8,FL,20\n"
OLD_OASIS = (
    "type,summary_id,period_no,event_id,mean,exposure_value\n1,1,2,5,90,900\n2,1,2,5,80,900\n"
)
TWICE = "Period,EventId,Month,Day,SummaryId,SampleId,Loss,ImpactedExposure\n"
TWICE += "1,7,1,1,1,1,50,8\n1,7,6,1,1,1,70,9\n"


@pytest.mark.parametrize(
    ("table", "mapping", "mean", "recovery"),
    [
        (BY_STATE, {"add_up": "State"}, 12, 4),
        (BY_STATE + "2,8,TX,9\n", {"select": {"State": ["FL", "GA"]}, "add_up": "State"}, 12, 4),
        ("Year,Loss\n1,-100\n", {"scale": -1}, 10, 4),
        (BY_STATE, {"select": {"State": "fl"}}, 7, 0),
        (BY_STATE, {"columns": {"State": None}}, 12, 0),
        (BY_STATE, {"add_up": "State", "scale": 0.8}, 9.6, 2),
        (BY_STATE.replace("State", "ExposureAttribute"), None, 12, 4),
        ("YearID,EventID,GrossLoss\n1,7,100\n", None, 10, 4),
        (
            "Sim-no;Net;Loss\n1;70,5;999\n",
            {"columns": {"Period": "Sim-no", "Loss": "Net"}},
            7.05,
            1.05,
        ),
        ("Year,A,B\n1,30,50\n", {"columns": {"Loss": ["A", "B"]}}, 8, 2),
        ("Year,Loss,B\n1,30,50\n", {"columns": {"Loss": ["Loss", "B"]}}, 8, 2),
        ("Year,Net,Home\n1,80,999\n", {"columns": {"Loss": "Net"}}, 8, 2),
        (OLD_OASIS, None, 8, 2),
        (TWICE, None, 12, 1),
    ],
)
def test_a_period_loss_table(table, mapping, mean, recovery):
    found = mean_and_recovery(with_losses(table, mapping))
    assert found == pytest.approx((mean, recovery), rel=0.011)


def test_an_event_loss_table_in_parts():
    table = "EVENTID,RATE,Region,PERSPVALUE\n1,0.1,N,50\n1,0.1,S,30\n2,0,N,9\n"
    company = with_losses(table, {"add_up": "Region"}, "event_loss_table")
    assert mean_and_recovery(company)[0] == pytest.approx(8)
    assert any("has a rate of 0" in warning for warning in company.warnings)
    with pytest.raises(planner.InputError, match="another rate"):
        with_losses(table.replace("0.1,S", "0.2,S"), {"add_up": "Region"}, "event_loss_table")


@pytest.mark.parametrize(
    ("table", "mapping", "words"),
    [
        (BY_STATE, None, r"select: \{State: FL\}.*add_up: State"),
        (BY_STATE, {"select": {"State": ["FL", "TX"]}}, "has TX under State. It has FL and GA"),
        (BY_STATE, {"add_up": "County"}, "County, which heads no columns.*State and Loss"),
        (BY_STATE, {"select": {"State": ["FL", "GA"]}}, "only its column State"),
        (BY_STATE.replace("State", "TypeOfLoss"), None, "only its column TypeOfLoss"),
        ("Year,Basis,Loss\n1,GR,9\n1,GU,12\n2,GR,5\n2,GU,7\n", None, "only its column Basis"),
        ("Year,Event,CatalogTypeCode,Loss\n1,1,STC,9\n2,2,HIST,12\n", None, "CatalogTypeCode"),
        (TWICE, {"select": {"SampleId": 1}}, "Samples cannot be selected"),
        (BY_STATE, {"selct": {}}, "Did you mean select"),
        (BY_STATE, {"add_up": "State", "missing": 20}, "Loss.* blank"),
        ("Year,Cost\n1,5\n", None, r"headers are Year and Cost.*columns: \{Loss: HEADER\}"),
        ("Period,EventId,SummaryId,Quantile,Loss\n1,1,1,0.5,9\n", None, "quantiles"),
    ],
)
def test_a_loss_table_is_refused_with_the_mapping_to_write(table, mapping, words):
    with pytest.raises(planner.InputError, match=words):
        with_losses(table, mapping)


def test_a_weight_that_is_rounded_away_needs_the_periods():
    table = "Period,PeriodWeight,EventId,SummaryId,Loss\n1,0.000003,1,1,300000\n"
    with pytest.raises(planner.InputError, match="State periods"):
        with_losses(table, periods=None)
    assert mean_and_recovery(with_losses(table, periods=300_000))[0] == pytest.approx(1)


RANDOM = np.random.default_rng(0)
WIDE = pd.DataFrame(
    {
        "Attritional": RANDOM.gamma(100, 500, 400).round(),
        "Large": RANDOM.gamma(2, 5000, 400).round(),
        "Prior years": RANDOM.normal(1000, 8000, 400).round(),
        "Bonds": RANDOM.normal(0.04, 0.05, 400).round(4),
    }
).rename_axis("Run")
NAMES = {"Home": ["Attritional", "Large"], "Home reserves": "Prior years"}
ROLES = {"scenario": "Run", "risk": "Output", "value": "Result"}
LONG = WIDE.reset_index().melt("Run", var_name="Output", value_name="Result")
BOTH = pd.concat([LONG.assign(Basis="Gross"), LONG.assign(Basis="Net", Result=LONG.Result / 2)])
HALVES = BOTH.assign(Result=np.tile(LONG.Result / 2, 2))
WIDE_BOTH = pd.concat([WIDE.assign(Basis="Gross"), (WIDE / 2).assign(Basis="Net")]).reset_index()


def export(table, **mapping):
    line = {"premium": 100, "expense_ratio": 0.3, "funds_coefficient": 0, "reserves": 80}
    scenarios = {"table": {"file": "t.csv", "scale": 0.001, **mapping}}
    scenarios |= {"losses": "amounts", "reserves": "movements"}
    model = {"capital": 100, "lines": {"Home": line}, "assets": {"Bonds": {"weight": 1}}}
    model |= {"risk_model": "scenarios", "scenarios": scenarios}
    return saved(model, table.to_csv(index=False))


@pytest.mark.parametrize(
    ("table", "mapping"),
    [
        (WIDE, {"columns": NAMES}),
        (WIDE_BOTH, {"columns": NAMES, "select": {"Basis": "Gross"}}),
        (LONG.sample(frac=1, random_state=0), {"columns": ROLES | NAMES}),
        (LONG.set_axis(["Simulation", "Variable", "Amount"], axis=1), {"columns": NAMES}),
        (BOTH, {"columns": ROLES | NAMES, "select": {"Basis": "Gross"}}),
        (HALVES, {"columns": ROLES | NAMES, "add_up": "Basis"}),
        (
            HALVES,
            {"columns": ROLES | NAMES, "add_up": "Basis", "select": {"Basis": ["Gross", "Net"]}},
        ),
        (pd.concat([LONG, LONG[:400].assign(Output="Total")]), {"columns": ROLES | NAMES}),
    ],
)
def test_an_export_in_any_layout_ties_to_its_source(table, mapping):
    claims, movements = (WIDE.Attritional + WIDE.Large) / 1000, WIDE["Prior years"] / 1000
    result = 70 - claims - movements + 180 * WIDE.Bonds
    book = planner.evaluate(planner.load(model := export(table, **mapping)))
    assert (book.expected_profit, book.risk["sd"]) == pytest.approx(
        (result.mean(), result.std(ddof=0))
    )
    shown, total = run_json("check", model)["scenarios"], np.sort(claims + movements)
    assert shown["Total of claims and reserves"] == pytest.approx(
        {"unit": "money", "mean": total.mean(), "var": total[-3], "tvar": total[-2:].mean()}
    )
    assert shown["Bonds"]["tvar"] == pytest.approx(WIDE.Bonds.nsmallest(2).mean())


@pytest.mark.parametrize(
    ("table", "columns", "words"),
    [
        (BOTH, ROLES | NAMES, "only its column Basis tells apart"),
        (WIDE_BOTH, {"scenario": "Run"} | NAMES, "only its column Basis tells apart"),
        (WIDE_BOTH, NAMES, "only its column Basis tells apart"),
        (WIDE_BOTH.drop(columns="Run"), NAMES, "only its column Basis tells apart"),
        (LONG.assign(Weight=1), ROLES | NAMES, "probability: Weight"),
        (WIDE.assign(**{"Prior years": np.resize([-1e6, 1e6], 400)}), NAMES, "release more than"),
        (LONG.iloc[1:], ROLES | NAMES, "no row for Attritional in scenario 0"),
        (pd.concat([LONG, LONG[:1]]), ROLES | NAMES, "repeats the scenario and the risk"),
        (LONG, {"scenario": "Run"}, r"Output and Result.*risk: HEADER, value: HEADER"),
        (LONG, ROLES, r"other headers are .*Large.*\{Home: HEADER\}"),
    ],
)
def test_an_export_is_refused_with_the_mapping_to_write(table, columns, words):
    with pytest.raises(planner.InputError, match=words):
        planner.load(export(table, columns=columns))


def test_a_mapping_goes_to_a_workbook_and_back():
    model = export(BOTH, columns=ROLES | NAMES, select={"Basis": "Gross"})
    assert run("convert", model, "--out", "a.xlsx").exit_code == 0
    assert run("convert", "a.xlsx", "--out", "b.yaml").exit_code == 0
    first, *others = (run_json("check", x)["scenarios"] for x in (model, "a.xlsx", "b.yaml"))
    assert others == [first, first]


def test_a_table_of_lines_takes_a_mapping_and_a_line_may_be_named_select():
    table = "Entity,name,premium,loss_ratio,max_premium\nA,Home,5000,60%,-1\nB,Home,7,70%,9\n"
    lines = {"file": "t.csv", "select": {"Entity": "A"}, "scale": 0.001, "missing": -1}
    rest = {"loss_cv": 0.1, "expense_ratio": 0.3, "funds_coefficient": 0}
    model = {"capital": 9, "assets": CASH, "lines": lines | {"Home": rest}}
    read = planner.load(saved(model, table)).lines
    assert (read["Home"].premium, read["Home"].loss_ratio, read["Home"].max_premium) == (
        5,
        0.6,
        None,
    )
    beside = {"file": "t.csv", "Home": rest, "Select": HOME}
    read = planner.load(saved(model | {"lines": beside}, "name,premium,loss_ratio\nHome,5,60%\n"))
    assert read.lines["Select"].premium == 100


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("seed", range(40))
def test_a_damaged_table_is_read_or_refused_in_words(seed):
    rng = np.random.default_rng(seed)
    junk = ["", "x", "-1", "1e999", "nan", "#N/A", "Total", "Gross", "0", "5%", '"', "Bonds"]

    def damaged(table):
        rows = [line.split(",") for line in table.splitlines()]
        for _ in range(rng.integers(1, 4)):
            row = rows[0 if rng.random() < 0.25 else rng.integers(len(rows))]
            row[rng.integers(len(row))] = rng.choice([*junk, *rows[0]])
        return "".join(",".join(row) + "\n" for row in rows)

    small = BOTH[BOTH.Run < rng.choice([3, 12])]
    for table, how in (
        (small, {"select": {"Basis": "Gross"}}),
        (WIDE_BOTH[::100], {"add_up": "Basis"}),
    ):
        model = export(
            table, columns=(ROLES if table is small else {"scenario": "Run"}) | NAMES, **how
        )
        with open("t.csv", "w") as file:  # noqa: PTH123
            file.write(damaged(table.to_csv(index=False)))
        assert run("check", model).exit_code in (0, 2)
    for table, mapping in ((BY_STATE, {"add_up": "State"}), (OLD_OASIS, None), (TWICE, None)):
        with suppress(planner.InputError):
            with_losses(damaged(table), mapping)
