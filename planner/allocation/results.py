"""The results of allocating. docs/allocation.md defines every figure and column."""

from dataclasses import dataclass, field

import pandas as pd

from planner.display import Displayed
from planner.planning.plan import Plan


@dataclass(frozen=True, eq=False)
class Allocation(Displayed):
    """One method's capital by line and asset, in the model's money.

    docs/allocation.md defines every figure and column.
    """

    method: str
    limit: str
    from_mean: bool
    total: float
    unallocated: float
    excess: float
    allocation: "pd.Series[float]"
    common_level: float | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    standard_error: "pd.Series[float] | None" = field(repr=False)
    lines: pd.DataFrame = field(repr=False)
    net: "pd.Series[float]" = field(repr=False)
    """By line, with its part of each treaty's capital."""
    divisions: "pd.Series[float]" = field(repr=False)
    tie: pd.DataFrame = field(repr=False)
    bridge: pd.DataFrame | None = field(repr=False)
    curves: pd.DataFrame | None = field(repr=False)
    audit: pd.DataFrame | None = field(repr=False)
    plan: Plan = field(repr=False)


def is_gross(result: Allocation) -> bool:
    """Whether lines are gross. Under some methods each keeps its cover, and treaties have none."""
    treaties = result.plan.reinsurance
    return bool(result.allocation[treaties.index].any() or not treaties.ceded_premium.any())


@dataclass(frozen=True, eq=False)
class AllocationComparison(Displayed):
    """Every method's allocation, side by side. docs/allocation.md defines the figures."""

    limit: str
    from_mean: bool
    total: float
    excess: float
    diversification_benefit: float
    stand_alone: "pd.Series[float]"
    table: pd.DataFrame
    """A row for each line and asset, and a column for each method."""
    warnings: tuple[str, ...]
    methods: dict[str, Allocation] = field(repr=False)
    plan: Plan = field(repr=False)
