"""How the errors of a company's estimates move a plan's gain over today's book."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from planner.arrays import Matrix, Vector
from planner.company.company import Company, keys_of
from planner.company.names import listing
from planner.company.values import standard_errors
from planner.errors import Fault, InputError, Path
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.book import Book
from planner.insurer.costs import weights_today
from planner.optimization.caution import CAUTION, Caution
from planner.optimization.links import CAPITAL_KEY
from planner.optimization.objectives import HighestReturn
from planner.optimization.problem import Problem
from planner.optimization.years import SeveralYears
from planner.planning.moves import moves
from planner.planning.paths import books_of, held_today
from planner.planning.plan import Note, Plan
from planner.risk.distributions.normal import root

_LEFT_OUT = {
    *("frequency", "scale", "mean", "price", "new_business_penalty", "adjustment_cost"),
    *("trading_cost", "elasticity", "adverse_selection"),
}
"""Keys whose errors move the gain too, but are not counted."""
_DUST = 1e-15


class _Error(NamedTuple):
    name: str
    key: str
    """`mean` for a loss ratio or a return, or else `expense_ratio` or `commission`."""


def caution_of(problem: Problem) -> Caution | None:
    """The company's caution, if it states one and its objective has a use for it."""
    company = problem.company
    confidence = keys_of(company).gain_confidence
    if confidence is None or not problem.objective.weight:
        return None
    if not (errors := _counted(standard_errors(company))):
        remedy = (
            "Give loss ratios or returns a standard_error, as in "
            "estimates: {lines.*.loss_ratio: {standard_error: 2%}}."
        )
        raise InputError([Fault((CAUTION,), "has no standard errors to go by", remedy)])
    books, mixing = _books_today(problem), root(_correlations(company, list(errors)))
    weights = _profit_weights(problem)
    # Of one move kept up every year this is the error. Moves in opposite directions do not cancel.
    years = zip(problem.years, books, np.sqrt(weights * weights.sum()), strict=True)
    factor = block_diag(
        *(k * mixing @ _slopes(x.activities, errors) @ _change(x, book) for x, book, k in years)
    )
    factor[abs(factor) < _DUST] = 0.0
    return Caution(confidence, factor[factor.any(axis=1)])


def counted_paths(paths: Iterable[Path]) -> list[Path]:
    """Those whose errors caution counts."""
    return [path for path in paths if _error_at(path)]


def _counted(errors: Mapping[Path, float]) -> dict[_Error, float]:
    return {which: error for path, error in sorted(errors.items()) if (which := _error_at(path))}


def _error_at(path: Path) -> _Error | None:
    match path:
        case ("scenarios", "means", name) | (_, name, "loss_ratio" | "expected_return"):
            return _Error(name, "mean")
        case ("lines", name, "expense_ratio") | ("reinsurance", name, "commission"):
            return _Error(name, path[2])
    return None


def _books_today(problem: Problem) -> list[Book]:
    try:
        return books_of(problem, held_today(problem))
    except InputError as error:
        remedy = f"{CAUTION} measures the gain from today's book."
        raise InputError(
            Fault(x.path, x.cause, f"{x.remedy} {remedy}") for x in error.faults
        ) from None


def _profit_weights(problem: Problem) -> Vector:
    """What a unit of each year's profit adds to the gain, with the interest on what is retained.

    More profit dP leaves more capital, dC = A·dC + B·dP, which earns the return of today's assets.
    """
    weights, count = np.array(problem.weights), len(problem.years)
    of_capital, of_profit = np.zeros((2, count, count))
    for link in problem.every_link if isinstance(problem, SeveralYears) else ():
        for year, source in link.sources.items() if link.key == CAPITAL_KEY else ():
            activities = problem.years[year].activities
            of_capital[link.year, year] = source[activities.capital]
            of_profit[link.year, year] = -source[activities.cost]
    rates = [
        x.distribution.mean @ x.activities.vector(weights_today(x.activities))
        for x in problem.years
    ]
    interest = np.diag(rates) @ np.linalg.solve(np.eye(count) - of_capital, of_profit)
    found = np.linalg.solve((np.eye(count) - interest).T, weights)
    return np.asarray(found if (found > 0).all() else weights)  # or the plan has no maximum


def _slopes(activities: Activities, errors: Mapping[_Error, float]) -> Matrix:
    """For each estimate, what one standard error more adds to each entry's gain per unit."""

    def slope(name: str, key: str) -> Vector:
        if name not in activities.index:  # a cover that only year 1 has, or a layer in slices
            return activities.vector({})
        if key == "mean":
            per_outcome: Vector = activities.exposures[activities.index[name]]
            return activities.levels.get(name, 1.0) * per_outcome
        return activities.ceded([name]) if key == "commission" else -activities.premium([name])

    return np.array([error * slope(*which) for which, error in errors.items()])


def _correlations(company: Company, errors: list[_Error]) -> Matrix:
    """Means err together as their outcomes do, as `stability` draws them. The rest err alone."""
    stated, matrix = company.correlations, np.eye(len(errors))
    names = {k: x.name for k, x in enumerate(errors) if x.key == "mean" and x.name in stated}
    matrix[np.ix_([*names], [*names])] = stated.loc[[*names.values()], [*names.values()]]
    return matrix


def _change(year: Problem, book: Book) -> Matrix:
    """The matrix from a position to its change from today's book.

    An amount that no plan decides, such as the stated capital, is today's too. Today's book is
    written as moving with it, so that its price is right.
    """
    activities, objective = year.activities, year.objective
    today, eye = book.position(activities), np.eye(activities.width)
    if isinstance(objective, HighestReturn):  # a return is the same at any scale
        return np.asarray(
            eye - np.outer(today / book.capital * activities.unit, eye[activities.capital])
        )
    steps = {} if objective.chooses_capital else {activities.capital: eye[activities.capital]}
    for name in () if activities.year.is_linked else activities.reserves:
        steps[activities.index[name]] = activities.total([name])
    for name in activities.lines if objective.fixed_premiums else ():
        step = cessions.per_unit_written(activities, today, name, with_layers=False)
        steps[activities.index[name]] = step
    change, mix = eye - np.outer(today, eye[activities.one]), weights_today(activities)
    for column, step in steps.items():
        invested = step + (activities.funds @ step) * activities.vector(mix)
        change -= np.outer(invested, eye[column] - today[column] * eye[activities.one])
    return np.asarray(change)


def caution_notes(plan: Plan, problem: Problem) -> Iterator[Note]:
    """What the plan takes as certain, which it then prefers."""
    company, activities = plan.company, problem.activities
    errors = standard_errors(company)
    known = {x.name for x in _counted(errors) if x.key == "mean"}
    moved = [str(name) for part in ("lines", "assets") for name in moves(plan, part).index]
    is_risky = problem.gross.risky
    if names := [x for x in sorted(moved) if x not in known and is_risky[activities.index[x]]]:
        yield Note(
            "taken_as_certain",
            f"The plan moves {listing(names, most=6)}, whose loss ratio or return has no "
            f"standard_error, so {CAUTION} takes that gain as certain. State one under estimates.",
        )
    if left := [".".join(path) for path in errors if path[-1] in _LEFT_OUT]:
        yield Note(
            "errors_left_out",
            f"{CAUTION} counts the errors of loss ratios, returns, expense ratios and commissions, "
            f"and not those of {listing(left, most=4)}. planner stability draws them all.",
        )
