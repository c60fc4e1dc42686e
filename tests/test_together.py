"""Companies that mix every feature give a plan that checks, or a refusal that the docs state.

To try other companies, set PLANNER_TEST_SEEDS to a range such as 100:500.
"""

import os
import re
from functools import cache
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import planner
from tests.checks import attempt
from tests.companies import line, simple
from tests.together import checks
from tests.together.changes import (
    Reports,
    has_effect,
    is_slack,
    keys_in,
    named_as_idle,
    other_values,
)
from tests.together.messages import IDLE, REFUSED
from tests.together.mixes import FEATURES, LAYERS, SKEWED, features_of, mixed_company
from tests.together.world import World

# fmt: off
PLANNED = (
    2004, 2007, 2015, 2023, 2028, 2029, 2033, 2037, 2045, 2047, 2057, 2085, 2091, 2125, 2126,
    2133, 2155, 2188, 2189, 2199, 2200, 2213, 2225, 2246, 2247, 2249, 2253, 2257, 2260, 2266,
    2269, 2287, 2293, 2306, 2322, 2326, 2344, 2355, 2374, 2288,
)
# fmt: on
WITHOUT_A_PLAN = (2002, 2068, 2014, 2070, 2036, 2050, 2059)
ONCE_WRONG = (3121, 3126)
"""A price on a ruin limit that does not bind, and a stall in finding the prices at a kink."""
SEEDS = (*PLANNED, *WITHOUT_A_PLAN, *ONCE_WRONG)
if "PLANNER_TEST_SEEDS" in os.environ:
    SEEDS = range(*map(int, os.environ["PLANNER_TEST_SEEDS"].split(":")))
_ONE_KEY_IN = 24
ROOT = Path(__file__).parents[1]


@cache
def answer(seed):
    try:
        return attempt(planner.Company(**mixed_company(seed)))
    except planner.InputError as error:
        return error


@pytest.mark.slow
def test_the_seeds_give_a_plan_for_every_pair_of_features_that_can_have_one():
    wanted = {
        pair
        for first, second in combinations(FEATURES, 2)
        for pair in product(*([(name, x) for x in FEATURES[name]] for name in (first, second)))
        if not (pair[0][1] in SKEWED and pair[1][1] in LAYERS)
    }
    assert {pair for x in PLANNED for pair in combinations(features_of(x).items(), 2)} == wanted
    assert all(isinstance(answer(seed), planner.Plan) for seed in PLANNED)
    errors = {planner.InputError, planner.InfeasibleError, planner.UnboundedError}
    assert {type(answer(seed)) for seed in WITHOUT_A_PLAN} == errors


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_mix_gives_a_plan_that_checks_or_a_refusal_that_the_docs_state(seed):
    stated, found, rng = mixed_company(seed), answer(seed), np.random.default_rng(seed)
    if isinstance(found, planner.InputError):
        assert all(any(words in fault.cause for words in REFUSED) for fault in found.faults)
        return
    world = World(stated, company := planner.Company(**stated))
    if not isinstance(found, planner.Plan):
        checks.check_no_plan(world, company, found)
        return
    checks.check_limits(world, found)
    checks.check_ledger(world, found)
    checks.check_prices(world, found, rng, most=2)
    checks.check_allocations(world, found, rng, most=1)
    checks.check_targets(world, found)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed not in WITHOUT_A_PLAN])
def test_a_changed_key_moves_a_figure_unless_a_warning_says_that_it_has_no_effect(seed):
    if not isinstance(plan := answer(seed), planner.Plan):
        pytest.skip("There is no plan")
    stated, reports = mixed_company(seed), Reports(plan.company)
    reports.plan = plan
    checked = 0
    for address, value in list(keys_in(stated))[seed % _ONE_KEY_IN :: _ONE_KEY_IN]:
        changes = other_values(address, value, stated)
        if when := named_as_idle(plan.company, address):
            assert {*address.split(".")} & {*IDLE[when]}, address
            assert not has_effect(reports, changes[:1], with_plan=False), address
            checked += 1
        elif not is_slack(address, plan) and (moved := has_effect(reports, changes)) is not None:
            assert moved, address
            checked += 1
    assert checked, "Every change was refused, so nothing was shown."


