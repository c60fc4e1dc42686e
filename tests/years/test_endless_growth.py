"""A cap on growth compounds for ever after the last year, and the plan says so."""

import pytest

import planner
from planner.planning.plan import notes_of

LINE = {"premium": 100, "loss_ratio": 0.6, "loss_cv": 0.1, "expense_ratio": 0.3, "payout": [1]}


def growing(changes):
    company = planner.Company(
        capital=100,
        risk_free=0.03,
        cost_of_capital=0.1,
        objective="eva",
        basis="discounted",
        horizon={"years": 2},
        lines={"Home": LINE, "Motor": LINE | {"loss_ratio": 0.66}},
        assets={"Cash": {"expected_return": 0.03, "volatility": 0}},
        limits={"premium_to_capital": 2},
    )
    return company.with_changes(changes)


def caps(growth):
    return {"lines.Home.max_growth": growth, "lines.Motor.max_growth": growth}


@pytest.mark.parametrize("changes", [caps(0.12), {"limits.max_growth": 0.12}])
def test_growth_above_the_cost_of_capital_is_named_as_the_cause_of_no_maximum(changes):
    with pytest.raises(planner.UnboundedError, match="below the cost_of_capital of 10%") as caught:
        planner.optimize(growing(changes))
    assert list(caught.value.growing) == ["Home", "Motor"]
    capped = {f"lines.{name}.max_premium": 150 for name in caught.value.growing}
    assert planner.optimize(growing(changes | capped)).status == "optimal"


def test_the_warning_gives_the_growing_perpetuity_that_the_objective_counts_on():
    (note,) = notes_of(planner.optimize(growing(caps(0.08))), "still_moving")
    last = 200 * 1.08**2
    mean = last * 1.08 * 0.1 / (0.1 - 0.08)
    assert "grows Home and Motor at the max_growth for ever" in note.text
    assert f"from premium of {last:,.0f} to a discounted mean of {mean:,.0f}." in note.text


def test_the_company_s_cap_is_warned_of_for_the_line_that_takes_the_growth():
    (note,) = notes_of(planner.optimize(growing({"limits.max_growth": 0.08})), "still_moving")
    assert "grows Home at the max_growth for ever" in note.text


def test_no_growth_after_the_last_year_ends_the_warning_as_it_says():
    after = {"horizon.changes": {"3": {"set": {"lines.*.max_growth": 0}}}}
    plan = planner.optimize(growing(caps(0.12) | after))
    assert not notes_of(plan, "still_moving")
    assert plan.horizon.years[-1].lines.premium.tolist() == pytest.approx([100 * 1.12**2] * 2)
