"""An insurer as a set of activities, each with a size and a gain per unit.

A *position* is one vector, in units of capital: the sizes of the lines, the assets and the
reserves, then the certain costs (fixed expenses and costs of change), then capital. The year's
result is linear in it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planner.company.company import Company
from planner.company.names import reserves_of
from planner.company.schema import Asset, Line

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Activities:
    """Activities are in order of name, so that the order of the input cannot change a figure."""

    unit: float
    """The money that a size of 1 stands for."""
    lines: Mapping[str, Line]
    assets: Mapping[str, Asset]
    reserves: Mapping[str, Line]

    @classmethod
    def of(cls, company: Company) -> "Activities":
        lines = dict(sorted(company.lines.items()))
        reserves = {reserves_of(name): line for name, line in lines.items() if line.reserves}
        return cls(company.capital, lines, dict(sorted(company.assets.items())), reserves)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate([*self.lines, *self.assets, *self.reserves])}

    @property
    def cost(self) -> int:
        return len(self.index)

    @property
    def capital(self) -> int:
        return len(self.index) + 1

    @property
    def width(self) -> int:
        """The length of a position."""
        return len(self.index) + 2

    def at(self, names: Iterable[str]) -> Indices:
        return np.array([self.index[name] for name in names], dtype=np.intp)

    def vector(
        self, by_name: Mapping[str, float], cost: float = 0.0, capital: float = 0.0
    ) -> Vector:
        """A vector as long as a position, with 0 for every activity that is not named."""
        return np.array([*(by_name.get(name, 0.0) for name in self.index), cost, capital])

    @cached_property
    def funds(self) -> Vector:
        """What each unit brings in to be invested. Assets take it out, so the total is 0."""
        return self.vector(
            {name: line.funds_coefficient for name, line in self.lines.items()}
            | dict.fromkeys(self.assets, -1.0)
            | dict.fromkeys(self.reserves, 1.0),
            capital=1.0,
        )

    @cached_property
    def signs(self) -> Vector:
        """An activity's *outcome* is its loss ratio, return or development factor.

        Its gain per unit is its certain gain, plus this sign times the outcome.
        """
        claims = dict.fromkeys([*self.lines, *self.reserves], -1.0)
        return self.vector(claims | dict.fromkeys(self.assets, 1.0))

    @cached_property
    def certain_gains(self) -> Vector:
        kept = {name: 1 - line.expense_ratio for name, line in self.lines.items()}
        return self.vector(kept | dict.fromkeys(self.reserves, 1.0), cost=-1.0)

    @cached_property
    def stated_means(self) -> Vector:
        """Of the outcomes. 0 where a table of scenarios stands in for a stated figure."""
        return self.vector(
            {name: line.loss_ratio or 0.0 for name, line in self.lines.items()}
            | {name: asset.expected_return or 0.0 for name, asset in self.assets.items()}
            | dict.fromkeys(self.reserves, 1.0)
        )

    @cached_property
    def stated_sds(self) -> Vector:
        return self.vector(
            {name: (x.loss_ratio or 0.0) * (x.loss_cv or 0.0) for name, x in self.lines.items()}
            | {name: asset.volatility or 0.0 for name, asset in self.assets.items()}
            | {name: line.reserve_cv for name, line in self.reserves.items()}
        )

    def mask(self, names: Iterable[str]) -> Mask:
        return self.vector(dict.fromkeys(names, 1.0)) > 0

    def with_reserves(self, names: Iterable[str]) -> list[str]:
        both = (each for name in names for each in (name, reserves_of(name)))
        return [name for name in both if name in self.index]

    @cached_property
    def risky(self) -> list[str]:
        return [name for name, i in self.index.items() if self.stated_sds[i]]