EQUITIES = {"weight": 0.2, "expected_return": 0.08, "volatility": 0.17}
TABLE = pd.DataFrame(
    np.random.default_rng(0).normal([0.65, 0.08, 0], [0.1, 0.17, 0.01], (200, 3)),
    columns=["Motor", "Equities", "Interest rates"],
)
ON_A_TABLE = {"risk_model": "scenarios", "scenarios.table": TABLE}
SHARE = {"kind": "quota_share", "lines": "Motor", "commission": 0.3, "share": 0.4}
LAYER = {"kind": "aggregate", "lines": "Motor", "retention": 70, "limit": 30, "price": 3}
STORM = {
    "frequency": 0.2,
    "severity": {"distribution": "gamma", "mean": 9, "cv": 1},
    "lines": {"Motor": 1},
}
WITH_A_LAYER = {"reinsurance.Layer": LAYER, "scenarios.count": 300}
STANDARD_FORMULA = {
    "limits.solvency_ii.coverage": 1,
    "lines.Motor.segment": "other_motor",
    "assets.Cash.asset_class": "cash",
    "assets.Equities.asset_class": "property",
}
ONLY_BETAS = {"market_premium": 0.05, "lines.Motor.beta": 0.2, "assets.Equities.beta": 1}


def small(changes):
    stated = simple(risk_free=0.03, cost_of_capital=0.1, market="Equities")
    stated["lines"]["Motor"]["proposed_premium"] = 100
    stated["assets"] = {"Cash": stated["assets"]["Cash"] | {"weight": 0.8}, "Equities": EQUITIES}
    named = {}
    for address, value in changes.items():
        kind, _, name = address.partition(".")
        if kind in ("reinsurance", "catastrophes", "stresses"):
            stated.setdefault(kind, {})[name] = value
        else:
            named[address] = value
    return planner.Company(**stated).with_changes(named)


def refusing(changes, job=planner.optimize):
    return lambda: job(small(changes))


REFUSALS = {
    "needs scenarios": refusing(WITH_A_LAYER | {"risk_model": "lognormal"}),
    "it has no skewness": refusing(
        {"risk_model": "normal_power", "lines.Motor": line(distribution="pareto", loss_cv=0.9)}
    ),
    "no catastrophe hits its lines": refusing(
        {"reinsurance.Layer": LAYER | {"kind": "per_occurrence"}}
    ),
    "no premium today, from which": refusing(WITH_A_LAYER | {"lines.Motor.premium": 0}),
    "which the objective eva needs": refusing({"objective": "eva", "cost_of_capital": "capm"}),
    "holds it at today's": refusing({"objective": "capital", "lines.Motor.premium": None}),
    "has no beta": refusing(
        WITH_A_LAYER | ONLY_BETAS | {"objective": "market_value", "market": None}
    ),
    "which basis: discounted needs": refusing({"basis": "discounted"}),
    "which limits.solvency_ii needs": refusing({"limits.solvency_ii.coverage": 1}),
    "which inflation_volatility needs": refusing(
        ON_A_TABLE
        | {"scenarios.table": TABLE.rename(columns={"Interest rates": "Claims inflation"})}
        | {"inflation_volatility": 0}
    ),
    "cannot be reached with these": refusing(
        {"risk_model": "scenarios", "scenarios": {"count": 30, "confidence": 0.99}}
    ),
    "cannot go with a horizon": refusing({"horizon.years": 2, "objective": "raroc"}),
    "to discount later years": refusing({"horizon.years": 2, "cost_of_capital": "capm"}),
    "to run the reserves off": refusing({"horizon.years": 2, "lines.Motor.reserves": 50}),
    "is stated beside elasticity": refusing(
        {"lines.Motor.elasticity": 4, "lines.Motor.rate_change": 0.02}
    ),
    "cannot go with yes/no decisions": refusing(
        {"lines.Motor.optional": True},
        lambda company: planner.optimize(company, {"Own": lambda v: v.capital <= 100}),
    ),
    "no limit that sets a required capital": refusing(
        {"limits": {"earnings": {"level": 0.9, "max_loss": 50}}},
        lambda company: planner.allocate(planner.optimize(company)),
    ),
}


@pytest.mark.parametrize("words", sorted(REFUSED | REFUSALS.keys()))
def test_each_refusal_in_the_docs_happens(words):
    assert words in REFUSED
    with pytest.raises(planner.InputError, match=re.escape(words)):
        REFUSALS[words]()


