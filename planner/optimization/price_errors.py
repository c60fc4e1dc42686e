"""The standard errors of estimated prices, by half-sample replication (McCarthy, 1969).

A price from a random half of the scenarios differs from that of the whole by about as much as that
of the whole differs from the truth. Each half is priced by one step of the search from the plan.
"""

from dataclasses import replace

import numpy as np

from planner.arrays import Vector
from planner.optimization.formulation import CAPITAL, formulate
from planner.optimization.problem import Problem
from planner.optimization.search import local_program, scales_of
from planner.solver.kkt import KKTConditions
from planner.solver.program import Point, Program
from planner.solver.search.subproblem import Iterate, Subproblem, modelled_rows

_HALVES = 12
_FAR = 0.1
"""In units of capital: a limit with this much room binds in no half."""
_RADIUS, _PRICE_OF_A_BREACH, _LEAST_DUAL = 1.0, 1e3, 1e-3


def price_deviations(problem: Problem, solved: Program, point: Point) -> dict[str, Vector]:
    """Each half's price less the whole's, by the row of each limit and of capital.

    The root mean square of these is a standard error. It is empty if the steps fail.
    """
    program = formulate(problem, problem.limits)
    x = point.x[: len(program.objective)]
    excess = program.excess(x)
    program = program.without([row for row in modelled_rows(program) if excess[row] < -_FAR])
    subproblem = Subproblem(program, scales_of(problem))
    position, duals = x[: program.width], np.zeros(len(program.names))
    for row in subproblem.rows:
        duals[row] = max(point.duals[solved.index[program.names[row]]], _LEAST_DUAL)
    names = [limit.info.row for limit in problem.priced] + [CAPITAL] * (CAPITAL in program.index)

    def prices(sample: Problem) -> Vector | None:
        here = Iterate(x, local_program(sample, program, x))
        if (step := subproblem.step(here, duals, _RADIUS, _PRICE_OF_A_BREACH)) is None:
            return None
        models = {**here.program.functions, **here.models}
        found = _with_pins(replace(here.program, functions=models), step.point)
        rates = {CAPITAL: 1.0} | here.local.source.prices_per_dual(position)
        return np.array([found[program.index[name]] * rates[name] for name in names])

    rates = {CAPITAL: 1.0} | problem.prices_per_dual(position)
    whole = np.array([point.duals[solved.index[name]] * rates[name] for name in names])
    halves = zip(*(year.source.halves(_HALVES) for year in problem.years), strict=True)
    samples = (problem.on_gross(half, position) for half in halves)
    found = [each for each in map(prices, samples) if each is not None]
    if len(found) < _HALVES / 2:
        return {}
    return dict(zip(names, (np.array(found) - whole).T, strict=True))


def standard_error(deviations: Vector) -> float:
    return float(np.sqrt(np.mean(deviations**2)))


def _with_pins(program: Program, point: Point) -> Vector:
    """The duals, with those of the rows that fix one variable, which a step leaves out."""
    duals, pins = (
        point.duals.copy(),
        np.flatnonzero(program.is_equality & (program.lone_column >= 0)),
    )
    imbalance = KKTConditions(program, point.x).imbalance(duals)
    duals[pins] = (
        imbalance[program.lone_column[pins]] / program.matrix.data[program.matrix.indptr[pins]]
    )
    return duals
