import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import planner
from tests.checks import attempt, book_of
from tests.companies import line, priced_company, simple

METHODS = ("euler", "covariance", "myers_read", "merton_perold", "hybrid")
RATES = {"risk_free": 0.03, "cost_of_capital": 0.1}
ASSETS = {
    "Cash": {"weight": 0.75, "expected_return": 0.03, "volatility": 0},
    "Shares": {"weight": 0.25, "expected_return": 0.08, "volatility": 0.2},
}


def targets(*options, **keys):
    return planner.targets(planner.evaluate(planner.Company(**simple(**RATES | keys))), *options)


def income(stated, name, premium, outgo, capital):
    """A line's year from its cash flows, after tax."""
    entry = stated["lines"][name]
    held = entry["funds_coefficient"] * premium + entry.get("reserves", 0) + capital
    if f"{name} reserves" in (table := stated["scenarios"].get("table", {})):
        development = np.average(table[f"{name} reserves"], weights=table.get("probability"))
        outgo += entry["reserves"] * (development - 1)
    return (1 - stated["tax_rate"]) * (premium - outgo + stated["risk_free"] * held)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(20))
def test_a_line_priced_at_its_target_earns_exactly_the_cost_of_capital(seed):
    stated = priced_company(seed)
    stated["lines"]["Line 0"]["cost_of_capital"] = 0.2
    result = planner.targets(book_of(stated), METHODS[seed % 5])
    for name, x in result.lines[result.lines.premium > 0].iterrows():
        required = (0.2 if name == "Line 0" else stated["cost_of_capital"]) * x.capital
        at_target = income(stated, name, x.premium, x.premium * x.target_combined_ratio, x.capital)
        assert at_target == pytest.approx(required)
        at_breakeven = income(stated, name, x.premium, x.premium * x.breakeven_combined_ratio, 0)
        assert at_breakeven == pytest.approx(0, abs=1e-9)
        rise = x.premium * x.rate_need
        outgo = x.premium * x.combined_ratio + rise * stated["lines"][name]["expense_ratio"]
        assert income(stated, name, x.premium + rise, outgo, x.capital) == pytest.approx(required)
        loaded = income(stated, name, x.loaded_premium, x.premium * x.combined_ratio, x.capital)
        assert loaded == pytest.approx(required)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(20))
def test_lines_investments_and_corporate_add_up_to_the_company(seed):
    stated = priced_company(seed)
    plan = book_of(stated)
    result = planner.targets(plan, METHODS[seed % 5])
    profit = (1 - stated["tax_rate"]) * plan.expected_profit
    for key, whole in {
        "capital": 100,
        "income": profit,
        "eva": profit - 100 * stated["cost_of_capital"],
    }.items():
        parts = result.lines[key].sum() + result.investments[key] + result.corporate[key]
        assert (parts, result.company[key]) == pytest.approx((whole, whole), abs=1e-6)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(12))
def test_at_the_minimum_premium_the_ruin_limit_just_holds(seed):
    stated = priced_company(seed) | {"capital": 30, "limits": {"ruin_probability": 0.02}}
    found = planner.targets(planner.evaluate(planner.Company(**stated))).company

    def ruin(premium):
        """The same claims and expenses: the price change is a certain gain, and brings funds."""
        factor, lines = premium / found["premium"], {}
        for name, x in stated["lines"].items():
            lines[name] = x | {
                "expense_ratio": 0,
                "funds_coefficient": x["funds_coefficient"] * factor,
            }
        costs = sum(x["premium"] * x["expense_ratio"] for x in stated["lines"].values())
        gain = premium - found["premium"] - costs + 1e3
        lines["Gain"] = line(
            premium=gain,
            loss_ratio=0,
            loss_cv=0,
            expense_ratio=0,
            funds_coefficient=0,
            fixed_expenses=1e3,
        )
        return planner.evaluate(planner.Company(**stated | {"lines": lines})).risk[
            "ruin_probability"
        ]

    least = found["minimum_premium"]
    assert ruin(least + 1e-4) <= 0.02 + 1e-12
    assert least == 0 or ruin(least - 1e-2) > 0.02
    assert found["conservative_premium"] >= found["normal_premium"] - 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 4, 8, 12, 16, 20, 24])
