"""Where there is no plan: the book that breaks the limits on risk and capital least.

A breach is measured as the idle capital that would close it. The search is the ordinary one, for
the least capital, with only the company's own capital invested and every bound and policy held.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from scipy.optimize import minimize_scalar

from planner.arrays import Vector
from planner.errors import InfeasibleError, SolverError
from planner.insurer.activities import Activities
from planner.insurer.book import Book
from planner.optimization.best_plan import find
from planner.optimization.candidate import Candidate
from planner.optimization.formulation import per_breach
from planner.optimization.objectives import least_capital
from planner.optimization.problem import Problem
from planner.optimization.sizes import Sizes
from planner.optimization.years import SeveralYears
from planner.planning.figures import Figures
from planner.progress import report_progress
from planner.risk.limits.charges import Requirement
from planner.risk.limits.info import bound_info
from planner.risk.limits.limit import Earnings, Limit, Measure
from planner.risk.limits.linear import AmountBound
from planner.solver.epigraph import Auxiliaries
from planner.solver.roots import least_root
from planner.solver.row import Row

_FURTHEST, _MOST_CAPITAL = 10, 1e3
_DUST, _ROOM = 1e-9, 1e-8


def nearest_books(problem: Problem) -> list[Book] | None:
    """The nearest book of each year. None if the bounds and policies conflict, or the search fails.

    Over several years it is the best plan that pays a high price for each year's breach.
    """
    report_progress("Looking for the nearest plan")
    if not isinstance(problem, SeveralYears):
        return None if (book := _nearest_book(problem)) is None else [book]
    with suppress(InfeasibleError, SolverError):
        if (
            position := (candidate := find(replace(problem, is_elastic=True))).position
        ) is not None:
            years = problem.by_year(position)
            return [Book.cleaned(x.activities, own, candidate.closed, _DUST) for x, own in years]
    return None


def largest_breach(year: Problem, book: Book) -> float:
    """The idle capital with which a year's book would meet its limits on risk and capital."""
    position = book.position(year.activities)
    limits = filter(_gives_way, year.at(position, marginal=False).limits)
    breaches = (
        x.excess(position) if isinstance(x, Earnings) else _breach(x, position) for x in limits
    )
    return max(breaches, default=0.0) * year.activities.unit


def _nearest_book(problem: Problem) -> Book | None:
    """That of a single year.

    Leverage or a formula may set the largest breach and leave much undecided, such as the assets.
    That breach is then fixed, and the capital that the other limits need is made least in turn.
    """
    activities, nearest = problem.activities, None
    with suppress(InfeasibleError, SolverError):
        relaxed = _with_idle_capital(problem, held := _capital(problem))
        while (position := (candidate := find(relaxed)).position) is not None:
            book = Book.cleaned(activities, position, candidate.closed, _DUST)
            book = replace(book, capital=held * activities.unit)
            if not all(map(_gives_way, broken := _broken(problem, book))):
                break
            nearest, still_open = book, [x for x in relaxed.limits if _gives_way(x)]
            linear = filter(_is_linear_in_capital, still_open)
            settled = [limit for limit in linear if _has_price(candidate, limit)]
            if not broken or not settled or settled == still_open:
                break
            idle = activities.vector({}, capital=1.0, one=-problem.capital(position) * (1 + _ROOM))
            fixed = [_AtCapital(x.info, x.stated, x, idle) for x in settled]
            relaxed = relaxed.with_limits([*fixed, _floor(activities, 0.0)])
    return nearest


@dataclass(frozen=True, eq=False)
class _AtCapital(Limit):
    """A limit that is linear in capital, with a fixed amount in the place of capital."""

    limit: Limit
    idle: Vector
    """Capital less that amount, as a function of a position."""

    def row(self) -> Row:
        return self._fixed(self.limit.row())

    def epigraph(self, auxiliaries: Auxiliaries) -> Row:
        return self._fixed(self.limit.epigraph(auxiliaries))

    def achieved(self, position: Vector) -> float | None:
        return self.limit.achieved(position)

    def sensitivity(self, position: Vector) -> float:
        return self.limit.sensitivity(position)

    def _fixed(self, row: Row) -> Row:
        return row.with_terms(per_breach(self.limit) * self.idle)


