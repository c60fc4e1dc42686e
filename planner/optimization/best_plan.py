"""The best plan for a problem: proved where it is convex, and searched for where it is not."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from planner.arrays import Vector
from planner.insurer.book import closed_today
from planner.optimization.candidate import Candidate
from planner.optimization.caution import CAUTION, NO_ERROR
from planner.optimization.formulation import CAPITAL, CAPITAL_RANGE, COSTS, formulate, has_margin
from planner.optimization.integer.binaries import Decisions
from planner.optimization.integer.sensitivity import choose
from planner.optimization.objectives import HighestReturn
from planner.optimization.problem import Problem
from planner.optimization.search import search
from planner.solver.apex import with_supports
from planner.solver.polish import polish
from planner.solver.program import Point, Solution
from planner.solver.solve import solve

_MOST_RATES = 40
_AT_APEX, _NEAR_APEX = 1e-7, 3e-4
"""Standard errors, in units of capital, that may be 0 in an exact solution and in any other."""


def find(problem: Problem, start: Point | None = None) -> Candidate:
    """The best candidate. `start`, the point of a like problem, saves time."""
    if problem.closed is None:
        if (decisions := Decisions.of(problem)).members:
            return choose(problem, decisions, _continuous, start)
        problem = problem.closing(closed_today(problem.activities))
    return _continuous(problem, start).finished()


def _continuous(problem: Problem, start: Point | None) -> Candidate:
    """The best candidate with the yes/no decisions made."""
    candidate = _optimum(problem, start)
    if has_margin(problem):
        return _or_at_apex(problem, candidate)
    if problem.objective.weight:
        return candidate
    return _most_profitable(problem, candidate.finished())


def _or_at_apex(problem: Problem, candidate: Candidate) -> Candidate:
    """Where no move has evidence enough, the plan is at the apex of caution's cone."""
    if candidate.unfinished:
        finish = candidate.unfinished[0], lambda: _or_at_apex(problem, candidate.finished())
        return replace(candidate, unfinished=finish)
    caution, position, solution = problem.caution, candidate.position, candidate.solution
    if caution is None or position is None:
        return candidate
    is_exact = solution.polished and not (candidate.is_today or candidate.is_estimate)
    if caution.standard_error(position) > (_AT_APEX if is_exact else _NEAR_APEX):
        return candidate
    held = replace(problem, caution=replace(caution, is_at_apex=True))
    apex = _optimum(held, solution.point).finished()
    if apex.position is None or apex.is_today:
        return candidate
    is_worse = apex.gain < candidate.gain - _NEAR_APEX**2
    rows = _priced_rows(apex, apex.position)
    found = with_supports(apex.solution, NO_ERROR, CAUTION, rows, is_worse or not apex.is_estimate)
    if found is None:
        return candidate
    solved = replace(apex.problem, caution=caution)
    return replace(apex, problem=solved, solution=found, bound=candidate.bound)


def _priced_rows(candidate: Candidate, position: Vector) -> list[dict[int, float]]:
    """The rows that each price moves: one alone, or a limit's in every year and stress."""
    problem, index = candidate.problem, candidate.solution.program.index
    rates, together = problem.prices_per_dual(position), defaultdict[str, dict[int, float]](dict)
    for info in (limit.info for year in problem.years for limit in year.priced):
        together[info.unstressed][index[info.row]] = abs(rates[info.row])
    alone = [{index[name]: 1.0} for name in (*rates, CAPITAL) if name in index]
    return [*alone, *(rows for rows in together.values() if len(rows) > 1)]


def _optimum(problem: Problem, start: Point | None) -> Candidate:
    relaxed = problem.without_quantiles()
    if not relaxed.is_convex:
        return search(problem, start)
    free = _convex(relaxed, start)
    # Where the other limits alone give a plan that meets the quantiles, that plan is optimal.
    if problem.meets_quantiles_at(free.position) or free.solution.outcome == "infeasible":
        return free
    return free if problem.is_convex else search(problem, start).bounded_by(free)


def _convex(problem: Problem, start: Point | None) -> Candidate:
    """For RAROC, maximise profit − r × capital, with r the last return (Dinkelbach, 1967)."""
    objective, best = problem.objective, _solved(problem, start)
    if not isinstance(objective, HighestReturn):
        return best
    for _ in range(_MOST_RATES):
        if (position := best.position) is None:
            break
        rate = (best.problem.profit(position) - problem.margin(position)) / problem.capital(
            position
        )
        last, at_rate = best, replace(problem, objective=objective.at_rate(rate))
        best = _solved(at_rate, best.solution.point)
        if best.signed_objective - last.signed_objective <= 1e-12 * (
            1 + abs(last.signed_objective)
        ):
            break
    return best


def _solved(problem: Problem, start: Point | None) -> Candidate:
    return Candidate(problem, solve(formulate(problem, problem.limits), start))


def _most_profitable(problem: Problem, least: Candidate) -> Candidate:
    """Where profit does nothing to lower the least capital, the best plan with that capital.

    It is still an optimum of the first program, so the first program's duals still prove it.
    """
    first, position = least.solution.point, least.position
    if first is None or position is None or least.is_today:
        return least
    if first.duals[least.solution.program.index[COSTS]] > 1e-9:
        return least
    held = -1.0, problem.capital(position)
    profit = replace(problem.objective, charges=0 * position, scale=1, weight=1, capital_range=held)
    candidate = _optimum(replace(problem, objective=profit), first).finished()
    program, second = candidate.solution.program, candidate.solution.point
    if second is None or not candidate.solution.polished or candidate.is_today:
        return least
    shared = len(formulate(least.problem, least.problem.limits).names)
    duals = np.pad(first.duals[:shared], (0, len(second.duals) - shared))
    gains = np.pad(least.problem.gains, (0, len(second.x) - len(position)))
    bounds = program.bounds.copy()
    row = program.index[CAPITAL_RANGE[1]]
    bounds[row] = least.solution.program.bounds[row]
    program = replace(program, objective=gains, bounds=bounds)
    if (point := polish(program, Point(second.x, duals))) is None:
        return least
    solution = Solution("solved", program, point, polished=True)
    solved = replace(candidate.problem, objective=problem.objective)
    return replace(
        candidate,
        problem=solved,
        solution=solution,
        bound=least.bound,
        is_estimate=least.is_estimate,
    )
