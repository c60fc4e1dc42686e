"""How well a model forecast each loss ratio, each reserve and the whole result.

The continuous ranked probability score (CRPS) is twice the mean pinball loss over all quantiles
(Gneiting and Raftery, 2007). It is proper, in the outcome's units, and lower is better.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.arrays import Vector
from planner.calibration.estimates import Estimates
from planner.company.company import Company, keys_of
from planner.company.names import reserves_of
from planner.insurer.activities import Activities
from planner.planning.plan import Plan, problem_of, workings_of
from planner.risk.simulation.marginals import marginal_of
from planner.studies.backtest.hindsight import ActualYear

RANGE = 0.9
FORECASTS = ("model", "last_year", "five_year_mean")
_ENDS = np.array([1 - RANGE, 1 + RANGE]) / 2
_LEVELS = (np.arange(200) + 0.5) / 200
_CAP = 3.0
"""Forecasts and outcomes are held within 0 and this, or a few tiny books would decide each mean."""

Forecast = dict[str, object]


def crps(quantiles: Vector, outcome: float) -> float:
    """Of the distribution that has these quantiles at evenly spaced levels."""
    levels = (np.arange(len(quantiles)) + 0.5) / len(quantiles)
    misses = np.clip(outcome, 0, _CAP) - quantiles.clip(0, _CAP)
    return float(2 * np.mean(misses * (levels - (misses < 0))))


def line_forecasts(
    company: Company, estimates: Estimates, outcome: ActualYear
) -> Iterator[Forecast]:
    """A row for each loss ratio and reserve. A naive forecast has the model's spread and shape."""
    activities = Activities.of(company)
    for line, keys in company.lines.items():
        known = estimates.lines[line]
        for kind, name, size, past in (
            ("loss_ratio", line, keys.premium, known.loss_ratios),
            ("reserves", reserves_of(line), keys.reserves, 1 + known.developments),
        ):
            if name in outcome.by_name:
                actual, at = outcome.by_name[name], activities.index[name]
                mean, quantiles = activities.stated_means[at], _quantiles(activities, name)
                means = zip(FORECASTS, (mean, *_naive(past, mean)), strict=True)
                scores = {x: crps(quantiles[2:] + own - mean, actual) for x, own in means}
                yield (
                    {"kind": kind, "line": line, "size": size} | _place(actual, quantiles) | scores
                )


def result_forecasts(plan: Plan, outcome: ActualYear) -> Iterator[Forecast]:
    """For today's book and the plan, where every line and reserve has an outcome."""
    problem, company = problem_of(plan), plan.company
    written = [name for name, line in company.lines.items() if line.premium]
    if all(name in outcome.by_name for name in (*written, *problem.activities.reserves)):
        for kind, book in (("result_of_today", plan.today), ("result_of_plan", plan)):
            if book is not None:
                position = workings_of(book).book.position(problem.activities)
                losses = -problem.distribution.result_quantiles(position, _ENDS)[::-1]
                actual = -float(outcome.gains(problem.activities) @ position)
                yield {"kind": kind, "size": keys_of(company).capital} | _place(actual, losses)


def _quantiles(activities: Activities, name: str) -> Vector:
    """The ends of the range, and then those that are scored."""
    levels = np.concatenate([_ENDS, _LEVELS])
    if name not in activities.risky:
        return np.full(len(levels), activities.stated_means[activities.index[name]])
    return np.asarray(marginal_of(activities, name)[0].ppf(levels))


def _naive(past: "pd.Series[float]", otherwise: float) -> tuple[float, float]:
    """The latest year that is known, and the mean of the latest five."""
    known = past.dropna()
    return (known.iloc[-1], known.tail(5).mean()) if len(known) else (otherwise, otherwise)


def _place(loss: float, ends: Vector) -> Forecast:
    return {"better": bool(loss < ends[0]), "worse": bool(loss > ends[1])}
