"""What a position is expected to earn and to owe, under any risk model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.risk.activities import Activities, Vector


@dataclass(frozen=True, eq=False)
class Expectations:
    """Each vector is per unit of size, so its product with a position is the company's total."""

    mean: Vector
    liabilities: Vector
    """Expected claims and reserves."""

    @cached_property
    def capital(self) -> Vector:
        return np.append(np.zeros(len(self.mean) - 1), 1.0)

    @cached_property
    def surplus(self) -> Vector:
        """Expected year-end surplus."""
        return self.mean + self.capital


def expectations(activities: Activities, outcomes: Vector) -> tuple[Vector, Vector]:
    """The mean and the liabilities, from each activity's expected outcome."""
    liabilities = outcomes * activities.vector(dict.fromkeys(activities.lines, 1.0))
    liabilities += activities.vector(dict.fromkeys(activities.reserves, 1.0))
    return activities.certain_gains + activities.signs * outcomes, liabilities
