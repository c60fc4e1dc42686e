"""When a line's claims are paid."""

import numpy as np
import pandas as pd

from planner.calibration.experience import YEARS, Experience

TAIL_YEARS = 4
"""What is unpaid after the triangle's last year is spread evenly over this many more."""


def payout_pattern(experience: Experience, code: int, credibility: float) -> list[float]:
    """Each year's payments over the latest booked ultimates, blended with all companies'."""
    keys = ["code", "accident_year"]
    ultimates = experience.latest.loc[experience.latest.incurred > 0, [*keys, "incurred"]]
    cells = experience.cells.drop(columns="incurred").merge(ultimates, on=keys)
    cells = cells[cells.paid >= 0].assign(lag=lambda x: x.year - x.accident_year)
    before = cells.assign(lag=cells.lag + 1)[[*keys, "lag", "paid"]]
    cells = cells.merge(before, how="left", on=[*keys, "lag"], suffixes=("", "_before"))
    cells["payment"] = cells.paid - cells.paid_before.where(cells.lag > 0, 0.0)
    cells = cells.dropna(subset="payment")

    def shares(some: pd.DataFrame) -> "pd.Series[float]":
        sums = some.groupby("lag")[["payment", "incurred"]].sum().reindex(range(YEARS))
        return sums.payment / sums.incurred

    industry = shares(cells).fillna(0.0)
    own = shares(cells[cells.code == code]).fillna(industry)
    paid = (credibility * own + (1 - credibility) * industry).clip(lower=0).to_numpy()
    paid = np.append(paid, [max(1 - paid.sum(), 0.0) / TAIL_YEARS] * TAIL_YEARS)
    thousandths = np.diff(np.round(1000 * paid.cumsum() / paid.sum()), prepend=0)
    return list(np.trim_zeros(thousandths, "b") / 1000)
