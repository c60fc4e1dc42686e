"""Risk measures on the lognormal and Normal Power closed forms. They need not be convex."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from planner.risk.activities import Vector
from planner.risk.convex import Support
from planner.risk.limit import BELOW_HALF, Coverage, Earnings, Measure
from planner.risk.normal import density, tail
from planner.risk.shapes import Lognormal, Shaped

_LEVERAGES = (0.5, 2.0, 8.0)

Terms = tuple[float, float, Vector]
"""A multiple of the scale, its derivative in the shape, and a linear part."""


def figures(
    shaped: Shaped, position: Vector, levels: Mapping[str, float]
) -> dict[str, float | None]:
    return {
        "sd": shaped.sd(position),
        "ruin_probability": _ruin_probability(shaped, position),
        "epd_ratio": _epd_ratio(shaped, position),
        **{name: _tvar(shaped, position, level) for name, level in levels.items()},
        shaped.shape_name: shaped.shape(position)[0],
    }


def _ruin_score(shaped: Shaped, position: Vector) -> float:
    """The value of Z beyond which surplus is negative."""
    surplus, scale = float(shaped.surplus @ position), shaped.scale(position)[0]
    if not scale:
        return -math.inf if surplus < -1e-12 else math.inf
    return shaped.score(surplus / scale, shaped.shape(position)[0])


def _ruin_probability(shaped: Shaped, position: Vector) -> float:
    return tail(_ruin_score(shaped, position))


def _epd_ratio(shaped: Shaped, position: Vector) -> float | None:
    shape, liabilities = shaped.shape(position)[0], float(shaped.liabilities @ position)
    t = min(max(_ruin_score(shaped, position), shaped.reach(shape)[0]), 40.0)
    deficit = shaped.scale(position)[0] * shaped.partial_mean(t, shape)[0]
    deficit -= float(shaped.surplus @ position) * tail(t)
    return max(deficit, 0.0) / liabilities if liabilities else None


def _tail_mean(shaped: Shaped, shape: float, level: float) -> tuple[float, float]:
    mean, per_shape = shaped.partial_mean(float(ndtri(level)), shape)
    return mean / (1 - level), per_shape / (1 - level)


def _tvar(shaped: Shaped, position: Vector, level: float) -> float:
    multiple = _tail_mean(shaped, shaped.shape(position)[0], level)[0]
    return multiple * shaped.scale(position)[0] - float(shaped.mean @ position)


@dataclass(frozen=True, eq=False)
class _ShapedMeasure(Measure):
    shaped: Shaped
    convex = False

    @abstractmethod
    def _terms(self, position: Vector, shape: float) -> Terms: ...

    def on(self, distribution: Shaped) -> Self:
        return replace(self, shaped=distribution)

    def value(self, position: Vector) -> float:
        multiple, _, linear = self._terms(position, self.shaped.shape(position)[0])
        return multiple * self.shaped.scale(position)[0] + float(linear @ position)

    def gradient(self, position: Vector) -> Vector:
        scale, scaling = self.shaped.scale(position)
        shape, shaping = self.shaped.shape(position)
        multiple, per_shape, linear = self._terms(position, shape)
        return multiple * scaling + scale * per_shape * shaping + linear

    def starts(self) -> list[Vector]:
        """Even books from thinly to heavily geared, since leverage is what breaks convexity."""
        owed = self.shaped.liabilities
        return [ratio * (owed > 0) / (owed.sum() or 1.0) for ratio in _LEVERAGES]

    def support(self, position: Vector) -> Support:
        multiple, per_shape, _ = self._terms(position, self.shaped.shape(position)[0])
        norm, steepness = self.shaped.cone(position, multiple, per_shape)
        exposure, steepness = norm.factor @ position, max(steepness, 0.0)
        slope = exposure @ norm.factor / (float(np.linalg.norm(exposure)) or 1.0)
        return Support(self.gradient(position) - steepness * slope, 0.0, norm, steepness)


@dataclass(frozen=True, eq=False)
class ShapedRuin(_ShapedMeasure):
    """P(W < 0) ≤ stated, which is scale × q(z) − E[W] ≤ 0."""

    loosest = BELOW_HALF

    def _terms(self, position: Vector, shape: float) -> Terms:
        return *self.shaped.quantile(self._z(shape), shape), -self.shaped.surplus

    def achieved(self, position: Vector) -> float:
        return _ruin_probability(self.shaped, position)

    def sensitivity(self, position: Vector) -> float:
        shape = self.shaped.shape(position)[0]
        z = self._z(shape)
        low, high = (self.shaped.quantile(z + step, shape)[0] for step in (-1e-5, 1e-5))
        return -self.shaped.scale(position)[0] * (high - low) / 2e-5 / density(z)

    def _z(self, shape: float) -> float:
        return float(np.clip(-ndtri(self.stated), *self.shaped.reach(shape)))


@dataclass(frozen=True, eq=False)
class ShapedTVaR(Coverage, _ShapedMeasure):
    """stated × TVaR(−G) ≤ capital, where the stated number is the coverage."""

    level: float

    def _terms(self, position: Vector, shape: float) -> Terms:
        multiple, per_shape = _tail_mean(self.shaped, shape, self.level)
        linear = -self.stated * self.shaped.mean - self.shaped.capital
        return self.stated * multiple, self.stated * per_shape, linear

    def achieved(self, position: Vector) -> float | None:
        loss = _tvar(self.shaped, position, self.level)
        return float(self.shaped.capital @ position) / loss if loss > 0 else None

    def sensitivity(self, position: Vector) -> float:
        return _tvar(self.shaped, position, self.level)


@dataclass(frozen=True, eq=False)
class ShapedEarnings(Earnings, _ShapedMeasure):
    level: float

    def _terms(self, position: Vector, shape: float) -> Terms:
        return *_tail_mean(self.shaped, shape, self.level), -self.shaped.mean

    def achieved(self, position: Vector) -> float:
        return _tvar(self.shaped, position, self.level) * self.money


@dataclass(frozen=True, eq=False)
class ShapedEPD(_ShapedMeasure):
    """E[max(−W, 0)] ≤ stated × liabilities.

    The least expected surplus that meets it is max over t of (scale × E[q; Z > t] − pL) / Φ(−t).
    """

    loosest = BELOW_HALF

    def _terms(self, position: Vector, shape: float) -> Terms:
        t = self._threshold(position, shape)
        mean, per_shape = self.shaped.partial_mean(t, shape)
        linear = -self.stated * self.shaped.liabilities / tail(t) - self.shaped.surplus
        return mean / tail(t), per_shape / tail(t), linear

    def achieved(self, position: Vector) -> float | None:
        return _epd_ratio(self.shaped, position)

    def sensitivity(self, position: Vector) -> float:
        t = self._threshold(position, self.shaped.shape(position)[0])
        return -float(self.shaped.liabilities @ position) / tail(t)

    def allowance(self, position: Vector) -> Vector:
        return self._per_liability(self.shaped.liabilities, position)

    def _threshold(self, position: Vector, shape: float) -> float:
        shaped, scale = self.shaped, self.shaped.scale(position)[0]
        allowed = self.stated * float(shaped.liabilities @ position)

        def excess(t: float) -> float:
            deficit = shaped.partial_mean(t, shape)[0] - shaped.quantile(t, shape)[0] * tail(t)
            return scale * deficit - allowed

        low, high = shaped.reach(shape)
        if excess(low) <= 0:
            return low
        return high if excess(high) >= 0 else brentq(excess, low, high, xtol=1e-14)


@dataclass(frozen=True, eq=False)
class LognormalEPD(ShapedEPD):
    shaped: Lognormal

    @property
    def proves_optimality(self) -> bool:
        """It is convex in the premiums while the asset weights cannot move."""
        return self.shaped.has_fixed_mix

    def tail_means(self, position: Vector) -> Vector:
        """One lognormal ratio has no parts with means of their own, so it is Myers and Read's."""
        return self.gradient(position)

    def riskless_shortfall(self, position: Vector) -> float:
        """Vrieze and Brehm give the empty coalition no surplus, not the deficit that is allowed."""
        return -float(self.shaped.surplus @ position)
