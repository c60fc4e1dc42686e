"""The likeliest way to ruin."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from planner.arrays import Vector
from planner.optimization.problem import Problem
from planner.planning.plan import Plan, workings_of
from planner.risk.distributions.scenarios import Scenarios

_FEWEST = 30


@dataclass(frozen=True, eq=False)
class ReverseStress:
    """A year that just uses up the capital. docs/studies.md defines each figure."""

    probability: float | None
    loss: float
    reaches_ruin: bool
    table: pd.DataFrame = field(repr=False)
    causes: "pd.Series[float]" = field(repr=False)


def reverse_stress(problem: Problem, plan: Plan) -> ReverseStress | None:
    """The likeliest year of ruin, or None for a plan without risk."""
    if (plan.risk["sd"] or 0.0) <= 1e-9 * plan.company.capital:
        return None
    activities, source = problem.activities, problem.source
    position = workings_of(plan).book.position(activities)
    if source.uncertainty.is_normal and not source.uncertainty.on_scenarios:
        # The point of highest density on the plane where surplus is 0.
        on = problem.distribution
        covariances, reaches, causes = on.covariances(position), True, np.zeros(0)
        surprises = covariances * (on.surplus @ position) / (covariances @ position)
    else:
        on = source.net(source.scenarios, position, marginal=False)
        surprises, reaches, causes = _on_scenarios(on, position)
    names = [name for name, i in activities.index.items() if position[i] and on.risky[i]]
    at, own = activities.at(names), activities.exposures.diagonal()
    per_outcome = np.divide(1.0, own[at], out=np.full(len(at), np.nan), where=own[at] != 0)
    per_outcome[activities.mask(activities.other_risks)[at]] = np.nan  # they have no ratio
    expected = (on.mean - activities.certain_gains)[at] * per_outcome
    outcome = expected - surprises[at] * per_outcome
    loss = (surprises * position)[at] * activities.unit
    table = pd.DataFrame({"expected": expected, "outcome": outcome, "loss": loss}, names)
    shares = pd.Series(causes[at] if len(causes) else np.zeros(len(at)), names)
    return ReverseStress(
        plan.risk["ruin_probability"],
        float((surprises - on.mean) @ position) * activities.unit,
        reaches,
        table.sort_values("loss", ascending=False),
        shares[shares > 0].sort_values(ascending=False),
    )


def _on_scenarios(on: Scenarios, position: Vector) -> tuple[Vector, bool, Vector]:
    """Each entry's loss beyond its mean, whether that is ruin, and the share of ruin that it leads.

    A mean over all ruin would blend a storm with a crash into a year that never happens. So this
    is the mean of the mildest years of ruin among those that the likeliest cause leads.
    """
    losses = on.losses(position)
    ruined = losses.beyond(float(on.capital @ position)).scenarios
    ranked = losses.ranked(max(len(ruined), _FEWEST)).scenarios
    count = int(np.isin(ranked, ruined).sum())
    years = ranked[: count or _FEWEST]
    surprises, chances = on.unit_losses(years) + on.mean, losses.probability(years)
    leaders = (surprises * position * on.risky).argmax(axis=1)
    shares = np.bincount(leaders, chances, len(position)) / chances.sum()
    led = np.flatnonzero(leaders == shares.argmax())
    mildest = led[-max(len(led) // 4, min(len(led), _FEWEST)) :]
    return np.average(surprises[mildest], axis=0, weights=chances[mildest]), count > 0, shares
