"""Price as a decision, and a rate change that is stated."""

import pytest

import planner
from tests.commands import MODELS
from tests.together.checks import close
from tests.years.models import PRICED, TWO_TAILS

LEVERAGE = {"limits.premium_to_capital": 1.5}
UNPRICED = {"lines.Motor.elasticity": None, "lines.Motor.demand_curve": None}


def priced(changes=None):
    return planner.Company(**PRICED).with_changes(changes or {})


@pytest.mark.parametrize(
    ("changes", "objective", "premium", "rate_change"),
    [
        ({}, 14.7498, 84.934, 0.041667),
        (LEVERAGE, 14.6330, 75, 0.074570),
        (LEVERAGE | {"lines.Motor.max_rate_change": 0.05}, 13.5714, 75, 0.05),
    ],
)
def test_the_worked_case(changes, objective, premium, rate_change):
    plan = planner.optimize(priced(changes))
    assert plan.objective == pytest.approx(objective, abs=5e-5)
    assert plan.lines.premium["Motor"] == pytest.approx(premium, abs=0.01)
    assert plan.lines.rate_change["Motor"] == pytest.approx(rate_change, abs=1e-6)
    assert abs(plan.ledger.sum(axis=1)).max() < 1e-9


def test_a_capped_rate_turns_business_away():
    plan = planner.optimize(priced(LEVERAGE | {"lines.Motor.max_rate_change": 0.05}))
    assert plan.lines.declined_share["Motor"] == close(1 - (75 / 1.05) / (100 * 1.05**-5))


@pytest.mark.parametrize("curve", ["constant", "linear"])
@pytest.mark.parametrize(
    "changes",
    [{}, LEVERAGE, {"capital": 8}, {"lines.Motor.adverse_selection": 0.3}],
    ids=["free", "leverage", "ruin", "selection"],
)
def test_lerners_rule(curve, changes):
    line = planner.optimize(priced(changes | {"lines.Motor.demand_curve": curve})).lines.iloc[0]
    price = 1 + line.rate_change
    elasticity = 5 if curve == "constant" else 5 * price / (line.exposure / 100)
    assert (price - line.marginal_price) / price == close(1 / elasticity, 1e-6)


def test_with_no_limit_the_marginal_price_is_the_capms():
    market = {"risk_free": 0.03, "market_premium": 0.05, "lines.Motor.beta": 0}
    line = planner.optimize(priced(market)).lines.iloc[0]
    assert [line.marginal_price, line.fair_price] == close([0.65 / 0.78] * 2)


def test_at_the_implied_elasticity_todays_price_is_the_best():
    found = planner.optimize(priced(UNPRICED | {"lines.Motor.max_premium": 100})).lines
    assert found.implied_elasticity["Motor"] == close(1 / (1 - 0.65 / 0.78))
    again = planner.optimize(priced({"lines.Motor.elasticity": found.implied_elasticity["Motor"]}))
    assert again.lines.rate_change["Motor"] == close(0, abs=1e-6)


@pytest.mark.parametrize("selection", [0, 0.3])
def test_the_break_even_elasticity_of_a_line_that_the_plan_moves(selection):
    company = planner.load(MODELS / "textbook", {"lines.*.adverse_selection": selection})
    found = planner.challenge(company, workers=1)
    assert found.plan.lines.implied_elasticity.isna().all()
    for name, elasticity in found.prices.implied_elasticity.items():
        again = planner.optimize(company.with_changes({f"lines.{name}.elasticity": elasticity}))
        assert again.lines.rate_change[name] == close(0, abs=1e-6)


def test_over_a_horizon_the_fair_price_credits_the_interest_on_reserves():
    changes = {
        "risk_free": 0.03,
        "market_premium": 0.05,
        "cost_of_capital": 0.1,
        "horizon.years": 2,
    }
    changes |= {
        "lines.Motor.beta": 0,
        "lines.Motor.payout": [0.5, 0.5],
        "lines.Motor.reserve_cv": 0,
    }
    fair = planner.evaluate(priced(changes)).lines.fair_price["Motor"]
    assert fair == close(0.65 * (1 - 0.5 * 0.03 / 1.03) / 0.78)


def test_a_stated_rate_change_leaves_the_claims_as_they_are():
    changes = {"lines.Motor.rate_change": 0.1, "lines.Motor.adverse_selection": 0.2}
    statement = planner.evaluate(priced(UNPRICED | changes)).statement
    assert statement.gross_premium == close(110)
    assert statement.gross_claims == close(65 * (1 + 0.2 * 0.1))


def test_a_rate_need_that_is_fed_back_puts_the_line_on_target():
    company = planner.Company(**TWO_TAILS).with_changes({"horizon": None, "objective": "profit"})
    needs = planner.targets(planner.evaluate(company)).lines.rate_need
    assert needs.abs().min() > 0.01
    fed = company.with_changes({f"lines.{name}.rate_change": x for name, x in needs.items()})
    assert planner.targets(planner.evaluate(fed)).lines.rate_need.abs().max() < 1e-6


@pytest.mark.parametrize("commission", [0.25, 0.335, 0.38])
def test_a_chosen_share_of_a_priced_line_is_as_good_as_any_fixed_one(commission):
    """With the middle commission, ceding nothing and ceding most are both local optima."""
    share = {"kind": "quota_share", "lines": "Motor", "commission": commission, "max_share": 0.8}
    company = priced({"capital": 10, "lines.Motor.loss_cv": 0.3, "reinsurance": {"Share": share}})
    plan = planner.optimize(company)
    for fixed in (0, 0.2, 0.4, 0.6, 0.8):
        bounds = {f"reinsurance.Share.{key}_share": fixed for key in ("min", "max")}
        fixed_plan = planner.optimize(company.with_changes(bounds))
        assert fixed_plan.objective <= plan.objective * (1 + 1e-5)  # a search stops inside a limit


@pytest.mark.parametrize(("commission", "key", "step"), [(0.25, "min", -1e-4), (0.45, "max", 1e-4)])
def test_the_price_of_a_fixed_share_counts_the_rate_that_it_cedes(commission, key, step):
    share = {"kind": "quota_share", "lines": "Motor", "commission": commission}
    company = priced({"reinsurance": {"Share": share | {"min_share": 0.4, "max_share": 0.4}}})
    plan = planner.optimize(company)
    moved = {f"reinsurance.Share.{x}_share": 0.4 + step for x in ("min", "max")}
    slope = (planner.optimize(company.with_changes(moved)).objective - plan.objective) / step
    assert plan.constraints.shadow_price[f"reinsurance.Share.{key}_share"] == close(slope, 1e-3)


def test_the_bridge_tells_rate_from_volume():
    plan = planner.optimize(priced())
    steps = planner.compare(plan.today, plan).table.expected_profit
    exposure, rate = 100 * (25 / 24) ** -5, 1 / 24
    assert steps["Motor rate"] == close(0.78 * rate * (100 + exposure) / 2, 1e-6)
    assert steps.sum() == close(plan.expected_profit - plan.today.expected_profit)
