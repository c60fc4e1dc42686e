"""Distributions matched to a mean and a standard deviation."""

import math
from typing import Any

from scipy import stats


def matched(shape: str, mean: float, sd: float, degrees_of_freedom: float | None = None) -> Any:
    """A frozen scipy distribution. The skewed shapes need a positive mean."""
    match shape:
        case "lognormal":
            spread = 1 + (sd / mean) ** 2
            return stats.lognorm(math.sqrt(math.log(spread)), scale=mean / math.sqrt(spread))
        case "gamma":
            return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
        case "pareto":  # the single-parameter kind, whose CV² is 1 / (α(α − 2))
            alpha = 1 + math.sqrt(1 + (mean / sd) ** 2)
            return stats.pareto(alpha, scale=mean * (alpha - 1) / alpha)
        case "student_t":
            assert degrees_of_freedom is not None
            return stats.t(degrees_of_freedom, mean, sd * math.sqrt(1 - 2 / degrees_of_freedom))
        case _:
            return stats.norm(mean, sd)
