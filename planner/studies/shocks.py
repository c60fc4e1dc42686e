"""An instant shock: what it takes from a book, and the company and the book that it leaves."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.arrays import Vector
from planner.company.company import (
    Company,
    keys_of,
    unsliced_keys_of,
    with_more_capital,
    with_year,
    year_of,
)
from planner.company.names import FACTORS, INFLATION, fold, reserves_of
from planner.company.values import Changes, change
from planner.insurer.costs import weights_today
from planner.insurer.treaties.cover import ANY_CATASTROPHE, Years
from planner.optimization.problem import Problem
from planner.planning.decided import Decided
from planner.risk.simulation.recoveries import Recovery, recoveries
from planner.studies.holding import pinned, without

_SPENT = 1e-9
"""What is left of a limit that is used up, since none may be 0."""
_LEAST_OPENING = 0.05
"""Of the plan's capital. Today's is the unit of every size, so it cannot be near 0."""


@dataclass(frozen=True, eq=False)
class Shock:
    problem: Problem
    before: Decided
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
        return math.fsum(self._per_unit * self._position * own) * activities.unit

    @cached_property
    def recovered(self) -> dict[str, float]:
        """Each treaty's recovery, less reinstatement premiums, with claims valued today."""
        activities = self.problem.activities
        at, today = activities.index, activities.values / activities.unwind
        prices = self.problem.source.price_factors(self._position)
        factors = sum(map(self._of_factor, FACTORS)) * self._position / activities.unwind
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
        grown = {name: self._growth(name) for name in activities.reserves}
        annual = {
            name: expected[at[name]] / activities.values[at[name]] + np.array([0.0, move])
            for name, move in (moves | grown).items()
        }
        events = {name: np.array([moves.get(name, 0.0)]) for name in annual}
        second, first = np.ones(1, dtype=np.intp), np.zeros(1, dtype=np.intp)
        perils = (self.catastrophe or ANY_CATASTROPHE,)
        years = Years(2, annual, events, second, np.zeros(1), first, perils)
        return recoveries(activities, years, self._position)

    @cached_property
    def _position(self) -> Vector:
        return self.before.book(self.problem).position(self.problem.activities)

    @property
    def after(self) -> Decided:
        capital = self.before.capital + self.gain
        return replace(self.before, capital=capital, weights=self._drifted(self.before.weights))

    @property
    def advance(self) -> float:
        """The plan's fresh capital that counts as already raised, where today's is all but gone."""
        least = min(_LEAST_OPENING * self.before.capital, self.after.capital)
        return max(least - (self.problem.activities.unit + self.gain), 0.0)

    def struck(self, company: Company) -> Company:
        """The company afterwards. Today's capital and weights move with the plan's, so it still
        pays for the capital that it raises and for its trades, and a market's fall is no trade."""
        if year_of(company).number > 1:
            return self._in_a_later_year(company)
        after: Changes = {"capital": company.capital + self.gain + self.advance}
        if (opening := keys_of(company).opening_investments) is not None:
            held = opening + self.before.capital - company.capital
            returns = self._per_unit @ self.problem.activities.vector(self.before.weights)
            after["opening_investments"] = max(opening + held * float(returns) + self.advance, 0.0)
        for name, line in company.lines.items():
            if line.reserves and (growth := self._growth(reserves_of(name))):
                after[f"lines.{name}.reserves"] = line.reserves * max(1 + growth, 0.0)
        for name, weight in self._drifted(weights_today(self.problem.activities)).items():
            after |= change(("assets", name, "weight"), weight)
            after[f"assets.{name}.proposed_weight"] = None
        return company.with_changes(after | self._reserve_covers(company))

    def _in_a_later_year(self, company: Company) -> Company:
        """Its capital, reserves and asset weights are then what earlier years leave."""
        activities, year = self.problem.activities, year_of(company)
        carried, invested = dict(year.carried), sum(self.before.book(self.problem).amounts.values())
        for name in activities.reserves:
            for key in (("reserves", name), ("unpaid", name)):
                growth = max(1 + self._growth(name), 0.0)
                carried[key] = tuple(growth * amount for amount in carried.get(key, ()))
        for name, weight in self.after.weights.items():
            if moves := carried.get(("last move", name)):
                drift = (weight - self.before.weights[name]) * invested
                carried["last move", name] = (moves[0] + drift,)
        moved = with_year(company, replace(year, carried=carried))
        return with_more_capital(moved, self.gain + self.advance)

    def _reserve_covers(self, company: Company) -> Changes:
        """What is left of each cover whose reserves have moved. Its price is from before the
        shock, so the plan may neither buy nor cancel any of it."""
        activities, changes = self.problem.activities, Changes()
        for name, cover in activities.covers.items():
            if cover.terms.is_on_reserves and any(map(self._growth, cover.subjects)):
                paid = float(np.diff(self._recoveries[name].recovered.total)[0]) * activities.unit
                terms, share = cover.terms, self.before.shares[name]
                held = pinned(("reinsurance", name), "share", share, ["optional"])
                changes |= held if share else without(unsliced_keys_of(company), [name])
                changes[f"reinsurance.{name}.retention"] = max(terms.retention + paid, 0.0)
                changes[f"reinsurance.{name}.limit"] = max(terms.limit - paid, _SPENT * terms.limit)
        return changes

    def _drifted(self, weights: Mapping[str, float]) -> dict[str, float]:
        """Asset weights afterwards, with no trade."""
        index = self.problem.activities.index
        values = {name: x * (1 + float(self._per_unit[index[name]])) for name, x in weights.items()}
        total = math.fsum(values.values())
        return {name: x / total for name, x in values.items()} if total else dict(weights)

    def _growth(self, reserves: str) -> float:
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
    def _per_unit(self) -> Vector:
        """The gain of each activity, on the model's own exposures, with claims valued today."""
        activities = self.problem.activities
        own = activities.vector({name: x for name, x in self._moves.items() if name not in FACTORS})
        gains = own @ activities.exposures + sum(map(self._of_factor, FACTORS))
        return np.where(activities.mask(activities.assets), gains, gains / activities.unwind)
