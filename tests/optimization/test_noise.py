"""Ruin limits on scenarios, and what is said and done about sampling error."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import planner
from tests import by_hand
from tests.checks import attempt
from tests.companies import line, random_table_company, simple

LINES = {name: line(loss_ratio=0.6, loss_cv=0.4) for name in "ABCD"}
LIMITS = {
    "ruin_probability": 0.02,
    "epd_ratio": 0.002,
    "tvar": {"level": 0.95},
    "earnings": {"level": 0.8, "max_loss": 25},
}


def on_table(table, limits, lines=LINES, **settings):
    bare = {n: {k: v for k, v in x.items() if not k.startswith("loss_")} for n, x in lines.items()}
    scenarios = {"table": table, **settings}
    return planner.Company(
        **simple(lines=bare, risk_model="scenarios", scenarios=scenarios, limits=limits)
    )


def normal_table(seed, count):
    return pd.DataFrame(np.random.default_rng(seed).normal(0.6, 0.24, (count, 4)), columns=[*LINES])


def true_risk(plan):
    """Of a plan for LINES, whose claims really are normal."""
    risk = by_hand.risk(simple(lines=LINES, limits=LIMITS), *by_hand.book(plan))
    year = by_hand.risk(
        simple(lines=LINES, limits={"tvar": LIMITS["earnings"]}), *by_hand.book(plan)
    )
    return risk | {"earnings": year["tvar"]}


def test_one_lines_ruin_limit_is_met_at_the_order_statistic():
    ratios = np.random.default_rng(0).lognormal(-0.7, 0.6, 1000)
    plan = planner.optimize(
        on_table(pd.DataFrame({"A": ratios}), {"ruin_probability": 0.01}, {"A": line()})
    )
    assert plan.status == "feasible"
    assert plan.lines.premium["A"] == pytest.approx(103 / (np.sort(ratios)[-11] - 0.73), rel=1e-5)
    assert plan.risk["ruin_probability"] == pytest.approx(0.01)
    assert plan.constraints.binding["limits.ruin_probability"]
    assert plan.ledger.sum(axis=1).abs().max() < 1e-9


def test_a_slack_ruin_limit_leaves_the_plan_optimal():
    limits = {"ruin_probability": 0.01, "premium_to_capital": 1}
    plan = planner.optimize(on_table(normal_table(0, 2000), limits))
    assert (plan.status, plan.constraints.shadow_price["limits.ruin_probability"]) == ("optimal", 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_ruin_limit_holds_and_earns_at_least_what_its_safe_tvar_bound_does(seed):
    stated = random_table_company(seed, rows=(20, 700, 2500)) | {"capital": 60}
    company = planner.Company(**stated | {"limits": {"ruin_probability": 0.02}})
    plan, safe = (
        attempt(company),
        attempt(company.with_changes({"limits": {"tvar": {"level": 0.98}}})),
    )
    if isinstance(plan, planner.InfeasibleError):
        assert isinstance(safe, planner.InfeasibleError)
        cures = [cure for cure in plan.cures if cure.gives_plan]
        cured = [attempt(company.with_changes({x.address: x.needed})) for x in cures]
        assert cured and not any(isinstance(x, planner.InfeasibleError) for x in cured)
        return
    if isinstance(plan, planner.UnboundedError):
        company = company.with_changes({f"lines.{x}.max_premium": 1000 for x in plan.growing})
        plan = planner.optimize(company)
        safe = attempt(company.with_changes({"limits": {"tvar": {"level": 0.98}}}))
    assert plan.risk["ruin_probability"] <= 0.02 + 1e-12
    assert isinstance(safe, planner.InfeasibleError) or plan.objective >= safe.objective - 1e-9


def test_a_line_that_is_never_ruined_often_enough_grows_without_end():
    table = pd.DataFrame({"A": [0.3] * 199 + [20.0]})
    with pytest.raises(planner.UnboundedError):
        planner.optimize(on_table(table, {"ruin_probability": 0.01}, {"A": line()}))


def test_a_hundred_scenarios_are_solved_exactly_with_a_warning():
    ratios = np.linspace(0.2, 1.1, 100)
    plan = planner.optimize(
        on_table(pd.DataFrame({"A": ratios}), {"tvar": {"level": 0.995}}, {"A": line()})
    )
    assert plan.lines.premium["A"] == pytest.approx(103 / (1.1 - 0.73), rel=1e-12)
    assert plan.sampling.limits.deciding["limits.tvar.coverage"] == 1
    assert any("too thin to trust" in warning for warning in plan.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("weighted", [False, True])
def test_the_intervals_hold_the_true_figures_about_as_often_as_they_say(weighted):
    inside = []
    for seed in range(60):
        table = normal_table(seed, 4000)
        if weighted:  # drawn with heavier claims, and weighted back
            table += 0.06
            ratio = np.prod(
                stats.norm.pdf(table, 0.6, 0.24) / stats.norm.pdf(table, 0.66, 0.24), axis=1
            )
            table["probability"] = ratio / ratio.sum()
        today = planner.evaluate(on_table(table, LIMITS, LINES).with_changes({"capital": 45}))
        stated = simple(lines=LINES, limits=LIMITS, capital=45)
        true = pd.Series(by_hand.risk(stated, *by_hand.book(today)))
        found = today.sampling.risk.loc[true.index]
        inside.append((found.low <= true) & (true <= found.high))
    # 60 trials at 95% give 52 or more with probability 99.7%. Always inside would be too wide.
    hits = pd.DataFrame(inside).sum()
    assert hits.min() >= 52 and hits.sum() < 238, hits


def test_folds_show_that_a_plan_fitted_to_few_scenarios_is_riskier_than_it_looks():
    lines = {f"L{i}": line() for i in range(20)}
    table = pd.DataFrame(np.random.default_rng(0).normal(0.65, 0.6, (400, 20)), columns=[*lines])
    plan = planner.optimize(on_table(table, {"tvar": {"level": 0.97}}, lines, folds=5))
    assert plan.risk["tvar"] == pytest.approx(100)
    assert plan.sampling.out_of_sample.low["tvar"] > 105
    assert any("Out of sample the plan breaks" in warning for warning in plan.warnings)


def test_fresh_scenarios_estimate_the_plans_true_risk():
    keys = {"risk_model": "scenarios", "scenarios": {"count": 50_000}, "limits": LIMITS}
    plan = planner.optimize(planner.Company(**simple(lines=LINES, **keys)))
    unseen, true = plan.sampling.out_of_sample, pd.Series(true_risk(plan))
    assert ((unseen.value - true).abs() < unseen.high - unseen.low).all()
    assert (unseen.value != plan.sampling.risk.value).all()


def margin_holds(key, seed, source, count=3000, confidence=0.9):
    limits = {key: LIMITS[key]}
    if source == "table":
        company = on_table(normal_table(seed, count), limits, confidence=confidence)
    else:
        scenarios = {"count": count, "seed": seed, "confidence": confidence}
        company = planner.Company(
            **simple(lines=LINES, risk_model="scenarios", scenarios=scenarios, limits=limits)
        )
    most = {"tvar": 100, "earnings": 25}.get(key, LIMITS[key])
    return true_risk(planner.optimize(company))[key] <= most


@pytest.mark.slow
@pytest.mark.parametrize(("key", "source"), [("epd_ratio", "simulated"), ("tvar", "table")])
def test_a_safety_margin_makes_the_limit_hold_in_truth_with_its_confidence(key, source):
    # At 90%, 20 trials give 15 or more with probability 99%. With no margin, fewer than half hold.
    assert sum(margin_holds(key, seed, source) for seed in range(20)) >= 15


@pytest.mark.slow
def test_a_margin_is_reported_and_the_limit_keeps_its_stated_number():
    plan = planner.optimize(on_table(normal_table(0, 3000), {"epd_ratio": 0.002}, confidence=0.95))
    row, imposed = plan.constraints.loc["limits.epd_ratio"], plan.sampling.limits.imposed.iloc[0]
    assert (row.limit, row.binding) == (0.002, True)
    assert row.value == pytest.approx(imposed) and imposed < 0.0018


@pytest.mark.slow
def test_a_confidence_that_the_scenarios_cannot_give_is_refused():
    with pytest.raises(planner.InputError, match="cannot be reached"):
        planner.optimize(
            on_table(normal_table(0, 100), {"ruin_probability": 0.005}, confidence=0.99)
        )


def rare_and_vast(seed):
    """Today's book just meets the ruin limit, in a tail of rare losses many times its capital."""
    rng, count = np.random.default_rng(seed), 10_000
    ratios = rng.lognormal(np.log(0.45), 0.2, (count, 3))
    ratios += (
        (rng.random((count, 3)) < [0.001, 0.002, 0.02])
        * rng.lognormal(0, 0.4, (count, 3))
        * [30, 8, 2]
    )
    premiums = rng.uniform(30, 200, 3)
    lines = {
        name: line(premium=x, min_premium=0.9 * x, max_premium=1.25 * x, funds_coefficient=0)
        for name, x in zip("ABC", premiums, strict=True)
    }
    company = on_table(pd.DataFrame(ratios, columns=[*"ABC"]), {"ruin_probability": 0.005}, lines)
    return company.with_changes({"capital": np.quantile((ratios - 0.7) @ premiums, 0.9953) / 1.03})


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(6))
def test_a_plan_is_no_worse_than_todays_book_where_that_meets_the_ruin_limit(seed):
    plan = planner.optimize(rare_and_vast(seed))
    assert max(plan.today.risk["ruin_probability"], plan.risk["ruin_probability"]) <= 0.005 + 1e-12
    assert plan.objective > plan.today.objective


