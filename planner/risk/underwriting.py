"""The year's premium, expected claims and variable expenses, as linear functions of a position."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from planner.arrays import Vector
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.risk.distributions.distribution import Distribution
from planner.risk.simulation.draws import Draws


@dataclass(frozen=True, eq=False)
class Underwriting:
    """Claims are not discounted. A cover on reserves is no part of this year's business."""

    draws: Draws
    gross: Distribution
    net: Distribution

    def on(self, net: Distribution) -> "Underwriting":
        return replace(self, net=net)

    @property
    def activities(self) -> Activities:
        return self.draws.activities

    @cached_property
    def gross_premium(self) -> Vector:
        return self.activities.premium(self.activities.lines)

    @cached_property
    def ceded_premium(self) -> Vector:
        names = cessions.on_premium(self.activities)
        surcharges = (self.net.ceded[x].surcharge for x in names if x in self.net.ceded)
        return sum(surcharges, self.activities.ceded(names))

    @cached_property
    def variable_expenses(self) -> Vector:
        return self.gross_premium * (1 - self.activities.certain_gains)

    @cached_property
    def commission(self) -> Vector:
        activities = self.activities
        return activities.ceded(cessions.on_premium(activities)) * (1 + activities.certain_gains)

    @cached_property
    def loss_ratios(self) -> dict[str, float]:
        """Gross, with catastrophes, per unit of each line's size."""
        at, values = self.activities.index, self.activities.values
        owed = self.gross.liabilities
        return {name: float(owed[at[name]] / values[at[name]]) for name in self.activities.lines}

    @cached_property
    def gross_claims(self) -> Vector:
        return self.activities.vector(self.loss_ratios)

    @cached_property
    def net_claims(self) -> dict[str, Vector]:
        """By line. Recoveries are after reinstatement premiums."""
        activities = self.activities
        claims = {name: activities.vector({name: x}) for name, x in self.loss_ratios.items()}
        for name, parts in activities.proportional.items():
            for line, part in parts.items():
                claims[line][activities.index[name]] -= part * self.loss_ratios[line]
        for name in (x for x in cessions.on_premium(activities) if x in self.net.ceded):
            split = self._parts(name)
            value = float(activities.values @ activities.vector(split))
            for line, part in split.items():
                claims[line] -= part / value * self.net.ceded[name].recoveries
        return claims

    def _parts(self, treaty: str) -> Mapping[str, float]:
        """Each line's part of what a treaty recovers: as of the claims that it covers today."""
        activities, cover = self.activities, self.activities.covers[treaty]
        amounts = {name: x * self.loss_ratios[name] for name, x in cover.subjects.items()}
        if cover.terms.acts_on_events:
            amounts = dict.fromkeys(amounts, 0.0)
            for peril in (x for name, x in self.draws.catastrophes.items() if name in cover.perils):
                for line, mean in zip(peril.lines, peril.mean.tolist(), strict=True):
                    if line in amounts:
                        amounts[line] += mean * activities.prices[line].trend
        total = sum(amounts.values())
        return {name: x / total for name, x in amounts.items()} if total > 0 else cover.parts
