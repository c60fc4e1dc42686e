"""The equalities that join the years: each carried amount from the positions before it.

The closing year stands for all later years, as their mean (1 − v)·Σ vˢ·z(T + 1 + s) at the
discount factor v. Convex rows survive averaging, so it has the rows of any other year. What it
takes from k years before is vᵏ of itself, and the rest from the last k years (Grinold, 1983).
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from planner.arrays import Vector
from planner.company.keys.horizon import HorizonKeys
from planner.company.year import Carried, reserve_payout
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.carried import Key, carried, carried_keys, known
from planner.insurer.costs import reallocations
from planner.insurer.payments import value_of
from planner.optimization.problem import Problem

CAPITAL_KEY = "capital", ""
_Lagged = Iterator[tuple[int, float, Callable[[Problem], Vector]]]
"""For each earlier year: its lag, a factor, and a function of its position."""


class Link(NamedTuple):
    """amount · the year's position = constant + Σ each source · its year's position."""

    year: int
    """Its place among the program's years, from 0."""
    key: Key
    amount: Vector
    constant: float
    sources: dict[int, Vector]

    def at(self, positions: Sequence[Vector]) -> float:
        """What these positions of the years give."""
        return self.constant + sum(float(x @ positions[year]) for year, x in self.sources.items())


@dataclass(frozen=True)
class Links:
    horizon: HorizonKeys
    discount: float
    past: Carried
    """What years that are past leave to these. It is empty if the first is today."""

    def weights(self, count: int) -> tuple[float, ...]:
        """Of each year in the objective."""
        weights = [self.discount**year for year in range(count)]
        if self.horizon.has_closing_year:
            weights[-1] /= 1 - self.discount
        return tuple(weights)

    def into(self, years: Sequence[Problem], year: int) -> Iterator[Link]:
        """Those that give one year its carried amounts."""
        activities = years[year].activities
        is_closing = activities.year.number > self.horizon.years
        keys = list(carried_keys(activities))
        keys += [] if years[year].objective.chooses_capital else [CAPITAL_KEY]
        for key in keys:
            sources: dict[int, Vector] = {}
            for lag, factor, source in self._lagged(activities, key):
                for earlier, weight in self._years_at(year, lag, is_closing):
                    part = weight * factor * source(years[earlier])
                    sources[earlier] = sources[earlier] + part if earlier in sources else part
            constant = self._constant(activities, key, year, is_closing) / activities.unit
            yield Link(year, key, carried(activities, *key), constant, sources)

    def _years_at(self, year: int, lag: int, is_closing: bool) -> list[tuple[int, float]]:
        v, weights = self.discount, [(year - lag, 1.0)]
        if is_closing:
            weights = [(year, v**lag), *((year + s - lag, (1 - v) * v**s) for s in range(lag))]
        return [(earlier, weight) for earlier, weight in weights if earlier >= 0]

    def _lagged(self, activities: Activities, key: Key) -> _Lagged:
        kind, name = key
        if kind == "reserves":
            line, per_unit = activities.line_of[name], activities.reserve_value(name)
            payout = activities.lines[line].payout or ()
            for lag in range(1, len(payout)):
                unpaid = value_of(activities.keys, payout[lag:]) / per_unit
                yield lag, unpaid, lambda x: x.underwriting.net_claims[line]
        elif kind == "seasoning":
            for lag, share in enumerate(activities.lines[name].seasoning[1:], 1):
                yield lag, share, lambda x: x.activities.own("growth", name)
        elif kind in ("capital", "opening capital"):
            paid_out = self.horizon.dividend_share if kind == "capital" else 0.0
            yield 1, 1.0, lambda x: x.distribution.capital
            yield 1, (1 - activities.keys.tax_rate) * (1 - paid_out), lambda x: x.distribution.mean
        else:
            yield 1, 1.0, lambda x: left_by(x.activities, kind, name)

    def _constant(self, activities: Activities, key: Key, year: int, is_closing: bool) -> float:
        """What the time before the first year leaves to this one, in money."""
        kind, name = key
        if kind == "reserves":
            line = activities.today.lines[activities.line_of[name]]
            opening = tuple(line.reserves * share for share in reserve_payout(line) or ())
            due, per_unit = self.past.get(("unpaid", name), opening), activities.reserve_value(name)
            ages = range(year, len(due) if is_closing else year + 1)
            left = [value_of(activities.keys, due[age:]) / per_unit for age in ages]
        else:
            first = activities.unit if key == CAPITAL_KEY else known(activities, kind, name)
            left = list(self.past.get(key, (first,))[year:])
        if not is_closing:
            return left[0] if left else 0.0
        return (1 - self.discount) * sum(self.discount**s * x for s, x in enumerate(left))


def left_by(activities: Activities, kind: str, name: str) -> Vector:
    """What the next year takes from this one as last year's."""
    match kind:
        case "last exposure":
            return activities.exposure(name)
        case "last premium":
            return activities.premium([name])
        case "last net premium":
            return cessions.net_premium(activities, name)
    return reallocations(activities)[name]
