"""A plan with meet_limits, held through `planner stress`, which works the stress out apart."""

import cvxpy as cp
import pytest
from scipy import stats

import planner
from tests.checks import slope
from tests.optimization.test_caution import Direct, stated

RUIN = "limits.ruin_probability"
STORM = {
    "frequency": 0.3,
    "severity": {"distribution": "lognormal", "mean": 8, "cv": "120%", "max_loss": 150},
    "lines": {"L0": 0.6, "L1": 0.4},
}
LAYER = {
    "kind": "per_occurrence",
    "lines": ["L0", "L1"],
    "retention": 15,
    "limit": 40,
    "price": 1.2,
}
QUOTA = {"kind": "quota_share", "lines": "L2", "commission": 0.26, "share": 0.2}
RBC = {
    "coverage": "500%",
    "charges": {
        "R2": {"factors": {"Shares": 0.05, "Bonds": 0.01}},
        "R4": {"factors": {"L0 reserves": 0.2, "L1 reserves": 0.2}},
        "R5": {"factors": {f"L{k}": 0.11 for k in range(4)}},
    },
}
TVAR = {"tvar": {"level": 0.98, "coverage": "150%"}}
SCENARIOS = {"risk_model": "scenarios", "scenarios": {"count": 3000}, "limits": TVAR}
STRESSES = {
    "soft": {"add": {"lines.*.loss_ratio": 0.04}},
    "crash": {"shocks": {"Shares": -0.3}},
    "reserves": {"shocks": {"L0 reserves": 0.15, "L1 reserves": 0.15}},
    "claims": {"shocks": {"L0": 0.15}},
    "costs": {"add": {"lines.L0.fixed_expenses": 4, "capital": -5, "lines.L1.expense_ratio": 0.03}},
    "price": {"set": {"lines.L2.rate_change": -0.1, "lines.L3.reserves": 120}},
    "event": {"event": {"return_period": 20}},
    "rates": {"shocks": {"Interest rates": 0.01}},
}


def company(stress, seed=0, **changes):
    stresses = {
        "S": (STRESSES[stress] if isinstance(stress, str) else stress) | {"meet_limits": True}
    }
    return planner.Company(**stated(seed, None, stresses=stresses, estimates=None) | changes)


def with_keys(kind, **keys):
    return {kind: {name: x | keys for name, x in stated(0)[kind].items()}}


DISCOUNTED = with_keys("lines", payout=[0.5, 0.3, 0.2]) | with_keys("assets", duration=4)
DISCOUNTED |= {"basis": "discounted", "interest_rate_volatility": 0.005}
CASES = {
    "soft": ("soft", {}, "optimal"),
    "crash": ("crash", {}, "optimal"),
    "reserves": ("reserves", {}, "optimal"),
    "costs": ("costs", {}, "feasible"),
    "claims": ("claims", {}, "feasible"),
    "price": ("price", {"reinsurance": {"QS": QUOTA}}, "feasible"),
    "crash, traded": ("crash", with_keys("assets", trading_cost=0.002), "feasible"),
    "crash, RBC": ("crash", {"limits": {"rbc": RBC}}, "optimal"),
    "reserves, leverage": ("reserves", {"limits": {"premium_to_capital": 3}}, "optimal"),
    "claims, RBC": ("claims", {"limits": {"rbc": RBC}}, "feasible"),
    "crash, opening": (
        "crash",
        {"limits": {"rbc": RBC}, "opening_investments": 320} | with_keys("assets", max_weight=0.6),
        "feasible",
    ),
    "crash, scenarios": ("crash", SCENARIOS, "optimal"),
    "soft, skewed": ("soft", {"risk_model": "lognormal"}, "feasible"),
    "crash, eva": ("crash", {"objective": "eva", "cost_of_capital": 0.1}, "optimal"),
    "rates": ("rates", DISCOUNTED, "feasible"),
    "event": (
        "event",
        SCENARIOS | {"catastrophes": {"C": STORM}, "reinsurance": {"X": LAYER}},
        "feasible",
    ),
    "soft, ruin": (
        "soft",
        SCENARIOS | {"limits": {"ruin_probability": 0.005}, "capital": 70},
        "feasible",
    ),
}


def on_risk(addresses):
    return [x for x in addresses if x.startswith("limits.")]


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("case", CASES)
def test_the_plan_held_through_the_stress_just_meets_its_limit(case):
    stress, changes, status = CASES[case]
    result = planner.stress(cautious := company(stress, **changes), workers=1)
    plan, held = result.plan, result.held["S"]
    assert plan.status == status
    assert not plan.ledger.empty
    assert on_risk(held.breaks) == []
    for address in on_risk(held.constraints.index):
        own = plan.constraints.loc[f"stresses.S.set.{address}"]
        assert own.value == pytest.approx(held.constraints.value[address], rel=1e-7)
        assert own.binding
    usual = planner.stress(cautious.with_changes({"stresses.S.meet_limits": None}), workers=1)
    assert on_risk(usual.held["S"].breaks)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("case", ["crash", "soft", "crash, RBC", "claims", "claims, RBC", "costs"])
