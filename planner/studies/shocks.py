"""An instant shock: what it takes from a plan's book, and the company that it leaves."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from planner.company.company import Company
from planner.company.names import FACTORS, fold, reserves_of
from planner.optimization.plan import Plan, workings_of
from planner.risk.activities import Vector
from planner.risk.book import weights_today
from planner.risk.model import RiskModel
from planner.studies.values import Changes, change


@dataclass(frozen=True, eq=False)
class Shock:
    model: RiskModel
    plan: Plan
    stated: Mapping[str, float]

    @property
    def gain(self) -> float:
        activities = self.model.activities
        position = workings_of(self.plan).book.position(activities)
        return math.fsum(self._per_unit * position) * activities.unit

    def drifted(self, weights: Mapping[str, float]) -> dict[str, float]:
        """Asset weights afterwards, with no trade."""
        index = self.model.activities.index
        values = {name: x * (1 + float(self._per_unit[index[name]])) for name, x in weights.items()}
        total = math.fsum(values.values())
        return {name: x / total for name, x in values.items()} if total else dict(weights)

    def struck(self, company: Company) -> Company:
        """Today's capital and weights move with the plan's, so the plan still pays for the capital
        that it raises and for its trades, and the fall of a market is no trade."""
        if not self.stated:
            return company
        after: Changes = {"capital": company.capital + self.gain}
        for name, line in company.lines.items():
            if move := self._moves.get(reserves_of(name)):
                after[f"lines.{name}.reserves"] = line.reserves * (1 + move)
        for name, weight in self.drifted(weights_today(self.model.activities)).items():
            after |= change(("assets", name, "weight"), weight)
            after[f"assets.{name}.proposed_weight"] = None
        return company.with_changes(after)

    @cached_property
    def _moves(self) -> dict[str, float]:
        names = {fold(name): name for name in (*self.model.activities.index, *FACTORS)}
        return {names[fold(name)]: x for name, x in self.stated.items() if fold(name) in names}

    @cached_property
    def _per_unit(self) -> Vector:
        """The gain of each activity, on the model's own exposures."""
        activities, moves = self.model.activities, self._moves
        own = activities.vector({name: x for name, x in moves.items() if name not in FACTORS})
        per_unit = own @ activities.exposures
        for factor in sorted(FACTORS.keys() & moves.keys()):
            exposure = activities.factor_exposure(factor, self.model.gross.liabilities)
            per_unit += moves[factor] * exposure
        return per_unit
