"""The year's loss in each scenario, as a linear function of a position."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from planner.risk.activities import Indices, Mask, Matrix, Vector
from planner.risk.distribution import Distribution, at_risk
from planner.risk.losses import Losses

_CELLS_AT_ONCE = 1 << 20
_CACHED_CELLS = 1 << 18
_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Scenarios(Distribution):
    """Scenario s loses (row s of the blocks, side by side) · loading · position + base · position.

    The blocks are the user's own arrays, so they are only ever read, and never converted whole.
    """

    blocks: tuple[NDArray[Any], ...]
    loading: Matrix
    base: Vector
    probabilities: Vector | float
    _latest: dict[bytes, Losses] = field(default_factory=dict, init=False, repr=False)

    @property
    def count(self) -> int:
        return len(self.blocks[0])

    def losses(self, position: Vector) -> Losses:
        """One pass. The latest is kept, since every limit asks about the same position."""
        key = position.tobytes()
        if (losses := self._latest.get(key) or self._but_for_rounding(position)) is None:
            self._latest.clear()
            weights = self._by_block(self.loading @ position)
            values = _product(self.blocks[0], weights[0])
            for block, weight in zip(self.blocks[1:], weights[1:], strict=True):
                values += _product(block, weight)
            values += self.base @ position
            losses = self._latest[key] = Losses(values, self.probabilities)
        return losses

    @property
    def risky(self) -> Mask:
        return np.asarray(self.loading.any(axis=0))

    @property
    def effort(self) -> float:
        return 2e6 + self.count * (len(self.loading) + 40)

    def covariances(self, position: Vector) -> Vector:
        values, chances = self.losses(position).values, self.probabilities
        mean = values.mean() if isinstance(chances, float) else chances @ values
        chances, sums = np.broadcast_to(chances, self.count), np.zeros(len(self.loading))
        for block, total in zip(self.blocks, self._by_block(sums), strict=True):
            step = 1 + _CACHED_CELLS // max(block.shape[1], 1)
            for rows in (slice(start, start + step) for start in range(0, self.count, step)):
                total += (chances[rows] * (values[rows] - mean)) @ block[rows]
        return np.asarray(sums @ self.loading)

    def covariance(self) -> Matrix:
        chances, step = np.broadcast_to(self.probabilities, self.count), 1 << 14
        origin, size = self.columns(np.zeros(1, dtype=np.intp)), len(self.loading)
        means, products = np.zeros(size), np.zeros((size, size))
        for rows in (slice(start, start + step) for start in range(0, self.count, step)):
            deviations = np.hstack([block[rows] for block in self.blocks]) - origin
            means += chances[rows] @ deviations
            products += (deviations.T * chances[rows]) @ deviations
        return np.asarray(self.loading.T @ (products - np.outer(means, means)) @ self.loading)

    def result_quantiles(self, position: Vector, chances: Vector) -> Vector:
        ranking = self.losses(position).ranked(self.count)
        at = np.searchsorted(ranking.mass, chances * (1 + 1e-10), side="right")
        return np.asarray(-ranking.losses[at.clip(max=len(ranking.losses) - 1)])

    def learn(self, position: Vector, projection: Self, point: Vector) -> None:
        self._latest.clear()
        self._latest[position.tobytes()] = projection.losses(point)

    def centred(self) -> Self:
        return replace(self, mean=np.zeros_like(self.mean), base=self.base + self.mean)

    def projected(self, basis: Matrix, risky: Mask | None = None) -> Self:
        """One pass, after which each position costs a small part of one."""
        live = at_risk(basis, risky)
        weights = self.loading @ live
        kept = np.flatnonzero(weights.any(axis=0)) if weights.any() else np.zeros(1, dtype=np.intp)
        first, *rest = zip(self.blocks, self._by_block(weights[:, kept]), strict=True)
        columns = _products(*first)
        for block, weight in rest:
            columns += _products(block, weight)
        return replace(
            self,
            mean=self.mean @ basis,
            liabilities=self.liabilities @ basis,
            live=live,
            blocks=(columns.T,),
            loading=np.eye(basis.shape[1])[kept],
            base=self.base @ live - self.mean @ (basis - live),
        )

    def columns(self, scenarios: Indices) -> Matrix:
        """The blocks' rows for these scenarios."""
        parts = [_take(block, scenarios) for block in self.blocks]
        return np.asarray(parts[0] if len(parts) == 1 else np.hstack(parts), dtype=float)

    def unit_losses(self, scenarios: Indices) -> Matrix:
        """The loss per unit of each entry of a position, a row for each scenario."""
        return self.columns(scenarios) @ self.loading + self.base

    def total(self, scenarios: Indices, weights: Vector) -> Vector:
        """The weighted sum of those rows."""
        total, step = np.zeros(len(self.loading)), 1 + _CELLS_AT_ONCE // max(len(self.loading), 1)
        for start in range(0, len(scenarios), step):
            total += weights[start : start + step] @ self.columns(scenarios[start : start + step])
        return total @ self.loading + float(weights.sum()) * self.base

    def subset(self, scenarios: Indices, as_sample: bool = False) -> "Scenarios":
        """A copy of some scenarios. They keep their probabilities, unless they stand for all."""
        chances = self.probabilities
        if isinstance(chances, float):
            chances = 1 / len(scenarios) if as_sample else chances
        else:
            chances = chances[scenarios] / (chances[scenarios].sum() if as_sample else 1.0)
        rows = np.ascontiguousarray(self.columns(scenarios))
        return replace(self, blocks=(rows,), probabilities=chances)

    def _but_for_rounding(self, position: Vector) -> Losses | None:
        """A plan goes to money and back, which moves its last digits."""
        for key, losses in self._latest.items():
            if (abs(np.frombuffer(key) - position) <= _ROUNDING * abs(position).max()).all():
                return losses
        return None

    def _by_block(self, weights: NDArray[Any]) -> list[NDArray[Any]]:
        return np.split(weights, np.cumsum([block.shape[1] for block in self.blocks])[:-1])


def _products(block: NDArray[Any], weights: Matrix) -> Matrix:
    """A row for each column of weights, which is the quicker way round."""
    step = len(block) if block.dtype == np.float64 else 1 + _CACHED_CELLS // len(weights)
    parts = [weights.T @ block[i : i + step].T for i in range(0, len(block), step)]
    return np.asarray(parts[0] if len(parts) == 1 else np.hstack(parts))


def _product(block: NDArray[Any], weights: Vector) -> Vector:
    if block.dtype == np.float64:
        return np.asarray(block @ weights)
    step = 1 + _CELLS_AT_ONCE // (8 * len(weights))
    return np.concatenate([block[i : i + step] @ weights for i in range(0, len(block), step)])


def _take(block: NDArray[Any], rows: Indices) -> NDArray[Any]:
    if block.flags.c_contiguous:
        return block.take(rows, axis=0)
    return block.T.take(rows, axis=1).T if block.flags.f_contiguous else block[rows]
