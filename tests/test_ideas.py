"""The two-line example of docs/ideas.md, worked by hand, against the page and the product."""

import re
from statistics import NormalDist

import numpy as np
import pytest
from ruamel.yaml import YAML

import planner
from tests.commands import ROOT

PAGE = (ROOT / "docs/ideas.md").read_text("utf-8")
CAPITAL, RISK_FREE, COST_OF_CAPITAL, MARKET_PREMIUM, Z = 100, 0.05, 0.10, 0.05, 3
LOSS_RATIO, CV = np.array([0.8, 0.64]), np.array([0.1, 0.25])
EXPENSE_RATIO, FUNDS, BETA = np.array([0.232, 0.332]), np.array([1, 0.4]), np.array([0, 0.2])

MARGIN = 1 - LOSS_RATIO - EXPENSE_RATIO
INTEREST = FUNDS * RISK_FREE
PROFIT = MARGIN + INTEREST
SD = LOSS_RATIO * CV
MIX = PROFIT / SD**2
PREMIUM = MIX * CAPITAL * (1 + RISK_FREE) / (Z * np.hypot(*(SD * MIX)) - PROFIT @ MIX)
SIGMA = np.hypot(*(SD * PREMIUM))
SHADOW_COST = PROFIT @ PREMIUM / CAPITAL
ADDED_SD = SD**2 * PREMIUM / SIGMA
USED = (Z * ADDED_SD - PROFIT) / (1 + RISK_FREE)
COVARIANCE = CAPITAL * (SD * PREMIUM / SIGMA) ** 2

DENSITY, TAIL = NormalDist().pdf(Z), NormalDist().cdf(-Z)
EPD = SIGMA * (DENSITY - Z * TAIL)
EPD_RATIO = EPD / (LOSS_RATIO @ PREMIUM)
RISK = PREMIUM * ADDED_SD * DENSITY / TAIL
ALLOWED = PREMIUM * EPD_RATIO * LOSS_RATIO / TAIL
MYERS_READ = (RISK - ALLOWED - PREMIUM * PROFIT) / (1 + RISK_FREE)
FOR_TARGETS = CAPITAL * (RISK - ALLOWED) / (RISK - ALLOWED).sum()

OUTGO = PREMIUM * (LOSS_RATIO + EXPENSE_RATIO)
MARKET_CHARGE = PREMIUM * BETA * MARKET_PREMIUM
CAPITAL_CHARGE = (COST_OF_CAPITAL - RISK_FREE) * COVARIANCE


def target(capital):
    return 1 + INTEREST - (COST_OF_CAPITAL - RISK_FREE) * capital / PREMIUM


def premium_with(charge):
    return (OUTGO + charge) / (1 + INTEREST)


def close(expected):
    """The page's ruin probability is Φ(−3) to five digits."""
    return pytest.approx(expected, rel=1e-5)


@pytest.fixture(scope="module")
def company():
    model = re.search(r'title="two-lines.yaml"\n(.*?)```', PAGE, re.DOTALL)[1]
    return planner.Company(**YAML(typ="safe").load(model))


def test_the_tables_show_the_figures_worked_by_hand():
    ratios = [MARGIN, INTEREST, PROFIT, SD, ADDED_SD, USED, SHADOW_COST * USED]
    ratios += [1 + INTEREST, CAPITAL_CHARGE / PREMIUM, target(COVARIANCE), target(FOR_TARGETS)]
    amounts = [RISK, ALLOWED, PREMIUM * PROFIT, MYERS_READ, FOR_TARGETS, OUTGO, MARKET_CHARGE]
    amounts += [premium_with(MARKET_CHARGE), CAPITAL_CHARGE, premium_with(CAPITAL_CHARGE)]
    rows = re.findall(r"\| (-?[\d.]+%?) \| (-?[\d.]+%?) \|$", PAGE.replace("−", "-"), re.MULTILINE)
    assert [x for x in rows if "%" in x[0]] == [(f"{a:.1%}", f"{b:.1%}") for a, b in ratios]
    assert [x for x in rows if "%" not in x[0]] == [(f"{a:.2f}", f"{b:.2f}") for a, b in amounts]


def test_the_text_shows_the_figures_worked_by_hand():
    for words in (
        f"{MIX[0]:g} for Motor and {MIX[1]:g} for Property",
        f"premiums of {PREMIUM[0]:g} and {PREMIUM[1]:g}",
        f"= {SIGMA:g} \\qquad E[G] = 5 + 5.4 + 9.6 = {RISK_FREE * CAPITAL + PROFIT @ PREMIUM:g}",
        f"= {COVARIANCE[0]:g} for Motor and 200 × 32% = {COVARIANCE[1]:g} for Property",
        f"ruin_probability: {TAIL:.5%}",
        f"= {DENSITY:.7f}$ and $\\Phi(-3) = {TAIL:.7f}$",
        f"= {EPD:.6f}\n",
        f"of {EPD_RATIO:.6%} to the expected claims of {LOSS_RATIO @ PREMIUM:g}",
        f"= {DENSITY / TAIL:.4f}$",
    ):
        assert words in PAGE


def test_the_plan_and_its_prices_are_those_worked_by_hand(company):
    plan = planner.optimize(company)
    assert plan.lines.premium.to_numpy() == close(PREMIUM)
    assert (plan.today.expected_profit, plan.expected_profit) == close((17, 20))
    assert (plan.hurdle_rate, plan.capital_price) == close((SHADOW_COST, SHADOW_COST + RISK_FREE))
    charges = plan.ledger["limits.ruin_probability"][["Motor", "Property"]]
    assert charges.to_numpy() == close(-SHADOW_COST * USED)


@pytest.mark.parametrize("method", ["euler", "covariance"])
def test_the_ruin_limit_gives_the_covariance_targets(company, method):
    lines = planner.targets(planner.optimize(company), method).lines
    assert lines.capital.to_numpy() == close(COVARIANCE) == PREMIUM * USED
    assert lines.target_combined_ratio.to_numpy() == close(target(COVARIANCE))
    assert lines.loaded_premium.to_numpy() == close(premium_with(CAPITAL_CHARGE))


def test_the_deficit_limit_gives_the_myers_read_targets(company):
    plan = planner.optimize(company.with_changes({"limits.epd_ratio": EPD_RATIO}))
    shares = planner.allocate(plan, "myers_read", limit="epd_ratio").allocation
    assert shares[["Motor", "Property"]].to_numpy() == close(MYERS_READ)
    lines = planner.targets(plan, "myers_read", limit="epd_ratio").lines
    assert lines.capital.to_numpy() == close(FOR_TARGETS)
    assert lines.target_combined_ratio.to_numpy() == close(target(FOR_TARGETS))


def test_the_market_value_gives_the_capm_premiums(company):
    prices = planner.optimize(company.with_changes({"objective": "market_value"})).constraints
    duals = prices.shadow_price[["lines.Motor.premium", "lines.Property.premium"]].to_numpy()
    assert duals == close(PROFIT - BETA * MARKET_PREMIUM)
    fair = planner.targets(planner.optimize(company)).lines.capm_premium.to_numpy()
    assert fair == close(premium_with(MARKET_CHARGE))
    assert duals == close((1 + INTEREST) * (1 - fair / PREMIUM))
