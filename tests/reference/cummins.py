"""Cummins's three lines, and his measures of performance and of the cost of capital."""

from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

import planner
from tests.reference.books import CASH, capital, liability, pairs, today

VOLATILITIES = {"1": 0.375, "2": 0.5, "3": 0.625}
MATRIX = [[1, 0.5, 0.75], [0.5, 1, 0.5], [0.75, 0.5, 1]]
TOTAL = 1426.66942213


@cache
def insurer(names="123", ruin=None, scale=1):
    return today(
        capital=TOTAL,
        risk_model="lognormal",
        lines={name: liability(1000, scale * VOLATILITIES[name]) for name in names},
        correlations=[pair for pair in pairs("123", MATRIX) if {*pair[:2]} <= {*names}],
        limits={"ruin_probability": ruin} if ruin else {"epd_ratio": 0.05},
    )


def alone(**keys):
    return planner.compare_allocations(insurer(**keys)).stand_alone.to_numpy()


def total(names):
    return planner.allocate(insurer(names), "myers_read").total


def remainder():
    result = planner.allocate(insurer(), "merton_perold")
    return result.allocation.sum(), result.unallocated


def greeks():
    """Delta is minus the chance of default, and vega the EPD ratio's slope in the volatility."""
    risk, low, high = (insurer(scale=scale).risk for scale in (1, 1 - 1e-5, 1 + 1e-5))
    vega = (high["epd_ratio"] - low["epd_ratio"]) / (high["log_volatility"] - low["log_volatility"])
    return risk["log_volatility"], -risk["ruin_probability"], vega


def curves(column):
    table = planner.allocate(insurer(), "equal_epd").curves
    return table.pivot(index="line", columns="asset_ratio")[column][[1, 1.25, 1.5, 2, 2.5, 3]]


def equalised(method):
    result = planner.allocate(insurer(), method)
    return result.common_level, *result.allocation[:3]


def true_sum():
    sigma = np.array(list(VOLATILITIES.values()))
    scores = stats.norm.ppf(stats.qmc.Sobol(3, rng=1).random_base2(19))
    table = np.exp(scores @ np.linalg.cholesky(MATRIX).T * sigma - sigma**2 / 2)
    book = today(
        capital=TOTAL,
        risk_model="scenarios",
        scenarios={"table": table, "columns": list("123")},
        lines=dict.fromkeys("123", liability(1000, 1)),
        limits={"epd_ratio": 0.05},
    )
    result = planner.allocate(book, "myers_read")
    return result.total, *result.allocation[:3]


@cache
def performance():
    """Perfectly correlated lines, so that each one's capital from the mean is z times its sd."""
    z, rows = (
        stats.norm.isf(0.005),
        zip("123", [30, 40, 130], [224, 392, 811], [0.1, 0.12, 0.15], strict=True),
    )
    lines = {
        name: liability(1000, held / z / (1000 - income), cost_of_capital=hurdle)
        | {"loss_ratio": 1 - income / 1000}
        for name, income, held, hurdle in rows
    }
    keys = {"limits": {"ruin_probability": 0.005}, "targets": {"capital": "required"}}
    book = today(lines=lines, correlations=pairs("123", np.ones((3, 3))), **keys)
    return planner.targets(book, "covariance", from_mean=True).lines


def rbc():
    charges = {
        "Subsidiaries": {"amount": 10, "outside": True},
        "Investments": {"factors": {"Cash": 0.02}},  # on 1,500
        "Reserves": {"factors": {"A reserves": 0.16}},
        "Premiums": {"factors": {"A": 0.1}},
    }
    line = liability(400, 0.1, reserves=750, reserve_cv=0.1)
    book = today(
        capital=350, lines={"A": line}, limits={"rating": {"coverage": 2, "charges": charges}}
    )
    return book.risk["rating"], book.constraints.value["limits.rating.coverage"]


@cache
def betas():
    lines = {
        "A": liability(800, 0.1, funds_coefficient=0.5, beta=0.05),
        "B": liability(600, 0.1, funds_coefficient=2, beta=0.2),
    }
    assets = {"All": CASH["Cash"] | {"volatility": 0.1, "beta": 0.3}}
    rates = {"risk_free": 0.04, "market_premium": 0.06, "cost_of_capital": "capm"}
    return planner.targets(today(capital=500, lines=lines, assets=assets, **rates))


def full_information(**weights):
    shares = np.array([1, 0.7, 0.4, 0.1])
    peers = pd.DataFrame({"beta": [0.8, 0.95, 1.0, 1.2], "A": shares, "B": 1 - shares, **weights})
    keys = {"peers": peers, "cost_of_capital": "full_information", "market_premium": 0.06}
    return planner.targets(
        today(lines=dict.fromkeys("AB", liability(1, 0.1)), **keys)
    ).lines.peer_beta


CASES = {
    "cummins.T1.standalone": alone,
    "cummins.T1.assets": lambda: 1000 + alone(),
    "cummins.T2.pairs_12_13_23": lambda: [total(names) for names in ("12", "13", "23")],
    "cummins.T2.standalone_sums": lambda: [alone(names=x).sum() for x in ("12", "13", "23")],
    "cummins.total": lambda: total("123"),
    "cummins.T3.standalone_total": lambda: (
        total("123") + planner.compare_allocations(insurer()).diversification_benefit
    ),
    "cummins.T3.merton_perold": lambda: capital(insurer(), "merton_perold"),
    "cummins.T3.mp_allocated_unallocated": remainder,
    "cummins.T3.myers_read": lambda: capital(insurer(), "myers_read"),
    "cummins.Fig2.asset_ratio_at_5pct": lambda: 1 + alone() / 1000,
    "cummins.vol_delta_vega": greeks,
    "cummins.shapley": lambda: capital(insurer(), "shapley_lines"),
    "cummins.epd_curves": lambda: curves("epd_ratio"),
    "cummins.exceedance_curves": lambda: curves("exceedance"),
    "cummins.equal_exceedance_0.05": lambda: alone(ruin=0.05),
    "cummins.equal_exceedance_0.01": lambda: alone(ruin=0.01),
    "cummins.equal_exceedance_given_total": lambda: equalised("equal_var"),
    "cummins.equal_epd_given_total": lambda: equalised("equal_epd"),
    "cummins.true_sum_of_lognormals": true_sum,
    "performance.raroc": lambda: performance().raroc,
    "performance.eva": lambda: performance().eva,
    "performance.evaoc": lambda: performance().evaoc,
    "rbc.total_and_ratio": rbc,
    "beta.equity_beta_and_cost": lambda: [
        betas().company[key] for key in ("equity_beta", "cost_of_capital")
    ],
    "beta.required_underwriting_return": lambda: betas().lines.required_underwriting_return,
    "full_information_beta.value_weighted": lambda: full_information(
        market_value=[100, 300, 200, 400]
    ),
    "full_information_beta.unweighted": full_information,
}
