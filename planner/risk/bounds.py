"""Linear limits: on an amount, or on a share of a total."""

from dataclasses import dataclass, field

import numpy as np

from planner.risk.activities import Indices, Vector
from planner.risk.limit import Limit, Row, Unit


@dataclass(frozen=True, eq=False)
class AmountBound(Limit):
    """One size against an amount of money."""

    column: int
    money: float
    """The money that a size of 1 stands for."""
    unit: Unit = field(default="money", kw_only=True)

    def row(self) -> Row:
        bound = self.side * self.stated / self.money
        return Row(np.array([self.column]), np.array([float(self.side)]), bound)

    def achieved(self, position: Vector) -> float:
        return float(position[self.column]) * self.money

    def sensitivity(self, position: Vector) -> float:
        return -self.side / self.money


@dataclass(frozen=True, eq=False)
class ShareBound(Limit):
    """Σ part against stated × Σ whole, where the whole is positive."""

    part: Indices
    whole: Indices

    def row(self) -> Row:
        coefficients = np.concatenate(
            [np.ones(len(self.part)), np.full(len(self.whole), -self.stated)]
        )
        return Row(np.concatenate([self.part, self.whole]), self.side * coefficients)

    def achieved(self, position: Vector) -> float | None:
        whole = float(position[self.whole].sum())
        return float(position[self.part].sum()) / whole if whole else None

    def sensitivity(self, position: Vector) -> float:
        return -self.side * float(position[self.whole].sum())
