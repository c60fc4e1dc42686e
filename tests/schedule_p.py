"""Small made-up histories in the layout of Schedule P."""

import numpy as np
import pandas as pd

YEARS = range(2001, 2007)
PAID_SHARES = [0.4, 0.7, 0.9, 1, 1, 1, 1, 1]
OWN_RATIOS = [0.5, 0.7, 0.6, 0.6, 0.5, 0.7]


def square(code, ratios, name="Mutual", line="ppauto", premium=10_000, drift=0.0):
    """Eight years of development, with each ultimate moving by `drift` of its reserve a year."""
    rows = []
    for year, ratio in zip(YEARS, ratios, strict=True):
        incurred = ultimate = premium * ratio
        for lag, share in enumerate(PAID_SHARES):
            rows.append((code, name, year, year + lag, incurred, share * ultimate, premium, line))
            incurred += drift * (incurred - share * ultimate)
    columns = ["GRCODE", "GRNAME", "AccidentYear", "DevelopmentYear", "IncurLoss", "CumPaidLoss"]
    return pd.DataFrame(rows, columns=[*columns, "EarnedPremNet", "LOB"])


def industry():
    """Five companies with mean loss ratios from 60% to 100%, each with its own good years."""
    relative = np.array(OWN_RATIOS) / 0.6
    return [square(10 + k, (0.6 + 0.1 * k) * np.roll(relative, k + 1)) for k in range(5)]


def returns():
    bills = np.array([0.02, 0.03, 0.04, 0.05, 0.03, 0.04, 0.5])
    stocks = bills + np.array([0.26, -0.14, 0.26, -0.14, 0.26, -0.14, 0.9])
    return pd.DataFrame(
        {"year": [*YEARS, 2007], "tbill": bills, "stocks": stocks, "inflation": 0.1}
    )
