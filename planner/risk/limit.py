"""A limit: one number that the user states, and the row `excess ≤ 0` that it imposes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from planner.risk.activities import Indices, Vector
from planner.risk.convex import Curve

Unit = Literal["money", "ratio", "multiple"]


@dataclass(frozen=True)
class Row:
    """coefficients · x[columns] + curve(position) ≤ bound."""

    columns: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    coefficients: Vector = field(default_factory=lambda: np.zeros(0))
    bound: float = 0.0
    curve: Curve | None = None


@dataclass(frozen=True, eq=False)
class Limit(ABC):
    address: str
    stated: float
    """As the user wrote it, so money is not in units of capital here."""
    unit: Unit = field(default="ratio", kw_only=True)
    side: Literal[1, -1] = field(default=1, kw_only=True)
    """1 for a maximum, which a higher number relaxes; −1 for a minimum."""
    owner: str | None = field(default=None, kw_only=True)
    """The activity whose own bound this is. None for a limit on the company."""

    @abstractmethod
    def row(self) -> Row: ...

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


@dataclass(frozen=True, eq=False)
class Measure(Limit, Curve):
    """A risk limit. Its value as a curve is the capital required less the capital held.

    That value must scale in proportion to the position. Its gradient is then at once the solver's
    cut, the Euler allocation and, times the limit's dual, the ledger's charge.
    """

    convex = True
    """Without convexity a point that meets the optimality conditions is only `feasible`."""

    def row(self) -> Row:
        return Row(curve=self)
