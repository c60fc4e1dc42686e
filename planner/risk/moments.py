"""The mean and covariance of the year's result, as functions of a position."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.risk.activities import Activities, Matrix, Vector
from planner.risk.convex import Norm

_DUST = 1e-14


@dataclass(frozen=True, eq=False)
class Moments:
    """Each vector is per unit of size, so its product with a position is the company's total."""

    mean: Vector
    surplus: Vector
    """Expected year-end surplus: the mean result and capital."""
    liabilities: Vector
    """Expected claims and reserves."""
    sd_norm: Norm

    @classmethod
    def of(cls, activities: Activities, correlations: pd.DataFrame) -> "Moments":
        lines, assets, reserves = activities.lines, activities.assets, activities.reserves
        mean = activities.vector(
            {name: 1 - line.expense_ratio - line.loss_ratio for name, line in lines.items()}
            | {name: asset.expected_return for name, asset in assets.items()},
            cost=-1.0,
        )
        liabilities = activities.vector(
            {name: line.loss_ratio for name, line in lines.items()} | dict.fromkeys(reserves, 1.0)
        )
        # Correlations are of claims and returns, and a claim lowers the result.
        exposure = activities.vector(
            {name: -line.loss_ratio * line.loss_cv for name, line in lines.items()}
            | {name: asset.volatility for name, asset in assets.items()}
            | {name: -line.reserve_cv for name, line in reserves.items()}
        )
        risky = [name for name, i in activities.index.items() if exposure[i]]
        factor = np.zeros((len(risky), activities.width))
        factor[:, activities.at(risky)] = _root(correlations.loc[risky, risky].to_numpy())
        surplus = mean + activities.vector({}, capital=1.0)
        return cls(mean, surplus, liabilities, Norm(factor * exposure))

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


def _root(correlations: Matrix) -> Matrix:
    """F with F'F equal to the matrix: triangular if it can be, which halves the solver's work."""
    try:
        root = np.linalg.cholesky(correlations, upper=True)
        if root.diagonal().min(initial=1.0) > 1e-6:
            return np.asarray(root, dtype=float)
    except np.linalg.LinAlgError:
        pass
    values, vectors = np.linalg.eigh(correlations)
    return np.asarray((vectors * np.sqrt(np.where(values > 1e-13, values, 0.0))).T)