RATES_ON_A_TABLE = ON_A_TABLE | {"interest_rate_volatility": 0.01}
SIMULATED = {"risk_model": "scenarios", "scenarios.count": 300}
# fmt: off
IDLE_KEYS = {
    "With capital as stated": ({}, "max_capital", 50),
    "Without the objective market_value": ({}, "choose_premiums", True),
    "With credit for profit": ({"targets.credit_profit": True}, "targets.capital", "required"),
    "With premiums held at today's": ({"objective": "capital"}, "lines.Motor.adjustment_cost", 1),
    "On a line that is open today": ({"lines.Motor.optional": True}, "lines.Motor.entry_cost", 9),
    "On a line that is closed today": (
        {"lines.Motor.optional": True, "lines.Motor.premium": 0}, "lines.Motor.exit_cost", 9),
    "Without yes/no decisions": ({}, "max_gap", 0.1),
    "Without reinstatements": (
        SIMULATED | {"catastrophes.Storm": STORM}
        | {"reinsurance.Layer": LAYER | {"kind": "per_occurrence", "retention": 5, "share": 1}},
        "reinsurance.Layer.reinstatement_cost", 0.5),
    "With the objective capital": ({"objective": "capital"}, "gain_confidence", 0.9),
    "Without an elasticity": ({}, "lines.Motor.max_rate_change", 0.05),
    "Without a new_business_penalty": ({}, "lines.Motor.seasoning", [0.5, 0.5]),
    "Without later years": ({}, "lines.Motor.loss_trends", [0.05]),
    "Under this objective": ({"horizon.years": 2}, "horizon.min_dividend", 5),
    "Without reserves": ({}, "lines.Motor.reserve_cv", 0.1),
    "Without inflation_volatility": ({}, "lines.Motor.inflation_exposure", 2),
    "With nothing that measures rate risk": ({}, "assets.Equities.duration", 4),
    "Beside its asset's column and outside stresses": (
        RATES_ON_A_TABLE, "assets.Equities.duration", 4),
    "Without limits.liquidity": ({}, "assets.Cash.liquidity", 1),
    "On the discounted basis": (
        {"basis": "discounted", "lines.Motor.payout": [1]}, "lines.Motor.funds_coefficient", 0.3),
    "On the nominal basis with no duration": ({}, "interest_rate_volatility", 0.01),
    "On the nominal basis with no payout": ({}, "yield_curve", [0.05]),
    "With nothing that times the reserves' payments": (
        {"lines.Motor.reserves": 50}, "lines.Motor.reserve_payout", [0.5, 0.5]),
    "On a closed form": ({}, "scenarios.confidence", 0.9),
    "With nothing to simulate": ({}, "scenarios.count", 300),
    "Without a risk limit": (SIMULATED | {"limits": None}, "scenarios.confidence", 0.9),
    "Outside sampled Shapley values and planner stability": (ON_A_TABLE, "scenarios.seed", 3),
    "Without a table of scenarios": (SIMULATED, "scenarios.folds", 3),
    "Beside a table of scenarios": (
        WITH_A_LAYER | {"scenarios.table": TABLE}
        | {"assets.Cash.liquidity": 1, "limits.liquidity": 1},
        "lines.Motor.loss_ratio", 0.9),
    "Beyond letting in its column of scenarios": (
        RATES_ON_A_TABLE | {"assets.Cash.duration": 1}, "interest_rate_volatility", 0.02),
    "Without any risk to shape": (SIMULATED, "assets.Cash.distribution", "lognormal"),
    "Without any risk to correlate": ({}, "correlations.Cash.Motor", 0.3),
    "Without a t distribution": (SIMULATED, "lines.Motor.degrees_of_freedom", 4),
    "Without limits.solvency_ii": ({}, "lines.Motor.segment", "assistance"),
    "Without limits.solvency_ii or the usual stresses": (
        {"stresses.Fall": {"shocks": {"Equities": -0.2}}}, "assets.Equities.asset_class", "equity"),
    "In this asset class": (STANDARD_FORMULA, "assets.Equities.credit_step", 3),
    "Without equities": (STANDARD_FORMULA, "limits.solvency_ii.symmetric_adjustment", 0.05),
    "Where the 80% does not go by segment": (
        STANDARD_FORMULA, "limits.solvency_ii.np_cover", ["motor_liability"]),
    "Without operational_risk": (
        {"limits.rbc": {"coverage": 2, "charges": {"R1": {"amount": 9}}, "operational_risk": 0}},
        "limits.rbc.life_c4a", 0.1),
    "With nothing filed": (STANDARD_FORMULA, "limits.solvency_ii.anchor", True),
    "With no formula that charges assets": ({}, "opening_investments", 50),
    "With fewer than two charges under its root": (
        {"limits.rbc": {"coverage": 2, "charges": {"R0": {"amount": 9}, "R1": {"amount": 9}}}},
        "limits.rbc.correlation", 0.5),
    "Without pure_play or full_information": (
        {}, "peers", pd.DataFrame({"beta": [0.9], "market_value": [1], "Motor": [1]})),
}
# fmt: on


