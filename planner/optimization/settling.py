"""Where recoveries depend on the book: solve on their tangent, and repeat from the answer."""

import logging
from dataclasses import replace

import numpy as np

from planner.optimization.formulation import formulate
from planner.optimization.program import Point, Program, Solution
from planner.optimization.solving import solve
from planner.optimization.stretch import capped, least_stretch
from planner.risk import cessions
from planner.risk.activities import Vector
from planner.risk.model import RiskModel

_FIRST_MARGIN = 1e-7
"""On each risk limit, in units of capital, for what the tangent misses over the last step."""
_SETTLED, _CYCLING = 2e-4, 1e-2
_FREE_STEPS, _MOST_STEPS, _MOST_RESCUES = 14, 40, 3
_log = logging.getLogger("planner")


def settle(model: RiskModel, start: Point | None) -> tuple[RiskModel, Solution]:
    """The model as it was last made linear, and its solution, which holds on the exact terms."""
    if not model.is_inexact:
        return model, solve(formulate(model, model.limits), start)
    activities = model.activities
    centre = cessions.today(activities) if start is None else start.x[: activities.width]
    moving = activities.mask([*activities.lines, *activities.treaties])
    pace, radius, last, rescues, margin = 1.0, np.inf, None, 0, _FIRST_MARGIN
    for count in range(_MOST_STEPS):
        _log.info("Settling the treaties' terms: step %d", count + 1)
        linear = model.at(centre)
        solution = solve(_program(linear, margin, centre, np.where(moving, radius, np.inf)), start)
        if solution.point is None:
            nearest = _nearest(linear) if solution.outcome == "infeasible" else None
            if nearest is None or rescues == _MOST_RESCUES:
                return linear, solution
            centre, radius, last, rescues = nearest, np.inf, None, rescues + 1
            continue
        start, position = solution.point, solution.point.x[: activities.width]
        step = (position - centre) * moving
        # On few scenarios it may go to and fro between neighbouring plans that are as good.
        is_back = last is not None and step @ last < 0
        if abs(step).max() < (_CYCLING if is_back else _SETTLED):
            if (breach := _breach(model.at(position), position)) <= 0:
                return linear, solution
            margin += 2 * breach
        if count >= _FREE_STEPS:  # it jumps between plans, so it is held ever nearer to one
            pace, radius = 1.0, abs(step).max() / 2
        elif last is not None and (ratio := step @ last / (last @ last)) < 1:
            pace = float(np.clip(pace / (1 - ratio), 0.1, 1.0))  # Aitken's estimate
        centre, last = position - (1 - pace) * step, step if step.any() else None
    return linear, Solution("failed", solution.program)


def _program(model: RiskModel, margin: float, centre: Vector, radii: Vector) -> Program:
    program, held = formulate(model, model.limits), np.isfinite(radii)
    bounds = program.bounds.copy()
    bounds[[program.index[limit.address] for limit in model.measures]] -= margin
    eye = np.eye(program.width, len(program.objective))[held]
    ends = np.concatenate([(centre + radii)[held], (radii - centre)[held]])
    return replace(program, bounds=bounds).extended(
        ["step"] * len(ends), np.vstack([eye, -eye]), ends
    )


def _breach(model: RiskModel, position: Vector) -> float:
    return max((limit.excess(position) for limit in model.measures), default=0.0)


def _nearest(model: RiskModel) -> Vector | None:
    """The book that breaks the risk limits least, where the tangent may show a plan after all."""
    stretch = least_stretch(capped(model, model.limits), [x.address for x in model.measures])
    return None if stretch is None else stretch.position
