"""Albrecht's safe and fair premiums, for one line and one asset."""

from functools import cache

from scipy import integrate, optimize, stats

import planner
from tests.reference.books import today

FUNDS = {"upfront_expense_ratio": 0.2, "reserved_share": 0.4, "settlement_years": 2}


@cache
def insurer(
    premium=1100, claims=800, sd=120, capital=250, h=None, volatility=0.08, rho=-0.2, **keys
):
    line = {"premium": premium, "loss_ratio": claims / premium, "loss_cv": sd / claims}
    line |= {"fixed_expenses": 200, **({"funds_coefficient": h} if h else {"funds": FUNDS}), **keys}
    return today(
        capital=capital,
        lines={"All": line},
        assets={"Portfolio": {"expected_return": 0.06, "volatility": volatility}},
        correlations=[("All", "Portfolio", rho)],
        limits={"ruin_probability": 0.005},
    )


def premiums(**keys):
    return planner.targets(insurer(**keys)).company


def safe(**keys):
    found = premiums(**keys)
    return found["minimum_premium"] and [found["minimum_premium"], found["maximum_premium"]]


def spurious_root():
    """The other root of Albrecht's quadratic, at which ruin is all but certain."""

    def gap(premium):
        return insurer(premium).risk["ruin_probability"] - 0.995

    root = optimize.brentq(gap, 300, 800, xtol=1e-8)
    assert safe()[0] > root
    return root


def true_ruin(premium):
    """With shifted gamma claims of skewness 0.8, by quadrature over the return."""
    claims, invested = stats.pearson3(0.8, 800, 120), 250 + 1.2 * premium

    def at(z):
        return claims.sf(50 + premium + invested * (0.06 + 0.08 * z)) * stats.norm.pdf(z)

    return integrate.quad(at, -10, 10)[0]


def fair(key, equity=300):
    lines = {
        name: {"premium": 1.25 * mean, "loss_ratio": 0.8, "loss_cv": 0.1, "beta": 0.8 * beta}
        | {"fixed_expenses": 100, "funds_coefficient": 1.2}
        for name, mean, beta in (("A", 500, 0.1), ("B", 300, 0.3))
    }
    assets = {
        name: {"weight": weight, "expected_return": mean, "volatility": 0.1, "beta": beta}
        for name, weight, mean, beta in (("Bonds", 0.7, 0.05, 0.1), ("Shares", 0.3, 0.11, 1))
    }
    keys = {"risk_free": 0.04, "market_premium": 0.06, "market_value_of_equity": equity}
    return planner.targets(today(capital=250, lines=lines, assets=assets, **keys)).company[key]


_SAFE = {
    "rho_zero": {"rho": 0},
    "rho_positive": {"rho": 0.3},
    "riskless_assets": {"volatility": 0},
    "bounded_interval": {"volatility": 0.2, "h": 3, "rho": 0.9, "sd": 1200, "claims": 500},
    "no_premium": {"volatility": 0.2, "h": 3},
}
CASES = {
    "albrecht.h": lambda: insurer().company.lines["All"].funds_coefficient,
    "albrecht.mean_sd_ruin": lambda: [
        insurer().expected_profit,
        *(insurer().risk[key] for key in ("sd", "ruin_probability")),
    ],
    "albrecht.min_premium": lambda: premiums()["minimum_premium"],
    "albrecht.spurious_root": spurious_root,
    **{f"albrecht.safe_premium_interval.{k}": lambda x=x: safe(**x) for k, x in _SAFE.items()},
    "albrecht.safe_premium_interval.capital_alone_suffices": lambda: [
        premiums(capital=3000)[key] for key in ("minimum_premium", "maximum_premium")
    ],
    "albrecht.conservative_premium": lambda: premiums()["conservative_premium"],
    "albrecht.normal_power_premium": lambda: premiums(rho=0, skewness=0.8)["normal_power_premium"],
    "albrecht.true_ruin_shifted_gamma.normal_vs_np": lambda: [
        true_ruin(premiums(rho=0, skewness=0.8)[f"{key}_premium"])
        for key in ("normal", "normal_power")
    ],
    "albrecht.fair_premium.eq33": lambda: fair("capm_premium_at_stated_returns"),
    "albrecht.fair_premium.eq39": lambda: fair("capm_premium"),
    "albrecht.fair_premium.eq39_MEC_equals_U": lambda: fair("capm_premium", None),
}
