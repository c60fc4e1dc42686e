"""Functions of a position, and the rows that a solver can be given in their place."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Matrix, Vector

_APEX = 1e-7


@dataclass(frozen=True, eq=False)
class Norm:
    """‖factor · position‖."""

    factor: Matrix


@dataclass(frozen=True)
class Support:
    """linear · x + multiple × atom + constant: a lower bound on a convex function."""

    linear: Vector
    constant: float = 0.0
    atom: "Norm | Squares | None" = None
    multiple: float = 0.0


class Function(ABC):
    """A function of x. Subclasses give `value` and `gradient`, and the rest is optional."""

    convex = True
    """If not, its supports only touch it, and a solve finds a local optimum."""
    scales = True
    """Whether it is in proportion to x. If not, it stops x from growing without end."""

    @abstractmethod
    def value(self, position: Vector) -> float: ...

    @abstractmethod
    def gradient(self, position: Vector) -> Vector: ...

    def hessian(self, position: Vector) -> Matrix:
        steps = 1e-6 * np.eye(len(position))
        slopes = [self.gradient(position + h) - self.gradient(position - h) for h in steps]
        return np.array(slopes) / 2e-6

    def first_supports(self) -> list[Support]:
        """Rows to start from. Where they are exact, no others are ever asked for."""
        return []

    def starts(self) -> list[Vector]:
        """Points from which to search, if the function is not convex."""
        return []

    def support(self, position: Vector) -> Support:
        """The support that touches the function at this point."""
        gradient = self.gradient(position)
        return Support(gradient, self.value(position) - float(gradient @ position))

    def near(self, position: Vector, slack: float) -> "Function":
        """Its convex model for a search at this position, in a row that allows it `slack`."""
        return _Touching(self, position)

    def pieces(self, position: Vector) -> Matrix | None:
        """Linear functions whose greatest equals it near this position, if it is made of such."""
        return None

    def has_kink_at(self, position: Vector) -> bool:
        """Whether it has no gradient here, to within a solver's accuracy."""
        return False

    def is_rough(self, position: Vector) -> bool:
        """Whether its pieces are so large here that no smooth model is a good guide."""
        return False


@dataclass(frozen=True, eq=False)
class _Touching(Function):
    """A smooth function, which the solver is given as its support at one position."""

    function: Function
    position: Vector

    def value(self, position: Vector) -> float:
        return self.function.value(position)

    def gradient(self, position: Vector) -> Vector:
        return self.function.gradient(position)

    def hessian(self, position: Vector) -> Matrix:
        return self.function.hessian(position)

    def first_supports(self) -> list[Support]:
        valid = self.function.first_supports() if self.function.convex else []
        return [*valid, self.function.support(self.position)]


class Linearisation(NamedTuple):
    """A function that need not be convex, as it is near one position."""

    slopes: Matrix
    """Linear functions whose greatest matches it: its tangent, then any for kinks nearby."""
    curvature: Matrix | None = None
    """For a sample's quantile, whose tangent is smoothed: what goes with that tangent."""
    noise: float = 0.0


Tangents = Callable[[Vector], Linearisation]


@dataclass(frozen=True, eq=False)
class Tangent(Function):
    """One of a function's tangents at a centre, which a search renews at each step."""

    tangents: Tangents
    number: int
    at_centre: Linearisation

    @property
    def slope(self) -> Vector:
        return np.asarray(self.at_centre.slopes[self.number])

    def at(self, centre: Vector) -> "Tangent":
        return Tangent(self.tangents, self.number, self.tangents(centre))

    def value(self, position: Vector) -> float:
        return float(self.slope @ position)

    def gradient(self, position: Vector) -> Vector:
        return self.slope

    def hessian(self, position: Vector) -> Matrix:
        return np.zeros((len(position),) * 2)

    def first_supports(self) -> list[Support]:
        return [Support(self.slope)]

    def near(self, position: Vector, slack: float) -> Function:
        _, curvature, noise = self.at_centre
        if self.number or curvature is None:
            return self
        return Quadratic(position, self.value(position), self.slope, curvature, noise)


@dataclass(frozen=True, eq=False)
class Quadratic(Function):
    """level + slope · d + ½ d · curvature · d, where d = position − centre."""

    centre: Vector
    level: float
    slope: Vector
    curvature: Matrix
    noise: float = 0.0
    """By about how much what it models jumps around it."""

    def value(self, position: Vector) -> float:
        move = position - self.centre
        return self.level + float(move @ (self.slope + self.curvature @ move / 2))

    def gradient(self, position: Vector) -> Vector:
        return self.slope + self.curvature @ (position - self.centre)

    def hessian(self, position: Vector) -> Matrix:
        return self.curvature

    def first_supports(self) -> list[Support]:
        return [self.support(self.centre)]


@dataclass(frozen=True, eq=False)
class Squares(Function):
    """Σ weight × (x − centre)²."""

    weights: Vector
    centres: Vector

    scales = False

    def value(self, position: Vector) -> float:
        return float(self.weights @ (position - self.centres) ** 2)

    def gradient(self, position: Vector) -> Vector:
        return 2 * self.weights * (position - self.centres)

    def hessian(self, position: Vector) -> Matrix:
        return np.diag(2 * self.weights)

    def first_supports(self) -> list[Support]:
        return [Support(np.zeros_like(self.weights), atom=self, multiple=1.0)]

    def affine(self) -> tuple[Matrix, Vector]:
        """F and f such that the sum is ‖F · x + f‖²."""
        roots = np.sqrt(self.weights)
        return np.diag(roots), -roots * self.centres


@dataclass(frozen=True, eq=False)
class Root(Function):
    """A norm, ‖factor · x‖, as a function of its own."""

    norm: Norm

    def value(self, position: Vector) -> float:
        return float(self.gradient(position) @ position)

    def gradient(self, position: Vector) -> Vector:
        """The gradient, or at the apex the slope along each axis, which a bound's price needs."""
        factor = self.norm.factor
        if (length := float(np.linalg.norm(exposure := factor @ position))) < _APEX:
            return np.asarray(np.linalg.norm(factor, axis=0))
        return exposure @ factor / length

    def hessian(self, position: Vector) -> Matrix:
        factor, gradient = self.norm.factor, self.gradient(position)
        length = float(np.linalg.norm(factor @ position))
        curvature = factor.T @ factor - np.outer(gradient, gradient)
        return curvature * (0.0 if length < _APEX else 1 / length)

    def first_supports(self) -> list[Support]:
        return [Support(np.zeros(self.norm.factor.shape[1]), atom=self.norm, multiple=1.0)]
