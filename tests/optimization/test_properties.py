"""Facts that must hold for any company, tried on seeded random ones."""

import functools
import random

import pandas as pd
import pytest

import planner
from tests import by_hand
from tests.companies import in_units, random_company

SEEDS = range(40)


@functools.cache
def solved(seed):
    """The company as stated, and its plan or the error that stands in for one."""
    stated = random_company(seed)
    return stated, attempt(planner.Company(**stated))


def attempt(company):
    try:
        return planner.optimize(company)
    except (planner.InfeasibleError, planner.UnboundedError) as error:
        return error


def each(kind, seeds=SEEDS):
    found = [solved(seed) for seed in seeds if isinstance(solved(seed)[1], kind)]
    assert found
    return found


def changed(company, address, number):
    # A ratio above 1 needs its percent sign.
    return company.with_changes({address: f"{number * 100!r}%" if "weight" in address else number})


def slope(plan, address, stated, step):
    """A one-sided difference of the second order, from two more solves."""
    near, far = (attempt(changed(plan.company, address, stated + k * step)) for k in (1, 2))
    if not isinstance(near, planner.Plan):
        return None
    return (4 * near.objective - far.objective - 3 * plan.objective) / (2 * step)


def check_prices(plan):
    for address, row in plan.constraints.iterrows():
        if not row.binding:
            assert row.shadow_price == 0
            continue
        if address.endswith("min_premium") and row.limit == 0:
            step = 1e-4  # no premium is below 0, so only the other side can be solved
            if row.kink:
                continue
        else:
            relaxing = -1 if ".min_" in address or "coverage" in address else 1
            step = (
                relaxing
                * 1e-5
                * (row.limit if address.startswith("limits") else abs(row.limit) + 0.1)
            )
        noise = 1e-12 * (plan.capital + abs(plan.objective)) / abs(step)  # rounding in the solves
        relaxed = slope(plan, address, float(row.limit), float(step))
        assert row.shadow_price == pytest.approx(relaxed, rel=1e-3, abs=noise), address
    more = slope(plan, "capital", plan.capital, 1e-4)
    assert plan.capital_price == pytest.approx(more, rel=1e-3)


def test_every_limit_holds_when_recomputed_by_hand():
    for stated, plan in each(planner.Plan):
        assert plan.status == "optimal"
        assert by_hand.breaches(stated, *by_hand.book(plan)) == []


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


def assert_same_plan(plan, other, factor):
    close = functools.partial(pytest.approx, rel=1e-7, abs=1e-9)
    assert other.status == plan.status
    assert other.objective / factor == close(plan.objective)
    assert (other.lines.premium / factor).to_dict() == close(plan.lines.premium.to_dict())
    assert other.assets.weight.to_dict() == close(plan.assets.weight.to_dict())
    assert other.capital_price == close(plan.capital_price)
    limits = other.constraints
    prices = limits.shadow_price.where(limits.unit == "money", limits.shadow_price / factor)
    assert prices.to_dict() == close(plan.constraints.shadow_price.to_dict())
    assert limits.binding.to_dict() == plan.constraints.binding.to_dict()
    assert other.ledger.stack().to_dict() == close(plan.ledger.stack().to_dict())


@pytest.mark.parametrize("capital", [1, 1e6, 1e12])
def test_the_money_unit_does_not_change_the_plan(capital):
    for stated, plan in each(planner.Plan):
        other = planner.optimize(planner.Company(**in_units(stated, capital / 100)))
        assert_same_plan(plan, other, capital / 100)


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


def with_only(stated, kept):
    """The company without any limit or bound but those at these addresses, and floors below 0."""
    drop = {
        f"{section}.{name}.{key}": None
        for section in ("lines", "assets")
        for name, entry in stated[section].items()
        for key, value in entry.items()
        if key.startswith("max_") or (key.startswith("min_") and value > 0)
    }
    drop |= {f"limits.{key}": None for key in stated["limits"]}
    kept = {address.removesuffix(".coverage") for address in kept}
    return planner.Company(**stated).with_changes({a: None for a in drop if a not in kept})


def check_conflict(stated, error):
    assert isinstance(attempt(with_only(stated, error.conflict)), planner.InfeasibleError)
    for address in error.conflict:
        rest = with_only(stated, set(error.conflict) - {address})
        assert not isinstance(attempt(rest), planner.InfeasibleError), address


def check_cures(stated, error):
    for cure in error.cures:
        if cure.needed is None:
            continue
        company = (
            planner.Company(**stated) if cure.gives_plan else with_only(stated, error.conflict)
        )
        enough = attempt(changed(company, cure.address, cure.needed))
        assert not isinstance(enough, planner.InfeasibleError), cure
        nearly = cure.needed + 0.01 * (cure.stated - cure.needed)
        assert isinstance(attempt(changed(company, cure.address, nearly)), planner.InfeasibleError)


def test_a_conflict_is_infeasible_and_minimal():
    for stated, error in each(planner.InfeasibleError):
        check_conflict(stated, error)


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
