"""A ruin limit on scenarios is not convex, so a convex stand-in for it is searched for."""

import logging
import math
from dataclasses import replace

import numpy as np

from planner.errors import InputError
from planner.optimization.conditions import Conditions
from planner.optimization.formulation import formulate, plain_rows
from planner.optimization.found import Found
from planner.optimization.program import Point, Solution
from planner.optimization.settling import settle
from planner.optimization.solving import endless_direction
from planner.optimization.stretch import capped, least_stretch
from planner.risk.activities import Vector
from planner.risk.book import Book, closed_today
from planner.risk.model import RiskModel
from planner.risk.ruin import ScenarioRuin

_USUAL_WIDTH = 2.5
"""For an exponential tail, the mean of the worst e × p of outcomes is the p-quantile."""
_MOST_TRIALS, _BLURRED_TRIALS = 40, 4
_NEIGHBOUR = 1.25
_MOST_CLIMBS, _LEAST_CLIMB = 12, 2e-4
_AS_GOOD = 0.005
GOOD_GUIDE = 0.1
"""The mismatch up to which a stand-in's plan is kept as it is."""
_log = logging.getLogger("planner")


def search(model: RiskModel, start: Point | None) -> Found:
    ruin = ruin_limit(model)
    if ruin is None:
        return Found(*settle(model, start))
    # Where the other limits alone give a plan that meets this one, that plan is optimal.
    free = _trial(model, ruin, None, start)
    if free.position is not None:
        ruin = model.near(ruin, free.position)
        if ruin.is_met(free.position):
            return free
    if free.solution.outcome in ("infeasible", "failed"):
        return free
    mass = _usual_mass(ruin) if free.position is None else ruin.matching_mass(free.position)
    return _improved(model, ruin, _search(model, ruin, mass, None), free)


def with_usual_stand_in(model: RiskModel) -> RiskModel:
    ruin = ruin_limit(model)
    return model.with_limits([ruin.stand_in(_usual_mass(ruin))] if ruin else [])


def searched_price(found: Found) -> float | None:
    """d objective / d ruin probability, from the plans for a wider and a narrower stand-in."""
    assert found.stand_in is not None
    (ruin, mass), ends, point = found.stand_in, [], found.solution.point
    assert point is not None and found.position is not None
    unit, ruin = found.model.activities.unit, found.model.near(ruin, found.position)
    unit *= found.model.objective.per_gain(found.position[-1] * unit)
    # A narrow window is the quantile itself, so its dual is the price of the value at risk.
    if not (slope := ruin.quantile_slope(found.position)) or ruin.written_off:
        dual = point.duals[found.solution.program.index[ruin.address]]
        return float(dual * slope * unit)
    for width in (mass / _NEIGHBOUR, min(mass * _NEIGHBOUR, 1.0)):
        position = _trial(found.model, ruin, width, found.solution.point).position
        position = found.position if position is None else position
        assert position is not None
        gain = float(found.model.at(position).gains @ position)
        ends.append((gain, found.model.near(ruin, position).achieved(position)))
    gain, risk = (high - low for low, high in zip(*ends, strict=True))
    return gain / risk * unit if risk > 0 else None


def ruin_limit(model: RiskModel) -> ScenarioRuin | None:
    return next((limit for limit in model.limits if isinstance(limit, ScenarioRuin)), None)


def _usual_mass(ruin: ScenarioRuin) -> float:
    return min(_USUAL_WIDTH * ruin.stated, 1.0)


def _trial(model: RiskModel, ruin: ScenarioRuin, mass: float | None, start: Point | None) -> Found:
    convex = model.with_limits([ruin.absent() if mass is None else ruin.stand_in(mass)])
    return Found(*settle(convex, start), None if mass is None else (ruin, mass))


