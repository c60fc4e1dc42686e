"""The search for a plan where the problem is not convex: what moves in it, and where it starts.

The treaties' tangents, the quantile of a ruin limit and the RAROC rate are renewed at each step.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, product

import numpy as np

from planner.arrays import Vector
from planner.company.keys.treaties import stated_name
from planner.company.slices import slices_of
from planner.errors import InputError
from planner.insurer import cessions
from planner.insurer.book import Book, closed_today, position_today
from planner.optimization.candidate import Candidate
from planner.optimization.formulation import formulate, plain_rows
from planner.optimization.objectives import HighestReturn
from planner.optimization.problem import Problem
from planner.risk.limits.combined_ratio import CombinedRatio
from planner.risk.limits.limit import Limit, Measure
from planner.solver.functions import Function, Tangent
from planner.solver.kkt import KKTConditions
from planner.solver.program import Point, Program, Solution, Summits
from planner.solver.search.finish import Finished, finish
from planner.solver.search.subproblem import Local
from planner.solver.search.trust_region import Search, Summit
from planner.solver.solve import solve, suggested_starts

_FEW_TREATIES = 4


def search(problem: Problem, start: Point | None) -> Candidate:
    """The best summit from several starts. It is an estimate until it is `finished`."""
    program = formulate(problem, problem.limits)
    linearise = partial(local_program, problem, program)
    climber = Search(program, linearise, scales_of(problem), _curved(problem))
    earlier = (start and start.summits) or Summits({}, None, -math.inf)
    duals, others = earlier.duals, earlier.others
    climber.rival = earlier.worth if earlier.is_rival else -math.inf
    first = problem.joined(lambda x: position_today(x.activities)) if start is None else start.x
    summit = climber.climb([first, *(others or ())], duals)
    is_thorough = others is not None and summit.outcome == "solved"
    treaties = np.flatnonzero(problem.joined(lambda x: x.activities.total(x.activities.treaties)))
    is_tangled = _treaties_interact(problem)
    if is_tangled or (not is_thorough and _may_have_other_summits(summit)):
        suggested = [] if summit.iterate.estimated else suggested_starts(program)
        summit = climber.climb([*_all_or_none(problem, summit), *suggested], climber.named_duals)
        is_thorough = True
        if is_tangled or climber.has_found_several:
            is_brief = others is not None and not earlier.is_rival
            is_brief |= len(problem.years) > 1 and not is_tangled
            starts = _treaty_by_treaty(problem, summit, is_brief)
            summit = climber.climb(starts, climber.named_duals, without=treaties)
    if others is None:
        starts = chain(_into_layers(problem, summit), _ceding_prices(problem, summit))
        summit = climber.climb(starts, climber.named_duals)
    summits = Summits(
        climber.named_duals, climber.runners_up if is_thorough else None, summit.worth
    )

    def noted(solution: Solution) -> Solution:
        return replace(solution, point=solution.point and replace(solution.point, summits=summits))

    def finished() -> Candidate:
        found = finish(climber, summit)
        exact = _tilted(found.centre.local.source, found)
        candidate = Candidate(exact, noted(found.solution), is_estimate=found.is_estimate)
        return _or_today(problem, candidate)

    if summit.outcome != "solved":
        return finished()
    exact = summit.iterate.local.source
    shortfall = (summit.worth - summit.iterate.local.worth) * summit.iterate.local.weight
    return Candidate(exact, noted(summit.solution), unfinished=(shortfall, finished))


def local_program(problem: Problem, program: Program, x: Vector) -> Local:
    """The problem's program, made exact in value and slope at this point."""
    exact = _exact_at(problem, position := x[: program.width])
    objective = np.append(exact.gains, program.objective[program.width :])
    measures = {measure.info.row: measure for measure in exact.measures}

    def renewed(row: int, function: Function) -> Function:
        if isinstance(function, Tangent):
            return function.at(position[program.reads[row]])
        return measures[program.names[row]] if isinstance(function, Measure) else function

    functions = {row: renewed(row, function) for row, function in program.functions.items()}
    local, moving = replace(program, objective=objective, functions=functions), list[int]()
    if problem.has_moving_rows:
        ratios = (x.info.row for x in problem.limits if isinstance(x, CombinedRatio))
        moving = [
            *np.flatnonzero(program.is_equality).tolist(),
            *(program.index[x] for x in ratios),
        ]
        again, stressed = formulate(exact, exact.limits), _stressed_rows(problem, program)
        functions |= {row: again.functions[row] for row in stressed if row in functions}
        moving += [row for row in stressed if row not in functions]
        local = replace(local, functions=functions).with_rows_of(again, moving)
    profit, gain = exact.profit(position) - exact.margin(position), exact.gain(position)
    size = max(abs(gain), abs(profit), 1e-2)
    if isinstance(problem.objective, HighestReturn):
        capital = max(problem.capital(position), 1e-9)
        return Local(local, profit / capital, capital, size / capital, exact, moving)
    return Local(local, gain, 1.0, size, exact, moving)


