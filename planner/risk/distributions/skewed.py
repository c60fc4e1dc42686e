"""Closed forms for a skewed year: the loss is scale × q(Z; shape) − E[G], for a standard normal Z.

Each function of a position or of a shape also gives its derivative in it.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from planner.arrays import Mask, Matrix, Vector
from planner.company.names import reserves_of
from planner.errors import Fault, InputError, Path
from planner.insurer.activities import Activities
from planner.risk.distributions.distribution import at_risk
from planner.risk.distributions.normal import Moments, density, tail
from planner.risk.distributions.scenarios import Scenarios
from planner.risk.simulation.catastrophes import Catastrophe
from planner.risk.simulation.marginals import marginal_of
from planner.solver.functions import Norm

_FARTHEST = 8.0
_NO_SKEWNESS = "has so heavy a tail that it has no skewness, which Normal Power needs"


@dataclass(frozen=True, eq=False)
class Skewed(Moments):
    shape_name = ""

    @classmethod
    def _with(cls, moments: Moments, *own: Any) -> Self:
        parts = moments.mean, moments.liabilities, moments.sd_norm
        return cls(*parts, *own, capital=moments.capital)

    @abstractmethod
    def scale(self, position: Vector) -> tuple[float, Vector]: ...

    @abstractmethod
    def shape(self, position: Vector) -> tuple[float, Vector]: ...

    @abstractmethod
    def reach(self, shape: float) -> tuple[float, float]:
        """The values of Z that count. q rises between them."""

    @abstractmethod
    def quantile(self, t: float, shape: float) -> tuple[float, float]:
        """q(t)."""

    @abstractmethod
    def partial_mean(self, t: float, shape: float) -> tuple[float, float]:
        """E[q(Z); Z > t]."""

    @abstractmethod
    def score(self, x: float, shape: float) -> float:
        """The t at which q is x, or ±∞ where q never is."""

    @abstractmethod
    def cone(self, position: Vector, multiple: float, per_shape: float) -> tuple[Norm, float]:
        """A multiple of a norm that bends, near this position, like scale × multiple(shape)."""

    def result_quantiles(self, position: Vector, chances: Vector) -> Vector:
        shape = self.shape(position)[0]
        losses = [self.quantile(t, shape)[0] for t in np.clip(-ndtri(chances), *self.reach(shape))]
        return np.asarray(self.mean @ position - self.scale(position)[0] * np.array(losses))


@dataclass(frozen=True, eq=False)
class Lognormal(Skewed):
    """Liabilities over assets as one lognormal (Cummins, 1988; Myers and Read, 2001).

    The scale is the liabilities. The shape is σ, the volatility of the liabilities' shares less the
    asset weights, with each stated CV taken as a log-volatility.
    """

    asset_factor: Matrix
    invested: Vector
    has_fixed_mix: bool
    shape_name = "log_volatility"

    @classmethod
    def around(cls, moments: Moments, activities: Activities) -> "Lognormal":
        assets = activities.assets.values()
        invested = activities.total(activities.assets)
        free = [x for x in assets if x.max_weight is None or x.max_weight != (x.min_weight or 0)]
        return cls._with(moments, moments.sd_norm.factor * invested, invested, len(free) <= 1)

    def projected(self, basis: Matrix, risky: Mask | None = None) -> Self:
        factor, invested = self.asset_factor @ at_risk(basis, risky), self.invested @ basis
        return replace(super().projected(basis, risky), asset_factor=factor, invested=invested)

    def scale(self, position: Vector) -> tuple[float, Vector]:
        return float(self.liabilities @ position), self.liabilities

    def shape(self, position: Vector) -> tuple[float, Vector]:
        (claims, per_claim), (assets, per_asset) = self._per_total(position)
        exposure = claims @ position + assets @ position
        if (sigma := float(np.linalg.norm(exposure))) < 1e-14:
            return 0.0, np.zeros_like(position)
        on_claims, on_assets = exposure @ claims / sigma, exposure @ assets / sigma
        dilution = (on_claims @ position) * per_claim + (on_assets @ position) * per_asset
        return sigma, on_claims + on_assets - dilution

    def reach(self, shape: float) -> tuple[float, float]:
        return -_FARTHEST, _FARTHEST + min(shape, 20.0)

    def quantile(self, t: float, shape: float) -> tuple[float, float]:
        growth = math.expm1(shape * t - shape**2 / 2)
        return growth, (growth + 1) * (t - shape)

    def partial_mean(self, t: float, shape: float) -> tuple[float, float]:
        return tail(t - shape) - tail(t), density(t - shape)

    def score(self, x: float, shape: float) -> float:
        if x <= -1 or not shape:
            return -math.inf if x < -1e-12 else math.inf
        return math.log1p(x) / shape + shape / 2

    def cone(self, position: Vector, multiple: float, per_shape: float) -> tuple[Norm, float]:
        """Exact while assets stay in the same ratio to liabilities."""
        (claims, _), (assets, _) = self._per_total(position)
        return Norm((claims + assets) * self.scale(position)[0]), per_shape

    def _per_total(self, position: Vector) -> list[tuple[Matrix, Vector]]:
        """For claims and for assets, the factor and the sizes over their own total."""
        claims = self.sd_norm.factor - self.asset_factor
        parts = []
        for factor, sizes in ((claims, self.liabilities), (self.asset_factor, self.invested)):
            total = float(sizes @ position)
            inverse = 1 / total if abs(total) > 1e-12 else 0.0
            parts.append((factor * inverse, sizes * inverse))
        return parts


@dataclass(frozen=True, eq=False)
class NormalPower(Skewed):
    """Normal Power: q = Z + γ(Z² − 1)/6. The scale is sd(G), and γ is the skewness of −G.

    The third cumulant of −G at a position y is Σ weight × (own · y) × (joint · y)².
    """

    weights: Vector
    own: Matrix
    joint: Matrix
    shape_name = "skewness"

    @classmethod
    def around(
        cls,
        moments: Moments,
        activities: Activities,
        correlations: pd.DataFrame,
        perils: Mapping[str, Catastrophe],
        usual_shape: str,
    ) -> "NormalPower":
        """Skewed marginals on a Gaussian copula, to first order in their skewness.

        An activity with exposure s adds γ·s·(Σ ρ·s)², which is γ·s³ if it is independent.
        """
        risky = activities.risky
        own = -activities.risk_rows(moments.liabilities)
        skewness = np.array([_skewness(activities, name, usual_shape) for name in risky])
        parts = [(skewness, own, correlations.loc[risky, risky].to_numpy() @ own)]
        for name, peril in perils.items():
            weights, rows = peril.third_moment()
            if not np.isfinite(weights).all():
                path: Path = ("catastrophes", name, "severity")
                if name not in activities.keys.catastrophes:
                    path = ("lines", peril.lines[0], "large_claims", "severity")
                raise InputError([Fault(path, _NO_SKEWNESS, "State its max_loss.")])
            losses = -rows @ peril.loading(activities) @ activities.exposures
            parts.append((weights, losses, losses))
        stacked = (np.concatenate(each) for each in zip(*parts, strict=True))
        return cls._with(moments, *stacked)

    @classmethod
    def matching_scenarios(cls, scenarios: Scenarios) -> "NormalPower":
        """With the first three moments of scenarios that have only a few entries."""
        moments = Moments.matching(scenarios)
        chances = np.ones(scenarios.count) * scenarios.probabilities
        losses = scenarios.unit_losses(np.arange(scenarios.count))
        losses -= chances @ losses
        return cls._with(moments, chances, losses, losses)

    def projected(self, basis: Matrix, risky: Mask | None = None) -> Self:
        live = at_risk(basis, risky)
        own, joint = self.own @ live, self.joint @ live
        return replace(super().projected(basis, risky), own=own, joint=joint)

    def scale(self, position: Vector) -> tuple[float, Vector]:
        return self.sd(position), self.sd_gradient(position)

    def shape(self, position: Vector) -> tuple[float, Vector]:
        if not (sd := self.sd(position)):
            return 0.0, np.zeros_like(position)
        own, joint = self.own @ position / sd, self.joint @ position / sd
        skewness = float(self.weights @ (own * joint**2))
        rise = (self.weights * joint**2) @ self.own + 2 * (self.weights * own * joint) @ self.joint
        return skewness, (rise - 3 * skewness * self.sd_gradient(position)) / sd

    def reach(self, shape: float) -> tuple[float, float]:
        turn = min(3 / abs(shape), _FARTHEST) if shape else _FARTHEST
        return (-turn, _FARTHEST) if shape > 0 else (-_FARTHEST, turn)

    def quantile(self, t: float, shape: float) -> tuple[float, float]:
        return t + shape * (t * t - 1) / 6, (t * t - 1) / 6

    def partial_mean(self, t: float, shape: float) -> tuple[float, float]:
        return density(t) * (1 + shape * t / 6), density(t) * t / 6

    def score(self, x: float, shape: float) -> float:
        discriminant = 1 + shape * (shape + 6 * x) / 9
        if discriminant < 0:
            return -math.copysign(math.inf, shape)
        return (2 * x + shape / 3) / (1 + math.sqrt(discriminant))

    def cone(self, position: Vector, multiple: float, per_shape: float) -> tuple[Norm, float]:
        return self.sd_norm, multiple


def _skewness(activities: Activities, name: str, usual_shape: str) -> float:
    skewness = float(marginal_of(activities, name, usual_shape)[0].stats("s"))
    if math.isfinite(skewness):
        return skewness
    if name in activities.other_risks:
        where = ("other_risks", name, "distribution")
        raise InputError([Fault(where, _NO_SKEWNESS, "State lognormal or gamma.")])
    key = "reserve_distribution" if name in activities.reserves else "distribution"
    owner = next((line for line in activities.lines if reserves_of(line) == name), name)
    path = ("assets" if name in activities.assets else "lines", owner, key)
    raise InputError([Fault(path, _NO_SKEWNESS, "State a skewness in its place.")])
