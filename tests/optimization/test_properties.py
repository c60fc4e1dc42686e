"""Facts that must hold for any company, tried on seeded random ones."""

import functools
import random

import pandas as pd
import pytest

import planner
from tests import by_hand
from tests.checks import assert_same_plan, attempt, check_conflict, check_cures, check_prices
from tests.companies import in_units, random_company

SEEDS = range(40)


@functools.cache
def solved(seed):
    """The company as stated, and its plan or the error that stands in for one."""
    stated = random_company(seed)
    return stated, attempt(planner.Company(**stated))


def each(kind, seeds=SEEDS):
    found = [solved(seed) for seed in seeds if isinstance(solved(seed)[1], kind)]
    assert found
    return found


@pytest.mark.slow
def test_every_limit_holds_when_recomputed_by_hand():
    for stated, plan in each(planner.Plan):
        assert plan.status == "optimal"
        assert by_hand.breaches(stated, *by_hand.book(plan)) == []


@pytest.mark.slow
def test_reported_figures_match_those_worked_by_hand():
    for stated, plan in each(planner.Plan):
        for result in (plan, plan.today):
            book = by_hand.book(result)
            assert result.expected_profit == pytest.approx(by_hand.moments(stated, *book)[0])
            assert result.risk == pytest.approx(by_hand.risk(stated, *book), rel=1e-8, abs=1e-30)
            parts = result.lines.underwriting_result.sum() + result.assets.income.sum()
            assert parts == pytest.approx(result.expected_profit)


def test_the_ledger_sums_to_zero():
    for _, plan in each(planner.Plan):
        assert plan.ledger.sum(axis=1).abs().max() < 1e-10


def test_the_ledger_shows_no_price_for_what_does_not_bind():
    for _, plan in each(planner.Plan):
        binding = plan.constraints.index[plan.constraints.binding]
        for name in plan.lines.index:
            if not any(address.startswith(f"lines.{name}.") for address in binding):
                assert plan.ledger.own_bound[name] == 0
        for address in plan.ledger.filter(like="limits.").columns.difference(binding):
            assert not plan.ledger[address].any()


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [SEEDS[k::4] for k in range(4)])
def test_each_price_matches_a_second_solve_on_the_relaxing_side(seeds):
    for _, plan in each(planner.Plan, seeds):
        check_prices(plan)


def test_the_random_companies_reach_every_kind_of_limit_and_kink():
    plans = [plan for _, plan in each(planner.Plan)]
    rows = pd.concat(plan.constraints for plan in plans)
    priced = rows[rows.shadow_price != 0]

    def keys(table):
        return {address.rpartition(".")[2] for address in table.index}

    assert keys(priced) >= {"ruin_probability", "epd_ratio", "coverage", "premium_to_capital"}
    assert keys(priced[priced.kink]) >= {"min_premium", "max_premium", "min_weight", "max_weight"}
    assert any(
        line.new_business_penalty
        and line.min_premium < plan.lines.premium[name] == line.premium < (line.max_premium or 1e9)
        for plan in plans
        for name, line in plan.company.lines.items()
    )


@pytest.mark.slow
@pytest.mark.parametrize("capital", [1, 1e6, 1e12])
def test_the_money_unit_does_not_change_the_plan(capital):
    for stated, plan in each(planner.Plan):
        other = planner.optimize(planner.Company(**in_units(stated, capital / 100)))
        assert_same_plan(plan, other, capital / 100)


@pytest.mark.slow
def test_the_order_of_inputs_does_not_change_the_plan():
    rng = random.Random(0)

    def shuffled(value):
        if isinstance(value, dict):
            return {key: shuffled(value[key]) for key in rng.sample(list(value), len(value))}
        return value

    for stated, plan in each(planner.Plan):
        pairs = [[*rng.sample(pair[:2], 2), pair[2]] for pair in stated["correlations"]]
        other = shuffled(stated) | {"correlations": rng.sample(pairs, len(pairs))}
        assert_same_plan(plan, planner.optimize(planner.Company(**other)), 1)


@pytest.mark.slow
def test_a_conflict_is_infeasible_and_minimal():
    for stated, error in each(planner.InfeasibleError):
        check_conflict(stated, error)


@pytest.mark.slow
def test_each_cure_works_and_a_smaller_change_does_not():
    for stated, error in each(planner.InfeasibleError, SEEDS[:20]):
        check_cures(stated, error)


def check_growth(stated, error):
    company = planner.Company(**stated)
    small, large = (
        planner.optimize(
            company.with_changes({f"lines.{n}.max_premium": cap for n in error.growing})
        )
        for cap in (1e4, 1e5)
    )
    assert large.objective > 2 * small.objective


def test_capping_the_lines_named_as_growing_gives_a_plan_that_grows_with_the_caps():
    for stated, error in each(planner.UnboundedError):
        check_growth(stated, error)
