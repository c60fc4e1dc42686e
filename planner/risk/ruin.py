"""The ruin probability on scenarios, and the convex limit that stands in for it."""

from dataclasses import dataclass, field, replace

import numpy as np

from planner.risk.activities import Vector
from planner.risk.estimates import ROUNDING
from planner.risk.helpers import Row
from planner.risk.limit import BELOW_HALF, Limit
from planner.risk.losses import Losses, Tail
from planner.risk.scenarios import Scenarios
from planner.risk.tails import SampledMeasure, TailMean

_NEAR = 1e-6
_WINDOWS = (0.5, 0.2, 0.06, 0.02, 0.0)
"""Shares of the ruined scenarios to keep in a stand-in, widest first."""
_CLIFF = 0.3


@dataclass(frozen=True, eq=False)
class WrittenOff:
    """Scenarios in which ruin is accepted, however deep."""

    mass: float
    losses: Vector
    """Their expected loss per unit."""


@dataclass(frozen=True, eq=False)
class ScenarioRuin(SampledMeasure):
    """P(L > capital) ≤ stated, which is VaR(L) ≤ capital. It is not convex.

    A TVaR limit over a wider tail stands in for it. Over a tail of the stated probability the
    stand-in is safe but far too strict, so the width is searched for. Where rare, vast
    losses dominate that tail, the worst scenarios are written off and the stand-in ignores them.
    """

    written_off: WrittenOff | None = field(default=None, kw_only=True)
    figure = "ruin_probability"
    convex = False

    def tail(self, losses: Losses, position: Vector, room: float = 0.0) -> Tail:
        return losses.with_mass(self.stated)

    def value(self, position: Vector) -> float:
        return self._quantile(position, self.stated) - float(self.scenarios.capital @ position)

    def gradient(self, position: Vector) -> Vector:
        """Smoothed co-VaR, since the one scenario at the quantile is mostly noise.

        Each entry's loss is regressed on the total over the scenarios nearest the quantile, and
        read off there. The parts then add up to the quantile exactly.
        """
        losses = self.scenarios.losses(position)
        tail = losses.with_mass(self.stated)
        edge = len(tail.scenarios)
        reach = 1 + int(edge**0.8)
        near = losses.ranked(edge + reach + 1).scenarios[max(edge - reach, 0) : edge + reach]
        near = near[abs(losses.values[near] - tail.threshold) <= self._closeness(position)]
        weights = losses.probability(near) / losses.probability(near).sum()
        gaps = losses.values[near] - tail.threshold
        deviations = gaps - weights @ gaps
        if (variance := weights @ deviations**2) > 1e-24:
            weights = weights * (1 - (weights @ gaps) * deviations / variance)
        return self.scenarios.total(near, weights) - self.scenarios.capital

    def achieved(self, position: Vector) -> float:
        return _ruin_probability(self.scenarios, position)

    def sensitivity(self, position: Vector) -> float:
        raise NotImplementedError("a step function has no useful slope: see its stand-in")

    def absent(self) -> Limit:
        """A limit that is always met."""
        return _Absent(self.address, self.stated)

    def stand_in(self, mass: float) -> TailMean:
        """Over a tail of this probability."""
        return _RuinStandIn(self.address, self.stated, self.scenarios, 1 - mass, self.written_off)

    def writing_off(self, position: Vector) -> "ScenarioRuin":
        """Without this position's worst scenarios, up to where losses are close to the quantile."""
        losses, quantile = self.scenarios.losses(position), self._quantile(position, self.stated)
        close = quantile + self._closeness(position)
        masses = [self.stated * (1 - max(share, 1e-3)) for share in _WINDOWS]
        mass = next((m for m in masses if self._quantile(position, m) <= close), masses[-1])
        worst = losses.with_mass(mass)
        total = self.scenarios.total(worst.scenarios, worst.weights)
        return replace(self, written_off=WrittenOff(mass, total))

    def mismatch(self, position: Vector, mass: float) -> float:
        """How far the stand-in shares out risk otherwise than the quantile does, from 0 to 1."""
        own, other = (
            position * (gradient + self.scenarios.surplus)
            for gradient in (self.gradient(position), self.stand_in(mass).gradient(position))
        )
        return float(abs(own - other).sum() / max(abs(own).sum() + abs(other).sum(), 1e-12))

    def quantile_slope(self, position: Vector) -> float:
        """How fast the value at risk falls as more ruin is allowed."""
        reach = self.stated - self.written_off.mass if self.written_off else self.stated / 5
        near, far = (self._quantile(position, self.stated + k * reach) for k in (-1, 1))
        is_flat = self._quantile(position, self.stated) <= far + 1e-12
        return 0.0 if is_flat else (near - far) / (2 * reach)

    def matching_mass(self, position: Vector) -> float:
        """The tail over which the stand-in would, at this position, just meet the limit."""
        ends = [self._quantile(position, chance) for chance in self._acceptable(position)]
        target = (sum(ends) + _NEAR) / 2
        off = self.written_off
        ignored = float(off.losses @ position) - target * off.mass if off else 0.0
        ranking = self.scenarios.losses(position).ranked_until(
            lambda r: r.mass[-1] > self.stated and r.cost[-1] - ignored < target * r.mass[-1], 0
        )
        gains = ranking.cost - ignored - target * ranking.mass
        if gains[-1] >= 0 or gains.max() <= 0:
            return 1.0 if gains[-1] >= 0 else self.stated
        last = int(np.flatnonzero(gains >= 0)[-1]) + 1
        return float(ranking.mass[last - 1] + gains[last - 1] / (target - ranking.losses[last]))

    def is_met(self, position: Vector) -> bool:
        return self.value(position) <= ROUNDING

    def is_used_up(self, position: Vector) -> bool:
        capital = float(self.scenarios.capital @ position)
        return self._quantile(position, self._acceptable(position)[0]) >= capital - _NEAR

    def _acceptable(self, position: Vector) -> tuple[float, float]:
        """Ruin probabilities within a fifth of a standard error under the limit."""
        count = len(self.scenarios.losses(position).with_mass(self.stated).scenarios)
        return self.stated * (1 - int(0.2 * count**0.5) / max(count, 1)), self.stated

    def _closeness(self, position: Vector) -> float:
        """A loss further than this from the quantile is another kind of year."""
        capital = float(self.scenarios.capital @ position)
        return _CLIFF * max(abs(self._quantile(position, self.stated)), abs(capital), 1e-3)

    def _quantile(self, position: Vector, mass: float) -> float:
        return self.scenarios.losses(position).with_mass(mass).threshold


def _ruin_probability(scenarios: Scenarios, position: Vector) -> float:
    capital = float(scenarios.capital @ position)
    return min(float(scenarios.losses(position).beyond(capital + ROUNDING).weights.sum()), 1.0)


@dataclass(frozen=True, eq=False)
class _RuinStandIn(TailMean):
    """TVaR(L) ≤ capital, under the ruin limit's address.

    With scenarios written off, it is the tail's expected loss less theirs, over the probability
    that is left. That is still convex, and nowhere below the mean of the quantiles between the two.
    """

    written_off: WrittenOff | None
    loosest = BELOW_HALF

    @property
    def slope(self) -> float:
        return 1 / (self.mass - (self.written_off.mass if self.written_off else 0.0))

    @property
    def linear(self) -> Vector:
        ignored = self.slope * self.written_off.losses if self.written_off else 0.0
        return -self.scenarios.capital - ignored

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
