"""Solving any program: exactly if it is convex, and by a search if not."""

from dataclasses import replace

import numpy as np

from planner.arrays import Vector
from planner.solver.cutting_planes import solve_convex
from planner.solver.program import BOX, Point, Program, Solution
from planner.solver.search.finish import finish
from planner.solver.search.subproblem import Local
from planner.solver.search.trust_region import Search

_LEAST_GAIN = 1e-6


def solve(program: Program, start: Point | None = None) -> Solution:
    """The program's optimum. `start`, that of a like program, saves time on scenarios."""
    solution = _solve(program, start)
    if solution.outcome != "unbounded" or recession_ray(program) is not None:
        return solution
    # Only the relaxation lacked a maximum. A box gives it one until it is tight enough.
    for size in (1e3, 1e5, 1e7):
        solution = _solve(program.boxed(np.full(program.width, size)), None)
        on_box = np.array(solution.program.names) == BOX
        if solution.point is None or solution.point.duals[on_box].max() < 1e-9:
            return solution
    return Solution("failed", program)


def recession_ray(program: Program) -> Vector | None:
    """A direction in which the objective rises for ever under the true rows, if there is one.

    Far out, bounds count for nothing, measures scale, and a square outgrows any gain.
    """
    sizes, functions = np.ones(program.width), dict(program.functions)
    for row, function in program.functions.items():
        if not function.scales:
            sizes[program.reads[row]] = 0.0
            del functions[row]
    far_out = replace(program, bounds=np.zeros_like(program.bounds), functions=functions)
    ray = _solve(far_out.boxed(sizes), None).point
    if ray is None or program.objective @ ray.x[: len(program.objective)] < _LEAST_GAIN:
        return None
    return ray.x[: program.width]


def suggested_starts(program: Program) -> list[Vector]:
    """The positions from which the functions that are not convex ask to be searched."""
    suggested = {row: x.starts() for row, x in program.functions.items() if not x.convex}
    starts = np.zeros((max([1, *map(len, suggested.values())]), program.width))
    for row, positions in reversed(suggested.items()):
        for start, position in zip(starts, positions, strict=False):
            start[program.reads[row]] = position
    return list(starts)


def _solve(program: Program, start: Point | None) -> Solution:
    if all(function.convex for function in program.functions.values()):
        return solve_convex(program, start)

    def linearise(x: Vector) -> Local:
        gain = float(program.objective @ x)
        return Local(program, gain, 1.0, max(abs(gain), 1e-2))

    search = Search(program, linearise, np.ones(program.width))
    return finish(search, search.climb(suggested_starts(program))).solution
