"""A book whose premiums and asset weights are fixed, and the capital that it or its parts need."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planner.allocation.treaty_parts import TreatyParts
from planner.arrays import Mask, Vector
from planner.company.names import listing
from planner.errors import Fault, InputError
from planner.insurer.activities import Activities
from planner.optimization.problem import Problem
from planner.optimization.required_capital import SAME_CAPITAL, capital_limits, most_demanding
from planner.optimization.sizes import Sizes
from planner.planning.plan import Plan, problem_of, workings_of
from planner.risk.distributions.distribution import Distribution
from planner.risk.limits.info import key_named
from planner.risk.limits.limit import Measure

AllocationUnit = frozenset[str]
"""What capital is allocated to: an asset, treaty or other risk, or lines with their reserves."""

_BUDGET = 2e10
"""The numbers that one method may touch: a few seconds' work, whatever the clock says."""


@dataclass(frozen=True, eq=False)
class Firm:
    """A book at the capital that one limit requires. Money is in units of the stated capital."""

    plan: Plan
    problem: Problem
    sizes: Sizes
    distribution: Distribution
    """With each treaty's recoveries as they are in this book."""
    measure: Measure
    from_mean: bool
    total: float
    position: Vector
    """The book at that capital, with its assets resized to match."""
    _known: dict[object, float] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, plan: Plan, limit: str | None, from_mean: bool) -> "Firm":
        """The book under the limit that is named, or else the one that needs most capital."""
        problem, sizes, on, measures = _setting(plan, limit, from_mean)
        ray = sizes.ray(on, sizes.whole)
        chosen, total = most_demanding(ray, measures, problem.capital(sizes.position))
        owned = chosen.attributed(sizes.position)
        on.learn(ray.at(total), ray.on, np.array([1.0, total]))
        return cls(plan, problem, sizes, on, owned.on(on), from_mean, total, ray.at(total))

    @classmethod
    def as_invested(cls, plan: Plan, limit: str | None) -> "Firm":
        """The book with its own assets, and idle capital that meets the limit from the mean."""
        problem, sizes, on, measures = _setting(plan, limit, from_mean=True)
        shortfalls = [measure.on(on).shortfall(sizes.position) for measure in measures]
        worst = int(np.argmax(np.round(shortfalls, 8)))
        position = sizes.position + shortfalls[worst] * on.capital
        owned = measures[worst].attributed(sizes.position).on(on)
        return cls(plan, problem, sizes, on, owned, True, problem.capital(position), position)

    @property
    def activities(self) -> Activities:
        return self.sizes.activities

    @cached_property
    def lines(self) -> AllocationUnit:
        return frozenset(self.activities.lines)

    @cached_property
    def business(self) -> AllocationUnit:
        """What a part of the company can have or be without: lines and other risks."""
        return self.lines.union(self.activities.other_risks)

    @cached_property
    def units(self) -> list[AllocationUnit]:
        own = self.activities
        names = [*own.lines, *own.assets, *own.treaties, *own.other_risks]
        return [frozenset([name]) for name in names]

    def distribution_at(self, business: Vector, from_mean: bool) -> Distribution:
        """The distribution for a part of the book, on which treaties may recover otherwise."""
        return _distribution(self.problem, business, from_mean or self.from_mean)

    @property
    def affordable(self) -> int:
        """How many books' required capital can be found quickly."""
        return int(_BUDGET / self.distribution.effort)

    def entries(self, unit: Iterable[str]) -> Mask:
        names = [*unit, *self.activities.with_reserves(self.lines.intersection(unit))]
        return self.activities.mask(names)

    @cached_property
    def gradient(self) -> Vector:
        """The limit's gradient, with each treaty's recoveries per unit as they are in this book.

        Where the limit holds the plan back and no treaty depends on the book, it is the ledger's.
        """
        workings, address = workings_of(self.plan), self.measure.address
        tangent = workings.ledger.tangents.get(address) if workings.ledger else None
        is_the_plan = abs(self.position - self.sizes.position).max() < SAME_CAPITAL
        # Floors, once given to their lines, make a gradient that is not the plan's.
        is_the_limit = self.measure.attributed(self.position) is self.measure
        is_the_limit &= not self.from_mean and not workings.is_estimate
        if tangent and is_the_plan and is_the_limit and not self.problem.is_linearised:
            return tangent[1]
        gradient = self.measure.gradient(self.position)
        # With no liabilities, no deficit is allowed: no scenario defaults, and the slope is 0.
        has_slope = self.problem.capital(gradient) != 0
        return gradient if has_slope else self.measure.tail_means(self.position)

    @cached_property
    def covariances(self) -> Vector:
        """Each entry's covariance with the company's result. They add up to its variance."""
        return self.position * self.distribution.covariances(self.position)

    @cached_property
    def treaty_parts(self) -> TreatyParts:
        return TreatyParts.of(self.problem, self.measure, self.position)

    def alone(
        self, lines: AllocationUnit, from_mean: bool = False, with_fixed: bool = False
    ) -> float:
        """The capital of just these lines, with their costs, funds and treaties."""
        if (key := (lines, from_mean, with_fixed)) not in self._known:
            business = self.sizes.business(lines, with_fixed)
            ray = self.sizes.ray(self.distribution_at(business, from_mean), business)
            is_empty = not np.delete(business, self.activities.one).any()
            is_free = is_empty and ray.shortfall(self.measure, 0.0) <= 0
            self._known[key] = 0.0 if is_free else ray.required(self.measure, self.total)
        return self._known[key]

    def without_risk_of(self, names: AllocationUnit, is_all: bool) -> float:
        """The capital of the whole book, where these activities earn their means."""
        if names not in self._known:
            ray = self.sizes.ray(self.distribution, self.sizes.whole, ~self.entries(names))
            self._known[names] = ray.required(self.measure, self.total, riskless=is_all)
        return self._known[names]


def _setting(
    plan: Plan, limit: str | None, from_mean: bool
) -> tuple[Problem, Sizes, Distribution, list[Measure]]:
    """The problem, book, distribution and limits: dearest first, which settles a tie."""
    ledger, problem = workings_of(plan).ledger, problem_of(plan)
    sizes = Sizes(problem.activities, workings_of(plan).book)
    on = _distribution(problem, sizes.position, from_mean)

    def price(measure: Measure) -> float:
        tangent = ledger.tangents.get(measure.address) if ledger else None
        return 0.0 if tangent is None else -tangent[0] * float(tangent[1] @ on.capital)

    return problem, sizes, on, sorted(_candidates(problem, limit), key=price, reverse=True)


def _distribution(problem: Problem, position: Vector, from_mean: bool) -> Distribution:
    on = problem.at(position, marginal=False).distribution
    return on.centred() if from_mean else on


def _candidates(problem: Problem, wanted: str | None) -> list[Measure]:
    found = {x.info.path[1]: x for x in capital_limits(problem)}
    if not found:
        cause = "has no limit that sets a required capital"
        raise InputError([Fault(("limits",), cause, "Add ruin_probability, epd_ratio or tvar.")])
    if wanted is None:
        return list(found.values())
    key = key_named(wanted, [measure.info for measure in found.values()])
    if key is None:
        cause = f"is '{wanted}', which is not among this model's limits that set a required capital"
        raise InputError([Fault(("limit",), cause, f"Write {listing([*found], 'or')}.")])
    return [found[key]]
