"""Targets are followed, and give what they promised."""

import copy

import numpy as np
import pytest

import planner
from planner.allocation.allocating import METHODS
from tests.commands import MODELS, run, run_json
from tests.companies import line, priced_company, reinsured_company, simple

SEEDS = range(42)
TWO_LINES = {
    "capital": 480,
    "risk_free": 0.045,
    "cost_of_capital": 0.1,
    "tax_rate": 0.21,
    "lines": {
        "Auto": line(premium=400, loss_ratio=0.68, loss_cv=0.06, expense_ratio=0.21)
        | {"fixed_expenses": 28, "funds_coefficient": 0.5},
        "Home": line(premium=350, loss_ratio=0.66, loss_cv=0.12, expense_ratio=0.22)
        | {"fixed_expenses": 25, "funds_coefficient": 0.5},
    },
    "assets": {
        "Bonds": {"weight": 0.7, "expected_return": 0.05, "volatility": 0.07},
        "Equities": {"weight": 0.3, "expected_return": 0.085, "volatility": 0.2},
    },
    "correlations": [["Bonds", "Equities", 0.3]],
    "limits": {"tvar": {"level": 0.99, "coverage": 2.5}},
}


def targets(stated, method="euler", **options):
    return planner.targets(planner.evaluate(planner.Company(**stated)), method, **options)


def repriced(stated, needs):
    """Claims stay the same in money, as do catastrophes and layers, which are stated in money."""
    stated = copy.deepcopy(stated)
    for name, need in needs.dropna().items():
        entry, table = stated["lines"][name], stated.get("scenarios", {}).get("table")
        entry["premium"] *= 1 + need
        if table is None:
            entry["loss_ratio"] /= 1 + need
        else:
            table[name] /= 1 + need
    return planner.evaluate(planner.Company(**stated))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", SEEDS)
def test_repricing_every_line_by_its_rate_need_gives_the_return_at_target(seed):
    stated = reinsured_company(seed)
    result = targets(stated, [*METHODS][seed % 10] if seed > 27 else "euler")
    assert result.lines.rate_need.notna().all()
    again = repriced(stated, result.lines.rate_need)
    # A quota share net of a layer takes a part of its mean from the sample, and so has noise.
    noise = 1e-5 if "Stop" in stated["reinsurance"] else 1e-9
    assert again.raroc == pytest.approx(result.company["raroc_at_target"], abs=noise)
    if stated["basis"] == "nominal":
        assert list(result.lines.raroc_at_target.dropna()) == pytest.approx(
            [stated["cost_of_capital"]] * (result.lines.capital > 0).sum()
        )
        if stated["targets"] == {"investments": "lines", "capital": "held"}:
            assert again.raroc == pytest.approx(stated["cost_of_capital"], abs=noise)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(16))
