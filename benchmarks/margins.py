"""How often intervals and safety margins hold, on books whose true risk is known.

python benchmarks/margins.py [TRIALS]
"""

import sys

import numpy as np
import pandas as pd
from scipy import stats

import planner

COUNT, CONFIDENCE, LINES, MEAN, CV = 20_000, 0.95, 8, 0.6, 0.8
LIMITS = {
    "ruin_probability": (0.02, 0.02),
    "epd_ratio": (0.003, 0.003),
    "tvar": ({"level": 0.97}, 100),
}
NAMES = [f"Line {i}" for i in range(LINES)]
LINE = {"premium": 40, "expense_ratio": 0.3, "funds_coefficient": 0}
CASH = {"Cash": {"expected_return": 0, "volatility": 0}}


def draw(seed, count):
    """Independent lognormal loss ratios."""
    sigma = np.sqrt(np.log1p(CV**2))
    ratios = stats.lognorm(sigma, scale=MEAN * np.exp(-(sigma**2) / 2))
    return ratios.rvs((count, LINES), random_state=seed)


def true_risk(plan, truth):
    premiums = plan.lines.premium.to_numpy()
    losses = truth @ premiums - 0.7 * premiums.sum()
    tail = int(0.03 * len(losses))
    return {
        "ruin_probability": (losses > 100).mean(),
        "epd_ratio": (losses - 100).clip(0).mean() / (MEAN * premiums.sum()),
        "tvar": np.partition(losses, -tail)[-tail:].mean(),
    }


def company(source, seed, limits, **settings):
    line = LINE
    if source == "table":
        settings["table"] = pd.DataFrame(draw(seed, COUNT), columns=NAMES)
    else:
        settings |= {"count": COUNT, "seed": seed}
        line = LINE | {"loss_ratio": MEAN, "loss_cv": CV, "distribution": "lognormal"}
    keys = {"lines": dict.fromkeys(NAMES, line), "assets": CASH, "limits": limits}
    return planner.Company(capital=100, risk_model="scenarios", scenarios=settings, **keys)


def main(trials):
    truth = draw(10**6, 3_000_000)
    print("limit             source     interval holds  limit holds  with a margin  profit kept")
    for key, (stated, most) in LIMITS.items():
        for source in ("simulated", "table"):
            rows = []
            for seed in range(trials):
                plain = planner.optimize(company(source, seed, {key: stated}))
                safe = planner.optimize(company(source, seed, {key: stated}, confidence=CONFIDENCE))
                today = plain.today.sampling.risk.loc[key]
                inside = today.low <= true_risk(plain.today, truth)[key] <= today.high
                holds = [true_risk(plan, truth)[key] <= most for plan in (plain, safe)]
                rows.append([inside, *holds, safe.objective / plain.objective])
            shares = "".join(f"{share:14.0%}" for share in np.mean(rows, axis=0))
            print(f"{key:17} {source:10}{shares}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
