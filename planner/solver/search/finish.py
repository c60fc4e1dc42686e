"""From a search's summit to a point that meets every true row, and has duals that balance.

Each attempt solves a convex program that matches the true one at the summit, checks its answer on
the true rows, and if need be tries again from there with a margin.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Vector
from planner.solver.cutting_planes import solve_convex
from planner.solver.functions import Quadratic, Squares, Tangent
from planner.solver.polish import polish
from planner.solver.program import BOX, Point, Program, Solution
from planner.solver.search.subproblem import MET, PRICED, Iterate
from planner.solver.search.trust_region import SETTLED, Search, Summit

_MOST_ROUNDS, _MOST_EXACT_ROUNDS, _MOST_RESTARTS = 12, 6, 2
_QUANTILE_COST = 5e-5
"""The share of the objective that a binding quantile's headroom may cost."""
_REPAIR_RADIUS, _DAMPING = 0.1, 10.0
"""A repair leaves alone what the sample decides, and still settles the smooth costs."""
_STIFFNESSES, _RIDGE = (1e4, 1e6), 1e-3
_FIRST_MARGIN = 1e-6
"""In units of capital, for what a model misses over the last step."""
_NEAR = 5e-3
"""The step over which a treaty's tangent is still true enough to give prices."""
_MOST_HEADROOM = 0.02
"""In units of capital: a row with more room than this does not bind."""
_MOST_TILT = 5e-3
_WORTH_PRICES = 5e-4
"""The share of the objective that a point may give up for having prices."""


@dataclass(frozen=True, eq=False)
class Finished:
    solution: Solution
    centre: Iterate
    """Where its program is exact."""
    worth: float = -math.inf
    is_estimate: bool = False
    """Whether the duals rest on a smoothed or a restricted row."""
    tilt: Vector | None = None
    """What was added to the objective's slopes, at a kink in them."""


def finish(search: Search, summit: Summit) -> Finished:
    """The best point found near the summit, or else the best that the search has seen."""
    here = summit.iterate
    if summit.outcome == "unbounded":
        return Finished(summit.solution, here)
    found = (
        _finished(search, summit) if summit.outcome == "solved" or 0 < here.breach < 1e-2 else []
    )
    for rival in _rivals(search, summit):
        found += _finished(search, rival)
    for _ in range(_MOST_RESTARTS):  # an attempt may have passed a better point than it ended at
        if _unpriced(search, summit).worth <= max((x.worth for x in found), default=-math.inf):
            break
        if (again := search.climb([])) is summit or again.outcome != "solved":
            break
        found += _finished(search, summit := again)
    return max([*found, _unpriced(search, summit)], key=lambda each: each.worth)


def _finished(search: Search, summit: Summit) -> list[Finished]:
    found = list[Finished]()
    for attempt in _attempts(summit):
        found += filter(None, [attempt(search, summit)])
        if found and found[-1].worth >= summit.worth - _WORTH_PRICES * summit.iterate.local.size:
            break
    return found


def _unpriced(search: Search, summit: Summit) -> Finished:
    """The best point seen that meets every row, if there is one. It counts for a little less."""
    if (seen := search.incumbent) is None:
        outcome = "failed" if summit.outcome == "solved" else summit.outcome
        return Finished(Solution(outcome, summit.iterate.program), summit.iterate)
    point = Point(seen.x, np.zeros_like(summit.duals))
    worth = seen.local.worth - 2 * _WORTH_PRICES * seen.local.size
    return Finished(Solution("solved", seen.program, point), seen, worth)


def _rivals(search: Search, summit: Summit) -> list[Summit]:
    """Where few scenarios decide a limit, the models may have misjudged other summits."""
    here = summit.iterate
    least = summit.worth - 2 * here.noise(summit.duals) * here.local.size
    others = (x for x in dict.fromkeys(search.summits) if x is not summit and x.duals.any())
    return [x for x in others if x.iterate.is_rough and x.iterate.local.worth > least]


def _attempts(summit: Summit) -> list[Callable[[Search, Summit], Finished | None]]:
    here = summit.iterate
    if not here.estimated:
        return [_by_newton, _at_a_kink, *([_on_models] if here.inexact else [])]
    is_smoothed = here.noise(summit.duals) > 0 and not here.is_rough
    exact = [_on_scenarios, _at_a_kink]
    return [_on_models, *exact] if is_smoothed else [*exact, _on_models]


