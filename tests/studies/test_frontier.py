import numpy as np
import pytest
from scipy.stats import norm

import planner
from tests.commands import MODELS, run, run_json

TEXTBOOK = MODELS / "textbook"
SIMULATED = {"risk_model": "scenarios", "scenarios.count": 20_000, "limits.ruin_probability": None}


def one_line(**limits):
    """Its profit is 10% of premium, with a standard deviation of 18%."""
    line = {"premium": 100, "loss_ratio": 0.6, "loss_cv": 0.3, "expense_ratio": 0.3}
    cash = {"weight": 1, "expected_return": 0, "volatility": 0}
    return planner.Company(capital=100, lines={"A": line}, assets={"Cash": cash}, limits=limits)


def test_each_point_is_the_closed_form_optimum_for_its_limit():
    frontier = planner.frontier(one_line(ruin_probability=0.005), 7)
    premiums = 100 / (0.18 * norm.isf(frontier.table.value) - 0.1)
    assert list(frontier.premiums.A) == pytest.approx(premiums)
    assert len(frontier.points) == 7 and 0.005 in list(frontier.table.value)
    assert frontier.table.ruin_probability.is_monotonic_increasing


@pytest.mark.slow
def test_it_runs_from_where_no_plan_is_safer_to_where_another_limit_binds():
    company = one_line(tvar={"level": 0.99}, premium_to_capital=3)
    frontier = planner.frontier(company.with_changes({"lines.A.min_premium": 150}), 5)
    assert frontier.premiums.A.iloc[0] == pytest.approx(150, rel=0.01)
    assert frontier.premiums.A.iloc[-1] == pytest.approx(300, rel=1e-5)
    assert frontier.premiums.A.diff().min() > 10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "limit"),
    [
        ({}, None),
        (SIMULATED | {"scenarios.count": 100_000}, "epd_ratio"),
        (
            SIMULATED | {"limits.tvar": {"level": "99%"}, "scenarios.count": 100_000},
            "limits.tvar.coverage",
        ),
        ({"limits.earnings": {"level": "90%", "max_loss": 20}}, "earnings"),
        ({"limits.ruin_probability": "0.0000001%", "lines.Motor.min_premium": 200}, None),
    ],
)
def test_a_point_is_the_plan_made_afresh_with_that_limit(changes, limit):
    company = planner.load(TEXTBOOK, changes)
    frontier = planner.frontier(company, 5, limit=limit)
    assert frontier.table.expected_profit.diff().min() > 0
    for value, point in zip(frontier.table.value, frontier.points, strict=True):
        afresh = planner.optimize(company.with_changes({frontier.address: value}))
        assert point.objective == pytest.approx(afresh.objective, rel=1e-9)
        assert point.capital_price == pytest.approx(afresh.capital_price, rel=1e-4)


@pytest.mark.slow
def test_planning_together_beats_planning_apart_and_what_is_held_stays():
    company = planner.load(TEXTBOOK)
    lines, assets = (planner.frontier(company, 3, free=free) for free in ("lines", "assets"))
    np.testing.assert_allclose(lines.weights, [[0.15, 0.7, 0.15]] * 3)
    np.testing.assert_allclose(assets.premiums, [[150, 70, 50]] * 3)
    gains = assets.worth.gain
    # No limit binds, so the assets go to their bounds: 10 points from cash to equities.
    assert gains["assets"] == pytest.approx(0.1 * (0.08 - 0.03) * (100 + 165 + 35 + 120))
    assert gains["both"] > gains["lines"] > gains["today"] == 0


@pytest.mark.slow
def test_with_assets_alone_free_no_decision_changes():
    company = planner.load(MODELS / "coastal", {"scenarios.count": 3000})
    for point in planner.frontier(company, 2, limit="earnings", free="assets").points:
        assert list(point.lines.premium) == [line.premium for line in company.lines.values()]
        assert list(point.reinsurance.share) == pytest.approx([0, 0.9, 0.9, 0, 0, 0, 0, 1, 0])


@pytest.mark.slow
def test_todays_book_and_managements_plan_are_marked():
    document = run_json("frontier", TEXTBOOK, "--points", 3)
    assert set(document["points"][0]) > set(run_json("plan", TEXTBOOK))
    today, proposal = (document["marks"][x]["expected_profit"] for x in ("today", "proposal"))
    earned = 0.15 * 0.03 + 0.7 * 0.042 + 0.15 * 0.08
    assert proposal - today == pytest.approx(15 * (0.04 + 1.1 * earned) - 10 * (0.1 + 0.5 * earned))
    assert run_json("evaluate", TEXTBOOK, "--proposal")["expected_profit"] == proposal
    assert "Management's plan" in run("frontier", TEXTBOOK, "--points", 3).stdout


@pytest.mark.slow
def test_a_sweep_takes_any_address_and_says_where_there_is_no_plan():
    ends = ["--value", 10, "--value", 70, "--points", 3]
    points = run_json("sweep", TEXTBOOK, "capital", *ends)["points"]
    assert [(x["value"], x["status"]) for x in points[:2]] == [(10, "infeasible"), (40, "optimal")]
    assert points[2]["objective"] == pytest.approx(
        run_json("plan", TEXTBOOK, "--set", "capital=70")["objective"]
    )
    swept = planner.sweep(planner.load(TEXTBOOK), "lines.*.expense_ratio", ["20%", 0.3])
    assert {line.expense_ratio for line in swept.points[1].company.lines.values()} == {0.3}
    assert "lognormal" in run("sweep", TEXTBOOK, "risk_model", "--value", "lognormal").stdout


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["frontier", "--limit", "tvar"], "Write ruin_probability or epd_ratio"),
        (["frontier", "--points", 1], "--points: points is 1"),
        (["frontier", "--set", "limits=null"], "no risk limit"),
        (["sweep", "capitol", "--value", 1], "Did you mean capital"),
        (["sweep", "lines.Motor.loss_ratio", "--value", 65], "Write 65%"),
        (["stability", "--set", "estimates=null"], "nothing to vary"),
        (
            ["stress", "--set", "stresses.Soft market.shocks={Equitys: -1%}"],
            "Did you mean Equities",
        ),
        (
            ["stress", "--set", "stresses.Soft market.add={lines.*.loss_cv: -1}"],
            "stresses.Soft market gives",
        ),
        (
            ["check", "--set", "stresses.Soft market.set={lines.Motor.lossratio: 1}"],
            "mean loss_ratio",
        ),
    ],
)
def test_a_study_that_cannot_be_made_says_why(options, words):
    result = run(options[0], TEXTBOOK, *options[1:])
    assert result.exit_code == 2 and words in result.stderr


def test_a_frontier_in_a_limit_with_room_names_the_one_that_binds():
    limits = {"ruin_probability": 0.2, "epd_ratio": 0.0001}
    company = planner.load(MODELS / "textbook").with_changes({"limits": limits})
    assert planner.optimize(company).constraints.binding["limits.epd_ratio"]
    for limit, is_said in (("ruin_probability", True), ("epd_ratio", False)):
        warnings = planner.frontier(company, 2, limit=limit, workers=1).warnings
        assert any("name epd_ratio as the limit" in x for x in warnings) == is_said