def test_losses_far_beyond_the_ruin_quantile_do_not_distort_prices():
    rng, count = np.random.default_rng(0), 50_000
    quake = 0.1 + 50 * (np.arange(count) < 0.003 * count)
    table = pd.DataFrame({"Motor": rng.normal(0.65, 0.1, count), "Quake": quake})
    lines = {
        "Motor": line(funds_coefficient=0),
        "Quake": line(max_premium=100, funds_coefficient=0),
    }
    plan = planner.optimize(on_table(table, {"ruin_probability": 0.005}, lines))
    # Quake years are lost anyway. In the others, each unit of cover lets Motor grow by 1 / VaR.
    others = table.Motor[quake < 1] - 0.7
    per_cover = (0.7 - table.Motor.mean()) / np.quantile(others, 1 - 0.002 / 0.997)
    assert plan.capital_price == pytest.approx(0.03 + 1.03 * per_cover, rel=0.02)
    price = plan.constraints.shadow_price["lines.Quake.max_premium"]
    assert price == pytest.approx(0.45 + 0.6 * per_cover, rel=0.02)


def test_a_ruin_limit_on_a_flat_stretch_of_outcomes_has_no_price():
    table = pd.DataFrame({"A": [0.5, 1.5, 9], "probability": [0.897, 0.1, 0.003]})
    plan = planner.optimize(on_table(table, {"ruin_probability": 0.005}, {"A": line()}))
    assert plan.constraints.shadow_price["limits.ruin_probability"] == 0


@pytest.mark.slow
def test_a_safety_margin_costs_little_more_than_it_must():
    table = pd.DataFrame(np.random.default_rng(5).lognormal(-0.7, 0.6, (400, 4)), columns=[*LINES])
    plan = planner.optimize(on_table(table, {"tvar": {"level": 0.97}}, confidence=0.975))
    scanned = (
        planner.optimize(on_table(table, {"tvar": {"level": 0.97, "coverage": coverage}}, folds=5))
        for coverage in np.arange(1, 2.5, 0.1)
    )
    loosest = next(x for x in scanned if x.sampling.out_of_sample.high["tvar"] <= 100)
    assert plan.sampling.out_of_sample.high["tvar"] <= 100
    assert plan.objective > 0.98 * loosest.objective
