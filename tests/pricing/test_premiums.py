"""Loaded premiums, the CAPM and the plan's dual prices."""

import numpy as np
import pytest

import planner
from tests.companies import line, simple

LINES = {
    "A": line(loss_cv=0.3, fixed_expenses=2, max_premium=120),
    "B": line(loss_cv=0.4, funds_coefficient=2, reserves=50, reserve_cv=0.1),
}
ASSETS = {
    "Cash": {"weight": 0.8, "expected_return": 0.03, "volatility": 0},
    "Shares": {"weight": 0.2, "expected_return": 0.08, "volatility": 0.2},
}
MARKET = {"assets": ASSETS, "market": "Shares", "correlations": [("A", "Shares", -0.4)]}


def company(**keys):
    return planner.Company(
        **simple(**{"lines": LINES, "risk_free": 0.03, "cost_of_capital": 0.1} | keys)
    )


def test_each_premium_is_its_formula():
    lines = {"A": line(loss_cv=0.3), "B": line(loss_cv=0.1)}
    found = planner.targets(planner.evaluate(company(**MARKET, lines=lines, frictional_cost=0.03)))
    a, b, shares = 19.5, 6.5, 0.2 * 300 * 0.2
    covariances = np.array([a * a + 0.4 * a * shares, b * b, shares**2 + 0.4 * a * shares])
    capital = 100 * covariances[:2] / covariances.sum()
    market_risk = np.array([0.4 * a / 0.2 * 0.05, 0])
    assert list(found.premiums.covariance) == pytest.approx((95 + 0.03 * capital) / 1.03)
    assert list(found.premiums.capm) == pytest.approx((95 + market_risk) / 1.03)
    both = (95 + market_risk + 0.03 * capital) / 1.03
    assert list(found.premiums.capm_and_capital) == pytest.approx(both)
    assert found.premiums.myers_read.sum() == pytest.approx((190 + 0.03 * 100) / 1.03)
    assert found.pricing_principle is None and found.premiums.dual.isna().all()


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("limits", "keys", "column"),
    [
        ({"ruin_probability": 0.005}, {}, "covariance"),
        ({"tvar": {"level": 0.99}}, {}, "covariance"),
        ({"epd_ratio": 0.0005}, {}, "myers_read"),
        ({"tvar": {"level": 0.9}}, {"risk_model": "normal_power"}, "euler"),
    ],
)
def test_at_the_plans_own_loading_the_premium_named_as_the_dual_price_is_the_dual_premium(
    limits, keys, column
):
    lines = LINES | {"A": LINES["A"] | {"skewness": 1}}
    plain = company(limits=limits, lines=lines, scenarios={"count": 50}, **keys)
    first = planner.targets(planner.optimize(plain))
    loaded = plain.with_changes({"frictional_cost": first.company["dual_loading"]})
    found = planner.targets(planner.optimize(loaded))
    assert found.pricing_principle == column
    assert list(found.premiums[column]) == pytest.approx(list(found.premiums.dual))
    assert (found.premiums[column] - found.premiums.premium).abs().max() > 0.1


def test_no_loading_is_a_dual_price_where_no_limit_binds():
    capped = {name: x | {"max_premium": 10} for name, x in LINES.items()}
    found = planner.targets(planner.optimize(company(lines=capped)))
    assert (found.pricing_principle, found.company["dual_loading"]) == (None, 0)


def test_market_value_writes_the_lines_that_beat_their_capm_premium_if_asked_to_choose():
    lines = {
        "A": line(loss_ratio=0.72, loss_cv=0.3, min_premium=20, max_premium=150),
        "B": line(loss_ratio=0.72, min_premium=20, max_premium=150),
    }
    valued = company(**MARKET, lines=lines, objective="market_value", frictional_cost=0)
    assert list(planner.optimize(valued).lines.premium) == [100, 100]
    plan = planner.optimize(valued.with_changes({"choose_premiums": True}))
    # Each earns 1% with interest, and A's market risk costs 0.4 × 0.216 / 0.2 × 5%.
    assert list(plan.lines.premium) == [20, 150]
    assert plan.objective == pytest.approx(20 * (0.01 - 0.0216) + 150 * 0.01)
    found = planner.targets(plan)
    assert found.pricing_principle == "capm"
    assert list(found.premiums.dual) == pytest.approx(list(found.premiums.capm))
