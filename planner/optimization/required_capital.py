"""The least capital with which a book meets its limits."""

import math
from collections.abc import Sequence

from planner.errors import InfeasibleError
from planner.insurer.book import Book
from planner.optimization.problem import Problem
from planner.optimization.sizes import Ray, Sizes
from planner.risk.limits.limit import Measure

SAME_CAPITAL = 1e-8


def capital_limits(problem: Problem) -> list[Measure]:
    return [
        measure for measure in problem.measures if measure.sets_capital and not measure.info.stress
    ]


def required_capital(problem: Problem, book: Book) -> float:
    """The money that the most demanding limit needs. NaN if there is none, or none is enough."""
    sizes = Sizes(problem.activities, book)
    if not (measures := capital_limits(problem)):
        return math.nan
    ray = sizes.ray(problem.at(sizes.position, marginal=False).distribution, sizes.whole)
    try:
        _, capital = most_demanding(ray, measures, problem.capital(sizes.position))
    except InfeasibleError:
        return math.nan
    return capital * problem.activities.unit


def most_demanding(ray: Ray, measures: Sequence[Measure], guess: float) -> tuple[Measure, float]:
    """The limit that needs the most capital, and that capital. At a tie, the earliest."""
    if measures[1:]:
        measures = sorted(measures, key=lambda measure: -round(ray.shortfall(measure, guess), 8))
    chosen, *others = measures
    total = ray.required(chosen, guess)
    for other in others:
        is_free = total == -math.inf  # the limits so far hold with any capital
        is_broken = is_free or ray.shortfall(other, total) > SAME_CAPITAL
        if is_broken and (needed := ray.required(other, guess if is_free else total)) > total:
            chosen, total = other, needed
    return chosen, guess if abs(total - guess) < 1e-10 else total
