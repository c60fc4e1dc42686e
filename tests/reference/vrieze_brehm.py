"""Vrieze and Brehm's three lines and two assets, and the lognormal model's lack of convexity."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import planner
from planner.company.splitting import Split
from tests.reference.books import FEW, capital, liability, pairs, today
from tests.reference.figures import FIGURES

NAMES = "ABC12"
SIZES = dict(zip(NAMES, [0.86, 0.04, 0.1, 0.8, 0.2], strict=True))
CVS = dict(zip(NAMES, [0.05, 1.3, 0.3, 0.03, 0.15], strict=True))
MATRIX = [
    [1.0, 0.0, 0.4, -0.2, -0.2],
    [0.0, 1.0, 0.0, -0.1, -0.1],
    [0.4, 0.0, 1.0, -0.2, -0.2],
    [-0.2, -0.1, -0.2, 1.0, 0.2],
    [-0.2, -0.1, -0.2, 0.2, 1.0],
]
DEFAULT_RATIO = 0.000184390551711
PARTS = {
    "A1": {"share": 0.4 / 0.86, "loss_cv": 0.07},
    "A2": {"share": 0.46 / 0.86, "loss_cv": 0.06},
}
TABLE_8 = PARTS | {"A1": PARTS["A1"] | {"correlations": {"C": 0.9}}}


def insurer(cvs=CVS, returns=0, **keys):
    stated = {
        "capital": 0.3,
        "risk_model": "lognormal",
        "lines": {name: liability(SIZES[name], cvs[name]) for name in "ABC"},
        "assets": {
            name: {"weight": SIZES[name], "expected_return": returns, "volatility": cvs[name]}
            for name in "12"
        },
        "correlations": pairs(NAMES, MATRIX),
        "limits": {"epd_ratio": DEFAULT_RATIO},
    }
    return today(**stated | keys)


def changed(book, changes):
    return planner.evaluate(book.company.with_changes(changes))


def at_its_surplus(book):
    """With the limit that the book just meets."""
    return changed(book, {"limits.epd_ratio": book.risk["epd_ratio"]})


@cache
def coalition(members):
    return insurer({name: cv * (name in members) for name, cv in CVS.items()})


def surplus(members):
    return planner.allocate(coalition(members), "myers_read").total


def ratios(book):
    return (capital(book, "myers_read") / book.lines.premium).dropna()


def volatilities():
    return [coalition(members).risk["log_volatility"] for members in ("ABC", "12", NAMES)]


def greeks():
    risk, *ends = (
        insurer({k: x * cv for k, cv in CVS.items()}).risk for x in (1, 1 - 1e-5, 1 + 1e-5)
    )
    rise, run = (ends[1][key] - ends[0][key] for key in ("epd_ratio", "log_volatility"))
    return -risk["ruin_probability"], rise / run


def covariances(book):
    """Each line's with the liabilities and with the assets, from covariance allocations."""
    premiums, normal = book.lines.premium, {"risk_model": "normal"}

    def with_result(changes):
        plain = changed(book, normal | changes)
        result = planner.allocate(at_its_surplus(plain), "covariance")
        return result.allocation[premiums.index] / result.total * plain.risk["sd"] ** 2 / premiums

    with_liabilities = with_result({f"assets.{name}.volatility": 0 for name in "12"})
    return with_liabilities, (with_liabilities - with_result({})) / 1.3


def correlations(book, with_assets):
    cvs = pd.Series({name: line.loss_cv for name, line in book.company.lines.items()})
    return covariances(book)[with_assets] / cvs / volatilities()[with_assets]


def with_totals(with_assets):
    by_line = covariances(insurer())[with_assets]
    return *by_line, by_line @ [0.86, 0.04, 0.1], *[volatilities()[1] ** 2] * with_assets


def converted():
    book = insurer({name: np.sqrt(np.log1p(cv**2)) for name, cv in CVS.items()})
    return book.risk["log_volatility"], book.risk["epd_ratio"], *ratios(at_its_surplus(book))


def investments():
    return planner.targets(insurer(returns=0.02), "hybrid", from_mean=True).investments


