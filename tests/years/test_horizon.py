"""Plans of several years, against a worked case and a program that was written apart."""

from copy import deepcopy
from itertools import product

import pyomo.environ as pyo
import pytest

import planner
from planner.planning.plan import notes_of
from tests.checks import attempt
from tests.together.checks import close
from tests.years import checks
from tests.years.direct import solved
from tests.years.models import TWO_TAILS, mixed_over_years, on_a_table, seeded, short_of_capital

TIGHT = {"tol_gap_abs": 1e-9, "tol_gap_rel": 1e-9}


def two_tails(changes=None):
    return planner.Company(**TWO_TAILS).with_changes(changes or {})


def premiums(plan, line):
    return [year.lines.premium[line] for year in plan.horizon.years]


@pytest.fixture(scope="module")
def worked():
    return planner.optimize(two_tails())


def test_the_worked_case(worked):
    """Its figures come from another program than Planner and tests/years/direct.py."""
    assert (worked.status, worked.objective) == ("optimal", pytest.approx(82.9675, abs=5e-5))
    assert premiums(worked, "Long") == pytest.approx([88.89, 81.64, 77.34, 75.09, 74.09], abs=0.01)
    assert premiums(worked, "Short") == close([130] * 5)
    dividends = [year.dividend for year in worked.horizon.years]
    assert dividends == pytest.approx([29.84, 16.58, 16.75, 16.32, 15.56], abs=0.01)
    terms = {"margin": 0.01626, "interest": 0.02160, "limits.ruin_probability": -0.01129}
    terms |= {"cost_of_change": 0.01213, "later_changes": -0.00720, "later_reserves": -0.03150}
    assert worked.ledger.loc["Long", list(terms)].to_dict() == pytest.approx(terms, abs=1e-5)


def test_the_worked_case_cut_short():
    ended = planner.optimize(two_tails({"horizon.terminal": "none"}))
    assert ended.objective == pytest.approx(31.7921, abs=5e-5)
    assert premiums(ended, "Long")[::4] == pytest.approx([105.85, 190.97], abs=0.01)
    alone = planner.optimize(two_tails({"horizon": None}))
    assert alone.objective == pytest.approx(7.4019, abs=5e-5)
    assert alone.lines.premium["Long"] == pytest.approx(122.89, abs=0.01)


def test_free_capital_costs_its_hurdle_before_tax_in_every_year(worked):
    for year in worked.horizon.years:
        assert year.transfer_rate + year.hurdle_rate == close(0.1 / (1 - 0.2))


def test_eva_is_the_present_value_of_dividends_less_capital():
    plan = planner.optimize(two_tails({"horizon.terminal": "none"}))
    flows = [year.statement.dividend for year in plan.horizon.years]
    flows.append(plan.horizon.years[-1].statement.closing_capital)
    assert sum(x / 1.1**t for t, x in enumerate(flows)) == close(100 + plan.objective / 1.1)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")  # it is asked for 1e-9
@pytest.mark.slow_after(4)
@pytest.mark.parametrize(
    ("make", "seed"), [*product([seeded], range(40)), *product([on_a_table], range(8))]
)
def test_a_seeded_company_matches_the_direct_program(make, seed):
    model = make(seed)
    direct, plan = solved(model, **TIGHT), attempt(planner.Company(**model))
    if direct is None:
        assert isinstance(plan, planner.InfeasibleError)
        return
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(direct.objective, rel=1e-6))
    for year, written in zip(plan.horizon.years, direct.premiums, strict=True):
        assert year.lines.premium.tolist() == pytest.approx(written, abs=0.05)
    checks.check_statements(plan)
    checks.check_ledgers(plan)
    checks.check_following_it(plan)
    if "changes" not in model["horizon"]:
        checks.check_prices(plan)


def test_a_years_price_is_that_of_its_own_limit(worked):
    def with_limit_in_year_3(limit):
        years = {3: limit, 4: 0.005}
        changes = {n: {"set": {"limits.ruin_probability": x}} for n, x in years.items()}
        return planner.optimize(two_tails({"horizon.changes": changes})).objective

    slope = (with_limit_in_year_3(0.00501) - with_limit_in_year_3(0.00499)) / 2e-5
    price = worked.horizon.years[2].constraints.shadow_price["limits.ruin_probability"]
    assert price == pytest.approx(slope, rel=1e-4)


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("seed", range(12))
def test_one_year_with_nothing_after_it_is_the_one_year_plan(seed):
    company = planner.Company(**seeded(seed)).with_changes({"horizon": None})
    alone = attempt(company)
    ended = attempt(company.with_changes({"horizon": {"years": 1, "terminal": "none"}}))
    assert type(ended) is type(alone)
    if isinstance(alone, planner.Plan):
        assert ended.objective == close(alone.objective)
        assert ended.lines.premium.tolist() == close(alone.lines.premium.tolist(), 1e-6)
        assert ended.ledger[alone.ledger.columns].to_numpy() == close(alone.ledger.to_numpy(), 1e-5)
        assert ended.statement.tolist() == pytest.approx(alone.statement.tolist(), nan_ok=True)
        checks.check_statements(alone)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [None, *range(6)])
