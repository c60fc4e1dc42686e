"""Distributions matched to a mean and a standard deviation."""

import math
from functools import lru_cache
from typing import Any

import scipy  # which loads scipy.stats only when it is used
from scipy.special import exprel, gammainc, ndtr, poch

from planner.insurer.activities import Activities


def marginal_of(
    activities: Activities, name: str, usual_shape: str = "normal"
) -> tuple[Any, float]:
    """A factor or a risky outcome, as a frozen scipy distribution and a shift to take off it."""
    if name in activities.factors:
        return scipy.stats.norm(0, activities.factors[name]), 0.0
    i, prefix = activities.index[name], "reserve_" if name in activities.reserves else ""
    if other := activities.keys.other_risks.get(name):
        return matched(
            other.distribution, activities.stated_means[i], activities.stated_sds[i]
        ), 0.0
    stated = activities.assets.get(name) or activities.lines.get(name) or activities.reserves[name]
    # It is the value of an asset that is lognormal, not its return.
    shift = 1.0 if name in activities.assets else 0.0
    mean, sd = max(activities.stated_means[i] + shift, 1e-12), activities.stated_sds[i]
    if (skewness := getattr(stated, f"{prefix}skewness")) is not None:
        return scipy.stats.pearson3(skewness, mean, sd), shift  # a shifted gamma
    key = f"{prefix}distribution"
    shape = getattr(stated, key) if key in stated.model_fields_set else usual_shape
    return matched(shape, mean, sd, stated.degrees_of_freedom), shift


@lru_cache(maxsize=1024)  # freezing one takes half a millisecond, and studies ask again and again
def matched(shape: str, mean: float, sd: float, degrees_of_freedom: float | None = None) -> Any:
    """A frozen scipy distribution. The skewed shapes need a positive mean."""
    match shape:
        case "lognormal":
            spread = 1 + (sd / mean) ** 2
            return scipy.stats.lognorm(math.sqrt(math.log(spread)), scale=mean / math.sqrt(spread))
        case "gamma":
            return scipy.stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
        case "pareto":  # the single-parameter kind, whose CV² is 1 / (α(α − 2))
            alpha = 1 + math.sqrt(1 + (mean / sd) ** 2)
            return scipy.stats.pareto(alpha, scale=mean * (alpha - 1) / alpha)
        case "student_t":
            assert degrees_of_freedom is not None
            return scipy.stats.t(
                degrees_of_freedom, mean, sd * math.sqrt(1 - 2 / degrees_of_freedom)
            )
        case _:
            return scipy.stats.norm(mean, sd)


def limited_moment(shape: str, mean: float, sd: float, cap: float, order: int) -> float:
    """E[min(X, cap)^order], for a lognormal, gamma or Pareto X as `matched` gives it."""
    matching = matched(shape, mean, sd)
    (parameter,), scale = matching.args, matching.kwds["scale"]
    reach = math.log(cap / scale)
    if shape == "pareto":  # its scale is its least value
        rise = order * reach * exprel((order - parameter) * reach)
        return float(scale**order * (1 + rise) if cap > scale else cap**order)
    if shape == "gamma":
        below = poch(parameter, order) * gammainc(parameter + order, cap / scale)
    else:
        below = math.exp((order * parameter) ** 2 / 2) * ndtr(reach / parameter - order * parameter)
    return float(scale**order * below + cap**order * matching.sf(cap))
