"""The result of planning or evaluating."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from planner.company.company import Company

Status = Literal["optimal", "feasible", "evaluated"]


@dataclass(frozen=True, eq=False)
class Plan:
    """A book and its figures. Ratios are fractions, and money is in the model's units.

    An undefined figure is None, or NaN in a table. Only an optimal plan has prices and a ledger.
    docs/results.md defines every figure and column.
    """

    status: Status
    objective: float
    expected_profit: float
    capital: float
    return_on_capital: float
    capital_price: float | None
    transfer_rate: float | None
    hurdle_rate: float | None
    risk: Mapping[str, float | None]
    warnings: tuple[str, ...]
    lines: pd.DataFrame = field(repr=False)
    assets: pd.DataFrame = field(repr=False)
    constraints: pd.DataFrame = field(repr=False)
    ledger: pd.DataFrame = field(repr=False)
    company: Company = field(repr=False)
    today: "Plan | None" = field(default=None, repr=False)
