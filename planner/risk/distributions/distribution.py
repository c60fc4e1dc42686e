"""What every risk model knows of the year's result."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from planner.arrays import Mask, Matrix, Vector
from planner.insurer.activities import Activities


class TreatyMeans(NamedTuple):
    """What a treaty that needs scenarios adds to the mean, as functions of a position."""

    recoveries: Vector
    """Valued at year end. For a quota share, only those beyond its lines' gross loss ratio."""
    surcharge: Vector
    """Its premium beyond its size."""


@dataclass(frozen=True, eq=False)
class Distribution(ABC):
    """The year's result G. Each vector is per unit, so its product with a position is a total."""

    mean: Vector
    liabilities: Vector
    """Expected claims and reserves, net of reinsurance."""
    capital: Vector = field(kw_only=True)
    """1 for capital, and 0 for all else."""
    ceded: Mapping[str, TreatyMeans] = field(default_factory=dict, kw_only=True)
    live: Matrix | None = field(default=None, kw_only=True)
    """For a projection, the positions whose risk its own entries stand for."""

    @cached_property
    def surplus(self) -> Vector:
        """Expected year-end surplus."""
        return self.mean + self.capital

    @property
    @abstractmethod
    def risky(self) -> Mask:
        """The entries of a position whose gain is uncertain."""

    @property
    @abstractmethod
    def effort(self) -> float:
        """About how many numbers are touched to find one book's required capital."""

    @abstractmethod
    def covariances(self, position: Vector) -> Vector:
        """The covariance of each entry's gain per unit with the position's result."""

    def covariance(self) -> Matrix:
        return np.array([self.covariances(unit) for unit in np.eye(len(self.mean))])

    @abstractmethod
    def result_quantiles(self, position: Vector, chances: Vector) -> Vector:
        """The results that the position falls short of with these probabilities."""

    @abstractmethod
    def centred(self) -> Self:
        """The distribution without its expected gains, so that risk is measured from the mean."""

    @abstractmethod
    def projected(self, basis: Matrix, risky: Mask | None = None) -> Self:
        """The distribution whose position p stands for basis · p.

        Entries outside `risky` keep their size and their mean, and lose their risk.
        """

    def composed(self, basis: Matrix) -> Self:
        """As `projected`, for a basis that is as wide as a position."""
        return self.projected(basis)

    def _on_basis(self, basis: Matrix, **changes: Any) -> Self:
        totals = {key: getattr(self, key) @ basis for key in ("mean", "liabilities", "capital")}
        return replace(self, **totals, **changes, ceded={})

    def learn(self, position: Vector, projection: Self, point: Vector) -> None:  # noqa: B027
        """Take over what a projection has worked out for the point that is this position."""


def at_risk(basis: Matrix, risky: Mask | None) -> Matrix:
    return basis if risky is None else basis * risky[:, None]


def expectations(activities: Activities, outcomes: Vector) -> tuple[Vector, Vector]:
    """The mean and the liabilities, from each activity's expected outcome."""
    owed = outcomes * activities.total(activities.lines) + activities.total(activities.reserves)
    return activities.certain_gains + outcomes @ activities.exposures, -owed @ activities.exposures
