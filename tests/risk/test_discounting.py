import numpy as np
import pytest

import planner
from tests.companies import line, simple

PAYOUT, YEARS = np.array([0.4, 0.3, 0.2, 0.1]), np.arange(4) + 0.5
CASH = {"expected_return": 0.04, "volatility": 0}
CERTAIN = line(loss_cv=0, payout=PAYOUT, reserves=200, reserve_cv=0)


def today(**keys):
    usual = {
        "basis": "discounted",
        "risk_free": 0.04,
        "lines": {"A": CERTAIN},
        "assets": {"Cash": CASH},
    }
    return planner.evaluate(planner.Company(**simple(**usual | keys)))


def test_the_result_is_the_present_value_of_new_business_and_interest_on_capital_and_no_more():
    spots = np.interp(YEARS, [1, 2, 3], [0.04, 0.05, 0.055])
    value = 70 - 65 * PAYOUT @ (1 + spots) ** -YEARS
    assert today(yield_curve=[0.04, 0.05, 0.055]).expected_profit == pytest.approx(1.04 * value + 4)


def test_reserves_are_invested_at_their_present_value():
    unpaid = np.array([0.6, 0.3, 0.1])
    assert today().assets.amount["Cash"] == pytest.approx(170 + 200 * unpaid @ 1.04 ** -YEARS[:3])


def unpaid_at_year_end(rate):
    """Each payment after the first year, valued at its end."""
    payments = 65 * PAYOUT[1:] + 200 * np.array([0.3, 0.1, 0])
    return payments @ (1 + rate) ** -YEARS[:3]


@pytest.mark.parametrize("risk_model", ["normal", "scenarios"])
def test_a_duration_matched_book_has_no_rate_risk(risk_model):
    keys = {
        "interest_rate_volatility": 0.01,
        "risk_model": risk_model,
        "scenarios": {"count": 20_000},
    }
    exposure = (unpaid_at_year_end(0.04 - 1e-6) - unpaid_at_year_end(0.04 + 1e-6)) / 2e-6
    unmatched = today(**keys)
    assert unmatched.risk["sd"] == pytest.approx(0.01 * exposure, rel=0.02)
    bonds = {"Bonds": CASH | {"duration": exposure / unmatched.assets.amount.sum()}}
    matched = today(**keys, assets=bonds, limits={"duration_gap": 1})
    assert (matched.risk["sd"], matched.constraints.value["limits.duration_gap"]) == pytest.approx(
        (0, 0), abs=1e-7
    )


def test_a_plan_that_earns_nothing_for_rate_risk_hedges_it():
    assets = {"Cash": CASH, "Bonds": CASH | {"duration": 5}}
    stated = simple(
        basis="discounted", risk_free=0.04, interest_rate_volatility=0.02, assets=assets
    )
    plan = planner.optimize(
        planner.Company(**stated | {"lines": {"A": CERTAIN | {"loss_cv": 0.3}}})
    )
    claims = 0.65 * plan.lines.premium["A"] * PAYOUT @ 1.04 ** (1 - YEARS)
    assert plan.risk["sd"] == pytest.approx(0.3 * claims)


def test_inflation_moves_all_lines_together_by_their_exposure():
    lines = {"A": line(loss_cv=0, payout=PAYOUT), "B": line(loss_cv=0, inflation_exposure=3)}
    found = today(basis="nominal", lines=lines, inflation_volatility=0.02)
    assert found.risk["sd"] == pytest.approx(0.02 * 65 * (PAYOUT @ YEARS + 3))


def test_a_tables_returns_are_not_moved_by_its_rates_a_second_time():
    table = {
        "table": np.array([[0.01, -0.01, 0.65], [-0.01, 0.09, 0.65]]),
        "columns": ["Interest rates", "Bonds", "A"],
    }
    keys = {"assets": {"Bonds": {"duration": 5}}, "risk_model": "scenarios", "scenarios": table}
    found = today(**keys, interest_rate_volatility=0.01)
    exposure = (unpaid_at_year_end(0.04 - 1e-6) - unpaid_at_year_end(0.04 + 1e-6)) / 2e-6
    assert found.risk["sd"] == pytest.approx(0.05 * found.assets.amount.sum() - 0.01 * exposure)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(5))
def test_explicit_cash_flows_at_each_lines_target_return_the_cost_of_capital(seed):
    rng, tax = np.random.default_rng(seed), 0.25
    lines = {
        name: line(loss_cv=0.3, reserves=rng.uniform(50, 200), reserve_cv=0.15, fixed_expenses=4)
        | {"payout": rng.dirichlet(np.ones(years))}
        for name, years in zip("ABC", [2, 5, 9], strict=True)
    }
    result = planner.targets(today(lines=lines, tax_rate=tax, cost_of_capital=0.1), "covariance")
    for name, x in result.lines.iterrows():
        payout, (premium_risk, reserve_risk) = (
            lines[name]["payout"],
            result.allocation.lines.loc[name],
        )

        def present_value(
            premium,
            claims,
            payout=payout,
            held=premium_risk,
            per_unpaid=reserve_risk / lines[name]["reserves"],
        ):
            capital = np.append(held, per_unpaid * claims * (1 - payout.cumsum()))
            gain = 0.7 * premium - 4 - claims * payout @ 1.04 ** -(np.arange(len(payout)) + 0.5)
            returned = capital[:-1] * (1 + 0.04 * (1 - tax)) - capital[1:]
            return np.append((1 - tax) * gain - held, returned) @ 1.1 ** -np.arange(
                len(capital), dtype=float
            )

        assert present_value(100, 100 * (x.target_combined_ratio - 0.34)) == pytest.approx(
            0, abs=1e-9
        )
        assert present_value(100 * (1 + x.rate_need), 65) == pytest.approx(0, abs=1e-9)


def test_interest_that_may_be_counted_twice_is_pointed_out():
    lines = {"A": CERTAIN | {"funds_coefficient": 2}}
    assert "count interest twice" in " ".join(today(basis="nominal", lines=lines).warnings)
    assert today(lines=lines).expected_profit == today().expected_profit


def test_the_discounted_basis_names_all_that_it_lacks():
    with pytest.raises(planner.InputError) as caught:
        today(risk_free=None, lines={"A": line()})
    assert {fault.address for fault in caught.value.faults} == {"risk_free", "lines.A.payout"}
