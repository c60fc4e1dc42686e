"""An instant shock: what it takes from a book, and how it revalues the balance sheet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Vector
from planner.company.company import (
    Company,
)
from planner.company.keys.studies import EventKeys
from planner.company.names import FACTORS, INFLATION, fold, reserves_of
from planner.company.values import Changes, change
from planner.insurer.costs import weights_today
from planner.insurer.treaties.cover import ANY_CATASTROPHE, Years
from planner.optimization.problem import Problem
from planner.risk.simulation.occurrence import Event, event_of_size, occurrence_loss
from planner.risk.simulation.recoveries import Recovery, recoveries

_SPENT = 1e-9
"""What is left of a limit that is used up, since none may be 0."""


@dataclass(frozen=True, eq=False)
class Impact:
    problem: Problem
    position: Vector
    stated: Mapping[str, float]
    catastrophe: str | None = None
    """That of the event, if it is known."""

    @cached_property
    def gain(self) -> float:
        return self.gross + math.fsum(self.recovered.values())

    @cached_property
    def gross(self) -> float:
        """The gain before reinsurance."""
        activities = self.problem.activities
        own = ~activities.mask(activities.treaties)
        return math.fsum(self.per_unit * self.position * own) * activities.unit

    @cached_property
    def recovered(self) -> dict[str, float]:
        """Each treaty's recovery, less reinstatement premiums, with claims valued today."""
        activities = self.problem.activities
        at, today = activities.index, activities.values / activities.unwind
        prices = self.problem.source.price_factors(self.position)
        factors = sum(map(self._of_factor, FACTORS)) * self.position / activities.unwind
        amounts = {}
        for name, paid in self._recoveries.items():
            claims = sum(today[at[line]] * x for line, x in paid.claims.items())
            reinstated = prices.get(name, 1.0) * paid.premium * paid.recovered.reinstated
            calm, struck = paid.share * np.asarray(claims - reinstated)
            amounts[name] = float(struck - calm + factors[at[name]]) * activities.unit
        return amounts

    @cached_property
    def _recoveries(self) -> dict[str, Recovery]:
        """In two years of expected claims: without the shock, and with it.

        The shocks to lines are one event. If it is of no known catastrophe, only the layers that
        cover them all pay for it.
        """
        activities = self.problem.activities
        at, expected = activities.index, self.problem.gross.liabilities
        moves = {name: self._moves.get(name, 0.0) for name in activities.lines}
        grown = {name: self.growth(name) for name in activities.reserves}
        annual = {
            name: expected[at[name]] / activities.values[at[name]] + np.array([0.0, move])
            for name, move in (moves | grown).items()
        }
        events = {name: np.array([moves.get(name, 0.0)]) for name in annual}
        second, first = np.ones(1, dtype=np.intp), np.zeros(1, dtype=np.intp)
        perils = (self.catastrophe or ANY_CATASTROPHE,)
        years = Years(2, annual, events, second, np.zeros(1), first, perils)
        return recoveries(activities, years, self.position)

    def invested(self, opening: float) -> float:
        """What the `opening_investments` are afterwards, with the plan's weights and capital."""
        activities = self.problem.activities
        amounts = self.position * activities.total(activities.assets)
        held = opening + (self.position[activities.capital] - 1) * activities.unit
        return opening + float(held * (self.per_unit @ amounts) / (amounts.sum() or math.inf))

    def revalued(self, company: Company) -> Changes:
        """Today's reserves and asset weights afterwards, and what is left of covers on reserves."""
        activities, after = self.problem.activities, Changes()
        for name, line in company.lines.items():
            if line.reserves and (growth := self.growth(reserves_of(name))):
                after[f"lines.{name}.reserves"] = line.reserves * max(1 + growth, 0.0)
        for name, weight in self.drifted(weights_today(activities)).items():
            after |= change(("assets", name, "weight"), weight)
            after[f"assets.{name}.proposed_weight"] = None
        for name in self.moved_covers:
            paid = float(np.diff(self._recoveries[name].recovered.total)[0]) * activities.unit
            terms = activities.treaties[name]
            after[f"reinsurance.{name}.retention"] = max(terms.retention + paid, 0.0)
            after[f"reinsurance.{name}.limit"] = max(terms.limit - paid, _SPENT * terms.limit)
        return after

    @property
    def moved_covers(self) -> list[str]:
        """Those on reserves that the shock moves."""
        covers = self.problem.activities.covers.items()
        return [
            n for n, x in covers if x.terms.is_on_reserves and any(map(self.growth, x.subjects))
        ]

    def drifted(self, weights: Mapping[str, float]) -> dict[str, float]:
        """Asset weights afterwards, with no trade."""
        index = self.problem.activities.index
        values = {name: x * (1 + float(self.per_unit[index[name]])) for name, x in weights.items()}
        total = math.fsum(values.values())
        return {name: x / total for name, x in values.items()} if total else dict(weights)

    def growth(self, reserves: str) -> float:
        """The growth of the reserves' nominal amount, which interest rates do not move."""
        activities = self.problem.activities
        at = activities.index[reserves]
        inflated = self._of_factor(INFLATION)[at] / activities.exposures[at, at]
        return self._moves.get(reserves, 0.0) + float(inflated)

    def _of_factor(self, factor: str) -> Vector:
        activities = self.problem.activities
        if factor not in self._moves:
            return activities.vector({})
        exposure = activities.factor_exposure(factor, self.problem.gross.liabilities, after=0)
        return self._moves[factor] * exposure

    @cached_property
    def _moves(self) -> dict[str, float]:
        names = {fold(name): name for name in (*self.problem.activities.index, *FACTORS)}
        return {names[fold(name)]: x for name, x in self.stated.items() if fold(name) in names}

    @cached_property
    def per_unit(self) -> Vector:
        """The gain of each activity, on the model's own exposures, with claims valued today."""
        activities = self.problem.activities
        own = activities.vector({name: x for name, x in self._moves.items() if name not in FACTORS})
        gains = own @ activities.exposures + sum(map(self._of_factor, FACTORS))
        return np.where(activities.mask(activities.assets), gains, gains / activities.unwind)


def with_event(
    problem: Problem, sizes: Mapping[str, float], shocks: Mapping[str, float], stated: EventKeys
) -> tuple[dict[str, float], Event]:
    """The shocks, with an event as one to the claims of its lines, whose `sizes` are in money."""
    perils = {n: problem.source.catastrophes[n] for n in problem.activities.keys.catastrophes}
    perils = {n: x for n, x in perils.items() if fold(n) == fold(stated.catastrophe or n)}
    book = problem.activities, perils, sizes
    loss = stated.loss or occurrence_loss(*book, stated.return_period or 1.0)
    event, found = event_of_size(*book, loss), {fold(n): x for n, x in shocks.items()}
    for name, claims in event.losses.items():
        if claims:
            found[fold(name)] = found.get(fold(name), 0.0) + claims / sizes[name]
    return found, event
