"""What each row of a solved program gives to, or takes from, the variables of one year."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from planner.arrays import Vector
from planner.errors import SolverError
from planner.optimization.problem import Problem
from planner.optimization.years import SeveralYears, link_row
from planner.risk.limits.info import in_year
from planner.solver.kkt import KKTConditions


@dataclass(frozen=True, eq=False)
class Credits:
    """Minus dual × gradient, in that year's profit, for all the rows under each name."""

    whole: Problem
    place: int
    """The year's, from 0."""
    conditions: KKTConditions
    duals: Vector
    columns: slice
    by_name: sparse.csr_array
    """In the objective's own units, at the first row of each name."""

    @classmethod
    def by_year(
        cls, whole: Problem, conditions: KKTConditions, duals: Vector
    ) -> Iterator["Credits"]:
        program, start = conditions.program, 0
        owners = [program.index[name] for name in program.names]
        weighting = sparse.csr_array((-duals, (owners, np.arange(len(duals)))))
        credit = sparse.csr_array(weighting @ conditions.jacobian[:, : whole.width])
        for place, year in enumerate(whole.planned):
            columns = slice(start, start := start + year.activities.width)
            yield cls(whole, place, conditions, duals, columns, credit[:, columns])

    @property
    def problem(self) -> Problem:
        return self.whole.years[self.place]

    @property
    def position(self) -> Vector:
        return self.conditions.x[self.columns]

    @cached_property
    def profit_weight(self) -> float:
        """What the solver gains by a unit of the year's profit: itself, and the capital it adds."""
        through_capital = self._sum(self._links("capital"))[self.problem.activities.cost]
        if (weight := self.whole.weights[self.place] - float(through_capital)) < 1e-9:
            raise SolverError("A year's profit is worth nothing to the plan.")
        return weight

    def row(self, name: str) -> int | None:
        """The first of the year's own rows that has this name."""
        return self.conditions.program.index.get(in_year(name, self.place + 1))

    def dual(self, name: str) -> float:
        row = self.row(name)
        return 0.0 if row is None else float(self.duals[row]) / self.profit_weight

    def each(self, names: Iterable[str]) -> sparse.csr_array:
        rows = [self.conditions.program.index[in_year(x, self.place + 1)] for x in names]
        return sparse.csr_array(self.by_name[rows] / self.profit_weight)

    def total(self, names: Iterable[str]) -> Vector:
        """Of those of the year's own rows that there are."""
        rows = (row for row in map(self.row, names) if row is not None)
        return self._sum(list(rows)) / self.profit_weight

    def shared(self, name: str) -> Vector:
        """Of the rows that span all the years."""
        return self._sum([self.conditions.program.index[name]]) / self.profit_weight

    def later(self, subject: str) -> Vector:
        """Of the rows by which later years take its `capital`, `reserves` or other `changes`."""
        return self._sum(self._links(subject)) / self.profit_weight

    def _links(self, subject: str) -> list[int]:
        def of(kind: str) -> str:
            return "capital" if "capital" in kind else kind if kind == "reserves" else "changes"

        links = self.whole.every_link if isinstance(self.whole, SeveralYears) else ()
        later = (x for x in links if x.year > self.place and of(x.key[0]) == subject)
        return [self.conditions.program.index[in_year(link_row(x), x.year + 1)] for x in later]

    def _sum(self, rows: list[int]) -> Vector:
        weights = np.bincount(np.array(rows, dtype=np.intp), minlength=self.by_name.shape[0])
        return np.asarray(weights @ self.by_name, dtype=float)
