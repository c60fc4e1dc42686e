"""How far some rows must give way for a plan to exist."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.errors import SolverError
from planner.optimization.formulation import formulate
from planner.optimization.program import Program
from planner.optimization.solving import solve
from planner.risk.activities import Vector
from planner.risk.bounds import ShareBound
from planner.risk.limit import Limit
from planner.risk.model import RiskModel

_BROKEN = 1e-9
_LARGEST_LEVERAGE = 1000


@dataclass(frozen=True)
class Stretch:
    is_needed: bool
    position: Vector
    straining: set[str] | None
    """The rows with a dual. None where the duals are too rough to tell."""


def capped(model: RiskModel, limits: Sequence[Limit]) -> Program:
    """Where ever more business keeps helping a little, only a cap on it gives a least stretch."""
    activities = model.activities
    if model.objective.pins:
        return formulate(model, limits)
    least = sum(max(x.stated, 0) for x in model.limits if x.unit == "money" and x.side == -1)
    most = _LARGEST_LEVERAGE * max(1.0, least / activities.unit)
    cap = ShareBound("cap", most, activities.total(activities.lines), activities.vector({}, one=1))
    return formulate(model, [*limits, cap])


def least_stretch(program: Program, elastic: Collection[str]) -> Stretch | None:
    """Minimise s, the elastic rows at most s over their bounds. None if the others conflict."""
    column = len(program.objective)
    floor = -np.eye(1, column + 1, column)
    rows = [program.index[name] for name in elastic]
    stretched = program.extended(["floor on the stretch"], floor, np.ones(1))
    stretched = stretched.with_entries(rows, [column] * len(rows), -1.0)
    solution = solve(replace(stretched, objective=floor[0]))
    if solution.outcome == "infeasible":
        return None
    if (point := solution.point) is None:
        raise SolverError("The solver found no plan, and failed while looking for the reason.")
    # An answer that could not be polished is good only to the solver's tolerance.
    is_needed = bool(point.x[column] > (_BROKEN if solution.polished else 100 * _BROKEN))
    straining = {name for name in elastic if point.duals[program.index[name]] > 0}
    return Stretch(is_needed, point.x[: program.width], straining if solution.polished else None)
