"""200 lines and 100 assets: Planner against the same ruin-limit program written in cvxpy.

Both sides start from numbers in memory and use Clarabel. The direct program gives sizes and raw
duals. Planner also polishes, checks, prices every limit, writes the ledger and evaluates today.
"""

import statistics
import time

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy.stats import norm

import planner

LINES, ASSETS, CAPITAL, RUIN, REPEATS = 200, 100, 1000.0, 0.005, 9


def draw(seed, real_book):
    rng = np.random.default_rng(seed)
    premium = rng.uniform(5, 25, LINES)
    lines = pd.DataFrame(
        {
            "premium": premium,
            "min_premium": 0.5 * premium,
            "max_premium": 2 * premium,
            "loss_ratio": rng.uniform(0.6, 0.75, LINES),
            "loss_cv": rng.uniform(0.1, 0.5, LINES),
            "expense_ratio": 0.3,
            "funds_coefficient": rng.uniform(0.2, 1.5, LINES),
        },
        index=[f"Line {i}" for i in range(LINES)],
    )
    volatility = rng.uniform(0.01, 0.2, ASSETS)
    assets = pd.DataFrame(
        {
            "weight": 1 / ASSETS,
            "expected_return": 0.03 + volatility * rng.uniform(0.1, 0.35, ASSETS),
            "volatility": volatility,
            "max_weight": 0.05,
        },
        index=[f"Asset {j}" for j in range(ASSETS)],
    )
    names = [*lines.index, *assets.index]
    if real_book:
        lines["reserves"] = premium * rng.uniform(0.2, 1, LINES)
        lines["reserve_cv"] = rng.uniform(0.03, 0.15, LINES)
        lines["new_business_penalty"] = rng.uniform(0.01, 0.05, LINES)
        lines["adjustment_cost"] = rng.uniform(0.02, 0.2, LINES)
        names += [f"{name} reserves" for name in lines.index]
    loadings = rng.normal(0, 0.15, (len(names), 6))
    is_asset = np.isin(names, assets.index)
    loadings[:, 0], loadings[:, 1] = 0.55 * ~is_asset, 0.6 * is_asset
    covariance = loadings @ loadings.T + 0.5 * np.eye(len(names))
    scale = np.sqrt(covariance.diagonal())
    return lines, assets, pd.DataFrame(covariance / np.outer(scale, scale), names, names)


def direct(lines, assets, correlations):
    column = {key: values.to_numpy() for key, values in [*lines.items(), *assets.items()]}
    premium, amount = cp.Variable(LINES), cp.Variable(ASSETS)
    mean = (1 - column["expense_ratio"] - column["loss_ratio"]) @ premium
    mean += column["expected_return"] @ amount
    funds = 1 + column["funds_coefficient"] @ premium
    root = np.linalg.cholesky(correlations.to_numpy(), upper=True)
    size = LINES + ASSETS
    sds = np.concatenate([-column["loss_ratio"] * column["loss_cv"], column["volatility"]])
    risk = (root[:size, :size] * sds) @ cp.hstack([premium, amount])
    if "reserves" in column:
        today, reserves = column["premium"] / CAPITAL, column["reserves"] / CAPITAL
        mean -= column["new_business_penalty"] @ cp.pos(premium - today)
        mean -= cp.sum_squares(
            cp.multiply(np.sqrt(column["adjustment_cost"] / today), premium - today)
        )
        funds += reserves.sum()
        fixed = root[:, size:] @ (-reserves * column["reserve_cv"])
        risk = cp.hstack([risk + fixed[:size], np.linalg.norm(fixed[size:])])
    problem = cp.Problem(
        cp.Maximize(mean),
        [
            norm.isf(RUIN) * cp.norm(risk) <= 1 + mean,
            cp.sum(amount) == funds,
            premium >= column["min_premium"] / CAPITAL,
            premium <= column["max_premium"] / CAPITAL,
            amount >= 0,
            amount <= column["max_weight"] * cp.sum(amount),
        ],
    )
    return problem.solve(solver=cp.CLARABEL) * CAPITAL


def company(lines, assets, correlations):
    limits = {"ruin_probability": RUIN}
    return planner.Company(
        capital=CAPITAL, lines=lines, assets=assets, correlations=correlations, limits=limits
    )


def timed(job, *arguments):
    start = time.perf_counter()
    return job(*arguments), time.perf_counter() - start


def main():
    print("book      seed  direct  optimize  ratio  with validation")
    for real_book in (False, True):
        for seed in range(3):
            inputs, times = draw(seed, real_book), []
            for _ in range(REPEATS):
                objective, theirs = timed(direct, *inputs)
                stated, reading = timed(company, *inputs)
                plan, ours = timed(planner.optimize, stated)
                times.append((theirs, ours, ours + reading))
            assert plan.status == "optimal"
            assert plan.constraints.binding["limits.ruin_probability"]
            assert abs(plan.objective / objective - 1) < 1e-5
            theirs, ours, both = map(statistics.median, zip(*times, strict=True))
            print(
                f"{'real' if real_book else 'textbook':9} {seed:4}  {theirs:5.3f}s  {ours:7.3f}s"
                f"  {ours / theirs:5.2f}  {both / theirs:5.2f}"
            )


if __name__ == "__main__":
    main()