def hedged(cv, surplus_held=True):
    book = changed(insurer(CVS | {"B": cv}), {"correlations.A.B": -0.8})
    return ratios(at_its_surplus(book) if surplus_held else book)["B"]


def negative_region(surplus_held):
    return [
        optimize.brentq(hedged, *x, (surplus_held,), xtol=1e-9) for x in ((0.01, 0.3), (0.3, 1))
    ]


@cache
def split():
    return planner.evaluate(planner.split_line(insurer().company, "A", PARTS))


def table_8():
    """The paper's matrix is impossible, so it is refused."""
    with pytest.raises(planner.InputError, match="cannot all hold"):
        planner.split_line(insurer().company, "A", TABLE_8)
    return Split.of(insurer().company, "A", TABLE_8).matrix()


@cache
def like_table_8():
    """A possible matrix that gives each line the same covariance with the liabilities.

    Part of each part's covariance with C goes to B.
    """
    sds = {"A1": 0.4 * 0.07, "A2": 0.46 * 0.06, "B": 0.04 * 1.3, "C": 0.1 * 0.3}
    changes = {}
    for part in PARTS:
        moved = table_8().loc[part, "C"] - split().company.correlations.loc[part, "C"]
        changes[f"correlations.{part}.B"] = moved * sds["C"] / sds["B"]
    return changed(split(), changes)


def true_default_ratio(convert):
    cvs = np.array(list(CVS.values()))
    sigma = np.sqrt(np.log1p(cvs**2)) if convert else cvs
    scores = stats.norm.ppf(stats.qmc.Sobol(5, rng=1).random_base2(19))
    table = np.exp(scores @ np.linalg.cholesky(MATRIX).T * sigma - sigma**2 / 2) - [0, 0, 0, 1, 1]
    scenarios = {"table": table, "columns": list(NAMES)}
    return insurer(risk_model="scenarios", scenarios=scenarios).risk["epd_ratio"]


def normal():
    return at_its_surplus(insurer(risk_model="normal"))


def on_five_scenarios():
    losses = [[0.7, 0.4], [0.9, 0.6], [1, 1], [1.1, 2.2], [1.3, 0.8]]
    table = pd.DataFrame(losses, columns=[*"AB"]).assign(All=[0.1, 0.05, 0, -0.05, -0.1])
    book = today(
        lines={"A": liability(100, 1), "B": liability(50, 1)},
        assets={"All": {"weight": 1}},
        risk_model="scenarios",
        scenarios={"table": table},
        limits={"epd_ratio": 0.02},
    )
    return planner.allocate(book, "myers_read").total, *ratios(book)


def midpoint():
    def default_ratio(assets, risky):
        held = {"Safe": (1 - risky / assets, 0), "Risky": (risky / assets, 0.5)}
        stated = {
            n: {"weight": w, "expected_return": 0, "volatility": v} for n, (w, v) in held.items()
        }
        book = today(
            capital=assets - 1, lines={"A": liability(1, 0)}, assets=stated, risk_model="lognormal"
        )
        return book.risk["epd_ratio"]

    ends = np.array([[1.5, 0.422425410959], [3.0, 2.04657411189]])
    assert [default_ratio(*end) for end in ends] == pytest.approx([1e-4, 1e-4])
    return default_ratio(*ends.mean(axis=0))


@cache
def optimum():
    """The source leaves profit out of surplus. Fixed expenses equal to that profit do the same."""
    profit = 0.170274184087
    lines = {
        name: {
            "loss_ratio": 1 / (1 + gain),
            "funds_coefficient": 1 / (1 + gain),
            "loss_cv": CVS[name],
        }
        for name, gain in zip("ABC", [0.02, 0.25, 0.07], strict=True)
    }
    lines["A"]["fixed_expenses"] = profit
    assets = {
        n: {"expected_return": r, "volatility": CVS[n]} for n, r in (("1", 0.004), ("2", 0.03))
    }
    keys = {"risk_model": "lognormal", "scenarios": FEW, "limits": {"epd_ratio": 0.0002}}
    plan = planner.optimize(
        planner.Company(
            capital=1, lines=lines, assets=assets, correlations=pairs(NAMES, MATRIX), **keys
        )
    )
    assert plan.status == "feasible"
    owed = plan.lines.premium * [line["loss_ratio"] for line in lines.values()]
    return [plan.objective + profit, 1 / owed.sum()], [*owed, *plan.assets.amount]


