"""Underwriting betas: a line's profit per unit of premium, regressed on the market's return."""

import math
from dataclasses import dataclass

import pandas as pd
from scipy.stats import linregress

PRIOR_SD = 0.1
"""Of true betas about 0. Ten years' regression is mostly noise."""
_FEWEST_YEARS = 5


@dataclass(frozen=True)
class Beta:
    slope: float
    slope_error: float
    years: int

    @property
    def weight(self) -> float:
        return PRIOR_SD**2 / (PRIOR_SD**2 + self.slope_error**2)

    @property
    def mean(self) -> float:
        return self.weight * self.slope

    @property
    def error(self) -> float:
        return math.sqrt(self.weight) * self.slope_error


def underwriting_beta(loss_ratios: "pd.Series[float]", market: "pd.Series[float]") -> Beta | None:
    """Both are by year. None if they share too few."""
    both = pd.DataFrame({"profit": -loss_ratios, "market": market}).dropna()
    if len(both) < _FEWEST_YEARS or both.std().min() < 1e-12:
        return None
    fit = linregress(both.market, both.profit)
    return Beta(float(fit.slope), float(fit.stderr), len(both))
