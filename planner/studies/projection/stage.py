"""One year of a plan, for many paths at once. A path's position is a row, in money."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from planner.allocation.gradients import per_unit_of_business
from planner.arrays import Matrix, Vector
from planner.company.company import with_year, year_of
from planner.insurer.activities import Activities
from planner.insurer.book import Book
from planner.insurer.costs import cost_of_line
from planner.optimization.problem import Problem
from planner.optimization.required_capital import capital_limits, most_demanding
from planner.optimization.sizes import Sizes
from planner.planning.plan import Plan, workings_of
from planner.risk.distributions.normal import Moments
from planner.risk.distributions.scenarios import Scenarios
from planner.risk.limits.charges import Requirement
from planner.risk.limits.info import COMPANY_LIMITS

_SCORES = np.linspace(-6, 6, 481)
_LEAST_REQUIRED = 0.1
"""Of the plan's requirement. A tangent is no guide further from the plan than that."""


@dataclass(frozen=True, eq=False)
class Stage:
    """Treaties recover per unit of premium as they do in the plan."""

    plan: Plan
    problem: Problem
    ratio: str | None
    """The key of the solvency ratio, or None for capital over required capital."""

    @classmethod
    def of(cls, plan: Plan, ratio: str | None) -> "Stage":
        workings = workings_of(plan)
        year = year_of(workings.company)
        stated = {n: x for n, x in year.rate_changes.items() if n not in workings.book.rate_changes}
        company = with_year(workings.company, replace(year, rate_changes=stated))
        problem = Problem.of(company, workings.draws.get(company), workings.added)
        return cls(plan, problem.at(workings.book.position(problem.activities), False), ratio)

    @property
    def activities(self) -> Activities:
        return self.problem.activities

    @cached_property
    def sizes(self) -> Sizes:
        return Sizes(self.activities, workings_of(self.plan).book)

    @cached_property
    def planned(self) -> Vector:
        return self.sizes.position * self.activities.unit

    def decisions(self, book: Book) -> Vector:
        """A book's lines and treaties, with its asset weights in the place of amounts."""
        activities, sizes = self.activities, Sizes(self.activities, book)
        kinds = ("line", "treaty", "rate", "exposure", "ceded rate")
        is_business = np.array([x.kind in kinds for x in activities.layout.variables])
        return np.asarray(book.sizes(activities) * is_business + sizes.mix)

    @cached_property
    def is_asset(self) -> Vector:
        return self.activities.total(self.activities.assets)

    @cached_property
    def to_exposures(self) -> Matrix:
        return np.array([self.activities.exposure(name) for name in self.activities.lines]).T

    @cached_property
    def to_net_claims(self) -> Matrix:
        return np.array(list(self.problem.underwriting.net_claims.values())).T

    def positions(
        self, decisions: Matrix, more_reserves: Matrix, capital: Vector, more_before: Matrix
    ) -> Matrix:
        """`more_reserves` and `more_before`, last year's exposures, are beyond the plan's."""
        activities, planned = self.activities, self.planned
        held = activities.total([*activities.reserves, *activities.other_risks])
        fixed = planned * (held + activities.own("fixed"))
        positions = decisions * (1 - self.is_asset) + fixed
        positions[:, activities.at(activities.reserves)] += more_reserves
        positions[:, activities.capital] = capital
        positions += (positions @ activities.funds)[:, None] * decisions * self.is_asset
        costs = np.full(len(capital), planned[activities.cost])
        exposures = positions @ self.to_exposures - more_before
        for k, (name, own) in enumerate(
            zip(activities.lines, planned @ self.to_exposures, strict=True)
        ):
            cost = cost_of_line(activities, name)
            change = exposures[:, k] - cost.start
            costs += cost.rise * change.clip(0) + cost.curvature * change**2 - cost.at(own)
        positions[:, activities.cost] = costs
        return positions

    def results(self, positions: Matrix, rng: np.random.Generator) -> Vector:
        """A draw of each path's profit before tax. A skewed closed form keeps the plan's shape."""
        on, count = self.problem.distribution, len(positions)
        if isinstance(on, Scenarios):
            chances = None if isinstance(on.probabilities, float) else on.probabilities
            losses = on.unit_losses(rng.choice(on.count, count, p=chances))
            return np.asarray(-np.einsum("ij,ij->i", losses, positions))
        sds = np.sqrt(np.einsum("ij,ij->i", positions @ self._covariance, positions).clip(0))
        scores = rng.standard_normal(count)
        if type(on) is not Moments:
            scores = np.interp(scores, _SCORES, self._standardised)
        return np.asarray(positions @ on.mean + sds * scores)

    def closing_ratios(self, positions: Matrix, capital: Vector) -> Vector:
        """The plan's closing requirement, moved along its tangent by what each path has written."""
        name = "closing_solvency_ratio" if self.ratio is None else f"closing_{self.ratio}_ratio"
        beyond = 0.0
        if self.ratio is not None:
            beyond = self.plan.solvency.own_funds[self.ratio] - self.plan.capital
        required = (self.plan.statement["closing_capital"] + beyond) / self.plan.statement[name]
        if math.isnan(required):
            return np.full(len(capital), math.nan)
        moved = required + (positions - self.planned) @ self._requirement
        return np.asarray((capital + beyond) / moved.clip(_LEAST_REQUIRED * required))

    @cached_property
    def _covariance(self) -> Matrix:
        return self.problem.distribution.covariance()

    @cached_property
    def _standardised(self) -> Vector:
        on, position = self.problem.distribution, self.sizes.position
        sd = math.sqrt(max(float(position @ self._covariance @ position), 1e-300))
        return np.asarray((on.result_quantiles(position, ndtr(_SCORES)) - on.mean @ position) / sd)

    @cached_property
    def _requirement(self) -> Vector:
        """Its gradient."""
        on, sizes = self.problem.distribution, self.sizes
        if self.ratio is None:
            ray, capital = sizes.ray(on, sizes.whole), self.problem.capital(sizes.position)
            measure, required = most_demanding(ray, capital_limits(self.problem), capital)
            slopes = per_unit_of_business(sizes, measure.gradient(ray.at(required)))
            return slopes * (1 - self.is_asset - on.capital)
        address = COMPANY_LIMITS[self.ratio].address
        limit = next(x for x in self.problem.measures if x.address == address)
        if isinstance(limit, Requirement):
            return limit.charge.gradient(sizes.position)
        return (limit.gradient(sizes.position) + on.capital) / limit.stated