def _by_newton(search: Search, summit: Summit) -> Finished | None:
    """The exact optimum of closed forms, with the treaties' tangents renewed until they hold."""
    here, duals, best = summit.iterate, summit.duals, None
    margin = 0.0 if search.is_fixed else _FIRST_MARGIN
    for count in range(_MOST_ROUNDS):
        step = search.subproblem.step(here, duals.clip(0, 1e3), 1.0, 1e4, margin)
        program = _tightened(here, margin)
        if step is None or (point := polish(program, step.point)) is None:
            break
        there, duals = search.evaluate(point.x), point.duals
        worth, size = there.local.worth, there.local.size
        length = 0.0 if search.is_fixed else search.subproblem.distance(point.x, here.x)
        if there.is_met and length < 10 * _NEAR:
            if best is None or worth > best.worth - 1e-12 * size:
                best = Finished(Solution("solved", program, point, polished=True), here, worth)
            if search.is_fixed and abs(worth - here.local.worth) < 1e-12 * size:
                break
            if not search.is_fixed and length < _NEAR:
                break
        elif not search.is_fixed:
            margin = max(margin, min(there.breach / 2, 2e-5 * 2**count))
        here = there
    return best


def _on_models(search: Search, summit: Summit) -> Finished | None:
    """The repaired point, with the duals that best fit the smoothed slopes there.

    Very stiff models hold the point still. What the duals leave unbalanced, which is the sample's
    noise, goes into the models' slopes.
    """
    if (repaired := _repaired(search, summit)) is None:
        return None
    attempts = (_held_still(search, *repaired, stiffness) for stiffness in _STIFFNESSES)
    return next(filter(None, attempts), None)


def _held_still(search: Search, here: Iterate, duals: Vector, stiffness: float) -> Finished | None:
    rows, reads = search.subproblem.rows, here.program.reads
    margins = np.where((duals[rows] > PRICED) & (here.excess > -_MOST_HEADROOM), -here.excess, 0.0)
    step = search.subproblem.step(here, stiffness * duals, 1.0, 1e4, margins, ridge=_RIDGE)
    models, functions = dict(here.models), here.program.functions
    is_squares = [isinstance(functions.get(row), Squares) for row in range(len(duals))]
    costs = here.program.hessian(here.x, duals * is_squares)
    for row, model in here.models.items():
        if isinstance(model, Tangent):
            x = here.x[reads[row]]
            model = Quadratic(x, model.value(x), model.slope, model.hessian(x))
        if isinstance(model, Quadratic):
            curvature = model.curvature + _RIDGE * np.diag(
                search.subproblem.scales[reads[row]] ** -2.0
            )
            # A tangent may be straight where only the costs curve, and must not be priced there.
            if isinstance(functions[row], Tangent):
                own = costs[np.ix_(reads[row], reads[row])]
                curvature = curvature + own / max(duals[here.inexact].sum(), PRICED)
            models[row] = replace(model, curvature=stiffness * curvature)
    program = _tightened(here, margins)
    program = replace(program, functions={**program.functions, **models})
    if step is None:
        return None
    # Where a minimum equals a maximum, so stiff a program leaves both with huge duals.
    most = 100 * max(duals[rows].max(), 1.0)
    if (point := polish(program, Point(step.point.x, step.point.duals.clip(-most, most)))) is None:
        return None
    is_still = search.subproblem.distance(point.x, here.x) < _NEAR
    if not (is_still and (there := search.evaluate(point.x)).is_met):
        return None
    solution = Solution("solved", program, point, polished=True)
    return Finished(solution, here, there.local.worth, bool(point.duals[here.inexact].any()))


def _repaired(search: Search, summit: Summit) -> tuple[Iterate, Vector] | None:
    """A point just inside every true row, found by moving the margins on the summit's models."""
    here, duals, subproblem = summit.iterate, summit.duals.clip(0, 1e3), search.subproblem
    rows, functions = subproblem.rows, here.program.functions
    allowed = _QUANTILE_COST * here.local.size * here.local.weight
    headroom = min(allowed / 2 / max(duals[rows].sum(), PRICED), 1e-3)
    aims = np.array([20 * _FIRST_MARGIN if functions[row].convex else headroom for row in rows])
    margins, radius = aims.copy(), _REPAIR_RADIUS
    best: tuple[Iterate, Vector] | None = None
    for count in range(_MOST_ROUNDS):
        if (step := subproblem.step(here, _DAMPING * duals, radius, 1e4, margins, _RIDGE)) is None:
            break
        if step.breach > 1e-8:
            radius *= 4
        there, own = search.evaluate(step.point.x), step.point.duals[rows]
        if (there.excess < -aims / 10).all():
            if best is None or there.local.worth > best[0].local.worth:
                best = there, np.maximum(step.point.duals, duals)
            if duals[rows] @ -there.excess < 1.5 * allowed:
                break
        if best and count >= 3:
            break
        misses = there.excess + aims * (1 if best else 1.5**count)
        margins = margins + np.where(own > PRICED, misses, misses.clip(0))
    return best


