"""A point of the search, the convex model of the program there, and the step that it gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from planner.arrays import Matrix, Vector
from planner.solver.cutting_planes import solve_convex
from planner.solver.functions import Function, Quadratic, Root, Squares, Tangent
from planner.solver.program import Outcome, Point, Program
from planner.solver.relaxation import Relaxation

_MOST_JUMP = 0.01
PRICED, MET = 1e-6, 1e-10
_RIDGE, _ROUGHLY = 1e-6, 1e-6


class Local(NamedTuple):
    """A program that is exact in value and slope at one position. Only its objective, its
    functions and its `moving` rows differ from one position to another."""

    program: Program
    worth: float
    """What is really maximised, such as a ratio."""
    weight: float
    """The program's objective per unit of that."""
    size: float
    """The worth of which a tolerance is a share."""
    source: Any = None
    """What the caller made it from."""
    moving: Sequence[int] = ()
    """The rows whose linear parts are tangents at that position."""


Linearise = Callable[[Vector], Local]


def modelled_rows(program: Program) -> list[int]:
    """The rows that a step takes by a model. It meets the others exactly."""
    return [row for row, x in program.functions.items() if not isinstance(x, Squares | Root)]


@dataclass(frozen=True, eq=False)
class Iterate:
    x: Vector
    local: Local

    @property
    def program(self) -> Program:
        return self.local.program

    @cached_property
    def models(self) -> Mapping[int, Function]:
        program, slacks = self.program, self.program.slack(self.x)
        return {
            row: program.functions[row].near(self.x[program.reads[row]], slacks[row])
            for row in modelled_rows(program)
        }

    @cached_property
    def excess(self) -> Vector:
        """How far each modelled row is broken."""
        reads, slacks = self.program.reads, self.program.slack(self.x)
        return np.array([x.value(self.x[reads[i]]) - slacks[i] for i, x in self.models.items()])

    @cached_property
    def drift(self) -> Vector:
        """How far each moving row is broken, since the step to here had other tangents."""
        if not (rows := list(self.local.moving)):
            return np.zeros(0)
        excess = self.program.without(modelled_rows(self.program)).excess(self.x)[rows]
        return np.where(self.program.is_equality[rows], excess, excess.clip(0))

    @property
    def breach(self) -> float:
        return float(self.excess.max(initial=0.0))

    @property
    def is_met(self) -> bool:
        worst = abs(self.drift).max(initial=self.breach)
        return bool(worst <= MET * max(abs(self.x).max(), 1.0))

    @property
    def is_met_but_for_noise(self) -> bool:
        jumps = [x.noise if isinstance(x, Quadratic) else 0.0 for x in self.models.values()]
        return bool((self.excess <= np.minimum(jumps, _MOST_JUMP)).all())

    @property
    def is_rough(self) -> bool:
        functions, reads = self.program.functions, self.program.reads
        return any(functions[row].is_rough(self.x[reads[row]]) for row in self.estimated)

    @property
    def estimated(self) -> list[int]:
        """The rows whose models come of a sample."""
        return [row for row, model in self.models.items() if isinstance(model, Quadratic)]

    @property
    def inexact(self) -> list[int]:
        """Those, and the rows that are only tangents."""
        return [row for row, x in self.models.items() if isinstance(x, Quadratic | Tangent)]

    def noise(self, duals: Vector) -> float:
        """The share of the objective by which binding quantiles jump between nearby points."""
        priced = [(duals[row], x) for row, x in self.models.items() if duals[row] > PRICED]
        noise = sum(dual * x.noise for dual, x in priced if isinstance(x, Quadratic))
        return float(noise / self.local.weight / self.local.size)

    def curvature(self, duals: Vector) -> Matrix:
        """That of the quadratic models, weighted by their duals. A cone carries its own."""
        hessian = _RIDGE * np.eye(len(self.x) + 1)
        for row in self.estimated:
            reads = self.program.reads[row]
            hessian[np.ix_(reads, reads)] += duals[row] * self.models[row].hessian(self.x[reads])
        return hessian


