"""Where there is no plan: the book that breaks the limits on risk and capital least.

A breach is measured as the idle capital that would close it. The search is the ordinary one, for
the least capital, with only the company's own capital invested and every bound and policy held.
"""

import logging
from dataclasses import replace

from planner.company.company import Company
from planner.errors import InfeasibleError, SolverError
from planner.optimization.cures import rounded_outward
from planner.optimization.figures import Figures
from planner.optimization.finding import find
from planner.optimization.found import Found
from planner.risk.activities import Vector
from planner.risk.book import Book
from planner.risk.bounds import AmountBound
from planner.risk.limit import Earnings, Limit, Measure
from planner.risk.model import RiskModel
from planner.risk.objective import Objective
from planner.risk.roots import least_root
from planner.risk.sizes import Sizes

_LEVERAGE = "limits.premium_to_capital"
_MOST_CAPITAL = 1e3
_DUST, _ROOM = 1e-9, 1e-6
_log = logging.getLogger("planner")


def nearest_book(company: Company, model: RiskModel) -> Book | None:
    """None where the bounds and policies conflict among themselves, or the search fails."""
    _log.info("Looking for the nearest plan")
    try:
        found = find(_with_idle_capital(model))
        if (book := _book(found, model)) is None:
            return None
        book = replace(book, capital=_capital(model) * model.activities.unit)
        if not all(map(_gives_way, broken := _broken(company, model, book))):
            return None
        decisive = [limit for limit in broken if _has_price(found, limit)]
        return book if decisive == broken else _breaking_only(decisive, company, model, book)
    except (InfeasibleError, SolverError):
        return None


def capital_shortfall(company: Company, model: RiskModel, book: Book) -> float | None:
    """The least more capital, invested in the book's weights, with which it meets every limit."""
    activities = model.activities
    sizes = Sizes(activities, book)
    exact = model.at(sizes.position, marginal=False)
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
    more = rounded_outward((more + _DUST) * activities.unit, 1, 0.0) if more > _DUST else 0.0
    left = {*_broken(company, model, with_more(more))} - {*model.objective.capital_bounds}
    return None if left else more


def _gives_way(limit: Limit) -> bool:
    return isinstance(limit, Measure) or limit.address == _LEVERAGE


def _breach(limit: Limit, position: Vector) -> float:
    """In idle capital."""
    if isinstance(limit, Measure):
        return limit.shortfall(position)
    row = limit.row()
    return float(row.coefficients @ position[row.columns]) / limit.stated


def _capital(model: RiskModel) -> float:
    """Where capital is chosen, the most that is allowed."""
    keys = model.activities.keys
    if not model.objective.chooses_capital:
        return 1.0
    return (keys.max_capital or max(keys.capital, keys.min_capital)) / keys.capital


def _with_idle_capital(model: RiskModel) -> RiskModel:
    activities, held = model.activities, _capital(model)
    floor = AmountBound(
        "min_capital", held * activities.unit, activities.capital, activities.unit, side=-1
    )
    objective = Objective(
        activities.vector({}, capital=1.0),
        (floor,),
        model.objective.pins,
        scale=-1.0,
        weight=0.0,
        guards=(-1.0, _MOST_CAPITAL * held),
        invested=held,
    )
    idle = activities.vector({}, capital=1.0, one=-held)
    limits = [
        replace(x, relief=idle) if isinstance(x, Earnings) else x
        for x in model.limits
        if x not in model.objective.capital_bounds
    ]
    return replace(model, objective=objective, limits=(*limits, floor))


def _has_price(found: Found, limit: Limit) -> bool:
    point, row = found.solution.point, found.solution.program.index
    return point is not None and point.duals[row[limit.address]] > _DUST


def _breaking_only(decisive: list[Limit], company: Company, model: RiskModel, book: Book) -> Book:
    """A book as near on the limits that set the idle capital, which meets the others if it can."""
    position, eased = book.position(model.activities), []
    for limit in decisive:
        number = limit.achieved(position)
        if number is None or limit.side * (number - limit.loosest) >= 0:
            return book
        eased.append(limit.restated(number + limit.side * _ROOM * abs(number)))
    try:
        other = _book(find(model.with_limits(eased)), model)
    except SolverError:
        return book
    allowed = {limit.address for limit in decisive}
    if other is None or any(x.address not in allowed for x in _broken(company, model, other)):
        return book
    return other


def _book(found: Found, model: RiskModel) -> Book | None:
    if found.position is None:
        return None
    return Book.cleaned(model.activities, found.position, found.model.closed or frozenset(), _DUST)


def _broken(company: Company, model: RiskModel, book: Book) -> list[Limit]:
    figures = Figures.of(company, model, model, book)
    addresses = figures.broken_limits()
    return [limit for limit in figures.model.limits if limit.address in addresses]
