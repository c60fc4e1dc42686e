"""Factor charges, added under nested square roots, and a limit on capital over their total."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from planner.arrays import Mask, Matrix, Vector
from planner.company.names import fold
from planner.risk.distributions.distribution import Distribution
from planner.risk.distributions.normal import root
from planner.risk.limits.limit import Coverage
from planner.solver.epigraph import Auxiliaries
from planner.solver.functions import Linearisation
from planner.solver.row import Row, Terms, terms_of

CATASTROPHE_CHARGES = ("rcat", "catastrophe", "catastrophes")


@dataclass(frozen=True, eq=False)
class Charge(ABC):
    """A convex function of a position. One without a name is not reported."""

    name: str
    parts: Sequence["Charge"]

    @abstractmethod
    def gradient(self, position: Vector) -> Vector:
        """The gradient, whose product with the position is the charge."""

    @abstractmethod
    def epigraph(self, auxiliaries: Auxiliaries, address: str) -> Terms:
        """A linear function of auxiliaries, whose least possible value is the charge."""

    def value(self, position: Vector) -> float:
        return float(self.gradient(position) @ position)

    def attributed(self, position: Vector) -> "Charge":
        """The charge with each floor carried by the volume that it is under at this position."""
        return replace(self, parts=[part.attributed(position) for part in self.parts])

    def composed(self, basis: Matrix) -> "Charge":
        """The charge on basis · position."""
        return replace(self, parts=[part.composed(basis) for part in self.parts])

    def with_pmls_held(self, position: Vector) -> "Charge":
        """The charge with each PML fixed at its amount for this position."""
        return replace(self, parts=[part.with_pmls_held(position) for part in self.parts])

    def with_catastrophes_on(self, owners: Vector, fixed: int, is_inside: bool = False) -> Self:
        """The charge with the fixed amounts of catastrophe charges carried by these sizes."""
        is_inside = is_inside or fold(self.name) in CATASTROPHE_CHARGES
        parts = [x.with_catastrophes_on(owners, fixed, is_inside) for x in self.parts]
        return replace(self, parts=parts)

    def walk(self, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], "Charge"]]:
        path = (*path, self.name) if self.name else path
        yield path, self
        for part in self.parts:
            yield from part.walk(path)


@dataclass(frozen=True, eq=False)
class Linear(Charge):
    factors: Vector
    volume: Vector | None = None
    """For a floor, what it is under."""

    def attributed(self, position: Vector) -> Self:
        if self.volume is None or (size := float(self.volume @ position)) < 1e-9:
            return self
        return replace(self, factors=self.volume * self.value(position) / size)

    def with_catastrophes_on(self, owners: Vector, fixed: int, is_inside: bool = False) -> Self:
        if not is_inside:
            return self
        factors = self.factors + self.factors[fixed] * owners
        factors[fixed] = 0.0
        return replace(self, factors=factors)

    def composed(self, basis: Matrix) -> Charge:
        return Linear(self.name, (), self.factors @ basis)

    def gradient(self, position: Vector) -> Vector:
        return self.factors

    def epigraph(self, auxiliaries: Auxiliaries, address: str) -> Terms:
        return terms_of(self.factors)


@dataclass(frozen=True, eq=False)
class Linearised(Charge):
    """A charge that need not be convex, and that a search takes by its tangents.

    `gradient` gives its parts by owner, and is exact at any position. `tangents` gives its slopes.
    """

    columns: Sequence[int]
    """Those on which it depends."""

    @abstractmethod
    def tangents(self, position: Vector) -> Linearisation:
        """With always as many slopes, and the first · position is the charge."""

    def epigraph(self, auxiliaries: Auxiliaries, address: str) -> Terms:
        return {auxiliaries.above_tangents(address, self.tangents): 1.0}

    def composed(self, basis: Matrix) -> "Linearised":
        columns = np.flatnonzero(basis[list(self.columns)].any(axis=0)).tolist()
        return _Composed(self.name, (), columns, self, basis)


@dataclass(frozen=True, eq=False)
class _Composed(Linearised):
    inner: Linearised
    basis: Matrix

    def gradient(self, position: Vector) -> Vector:
        return self.inner.gradient(self.basis @ position) @ self.basis

    def tangents(self, position: Vector) -> Linearisation:
        basis = self.basis
        slopes, curvature, noise = self.inner.tangents(basis @ position)
        curvature = None if curvature is None else basis.T @ curvature @ basis
        return Linearisation(slopes @ basis, curvature, noise)

    def with_pmls_held(self, position: Vector) -> Charge:
        return self.inner.with_pmls_held(self.basis @ position).composed(self.basis)


@dataclass(frozen=True, eq=False)
class Greatest(Charge):
    def gradient(self, position: Vector) -> Vector:
        """The greatest part's gradient, or at a tie the first's."""
        gradients = np.array([part.gradient(position) for part in self.parts])
        values = gradients @ position
        return np.asarray(gradients[np.argmax(values >= values.max() - 1e-13)])

    def epigraph(self, auxiliaries: Auxiliaries, address: str) -> Terms:
        pieces = [part.epigraph(auxiliaries, address) for part in self.parts]
        return {auxiliaries.above(address, pieces): 1.0}


@dataclass(frozen=True, eq=False)
class Sum(Charge):
    multiple: float = 1.0

    def gradient(self, position: Vector) -> Vector:
        gradients = (part.gradient(position) for part in self.parts)
        return self.multiple * sum(gradients, np.zeros_like(position))

    def epigraph(self, auxiliaries: Auxiliaries, address: str) -> Terms:
        terms: dict[int, float] = {}
        for part in self.parts:
            for column, value in part.epigraph(auxiliaries, address).items():
                terms[column] = terms.get(column, 0.0) + self.multiple * value
        return terms


@dataclass(frozen=True, eq=False)
class SquareRoot(Charge):
    """√(c' ρ c). No part and no correlation is negative, so it rises with every part."""

    correlations: Matrix

    def gradient(self, position: Vector) -> Vector:
        gradients = np.array([part.gradient(position) for part in self.parts])
        pull = self.correlations @ (values := gradients @ position)
        total = max(float(values @ pull), 0.0) ** 0.5
        return np.asarray((pull / total if total else np.ones(len(pull))) @ gradients)

    def epigraph(self, auxiliaries: Auxiliaries, address: str) -> Terms:
        pieces = (part.epigraph(auxiliaries, address) for part in self.parts)
        columns = [auxiliaries.above(address, [piece]) for piece in pieces]
        return {auxiliaries.above_norm(address, root(self.correlations), columns): 1.0}


@dataclass(frozen=True, eq=False)
class WithAddOn(Charge):
    """c + max(rate × c − offset, 0), for its one part c. The add-on is reported after it."""

    label: str
    rate: float
    offset: Vector

    def composed(self, basis: Matrix) -> Charge:
        return replace(self, parts=[self.parts[0].composed(basis)], offset=self.offset @ basis)

    def gradient(self, position: Vector) -> Vector:
        gradient = self.parts[0].gradient(position)
        add_on = self.rate * gradient - self.offset
        return gradient + add_on if add_on @ position >= 0 else gradient

    def epigraph(self, auxiliaries: Auxiliaries, address: str) -> Terms:
        if not self.offset.any():
            return Sum("", self.parts, 1 + self.rate).epigraph(auxiliaries, address)
        base = auxiliaries.above(address, [self.parts[0].epigraph(auxiliaries, address)])
        loaded = {base: 1 + self.rate, **terms_of(-self.offset)}
        return {auxiliaries.above(address, [{base: 1.0}, loaded]): 1.0}

    def walk(self, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Charge]]:
        yield from super().walk(path)
        yield (*path, self.label), Sum(self.label, [self, Sum("", self.parts, -1.0)])


