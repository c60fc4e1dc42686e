"""The manual's small examples that show no output. Each expected value is its page's arithmetic."""

import math

import pandas as pd
import pytest

import planner
from tests.commands import MODELS

CASH = {"Cash": {"weight": 1, "expected_return": 0, "volatility": 0}}
LINE = {
    "premium": 100,
    "max_premium": 200,
    "loss_ratio": 0.7,
    "loss_cv": 0.1,
    "expense_ratio": 0.3,
    "funds_coefficient": 0,
}
PAYOUT = [0.5, 0.3, 0.2]
PRESENT_VALUE = 0.5 / 1.03**0.5 + 0.3 / 1.03**1.5 + 0.2 / 1.03**2.5


def evaluated(line, **keys):
    stated = {"capital": 100, "assets": CASH, "limits": {"ruin_probability": 0.005}} | keys
    return planner.evaluate(planner.Company(lines={"Motor": LINE | line}, **stated))


def with_storms(losses, treaties):
    table = pd.DataFrame({"Year": 1, "Loss": losses})
    storm = {"period_loss_table": table, "periods": 10, "lines": {"Motor": 1}}
    layer = {"kind": "per_occurrence", "lines": "Motor", "price": 24, "share": 1}
    return evaluated(
        {},
        risk_model="scenarios",
        scenarios={"count": 1000},
        catastrophes={"Storm": storm},
        reinsurance={name: layer | terms for name, terms in treaties.items()},
    )


@pytest.mark.parametrize(("losses", "outer"), [([150, 60], 10), ([60, 150], 40)])
def test_the_order_of_events_decides_what_an_outer_layer_pays(losses, outer):
    treaties = {
        "Inner": {"retention": 20, "limit": 80, "reinstatements": 0},
        "Outer": {"retention": 60, "limit": 40, "net_of": "Inner"},
    }
    recoveries = with_storms(losses, treaties).reinsurance.expected_recoveries
    assert recoveries.to_dict() == pytest.approx({"Inner": 80 / 10, "Outer": outer / 10})


def test_the_oep_is_of_the_largest_event_and_the_aep_of_the_year():
    pml = with_storms([150, 60], {"Layer": {"retention": 20, "limit": 80, "reinstatements": 1}}).pml
    expected = {"gross_oep": 150, "net_oep": 70, "gross_aep": 210, "net_aep": 90}
    assert pml.loc[10].to_dict() == pytest.approx(expected)


def test_discounted_claims_cost_their_present_value_with_a_year_of_interest():
    plan = evaluated({"loss_ratio": 1, "payout": PAYOUT}, basis="discounted", risk_free=0.03)
    assert plan.expected_profit == pytest.approx(70 - 100 * PRESENT_VALUE * 1.03)


def test_a_discounted_target_pays_for_capital_until_the_last_claim():
    line = {"payout": PAYOUT, "reserves": 100, "reserve_cv": 0.07 / math.sqrt(2)}
    # The reserves have half the variance of the claims, so they get 20 of the capital of 60.
    plan = evaluated(line, capital=60, risk_free=0.03, cost_of_capital=0.1)
    cost, unpaid = 0.07 / 1.1, 0.5 / 1.1 + 0.2 / 1.21
    loss_ratio = (1 - 0.3 - cost * 0.4) / (PRESENT_VALUE + cost * 0.2 * unpaid)
    target = planner.targets(plan).lines.discounted_target_combined_ratio["Motor"]
    assert target == pytest.approx(0.3 + loss_ratio)
    assert round(target, 3) == 0.993


def test_rating_charges_add_under_nested_square_roots():
    invested = {"Shares": {"factors": {"Equities": 0.25}}, "Credit": {"factors": {"Bonds": 0.03}}}
    charges = {
        "Investments": {"correlation": 0.5, "charges": invested},
        "Underwriting": {"factors": {"Motor": 0.2, "Motor reserves": 0.15}},
        "Business": {"amount": 2, "outside": True},
    }
    asset = {"expected_return": 0.04, "volatility": 0.1}
    plan = evaluated(
        {"premium": 150, "reserves": 120, "reserve_cv": 0.1},
        capital=120,
        assets={"Equities": asset | {"weight": 40 / 240}, "Bonds": asset | {"weight": 200 / 240}},
        limits={"rating": {"coverage": 1.25, "charges": charges}},
    )
    assert plan.risk["rating"] == pytest.approx(52)


def test_a_segments_premium_and_reserve_risk_is_three_standard_deviations():
    plan = evaluated(
        {"segment": "motor_liability", "reserves": 200, "reserve_cv": 0.1, "payout": [1]},
        risk_free=0,
        assets={"Cash": CASH["Cash"] | {"asset_class": "cash"}},
        limits={"solvency_ii": {"coverage": 1, "rules": 2024}},
    )
    assert plan.risk["solvency_ii"] == pytest.approx(3 * math.sqrt(64 + 144 + 324))


def test_the_parts_of_a_line_have_the_correlations_that_keep_its_risk():
    parts = {"Fleet": {"share": 0.4, "loss_cv": 0.2}, "Private": {"share": 0.6, "loss_cv": 0.12}}
    fleet = planner.split_line(planner.load(MODELS / "textbook"), "Motor", parts).correlations.Fleet
    assert fleet["Private"] == pytest.approx((0.12**2 - 0.08**2 - 0.072**2) / (2 * 0.08 * 0.072))
    assert fleet["Liability"] == pytest.approx(0.4 * 0.12 / 0.152)
