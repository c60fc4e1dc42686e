"""An irreducible infeasible set: limits that cannot hold together, though any fewer can.

Dropping a limit here means what deleting its key would mean, so a minimum falls back to 0.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from planner.errors import SolverError
from planner.optimization.formulation import capped
from planner.optimization.problem import Problem
from planner.risk.limits.limit import Limit
from planner.solver.elastic import solve_elastic


def irreducible_infeasible_set(problem: Problem) -> list[Limit]:
    """The deletion filter (Chinneck, 2008): keep a limit only if dropping it ends the conflict."""
    conflict = _conflict_within(problem, [x for x in problem.limits if dropped(x) is not x])
    for limit in conflict[::-1]:
        if limit in conflict:
            others = [x for x in conflict if x is not limit]
            conflict = _conflict_within(problem, others) or conflict
    if len(conflict) == 1 and solve_elastic(capped(problem, only(problem, [])), []) is None:
        raise SolverError("The solver finds no plan even without any limit, so it is not trusted.")
    return conflict


def dropped(limit: Limit) -> Limit | None:
    """What is left of a limit when its key is deleted."""
    if not (limit.info.is_bound and limit.info.is_of_a_size) or limit.side == 1:
        return None
    return limit.restated(0.0) if limit.stated > 0 else limit


def floor_under(limit: Limit) -> list[Limit]:
    """A rigid row under a minimum, so that the elastic program takes no premium below 0."""
    if (left := dropped(limit)) is None:
        return []
    return [replace(left, info=replace(left.info, path=(f"floor on {limit.address}",)))]


def only(problem: Problem, kept: Collection[Limit]) -> list[Limit]:
    limits = (limit if limit in kept else dropped(limit) for limit in problem.limits)
    return [limit for limit in limits if limit is not None]


def _conflict_within(problem: Problem, kept: Sequence[Limit]) -> list[Limit]:
    """Some of these limits that cannot hold together, or none if they all can."""
    floors = [floor for limit in kept for floor in floor_under(limit)]
    program = capped(problem, [*only(problem, set(kept)), *floors])
    elastic_solution = solve_elastic(program, [limit.info.row for limit in kept])
    if elastic_solution is not None and not elastic_solution.is_violated:
        return []
    if elastic_solution is None or elastic_solution.binding is None:
        return list(kept)
    return [limit for limit in kept if limit.info.row in elastic_solution.binding]