def test_one_more_unit_helps_below_the_marginal_combined_ratio_and_not_above(seed):
    stated = priced_company(seed) | {"capital": 70}
    stated["lines"]["Line 0"] |= {
        "new_business_penalty": 0,
        "adjustment_cost": 0,
        "min_premium": 20,
        "max_premium": 20,
    }
    if not isinstance(plan := attempt(planner.Company(**stated)), planner.Plan):
        stated["capital"] = 300
        plan = planner.optimize(planner.Company(**stated))
    x, entry = planner.targets(plan).lines.loc["Line 0"], stated["lines"]["Line 0"]

    def gain(combined_ratio):
        extra = 1e-3 * (combined_ratio - entry["loss_ratio"] - entry["expense_ratio"])
        changes = dict.fromkeys(["lines.Line 0.min_premium", "lines.Line 0.max_premium"], 20.001)
        changes["lines.Line 0.expense_ratio"] = entry["expense_ratio"] + extra / 20.001
        return planner.optimize(plan.company.with_changes(changes)).objective - plan.objective

    assert gain(x.marginal_combined_ratio - 0.001) > 0 > gain(x.marginal_combined_ratio + 0.001)


def test_the_marginal_ratio_is_the_target_where_the_hurdle_is_the_cost_of_capital():
    lines = {"A": line(loss_cv=0.3), "B": line(loss_cv=0.4, funds_coefficient=2)}
    company = planner.Company(**simple(lines=lines, **RATES))
    price = planner.optimize(company).capital_price
    found = planner.targets(
        planner.optimize(company.with_changes({"cost_of_capital": price}))
    ).lines
    assert list(found.marginal_combined_ratio) == pytest.approx(list(found.target_combined_ratio))


def test_explicit_cash_flows_at_the_discounted_target_return_the_cost_of_capital():
    payout, r, tax = np.array([0.4, 0.3, 0.2, 0.1]), 0.03, 0.25
    entry = line(loss_cv=0.3, reserves=120, reserve_cv=0.15, fixed_expenses=4, payout=payout)
    result = targets("covariance", lines={"A": entry}, tax_rate=tax)
    claims = 100 * (result.lines.discounted_target_combined_ratio["A"] - 0.34)
    premium_risk, reserve_risk = result.allocation.lines.loc["A"]
    held = [premium_risk, *(reserve_risk / 120 * claims * (1 - payout.cumsum()))]
    economic = 66 - claims * payout @ (1 + r) ** -(np.arange(4) + 0.5)
    # The underwriting gain is the shareholder's at once. Capital comes back with taxed interest.
    flows = [(1 - tax) * economic - held[0]]
    flows += [held[n] * (1 + r * (1 - tax)) - held[n + 1] for n in range(4)]
    assert flows @ 1.1 ** -np.arange(5.0) == pytest.approx(0, abs=1e-10)


def test_betas_follow_from_correlations_with_the_market():
    keys = {"assets": ASSETS, "market": "Shares", "correlations": [("Motor", "Shares", -0.4)]}
    result = targets(**keys, cost_of_capital="capm")
    beta = 0.4 * 0.065 / 0.2
    assert result.lines.beta["Motor"] == pytest.approx(beta)
    assert result.lines.capm_premium["Motor"] == pytest.approx((95 + 100 * beta * 0.05) / 1.03)
    assert result.company["cost_of_capital"] == pytest.approx(0.03 + 0.05 * (0.25 * 2 + beta))


def test_the_built_up_cost_of_capital_is_a_geared_funds_return_with_friction():
    result = targets(assets=ASSETS, cost_of_capital="build_up", frictional_cost=0.03)
    fund = (200 * (0.75 * 0.03 + 0.25 * 0.08) - 100 * 0.03) / 100
    assert result.company["cost_of_capital"] == pytest.approx(fund + 0.03)


