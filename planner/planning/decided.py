"""A book's decisions, apart from the company that they were made for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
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
    once: Mapping[str, float] = field(default_factory=dict)
    """As in a `Book`."""

    @classmethod
    def of(cls, plan: "Plan") -> "Decided":
        tables = plan.lines.premium, plan.assets.weight.fillna(0.0), plan.reinsurance.share
        premiums, weights, shares = ({str(k): float(x) for k, x in t.items()} for t in tables)
        book, later = plan._workings.book, plan._workings.later
        sizes = premiums, weights, shares, plan.capital
        return cls(*sizes, book.rate_changes, later=later, once=book.once)

    @classmethod
    def of_book(cls, activities: Activities, book: Book) -> "Decided":
        invested = math.fsum(book.amounts.values()) or math.inf
        weights = {name: amount / invested for name, amount in book.amounts.items()}
        shares = cessions.shares(activities, book.sizes(activities))
        return cls(book.premiums, weights, shares, book.capital, book.rate_changes, once=book.once)

    def book(self, problem: Problem, carried: Mapping[Key, float] | None = None) -> Book:
        sizes = self.premiums, self.weights, self.shares, self.capital
        book = Book.of(problem.activities, *sizes, self.rate_changes, carried)
        return replace(book, once=self.once)

    @property
    def sizes(self) -> dict[str, float]:
        return {**self.premiums, **self.weights, **self.shares}
