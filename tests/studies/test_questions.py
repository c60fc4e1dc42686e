"""Stresses, flip points, stability and comparisons."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import norm

import planner
from planner.optimization.problem import Problem
from planner.planning.workspace import Workspace
from planner.studies.board import board_pack
from planner.studies.parallel.fingerprint import fingerprint
from tests.commands import MODELS, run, run_json

TEXTBOOK = MODELS / "textbook"
SIMULATED = {"risk_model": "scenarios", "scenarios.count": 10_000, "limits.ruin_probability": None}
CASH = {"Cash": {"weight": 1, "expected_return": 0, "volatility": 0}}


def costly_line(**keys):
    """With no limit that binds, growth is (margin − penalty) / (2 × adjustment cost)."""
    line = {"premium": 100, "loss_ratio": 0.55, "loss_cv": 0.1, "expense_ratio": 0.3}
    line |= {"new_business_penalty": 0.05, "adjustment_cost": 0.5}
    limits = {"ruin_probability": 0.005}
    return planner.Company(capital=500, lines={"A": line}, assets=CASH, limits=limits, **keys)


def on_a_table(**changes):
    random = np.random.default_rng(0)
    means = {"Motor": 0.69, "Property": 0.58, "Liability": 0.74, "Bonds": 0.042, "Equities": 0.08}
    table = pd.DataFrame(
        random.normal(list(means.values()), [0.08, 0.26, 0.18, 0.05, 0.17], (3000, 5)),
        columns=list(means),
    )
    keys = {"risk_model": "scenarios", "scenarios": {"table": table}}
    return planner.load(TEXTBOOK, keys | {"limits.ruin_probability": None} | changes), table


def test_a_changed_assumption_costs_the_held_plan_its_premium_times_the_change():
    result = planner.stress(planner.load(TEXTBOOK))
    row, plan = result.table.loc["Soft market"], result.plan
    assert row.held_profit == pytest.approx(plan.expected_profit - 0.05 * plan.lines.premium.sum())
    assert "limits.ruin_probability" in row.held_breaks
    worse = {f"lines.{n}.loss_ratio": x.loss_ratio + 0.05 for n, x in plan.company.lines.items()}
    assert row.replanned_profit == pytest.approx(
        planner.optimize(plan.company.with_changes(worse)).objective
    )


def test_a_shock_comes_off_capital_and_off_the_asset_that_it_strikes():
    result = planner.stress(planner.load(TEXTBOOK))
    after = result.plan.assets.amount * [1, 0.95, 0.65]
    capital = 100 + (after - result.plan.assets.amount).sum()
    assert list(result.held["Market crash"].assets.amount) == pytest.approx(list(after))
    again = planner.optimize(planner.load(TEXTBOOK, {"capital": capital}))
    assert result.replanned["Market crash"].objective == pytest.approx(again.objective)


def test_a_stress_may_ruin_the_company_leave_no_plan_or_change_nothing():
    stresses = {
        "Fatal": {"shocks": {"Property": "90%"}},
        "Stuck": {"set": {"limits.premium_to_capital": 0.5}},
        "Idle": {"set": {"name": "Other"}},
    }
    result = planner.stress(planner.load(TEXTBOOK, {"stresses": stresses}))
    assert list(result.table.status) == ["optimal", "ruined", "infeasible", "optimal"]
    assert "lines.Motor.min_premium" in result.table.conflict["Stuck"]
    assert "Idle changes neither" in result.warnings[-1]


@pytest.mark.slow
def test_the_usual_stresses_revalue_reserves_and_bonds():
    result = planner.stress(planner.load(MODELS / "schedule-p", {"basis": "nominal"}))
    company, shocks = result.plan.company, result.table.shock
    reserves = sum(line.reserves for line in company.lines.values())
    assert shocks["Reserves 10% short"] == pytest.approx(-0.1 * reserves)
    durations = [asset.duration or 0 for asset in company.assets.values()]
    assert shocks["Interest rates up 1 point"] == pytest.approx(
        -0.01 * result.plan.assets.amount @ durations
    )


@pytest.mark.slow
def test_on_a_table_a_loss_ratio_is_stressed_by_scaling_its_column():
    company, table = on_a_table()
    result = planner.stress(company)
    scaled = table.assign(**{n: table[n] * (1 + 0.05 / table[n].mean()) for n in company.lines})
    again = planner.optimize(company.with_changes({"scenarios.table": scaled}))
    assert result.replanned["Soft market"].objective == pytest.approx(again.objective)


def test_the_likeliest_ruin_is_the_point_of_highest_density_that_loses_the_capital():
    result = planner.stress(planner.load(TEXTBOOK))
    plan, names = result.plan, list(result.plan.company.correlations.index)
    sizes = pd.concat([-plan.lines.premium, plan.assets.amount])[names].to_numpy()
    sds = np.array([0.05, 0.17, 0.74 * 0.25, 0.69 * 0.12, 0.58 * 0.45])
    inverse = np.linalg.inv(plan.company.correlations)
    ruined = {"type": "eq", "fun": lambda z: 100 + plan.expected_profit + sizes @ (sds * z)}
    scores = minimize(lambda z: z @ inverse @ z, np.zeros(5), constraints=ruined, tol=1e-12).x
    table = result.reverse.table.loc[names]
    assert list(table.outcome - table.expected) == pytest.approx(sds * scores, rel=1e-4)


def test_on_scenarios_the_likeliest_ruin_is_one_kind_of_year_and_no_blend():
    years = pd.DataFrame(
        {"A": [0.5, 3, 0.5], "B": [0.5, 0.5, 4], "probability": [0.97, 0.02, 0.01]}
    )
    line = {"premium": 50, "min_premium": 50, "max_premium": 50}
    keys = {"risk_model": "scenarios", "scenarios": years, "lines": {"A": line, "B": line}}
    reverse = planner.stress(planner.Company(capital=20, assets=CASH, **keys)).reverse
    assert reverse.table.outcome.to_dict() == pytest.approx({"A": 3, "B": 0.5})
    assert reverse.causes.to_dict() == pytest.approx({"A": 2 / 3, "B": 1 / 3})


@pytest.mark.slow
def test_growth_stops_where_the_margin_falls_to_the_new_business_penalty():
    (row,) = planner.challenge(costly_line()).table.itertuples()
    assert (row.advice, row.holds_at, row.flips_at, row.becomes) == ("raise", 0.6499, 0.65, "hold")
    held = planner.challenge(costly_line().with_changes({"lines.A.loss_ratio": 0.67})).table
    assert held[["flips_at", "becomes"]].to_numpy().tolist() == [
        [0.7001, "lower"],
        [0.6499, "raise"],
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "company", [planner.load(TEXTBOOK), planner.load(TEXTBOOK, SIMULATED), on_a_table()[0]]
)
def test_each_flip_point_is_confirmed_by_planning_afresh_on_both_sides(company):
    table = planner.challenge(company).table.dropna(subset="flips_at")
    assert {*table.name} == {*company.lines, *company.assets}
    for row in table.itertuples():
        signs = []
        for value in (row.holds_at, row.flips_at):
            plan = planner.optimize(company.with_changes({row.address: value}))
            size = pd.concat([plan.lines.premium / 100, plan.assets.weight])[row.name]
            move = size - row.today / (100 if row.kind == "line" else 1)
            signs.append("hold" if abs(move) <= 1e-5 else "raise" if move > 0 else "lower")
        assert signs == [row.advice, row.becomes] != signs[::-1]
        assert abs(row.flips_at - row.holds_at) < 1.01e-4


@pytest.mark.slow
def test_the_range_of_a_decision_follows_from_the_error_or_range_of_its_assumption():
    errors = {"lines.A.loss_ratio": {"standard_error": 0.01}}
    result = planner.stability(costly_line(estimates=errors), 300, workers=1)
    row, half = result.decisions.loc["A"], norm.ppf(0.95)
    assert [row.low, row["median"], row.high] == pytest.approx(
        [110 - half, 110, 110 + half], abs=0.3
    )
    assert (row.no_regret, row.share_up) == (row.low, 1)
    assert result.gain["low"] == pytest.approx(0.5 - 10 * 0.01 * half, abs=0.03)
    ranges = {"lines.*.new_business_penalty": {"low": 0.1, "high": 0.2}}
    row = planner.stability(costly_line(estimates=ranges), 60).decisions.loc["A"]
    assert np.isnan(row.no_regret) and row.low == 100 and 104 < row.high < 105
    assert row.share_up == pytest.approx(0.5, abs=0.15)


@pytest.mark.slow
def test_a_calibrated_model_is_resampled_with_valid_correlations():
    document = run_json("stability", MODELS / "schedule-p", "--draws", 5)
    assert not any("out of its range" in warning for warning in document["warnings"])
    assert document["prices"]["capital"]["low"] < document["prices"]["capital"]["high"]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("shape", ["normal", "lognormal", "pareto"])
def test_draws_that_are_used_again_equal_those_made_afresh(shape):
    keys = {"lines.Motor.distribution": shape, "interest_rate_volatility": "1%"}
    company = planner.load(TEXTBOOK, SIMULATED | keys | {"assets.Bonds.duration": 5})
    draws, changes = Problem.of(company).source.draws, {}
    for address, value, is_reused in [
        ("lines.Motor.loss_ratio", 0.8, True),
        ("assets.Equities.expected_return", 0.02, True),
        ("interest_rate_volatility", 0.02, True),
        ("lines.Motor.loss_cv", 0.3, shape == "normal"),
        ("correlations.Motor.Property", 0.1, False),
    ]:
        changed = company.with_changes(changes := changes | {address: value})
        again, afresh = Problem.of(changed, draws), Problem.of(changed)
        assert (again.distribution.blocks[0] is draws.outcomes[0]) == is_reused
        position, draws = np.linspace(1, 2, again.activities.width), again.source.draws
        losses = (model.distribution.losses(position).values for model in (again, afresh))
        np.testing.assert_allclose(*losses, atol=1e-9)


def test_two_causes_that_act_together_share_that_effect():
    before = costly_line().with_changes(
        {"lines.A.adjustment_cost": None, "lines.A.new_business_penalty": None}
    )
    after = before.with_changes({"lines.A.loss_ratio": 0.6, "lines.A.proposed_premium": 140})
    table = planner.compare(planner.evaluate(before), planner.evaluate(after, proposal=True)).table
    assert table.expected_profit.to_dict() == pytest.approx(
        {"Loss ratios": -0.05 * 120, "A": 40 * 0.125}
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"capital": 120, "lines.Motor.loss_ratio": "72%", "assets.Equities.volatility": "25%"},
        {"lines.Property": None, "correlations": [], "stresses": None, "estimates": None},
        {"limits.ruin_probability": "0.1%", "correlations.Motor.Property": 0.5} | SIMULATED,
        {"reinsurance": {"QS": {"kind": "quota_share", "lines": "Property", "commission": "40%"}}},
        {"basis": "discounted"}
        | {f"lines.{x}.payout": [0.5, 0.5] for x in ("Motor", "Property", "Liability")},
    ],
)
def test_the_causes_add_up_to_the_change_whichever_way_round(changes):
    plans = [planner.optimize(planner.load(TEXTBOOK, x)) for x in ({}, changes)]
    ends = np.array([[plan.expected_profit, planner.allocate(plan).total] for plan in plans])
    there, back = (planner.compare(*x).table.drop(columns="kind") for x in (plans, plans[::-1]))
    assert list(there.sum()) == pytest.approx(ends[1] - ends[0], abs=1e-6)
    np.testing.assert_allclose(there, -back, atol=1e-6)


@pytest.mark.slow
def test_the_commands_show_what_their_json_holds():
    document = run_json("compare", TEXTBOOK, "--change", "lines.Motor.loss_ratio=72%")
    (first, *_), shown = (
        document["causes"],
        run("compare", TEXTBOOK, "--change", "lines.Motor.loss_ratio=72%"),
    )
    assert first["cause"] == "Loss ratios" and f"{first['expected_profit']:+.2f}" in shown.stdout
    crash = run_json("stress", TEXTBOOK)["stresses"]["Market crash"]
    assert f"{crash['shock']:.2f}" in run("stress", TEXTBOOK).stdout
    flip = run_json("challenge", TEXTBOOK)["challenges"][0]["flips_at"]
    assert f"{flip:.2%}" in run("challenge", TEXTBOOK).stdout
    assert "No regret" in run("stability", TEXTBOOK, "--draws", 3).stdout


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"risk_model": "lognormal"}, SIMULATED])
def test_the_distribution_of_the_result_has_the_plans_own_ruin_probability(changes):
    fixed = {
        f"lines.{x}.{end}_premium": 130
        for x in ("Motor", "Property", "Liability")
        for end in ("min", "max")
    }
    lean = {"limits": {}, "estimates": None, "assets": CASH, "market": None, "stresses": None}
    company = planner.load(TEXTBOOK, changes | fixed | lean | {"correlations": [], "capital": 60})
    pack = board_pack(Workspace(company))
    chance = np.interp(-60, pack.distribution.plan, pack.distribution.probability)
    assert chance == pytest.approx(pack.plan.risk["ruin_probability"], rel=0.02)
    assert pack.frontier is None and "no risk limit" in pack.omitted["frontier"]


@pytest.mark.slow
def test_the_input_hash_is_the_same_from_a_workbook_and_sees_one_changed_scenario(tmp_path):
    run_json("convert", TEXTBOOK, "--out", tmp_path / "a.xlsx")
    assert fingerprint(planner.load(tmp_path / "a.xlsx")) == fingerprint(planner.load(TEXTBOOK))
    company, table = on_a_table()
    other = company.with_changes({"scenarios.table": table.mask(table == table.iat[7, 2], 0.7)})
    assert fingerprint(company) == fingerprint(on_a_table()[0]) != fingerprint(other)


@pytest.mark.slow
def test_a_shock_does_not_refund_the_cost_of_raising_capital():
    stresses = {"Slight": {"shocks": {"Equities": "-0.0001%"}}}
    result = planner.stress(planner.load(MODELS / "solvency-ii", {"stresses": stresses}))
    assert result.plan.injection > 10
    slight = result.table.loc["Slight", ["held_profit", "replanned_profit"]]
    assert list(slight) == pytest.approx([result.plan.expected_profit] * 2, rel=1e-5)


def test_the_fall_of_a_market_is_no_trade():
    fixed = {"limits.turnover": 0, "assets.Equities.trading_cost": "1%"}
    result = planner.stress(planner.load(TEXTBOOK, fixed))
    held, again = result.held["Market crash"], result.replanned["Market crash"]
    drifted = np.array([0.15, 0.7 * 0.95, 0.15 * 0.65])
    assert held.assets.trading_cost.sum() == pytest.approx(0, abs=1e-9)
    assert "limits.turnover" not in result.table.held_breaks["Market crash"]
    assert list(again.assets.weight) == pytest.approx(drifted / drifted.sum())


@pytest.mark.slow
def test_a_plan_that_raised_capital_outlives_a_shock_larger_than_todays():
    keys = {"objective": "eva", "capital": 10, "capital_raising_cost": "1%"}
    result = planner.stress(planner.load(TEXTBOOK, keys))
    lost = result.plan.assets.amount @ [0, 0.05, 0.35]
    assert 10 < lost < result.plan.capital
    assert result.held["Market crash"].capital == pytest.approx(result.plan.capital - lost)
    assert result.table.status["Market crash"] == "optimal"
    assert result.table.held_profit["Market crash"] < result.plan.expected_profit
    left_out = 0.01 * (0.05 * result.plan.capital - (10 - lost))
    assert f"leaves out its cost of {left_out:.4g}" in result.warnings[-1]


def test_an_instant_shock_revalues_discounted_reserves_as_of_today():
    line = {"premium": 0, "max_premium": 0, "adjustment_cost": None, "reserves": 200}
    line |= {"payout": [1], "reserve_payout": [0.5, 0, 0.5]}
    shocks = {"Rates": {"Interest rates": "0.01%"}, "Short": {"A reserves": "20%"}}
    shocks["Gone"] = {"A reserves": "-100%", "Claims inflation": "-1%"}
    keys = {f"lines.A.{key}": value for key, value in line.items()}
    keys |= {"basis": "discounted", "risk_free": "4%", "interest_rate_volatility": "1%"}
    keys |= {
        "inflation_volatility": "1%",
        "stresses": {n: {"shocks": x} for n, x in shocks.items()},
    }
    result = planner.stress(costly_line().with_changes(keys))
    before, after = (100 * (x**-0.5 + x**-2.5) for x in (1.04, 1.0401))
    assert result.table.shock["Rates"] == pytest.approx(before - after, rel=1e-3)
    assert result.table.shock["Short"] == pytest.approx(-0.2 * before)
    assert result.held["Short"].assets.amount["Cash"] == pytest.approx(500 + before)
    assert result.held["Gone"].company.lines["A"].reserves == 0


@pytest.mark.slow
def test_a_shock_strikes_the_company_as_its_own_stress_changes_it():
    longer = {"set": {"assets.Bonds.duration": 8}, "shocks": {"Interest rates": "1%"}}
    moved = {"set": {"assets.Cash.weight": 0.25, "assets.Bonds.weight": 0.6}}
    keys = {"assets.Bonds.duration": 2, "interest_rate_volatility": "0.5%", "limits.turnover": 0}
    stresses = {"Longer": longer, "Moved": moved, "Both": moved | {"shocks": {"Bonds": "-1%"}}}
    result = planner.stress(planner.load(TEXTBOOK, keys | {"stresses": stresses}))
    assert result.table.shock["Longer"] == pytest.approx(-0.08 * result.plan.assets.amount["Bonds"])
    assert all("limits.turnover" in result.table.held_breaks[x] for x in ("Moved", "Both"))
    assert result.replanned["Both"].assets.weight["Cash"] == pytest.approx(0.25 / 0.994)


def test_inflation_raises_reserves_and_leaves_investments_alone():
    line = {"premium": 0, "max_premium": 0, "reserves": 200, "inflation_exposure": 3}
    keys = {f"lines.A.{key}": value for key, value in line.items()}
    keys |= {"lines.A.adjustment_cost": None, "lines.A.payout": [0.5, 0.5], "basis": "nominal"}
    keys |= {
        "inflation_volatility": "1%",
        "stresses": {"Up": {"shocks": {"Claims inflation": "2%"}}},
    }
    held = planner.stress(costly_line().with_changes(keys)).held["Up"]
    assert (held.capital, held.company.lines["A"].reserves) == pytest.approx((488, 212))
    assert held.assets.amount["Cash"] == pytest.approx(700)


@pytest.mark.slow
def test_the_usual_stresses_make_catastrophes_costlier():
    storm = {
        "frequency": 0.5,
        "severity": {"distribution": "lognormal", "mean": 10, "cv": 0.5},
        "lines": {"Motor": 1},
    }
    company = planner.load(TEXTBOOK, {"stresses": None, "catastrophes": {"Storm": storm}})
    result = planner.stress(company)
    lost = result.plan.expected_profit - result.table.held_profit["Catastrophes 30% costlier"]
    assert lost == pytest.approx(0.3 * 0.5 * 10 * result.plan.lines.premium["Motor"] / 150)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("estimate", "ends", "is_outside"),
    [
        ({"indicated": "13%", "low": "10%", "high": "16%"}, [27 * 10 / 13, 27 * 16 / 13], False),
        ({"indicated": "13%", "low": "24%", "high": "29%"}, [24, 29], False),
        ({"low": "10%", "high": "16%"}, [10, 16], True),
    ],
)
def test_a_calibrated_range_follows_a_selection(estimate, ends, is_outside):
    company = planner.load(TEXTBOOK, {"estimates": {"lines.Motor.expense_ratio": estimate}})
    result = planner.stability(company, 1)
    assert list(100 * result.varied[["low", "high"]].iloc[0]) == pytest.approx(ends)
    assert any("outside its range" in x for x in result.warnings) == is_outside


def test_the_input_hash_sees_the_scale_of_a_table(tmp_path):
    model = shutil.copytree(MODELS / "export", tmp_path / "export") / "model.yaml"
    first = fingerprint(planner.load(model))
    text, count = re.subn(r"(?m)^(\s+scale: *\S+)", r"\g<1>1", model.read_text("utf-8"))
    model.write_text(text, "utf-8")
    assert count == 1 and fingerprint(planner.load(model)) != first
