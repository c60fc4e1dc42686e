import numpy as np
import pandas as pd
import pytest
from scipy import stats

import planner
from planner.studies.backtest.forecasts import crps
from planner.studies.backtest.scores import _interval
from tests.commands import run, run_json
from tests.schedule_p import returns, square

AUTO, COMP = [0.45, 0.5, 0.4, 0.5, 0.45], [0.9, 0.8, 0.95, 0.85, 0.9]


@pytest.fixture
def files(tmp_path):
    def files(auto, comp, stocks):
        lines = [square(1, [*AUTO, auto]), square(1, [*COMP, comp], line="wkcomp")]
        pd.concat([*lines, square(2, [0.6] * 6)]).to_csv(tmp_path / "p.csv")
        history = returns()
        history.loc[history.year == 2006, "stocks"] = stocks
        history.to_csv(tmp_path / "r.csv", index=False)
        return ["--schedule-p", tmp_path / "p.csv", "--returns", tmp_path / "r.csv"]

    return files


@pytest.mark.slow
def test_a_plan_is_scored_on_the_loss_ratios_and_returns_that_followed(files, tmp_path):
    options = files(0.55, 1.5, -0.2)
    result = run_json("backtest", *options)
    assert [case["strategy"] for case in result["cases"]] == [
        "plan",
        "no_caution",
        "same_volume",
        "textbook",
    ]
    run_json("calibrate", *options, "--company", 1, "--year", 2005, "--out", tmp_path)
    plan, case = planner.optimize(planner.load(tmp_path)), result["cases"][0]
    promised = case["promised_underwriting"] + case["promised_investment"]
    assert promised == pytest.approx(plan.expected_profit - plan.today.expected_profit)
    moves = plan.lines.premium - 10_000
    assert moves.iloc[0] > 0 > moves.iloc[1]
    funds = np.array([line.funds_coefficient for line in plan.company.lines.values()])
    margins = 1 - 0.26 - np.array([0.55, 1.5]) + 0.03 * funds
    costs = 0.05 * moves.clip(0)
    assert case["realised_underwriting"] == pytest.approx(moves @ margins - costs.sum())
    bought = (plan.assets.amount - plan.today.assets.amount)["Equities"]
    assert case["realised_investment"] == pytest.approx(bought * (-0.2 - 0.04))
    gain = result["gains"]["plan"]["underwriting"]["realised"]
    assert gain == pytest.approx(case["realised_underwriting"] / 20_000)
    assert result["coverage"]["loss_ratio"]["worse"] == 1
    scores = result["forecasts"]["loss_ratio"]["Private auto"]
    line, forecast = plan.company.lines["Private auto"], np.mean(AUTO)
    draws = stats.pearson3(0.5, forecast, line.loss_ratio * line.loss_cv).rvs((2, 200_000), 0)
    by_energy = abs(draws[0] - 0.55).mean() - abs(draws[0] - draws[1]).mean() / 2
    assert scores["five_year_mean"] == pytest.approx(by_energy, rel=0.01)
    assert "kept filing" in run("backtest", *options).stdout.replace("\n", " ")


@pytest.mark.slow
def test_what_was_promised_does_not_depend_on_what_followed(files):
    results = [run_json("backtest", *files(*x)) for x in ((0.45, 0.9, 0.1), (2, 0.1, -0.5))]
    first, second = (pd.DataFrame(result["cases"]) for result in results)
    assert first.filter(like="promised").equals(second.filter(like="promised"))
    assert (first.realised_underwriting > second.realised_underwriting).all()
    assert [result["coverage"]["loss_ratio"]["inside"] for result in results] == [1, 0]


@pytest.mark.parametrize("outcome", [0.4, 0.7, 0.95])
def test_the_crps_of_a_normal_forecast_is_gneiting_and_rafterys_closed_form(outcome):
    z, quantiles = (outcome - 0.7) / 0.1, stats.norm(0.7, 0.1).ppf((np.arange(200) + 0.5) / 200)
    exact = 0.1 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)
    assert crps(quantiles, outcome) == pytest.approx(exact, rel=2e-3)


def test_a_year_without_a_future_is_refused(files):
    refusal = run_json("backtest", *files(0.5, 0.5, 0), "--year", 2006, status=2)
    assert "Choose from 2005 to 2005" in refusal["message"]


@pytest.mark.slow
@pytest.mark.parametrize(("by_year", "by_company"), [(1, 0), (0, 1), (0.3, 0.5)])
def test_an_interval_holds_the_true_mean_19_times_in_20(by_year, by_company):
    random, held = np.random.default_rng(0), []
    cases = pd.DataFrame(np.argwhere(np.ones((40, 5))), columns=["company", "year"])
    for _ in range(400):
        shared = by_year * random.normal(size=5) + by_company * random.normal(size=(40, 1))
        low, high = _interval(cases, (shared + random.normal(size=(40, 5))).ravel())
        held.append(low < 0 < high)
    assert 0.925 < np.mean(held) < 0.985
