"""A program's linear rows as a Pyomo model, to which more can be added."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from planner.optimization.program import Program
from planner.risk.activities import Vector
from planner.risk.helpers import Row, terms_of

_NEGLIGIBLE = 1e-11


class LinearModel:
    def __init__(self, program: Program, binaries: int, names: Sequence[str]) -> None:
        """The last variables are the binary ones."""
        self.model = pyo.ConcreteModel()
        self.model.x, self.model.rows = pyo.Var(pyo.Any, dense=False), pyo.Constraint(pyo.Any)
        self.variables: list[Any] = []
        self.labels: dict[int, str] = {}
        size = len(program.objective)
        for i in range(size):
            self.variable(names[i] if i < len(names) else "helper")
        for variable in self.variables[size - binaries :]:
            variable.domain = pyo.Binary
        for i in np.flatnonzero(program.is_linear).tolist():
            self.add(program.names[i], linear_part(program, i), bool(program.is_equality[i]))
        self.model.gain = pyo.Objective(
            expr=self.sum(Row.of(program.objective)), sense=pyo.maximize
        )

    def variable(self, name: str, least: float | None = None) -> int:
        self.variables.append(variable := self.model.x[len(self.variables)])
        variable.setlb(least)
        self.labels[id(variable)] = name
        return len(self.variables) - 1

    def add(self, name: str, row: Row, is_equality: bool = False) -> None:
        left, count = self.sum(row), len(self.model.rows)
        if not left.nargs():
            left = LinearExpression([MonomialTermExpression((0.0, self.variables[0]))])
        self.model.rows[count] = (row.bound if is_equality else None, left, row.bound)
        self.labels[id(self.model.rows[count])] = name

    def sum(self, row: Row) -> Any:
        terms: Iterable[tuple[float, int]] = zip(
            row.coefficients.tolist(), row.columns.tolist(), strict=True
        )
        return LinearExpression(
            [
                MonomialTermExpression((c, self.variables[i]))
                for c, i in terms
                if abs(c) > _NEGLIGIBLE
            ]
        )


def linear_part(program: Program, row: int, added: Vector | None = None) -> Row:
    """A row with a linear function in the place of any curve."""
    own = slice(*program.matrix.indptr[row : row + 2])
    terms = dict(
        zip(program.matrix.indices[own].tolist(), program.matrix.data[own].tolist(), strict=True)
    )
    for i, value in terms_of({} if added is None else added).items():
        terms[i] = terms.get(i, 0.0) + value
    return Row.of(terms, bound=float(program.bounds[row]))
