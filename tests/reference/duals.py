"""Optima and duals of a book of three lines and three assets."""

from functools import cache

import numpy as np
import pytest
from scipy.stats import norm

import planner

NAMES = ["line1", "line2", "line3", "cash", "bonds", "equity"]
BOUNDS = {"free": (), "bounded": ((0, 150, 0, 0, 0, 0), (60, 1e4, 1e4, 1e4, 120, 1e4))}


def portfolio(limits, lower=(0,) * 6, upper=(1e4,) * 6):
    mean, sd = [0.02, -0.02, 0.12, 0.03, 0.045, 0.09], [0.1, 0.16, 0.45, 0, 0.05, 0.18]
    lines = {
        NAMES[i]: {
            "loss_ratio": ratio,
            "loss_cv": sd[i] / ratio,
            "expense_ratio": 1 - ratio - mean[i],
            "funds_coefficient": funds,
            "min_premium": lower[i],
            "max_premium": upper[i],
        }
        for i, (ratio, funds) in enumerate([(0.7, 0.5), (0.8, 2.0), (0.6, 0.3)])
    }
    assets = {
        NAMES[j]: {"expected_return": mean[j], "volatility": sd[j], "max_amount": upper[j]}
        for j in (3, 4, 5)
    }
    # The source correlates profits, so a line's correlation with an asset changes sign.
    pairs = [(0, 1, 0.3), (0, 2, 0.1), (1, 4, -0.1), (1, 5, -0.1), (4, 5, 0.2)]
    correlations = [(NAMES[i], NAMES[j], value) for i, j, value in pairs]
    return planner.Company(
        capital=100, lines=lines, assets=assets, correlations=correlations, limits=limits
    )


@cache
def ruin(case):
    return planner.optimize(portfolio({"ruin_probability": 0.005}, *BOUNDS[case]))


@cache
def epd():
    return planner.optimize(portfolio({"epd_ratio": 0.001}))


@cache
def market_value(friction):
    changes = {"objective": "market_value", "risk_free": 0.03, "market": "equity"}
    for name, premium, beta in zip(NAMES, [100, 100, 30], [0.02, 0.1, 0], strict=False):
        changes |= {f"lines.{name}.premium": premium, f"lines.{name}.beta": beta}
    changes |= {"assets.bonds.beta": 0.25, "frictional_cost": friction}
    return planner.optimize(portfolio({"ruin_probability": 0.005}).with_changes(changes))


def sizes(plan):
    return np.concatenate([plan.lines.premium, plan.assets.amount])


def multipliers(plan):
    """λ and ν, from hurdle = λ(1 + τ) and capital price = λ + ν."""
    risk = plan.hurdle_rate / (1 + plan.transfer_rate)
    return risk, plan.capital_price - risk


def prices(plan):
    risk, budget = multipliers(plan)
    return plan.objective, risk, budget, risk / (1 + risk), plan.transfer_rate


def shares(case):
    """The source's funds earn the transfer rate, so that is stated as the risk-free rate."""
    company = ruin(case).company.with_changes({"risk_free": ruin(case).transfer_rate})
    result = planner.allocate(planner.optimize(company), "euler")
    assert list(result.bridge.priced_capital) == pytest.approx(list(result.allocation), abs=1e-8)
    return result.allocation


def volume_duals(friction):
    return [
        market_value(friction).constraints.shadow_price[f"lines.{x}.premium"] for x in NAMES[:3]
    ]


def _ruin_cases(case):
    return {
        f"dual.ruin.{case}.volumes": lambda: sizes(ruin(case)),
        f"dual.ruin.{case}.capital": lambda: shares(case),
        f"dual.ruin.{case}.value_lambda_nu_k_tau": lambda: prices(ruin(case)),
        f"dual.ruin.{case}.bound_prices": lambda: -ruin(case).ledger.own_bound,
    }


CASES = {
    **_ruin_cases("free"),
    **_ruin_cases("bounded"),
    "dual.epd.value_t_lambda_nu": lambda: (
        epd().objective,
        norm.isf(epd().risk["ruin_probability"]),
        *multipliers(epd()),
    ),
    "dual.epd.volumes": lambda: sizes(epd()),
    "dual.capm.volume_duals.friction_0": lambda: volume_duals(0),
    "dual.capm.volume_duals.friction_0.03": lambda: volume_duals(0.03),
    "dual.capm.fair_premium_per_unit_of_current_premium": lambda: (
        planner.targets(market_value(0)).lines.capm_premium / [100, 100, 30]
    ),
}
