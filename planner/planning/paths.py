"""Given decisions, rolled forward through the years: today's book, management's, or a plan held."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from scipy.optimize import newton

from planner.arrays import Vector
from planner.company.company import proposal_of
from planner.company.keys.treaties import stated_name
from planner.company.numbers import percent
from planner.errors import Fault, InputError
from planner.insurer.activities import Activities
from planner.insurer.book import Book
from planner.insurer.carried import Key
from planner.optimization.links import CAPITAL_KEY
from planner.optimization.problem import Problem
from planner.optimization.years import SeveralYears
from planner.planning.decided import Decided

_PASSES = 3
"""The closing year takes from itself: its reserves, then its trades, and then their cost."""
_WEIGHT_ROUNDING = 0.001 + 1e-12


def books_of(problem: Problem, decided: Decided) -> list[Book]:
    """Each year's book, on the reserves and the capital that the years before it leave."""
    if not isinstance(problem, SeveralYears):
        return [decided.book(problem)]
    exact, positions, books = list(problem.years), list[Vector](), list[Book]()
    decisions = [replace(decided, dividend=None), *decided.later]
    for place, year in enumerate(problem.years):
        own = decisions[min(place, len(decisions) - 1)]
        exact[place] = year.at(own.book(year).position(year.activities), marginal=False)
        books.append(_book(problem, exact, positions, own))
        positions.append(books[-1].position(year.activities))
    return books


def _book(
    whole: SeveralYears, exact: Sequence[Problem], earlier: Sequence[Vector], decided: Decided
) -> Book:
    year, links = exact[len(earlier)], list(whole.links.into(exact, len(earlier)))
    activities, is_closing = year.activities, len(earlier) == len(whole.planned)

    def left(book: Book) -> dict[Key, float]:
        positions = [*earlier, book.position(activities)] if is_closing else earlier
        return {link.key: link.at(positions) * activities.unit for link in links}

    def with_capital(capital: float) -> Book:
        book = (own := replace(decided, capital=capital)).book(year)
        for _ in range(_PASSES if is_closing else 1):
            book = own.book(year, {key: x for key, x in left(book).items() if key != CAPITAL_KEY})
        return book

    if decided.dividend is not None and not is_closing:
        before, position = exact[len(earlier) - 1], earlier[-1] * activities.unit
        profit = (1 - activities.keys.tax_rate) * float(before.distribution.mean @ position)
        capital = before.capital(position) + profit - decided.dividend
    elif year.objective.chooses_capital or not earlier:
        capital = decided.capital
    elif is_closing:
        start = exact[len(earlier) - 1].capital(earlier[-1]) * activities.unit
        capital = newton(
            lambda x: left(with_capital(x))[CAPITAL_KEY] - x,
            start,
            tol=1e-9 * activities.unit,
            disp=False,
        )
    else:
        capital = left(decided.book(year))[CAPITAL_KEY]
    return with_capital(float(capital))


def held_today(problem: Problem) -> Decided:
    """Today's exposures, weights and shares in every year. Under `eva` capital stays as it is."""
    first, *later = (Decided.of_book(x.activities, Book.today(x.activities)) for x in problem.years)
    return replace(first, later=tuple(later))


def proposed_prices(problem: Problem) -> list[dict[str, float]]:
    """By year, management's prices for the lines whose prices no plan chooses."""
    return [
        {name: x for name, x in own.items() if name not in year.activities.priced}
        for year, own in zip(problem.years, _rate_changes(problem), strict=True)
    ]


