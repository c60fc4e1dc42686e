"""One portfolio library on the TVaR problem. scenarios.py runs this in the peers' environment.

Premium enters as a short position, so that the weights add up to 1 as these libraries require:
with a funds coefficient of 1, assets less premium is capital. Each uses its default solver.
"""

import json
import sys
import time

import books
import numpy as np
import pandas as pd


def problem(scenarios):
    """Returns, and rows A·w ≤ b for the bounds."""
    company = books.company(scenarios)
    lines, assets = (pd.DataFrame(company[key]).T for key in ("lines", "assets"))
    n, width = len(lines), scenarios.shape[1] + 1
    margins = 1 - lines.expense_ratio.to_numpy() - scenarios[:, :n]
    cash = 0.03 + 1e-7 * (-1) ** np.arange(len(scenarios))  # skfolio refuses a variance of 0
    returns = np.column_stack([-margins, cash, scenarios[:, n:]])
    eye, invested = np.eye(width), np.arange(width) >= n
    caps = eye[n + 1 :] - np.outer(assets.max_weight[1:], invested)
    rows = np.vstack([-eye[:n], eye[:n], -eye[n:], caps])
    premiums = np.concatenate([lines.max_premium, -lines.min_premium]) / books.CAPITAL
    bounds = np.pad(premiums, (0, len(rows) - 2 * n))
    return pd.DataFrame(returns, columns=[*lines.index, *assets.index]), rows, bounds


def skfolio():
    from skfolio.optimization import MeanRisk, ObjectiveFunction

    def solve(returns, rows, bounds):
        model = MeanRisk(
            objective_function=ObjectiveFunction.MAXIMIZE_RETURN,
            max_cvar=1.0,
            cvar_beta=0.99,
            min_weights=None,
            max_weights=None,
            left_inequality=rows,
            right_inequality=bounds,
        )
        return model.fit(returns).weights_

    return solve


def pyportfolioopt():
    from pypfopt import EfficientCVaR

    def solve(returns, rows, bounds):
        model = EfficientCVaR(returns.mean(), returns, beta=0.99, weight_bounds=(-10, 10))
        model.add_constraint(lambda w: rows @ w <= bounds)
        return np.array(list(model.efficient_risk(1.0).values()))

    return solve


def riskfolio():
    import riskfolio as rp

    def solve(returns, rows, bounds):
        model = rp.Portfolio(
            returns, sht=True, uppersht=10, upperlng=10, lowerlng=-10, budgetsht=10, alpha=0.01
        )
        model.assets_stats()
        model.upperCVaR, model.ainequality, model.binequality = 1.0, rows, bounds[:, None]
        return model.optimization(rm="CVaR", obj="MaxRet").to_numpy()[:, 0]

    return solve


PEERS = {"skfolio": skfolio, "PyPortfolioOpt": pyportfolioopt, "Riskfolio-Lib": riskfolio}

if __name__ == "__main__":
    name, count, width = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    solve, inputs = PEERS[name](), problem(books.table(count, width))
    start = time.perf_counter()
    weights = solve(*inputs)
    seconds = time.perf_counter() - start
    print(json.dumps([seconds, float(inputs[0].mean() @ weights) * books.CAPITAL]))
