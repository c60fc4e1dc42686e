"""The ruin probability on scenarios, and the convex limit that stands in for it."""

from dataclasses import dataclass

import numpy as np

from planner.risk.activities import Vector
from planner.risk.estimates import RUINED
from planner.risk.limit import Limit, Row
from planner.risk.losses import Losses, Tail
from planner.risk.scenarios import Scenarios
from planner.risk.tails import SampledMeasure, TailMean

_NEAR = 1e-6


@dataclass(frozen=True, eq=False)
class ScenarioRuin(SampledMeasure):
    """P(L > capital) ≤ stated, which is VaR(L) ≤ capital. It is not convex.

    A TVaR limit over a wider tail stands in for it. Over a tail of the stated probability the
    stand-in is safe but far too strict, so the width is searched for.
    """

    figure = "ruin_probability"
    convex = False

    def tail(self, losses: Losses, position: Vector, room: float = 0.0) -> Tail:
        return losses.with_mass(self.stated)

    def value(self, position: Vector) -> float:
        return self._quantile(position, self.stated) - float(self.scenarios.capital @ position)

    def gradient(self, position: Vector) -> Vector:
        """Averaged over the scenarios nearest the quantile, since one alone is mostly noise."""
        losses = self.scenarios.losses(position)
        edge = len(losses.with_mass(self.stated).scenarios)
        reach = 1 + int(edge**0.5)
        near = losses.ranked(edge + reach).scenarios[max(edge - reach, 0) : edge + reach]
        weights = losses.probability(near)
        return self.scenarios.total(near, weights / weights.sum()) - self.scenarios.capital

    def achieved(self, position: Vector) -> float:
        return _ruin_probability(self.scenarios, position)

    def sensitivity(self, position: Vector) -> float:
        raise NotImplementedError("a step function has no useful slope: see its stand-in")

    def stand_in(self, mass: float | None) -> Limit:
        """Over a tail of this probability. None gives a limit that is always met."""
        if mass is None:
            return _Absent(self.address, self.stated)
        return _RuinStandIn(self.address, self.stated, self.scenarios, 1 - mass)

    def matching_mass(self, position: Vector) -> float:
        """The tail over which the stand-in would, at this position, just meet the limit."""
        ends = [self._quantile(position, chance) for chance in self._acceptable(position)]
        target = (sum(ends) + _NEAR) / 2
        ranking = self.scenarios.losses(position).ranked_until(
            lambda r: r.cost[-1] < target * r.mass[-1], 0
        )
        gains = ranking.cost - target * ranking.mass
        if gains[-1] >= 0 or gains[0] <= 0:
            return 1.0 if gains[-1] >= 0 else self.stated
        last = int(np.argmax(gains < 0))
        return float(ranking.mass[last - 1] + gains[last - 1] / (target - ranking.losses[last]))

    def is_met(self, position: Vector) -> bool:
        return self.value(position) <= RUINED - 1

    def is_used_up(self, position: Vector) -> bool:
        capital = float(self.scenarios.capital @ position)
        return self._quantile(position, self._acceptable(position)[0]) >= capital - _NEAR

    def _acceptable(self, position: Vector) -> tuple[float, float]:
        """Ruin probabilities within a fifth of a standard error under the limit."""
        count = len(self.scenarios.losses(position).with_mass(self.stated).scenarios)
        return self.stated * (1 - int(0.2 * count**0.5) / max(count, 1)), self.stated

    def _quantile(self, position: Vector, mass: float) -> float:
        return self.scenarios.losses(position).with_mass(mass).threshold


def _ruin_probability(scenarios: Scenarios, position: Vector) -> float:
    capital = float(scenarios.capital @ position)
    return min(float(scenarios.losses(position).beyond(RUINED * capital).weights.sum()), 1.0)


@dataclass(frozen=True, eq=False)
class _RuinStandIn(TailMean):
    """TVaR(L) ≤ capital, under the ruin limit's address."""

    loosest = 0.4999

    @property
    def slope(self) -> float:
        return 1 / self.mass

    @property
    def linear(self) -> Vector:
        return -self.scenarios.capital

    def achieved(self, position: Vector) -> float:
        return _ruin_probability(self.scenarios, position)

    def sensitivity(self, position: Vector) -> float:
        return 0.0  # the row does not hold the stated number; neighbouring solves price it


@dataclass(frozen=True, eq=False)
class _Absent(Limit):
    def row(self) -> Row:
        return Row(bound=1.0)

    def achieved(self, position: Vector) -> None:
        return None

    def sensitivity(self, position: Vector) -> float:
        return 0.0
