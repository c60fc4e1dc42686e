"""Several years as one problem. Each is a block of the program, with its own limits."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from planner.arrays import Vector
from planner.company.company import Company, keys_of, with_year, year_of
from planner.company.later_changes import by_year
from planner.company.year import Year
from planner.optimization.demand import defining_row
from planner.optimization.formulation import BREACH, CAPITAL, size_row
from planner.optimization.links import CAPITAL_KEY, Link, Links
from planner.optimization.problem import Added, Problem
from planner.optimization.variants import held_as_filed
from planner.risk.distributions.scenarios import Scenarios
from planner.risk.limits.info import in_year
from planner.risk.simulation.draws import Draws
from planner.solver.row import Row

_PRICE_OF_A_BREACH = 20.0
"""In profit per unit of capital that is lacking, which is far more than capital can earn."""


def over_the_horizon(
    company: Company,
    earlier: Draws | None = None,
    added: Added = (),
    rate_changes: Sequence[Mapping[str, float]] = (),
) -> Problem:
    """The company's problem, over any horizon that it has. `rate_changes` settle years' prices."""
    draws, keys, start = Draws.of(company, earlier), keys_of(company), year_of(company)
    if keys.horizon is None or start.is_alone:
        return Problem.of(company, draws, added)
    today = with_year(company, Year())
    held = held_as_filed(today, Draws.of(today, draws)) if keys.horizon.changes else today
    companies = [today, *list(by_year(held))[1:]]
    unit, years = {CAPITAL_KEY: (company.capital,)}, []
    for place, number in enumerate(range(start.number, keys.horizon.last + 1)):
        prices = rate_changes[min(place, len(rate_changes) - 1)] if rate_changes else {}
        year = Year(number, is_alone=True, is_linked=True, carried=unit, rate_changes=prices)
        own = Problem.of(with_year(companies[number - 1], year), draws, added)
        years.append(in_place(own, place + 1))
    links = Links(keys.horizon, 1 / (1 + (company.cost_of_capital or 0.0)), start.carried)
    whole = SeveralYears(**_fields(years[0], company=company), links=links, draws=draws)
    return whole.with_years(years)


def in_place(problem: Problem, year: int) -> Problem:
    """The problem with its limits marked as those of this year of a program."""
    limits = (replace(x, info=replace(x.info, year=year)) for x in problem.limits)
    return replace(problem, limits=tuple(limits))


@dataclass(frozen=True)
class SeveralYears(Problem):
    """Its `limits` are those of every year, and its positions those of all years end to end.

    Its activities, distribution and objective are the first year's. The last year may be the
    closing year.
    """

    links: Links = field(kw_only=True)
    draws: Draws = field(kw_only=True)
    """Those of the company itself, which the years share."""
    blocks: tuple[Problem, ...] = ()
    is_elastic: bool = False

    @property
    def gives_way(self) -> bool:
        return self.is_elastic

    @cached_property
    def years(self) -> tuple[Problem, ...]:
        return tuple(
            replace(x, limits=tuple(y for y in self.limits if y.info.year == k), closed=self.closed)
            for k, x in enumerate(self.blocks, 1)
        )

    def with_years(self, years: Iterable[Problem]) -> "SeveralYears":
        blocks = tuple(years)
        limits = tuple(limit for year in blocks for limit in year.limits)
        own = _fields(blocks[0], company=self.company, limits=limits, closed=self.closed)
        own["caution"] = self.caution
        return replace(self, **own, blocks=blocks)

    @cached_property
    def weights(self) -> tuple[float, ...]:
        return self.links.weights(len(self.blocks))

    @property
    def planned(self) -> tuple[Problem, ...]:
        return self.years[: len(self.years) - self.links.horizon.has_closing_year]

    @cached_property
    def gains(self) -> Vector:
        price = _PRICE_OF_A_BREACH * self.gives_way
        own = (x.gains - price * x.activities.own("breach") for x in self.blocks)
        return np.concatenate([w * gains for w, gains in zip(self.weights, own, strict=True)])

    def value(self, position: Vector) -> float:
        values = [year.value(own) for year, own in self.by_year(position)]
        margin = self.margin(position) * self.per_gain(position)
        return float(np.dot(self.weights, values)) - margin

    def at(self, position: Vector, marginal: bool = True) -> "SeveralYears":
        if not self.is_linearised:
            return self
        return self.with_years(year.at(own, marginal) for year, own in self.by_year(position))

    def on_gross(self, gross: Sequence[Scenarios], position: Vector) -> "SeveralYears":
        pairs = zip(self.by_year(position), gross, strict=True)
        return self.with_years(year.on_gross([x], own) for (year, own), x in pairs)

    @cached_property
    def every_link(self) -> list[Link]:
        return [x for year in range(len(self.blocks)) for x in self.links.into(self.blocks, year)]

    def joining_rows(self) -> list[tuple[str, Row]]:
        starts, rows = np.cumsum([0, *(x.activities.width for x in self.blocks)]), []
        for link in self.every_link:
            terms = np.zeros(starts[-1])
            terms[starts[link.year] : starts[link.year + 1]] = link.amount
            for year, source in link.sources.items():
                terms[starts[year] : starts[year + 1]] -= source
            rows.append(
                (in_year(link_row(link), link.year + 1), Row.of(terms, bound=link.constant))
            )
        for place, block in enumerate([] if self.gives_way else self.blocks):
            column = starts[place] + block.activities.layout.column("breach")
            rows.append((in_year(BREACH, place + 1), Row.of({int(column): 1.0})))
        return rows


def link_row(link: Link) -> str:
    """Its name within its year. Capital and reserves keep those of the rows that would fix them."""
    if link.key == CAPITAL_KEY:
        return CAPITAL
    return size_row(link.key[1]) if link.key[0] == "reserves" else defining_row(*link.key)


def _fields(problem: Problem, **changes: Any) -> dict[str, Any]:
    return {name: getattr(problem, name) for name in Problem.__dataclass_fields__} | changes
