"""An optimum at the apex of a cone, t ≥ ‖F · x‖ with t = 0, where the norm has no gradient.

Such a point is found with the equalities F · x = 0 in place of the cone. It is optimal if their
duals u can be chosen with ‖u‖ ≤ 1. For any ‖v‖ ≤ 1 the row t ≥ v · F · x is then a support of the
cone that is tight there, so a few such rows give a smooth program with the same optimum and prices.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Matrix, Vector
from planner.solver.dual_ranges import DualSet
from planner.solver.functions import Root
from planner.solver.kkt import KKTConditions
from planner.solver.polish import polish
from planner.solver.program import Point, Solution

_APEX, _ROUGHLY = 1e-13, 1e-7


@dataclass(frozen=True, eq=False)
class Length(Root):
    """A norm of amounts that have either sign. At the apex, 0 is its one safe subgradient."""

    def gradient(self, position: Vector) -> Vector:
        exposure = self.norm.factor @ position
        if (length := float(np.linalg.norm(exposure))) < _APEX:
            return np.zeros_like(position)
        return np.asarray(exposure @ self.norm.factor / length)

    def has_kink_at(self, position: Vector) -> bool:
        return bool(np.linalg.norm(self.norm.factor @ position) < _ROUGHLY)

    def hessian(self, position: Vector) -> Matrix:
        factor, gradient = self.norm.factor, self.gradient(position)
        length = float(np.linalg.norm(factor @ position))
        curvature = factor.T @ factor - np.outer(gradient, gradient)
        return curvature * (0.0 if length < _APEX else 1 / length)


def with_supports(
    solution: Solution,
    equalities: str,
    floor: str,
    priced: Sequence[Mapping[int, float]],
    is_exact: bool,
) -> Solution | None:
    """The solution with supports in place of the equalities, or None if it is no optimum.

    Args:
        solution: That of the program with the equalities, and with the row t ≥ 0.
        equalities: The name of those rows.
        floor: The name of that row, which the supports take too.
        priced: Weighted sums of rows whose least dual the supports must allow.
        is_exact: Whether its duals are exact. If they are estimates, ‖u‖ may be above 1.
    """
    program, point = solution.program, solution.point
    if point is None or not solution.polished:
        return None
    rows = np.flatnonzero(np.array(program.names) == equalities)
    every = DualSet(KKTConditions(program, point.x), point.duals)
    if (duals := every.in_ball(rows)) is None:
        return None
    if (room := 1 - float(np.linalg.norm(centre := duals[rows]))) < 0 and is_exact:
        return None
    steps = max(room, 0.0) * np.vstack([np.eye(len(rows)), -np.eye(len(rows))])
    ends = (every.in_ball(rows, weights) for weights in priced) if room > 0 else ()
    furthest = [x[rows] / max(float(np.linalg.norm(x[rows])), 1.0) for x in ends if x is not None]
    directions = np.vstack([centre + steps, *furthest])
    supports = directions @ program.matrix[rows] + program.coefficients(program.index[floor])
    is_equality = program.is_equality.copy()
    is_equality[rows] = False
    supported = replace(program.without(rows.tolist()), is_equality=is_equality)
    supported = supported.extended([floor] * len(supports), supports, np.zeros(len(supports)))
    weights = (np.arange(len(supports)) < len(steps)) / len(steps)
    duals[[*rows, program.index[floor]]] = 0.0
    found: Point | None = Point(point.x, np.concatenate([duals, weights]))
    if found and not KKTConditions(supported, found.x).hold(found.duals):
        found = polish(supported, found)
    if found is None:
        return None
    return Solution("solved", supported, replace(point, x=found.x, duals=found.duals), True)
