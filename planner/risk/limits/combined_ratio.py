"""A limit on the expected combined ratio, net of reinsurance."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from planner.arrays import Vector
from planner.insurer.costs import cost_row, costs_of_change
from planner.risk.distributions.distribution import Distribution
from planner.risk.limits.limit import Limit
from planner.risk.underwriting import Underwriting
from planner.solver.epigraph import Auxiliaries
from planner.solver.functions import Function
from planner.solver.row import Row


@dataclass(frozen=True, eq=False)
class CombinedRatio(Limit, Function):
    """claims + expenses ≤ stated × premium. Expenses include the lines' costs of change."""

    underwriting: Underwriting
    closed: frozenset[str] = frozenset()

    def on(self, distribution: Distribution) -> Self:
        return replace(self, underwriting=self.underwriting.on(distribution))

    def row(self) -> Row:
        return Row(function=self)

    def epigraph(self, auxiliaries: Auxiliaries) -> Row:
        activities = self.underwriting.activities
        kinds = () if activities.keys.holds_premiums else ("line",)
        linear = self._outgo - self.stated * self._premium
        return cost_row(activities, auxiliaries, self.address, kinds, self.closed, linear)

    def value(self, position: Vector) -> float:
        excess = (self._outgo - self.stated * self._premium) @ position
        return float(excess) + self._costs(position)

    def gradient(self, position: Vector) -> Vector:
        """Without the costs of change, which is enough to size a tolerance."""
        return self._outgo - self.stated * self._premium

    def achieved(self, position: Vector) -> float | None:
        outgo = float(self._outgo @ position) + self._costs(position)
        return outgo / premium if (premium := float(self._premium @ position)) > 0 else None

    def sensitivity(self, position: Vector) -> float:
        return -float(self._premium @ position)

    @property
    def per_price(self) -> Vector:
        """The gradient in premium that brings no claims."""
        own = self.underwriting
        return own.variable_expenses - own.commission - self.stated * self._premium

    @property
    def _premium(self) -> Vector:
        return self.underwriting.gross_premium - self.underwriting.ceded_premium

    @property
    def _outgo(self) -> Vector:
        own = self.underwriting
        claims = np.sum(list(own.net_claims.values()), axis=0)
        return np.asarray(claims + own.variable_expenses - own.commission)

    def _costs(self, position: Vector) -> float:
        """The certain costs, but for those of trading and of raising capital."""
        activities = self.underwriting.activities
        others = sum(
            cost.at(float(size @ position) * activities.unit)
            for owner, size, cost in costs_of_change(activities)
            if owner.kind != "line"
        )
        return float(position[activities.cost]) - others / activities.unit
