"""The year's loss in each scenario, as a linear function of a position."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Mask, Matrix, Vector
from planner.risk.distributions.distribution import Distribution, at_risk
from planner.solver.tails.scenario_matrix import ScenarioMatrix

_CACHED_CELLS = 1 << 18


@dataclass(frozen=True, eq=False)
class Scenarios(ScenarioMatrix, Distribution):
    """The distribution of the year's result, on simulated scenarios or the user's own."""

    @property
    def risky(self) -> Mask:
        return np.asarray(self.loading.any(axis=0))

    @property
    def effort(self) -> float:
        return 2e6 + self.count * (len(self.loading) + 40)

    def covariances(self, position: Vector) -> Vector:
        values, chances = self.losses(position).values, self.weights
        mean = values.mean() if isinstance(self.probabilities, float) else chances @ values
        sums = np.zeros(len(self.loading))
        for block, total in zip(self.blocks, self._by_block(sums), strict=True):
            step = 1 + _CACHED_CELLS // max(block.shape[1], 1)
            for rows in (slice(start, start + step) for start in range(0, self.count, step)):
                total += (chances[rows] * (values[rows] - mean)) @ block[rows]
        return np.asarray(sums @ self.loading)

    def covariance(self) -> Matrix:
        chances, step = self.weights, 1 << 14
        origin, size = self.columns(np.zeros(1, dtype=np.intp)), len(self.loading)
        means, products = np.zeros(size), np.zeros((size, size))
        for rows in (slice(start, start + step) for start in range(0, self.count, step)):
            deviations = np.hstack([block[rows] for block in self.blocks]) - origin
            means += chances[rows] @ deviations
            products += (deviations.T * chances[rows]) @ deviations
        return np.asarray(self.loading.T @ (products - np.outer(means, means)) @ self.loading)

    def result_quantiles(self, position: Vector, chances: Vector) -> Vector:
        ranking = self.losses(position).ranked(self.count)
        at = np.searchsorted(ranking.cumulative, chances * (1 + 1e-10), side="right")
        return np.asarray(-ranking.losses[at.clip(max=len(ranking.losses) - 1)])

    def learn(self, position: Vector, projection: Self, point: Vector) -> None:
        self._latest.clear()
        self._latest[position.tobytes()] = projection.losses(point)

    def centred(self) -> Self:
        return replace(self, mean=np.zeros_like(self.mean), base=self.base + self.mean)

    def composed(self, basis: Matrix) -> Self:
        return self._on_basis(basis, loading=self.loading @ basis, base=self.base @ basis)

    def projected(self, basis: Matrix, risky: Mask | None = None) -> Self:
        """The projection, in one pass. Each of its positions then costs a small part of one."""
        live = at_risk(basis, risky)
        weights = self.loading @ live
        kept = np.flatnonzero(weights.any(axis=0)) if weights.any() else np.zeros(1, dtype=np.intp)
        first, *rest = zip(self.blocks, self._by_block(weights[:, kept]), strict=True)
        columns = _products(*first)
        for block, weight in rest:
            columns += _products(block, weight)
        loading = np.eye(basis.shape[1])[kept]
        base = self.base @ live - self.mean @ (basis - live)
        return self._on_basis(basis, live=live, blocks=(columns.T,), loading=loading, base=base)


def _products(block: NDArray[Any], weights: Matrix) -> Matrix:
    """A row for each column of weights, which is the quicker way round."""
    step = len(block) if block.dtype == np.float64 else 1 + _CACHED_CELLS // len(weights)
    parts = [weights.T @ block[i : i + step].T for i in range(0, len(block), step)]
    return np.asarray(parts[0] if len(parts) == 1 else np.hstack(parts))