def _improved(model: RiskModel, ruin: ScenarioRuin, best: Found, free: Found) -> Found:
    """Where TVaR is a poor guide to the quantile, climb on with the worst scenarios written off."""
    if best.solution.outcome == "unbounded":
        return best
    today = _today(model)
    incumbent = today if today and _is_feasible(today) else None
    is_leading = best.position is not None and (not incumbent or best.gain >= incumbent.gain)
    if is_leading and best.mismatch < GOOD_GUIDE:
        return best
    allowance = 0.0 if best.position is None else _AS_GOOD * abs(best.gain)
    starts = [_telling_position(best, ruin), today.position if today else None, free.position]
    climbs = [_climb(model, ruin, start) for start in starts if start is not None]
    # A plan within the search's own tolerance of the best is as good, and has better prices.
    found = max([best, *filter(None, climbs)], key=lambda x: x.gain - (x is best) * allowance)
    if incumbent is None or found.gain >= incumbent.gain - 1e-9:
        return found
    return max(best, incumbent, key=lambda each: each.gain)


def _climb(model: RiskModel, ruin: ScenarioRuin, position: Vector) -> Found | None:
    best: Found | None = None
    for _ in range(_MOST_CLIMBS):
        narrow = model.near(ruin, position).writing_off(position)
        start = best.solution.point if best else None
        found = _search(model, narrow, max(narrow.matching_mass(position), ruin.stated), start)
        gain = found.gain - best.gain if best else math.inf
        best = found if gain > 0 else best
        if found.position is None or gain < _LEAST_CLIMB * abs(found.gain):
            break
        position = found.position
    return best


def _today(model: RiskModel) -> Found | None:
    """Today's book as if it had been found, with no duals. It may break any limit."""
    try:
        position = Book.today(model.activities).position(model.activities)
    except InputError:
        return None
    if model.closed != closed_today(model.activities):
        return None
    model = model.at(position)
    program = plain_rows(model)
    point = Point(position, np.zeros(len(program.names)))
    return Found(model, Solution("solved", program, point, polished=True), is_today=True)


def _is_feasible(found: Found) -> bool:
    point = found.solution.point
    return point is not None and not Conditions(found.solution.program, point.x).broken().any()


def _search(model: RiskModel, ruin: ScenarioRuin, mass: float, start: Point | None) -> Found:
    """Widen the stand-in's tail until the ruin limit is used up, within a shrinking bracket."""
    low, high = ruin.stated, 1.0 + 1e-9
    best = None
    for count in range(_MOST_TRIALS):
        _log.info("Searching for the ruin limit: trial %d", count + 1)
        found = _trial(model, ruin, mass, start)
        start, position = found.solution.point or start, _telling_position(found, ruin)
        if position is None:
            break
        ruin = model.near(ruin, position)
        outcome, is_met = found.solution.outcome, ruin.is_met(position)
        if outcome == "unbounded" and is_met:
            return found
        if outcome == "solved" and is_met:
            best, low = found, mass
            if ruin.is_used_up(position) or mass >= 1:
                break
        elif outcome == "infeasible":
            best, low = found, mass
            if not is_met and ruin.matching_mass(position) < 1.001 * mass:
                break  # even the safest plan that this stand-in finds is ruined too often
        else:
            high = mass
        # Treaties that settle anew in each trial blur the bracket, so it would never close.
        has_plan = best is not None and best.position is not None
        if high < low * (1 + 1e-7) or (model.is_inexact and has_plan and count >= _BLURRED_TRIALS):
            break
        guess = ruin.matching_mass(position)
        # Every third guess halves the bracket, in case the others creep.
        is_usable = low < guess < high and (count < 5 or count % 3)
        mass = guess if is_usable else math.sqrt(low * min(high, 4 * mass))
    if best is not None:
        return best
    last = _trial(model, ruin, ruin.stated, start)
    # Scenarios are written off on one book's recoveries, so on another even this may be unsafe.
    if last.position is not None and not model.near(ruin, last.position).is_met(last.position):
        return replace(last, solution=Solution("failed", last.solution.program))
    return last


def _telling_position(found: Found, ruin: ScenarioRuin) -> Vector | None:
    """The plan, or else the direction of endless growth, or the plan that comes nearest."""
    model = found.model
    if found.solution.outcome == "unbounded":
        return endless_direction(formulate(model, model.limits))
    if found.solution.outcome == "infeasible":
        stretch = least_stretch(capped(model, model.limits), [ruin.address])
        return None if stretch is None else stretch.position
    return found.position