def _stressed_rows(problem: Problem, program: Program) -> list[int]:
    names = {x.info.row for x in problem.limits if x.info.stress and problem.has_curved_stresses}
    return [row for row, name in enumerate(program.names) if name in names]


def _exact_at(problem: Problem, position: Vector) -> Problem:
    exact = problem.at(position)
    if not isinstance(problem.objective, HighestReturn) or problem.capital(position) <= 0:
        return exact
    rate = (exact.profit(position) - exact.margin(position)) / problem.capital(position)
    return replace(exact, objective=problem.objective.at_rate(rate))


def _tilted(problem: Problem, found: Finished) -> Problem:
    """The problem with the margins that the finish took at a kink. Its profit is unchanged.

    Over several years the ledger takes its margins from the program itself.
    """
    is_kept = problem.activities.year.is_linked or not problem.objective.weight
    if found.tilt is None or found.solution.point is None or is_kept:
        return problem
    change, on = found.tilt / problem.objective.weight, problem.distribution
    change[problem.activities.one] -= change @ found.solution.point.x[: len(change)]
    return replace(problem, distribution=replace(on, mean=on.mean + change))


def _curved(problem: Problem) -> list[int]:
    """The columns on which the tangents of treaties and limits depend."""

    def of_year(year: Problem) -> Vector:
        activities, names = year.activities, [*year.nonlinear_treaties, *year.shares_of_prices]
        treaties = {each for name in names for each in cessions.with_inuring(activities, name)}
        lines = {line for name in treaties for line in activities.treaties[name].lines}
        is_curved = activities.total(treaties) + activities.premium(lines)
        is_curved[[column for measure in year.measures for column in measure.linearised]] = 1.0
        if year.has_curved_stresses:
            is_curved += activities.total([*activities.lines, *activities.assets])
        return is_curved

    return np.flatnonzero(problem.joined(of_year)).tolist()


def scales_of(problem: Problem) -> Vector:
    """A layer's whole premium moves the tail as much as a unit of capital in anything else.

    A slice moves it only by its part of that. What follows from the decisions has no bound.
    """

    def of_year(year: Problem) -> Vector:
        activities = year.activities
        scales, today = np.ones(activities.width), cessions.today(activities)
        for name in activities.treaties.keys() - activities.proportional:
            layer = stated_name(name, activities.treaties[name])
            slices = len(slices_of(activities.keys, layer)) or 1
            scales[activities.index[name]] = slices * activities.full_premium(name) @ today
        decided = ("line", "rate", "asset", "treaty", "capital")
        scales[[x.kind not in decided for x in activities.layout.variables]] = np.inf
        return scales

    return problem.joined(of_year)


def _may_have_other_summits(summit: Summit) -> bool:
    functions = summit.iterate.program.functions.items()
    is_held = any(not function.convex and summit.duals[row] > 1e-6 for row, function in functions)
    return is_held or summit.outcome != "solved"


def _all_or_none(problem: Problem, summit: Summit) -> Iterator[Vector]:
    """A ruin limit has two kinds of summit: large and covered, or small and bare."""
    activities = problem.activities
    yield _start(problem, summit, activities.lines, activities.treaties)
    yield _start(problem, summit, (), ())


def _treaties_interact(problem: Problem) -> bool:
    """Whether the open treaties are more than towers of catastrophe layers, or quota shares.

    One kind of cover can then stand in for another, and each mix has a summit of its own.
    """
    treaties = problem.activities.treaties
    others = [x for name, x in treaties.items() if name not in (problem.closed or ())]
    others = [x for x in others if x.kind != "per_risk" and not x.is_on_reserves]
    return any(
        layer.kind not in ("per_occurrence", "quota_share")
        or layer.net_of
        or any(x.kind != layer.kind and {*x.lines} & {*layer.lines} for x in others)
        for layer in map(treaties.__getitem__, problem.years[0].nonlinear_treaties)
    )