def test_so_it_does_on_every_risk_model_and_on_tables(seed):
    stated = priced_company(seed) | {"targets": {"investments": ("own", "lines")[seed // 4 % 2]}}
    result = targets(stated)
    again = repriced(stated, result.lines.rate_need)
    assert again.raroc == pytest.approx(result.company["raroc_at_target"], abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_capital_is_shared_out_in_full_and_does_not_move_with_fixed_expenses(seed):
    stated, method = reinsured_company(seed), [*METHODS][seed % 10] if seed > 27 else "euler"
    result = targets(stated, method)
    shared = result.lines.capital.sum() + result.investments["capital"]
    if stated["targets"]["capital"] == "held":
        assert shared == pytest.approx(stated["capital"])
    else:
        assert shared == pytest.approx(planner.allocate(result.plan, from_mean=True).total)
    assert shared + result.corporate["capital"] == pytest.approx(stated["capital"])
    incomes = result.lines.income.sum(), result.investments["income"], result.corporate["income"]
    assert sum(incomes) == pytest.approx(result.plan.raroc * stated["capital"])
    stated["lines"]["Home"]["fixed_expenses"] += 25
    assert list(targets(stated, method).lines.capital) == pytest.approx(list(result.lines.capital))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [8, 18, 28, 38])
def test_under_a_quota_share_the_target_loss_ratio_earns_the_cost_of_capital(seed):
    stated = reinsured_company(seed) | {"targets": {}}
    home = targets(stated).lines.loc["Home"]
    stated["lines"]["Home"]["loss_ratio"] += home.target_combined_ratio - home.combined_ratio
    after = targets(stated).lines.loc["Home"]
    interest = (1 - stated["tax_rate"]) * 0.03 * (home.capital - after.capital)
    assert after.income + interest == pytest.approx(stated["cost_of_capital"] * home.capital)


def test_explicit_cash_flows_net_of_a_quota_share_return_the_cost_of_capital():
    payout, r, tax, kept = np.array([0.4, 0.3, 0.2, 0.1]), 0.03, 0.25, 0.6
    entry = line(loss_cv=0.3, reserves=120, reserve_cv=0.15, fixed_expenses=4, payout=payout)
    share = {"kind": "quota_share", "lines": "A", "commission": 0.25, "share": 1 - kept}
    keys = {"risk_free": r, "cost_of_capital": 0.1, "tax_rate": tax, "basis": "discounted"}
    result = targets(simple(lines={"A": entry}, reinsurance={"Share": share}, **keys))
    claims = kept * 100 * (result.lines.target_combined_ratio["A"] - 0.34)
    on_reserves = result.allocation.lines.reserve_risk["A"]
    held = [100 - on_reserves, *(on_reserves / 120 * claims * (1 - payout.cumsum()))]
    economic = 66 - 40 * 0.75 - claims * payout @ (1 + r) ** -(np.arange(4) + 0.5)
    flows = [(1 - tax) * economic - held[0]]
    flows += [held[n] * (1 + r * (1 - tax)) - held[n + 1] for n in range(4)]
    assert flows @ 1.1 ** -np.arange(5.0) == pytest.approx(0, abs=1e-10)


def test_on_the_normal_model_the_capital_held_goes_by_covariance_under_any_limit():
    assets = 855**2 * (0.049**2 + 0.06**2 + 2 * 0.3 * 0.049 * 0.06)
    variances = np.array([(272 * 0.06) ** 2, (231 * 0.12) ** 2, assets])
    for limits in (TWO_LINES["limits"], {"epd_ratio": 0.001}, {"ruin_probability": 0.01}):
        result = targets(TWO_LINES | {"limits": limits})
        found = [*result.lines.capital, result.investments["capital"]]
        assert found == pytest.approx(list(480 * variances / variances.sum()))


def test_lines_that_carry_the_investments_need_the_ratio_at_which_the_company_earns_its_cost():
    lines = targets(TWO_LINES | {"targets": {"investments": "lines"}}).lines
    needed = 0.1 * 480 / 0.79 - 855 * 0.0605
    mean = np.average(lines.target_combined_ratio, weights=lines.premium)
    assert mean == pytest.approx(1 - needed / 750) == pytest.approx(0.988, abs=5e-4)


def test_investments_at_their_target_return_complete_the_cost_of_capital():
    result = targets(TWO_LINES)
    assert any("Investments miss their target" in x for x in result.warnings)
    stated = copy.deepcopy(TWO_LINES)
    for asset in stated["assets"].values():
        asset["expected_return"] = result.investments["target_return"]
    for name, x in result.lines.iterrows():
        stated["lines"][name]["expense_ratio"] += x.target_combined_ratio - x.combined_ratio
    assert planner.evaluate(planner.Company(**stated)).raroc == pytest.approx(0.1)


def test_credit_for_profit_gives_the_capital_of_allocate_unless_from_mean_is_asked_for():
    stated = TWO_LINES | {"targets": {"credit_profit": True}}
    result = targets(stated)
    assert list(result.lines.capital) == pytest.approx([-94, -40], abs=0.5)
    assert list(result.lines.capital) == list(planner.allocate(result.plan).allocation[:2])
    assert list(targets(stated, from_mean=True).lines.capital) == list(
        targets(TWO_LINES).lines.capital
    )


def test_a_formulas_catastrophe_charge_goes_to_the_lines_that_have_the_catastrophes():
    storm = {"distribution": "gamma", "mean": 20, "cv": 1}
    charges = {"R0": {"amount": 7}, "R5": {"factors": {"A": 0.2, "B": 0.2}}, "Rcat": {"amount": 30}}
    stated = simple(
        risk_free=0.03,
        scenarios={"count": 50},
        lines={"A": line(), "B": line()},
        catastrophes={"Storm": {"frequency": 1, "severity": storm, "lines": {"A": 0.9, "B": 0.1}}},
        limits={"rbc": {"coverage": 2, "charges": charges}},
    )
    # Under the root, premium risk of 40 and catastrophes of 30 count as 1,600 and 900.
    assert list(targets(stated).lines.capital) == pytest.approx([16.1 / 0.25, 8.9 / 0.25])


def test_a_warning_says_which_limits_the_rate_needs_would_break():
    stated = TWO_LINES | {"limits": {"tvar": {"level": 0.99, "coverage": 3.5}}}
    result = targets(stated)
    assert not result.plan.breaks
    assert repriced(stated, result.lines.rate_need).breaks == ("limits.tvar.coverage",)
    assert any("on target the book would break limits.tvar" in x for x in result.warnings)
    assert not any("would break" in x for x in targets(TWO_LINES).warnings)


def test_targets_need_no_amount_of_capital_to_be_enough():
    wild = {"Shares": {"weight": 1, "expected_return": 0.05, "volatility": 0.6}}
    result = targets(simple(assets=wild, risk_free=0.03, cost_of_capital=0.1))
    assert result.lines.capital["Motor"] == pytest.approx(100 * 6.5**2 / (6.5**2 + 120**2))


def test_every_line_of_the_calibrated_example_has_capital_and_a_return():
    document, shown = (
        run_json("targets", MODELS / "schedule-p"),
        run("targets", MODELS / "schedule-p"),
    )
    assert all(x["capital"] > 0 and x["raroc"] is not None for x in document["lines"].values())
    assert sum(document["at_target"].values()) == pytest.approx(
        document["company"]["raroc_at_target"]
    )
    assert shown.stdout.splitlines()[2].split()[1::5] == ["Premium", "need"]
    assert f"the company earns {document['company']['raroc_at_target']:.1%}" in shown.stdout
    assert "The year against the life of the business" in shown.stdout


def test_required_capital_is_shared_as_allocate_shares_it_from_the_mean():
    result = targets(TWO_LINES | {"targets": {"capital": "required"}})
    shares = planner.allocate(result.plan, from_mean=True).allocation
    assert list(result.lines.capital) == pytest.approx(list(shares[:2]))


@pytest.mark.parametrize("risk_model", ["normal_power", "lognormal"])
def test_a_skewed_closed_form_gives_every_risk_that_hedges_nothing_some_capital(risk_model):
    lines = {"Wild": line(loss_cv=0.6, skewness=6), "Tame": line()}
    assets = {"Bonds": {"weight": 1, "expected_return": 0.04, "volatility": 0.02}}
    keys = {"risk_free": 0.03, "risk_model": risk_model, "scenarios": {"count": 50}}
    result = targets(simple(lines=lines, assets=assets, **keys))
    variances = np.array([39, 6.5, 6]) ** 2
    found = [*result.lines.capital, result.investments["capital"]]
    assert found == pytest.approx(list(100 * variances / variances.sum()))
    assert "goes by covariance" in result.allocation.notes[0]


def test_a_line_that_is_wholly_ceded_has_no_rate_need():
    share = {"kind": "quota_share", "lines": "B", "commission": 0.33, "share": 1}
    keys = {"risk_free": 0.03, "cost_of_capital": 0.1, "reinsurance": {"Share": share}}
    result = targets(simple(lines={"A": line(), "B": line()}, **keys))
    assert list(result.lines.rate_need.isna()) == [False, True]
    assert result.company["raroc_at_target"] == pytest.approx(0.1 + 0.03)
    assert any("Quota shares take most of B" in warning for warning in result.warnings)
