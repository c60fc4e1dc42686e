"""Every new row, on random companies: it holds, it has its ledger term, and its price is true."""

from functools import cache

import cvxpy as cp
import pytest
from scipy import optimize, stats

import planner
from tests.checks import attempt, plan_if_any, slope
from tests.commands import MODELS
from tests.companies import balance_sheet_company, line, simple

SEEDS = range(42)


@cache
def plan_for(seed):
    return plan_if_any(planner.Company(**balance_sheet_company(seed)))


PLANNED = pytest.mark.parametrize("seed", SEEDS)


@pytest.mark.slow
@PLANNED
def test_the_ledger_closes_and_each_price_matches_a_second_solve(seed):
    if (plan := plan_for(seed)) is None:
        error = attempt(planner.Company(**balance_sheet_company(seed)))
        cure = next((x for x in error.cures if x.gives_plan), None)
        change = (
            {cure.address: f"{100 * cure.needed!r}%" if cure.unit == "ratio" else cure.needed}
            if cure
            else {}
        )
        assert error.conflict
        assert not cure or plan_if_any(
            planner.Company(**balance_sheet_company(seed)).with_changes(change)
        )
        return
    assert plan.status == "optimal"
    assert abs(plan.ledger.sum(axis=1)).max() < 1e-8
    check_relaxing_prices(plan)


def check_relaxing_prices(plan, size=1e-5, within=1e-3):
    for address, row in plan.constraints[plan.constraints.binding].iterrows():
        side = -1 if "min_" in address or "coverage" in address or "liquidity" in address else 1
        is_moved = address.endswith(".premium")  # today's premium also sets floors and costs
        if not is_moved and not (side < 0 and row.limit == 0 and "weight" not in address):
            step = side * size * (abs(row.limit) + 0.1)
            noise = 1e-11 * (1 + abs(plan.objective)) / abs(step)
            found = slope(plan, address, float(row.limit), float(step))
            assert row.shadow_price == pytest.approx(found, rel=within, abs=noise), address


@pytest.mark.slow
def test_those_companies_and_the_shipped_one_put_a_price_on_every_new_row():
    check_relaxing_prices(shipped := planner.optimize(planner.load(MODELS / "solvency-ii")))
    priced = {
        address.split(".")[1] if address.startswith("limits") else address.split(".")[-1]
        for plan in filter(None, [shipped, *map(plan_for, SEEDS)])
        for address in plan.constraints.index[plan.constraints.shadow_price.abs() > 0]
    }
    policies = {"duration_gap", "liquidity", "turnover", "max_growth", "min_growth", "groups"}
    assert {"rbc", "solvency_ii", "min_share", "max_share", "min_capital", *policies} <= priced


@pytest.mark.slow_after(1)
@PLANNED
def test_policies_hold_when_worked_out_from_the_plan(seed):
    stated = balance_sheet_company(seed)
    book, limits = plan_for(seed) or planner.evaluate(planner.Company(**stated)), stated["limits"]
    lines, assets = stated["lines"], stated["assets"]
    premiums, ceded = book.lines.premium, book.reinsurance.ceded_premium
    moves = abs(book.assets.weight - [x["weight"] for x in assets.values()])
    worked = {
        "premium_to_capital": (premiums.sum() - ceded.sum()) / book.capital,
        "max_growth": premiums.sum() / sum(x["premium"] for x in lines.values()) - 1,
        "turnover": moves.sum() / 2,
    }
    if "basis" not in stated:
        net = premiums - ceded.rename(lambda name: name[:-3]).reindex(premiums.index, fill_value=0)
        owed = sum(net[n] * x["loss_ratio"] + x.get("reserves", 0) for n, x in lines.items())
        worked["liquidity"] = book.assets.amount @ [x["liquidity"] for x in assets.values()] / owed
        worked["duration_gap"] = abs(book.assets.weight @ [x["duration"] for x in assets.values()])
    for key in worked.keys() & limits.keys():
        assert book.constraints.value[f"limits.{key}"] == pytest.approx(worked[key], abs=1e-9)
    costs = moves @ [x["trading_cost"] for x in assets.values()] * book.assets.amount.sum()
    assert book.assets.trading_cost.sum() == pytest.approx(costs, abs=1e-9)
    assert book.status == "evaluated" or (book.constraints.headroom.dropna() >= 0).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_allocations_and_targets_add_up(seed):
    book = plan_for(seed) or planner.evaluate(planner.Company(**balance_sheet_company(seed)))
    for result in planner.compare_allocations(book).methods.values():
        assert result.allocation.sum() + result.unallocated == pytest.approx(result.total, abs=1e-6)
    found = planner.targets(book)
    for key, whole in {"capital": book.capital, "income": 0.8 * book.expected_profit}.items():
        parts = found.lines[key].sum() + found.reinsurance[key].sum() + found.investments[key]
        assert parts + found.corporate[key] == pytest.approx(whole, abs=1e-6)


