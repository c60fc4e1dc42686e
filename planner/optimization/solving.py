"""The one solve: relax, solve, polish, and cut where a curve is still broken."""

from dataclasses import dataclass

from planner.optimization.polish import polish
from planner.optimization.program import Point, Program
from planner.optimization.relaxation import Outcome, Relaxation
from planner.risk.activities import Vector

_MOST_ROUNDS = 200
_LEAST_GAIN = 1e-7


@dataclass(frozen=True)
class Solution:
    outcome: Outcome
    point: Point | None = None
    polished: bool = False


def solve(program: Program) -> Solution:
    relaxation = Relaxation(program)
    for _ in range(_MOST_ROUNDS):
        answer = relaxation.solve()
        if answer.point is not None:
            if (exact := polish(program, answer.point)) is not None:
                return Solution("solved", exact, polished=True)
            if not relaxation.tighten(answer.point.x):
                return Solution("solved", answer.point)
        elif answer.outcome == "unbounded":
            # The relaxation's lacking a maximum proves nothing about the program.
            rows = len(relaxation.supports)
            if endless_direction(relaxation) is not None:
                return Solution("unbounded")
            if len(relaxation.supports) == rows:
                break
        else:
            return Solution(answer.outcome)
    return Solution("failed")


def endless_direction(relaxation: Relaxation) -> Vector | None:
    """A direction in which the objective rises for ever under the true rows, if there is one."""
    for _ in range(_MOST_ROUNDS):
        ray = relaxation.best_ray().point
        if ray is None or relaxation.program.objective @ ray.x < _LEAST_GAIN:
            break
        if not relaxation.tighten(ray.x, ray=True):
            return ray.x
    return None
