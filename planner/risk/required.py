"""The least capital with which a book meets its limits."""

import math
from collections.abc import Sequence

from planner.errors import InfeasibleError
from planner.risk.book import Book
from planner.risk.limit import Measure
from planner.risk.model import RiskModel
from planner.risk.sizes import Ray, Sizes

SAME_CAPITAL = 1e-8


def capital_limits(model: RiskModel) -> list[Measure]:
    return [measure for measure in model.measures if measure.sets_capital]


def required_capital(model: RiskModel, book: Book) -> float:
    """In money, under the most demanding limit. NaN if there is none, or no capital is enough."""
    sizes = Sizes(model.activities, book)
    if not (measures := capital_limits(model)):
        return math.nan
    ray = sizes.ray(model.at(sizes.position, marginal=False).distribution, sizes.whole)
    try:
        return most_demanding(ray, measures, sizes.position[-1])[1] * model.activities.unit
    except InfeasibleError:
        return math.nan


def most_demanding(ray: Ray, measures: Sequence[Measure], guess: float) -> tuple[Measure, float]:
    """The limit that needs the most capital, and that capital. At a tie, the earliest."""
    if measures[1:]:
        measures = sorted(measures, key=lambda measure: -round(ray.shortfall(measure, guess), 8))
    chosen, *others = measures
    total = ray.required(chosen, guess)
    for other in others:
        is_broken = ray.shortfall(other, total) > SAME_CAPITAL
        if is_broken and (needed := ray.required(other, total)) > total:
            chosen, total = other, needed
    return chosen, guess if abs(total - guess) < 1e-10 else total