def at_capital(company, capital):
    """The best profit with this capital, after the cost of raising it."""
    raised = 0.04 * max(capital - company.capital, 0)
    changes = {"objective": "profit", "capital": capital, "lines.A.fixed_expenses": 3 + raised}
    return planner.optimize(company.with_changes(changes)).objective


@pytest.mark.slow
@pytest.mark.parametrize("capital", [20, 200])
@pytest.mark.parametrize("objective", ["eva", "raroc"])
def test_chosen_capital_is_the_best_of_all_stated_ones(objective, capital):
    lines = {
        "A": line(loss_cv=0.3, fixed_expenses=3, adjustment_cost=0.1),
        "B": line(loss_cv=0.2, adjustment_cost=0.2),
    }
    keys = {"tax_rate": 0.25, "cost_of_capital": 0.1, "capital_raising_cost": 0.04}
    company = planner.Company(**simple(lines=lines, capital=capital, objective=objective, **keys))

    def loss(held):
        profit = 0.75 * at_capital(company, held)
        return 0.1 * held - profit if objective == "eva" else -profit / held

    best, plan = optimize.minimize_scalar(loss, bounds=(12, 300)), planner.optimize(company)
    assert (plan.objective, plan.capital) == pytest.approx((-best.fun, best.x), rel=1e-4)
    assert plan.injection - plan.dividend == pytest.approx(plan.capital - capital)
    assert plan.capital_price is None


def test_least_capital_just_meets_the_limit_with_todays_premium():
    plan = planner.optimize(planner.Company(**simple(objective="capital")))
    z = stats.norm.isf(0.005)
    assert plan.objective == plan.capital == pytest.approx((6.5 * z - 8) / 1.03)
    assert plan.dividend == pytest.approx(100 - plan.capital)
    assert plan.constraints.shadow_price["lines.Motor.premium"] == pytest.approx(plan.capital / 100)


def test_where_leverage_sets_the_least_capital_the_assets_still_earn_most():
    assets = {
        "Cash": {"expected_return": 0.03, "volatility": 0},
        "Shares": {"expected_return": 0.08, "volatility": 0.2, "max_weight": 0.2},
    }
    limits = {"premium_to_capital": 2, "ruin_probability": 0.005}
    plan = planner.optimize(
        planner.Company(**simple(objective="capital", assets=assets, limits=limits))
    )
    assert (plan.status, plan.capital, plan.assets.weight["Shares"]) == (
        "optimal",
        pytest.approx(50),
        pytest.approx(0.2),
    )
    assert plan.constraints.shadow_price["limits.premium_to_capital"] == pytest.approx(-25)
    assert plan.constraints.shadow_price["lines.Motor.premium"] == pytest.approx(0.5)
    assert not plan.constraints.kink.any()


def test_highest_raroc_says_so_when_every_plan_loses_money():
    keys = {"objective": "raroc", "lines": {"A": line(loss_ratio=0.9, min_premium=100)}}
    with pytest.raises(planner.UnboundedError, match="Add max_capital"):
        planner.optimize(planner.Company(**simple(**keys)))
    plan = planner.optimize(planner.Company(**simple(**keys, max_capital=150)))
    assert any("Every plan loses money" in warning for warning in plan.warnings)


def test_raroc_has_no_maximum_where_business_needs_no_capital():
    keys = {"objective": "raroc", "lines": {"A": line(loss_cv=0.01, max_premium=100)}}
    with pytest.raises(planner.UnboundedError, match="Add min_capital"):
        planner.optimize(planner.Company(**simple(**keys)))


