"""The normal model of the year's result: mean · x, and a standard deviation of ‖factor · x‖."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from planner.arrays import Mask, Matrix, Vector
from planner.insurer.activities import Activities
from planner.risk.distributions.distribution import Distribution, at_risk, expectations
from planner.risk.simulation.catastrophes import Catastrophe
from planner.solver.functions import Norm

_DUST = 1e-14


@dataclass(frozen=True, eq=False)
class Moments(Distribution):
    sd_norm: Norm

    @classmethod
    def of(
        cls, activities: Activities, correlations: pd.DataFrame, perils: Iterable[Catastrophe]
    ) -> "Moments":
        """The stated moments. A catastrophe adds its own, independent of all else."""
        risky, means, added = activities.risky, activities.stated_means, []
        for peril in perils:
            loading = peril.loading(activities)
            means = means + peril.mean @ loading
            added.append(_factor(peril.covariance) @ loading @ activities.exposures)
        mean, liabilities = expectations(activities, means)
        factor = root(correlations.loc[risky, risky].to_numpy()) @ activities.risk_rows(liabilities)
        capital = activities.vector({}, capital=1.0)
        return cls(mean, liabilities, Norm(np.vstack([factor, *added])), capital=capital)

    @staticmethod
    def matching(other: Distribution) -> "Moments":
        """The normal model with the means and covariances of another distribution."""
        covariance = other.covariance()
        # What rounding leaves of a riskless entry's variance would pass for correlations.
        is_risky = covariance.diagonal() > 1e-20
        covariance *= np.outer(is_risky, is_risky)
        norm = Norm(_factor(covariance))
        same = {key: getattr(other, key) for key in ("capital", "ceded", "live")}
        return Moments(other.mean, other.liabilities, norm, **same)

    @property
    def risky(self) -> Mask:
        return self._unit_sds > 0

    @property
    def effort(self) -> float:
        return 2e6 + self.sd_norm.factor.size

    def covariances(self, position: Vector) -> Vector:
        return self.sd_gradient(position) * self.sd(position)

    def centred(self) -> Self:
        return replace(self, mean=np.zeros_like(self.mean))

    def projected(self, basis: Matrix, risky: Mask | None = None) -> Self:
        live = at_risk(basis, risky)
        return self._on_basis(basis, live=live, sd_norm=Norm(self.sd_norm.factor @ live))

    def result_quantiles(self, position: Vector, chances: Vector) -> Vector:
        return np.asarray(self.mean @ position + ndtri(chances) * self.sd(position))

    def sd(self, position: Vector) -> float:
        """The result's standard deviation: exactly 0 for a perfect hedge, despite rounding."""
        sd = float(np.linalg.norm(self.sd_norm.factor @ position))
        return sd if sd > _DUST * (self._unit_sds @ abs(position)) else 0.0

    def sd_gradient(self, position: Vector) -> Vector:
        factor, sd = self.sd_norm.factor, self.sd(position)
        return factor.T @ (factor @ position) / sd if sd else np.zeros_like(position)

    def sd_hessian(self, position: Vector) -> Matrix:
        sd, gradient = self.sd(position), self.sd_gradient(position)
        return (self._covariance - np.outer(gradient, gradient)) * (1 / sd if sd else 0.0)

    @cached_property
    def _covariance(self) -> Matrix:
        return self.sd_norm.factor.T @ self.sd_norm.factor

    @cached_property
    def _unit_sds(self) -> Vector:
        return np.asarray(np.linalg.norm(self.sd_norm.factor, axis=0))


def _factor(covariance: Matrix) -> Matrix:
    sds = np.sqrt(covariance.diagonal().clip(0))
    inverse = np.divide(1, sds, out=np.zeros_like(sds), where=sds > 0)
    correlations = (covariance * inverse * inverse[:, None]).clip(-1, 1)
    np.fill_diagonal(correlations, 1)
    return np.asarray(root(correlations) * sds)


def root(correlations: Matrix) -> Matrix:
    """F with F'F equal to the matrix: triangular if it can be, which halves the solver's work."""
    try:
        root = np.linalg.cholesky(correlations, upper=True)
        if root.diagonal().min(initial=1.0) > 1e-6:
            return np.asarray(root, dtype=float)
    except np.linalg.LinAlgError:
        pass
    values, vectors = np.linalg.eigh(correlations)
    return np.asarray((vectors * np.sqrt(np.where(values > 1e-13, values, 0.0))).T)


def density(t: float) -> float:
    return math.exp(-t * t / 2) / math.sqrt(2 * math.pi)


def tail(t: float) -> float:
    return float(ndtr(-t))


def unit_deficit(t: float) -> float:
    """E[max(Z − t, 0)] for a standard normal Z."""
    return density(t) - t * tail(t)
