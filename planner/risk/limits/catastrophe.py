"""A probable maximum loss (PML), as a limit and as a part of a formula's charge."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from planner.arrays import Mask, Matrix, Vector
from planner.company.keys.limits import ChargePml
from planner.errors import Path
from planner.risk.distributions.distribution import Distribution
from planner.risk.limits.charges import Charge, Greatest, Linear, Linearised, Sum
from planner.risk.limits.limit import Earnings
from planner.risk.simulation.draws import Draws
from planner.risk.simulation.pml import Pml
from planner.solver.epigraph import Auxiliaries
from planner.solver.functions import Linearisation
from planner.solver.row import Row


@dataclass(frozen=True, eq=False)
class PmlLimit(Earnings):
    """The net PML ≤ stated, which is money. Like that on earnings, it sets no capital."""

    loss: Linearised = field(kw_only=True)

    @property
    def linearised(self) -> list[int]:
        return list(self.loss.columns)

    def epigraph(self, auxiliaries: Auxiliaries) -> Row:
        loss = auxiliaries.above_tangents(self.address, self.loss.tangents)
        relief = () if self.relief is None else (-self.relief,)
        return Row.of({loss: 1.0}, *relief, bound=self.stated / self.money)

    def on(self, distribution: Distribution) -> Self:
        return self

    def composed(self, basis: Matrix, on: Distribution) -> Self:
        return replace(self, loss=self.loss.composed(basis))

    def value(self, position: Vector) -> float:
        return self.loss.value(position)

    def gradient(self, position: Vector) -> Vector:
        return self.loss.gradient(position)

    def achieved(self, position: Vector) -> float:
        return self.value(position) * self.money

    def involved(self, distribution: Distribution) -> Mask:
        return np.isin(np.arange(len(distribution.mean)), self.linearised)


@dataclass(frozen=True, eq=False)
class PmlCharge(Linearised):
    pml: Pml

    def gradient(self, position: Vector) -> Vector:
        return self.pml.parts(position)

    def tangents(self, position: Vector) -> Linearisation:
        return self.pml.tangents(position)

    def with_pmls_held(self, position: Vector) -> Charge:
        return Linear(self.name, (), self.pml.activities.vector({}, one=self.value(position)))

    def attributed(self, position: Vector) -> Charge:
        """Each line's and treaty's part stays as it is in this book."""
        return Linear(self.name, (), self.gradient(position))


@dataclass(frozen=True, eq=False)
class MovingCharge(Greatest):
    """A stated charge that moves by the change in a PML."""

    pml: Pml
    start: float
    """The PML that goes with the stated amount."""
    path: Path
    """Of the key that states the PML, or could."""


def with_pml(
    name: str, today: Charge | None, draws: Draws, stated: ChargePml, path: Path
) -> Charge:
    """Today's charge plus the change in the PML, and at least 0. Without one, the PML itself."""
    pml, activities = Pml(draws, stated), draws.activities
    modelled = PmlCharge("", (), pml.columns, pml)
    if today is None:
        return Sum(name, [modelled])
    start = pml.today if stated.today is None else stated.today / activities.unit
    moved = Sum("", [today, modelled, Linear("", (), activities.vector({}, one=-start))])
    return MovingCharge(name, [moved, Linear("", (), activities.vector({}))], pml, start, path)
