"""The least capital with which a book meets its limits."""

from collections.abc import Sequence

from planner.risk.limit import Measure
from planner.risk.model import RiskModel
from planner.risk.sizes import Ray

SAME_CAPITAL = 1e-8


def capital_limits(model: RiskModel) -> list[Measure]:
    return [x for x in model.limits if isinstance(x, Measure) and x.sets_capital]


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
