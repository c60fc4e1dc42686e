"""A table of claims and reserve movements in money studies as the same table in ratios does."""

import pickle

import numpy as np
import pandas as pd
import pytest

import planner
from planner.optimization.variants import movements_held
from planner.planning.limited_by import limited_by
from planner.report.sections.break_even import closest_call_in_words
from planner.report.sections.risk import ruin_in_words

PREMIUM, RESERVES = 100.0, 300.0
STRESSES = {
    "Shock": {"shocks": {"Motor reserves": 0.1}},
    "Restated": {"add": {"lines.Motor.reserves": 60}},
    "Both": {"set": {"lines.*.reserves": 360}, "shocks": {"Motor reserves": 0.1}},
}


def company(in_money, **keys):
    normal = np.random.default_rng(4).normal(size=(2, 2000))
    ratios, growth = 0.65 + 0.1 * normal[0], 0.01 + 0.08 * normal[1]
    scenarios = {"table": pd.DataFrame({"Motor": ratios, "Motor reserves": 1 + growth})}
    if in_money:
        table = pd.DataFrame({"Motor": PREMIUM * ratios, "Motor reserves": RESERVES * growth})
        scenarios = {"table": table, "losses": "amounts", "reserves": "movements"}
    line = {"premium": PREMIUM, "max_premium": 900, "expense_ratio": 0.3, "reserves": RESERVES}
    model = {
        "capital": 150,
        "risk_model": "scenarios",
        "scenarios": scenarios,
        "lines": {"Motor": line | {"funds_coefficient": 0.5}},
        "assets": {"Cash": {"weight": 1, "expected_return": 0.03, "volatility": 0}},
        "limits": {"tvar": {"level": 0.95, "coverage": 2}},
    }
    return planner.Company(**model | keys)


def test_reserves_that_a_stress_raises_move_by_more():
    money, ratios = (
        planner.stress(company(x, stresses=STRESSES), workers=1).table.select_dtypes("number")
        for x in (True, False)
    )
    pd.testing.assert_frame_equal(money, ratios, rtol=1e-6)


@pytest.mark.parametrize("name", STRESSES)
def test_a_plan_withstands_the_same_stress_on_reserves(name):
    stresses = {name: STRESSES[name] | {"meet_limits": True}}
    money, ratios = (planner.optimize(company(x, stresses=stresses)) for x in (True, False))
    assert money.objective == pytest.approx(ratios.objective, rel=1e-6)
    assert money.objective < planner.optimize(company(True)).objective


def test_a_sweep_of_reserves_scales_their_movements():
    money, ratios = (
        planner.sweep(company(x), "lines.Motor.reserves", [200, 400], workers=1).table.objective
        for x in (True, False)
    )
    assert money.tolist() == pytest.approx(ratios.tolist(), rel=1e-6)


def test_an_edit_restates_the_reserves_and_a_worker_is_sent_those_that_are_held():
    stated, more = company(True), {"lines.Motor.reserves": 2 * RESERVES}
    run_off = planner.evaluate(stated).statement["run_off"]
    assert planner.evaluate(stated.with_changes(more)).statement["run_off"] == pytest.approx(
        run_off
    )
    sent = pickle.loads(pickle.dumps(stated.with_changes(movements_held(stated, more) | more)))
    assert planner.evaluate(sent).statement["run_off"] == pytest.approx(2 * run_off)


def test_no_ruin_in_a_few_thousand_scenarios_is_not_called_one_in_a_million():
    bold = planner.optimize(company(True, limits={"tvar": {"level": 0.95, "coverage": 1}}))
    assert bold.risk["ruin_probability"] > 0 == bold.today.risk["ruin_probability"]
    assert ruin_in_words(bold).endswith("(today: none of the 2,000 scenarios)")


def test_rounding_in_the_ledger_limits_nothing():
    plan = planner.optimize(company(True))
    plan.ledger.loc["Cash", "limits.tvar.coverage"] = -7e-8
    assert limited_by(plan, "Cash") is None


def test_a_loss_ratio_from_a_table_is_rounded_in_a_headline():
    stated = company(True)
    mean = planner.evaluate(stated).statement["gross_claims"] / PREMIUM
    words = closest_call_in_words(planner.challenge(stated, workers=1))
    assert words.endswith(f"rather than {mean:.2%}")


def test_an_asset_without_a_column_is_told_the_keys_that_make_it_riskless():
    bonds = {"Bonds": {"expected_return": 0.04, "total_volatility": 0.05}}
    with pytest.raises(planner.InputError, match="an expected_return and total_volatility: 0"):
        company(True, assets=bonds)
    assert company(True, assets={"Bonds": bonds["Bonds"] | {"total_volatility": 0}}).assets
