"""The company and the decisions that an instant shock leaves."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from planner.company.company import (
    Company,
    keys_of,
    unsliced_keys_of,
    with_more_capital,
    with_year,
    year_of,
)
from planner.company.values import Changes
from planner.optimization.problem import Problem
from planner.optimization.variants import movements_held
from planner.planning.decided import Decided
from planner.planning.impact import Impact
from planner.studies.holding import pinned, without

_LEAST_OPENING = 0.05
"""Of the plan's capital. Today's is the unit of every size, so it cannot be near 0."""


@dataclass(frozen=True, eq=False)
class Shock(Impact):
    before: Decided = field(kw_only=True)

    @classmethod
    def of(
        cls, problem: Problem, before: Decided, stated: Mapping[str, float], catastrophe: str | None
    ) -> "Shock":
        position = before.book(problem).position(problem.activities)
        return cls(problem, position, stated, catastrophe, before=before)

    @property
    def after(self) -> Decided:
        capital = self.before.capital + self.gain
        return replace(self.before, capital=capital, weights=self.drifted(self.before.weights))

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
            after["opening_investments"] = max(self.invested(opening) + self.advance, 0.0)
        after |= self.revalued(company) | self._held_covers(company)
        return company.with_changes(movements_held(company, after) | after)

    def _in_a_later_year(self, company: Company) -> Company:
        """Its capital, reserves and asset weights are then what earlier years leave."""
        activities, year = self.problem.activities, year_of(company)
        carried, invested = dict(year.carried), sum(self.before.book(self.problem).amounts.values())
        for name in activities.reserves:
            for key in (("reserves", name), ("unpaid", name)):
                growth = max(1 + self.growth(name), 0.0)
                carried[key] = tuple(growth * amount for amount in carried.get(key, ()))
        for name, weight in self.after.weights.items():
            if moves := carried.get(("last move", name)):
                drift = (weight - self.before.weights[name]) * invested
                carried["last move", name] = (moves[0] + drift,)
        moved = with_year(company, replace(year, carried=carried))
        return with_more_capital(moved, self.gain + self.advance)

    def _held_covers(self, company: Company) -> Changes:
        """A cover whose reserves have moved has its price from before the shock, so the plan may
        neither buy nor cancel any of it."""
        changes = Changes()
        for name in self.moved_covers:
            share = self.before.shares[name]
            held = pinned(("reinsurance", name), "share", share, ["optional"])
            changes |= held if share else without(unsliced_keys_of(company), [name])
        return changes