def _treaty_by_treaty(problem: Problem, summit: Summit, is_brief: bool) -> Iterator[Vector]:
    """Each treaty alone, with only its lines large. Unless brief, more mixes and larger books."""
    activities = problem.activities
    every = frozenset(activities.treaties.keys() - (problem.closed or ()))
    stated = {name: stated_name(name, activities.treaties[name]) for name in sorted(every)}
    mixes = [
        frozenset(x for x in every if stated[x] == own) for own in dict.fromkeys(stated.values())
    ]
    if not is_brief:
        all_but_one = [every - each for each in mixes] if len(mixes) <= _FEW_TREATIES else []
        mixes += [every, frozenset(), *all_but_one]
    for placed in dict.fromkeys(mixes):
        covered = frozenset(line for name in placed for line in activities.treaties[name].lines)
        for large in dict.fromkeys(
            [covered] if is_brief else [covered, frozenset(activities.lines)]
        ):
            yield _start(problem, summit, large, placed, placed)


def _into_layers(problem: Problem, summit: Summit) -> Iterator[Vector]:
    """A layer that is fixed in money may come to pay for itself once its lines have grown."""
    activities = problem.activities
    shares = cessions.shares(activities, summit.iterate.x[: activities.width])
    treaties = {name: activities.treaties[name] for name in problem.years[0].nonlinear_treaties}
    unplaced = {n: tuple(x.lines) for n, x in treaties.items() if shares[n] < x.max_share / 2}
    for lines in dict.fromkeys(unplaced.values()):
        grown = _start(problem, summit, lines, ())
        margins = problem.at(grown, marginal=False).distribution.mean
        paying = [n for n in treaties if margins[activities.index[n]] > 0]
        if any(unplaced.get(name) == lines for name in paying):
            yield _start(problem, summit, lines, paying)


def _ceding_prices(problem: Problem, summit: Summit) -> Iterator[Vector]:
    """A line may be dear and kept, or cheap and ceded: the best plans with a share at each end."""
    for name, side in product(problem.shares_of_prices, (1, -1)):
        positions, fixed = [], list[Limit]()
        for year, position in problem.by_year(summit.iterate.x.copy()):
            activities, terms = year.activities, year.activities.treaties[name]
            share = terms.max_share if side > 0 else terms.min_share
            position[activities.index[name]] = share * (activities.full_premium(name) @ position)
            positions.append(position)
            fixed += [x.restated(share) for x in year.limits if x.info.owner == name]
        start = np.concatenate(positions)
        if not np.allclose(start, summit.iterate.x[: len(start)], atol=1e-6):
            convex = problem.at(start).without_quantiles().with_limits(fixed)
            point = solve(formulate(convex, [x for x in convex.limits if _is_convex(x)])).point
            yield start if point is None else point.x[: len(start)]


def _is_convex(limit: Limit) -> bool:
    return not isinstance(limit, Measure) or limit.convex


def _start(
    problem: Problem,
    summit: Summit,
    large: Collection[str],
    placed: Collection[str],
    ceded: Collection[str] = (),
) -> Vector:
    """The summit with these lines and treaties at their most, and the others at their least.

    A quota share stays at today's share unless it is also `ceded`.
    """
    positions = []
    for year, position in problem.by_year(summit.iterate.x.copy()):
        activities, at = year.activities, year.activities.index
        premiums = {
            n: (x.max_premium or position[at[n]] * activities.unit) if n in large else x.min_premium
            for n, x in activities.lines.items()
        }
        shares = {
            n: (x.share if n in activities.proportional and n not in ceded else x.max_share)
            * (n in placed)
            for n, x in activities.treaties.items()
        }
        sizes = premiums | cessions.ceded(activities, premiums, shares)
        position[activities.at(sizes)] = np.array(list(sizes.values())) / activities.unit
        positions.append(position)
    return np.concatenate(positions)


def _or_today(problem: Problem, candidate: Candidate) -> Candidate:
    """Today's book, with no duals, if it meets every limit and the search has found no better."""
    activities = problem.activities
    if problem.closed != closed_today(activities) or activities.year.is_linked:
        return candidate
    try:
        position = Book.today(activities).position(activities)
    except InputError:
        return candidate
    exact = problem.at(position, marginal=False)
    program = plain_rows(exact)
    point = Point(position, np.zeros(len(program.names)))
    today = Candidate(exact, Solution("solved", program, point, polished=True), is_today=True)
    is_better = today.signed_objective > candidate.signed_objective + 1e-9 * activities.unit
    return today if is_better and not KKTConditions(program, position).broken().any() else candidate
