"""A limit: one number that the user states, and the row `excess ≤ 0` that it imposes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from planner.arrays import Mask, Matrix, Vector
from planner.risk.distributions.distribution import Distribution
from planner.risk.limits.info import LimitInfo
from planner.solver.epigraph import Auxiliaries
from planner.solver.functions import Function
from planner.solver.row import Row

BELOW_HALF = 0.4999


@dataclass(frozen=True, eq=False)
class Limit(ABC):
    info: LimitInfo
    stated: float
    """As the user wrote it, so money is not in units of capital here."""

    @property
    def address(self) -> str:
        return self.info.address

    @property
    def side(self) -> int:
        return self.info.side

    @abstractmethod
    def row(self) -> Row: ...

    def epigraph(self, auxiliaries: Auxiliaries) -> Row:
        """The row as the solver gets it. A limit with kinks adds variables and rows of its own."""
        return self.row()

    @abstractmethod
    def achieved(self, position: Vector) -> float | None:
        """The number at which the limit would hold exactly. None where there is no such number."""

    @abstractmethod
    def sensitivity(self, position: Vector) -> float:
        """d excess / d stated."""

    @property
    def loosest(self) -> float:
        """The most relaxed number that a model may state."""
        return self.side * np.inf

    def restated(self, number: float) -> Self:
        return replace(self, stated=number)

    def composed(self, basis: Matrix, on: Distribution) -> Self:
        """The limit on basis · position. `on` is its distribution, composed in the same way."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Measure(Limit, Function):
    """A risk limit, whose value is the capital required less the capital held.

    That value must scale in proportion to the position. Its gradient is then at once the solver's
    cut, the Euler allocation and, times the limit's dual, the ledger's charge.
    """

    sets_capital = True
    """False for a limit on the year's result alone, from which no required capital follows."""

    def row(self) -> Row:
        return Row(function=self)

    def excess(self, position: Vector) -> float:
        """The row's left side less its bound, which is above 0 where the limit is broken."""
        row = self.row()
        return self.value(position) + float(row.coefficients @ position[row.columns]) - row.bound

    @abstractmethod
    def on(self, distribution: Any) -> Self:
        """The same limit on another distribution of the same kind."""

    def composed(self, basis: Matrix, on: Distribution) -> Self:
        return self.on(on)

    @property
    def linearised(self) -> list[int]:
        """The columns in which the solver is given only its tangents."""
        return []

    @property
    def proves_optimality(self) -> bool:
        """Whether a plan that it holds back can be `optimal`, and not only `feasible`."""
        return self.convex and not self.linearised

    def attributed(self, position: Vector) -> Self:
        """The measure to allocate at this position: the same, with fixed amounts given owners."""
        return self

    def involved(self, distribution: Distribution) -> Mask:
        """The entries of a position that it charges for."""
        return distribution.risky

    def allowance(self, position: Vector) -> Vector:
        """What the gradient is lowered by, where the limit allows more as liabilities grow."""
        return np.zeros_like(position)

    def tail_means(self, position: Vector) -> Vector:
        """The gradient with no credit for any allowance: each entry's mean loss in the tail."""
        return self.gradient(position) + self.allowance(position)

    def with_catastrophes_on(self, owners: Vector, fixed: int) -> Self:
        """The measure with catastrophe charges moved from `fixed` to owners · position = 1."""
        return self

    def _per_liability(self, liabilities: Vector, position: Vector) -> Vector:
        total = float(liabilities @ position) or 1.0
        return -self.stated * self.sensitivity(position) * liabilities / total

    def shortfall(self, position: Vector) -> float:
        """The capital, kept idle, that would make the limit hold exactly."""
        return self.value(position)

    def riskless_shortfall(self, position: Vector) -> float:
        """The shortfall of a book without any risk, from which Shapley values are measured."""
        return self.shortfall(position)


@dataclass(frozen=True, eq=False)
class Coverage(Measure):
    """A limit whose stated number is the least ratio of capital to a requirement."""

    loosest = 1e-6


@dataclass(frozen=True, eq=False)
class TailCoverage(Coverage):
    """stated × a figure of the year's loss ≤ capital. The sensitivity is that figure."""

    @property
    @abstractmethod
    def capital(self) -> Vector: ...

    def achieved(self, position: Vector) -> float | None:
        loss = self.sensitivity(position)
        return float(self.capital @ position) / loss if loss > 0 else None


@dataclass(frozen=True, eq=False)
class Earnings(Measure):
    """A loss ≤ stated, which is money: usually TVaR(−G), where G is the year's result."""

    money: float = field(kw_only=True)
    relief: Vector | None = field(default=None, kw_only=True)
    """A linear function of the position by which the limit gives way."""
    sets_capital = False

    def row(self) -> Row:
        relief = () if self.relief is None else (-self.relief,)
        return Row.of(*relief, bound=self.stated / self.money).plus(self)

    def sensitivity(self, position: Vector) -> float:
        return -1 / self.money
