"""The worked cases of several years and of price, and seeded companies that mix their keys."""

import numpy as np
import pandas as pd

from tests.together.mixes import mixed_company

TWO_TAILS = {
    "capital": 100,
    "risk_free": 0.03,
    "cost_of_capital": 0.1,
    "tax_rate": 0.2,
    "objective": "eva",
    "basis": "discounted",
    "horizon": {"years": 5},
    "lines": {
        "Short": {"premium": 100, "max_premium": 130, "loss_ratio": 0.62, "loss_cv": 0.25}
        | {"expense_ratio": 0.3, "payout": [0.8, 0.2], "reserve_cv": 0.1, "adjustment_cost": 0.05},
        "Long": {"premium": 100, "max_premium": 200, "loss_ratio": 0.735, "loss_cv": 0.15}
        | {"expense_ratio": 0.28, "payout": [0.2] * 5, "reserves": 144, "reserve_cv": 0.15}
        | {"adjustment_cost": 0.05},
    },
    "assets": {"Cash": {"expected_return": 0.03, "volatility": 0}},
    "correlations": [["Long", "Long reserves", 0.5]],
    "limits": {"ruin_probability": 0.005},
}

PRICED = {
    "capital": 50,
    "lines": {
        "Motor": {"premium": 100, "loss_ratio": 0.65, "loss_cv": 0.1, "expense_ratio": 0.25}
        | {"funds_coefficient": 1, "elasticity": 5, "demand_curve": "constant"}
    },
    "assets": {"Cash": {"expected_return": 0.03, "volatility": 0}},
    "limits": {"ruin_probability": 0.005},
}


def seeded(seed, lines=3, assets=3, years=None, is_plain=False):
    """A company over several years. A plain one has costs of change and a ruin limit, no more."""
    rng = np.random.default_rng([16, seed])

    def between(low, high):
        return round(float(rng.uniform(low, high)), 4)

    def maybe(chance, **keys):
        return keys if rng.random() < chance and not is_plain else {}

    years = years or int(rng.integers(2, 6))
    is_eva, is_discounted = rng.random(2) < 0.5
    stated = {f"L{i}": _line(rng, between, maybe, years, is_discounted) for i in range(lines)}
    held = {"Cash": {"weight": 1 / assets, "expected_return": 0.03, "volatility": 0}}
    for j in range(1, assets):
        volatility = between(0.03, 0.18)
        held[f"A{j}"] = {
            "weight": 1 / assets,
            "expected_return": round(0.03 + volatility * between(0.15, 0.35), 4),
            "volatility": volatility,
            "max_weight": max(0.15, 1.5 / assets),
        } | maybe(0.4, trading_cost=between(0.001, 0.01))
    pairs = [[name, f"{name} reserves", 0.3] for name, x in stated.items() if "reserve_cv" in x]
    pairs += [[a, b, 0.2] for i, a in enumerate(stated) for b in list(stated)[:i]]
    pairs += [[a, b, 0.4] for i, a in enumerate(list(held)[1:]) for b in list(held)[1 : i + 1]]
    capital = round(sum(x["premium"] for x in stated.values()) * between(0.45, 0.7))
    horizon = {"years": years} | maybe(0.25, terminal="none")
    horizon |= maybe(0.5, min_dividend=0) if is_eva else {"dividend_share": between(0.4, 1)}
    changes = {"add": {"lines.L0.loss_ratio": 0.02}, "set": {"limits.ruin_probability": 0.002}}
    horizon |= maybe(0.4, changes={2: changes})
    limits = {"ruin_probability": 0.005} | maybe(0.3, premium_to_capital=between(1.4, 2.5))
    limits |= maybe(0.3, combined_ratio=between(0.955, 0.99)) | maybe(0.2, max_growth=0.06)
    limits |= maybe(0.2, turnover=0.1)
    model = {"capital": capital, "risk_free": 0.03, "cost_of_capital": 0.1, "tax_rate": 0.2}
    model |= {"objective": "eva" if is_eva else "profit", "horizon": horizon, "limits": limits}
    model |= {"basis": "discounted" if is_discounted else "nominal", "correlations": pairs}
    model |= maybe(0.4 * is_eva, capital_raising_cost=0.04)
    if not is_discounted:
        of_reserves = {f"{name} reserves": 0.12 for name, x in stated.items() if "reserve_cv" in x}
        factors = [dict.fromkeys(stated, 0.15), {"A1": 0.2}, *filter(None, [of_reserves])]
        charges = {f"C{k}": {"factors": x} for k, x in enumerate(factors)}
        limits |= maybe(0.4, rating={"coverage": between(1.5, 2.2), "charges": charges})
    share = {"kind": "quota_share", "lines": "L1", "commission": between(0.25, 0.33)}
    share |= {"max_share": 0.4} | ({"min_share": 0.4} if "elasticity" in stated["L1"] else {})
    return model | {"lines": stated, "assets": held} | maybe(0.5, reinsurance={"Share": share})