def _tightened(here: Iterate, margin: Vector | float) -> Program:
    bounds = here.program.bounds.copy()
    bounds[list(here.models)] -= margin
    return replace(here.program, bounds=bounds)


def _on_scenarios(search: Search, summit: Summit) -> Finished | None:
    """The exact optimum on the scenarios themselves, with those that may be ruined held fixed."""
    here, best = summit.iterate, None
    margin, start = 0.0 if search.is_fixed else _FIRST_MARGIN, Point(here.x, summit.duals)
    nonconvex = [row for row in here.models if not here.program.functions[row].convex]
    held = [row for row in nonconvex if summit.duals[row] > PRICED]
    for _ in range(_MOST_EXACT_ROUNDS):
        solution = solve_convex(
            _restricted(_tightened(here, margin), here.x, nonconvex, held), start, not held
        )
        if solution.point is None or not solution.polished:
            break
        start, x = solution.point, solution.point.x[: len(here.x)]
        there = search.evaluate(x)
        worth, size = there.local.worth, there.local.size
        length = 0.0 if search.is_fixed else search.subproblem.distance(x, here.x)
        if there.is_met:
            has_risen = best is None or worth > best.worth + SETTLED * size
            if length < 10 * _NEAR and (has_risen or length < _NEAR):
                best = Finished(solution, here, worth, bool(start.duals[held].any()))
            if length < _NEAR and not (held and has_risen):
                break
        elif length < _NEAR:
            margin += 0.0 if search.is_fixed else min(2 * there.breach, 1e-4)
        if (there.excess[np.isin(list(there.models), nonconvex)] > MET).any():
            held = nonconvex
        here = there
    return best


def _at_a_kink(search: Search, summit: Summit) -> Finished | None:
    """The exact optimum with the curved decisions held, where no tangent alone holds them there.

    Their slopes jump from one scenario to the next. What holds them is a part of one such jump, so
    if it is small it goes into the objective's slopes.
    """
    here, scales = summit.iterate, search.subproblem.scales
    curved = [column for column in search.curved if np.isfinite(scales[column])]
    nonconvex = [row for row in here.models if not here.program.functions[row].convex]
    if search.is_fixed or not set(nonconvex) <= set(here.estimated):
        return None
    held = [row for row in nonconvex if summit.duals[row] > PRICED]
    reach = _NEAR * scales[curved]
    for margin in (_FIRST_MARGIN, 30 * _FIRST_MARGIN):
        program = _restricted(_tightened(here, margin), here.x, nonconvex, held)
        eye = np.eye(len(program.objective))[curved]
        edges = np.concatenate([here.x[curved] + reach, reach - here.x[curved]])
        boxed = program.extended([BOX] * len(edges), np.vstack([eye, -eye]), edges)
        solution = solve_convex(boxed, Point(here.x, summit.duals), not held)
        if (point := solution.point) is None or not solution.polished:
            return None
        box, duals = np.arange(len(program.names), len(boxed.names)), point.duals.copy()
        tilt = np.zeros(len(point.x))
        tilt[curved], duals[box] = -np.subtract(*np.split(duals[box], 2)), 0.0
        if abs(tilt).max() > _MOST_TILT:
            return None
        if (there := search.evaluate(point.x[: len(here.x)])).is_met:
            free = solution.program.without(box.tolist())
            free = replace(free, objective=free.objective + tilt)
            tilted = Solution("solved", free, Point(point.x, duals), polished=True)
            is_estimate = bool(duals[held].any())
            return Finished(tilted, here, there.local.worth, is_estimate, tilt[: program.width])
    return None


def _restricted(program: Program, x: Vector, nonconvex: list[int], held: list[int]) -> Program:
    """The program with the held rows as their pieces at x, and no other row that is not convex."""
    functions, reads = program.functions, program.reads
    program = program.without([row for row in nonconvex if row not in held])
    program = replace(program, functions={i: x for i, x in functions.items() if i not in nonconvex})
    for row in held:
        pieces, top = functions[row].pieces(x[reads[row]]), len(program.objective)
        assert pieces is not None
        matrix = np.zeros((len(pieces), top + 1))
        matrix[:, reads[row]], matrix[:, top] = pieces, -1.0
        program = program.extended(
            [program.names[row]] * len(pieces), matrix, np.zeros(len(pieces))
        )
        program = program.with_entries([row], [top], 1.0)
    return program