def at_least_zero(
    name: str, factors: Vector, floor: Vector | None = None, plus: Sequence[Charge] = ()
) -> Charge | None:
    """The greatest of a linear function `plus` others, any floor, and 0. None if always 0."""
    floors = [Linear("", (), floor, factors)] if floor is not None and floor.any() else []
    own = Sum("", [Linear("", (), factors), *plus])
    return Greatest(name, [own, *floors, Linear("", (), 0 * factors)]) if factors.any() else None


def added(name: str, parts: Sequence[Charge | None], multiple: float = 1.0) -> Charge | None:
    return Sum(name, list(filter(None, parts)), multiple) if any(parts) else None


def aggregated(
    name: str, parts: Sequence[Charge | None], correlations: Matrix | float
) -> Charge | None:
    kept = [k for k, part in enumerate(parts) if part]
    if len(kept) < 2:
        return added(name, parts)
    matrix = np.where(np.eye(len(parts)), 1.0, correlations)[np.ix_(kept, kept)]
    return SquareRoot(name, list(filter(None, parts)), matrix)


@dataclass(frozen=True, eq=False)
class Requirement(Coverage):
    """stated × the charge ≤ own funds, where the stated number is the coverage."""

    charge: Charge
    capital: Vector
    beyond_capital: Vector
    """Own funds less capital, as a function of the company's position."""
    basis: Matrix | None = None
    """From a projection's positions to the company's."""

    def on(self, distribution: Distribution) -> Self:
        return replace(self, capital=distribution.capital, basis=distribution.live)

    def composed(self, basis: Matrix, on: Distribution) -> Self:
        charge, beyond = self.charge.composed(basis), self.beyond_capital @ basis
        return replace(self, charge=charge, capital=self.capital @ basis, beyond_capital=beyond)

    @cached_property
    def linearised(self) -> list[int]:
        leaves = (part for _, part in self.charge.walk() if isinstance(part, Linearised))
        return sorted({column for leaf in leaves for column in leaf.columns})

    def epigraph(self, auxiliaries: Auxiliaries) -> Row:
        total = Sum("", [self.charge], self.stated).epigraph(auxiliaries, self.address)
        return Row.of(total, -self.capital - self.beyond_capital)

    def value(self, position: Vector) -> float:
        return self.stated * self.sensitivity(position) - self.own_funds(position)

    def gradient(self, position: Vector) -> Vector:
        return self.stated * self.charge.gradient(position) - self.capital - self.beyond_capital

    def achieved(self, position: Vector) -> float | None:
        charge = self.sensitivity(position)
        return self.own_funds(position) / charge if charge > 0 else None

    def sensitivity(self, position: Vector) -> float:
        return self.charge.value(self._whole(position))

    def through_pmls(self, position: Vector) -> Vector:
        """The part of the gradient that comes of catastrophe losses, and so not of premium."""
        held = self.charge.with_pmls_held(position)
        return self.stated * (self.charge.gradient(position) - held.gradient(position))

    def own_funds(self, position: Vector) -> float:
        return float(self.capital @ position + self.beyond_capital @ self._whole(position))

    def _whole(self, position: Vector) -> Vector:
        return position if self.basis is None else self.basis @ position

    def attributed(self, position: Vector) -> Self:
        leaves = (part for _, part in self.charge.walk() if isinstance(part, Linear))
        has_owners = bool(self.linearised) or any(leaf.volume is not None for leaf in leaves)
        return replace(self, charge=self.charge.attributed(position)) if has_owners else self

    def with_catastrophes_on(self, owners: Vector, fixed: int) -> Self:
        return replace(self, charge=self.charge.with_catastrophes_on(owners, fixed))

    def involved(self, distribution: Distribution) -> Mask:
        leaves = [x.factors for _, x in self.charge.walk() if isinstance(x, Linear)]
        is_involved = np.asarray(np.any([0 * distribution.mean, *leaves], axis=0))
        is_involved[self.linearised] = True
        return is_involved
