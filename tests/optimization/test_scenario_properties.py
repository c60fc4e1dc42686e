"""Plans on seeded random tables, against the textbook program and against second solves."""

import functools

import numpy as np
import pandas as pd
import pytest

import planner
from tests.checks import assert_same_plan, attempt, check_conflict, check_cures, check_prices
from tests.companies import in_units, random_table_company
from tests.textbook import Textbook

SEEDS = range(48)
KINDS = {planner.InfeasibleError: "infeasible", planner.UnboundedError: "unbounded"}


@functools.cache
def solved(seed, linear=True):
    stated = random_table_company(seed, linear=linear)
    return stated, attempt(planner.Company(**stated))


def check_against_textbook(stated, plan):
    status, objective, prices = Textbook(stated).solve()
    assert (KINDS.get(type(plan)) or plan.status) == status
    if status == "optimal":
        assert plan.objective == pytest.approx(objective, rel=1e-8, abs=1e-8)
        unique = plan.constraints.shadow_price[~plan.constraints.kink]
        assert unique.to_dict() == pytest.approx({a: prices[a] for a in unique.index}, 1e-6, 1e-7)
        assert plan.ledger.sum(axis=1).abs().max() < 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_objective_and_the_unique_duals_are_the_textbook_programs(seed):
    check_against_textbook(*solved(seed))


@pytest.mark.slow
def test_the_random_tables_reach_every_awkward_case():
    cases = [solved(seed) for seed in SEEDS]
    assert {type(plan) for _, plan in cases} == {planner.Plan, *KINDS}
    seen = set()
    for stated, plan in cases:
        table = stated["scenarios"]["table"]
        if not isinstance(plan, planner.Plan):
            continue
        priced = plan.constraints.shadow_price[plan.sampling.limits.index].loc[lambda x: x != 0]
        facts = {
            "unequal": "probability" in table,
            "duplicates": table.duplicated().any(),
            "ties": table.iloc[:, 0].nunique() < len(table.drop_duplicates()),
            "thin": (plan.sampling.limits.deciding == 1).any(),
            "no riskless asset": all(name in table for name in stated["assets"]),
            "large": len(table) > 2000,
        }
        seen |= {*priced.index, *(fact for fact, holds in facts.items() if holds and len(priced))}
    assert len(seen) == len(facts) + 3, seen


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS[:16])
def test_with_costs_of_change_prices_and_diagnoses_match_second_solves(seed):
    stated, plan = solved(seed, linear=False)
    if isinstance(plan, planner.Plan):
        assert plan.status == "optimal"
        check_prices(plan, step_size=1e-7)
    elif isinstance(plan, planner.InfeasibleError):
        check_conflict(stated, plan)
        check_cures(stated, plan)
    else:
        capped = {f"lines.{name}.max_premium": 1e4 for name in plan.growing}
        assert planner.optimize(planner.Company(**stated).with_changes(capped)).status == "optimal"


@pytest.mark.slow
def test_neither_the_money_unit_nor_the_order_of_rows_and_columns_changes_the_plan():
    for seed in SEEDS[:16]:
        stated, plan = solved(seed)
        if isinstance(plan, planner.Plan) and not any("Other plans" in w for w in plan.warnings):
            other = in_units(stated, 1e10)
            other["scenarios"] = {"table": stated["scenarios"]["table"].iloc[::-1, ::-1]}
            assert_same_plan(plan, planner.optimize(planner.Company(**other)), 1e10, ledger=False)


@pytest.mark.slow
def test_a_table_large_enough_for_a_rough_start_is_still_solved_exactly():
    """Each row 20 times over, shuffled, is the same distribution as the small table."""
    for seed in (2, 5, 8):
        stated = random_table_company(seed, rows=[2000])
        small = stated["scenarios"]["table"]
        large = pd.concat([small] * 20).iloc[np.random.default_rng(0).permutation(40_000)]
        if "probability" in large:
            large["probability"] /= 20
        check_against_textbook(stated, attempt(planner.Company(**stated | {"scenarios": large})))
