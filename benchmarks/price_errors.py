"""Stated standard errors of prices, against their spread over independent sets of scenarios.

python benchmarks/price_errors.py [SETS]
"""

import sys
from pathlib import Path

import pandas as pd
from realistic import VARIANTS, realistic

import planner

COASTAL = planner.load(Path(__file__).parents[1] / "tests/released/format-1/coastal/model.yaml")
COMPANIES = {
    "coastal without EPD": COASTAL.with_changes(
        {"limits.epd_ratio": None, "scenarios.count": 100_000}
    ),
    "realistic, ruin binding": planner.Company(**realistic(0)).with_changes(
        VARIANTS["ruin binding"]
    ),
    "realistic, ruin and EPD near one another": planner.Company(**realistic(2)),
}


def prices(plan):
    table = plan.constraints[["shadow_price", "standard_error"]]
    table.loc["capital"] = plan.capital_price, plan.capital_price_standard_error
    return table[table.index.str.startswith(("limits.", "capital"))].astype(float)


if __name__ == "__main__":
    for label, company in COMPANIES.items():
        seeds = range(int(sys.argv[1]) if sys.argv[1:] else 20)
        plans = (planner.optimize(company.with_changes({"scenarios.seed": x})) for x in seeds)
        found = pd.concat(map(prices, plans)).groupby(level=0, sort=False)
        summary = {
            "mean price": found.shadow_price.mean(),
            "its spread": found.shadow_price.std(),
            "stated error": found.standard_error.agg(lambda x: (x**2).mean() ** 0.5),
        }
        print(label, pd.DataFrame(summary).to_string(float_format="{:.4g}".format), sep="\n")
