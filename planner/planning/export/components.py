"""A program's variables and rows as Pyomo components."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from planner.arrays import Indices, Matrix
from planner.solver.functions import Squares
from planner.solver.row import Row

_NEGLIGIBLE = 1e-11
_LARGEST_COEFFICIENT = 1e6
"""A row with a larger one is scaled down, since solvers refuse 1e15 written to mean "no limit"."""


class Components:
    """A model to which variables and rows are added. Each is indexed by a name and a count from 0.

    Args:
        names: Those of the continuous columns.
        decisions: Those of the binary columns, which come next.
    """

    def __init__(self, names: Sequence[str], decisions: Sequence[str]) -> None:
        self.model = pyo.ConcreteModel("plan")
        self.model.x = pyo.Var(pyo.Any, dense=False)
        self.model.taken = pyo.Var(list(decisions), domain=pyo.Binary)
        self.model.rows = pyo.Constraint(pyo.Any)
        self.columns: list[Any] = []
        self._variable_counts: Counter[str] = Counter()
        self._row_counts: Counter[str] = Counter()
        for name in names:
            self.variable(name)
        self.columns += self.model.taken.values()

    def variable(self, name: str, least: float | None = None) -> int:
        """The column of a new variable."""
        variable = self.model.x[name, self._variable_counts[name]]
        self._variable_counts[name] += 1
        variable.setlb(least)
        self.columns.append(variable)
        return len(self.columns) - 1

    def add(self, name: str, row: Row, is_equality: bool = False) -> None:
        """Add a linear row."""
        scale = _LARGEST_COEFFICIENT / abs(row.coefficients).max(initial=_LARGEST_COEFFICIENT)
        bound = float(scale * row.bound)
        left = self.linear(Row(row.columns, scale * row.coefficients))
        self._constrain(name, left == bound if is_equality else left <= bound)

    def add_squares(self, name: str, row: Row, squares: Squares, reads: Indices) -> None:
        """Add row + Σ weight × (x − centre)² ≤ the row's bound."""
        terms = zip(squares.weights.tolist(), reads, squares.centres.tolist(), strict=True)
        total = sum(weight * (self.columns[i] - centre) ** 2 for weight, i, centre in terms)
        self._constrain(name, self.linear(row) + total <= row.bound)

    def above_norm(self, name: str, factor: Matrix, reads: Indices) -> int:
        """A variable t ≥ ‖factor · x[reads]‖, in the form that solvers know for a cone.

        That is y = factor · x[reads], Σ y² ≤ t² and t ≥ 0.
        """
        height = self.variable(f"norm under {name}", 0.0)
        entries = []
        for coefficients in factor[factor.any(axis=1)]:
            entries.append(entry := self.variable(f"entry under {name}"))
            row = Row(np.append(reads, entry), np.append(coefficients, -1.0))
            self.add(f"entry under {name}", row, is_equality=True)
        if entries:
            total = sum(self.columns[i] ** 2 for i in entries)
            self._constrain(f"cone under {name}", total <= self.columns[height] ** 2)
        return height

    def linear(self, row: Row) -> Any:
        """The row's linear part. Pyomo needs a variable in it, so an empty one is 0 × the first."""
        pairs = zip(row.coefficients.tolist(), row.columns.tolist(), strict=True)
        terms = [(c, self.columns[i]) for c, i in pairs if abs(c) > _NEGLIGIBLE]
        terms = terms or [(0.0, self.columns[0])]
        return LinearExpression(list(map(MonomialTermExpression, terms)))

    def _constrain(self, name: str, relation: Any) -> None:
        self.model.rows[name, self._row_counts[name]] = relation
        self._row_counts[name] += 1