def _line(rng, between, maybe, years, is_discounted):
    premium, payout = round(between(50, 150)), rng.dirichlet(np.full(rng.integers(1, 7), 4.0))
    line = {"premium": premium, "min_premium": 0.3 * premium, "max_premium": 1.6 * premium}
    line |= {"loss_ratio": between(0.6, 0.7), "loss_cv": between(0.08, 0.25)}
    line |= {
        "expense_ratio": 0.28,
        "payout": payout.tolist(),
        "adjustment_cost": between(0.03, 0.2),
    }
    line |= {} if is_discounted else {"funds_coefficient": between(0.2, 0.6)}
    if len(payout) > 1:
        line |= {"reserve_cv": between(0.05, 0.15), "reserves": round(premium * between(0, 1.2))}
        line |= maybe(0.2, reserves=0) or maybe(0.2, reserve_payout=[0.5, 0.2, 0.2, 0.1])
    line["new_business_penalty"] = between(0.01, 0.06)
    line |= maybe(0.3, seasoning=[0.6, 0.3, 0.2]) | maybe(0.3, fixed_expenses=between(0.5, 2))
    for key in ("market_rate_changes", "loss_trends"):
        line |= maybe(0.5, **{key: [between(0, 0.04) for _ in range(years)]})
    line |= maybe(0.25, max_growth=0.08) | maybe(0.25, min_growth=-0.15)
    demand = {"elasticity": float(rng.choice([2, 4, 5, 8]))} | maybe(0.5, demand_curve="constant")
    demand |= maybe(0.4, max_rate_change=0.08) | maybe(0.3, min_rate_change=-0.02)
    price = maybe(0.35, **demand) or maybe(0.3, rate_change=between(-0.02, 0.05))
    return line | price | (maybe(0.4, adverse_selection=between(0.1, 0.5)) if price else {})


def short_of_capital(seed):
    """A plain company over five years, which its capital holds back for long, and not its caps."""
    model = seeded(seed, years=5, is_plain=True)
    for line in model["lines"].values():
        line["max_premium"], line["min_premium"] = 8 * line["premium"], 0
    return model | {"capital": 0.6 * model["capital"]}


def on_a_table(seed, count=400):
    """A seeded company whose risk is a table of scenarios, under a TVaR limit."""
    model, rng = seeded(seed, years=3), np.random.default_rng(seed)
    columns = {}
    for name, line in model["lines"].items():
        ratios = rng.lognormal(0, line["loss_cv"], count)
        columns[name] = line["loss_ratio"] * ratios / ratios.mean()
        if "reserve_cv" in line:
            development = rng.lognormal(0, line["reserve_cv"], count)
            columns[f"{name} reserves"] = development / development.mean()
    for name, asset in list(model["assets"].items())[1:]:
        returns = rng.normal(0, asset["volatility"], count)
        columns[name] = asset["expected_return"] + returns - returns.mean()
    del model["limits"]["ruin_probability"], model["correlations"]
    model["horizon"].pop("changes", None)
    model["limits"]["tvar"] = {"level": 0.95, "coverage": 1.6}
    return model | {"risk_model": "scenarios", "scenarios": pd.DataFrame(columns)}


def mixed_over_years(seed):
    """One of the companies that mix every feature, over three years."""
    model, rng = mixed_company(seed), np.random.default_rng([17, seed])
    if model["objective"] not in ("profit", "eva"):
        model["objective"] = ("profit", "eva")[seed % 2]
    model["cost_of_capital"] = 0.1
    model["horizon"] = {"years": 3, "dividend_share": 0.7}
    for line in model["lines"].values():
        line["market_rate_changes"], line["loss_trends"] = [0.03, 0.01], [0.02, 0.02]
        if line.get("premium") and rng.random() < 0.3:
            line |= {"elasticity": 6, "adverse_selection": 0.2}
    return model
