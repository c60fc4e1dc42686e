"""The best plan for a model: the searches that wrap the one solve, from the outermost in.

yes/no decisions → a ratio or a tie-break in the objective → a ruin limit → treaties → solve
"""

from dataclasses import replace

import numpy as np

from planner.optimization.choosing import choose
from planner.optimization.decisions import Decisions
from planner.optimization.formulation import COSTS, GUARDS, formulate
from planner.optimization.found import Found
from planner.optimization.polish import polish
from planner.optimization.program import Point, Solution
from planner.optimization.search import search
from planner.risk.book import closed_today
from planner.risk.model import RiskModel
from planner.risk.objective import HighestReturn, Objective

_MOST_RATES = 40


def find(model: RiskModel, start: Point | None = None) -> Found:
    if model.closed is not None:
        return _continuous(model, start)
    decisions = Decisions.of(model)
    if decisions.members:
        return choose(model, decisions, _continuous)
    return _continuous(model.closing(closed_today(model.activities)), start)


def _continuous(model: RiskModel, start: Point | None) -> Found:
    if isinstance(model.objective, HighestReturn):
        return _highest_return(model, model.objective, start)
    found = search(model, start)
    return found if model.objective.weight else _most_profitable(model, found)


def _highest_return(model: RiskModel, objective: HighestReturn, start: Point | None) -> Found:
    """Dinkelbach's iteration: charge capital at the return last achieved, until none is higher."""
    best = search(model, start)
    for _ in range(_MOST_RATES):
        if (position := best.position) is None:
            break
        rate = float(best.model.distribution.mean @ position / position[-1])
        found = search(replace(model, objective=objective.at_rate(rate)), best.solution.point)
        rise = found.merit - best.merit
        # A search that is not exact may fall a little short of the plan that set the rate.
        best = found if rise > -1e-4 * abs(best.merit) or found.position is None else best
        is_searched = model.is_inexact or found.stand_in is not None
        if rise <= (1e-4 * abs(best.merit) if is_searched else 1e-12 * (1 + abs(best.merit))):
            break
    return best


def _most_profitable(model: RiskModel, least: Found) -> Found:
    """Where profit does nothing to lower the least capital, the best plan with that capital.

    It is still an optimum of the first program, so the first program's duals still prove it.
    """
    first, position = least.solution.point, least.position
    if first is None or position is None or least.is_today:
        return least
    if first.duals[least.solution.program.index[COSTS]] > 1e-9:
        return least
    profit = Objective(
        0 * position,
        model.objective.capital_bounds,
        model.objective.pins,
        guards=(-1.0, position[-1]),
        invested=model.objective.invested,
    )
    found = search(replace(model, objective=profit), first)
    if (second := found.solution.point) is None or not found.solution.polished or found.is_today:
        return least
    program, shared = found.solution.program, len(formulate(least.model, least.model.limits).names)
    duals = np.pad(first.duals[:shared], (0, len(second.duals) - shared))
    gains = np.pad(least.model.gains, (0, len(second.x) - len(position)))
    bounds = program.bounds.copy()
    bounds[program.index[GUARDS[1]]] = least.solution.program.bounds[program.index[GUARDS[1]]]
    program = replace(program, objective=gains, bounds=bounds)
    if (point := polish(program, Point(second.x, duals))) is None:
        return least
    solution = Solution("solved", program, point, polished=True)
    return replace(found, model=replace(found.model, objective=model.objective), solution=solution)
