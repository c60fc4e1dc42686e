"""A solver-neutral program: maximise objective · x under named rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from planner.arrays import Indices, Mask, Matrix, Vector
from planner.solver.functions import Function
from planner.solver.row import Row

Outcome = Literal["solved", "infeasible", "unbounded", "failed"]

BOX = "box"


@dataclass(frozen=True, eq=False)
class Program:
    """Row i is matrix[i] · x + functions[i](x[reads[i]]) ≤ bounds[i], or = for an equality.

    The first `width` entries of x are the decisions. Any others are auxiliary variables.
    """

    objective: Vector
    width: int
    names: tuple[str, ...]
    matrix: sparse.csr_array
    bounds: Vector
    is_equality: Mask
    functions: Mapping[int, Function]
    reads: Mapping[int, Indices]

    @classmethod
    def of(
        cls,
        objective: Vector,
        width: int,
        equalities: Sequence[tuple[str, Row]],
        inequalities: Sequence[tuple[str, Row]],
    ) -> "Program":
        rows = [row for _, row in (*equalities, *inequalities)]
        matrix = sparse.csr_array(
            (
                np.concatenate([row.coefficients for row in rows]),
                np.concatenate([row.columns for row in rows]),
                np.cumsum([0, *(len(row.columns) for row in rows)]),
            ),
            shape=(len(rows), len(objective)),
        )
        matrix.sum_duplicates()
        matrix.data[abs(matrix.data) < 1e-15] = 0  # as a weight of 0.9999999999999999 leaves
        matrix.eliminate_zeros()
        return cls(
            objective,
            width,
            tuple(name for name, _ in (*equalities, *inequalities)),
            matrix,
            np.array([row.bound for row in rows]),
            np.arange(len(rows)) < len(equalities),
            {i: row.function for i, row in enumerate(rows) if row.function is not None},
            {i: row.reads for i, row in enumerate(rows) if row.reads is not None},
        )

    @cached_property
    def index(self) -> dict[str, int]:
        """The first row of each name. Any later one serves the first."""
        return {name: i for i, name in reversed(list(enumerate(self.names)))}

    def extended(
        self, names: Sequence[str], matrix: Matrix | sparse.csr_array, bounds: Vector
    ) -> "Program":
        """The program with more inequalities, and new auxiliaries where they are wider."""
        old, columns = self.matrix, matrix.shape[1]
        widened = sparse.csr_array((old.data, old.indices, old.indptr), (old.shape[0], columns))
        return replace(
            self,
            objective=np.pad(self.objective, (0, columns - len(self.objective))),
            names=(*self.names, *names),
            matrix=sparse.csr_array(sparse.vstack([widened, sparse.csr_array(matrix)], "csr")),
            bounds=np.concatenate([self.bounds, bounds]),
            is_equality=np.pad(self.is_equality, (0, len(names))),
        )

    def with_entries(
        self, rows: Sequence[int], columns: Sequence[int], value: float | Vector
    ) -> "Program":
        added = sparse.csr_array((np.full(len(rows), value), (rows, columns)), self.matrix.shape)
        return replace(self, matrix=sparse.csr_array(self.matrix + added))

    def without(self, rows: Sequence[int]) -> "Program":
        """The program with 0 ≤ 1 in the place of each of these rows."""
        is_kept = ~np.isin(np.arange(len(self.names)), rows)
        matrix = self.matrix.copy()
        matrix.data *= np.repeat(is_kept, np.diff(matrix.indptr))
        matrix.eliminate_zeros()
        functions = {row: x for row, x in self.functions.items() if is_kept[row]}
        bounds = np.where(is_kept, self.bounds, 1.0)
        return replace(self, matrix=matrix, bounds=bounds, functions=functions)

    def with_rows_of(self, other: "Program", rows: Sequence[int]) -> "Program":
        """The program with the linear parts that these rows have in a like program."""
        is_new = np.isin(np.arange(len(self.names)), rows).astype(float)
        kept, new = sparse.diags_array(1 - is_new), sparse.diags_array(is_new)
        matrix = sparse.csr_array(kept @ self.matrix + new @ other.matrix)
        matrix.eliminate_zeros()
        return replace(self, matrix=matrix)

    def boxed(self, sizes: Vector) -> "Program":
        """The program with each of the first `width` variables within ± its size."""
        eye = np.eye(self.width, len(self.objective))
        return self.extended([BOX] * 2 * self.width, np.vstack([eye, -eye]), np.tile(sizes, 2))

    @cached_property
    def is_linear(self) -> Mask:
        return ~np.isin(np.arange(len(self.names)), list(self.functions))

    @cached_property
    def lone_column(self) -> Indices:
        """For a linear row on a single variable, that variable. For any other row, −1."""
        lone = (np.diff(self.matrix.indptr) == 1) & self.is_linear
        columns = np.full(len(self.names), -1, dtype=np.intp)
        columns[lone] = self.matrix.indices[self.matrix.indptr[:-1][lone]]
        return columns

    def lone_values(self, rows: Indices) -> Vector:
        """Where these single-variable rows hold their variables when they bind."""
        return np.asarray(self.bounds[rows] / self.matrix.data[self.matrix.indptr[rows]] + 0.0)

    def coefficients(self, row: int, gradient: Vector | None = None) -> Vector:
        """A row's linear part, with this gradient in the place of its function."""
        whole, own = np.zeros(len(self.objective)), slice(*self.matrix.indptr[row : row + 2])
        whole[self.matrix.indices[own]] = self.matrix.data[own]
        if gradient is not None:
            whole[self.reads[row]] += gradient
        return whole

    def slack(self, x: Vector) -> Vector:
        """The most that each row's function may be at x, which may have further auxiliaries."""
        return np.asarray(self.bounds - self.matrix @ x[: len(self.objective)])

    def excess(self, x: Vector) -> Vector:
        """Each row's left side less its bound."""
        excess: Vector = self.matrix @ x - self.bounds
        for i, function in self.functions.items():
            excess[i] += function.value(x[self.reads[i]])
        return excess

    def jacobian(self, x: Vector) -> sparse.csr_array:
        gradients = np.zeros((len(self.functions), len(x)))
        for k, (i, function) in enumerate(self.functions.items()):
            gradients[k, self.reads[i]] = function.gradient(x[self.reads[i]])
        which, columns = np.nonzero(gradients)
        rows = np.array(list(self.functions), dtype=np.intp)[which]
        curved = sparse.csr_array((gradients[which, columns], (rows, columns)), self.matrix.shape)
        return sparse.csr_array(self.matrix + curved)

    def hessian(self, x: Vector, duals: Vector) -> Matrix:
        """The curvature of the rows, weighted by their duals."""
        hessian = np.zeros((len(x), len(x)))
        for i, function in self.functions.items():
            if duals[i] > 0:
                reads = self.reads[i]
                own = slice(reads[0], reads[-1] + 1)
                block = (own, own) if (np.diff(reads) == 1).all() else np.ix_(reads, reads)
                hessian[block] += duals[i] * function.hessian(x[reads])
        return hessian


class Summits(NamedTuple):
    """What a search leaves for that of a like program."""

    duals: Mapping[str, float]
    """Of the rows that it modelled, by name."""
    others: tuple[Vector, ...] | None
    """The other local optima that came close to the best. None if none were looked for."""
    worth: float
    is_rival: bool = False
    """Whether the next search matters only if it can beat that worth."""


@dataclass(frozen=True)
class Point:
    """Variables, and a dual for each row: the objective gained per unit of its bound."""

    x: Vector
    duals: Vector
    worst: tuple[Indices, ...] = ()
    """Of each large set of scenarios, those in which a like program's tails will mostly lie."""
    summits: Summits | None = None


@dataclass(frozen=True)
class Solution:
    """The outcome of a solve. It is `polished` if its point meets the KKT conditions."""

    outcome: Outcome
    program: Program
    """What the point solves. It starts with the rows and variables of the program asked for."""
    point: Point | None = None
    polished: bool = False