def capital_needed(problem: Problem, book: Book) -> float | None:
    """The capital with which the book meets every limit or, if none will do, another book does."""
    if (more := _shortfall(problem, book)) is not None:
        return book.capital + more
    with suppress(InfeasibleError, SolverError):
        least = find(_for_least_capital(problem, book.capital / problem.activities.unit)).position
        return None if least is None else problem.capital(least) * problem.activities.unit
    return None


def _shortfall(problem: Problem, book: Book) -> float | None:
    """The least more capital, invested in the book's weights, with which it meets every limit."""
    activities = problem.activities
    sizes = Sizes(activities, book)
    exact = problem.at(sizes.position, marginal=False)
    limits = [x for x in exact.limits if _gives_way(x) and not isinstance(x, Earnings)]

    def with_more(capital: float) -> Book:
        amounts = {n: x + capital * sizes.mix[activities.index[n]] for n, x in book.amounts.items()}
        return replace(book, amounts=amounts, capital=book.capital + capital)

    def shortfall(more: float) -> float:
        position = with_more(more * activities.unit).position(activities)
        return max(_breach(limit, position) for limit in limits)

    more = least_root(shortfall, 0.0) if limits else None
    if more is None:
        return None
    for slack in (0.0, _ROOM):
        enough = (max(more, 0.0) + slack) * activities.unit
        if {*_broken(problem, with_more(enough))} <= {*problem.objective.capital_bounds}:
            return enough
    return None


def _gives_way(limit: Limit) -> bool:
    return bool(per_breach(limit)) and not isinstance(limit, _AtCapital)


def _breach(limit: Limit, position: Vector) -> float:
    """The idle capital that would meet the limit."""
    if isinstance(limit, Measure):
        return limit.shortfall(position)
    row = limit.row()
    return float(row.coefficients @ position[row.columns]) / limit.stated


def _capital(problem: Problem) -> float:
    """Where capital is chosen, the most that is allowed, unless investing it harms earnings."""
    keys = problem.activities.keys
    if not problem.objective.chooses_capital:
        return 1.0
    least = keys.min_capital / keys.capital
    most = keys.max_capital / keys.capital if keys.max_capital else max(least, 1.0)
    if keys.limits.earnings is None:
        return most

    @cache
    def idle(held: float) -> float:
        position = find(_with_idle_capital(problem, held)).position
        return _MOST_CAPITAL if position is None else problem.capital(position) - held

    ends = max(least, 1e-3 * most), most if keys.max_capital else _FURTHEST * most
    inside = minimize_scalar(idle, bounds=ends, options={"xatol": 1e-3 * most})
    return min((ends[1], ends[0], float(inside.x)), key=lambda held: round(idle(held), 7))


def _with_idle_capital(problem: Problem, held: float) -> Problem:
    least = _for_least_capital(problem, held)
    idle = problem.activities.vector({}, capital=1.0, one=-held)
    relieved = (replace(x, relief=idle) for x in least.limits if isinstance(x, Earnings))
    least = least.with_limits(relieved)
    return replace(least, objective=replace(least.objective, invested=held))


def _for_least_capital(problem: Problem, held: float) -> Problem:
    floor = _floor(problem.activities, held)
    premiums = problem.objective.fixed_premiums
    objective = least_capital(problem.activities, (floor,), premiums, _MOST_CAPITAL * held)
    limits = [x for x in problem.limits if x not in problem.objective.capital_bounds]
    return replace(problem, objective=objective, limits=(*limits, floor), caution=None)


def _floor(activities: Activities, capital: float) -> AmountBound:
    unit = activities.unit
    return AmountBound(bound_info("min_capital"), capital * unit, activities.capital, unit)


def _has_price(candidate: Candidate, limit: Limit) -> bool:
    point, row = candidate.solution.point, candidate.solution.program.index
    return point is not None and point.duals[row[limit.address]] > _DUST


def _is_linear_in_capital(limit: Limit) -> bool:
    if isinstance(limit, _AtCapital):
        return False
    return isinstance(limit, Requirement) or (_gives_way(limit) and not isinstance(limit, Measure))


def _broken(problem: Problem, book: Book) -> list[Limit]:
    figures = Figures.of(problem, problem, book)
    addresses = figures.broken_limits()
    return [limit for limit in figures.problem.limits if limit.address in addresses]