CASES = {
    "vb.T3.vol_liab_asset_total": volatilities,
    "vb.T3.default_ratio": lambda: insurer().risk["epd_ratio"],
    "vb.T3.delta_vega": greeks,
    "vb.T3.cov_with_liabilities": lambda: with_totals(0),
    "vb.T3.cov_with_assets": lambda: with_totals(1),
    "vb.T3.corr_with_liabilities": lambda: correlations(insurer(), 0),
    "vb.T3.corr_with_assets": lambda: correlations(insurer(), 1),
    "vb.T3.surplus_ratios": lambda: ratios(insurer()),
    "vb.T5.myers_read": lambda: capital(insurer(), "myers_read")[:3],
    "vb.converted_cv": converted,
    **{
        name: lambda x=members: (coalition(x).risk["log_volatility"], surplus(x))
        for name in FIGURES
        if name.startswith("vb.T4.") and (members := name.split(".")[-1])
    },
    "vb.text.adding_B_with_and_without_A": lambda: [
        surplus(f"{others}B") - surplus(others) for others in ("AC12", "C12")
    ],
    "vb.T5.shapley": lambda: capital(insurer(), "shapley"),
    "vb.hybrid": lambda: capital(insurer(), "hybrid"),
    "vb.investment_return.rounded_capital": lambda: investments()["income"] / 0.09,
    "vb.investment_return.unrounded_capital": lambda: investments()["raroc"],
    "vb.negative_region.surplus_held": lambda: negative_region(True),
    "vb.negative_region.default_held": lambda: negative_region(False),
    "vb.negative_region.ratio_B": lambda: hedged(0.3),
    "vb.T6.implied_corr": lambda: [
        planner.implied_covariance(0.028**2, 0.0276**2, 0.043**2) / (0.028 * 0.0276)
    ],
    "vb.T6.average_cv": lambda: 0.05 * 0.4 / split().company.correlations.loc["A1", "C"],
    "vb.T7.scaled_corr": lambda: split().company.correlations.loc["A2", ["C", "1"]],
    "vb.T7.surplus_ratios": lambda: ratios(split()),
    "vb.T7.cov_with_liabilities": lambda: covariances(split())[0],
    "vb.T7.corr_with_liabilities": lambda: correlations(split(), 0),
    "vb.T7.corr_with_assets": lambda: correlations(split(), 1),
    "vb.T8.corr_A2_C": lambda: table_8().loc["A2", "C"],
    "vb.T8.surplus_ratios": lambda: ratios(like_table_8()),
    "vb.T8.row_A2_share_cov_ratio": lambda: [
        figures["A2"]
        for figures in (
            split().lines.premium,
            covariances(like_table_8())[0],
            ratios(like_table_8()),
        )
    ],
    "vb.T8.corr_with_liabilities": lambda: correlations(like_table_8(), 0),
    "vb.T8.min_eigenvalue": lambda: np.linalg.eigvalsh(table_8())[0],
    "vb.true_sum_of_lognormals.default_ratio.cv_as_log_vol": lambda: true_default_ratio(False),
    "vb.true_sum_of_lognormals.default_ratio.cv_matched": lambda: true_default_ratio(True),
    "vb.normal_myers_read": lambda: (
        *(normal().risk[key] for key in ("sd", "epd_ratio")),
        *ratios(normal()),
    ),
    "vb.normal_euler_with_assets_separate": lambda: capital(normal(), "euler"),
    "scenario_mr.surplus_and_ratios": on_five_scenarios,
    "lognormal.midpoint_default_ratio": midpoint,
    "lognormal_opt.value_and_ratio": lambda: optimum()[0],
    "lognormal_opt.amounts": lambda: optimum()[1],
}
