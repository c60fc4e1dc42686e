"""Paths through the years, and stresses that strike in one of them."""

import numpy as np
import pytest
from scipy.stats import norm

import planner
from planner.report.sections.stresses import stress_headline
from tests.commands import run, run_json
from tests.released.surface import HERE
from tests.together.checks import close
from tests.years.models import TWO_TAILS

COMPANY = planner.Company(**TWO_TAILS)
EVERY_KEY = HERE / "format-1" / "years" / "model.yaml"


@pytest.mark.parametrize(
    ("actions", "ruin", "error"),
    [
        ("none", 0.1484, 0.002),
        ("cut_dividend", 0.040, 0.0015),
        ("shrink", 0.036, 0.0015),
        pytest.param("replan", 0.028, 0.003, marks=pytest.mark.slow),
    ],
)
def test_five_year_ruin_in_the_worked_case(actions, ruin, error):
    """The last depends on which plans are interpolated, so it is known only roughly."""
    years = planner.project(COMPANY, actions).years
    assert years.cumulative_ruin_probability.iloc[-1] == pytest.approx(ruin, abs=error)
    assert years.cumulative_ruin_probability[1] == pytest.approx(0.005, abs=5e-4)


def test_the_first_years_fan_is_the_normal_one():
    found = planner.project(COMPANY, floor=0.9)
    own, sd = found.plan.statement, 0.8 * found.plan.risk["sd"]
    required = own.closing_capital / own.closing_solvency_ratio
    levels = found.solvency_ratio.columns[1:]
    expected = norm.ppf(levels, own.closing_capital, sd) / required
    assert found.solvency_ratio.loc[1, levels].tolist() == pytest.approx(expected, abs=0.006)
    below = norm.cdf(0.9 * required, own.closing_capital, sd)
    assert found.years.below_floor[1] == pytest.approx(below, abs=0.003)


def stressed(**stress):
    return COMPANY.with_changes({"stresses": {"Bad": stress}})


def test_a_shock_in_a_later_year_falls_on_that_years_reserves():
    found = planner.stress(stressed(shocks={"Long reserves": 0.1}, year=3))
    planned, held = found.plan.horizon.years, found.held["Bad"].horizon.years
    loss = 0.1 * planned[2].lines.reserves["Long"]
    assert [year.year for year in held] == [3, 4, 5]
    assert held[0].capital == close(planned[2].capital - loss)
    assert held[0].reserves == close(planned[2].reserves + loss)
    assert held[0].lines.premium.tolist() == close(planned[2].lines.premium.tolist())


def test_a_change_in_a_later_year_holds_from_then_on():
    found = planner.stress(stressed(add={"lines.Short.loss_ratio": 0.05}, year=2))
    planned, held = found.plan.horizon.years[1:], found.held["Bad"].horizon.years
    more = [
        a.statement.net_claims - b.statement.net_claims for a, b in zip(held, planned, strict=True)
    ]
    assert more == close([0.05 * 130] * 4)


@pytest.mark.parametrize("year", [1, 2])
def test_a_later_change_does_not_undo_a_stress(year):
    later = {"horizon.changes": {4: {"set": {"lines.Short.loss_ratio": 0.6}}}}
    company = stressed(add={"lines.Short.loss_ratio": 0.05}, year=year).with_changes(later)
    found = planner.stress(company)
    last = (x.horizon.years[-1].statement.net_claims for x in (found.held["Bad"], found.plan))
    assert next(last) - next(last) == close(0.05 * 130)


@pytest.mark.parametrize(
    ("changes", "prices"),
    [
        ({"lines.Short.rate_change": -0.1}, [0.9, 0.9, 0.9]),
        ({"lines.Short.market_rate_changes": [0, -0.1, -0.1]}, [0.9, 0.81, 0.81]),
    ],
)
def test_in_a_soft_market_the_held_plan_keeps_its_exposure(changes, prices):
    held = planner.stress(stressed(set=changes, year=3)).held["Bad"].horizon.years
    assert [year.lines.exposure["Short"] for year in held] == close([130] * 3)
    assert [year.lines.premium["Short"] / 130 for year in held] == close(prices)


def test_a_later_stress_is_set_against_its_own_year():
    both = {
        "Bad": {"shocks": {"Long reserves": 0.2}, "year": 4},
        "Mild": {"shocks": {"Short": 0.01}},
    }
    found = planner.stress(COMPANY.with_changes({"stresses": both}))
    then = found.plan.horizon.years[3]
    lost = 0.2 * then.lines.reserves["Long"] / then.capital
    assert f"in year 4, takes {lost:.0%} of capital" in stress_headline(found)


def test_planning_again_with_no_news_changes_nothing_much():
    found = planner.stress(stressed(add={"lines.Short.loss_ratio": 0}, year=3))
    planned, again = found.plan.horizon.years[2:], found.replanned["Bad"].horizon.years
    for before, after in zip(planned, again, strict=True):
        assert after.lines.premium.tolist() == close(before.lines.premium.tolist(), 1e-5)
        assert after.capital == close(before.capital, 1e-5)


def test_cutting_dividends_brings_capital_back_after_a_stress():
    company = stressed(shocks={"Long reserves": 0.15}, year=2).with_changes(
        {"limits.ruin_probability": 1e-6}
    )
    calm, held, cut = (
        planner.project(company, actions, stress=name, paths=50_000).solvency_ratio[0.5]
        for actions, name in (("none", None), ("none", "Bad"), ("cut_dividend", "Bad"))
    )
    assert held[1] == calm[1]
    assert np.all(held.loc[2:] < calm.loc[2:] - 0.05)
    assert cut[5] > held[5] + 0.05


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--actions", "pray"], "cut_dividend"),
        (["--stress", "Crsh"], "Crash"),
        (["--stress", "Crash", "--year", 11], "years are 1 to"),
        (["--proposal", "--actions", "replan"], "would follow the best plan"),
        (["--year", 2], "Name one with --stress"),
    ],
)
def test_a_faulty_option_is_named(options, words):
    result = run("project", EVERY_KEY, *options)
    assert (result.exit_code, words in result.stderr) == (2, True)


@pytest.mark.slow
def test_studies_of_a_later_year_are_of_that_years_book():
    year = run_json("plan", EVERY_KEY)["horizon"]["years"][2]
    assert run_json("allocate", EVERY_KEY, "--method", "euler", "--year", 3)["total"] == close(
        year["statement"]["required_capital"]
    )
    lines = run_json("targets", EVERY_KEY, "--year", 3)["lines"]
    assert {n: x["premium"] for n, x in lines.items()} == close(
        {n: x["premium"] for n, x in year["lines"].items()}
    )
    after = run_json("compare", EVERY_KEY, "--year", 3)["after"]
    assert after["expected_profit"] == close(year["expected_profit"])
    assert after["required_capital"] == close(year["statement"]["required_capital"])
