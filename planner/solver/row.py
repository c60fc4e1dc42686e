"""One constraint of a program."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from planner.arrays import Indices, Vector
from planner.solver.functions import Function

Terms = Mapping[int, float]
"""A linear function: coefficients by column."""


@dataclass(frozen=True)
class Row:
    """coefficients · x[columns] + function(x[reads]) ≤ bound."""

    columns: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    coefficients: Vector = field(default_factory=lambda: np.zeros(0))
    bound: float = 0.0
    function: Function | None = None
    reads: Indices | None = None
    """None, until the row is `placed`, for a function of a whole position."""

    @classmethod
    def of(cls, *parts: Terms | Vector, bound: float = 0.0) -> "Row":
        """The sum of these linear functions."""
        if len(parts) == 1 and isinstance(only := parts[0], np.ndarray):
            (columns,) = only.nonzero()
            return cls(columns, only[columns].astype(float), bound)
        items = [item for part in parts for item in terms_of(part).items()]
        columns = np.array([column for column, _ in items], dtype=np.intp)
        return cls(columns, np.array([value for _, value in items], dtype=float), bound)

    def plus(self, function: Function, reads: Indices | None = None) -> "Row":
        return replace(self, function=function, reads=reads)

    def with_terms(self, part: Terms | Vector) -> "Row":
        added = Row.of(part)
        columns = np.append(self.columns, added.columns)
        coefficients = np.append(self.coefficients, added.coefficients)
        return replace(self, columns=columns, coefficients=coefficients)

    def placed(self, position: Indices, auxiliaries: Indices) -> "Row":
        """In a larger program, where its position and its auxiliaries have these columns."""
        places = np.concatenate([position, auxiliaries])
        reads = position if self.reads is None else places[self.reads]
        return Row(places[self.columns], self.coefficients, self.bound, self.function, reads)


def terms_of(part: Terms | Vector) -> Terms:
    if isinstance(part, np.ndarray):
        (columns,) = part.nonzero()
        return dict(zip(columns.tolist(), part[columns].tolist(), strict=True))
    return part