PEERS = """Name;Beta;Market cap;motor;Other
One;0,8;1.000;95%;5%
Two;1,2;3.000;100%;0%
Mix;2,0;500;50%;50%
"""


def with_peers(tmp_path, text, method):
    (tmp_path / "peers.csv").write_text(text)
    (tmp_path / "model.yaml").write_text(
        str(simple(risk_free=0.03, market_premium=0.05, peers="peers.csv", cost_of_capital=method))
    )
    return planner.targets(planner.evaluate(planner.load(tmp_path)))


def test_a_pure_play_beta_is_the_mean_of_the_single_line_peers(tmp_path):
    result = with_peers(tmp_path, PEERS, "pure_play")
    assert result.lines.cost_of_capital["Motor"] == pytest.approx(0.03 + 1.1 * 0.05)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PEERS.replace("95%", "75%"), "peers.csv:2: peers in row 1 has shares that add up to 80%"),
        (PEERS.replace("1,2", "#N/A"), "peers.csv:3: peers.Beta in row 2"),
        (PEERS + "Average;1,3;1.500;80%;20%\n", "looks like a summary"),
        (PEERS.replace("Beta", "Risk"), "peers.beta has no column"),
    ],
)
def test_a_faulty_table_of_peers_is_refused(tmp_path, text, message):
    with pytest.raises(planner.InputError, match=message):
        with_peers(tmp_path, text, "pure_play")


def test_peers_that_cannot_give_a_beta_leave_the_target_out():
    peers = pd.DataFrame({"beta": [1, 1.2], "Motor": 0.5, "Other": 0.5})
    for method, reason in {
        "pure_play": "no insurer with 90%",
        "full_information": "cannot tell",
    }.items():
        result = targets(peers=peers, cost_of_capital=method, market_premium=0.05)
        assert result.lines.target_combined_ratio.isna().all()
        assert any(reason in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("key", "left_out", "kept"),
    [
        ("cost_of_capital", "target_combined_ratio", "raroc"),
        ("risk_free", "breakeven_combined_ratio", "combined_ratio"),
        ("market", "capm_premium", "eva"),
        ("limits", "eva", "capm_premium"),
    ],
)
def test_a_figure_that_needs_a_missing_key_is_left_out_with_the_key_to_add(key, left_out, kept):
    result = targets(**{"assets": ASSETS, "market": "Shares", key: None})
    assert result.lines[left_out].isna().all() and result.lines[kept].notna().all()
    assert any(x.startswith("Left out") and f". {key} " in x for x in result.warnings)


@pytest.mark.parametrize(("capital", "is_flagged"), [(100, False), (10, True)])
def test_a_safe_minimum_above_the_fair_premium_is_flagged(capital, is_flagged):
    result = targets(capital=capital, market_premium=0.05, lines={"A": line(beta=0)})
    safe = max(95 + 6.5 * stats.norm.isf(0.005) - 1.03 * capital, 0) / 1.03
    assert result.company["corridor"] == pytest.approx(95 / 1.03 - safe)
    assert any("above the CAPM fair" in warning for warning in result.warnings) == is_flagged


@pytest.mark.slow
@pytest.mark.parametrize(("gap", "helps"), [(0.002, True), (-0.002, False)])
def test_shrinking_helps_only_above_the_walk_away_ratio_whatever_the_reserves(gap, helps):
    entry = line(loss_cv=0.2, reserves=300, reserve_cv=0.08, fixed_expenses=6)

    def found(**keys):
        return targets("myers_read", lines={"A": entry | keys}, targets={"capital": "required"})

    def excess(expense_ratio):
        x = found(expense_ratio=expense_ratio).lines.loc["A"]
        return x.combined_ratio - x.walkaway_combined_ratio - gap

    expenses = optimize.brentq(excess, 0.1, 0.6, xtol=1e-6)
    now, less = (found(expense_ratio=expenses, premium=x).lines.eva["A"] for x in (100, 99.9))
    assert (less > now) == helps
