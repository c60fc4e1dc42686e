"""Linear limits: on an amount, or on a share of a total."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from planner.arrays import Matrix, Vector
from planner.risk.distributions.distribution import Distribution
from planner.risk.limits.limit import Limit
from planner.solver.epigraph import Auxiliaries
from planner.solver.functions import Function
from planner.solver.row import Row


@dataclass(frozen=True, eq=False)
class AmountBound(Limit):
    """One size against an amount of money."""

    column: int
    money: float
    """The money that a size of 1 stands for."""

    def row(self) -> Row:
        return Row.of({self.column: self.side}, bound=self.side * self.stated / self.money)

    def achieved(self, position: Vector) -> float:
        return float(position[self.column]) * self.money

    def sensitivity(self, position: Vector) -> float:
        return -self.side / self.money


@dataclass(frozen=True, eq=False)
class ShareBound(Limit):
    """part · position against stated × whole · position, where the whole is positive."""

    part: Vector
    whole: Vector

    def composed(self, basis: Matrix, on: Distribution) -> Self:
        return replace(self, part=self.part @ basis, whole=self.whole @ basis)

    def row(self) -> Row:
        return Row.of(self.side * (self.part - self.stated * self.whole))

    def achieved(self, position: Vector) -> float | None:
        whole = float(self.whole @ position)
        return float(self.part @ position) / whole if whole else None

    def sensitivity(self, position: Vector) -> float:
        return -self.side * float(self.whole @ position)


@dataclass(frozen=True, eq=False)
class AbsoluteBound(Limit, Function):
    """Σ |parts · position| ≤ stated × whole · position."""

    parts: Matrix
    whole: Vector

    def row(self) -> Row:
        return Row(function=self)

    def epigraph(self, auxiliaries: Auxiliaries) -> Row:
        sizes = {auxiliaries.above(self.address, [part, -part]): 1.0 for part in self.parts}
        return Row.of(sizes, -self.stated * self.whole)

    def value(self, position: Vector) -> float:
        return float(self.gradient(position) @ position)

    def gradient(self, position: Vector) -> Vector:
        signs = np.where(self.parts @ position < 0, -1.0, 1.0)
        return signs @ self.parts - self.stated * self.whole

    def achieved(self, position: Vector) -> float | None:
        whole = float(self.whole @ position)
        return float(abs(self.parts @ position).sum()) / whole if whole else None

    def sensitivity(self, position: Vector) -> float:
        return -float(self.whole @ position)