def test_the_prices_are_those_of_second_solves(case):
    plan = planner.optimize(company(CASES[case][0], **CASES[case][1]))
    priced = plan.constraints[(plan.constraints.shadow_price != 0) & (plan.constraints.limit != 0)]
    assert len(on_risk(priced.index)) == 1
    for address, row in priced.iterrows():
        step = 1e-3 * row.limit * (-1 if "coverage" in address or ".min_" in address else 1)
        by_solve = slope(plan, address, float(row.limit), float(step))
        assert row.shadow_price == pytest.approx(by_solve, rel=0.01), address
    assert plan.capital_price == pytest.approx(slope(plan, "capital", 100, 0.1), rel=0.01)


def test_a_crash_gives_the_optimum_of_a_direct_cone_program():
    model = stated(0, 0.5)
    direct, left = Direct(model, 100), [1, 1, 0.7]
    of, premium, amount = direct.of, direct.premium, direct.amount

    def is_safe(amount, capital):
        claims = cp.multiply(-of("loss_ratio") * of("loss_cv"), premium)
        risks = direct.root @ cp.hstack([claims, cp.multiply(of("volatility"), amount)])
        sd = cp.norm(cp.hstack([risks, of("reserves") * of("reserve_cv")]))
        return stats.norm.isf(0.001) * sd <= capital + direct.profit(premium, amount)

    rows = [premium >= of("min_premium"), premium <= of("max_premium")]
    rows += [cp.sum(amount) == direct.invested(premium, 100), is_safe(amount, 100)]
    rows += [is_safe(cp.multiply(left, amount), 100 - 0.3 * amount[2])]
    best = cp.Problem(cp.Maximize(direct.profit(premium, amount)), rows).solve("CLARABEL")
    assert planner.optimize(company("crash")).objective == pytest.approx(best, rel=1e-6)


def test_a_stress_may_allow_itself_a_looser_limit():
    loose = STRESSES["crash"] | {"set": {RUIN: 0.0015}}
    rows = planner.optimize(company(loose)).constraints
    assert rows.value[f"stresses.S.set.{RUIN}"] <= 0.0015 + 1e-12
    assert rows.limit[f"stresses.S.set.{RUIN}"] == 0.0015
    assert rows.value[RUIN] <= 0.001 + 1e-12


def test_a_stress_that_no_plan_can_meet_has_cures_that_work():
    hopeless = company({"shocks": {"L0 reserves": "150%"}})
    with pytest.raises(planner.InfeasibleError) as raised:
        planner.optimize(hopeless)
    error, address = raised.value, f"stresses.S.set.{RUIN}"
    assert address in error.conflict
    assert address in error.nearest.breaks
    cures = {x.address: x.needed for x in error.cures if x.gives_plan}
    assert {address, "capital"} <= cures.keys()
    for key, needed in (cures | {"capital": 100 + error.nearest.capital_shortfall}).items():
        assert planner.optimize(hopeless.with_changes({key: needed})).breaks == ()


@pytest.mark.slow
@pytest.mark.parametrize("stress", ["crash", "soft", "reserves", "claims"])
@pytest.mark.parametrize("year", [1, 2])
def test_over_a_horizon_the_limits_hold_in_the_year_that_it_strikes(stress, year):
    keys = with_keys("lines", payout=[0.5, 0.3, 0.2]) | {"horizon": {"years": 3}}
    keys |= {"objective": "eva", "cost_of_capital": 0.1}
    result = planner.stress(company(STRESSES[stress] | {"year": year}, **keys), workers=1)
    own = result.plan.horizon.years[year - 1].constraints.loc[f"stresses.S.set.{RUIN}"]
    assert own.binding
    held = result.held["S"].horizon.years[0]
    assert held.risk["ruin_probability"] == pytest.approx(own.value, rel=1e-7)
    assert on_risk(held.breaks) == []


@pytest.mark.slow
def test_a_sweep_keeps_the_stress_and_the_caution():
    stresses = {"S": STRESSES["crash"] | {"meet_limits": True}}
    cautious = planner.Company(**stated(0, stresses=stresses))
    swept = planner.sweep(cautious, "capital", [90], workers=1).points[0]
    alone = planner.optimize(cautious.with_changes({"capital": 90}))
    assert swept.objective == pytest.approx(alone.objective, rel=1e-8)


def test_a_cure_of_the_companys_limit_moves_it_under_the_stress_too():
    tight = company("crash", limits={"premium_to_capital": 1})
    with pytest.raises(planner.InfeasibleError) as raised:
        planner.optimize(tight)
    for cure in raised.value.cures:
        if cure.address == "limits.premium_to_capital":
            assert cure.gives_plan
        if cure.gives_plan:
            assert planner.optimize(tight.with_changes({cure.address: cure.needed})).breaks == ()


@pytest.mark.slow
def test_the_plan_lies_on_the_frontier():
    frontier = planner.frontier(company("soft"), 5, workers=1)
    on_it = frontier.table.set_index("value").objective[0.001]
    assert frontier.marks.objective["plan"] == pytest.approx(on_it)
    assert frontier.marks.value["plan"] == pytest.approx(0.001)
