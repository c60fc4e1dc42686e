"""A book's decisions, apart from the company that they were made for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.book import Book
from planner.insurer.carried import Key
from planner.optimization.problem import Problem

if TYPE_CHECKING:
    from planner.planning.plan import Plan


@dataclass(frozen=True)
class Decided:
    premiums: Mapping[str, float]
    weights: Mapping[str, float]
    shares: Mapping[str, float]
    capital: float
    rate_changes: Mapping[str, float] = field(default_factory=dict)
    """They count for the lines whose prices are chosen."""
    dividend: float | None = None
    """In a later year, where it is not None, it settles the capital."""
    later: tuple["Decided", ...] = ()
    """Those of each later year, and of any closing year."""

    @classmethod
    def of(cls, plan: "Plan") -> "Decided":
        tables = plan.lines.premium, plan.assets.weight.fillna(0.0), plan.reinsurance.share
        premiums, weights, shares = ({str(k): float(x) for k, x in t.items()} for t in tables)
        rates, later = plan._workings.book.rate_changes, plan._workings.later
        return cls(premiums, weights, shares, plan.capital, rates, later=later)

    @classmethod
    def of_book(cls, activities: Activities, book: Book) -> "Decided":
        invested = math.fsum(book.amounts.values()) or math.inf
        weights = {name: amount / invested for name, amount in book.amounts.items()}
        shares = cessions.shares(activities, book.sizes(activities))
        return cls(book.premiums, weights, shares, book.capital, book.rate_changes)

    def book(self, problem: Problem, carried: Mapping[Key, float] | None = None) -> Book:
        sizes = self.premiums, self.weights, self.shares, self.capital
        return Book.of(problem.activities, *sizes, self.rate_changes, carried)

    @property
    def sizes(self) -> dict[str, float]:
        return {**self.premiums, **self.weights, **self.shares}