class Step(NamedTuple):
    point: Point
    breach: float
    """By how much the models are still broken."""
    gain: float
    """What the model says that it adds to the objective."""
    length: float


class Subproblem:
    """Maximise objective · d − ½ d · H · d − price × s, for a step d within a box, where each
    modelled row may be broken by s (Fletcher's S∞QP: Nocedal and Wright, 2006, section 18.5)."""

    def __init__(self, program: Program, scales: Vector) -> None:
        """`scales` has the move of each decision at a radius of 1, or infinity for no bound."""
        self.program, self.rows, self.scales = program, modelled_rows(program), scales
        pinned = program.lone_column[program.is_equality]
        self._boxed = np.setdiff1d(np.flatnonzero(np.isfinite(scales)), pinned)
        self._frame = self._framed(program)
        self._relaxation = Relaxation(self._frame)

    def _framed(self, program: Program) -> Program:
        """The program with the trust region's rows, and a variable for the breach."""
        size = len(program.objective)
        eye = sparse.eye_array(size + 1, format="csr")
        matrix = sparse.csr_array(
            sparse.vstack([eye[self._boxed], -eye[self._boxed], -eye[[size]]])
        )
        count = matrix.shape[0]
        frame = program.extended(["trust region"] * count, matrix, np.zeros(count))
        return frame.with_entries(self.rows, [size] * len(self.rows), -1.0)

    def nearest(self, start: Vector, still: Sequence[int] = ()) -> Vector | Outcome:
        """The nearest point that meets the rows that are not modelled, or why there is none.

        The `still` decisions move only if they must.
        """
        program, size = self.program, len(self.program.objective)
        exact = program.without(self.rows)
        pull = np.full(size, _RIDGE)
        pull[self._boxed] = self.scales[self._boxed] ** -2.0
        pull[list(still)] *= 1e5
        centre = np.pad(start[: program.width], (0, size - program.width))
        aimless = replace(exact, objective=np.zeros(size))
        point = Relaxation(aimless).step(centre, np.diag(pull), is_precise=True).point
        if point and exact.excess(point.x).max() < _ROUGHLY * max(abs(centre).max(), 1.0):
            return point.x
        # A solver that gives up may give any point, so ask one whose answers are checked.
        solution = solve_convex(aimless, None)
        return solution.outcome if solution.point is None else solution.point.x

    def step(
        self,
        here: Iterate,
        duals: Vector,
        radius: float,
        price: float,
        margins: Vector | float = 0.0,
        ridge: float = 0.0,
        still: Sequence[int] = (),
    ) -> Step | None:
        """The step, with a margin on each modelled row. The duals weigh the rows' curvature.

        The `still` decisions do not move.
        """
        program, x, boxed = here.program, here.x, self._boxed
        bounds = program.bounds.copy()
        bounds[self.rows] -= margins
        reach = np.where(np.isin(boxed, still), _ROUGHLY, radius) * self.scales[boxed]
        frame = replace(
            self._framed(program) if here.local.moving else self._frame,
            objective=np.append(program.objective, -price),
            bounds=np.concatenate([bounds, x[boxed] + reach, reach - x[boxed], [0.0]]),
            functions={**program.functions, **here.models},
        )
        hessian, centre = here.curvature(duals), np.append(x, 0.0)
        hessian[boxed, boxed] += ridge * duals[here.inexact].sum() / self.scales[boxed] ** 2
        relaxation = Relaxation(frame) if here.local.moving else self._relaxation.restated(frame)
        if (point := relaxation.step(centre, hessian, True).point) is None:
            return None
        move, found = point.x - centre, Point(point.x[:-1], point.duals[: len(program.names)])
        gain = float(program.objective @ move[:-1] - move @ hessian @ move / 2)
        return Step(found, max(float(point.x[-1]), 0.0), gain, self.distance(found.x, x))

    def distance(self, x: Vector, other: Vector) -> float:
        boxed = self._boxed
        return float((abs(x[boxed] - other[boxed]) / self.scales[boxed]).max(initial=0.0))
