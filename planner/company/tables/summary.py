"""A scenario table's own figures, to tie it to the model that it came from."""

import numpy as np
import pandas as pd

from planner.arrays import Vector
from planner.company.company import Company, keys_of, uncertainty_of
from planner.company.names import reserves_of

LEVEL = 0.995
TOTAL = "Total of claims and reserves"
WITH_OTHER_RISKS = "Total with other risks"


def scenario_summary(company: Company) -> pd.DataFrame:
    """By column: its `unit`, `mean`, and the `var` and `tvar` of its worst 1 in 200.

    They are before `scenarios.means`. The total is in money, at today's premiums and reserves.
    """
    rows: dict[str, tuple[object, ...]] = {}
    if (table := uncertainty_of(company).table) is not None:
        sizes = {name: (line.premium, 0.0) for name, line in company.lines.items()}
        sizes |= {reserves_of(name): (x.reserves, 1.0) for name, x in company.lines.items()}
        total = np.zeros(len(table.values))
        for name, j in table.columns.items():
            is_money = name in table.in_money
            values = table.values[:, j].astype(float)
            values *= table.scale if is_money or not table.in_money else 1.0
            figures = _figures(values, table.probabilities, -1 if name in company.assets else 1)
            rows[name] = "money" if is_money else "ratio", *figures
            if name in sizes:
                size, unchanged = sizes[name]
                total += (
                    values
                    if is_money
                    else (values - unchanged) * (np.nan if size is None else size)
                )
        if sizes.keys() & table.columns.keys() and not np.isnan(total[0]):
            rows[TOTAL] = "money", *_figures(total, table.probabilities, 1)
            for name, risk in sorted(keys_of(company).other_risks.items()):
                if (column := table.columns.get(name)) is None:
                    total += risk.expected_loss or 0.0
                else:
                    total += table.values[:, column] * table.scale
            if keys_of(company).other_risks:
                rows[WITH_OTHER_RISKS] = "money", *_figures(total, table.probabilities, 1)
    return pd.DataFrame(list(rows.values()), list(rows), ["unit", "mean", "var", "tvar"])


def _figures(values: Vector, chances: Vector | None, side: int) -> tuple[float, float, float]:
    losses = side * values
    var = float(np.quantile(losses, LEVEL, method="inverted_cdf", weights=chances))
    tvar = var + float(np.average((losses - var).clip(0), weights=chances)) / (1 - LEVEL)
    return float(np.average(values, weights=chances)), side * var, side * tvar
