"""A book as vectors, and the line along which it moves as capital is added."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Mask, Vector
from planner.errors import InfeasibleError
from planner.insurer.activities import Activities
from planner.insurer.book import Book
from planner.insurer.layout import Variable
from planner.risk.distributions.distribution import Distribution
from planner.risk.limits.limit import Measure
from planner.solver.roots import least_root


@dataclass(frozen=True, eq=False)
class Ray:
    """Positions start + capital × step, on a distribution of just those two."""

    start: Vector
    step: Vector
    on: Distribution

    def at(self, capital: float) -> Vector:
        return self.start + capital * self.step

    def shortfall(self, measure: Measure, capital: float) -> float:
        return measure.on(self.on).shortfall(np.array([1.0, capital]))

    def required(self, measure: Measure, guess: float, riskless: bool = False) -> float:
        measure = measure.on(self.on)
        shortfall = measure.riskless_shortfall if riskless else measure.shortfall
        found = least_root(lambda capital: shortfall(np.array([1.0, capital])), guess)
        if found is None:
            raise InfeasibleError(
                f"No amount of capital meets {measure.address} with these asset weights: each unit "
                "invested adds more risk than cover.\nRelax the limit, or hold safer assets.",
                [measure.address],
                [],
            )
        return found


@dataclass(frozen=True, eq=False)
class Sizes:
    """A book as vectors. Whatever a part of it brings in is invested in the same weights."""

    activities: Activities
    book: Book

    @cached_property
    def position(self) -> Vector:
        return self.book.position(self.activities)

    @cached_property
    def costs(self) -> Mapping[Variable, float]:
        return self.book.costs(self.activities)

    @cached_property
    def mix(self) -> Vector:
        """One unit invested. A book that invests nothing has no weights, and gets even ones."""
        held = self.activities.mask(self.activities.assets)
        amounts = self.position * held if self.position[held].any() else held * 1.0
        return np.asarray(amounts / amounts.sum())

    @property
    def premium(self) -> float:
        return float(self.position[self.activities.at(self.activities.lines)].sum())

    @property
    def funds_coefficient(self) -> float:
        """The funds that a unit more of price brings, spread over the lines as premium is."""
        return float(self.position @ self.activities.price_funds) / self.premium

    @property
    def whole(self) -> Vector:
        """All the business, with nothing invested."""
        sizes = self.business([*self.activities.lines, *self.activities.other_risks], True)
        further = self.activities.capital + 1
        return np.concatenate([sizes[:further], self.position[further:]])

    def business(self, lines: Collection[str], with_fixed: bool = False) -> Vector:
        """These lines with their reserves, costs and part of each treaty, and nothing invested.

        Other risks may be named too. `with_fixed` adds the costs and amounts that belong to none.
        """
        activities = self.activities
        sizes = self.position * activities.mask(activities.with_reserves(lines))
        for name, cover in activities.covers.items():
            subject, i = activities.at(cover.subjects), activities.index[name]
            sizes[i] = self.position[i] * sizes[subject].sum() / (self.position[subject].sum() or 1)
        costs = [self.costs[Variable("line", name)] for name in lines]
        if with_fixed:
            costs += [cost for owner, cost in self.costs.items() if owner.kind != "line"]
        sizes[[activities.one, activities.cost]] = with_fixed, math.fsum(costs) / activities.unit
        return sizes

    def ray(self, on: Distribution, business: Vector, risky: Mask | None = None) -> Ray:
        start = business + (self.activities.funds @ business) * self.mix
        step = self.mix + on.capital
        return Ray(start, step, on.projected(np.column_stack([start, step]), risky))
