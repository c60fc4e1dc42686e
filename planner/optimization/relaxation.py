"""A program through cvxpy, with each curve replaced by rows that lie under it."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import cvxpy as cp
import numpy as np
from scipy import sparse

from planner.optimization.program import Point, Program
from planner.risk.activities import Matrix, Vector
from planner.risk.convex import Norm, Squares, Support

Outcome = Literal["solved", "infeasible", "unbounded", "failed"]

# Above the solver's own tolerance, or the same cut would be added for ever.
_CUT_TOLERANCE = 2e-8
_OUTCOMES: dict[str, Outcome] = {
    "optimal": "solved",
    "optimal_inaccurate": "solved",
    "infeasible": "infeasible",
    "infeasible_inaccurate": "infeasible",
    "unbounded": "unbounded",
    "unbounded_inaccurate": "unbounded",
}


@dataclass(frozen=True)
class Answer:
    """What the solver says. Nothing in it has been checked."""

    outcome: Outcome
    point: Point | None = None


class Relaxation:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.supports = [
            (row, support)
            for row, curve in program.curves.items()
            for support in curve.first_supports()
        ]

    def solve(self) -> Answer:
        return _Translation(self.program, self.supports, ray=False).solve()

    def best_ray(self) -> Answer:
        """The most profitable direction that no row stops, with entries within ±1."""
        return _Translation(self.program, self.supports, ray=True).solve()

    def tighten(self, x: Vector, ray: bool = False) -> bool:
        """Add a row for each curve that is broken at x, and say whether any was added."""
        program, count = self.program, len(self.supports)
        excess = program.excess(x) + (program.bounds if ray else 0.0)
        for row, curve in program.curves.items():
            # A sum of squares is imposed exactly, and does not scale along a ray.
            if not isinstance(curve, Squares) and excess[row] > _CUT_TOLERANCE * abs(x).max():
                self.supports.append((row, curve.support(x[: program.width])))
        return len(self.supports) > count


class _Translation:
    """The cvxpy problem. Pinned variables are put in as constants, and each atom appears once."""

    def __init__(self, program: Program, supports: list[tuple[int, Support]], ray: bool) -> None:
        self.program, self.supports, self.ray = program, supports, ray
        self.pins = np.flatnonzero(program.is_equality & (program.lone_column >= 0))
        self.free = np.setdiff1d(np.arange(len(program.objective)), program.lone_column[self.pins])
        self.pinned = np.zeros(len(program.objective))
        if not ray:
            self.pinned[program.lone_column[self.pins]] = program.lone_values(self.pins)
        self.atoms = list(dict.fromkeys(s.atom for _, s in supports if s.atom is not None))
        self.unknowns = cp.Variable(len(self.free) + len(self.atoms))

    def solve(self) -> Answer:
        program, unknowns = self.program, self.unknowns
        owners, matrix, bounds = self._rows()
        # A cap of 1e12, written to mean "none", would otherwise swamp every other row.
        shrink = 1 / np.maximum(abs(bounds), 1.0)
        matrix, bounds = sparse.diags_array(shrink) @ matrix, shrink * bounds
        equal = program.is_equality[owners]
        rows = [
            matrix[equal] @ unknowns == bounds[equal],
            matrix[~equal] @ unknowns <= bounds[~equal],
        ]
        free = unknowns[: len(self.free)]
        problem = cp.Problem(
            cp.Maximize(program.objective[self.free] @ free),
            [*rows, *self._epigraphs(), *([free <= 1, free >= -1] if self.ray else [])],
        )
        try:
            with warnings.catch_warnings(action="ignore"):  # an inaccurate answer is checked too
                problem.solve(solver=cp.CLARABEL, max_threads=1, accept_unknown=True)
        except cp.SolverError:
            return Answer("failed")
        outcome = _OUTCOMES.get(problem.status, "failed")
        if outcome != "solved":
            return Answer(outcome)
        x = self.pinned.copy()
        x[self.free] = unknowns.value[: len(self.free)]
        duals = np.zeros(len(program.names))
        for part, row in zip((equal, ~equal), rows, strict=True):
            np.add.at(duals, owners[part], shrink[part] * row.dual_value)
        return Answer(outcome, Point(x, duals))

    def _rows(self) -> tuple[Any, sparse.csr_array, Vector]:
        """The program row behind each solver row, their matrix over the unknowns, and bounds."""
        program = self.program
        # A lone asset's weight of 100% makes a row 0 ≤ 0, whose dual would be arbitrary.
        matters = (np.diff(program.matrix.indptr) > 0) | (program.bounds < 0)
        linear = np.setdiff1d(np.flatnonzero(program.is_linear & matters), self.pins)
        owners = np.concatenate([linear, [row for row, _ in self.supports]]).astype(np.intp)
        count = len(program.objective)
        added = np.zeros((len(self.supports), count + len(self.atoms)))
        bounds = program.bounds[owners]
        for k, (_, support) in enumerate(self.supports):
            added[k, : program.width] = support.linear
            bounds[len(linear) + k] -= support.constant
            if support.atom is not None:
                added[k, count + self.atoms.index(support.atom)] = support.multiple
        matrix = sparse.hstack(
            [program.matrix[owners], sparse.csr_array((len(owners), len(self.atoms)))], format="csr"
        ) + sparse.vstack(
            [sparse.csr_array((len(linear), added.shape[1])), sparse.csr_array(added)]
        )
        bounds = (0.0 if self.ray else 1.0) * bounds - matrix[:, :count] @ self.pinned
        unknown = np.concatenate([self.free, count + np.arange(len(self.atoms))])
        return owners, sparse.csr_array(matrix[:, unknown]), bounds

    def _epigraphs(self) -> list[Any]:
        rows = []
        for k, atom in enumerate(self.atoms):
            height = self.unknowns[len(self.free) + k]
            if isinstance(atom, Norm):
                rows.append(cp.SOC(height, self._affine(atom.factor)))
                continue
            roots = np.zeros((len(atom.columns), self.program.width))
            roots[np.arange(len(atom.columns)), atom.columns] = np.sqrt(atom.weights)
            if self.ray:  # a square outgrows any linear gain
                rows += [self._affine(roots) == 0, height == 0]
            else:
                offsets = -np.sqrt(atom.weights) * atom.centres
                rows.append(cp.sum_squares(self._affine(roots, offsets)) <= height)
        return rows

    def _affine(self, matrix: Matrix, offsets: Vector | float = 0.0) -> Any:
        """A vector with the norm of matrix · position + offsets, its constant entries merged."""
        columns = self.free[self.free < self.program.width]
        constants = matrix @ self.pinned[: self.program.width] + offsets
        varies = matrix[:, columns].any(axis=1)
        reduced = np.zeros((varies.sum() + 1, self.unknowns.size))
        reduced[:-1, : len(columns)] = matrix[np.ix_(varies, columns)]
        merged = np.append(constants[varies], np.linalg.norm(constants[~varies]))
        return sparse.csr_array(reduced) @ self.unknowns + merged
