"""Solving a program by cutting planes (Kelley, 1960).

Each function is replaced by supports, the cone program is solved and polished, and a support is
added wherever a true row is still broken.
"""

from planner.progress import report_progress
from planner.solver.bundle import needs_a_bundle, solve_by_bundle
from planner.solver.conic import REGULARIZATIONS, Solver, directly, roughly
from planner.solver.polish import polish
from planner.solver.program import Point, Program, Solution
from planner.solver.relaxation import CUT_TOLERANCE, Relaxation
from planner.solver.tails.constraint_generation import ConstraintGeneration
from planner.solver.tails.expected_excess import scenario_sets
from planner.solver.tails.warm_start import WarmStart
from planner.solver.tails.working_set import holds_on_all, on_the_worst, with_worst

_MOST_ROUNDS = 200


def solve_convex(program: Program, start: Point | None, is_near: bool = False) -> Solution:
    """The optimum of a convex program, or `unbounded` if even a relaxation of it has none.

    A start that `is_near` already has nearly the optimum's tails.
    """
    if needs_a_bundle(program):
        return solve_by_bundle(program, start)
    if not scenario_sets(program):
        return _solve_smooth(program, roughly)
    report_progress("Solving on scenarios")
    if start is not None and (few := on_the_worst(program, start)) is not None:
        solution = _solve_on_scenarios(few, start)
        if solution.point and solution.polished and holds_on_all(program, solution.point):
            return with_worst(program, solution)
        start = solution.point or start
    return with_worst(program, _solve_on_scenarios(program, start, is_near))


def _solve_on_scenarios(program: Program, start: Point | None, is_near: bool = False) -> Solution:
    master = ConstraintGeneration(program, WarmStart(program, start, is_near))
    for _ in range(_MOST_ROUNDS):
        solution = _solve_smooth(master.program(), directly)
        tolerance = 1e-12 if solution.polished else CUT_TOLERANCE
        if solution.point is None or not master.refine(solution.point.x, tolerance):
            return solution
    return Solution("failed", program)


def _solve_smooth(program: Program, solver: Solver) -> Solution:
    """The optimum without scenario rows: polished, if any setting of the solver allows.

    A verdict of infeasible may rule out the best yes/no choice, so other settings are tried. It
    stands if a second one says so, or if none gives a polished optimum.
    """
    relaxation = Relaxation(program)
    rough, denied = Solution("failed", program), None
    for regularization in REGULARIZATIONS:
        for _ in range(_MOST_ROUNDS):
            answer = relaxation.solve(solver, regularization)
            if answer.outcome in ("infeasible", "unbounded") and rough.point is None:
                if denied or answer.outcome == "unbounded":
                    return denied or Solution("unbounded", program)
                denied = Solution("infeasible", program)
            if answer.point is None:
                break
            if (exact := polish(program, answer.point)) is not None:
                return Solution("solved", program, exact, polished=True)
            if not relaxation.tighten(answer.point.x):
                rough = rough if rough.point else Solution("solved", program, answer.point)
                break
    return denied or rough