def proposed(problem: Problem) -> Decided:
    """Management's decisions, on the problem at its prices. What it leaves blank carries on."""
    rows, rates = proposal_of(problem.company), _rate_changes(problem)
    first = problem.activities
    book = Book.proposed(first, must_differ=not rows)
    last, decisions = Decided.of_book(first, book), []
    exposures = {name: book.exposure(first, name) for name in first.lines}
    for year, own in zip(problem.years, rates, strict=True):
        activities, number = year.activities, year.activities.year.number
        stated = {key: rows.get((key, number), {}) for key in ("premium", "weight", "share")}
        chosen, premiums = {name: own.get(name, 0.0) for name in activities.priced}, {}
        for name, price in activities.prices.items():
            if name in chosen and name in rows.get(("yearly_rate_change", number), {}):
                exposures[name] = price.demand(chosen[name])
            per_exposure = price.per_exposure * (1 + chosen.get(name, 0.0))
            if number == 1 and price.line.proposed_premium is not None:
                exposures[name] = price.line.proposed_premium / per_exposure
            premiums[name] = stated["premium"].get(name, exposures[name] * per_exposure)
            exposures[name] = premiums[name] / per_exposure
        dividend = rows.get(("dividend", number), {}).get("")
        weights = _whole({**last.weights, **stated["weight"]}, number)
        shares = {**last.shares, **_shares(activities, stated["share"], last)}
        capital = first.unit - (dividend or 0.0) if number == 1 else last.capital
        once = _entries_and_exits(first, last.premiums, premiums) if number > 1 else {}
        last = Decided(premiums, weights, shares, capital, chosen, dividend, once=once)
        decisions.append(last)
    return _with_level_capital(problem, decisions)


def _shares(activities: Activities, stated: Mapping[str, float], last: Decided) -> dict[str, float]:
    """A layer's share is that of each of its slices, unless the slice has its own."""
    found = {}
    for name, treaty in activities.today.reinsurance.items():
        if (share := stated.get(name, stated.get(stated_name(name, treaty)))) is None:
            continue
        if name not in activities.treaties and share != last.shares[name]:
            cause = f"changes {name} in year {activities.year.number}, but only year 1 has it"
            raise InputError([Fault(("proposal",), cause, "Leave its later years blank.")])
        found[name] = share
    return found


def _entries_and_exits(
    first: Activities, before: Mapping[str, float], now: Mapping[str, float]
) -> dict[str, float]:
    """The cost of each optional line that opens or closes in a later year."""
    lines = ((name, x) for name, x in first.lines.items() if x.optional)
    return {
        name: line.entry_cost if now[name] else line.exit_cost
        for name, line in lines
        if bool(now[name]) != bool(before[name])
    }


def _with_level_capital(problem: Problem, decisions: list[Decided]) -> Decided:
    """Under `eva`, a year without a stated dividend keeps the capital of the year before."""
    for place in range(2, len(decisions)) if problem.objective.chooses_capital else ():
        if decisions[place].dividend is None:
            capital = decisions[place - 1].capital
            if decisions[place - 1].dividend is not None:
                path = replace(decisions[0], later=tuple(decisions[1:]))
                capital = books_of(problem, path)[place - 1].capital
            decisions[place] = replace(decisions[place], capital=capital)
    return replace(decisions[0], later=tuple(decisions[1:]))


def _rate_changes(problem: Problem) -> list[dict[str, float]]:
    """In each year, the price against the market's of each line whose rate management changes."""
    rows, found = proposal_of(problem.company), list[dict[str, float]]()
    before = dict.fromkeys(problem.activities.lines, 1.0)
    for year in problem.years:
        prices, rates = year.activities.prices, dict(found[-1]) if found else {}
        for name, change in rows.get(
            ("yearly_rate_change", year.activities.year.number), {}
        ).items():
            rates[name] = before[name] * (1 + change) / prices[name].market_rate - 1
        before = {
            name: x.market_rate * (1 + rates.get(name, x.rate_change or 0.0))
            for name, x in prices.items()
        }
        found.append(rates)
    return found


def _whole(weights: dict[str, float], year: int) -> dict[str, float]:
    if abs((total := math.fsum(weights.values())) - 1) > _WEIGHT_ROUNDING:
        cause = f"has weights for year {year} that add up to {percent(total)}"
        remedy = "Make them add up to 100%. One not stated is that of the year before."
        raise InputError([Fault(("proposal",), cause, remedy)])
    return {name: weight / total for name, weight in weights.items()}
