import pytest
from scipy import stats

import planner
from tests.checks import attempt, slope
from tests.companies import line, priced_company, simple

ASSETS = {
    "Cash": {"weight": 1, "expected_return": 0.03, "volatility": 0},
    "Shares": {"weight": 0, "expected_return": 0.08, "volatility": 0.2},
}


def company(**keys):
    usual = {"objective": "market_value", "risk_free": 0.03, "market": "Shares", "assets": ASSETS}
    return planner.Company(**simple(**usual | keys))


def test_with_a_frictional_cost_capital_is_the_least_that_meets_the_limit():
    plan = planner.optimize(company(frictional_cost=0.02))
    capital = (6.5 * stats.norm.isf(0.005) - 8) / 1.03
    assert plan.capital <= capital  # a little equity earns more cover than it needs
    assert plan.capital == pytest.approx(capital, rel=0.02)
    assert plan.objective == pytest.approx(8 - 0.02 * plan.capital)
    assert (plan.status, plan.capital_price, plan.lines.premium["Motor"]) == ("optimal", None, 100)
    assert (plan.transfer_rate, plan.hurdle_rate) == pytest.approx((0.03, 0.02))


def test_at_the_capm_fair_premium_a_lines_dual_is_zero():
    keys = {"frictional_cost": 0, "correlations": [("Motor", "Shares", -0.5)]}
    fair = planner.targets(planner.optimize(company(**keys))).lines.capm_premium["Motor"]
    repriced = line(premium=fair, loss_ratio=65 / fair, expense_ratio=30 / fair)
    plan = planner.optimize(company(**keys, lines={"Motor": repriced}))
    assert fair == pytest.approx((95 + 0.05 * 0.5 * 6.5 / 0.2) / 1.03)
    assert plan.constraints.shadow_price["lines.Motor.premium"] == pytest.approx(0, abs=1e-9)
    assert any("settles" in warning and "capital" in warning for warning in plan.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_prices_match_a_second_solve(seed):
    stated = priced_company(seed) | {"objective": "market_value", "frictional_cost": 0.04}
    stated |= {"market_premium": 0.05, "min_capital": 20 + 5 * seed, "max_capital": 150}
    for entry in stated["lines"].values():
        entry |= {"beta": 0.1, "reserve_beta": 0}
    for entry in stated["assets"].values():
        entry["beta"] = 0.3
    if stated["risk_model"] == "scenarios":
        stated["limits"].pop("ruin_probability", None)
    plan = attempt(planner.Company(**stated))
    if isinstance(plan, planner.InfeasibleError):
        assert not any(address.startswith("lines.") for address in plan.conflict)
        cure = next(cure for cure in plan.cures if cure.gives_plan)
        eased = cure.needed + 0.2 * (cure.needed - cure.stated)
        plan = planner.optimize(planner.Company(**stated).with_changes({cure.address: eased}))
    assert abs(plan.ledger.sum(axis=1)).max() < 1e-8
    assert plan.constraints.binding.sum() >= len(stated["lines"])
    for address, row in plan.constraints[plan.constraints.binding].iterrows():
        side = -1 if "min_" in address or "coverage" in address else 1
        step = side * 1e-5 * (abs(row.limit) or 0.1)
        assert row.shadow_price == pytest.approx(
            slope(plan, address, row.limit, step), rel=1e-3, abs=1e-4
        )


def test_too_little_capital_is_a_conflict_with_a_cure():
    with pytest.raises(planner.InfeasibleError) as caught:
        planner.optimize(
            company(
                frictional_cost=0.02,
                max_capital=5,
                assets=ASSETS | {"Shares": ASSETS["Shares"] | {"max_weight": 0}},
            )
        )
    cures = {cure.address: cure.needed for cure in caught.value.cures}
    assert cures["max_capital"] == pytest.approx((6.5 * stats.norm.isf(0.005) - 8) / 1.03, rel=1e-2)


def test_an_asset_that_beats_the_capm_draws_capital_without_end():
    assets = ASSETS | {"Bonds": {"expected_return": 0.06, "volatility": 0.02}}
    with pytest.raises(planner.UnboundedError, match="max_capital"):
        planner.optimize(company(frictional_cost=0.01, assets=assets))


def test_a_book_that_needs_no_capital_has_no_return_on_it():
    plan = planner.optimize(company(frictional_cost=0.02, lines={"A": line(loss_cv=0.01)}))
    assert (plan.capital, plan.raroc) == (0, None)
    assert planner.targets(plan).company["raroc"] is None


@pytest.mark.parametrize("key", ["market", "risk_free"])
def test_the_objective_needs_the_market_and_the_risk_free_rate(key):
    with pytest.raises(planner.InputError, match=f"{key} is missing"):
        planner.optimize(company(**{key: None}))