def test_under_eva_the_first_of_five_years_is_that_of_forty(seed):
    model = TWO_TAILS if seed is None else seeded(seed, years=5, is_plain=True)
    model = model | {"objective": "eva", "horizon": {"years": 5}}
    long = solved(model | {"horizon": {"years": 40}})
    plan = planner.optimize(planner.Company(**model))
    assert plan.lines.premium.tolist() == pytest.approx(long.premiums[0], rel=0.01)
    assert plan.capital == pytest.approx(long.capital[0], rel=0.01)
    assert not notes_of(plan, "still_moving")


def test_a_book_that_is_still_moving_at_the_end_is_warned_of():
    assert notes_of(planner.optimize(planner.Company(**short_of_capital(0))), "still_moving")


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(5))
def test_a_line_is_opened_or_closed_for_all_years(seed):
    model = deepcopy(seeded(seed, years=3, is_plain=True))
    for k, name in enumerate(("L0", "L1")):
        model["lines"][name] |= {"optional": True, "fixed_expenses": 3 + 4 * k, "exit_cost": 5}
    choices = [(), ("L0",), ("L1",), ("L0", "L1")]
    best = max(x.objective for closed in choices if (x := solved(model, closed, **TIGHT)))
    plan = planner.optimize(planner.Company(**model, max_gap=0))
    assert plan.objective == pytest.approx(best, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2004, 2007, 2015, 2023, 2025, 2028, 2033, 2045, 2055, 2065, 2081])
def test_a_mix_of_every_feature_reconciles_and_can_be_followed(seed):
    plan = planner.optimize(planner.Company(**mixed_over_years(seed)))
    checks.check_statements(plan)
    checks.check_ledgers(plan)
    checks.check_following_it(plan)
    assert plan.today.breaks or plan.objective >= plan.today.objective
    if plan.status == "optimal":
        checks.check_prices(plan, most=2)


def test_a_conflict_names_its_year_and_its_cure_works():
    later = {"horizon.changes": {3: {"set": {"lines.Long.min_premium": 190}}}}
    company = two_tails(later | {"lines.Long.max_growth": 0.1})
    with pytest.raises(planner.InfeasibleError, match=r"in years 1, 2 and 3") as refusal:
        planner.optimize(company)
    cures = {cure.address: cure.needed for cure in refusal.value.cures}
    assert cures["lines.Long.max_growth"] == pytest.approx(1.9 ** (1 / 3) - 1, rel=1e-3)
    assert cures["horizon.changes.3.set.lines.Long.min_premium"] == pytest.approx(133.1, rel=1e-3)
    for address, needed in cures.items():
        assert planner.optimize(company.with_changes({address: needed})).status == "optimal"


def test_a_line_that_nothing_restrains_is_warned_of():
    assert any(
        "hardly restrain Short" in x for x in two_tails({"lines.Short.max_premium": None}).warnings
    )


def test_the_exported_program_has_the_same_optimum():
    model = on_a_table(1, count=100)
    for line in model["lines"].values():
        line["adjustment_cost"] = 0
        for key in ("elasticity", "demand_curve", "min_rate_change", "max_rate_change"):
            line.pop(key, None)
    model["limits"].pop("rating", None)
    exported = planner.pyomo_model(planner.Company(**model))
    pyo.SolverFactory("appsi_highs").solve(exported)
    assert pyo.value(exported.objective) == pytest.approx(solved(model).objective, rel=1e-6)


@pytest.mark.slow
def test_the_cure_for_a_limit_in_every_year_is_the_least_change():
    """Fire's only year with premium forced on it is the first, at a combined ratio of 95%."""
    fire = {"premium": 100, "max_premium": 150, "loss_ratio": 0.65, "loss_cv": 0.1}
    fire |= {"expense_ratio": 0.3, "min_premium": 50}
    later = {2: {"set": {"lines.Fire.min_premium": 0}}}
    poor = fire | {"loss_ratio": 0.9, "min_premium": 0}
    company = planner.Company(
        capital=100,
        cost_of_capital=0.1,
        lines={"Fire": fire, "Poor": poor},
        assets={"Cash": {"weight": 1, "expected_return": 0.03, "volatility": 0}},
        horizon={"years": 3, "changes": later},
        limits={"combined_ratio": 0.9, "ruin_probability": 0.01},
    )
    with pytest.raises(planner.InfeasibleError) as caught:
        planner.optimize(company)
    cures = {x.address: x.needed for x in caught.value.cures}
    assert cures["limits.combined_ratio"] == pytest.approx(0.95, rel=1e-5)
