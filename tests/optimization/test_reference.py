"""Optima and duals of a six-activity book, computed independently of this package."""

import numpy as np
import pytest
from scipy.stats import norm

import planner

NAMES = ["line1", "line2", "line3", "cash", "bonds", "equity"]
FLOAT = np.array([0.5, 2.0, 0.3, -1, -1, -1])


def portfolio(limits, lower=(0,) * 6, upper=(1e4,) * 6):
    mean, sd = [0.02, -0.02, 0.12, 0.03, 0.045, 0.09], [0.1, 0.16, 0.45, 0, 0.05, 0.18]
    lines = {
        NAMES[i]: {
            "loss_ratio": ratio,
            "loss_cv": sd[i] / ratio,
            "expense_ratio": 1 - ratio - mean[i],
            "funds_coefficient": FLOAT[i],
            "min_premium": lower[i],
            "max_premium": upper[i],
        }
        for i, ratio in enumerate([0.7, 0.8, 0.6])
    }
    assets = {
        NAMES[j]: {"expected_return": mean[j], "volatility": sd[j], "max_amount": upper[j]}
        for j in (3, 4, 5)
    }
    # The source correlates profits, so a line's correlation with an asset changes sign.
    pairs = [(0, 1, 0.3), (0, 2, 0.1), (1, 4, -0.1), (1, 5, -0.1), (4, 5, 0.2)]
    correlations = [(NAMES[i], NAMES[j], value) for i, j, value in pairs]
    return planner.optimize(
        planner.Company(
            capital=100, lines=lines, assets=assets, correlations=correlations, limits=limits
        )
    )


def sizes(plan):
    return np.concatenate([plan.lines.premium, plan.assets.amount])


def multipliers(plan):
    """λ and ν, from hurdle = λ(1 + τ) and τ = ν / (1 + λ)."""
    risk = plan.hurdle_rate / (1 + plan.transfer_rate)
    return risk, plan.transfer_rate * (1 + risk)


RUIN_CASES = {
    "free": (
        {},
        [257.0541, 88.0921, 50.7201, 0.0, 289.9978, 129.9295],
        [30.5048, 13.2887, 21.3502, 0.0, 10.9957, 23.8605],
        [34.2092061383, 0.298851567621, 0.0432404937633, 0.230089084135, 0.0332913281558],
        [0, 0, 0, -0.0042749, 0, 0],
    ),
    "bounded": (
        {"lower": (0, 150, 0, 0, 0, 0), "upper": (60, 1e4, 1e4, 1e4, 120, 1e4)},
        [60.0, 150.0, 60.2345, 169.0941, 120.0, 158.9762],
        [2.6839, 28.9176, 29.6079, 0.0, 2.4446, 36.346],
        [30.2088198166, 0.254794373103, 0.0376438311932, 0.203056674914, 0.03],
        [0.0232607, -0.0105939, 0, 0, 0.0096537, 0],
    ),
}


@pytest.mark.parametrize("case", RUIN_CASES)
def test_the_ruin_limited_optimum_and_its_duals(case):
    bounds, volumes, capital, figures, bound_prices = RUIN_CASES[case]
    plan = portfolio({"ruin_probability": 0.005}, **bounds)
    risk, budget = multipliers(plan)
    assert sizes(plan) == pytest.approx(volumes, abs=0.02)
    found = [plan.objective, risk, budget, risk / (1 + risk), plan.transfer_rate]
    assert found == pytest.approx(figures, abs=1e-4)
    assert plan.capital_price == pytest.approx(figures[1] + figures[2], abs=1e-4)
    assert -plan.ledger.own_bound.to_numpy() == pytest.approx(bound_prices, abs=1e-4)
    # A charge is the hurdle rate on the capital that the activity uses.
    charges = -plan.ledger["limits.ruin_probability"].to_numpy() * sizes(plan)
    assert charges / plan.hurdle_rate == pytest.approx(capital, abs=0.02)


def test_the_epd_limited_optimum_and_its_duals():
    plan = portfolio({"epd_ratio": 0.001})
    threshold = norm.isf(plan.risk["ruin_probability"])
    assert [plan.objective, threshold, *multipliers(plan)] == pytest.approx(
        [42.7017476144, 2.13657128219, 0.383677549326, 0.0433343281309], abs=2e-4
    )
    volumes = [378.8533, 112.7719, 58.1374, 0.0, 389.1874, 143.2244]
    assert sizes(plan) == pytest.approx(volumes, abs=0.1)


def test_albrechts_mean_deviation_and_ruin_at_a_given_premium():
    business = {"premium": 1100, "loss_ratio": 800 / 1100, "loss_cv": 120 / 800}
    company = planner.Company(
        capital=250,
        lines={"All": business | {"fixed_expenses": 200, "funds_coefficient": 1.2}},
        assets={"Portfolio": {"expected_return": 0.06, "volatility": 0.08}},
        correlations=[("All", "Portfolio", -0.2)],
    )
    today = planner.evaluate(company)
    found = [today.expected_profit, today.risk["sd"], today.risk["ruin_probability"]]
    assert found == pytest.approx([194.2, 190.273907828, 0.00978401361309], abs=1e-6)