TWO = simple(lines={"A": line(), "B": line(loss_ratio=0.67)}, limits={})


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("measure", "gain"),
    [(cp.sum, 0.08), (cp.norm2, 0.1), (cp.norm_inf, 0.14), (cp.norm1, 0.08)],
    ids=["sum", "norm2", "norm_inf", "norm1"],
)
@pytest.mark.parametrize("unit", [1, 1e9])
def test_a_users_own_constraint_is_priced_like_any_other(measure, gain, unit):
    """The margins are 8% and 6%, so the gain is their dual norm."""

    def size(v):
        return measure(cp.hstack([v.premium["A"], v.premium["B"]])) <= 2 * v.capital

    plan = planner.optimize(planner.Company(**TWO | {"capital": 100 * unit}), {"Size": size})
    assert (plan.status, plan.objective / unit) == ("optimal", pytest.approx(3 + 200 * gain))
    assert plan.constraints.shadow_price["limits.custom.Size"] == pytest.approx(gain)
    assert plan.capital_price == pytest.approx(0.03 + 2 * gain)
    assert plan.ledger["limits.custom.Size"]["A"] == pytest.approx(-0.08)


def test_a_users_own_constraint_can_be_in_a_conflict():
    company = planner.Company(**TWO).with_changes({"lines.A.min_premium": 50})
    with pytest.raises(planner.InfeasibleError) as caught:
        planner.optimize(
            company, {"Cap": lambda v: cp.square(v.premium["A"]) + v.premium["B"] <= 1600}
        )
    assert {x.address: x.needed for x in caught.value.cures} == pytest.approx(
        {"limits.custom.Cap": 900, "lines.A.min_premium": 40}, rel=1e-4
    )


@pytest.mark.parametrize(
    ("changes", "write", "message"),
    [
        ({}, lambda v: cp.square(v.premium["A"]) >= 1, "not convex"),
        ({}, lambda v: v.premium["A"] == 1, "not one cvxpy inequality"),
        ({}, lambda v: v.premium["C"] <= 1, "names 'C'"),
        ({}, lambda v: cp.exp(v.premium["A"]) <= 9, "needs a cone"),
        (
            {"lines.B.optional": True},
            lambda v: v.premium["A"] <= 1,
            "yes/no decisions such as lines.B",
        ),
    ],
)
def test_a_constraint_that_cannot_be_used_is_refused_with_the_reason(changes, write, message):
    with pytest.raises(planner.InputError, match=message):
        planner.optimize(planner.Company(**TWO).with_changes(changes), {"Mine": write})


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("objective", ["eva", "raroc"])
def test_a_line_that_draws_capital_without_end_is_named(objective):
    keys = {"lines": {"A": line(loss_cv=0.3, fixed_expenses=3)}, "cost_of_capital": 0.1}
    with pytest.raises(planner.UnboundedError, match=r"max_capital, or lines\.A\.max_premium"):
        planner.optimize(planner.Company(**simple(objective=objective, **keys)))


@pytest.mark.parametrize("risk_model", ["normal", "scenarios"])
def test_reserves_that_are_short_cost_that_much_in_year_1_alone(risk_model):
    line = {"premium": 100, "min_premium": 100, "max_premium": 100, "loss_ratio": 0.6}
    line |= {"loss_cv": 0.1, "reserves": 80, "reserve_cv": 0.1, "payout": [0.5, 0.5]}
    unbiased = planner.Company(
        capital=100,
        cost_of_capital=0.1,
        lines={"Motor": line},
        assets={"Cash": {"expected_return": 0, "volatility": 0}},
        horizon={"years": 2},
        risk_model=risk_model,
        scenarios={"count": 2000},
    )
    short = unbiased.with_changes({"lines.Motor.reserve_development": 0.05})
    years = zip(*(planner.evaluate(x).horizon.years for x in (unbiased, short)), strict=True)
    for cost, (one, other) in zip((4, 0), years, strict=True):
        assert other.statement["run_off"] == pytest.approx(-cost)
        assert one.expected_profit - other.expected_profit == pytest.approx(cost)
        assert other.risk["sd"] == pytest.approx(one.risk["sd"])