@pytest.mark.slow
@pytest.mark.parametrize("when", sorted(IDLE.keys() | IDLE_KEYS.keys()))
def test_each_warning_of_an_unused_key_is_given_and_is_true(when):
    setting, address, value = IDLE_KEYS[when]
    before = small(setting)
    after = before.with_changes({address: value})
    assert named_as_idle(after, address) == when
    assert {*address.split(".")} & {*IDLE[when]}
    assert not Reports(before).differ(Reports(after))


def test_a_yield_curve_that_only_the_targets_use_is_not_called_idle():
    flat = small({"lines.Motor.payout": [0.5, 0.5]})
    steep = flat.with_changes({"yield_curve": [0.03, 0.05]})
    assert steep.warnings == ()
    assert Reports(flat).differ(Reports(steep))


def test_a_calibrated_funds_coefficient_is_called_idle_once_it_is_changed():
    company, address = (
        planner.load(ROOT / "models/schedule-p"),
        "lines.Private auto.funds_coefficient",
    )
    assert not named_as_idle(company, address)
    assert named_as_idle(company.with_changes({address: 0.5}), address)


def test_a_gap_of_zero_asks_for_a_proof():
    plan = planner.optimize(small({"lines.Motor.optional": True, "max_gap": 0}))
    assert (plan.status, plan.gap) == ("optimal", pytest.approx(0, abs=1e-6))


@pytest.mark.parametrize("market", ["Equities", None])
def test_a_quota_share_cedes_the_stated_beta_of_its_line(market):
    today = planner.evaluate(small(ONLY_BETAS | {"reinsurance.Share": SHARE, "market": market}))
    company = planner.targets(today).company
    assert company["underwriting_beta"] == pytest.approx(0.2 * (1 - 0.4))


def test_without_a_market_a_layer_leaves_out_only_the_figures_that_need_its_beta():
    found = planner.targets(planner.evaluate(small(WITH_A_LAYER | ONLY_BETAS | {"market": None})))
    assert found.company["equity_beta"] is None
    assert any("Layer has no beta" in warning for warning in found.warnings)
    assert found.company["capm_premium_at_stated_returns"] > 0
    assert found.lines.beta["Motor"] == pytest.approx(0.2)


@pytest.mark.slow
def test_todays_book_does_not_displace_a_plan_that_needs_less_capital():
    stated = mixed_company(1070)
    del stated["reinsurance"]["Other"], stated["reinsurance"]["Layer"]["programme"]
    plan = planner.optimize(company := planner.Company(**stated))
    assert stated["objective"] == "capital"
    assert plan.capital < company.capital
    checks.check_limits(World(stated, company), plan)


def test_a_programme_is_one_however_its_name_is_typed():
    def two_shares(second):
        treaties = {"reinsurance.A": SHARE | {"programme": "Main", "max_share": 0.6}}
        return small(treaties | {"reinsurance.B": SHARE | {"programme": second, "max_share": 0.6}})

    two_shares("Rival")
    with pytest.raises(planner.InputError, match="could cede 120% of Motor"):
        two_shares("MAIN")


def test_the_market_value_takes_a_layers_beta_at_the_plans_own_quota_share():
    changes = SIMULATED | {"objective": "market_value", "max_capital": 100, "min_capital": 100}
    changes |= {"correlations.Motor.Equities": -0.5, "reinsurance.Share": SHARE | {"max_share": 0}}
    changes["reinsurance.Layer"] = LAYER | {"net_of": "Share", "min_share": 1}
    plan = planner.optimize(small(changes))
    beta = planner.targets(plan).company["equity_beta"]
    assert plan.objective == pytest.approx(plan.expected_profit - (0.05 * beta + 0.03) * 100)
