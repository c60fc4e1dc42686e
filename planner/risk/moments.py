"""The mean and covariance of the year's result, as functions of a position."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.risk.activities import Activities, Matrix, Vector
from planner.risk.catastrophes import Catastrophe
from planner.risk.convex import Norm
from planner.risk.expectations import Expectations, expectations

_DUST = 1e-14


@dataclass(frozen=True, eq=False)
class Moments(Expectations):
    sd_norm: Norm

    @classmethod
    def of(
        cls, activities: Activities, correlations: pd.DataFrame, perils: Iterable[Catastrophe]
    ) -> "Moments":
        """A catastrophe adds its annual mean and covariance, independent of all else."""
        risky, means = activities.risky, activities.stated_means
        factor = np.zeros((len(risky), activities.width))
        factor[:, activities.at(risky)] = root(correlations.loc[risky, risky].to_numpy())
        factors = [factor * activities.stated_sds]
        for peril in perils:
            loading = peril.loading(activities)
            sds = np.sqrt(peril.covariance.diagonal().clip(1e-300))
            means = means + peril.mean @ loading
            factors.append((root(peril.covariance / sds / sds[:, None]) * sds) @ loading)
        return cls(*expectations(activities, means), Norm(np.vstack(factors) * activities.signs))

    def sd(self, position: Vector) -> float:
        """Exactly 0 for a perfect hedge, whatever rounding leaves of it."""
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
