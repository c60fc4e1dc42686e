"""Caution: the objective less z standard errors of its gain over today's book.

The gain is linear in the errors of the estimates, so its standard error is ‖factor · x‖, which is 0
at today's book. That is one second-order cone (Ceria and Stubbs, 2006).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from planner.arrays import Matrix, Vector
from planner.risk.distributions.normal import density
from planner.solver.apex import Length
from planner.solver.functions import Norm
from planner.solver.row import Row

CAUTION = "gain_confidence"
NO_ERROR = "no error in the gain"
_DUST = 1e-13


@dataclass(frozen=True, eq=False)
class Caution:
    confidence: float
    factor: Matrix
    """Row k is what each entry of a position adds to the gain, per unit of independent error k."""
    is_at_apex: bool = False
    """Whether the plan may only make moves whose gain has no error."""

    @property
    def z(self) -> float:
        return float(ndtri(self.confidence))

    def standard_error(self, position: Vector) -> float:
        error = float(np.linalg.norm(self.factor @ position))
        return error if error > _DUST else 0.0

    def margin(self, position: Vector) -> float:
        return self.z * self.standard_error(position)

    def sensitivity(self, position: Vector) -> float:
        """d margin / d confidence."""
        return self.standard_error(position) / density(self.z)

    def equalities(self) -> list[tuple[str, Row]]:
        return [(NO_ERROR, Row.of(self.z * row)) for row in self.factor] if self.is_at_apex else []

    def inequalities(self, column: int) -> list[tuple[str, Row]]:
        """Those that keep the variable in this column at or above the margin."""
        floor, reads = Row.of({column: -1.0}), np.flatnonzero(self.factor.any(axis=0))
        if self.is_at_apex:
            return [(CAUTION, floor)]
        cone = floor.plus(Length(Norm(self.z * self.factor[:, reads])), reads)
        return [(CAUTION, cone), (CAUTION, floor)]
