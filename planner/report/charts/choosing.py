"""Which charts a result has."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from planner.allocation.results import Allocation, AllocationComparison
from planner.planning.plan import Plan
from planner.pricing.targeting import Targets
from planner.report.charts.book import plan_charts
from planner.report.charts.capital import allocation_charts, comparison_charts, targets_charts
from planner.report.charts.frontier import frontier_charts, sweep_charts
from planner.report.charts.result import difference_charts, distribution_charts, pml_charts
from planner.report.charts.sensitivity import challenge_charts, stability_charts, stress_charts
from planner.report.charts.years import projection_charts, year_charts
from planner.studies.board import BoardPack, distribution_of
from planner.studies.break_even import Challenges
from planner.studies.comparison import Comparison
from planner.studies.frontier import Frontier
from planner.studies.projection.projecting import Projection
from planner.studies.stability import Stability
from planner.studies.stresses import Stresses
from planner.studies.sweep import Sweep

_Study = Frontier | Sweep | Stresses | Challenges | Stability | Comparison | Projection
Result = Plan | Allocation | AllocationComparison | Targets | _Study

_MAKERS: dict[type, Callable[[Any], Iterable[tuple[str, go.Figure]]]] = {
    Plan: lambda plan: _of_plan(plan, distribution_of(plan)),
    Frontier: frontier_charts,
    Sweep: sweep_charts,
    Stresses: stress_charts,
    Projection: projection_charts,
    Challenges: challenge_charts,
    Stability: stability_charts,
    Comparison: difference_charts,
    Allocation: allocation_charts,
    AllocationComparison: comparison_charts,
    Targets: targets_charts,
}
_PLACES = {
    "years": ("premium_path", "profit_path"),
    "projection": ("fan",),
    "lines": ("moves", "premiums"),
    "frontier": ("frontier", "premium_mix", "premium_map", "asset_mix"),
    "bridge": ("profit_bridge",),
    "limits": ("limits",),
    "ledger": ("waterfall", "ledger"),
    "distribution": ("distribution", "tail"),
    "capital": ("methods", "exceedance", "epd_ratio"),
    "allocation": ("allocation",),
    "targets": ("targets", "value_added"),
    "assets": ("assets",),
    "reinsurance": ("reinsurance",),
    "catastrophes": ("oep", "aep"),
    "stresses": ("stresses",),
    "reverse": ("reverse_stress",),
    "flips": ("line_flips", "asset_flips"),
    "stability": ("line_ranges", "share_ranges"),
}


def charts(result: Result, *others: Frontier) -> dict[str, go.Figure]:
    """The charts of a result.

    Args:
        result: A plan, an allocation, targets or a study.
        others: After a frontier, more in the same limit, to be drawn beside it. They are usually
            those with only lines or only assets free.

    Returns:
        Plotly figures by name. docs/board-pack.md lists the names.

    Raises:
        TypeError: The result has no charts, or something drawn together is no frontier.
        ValueError: The frontiers vary different limits.
    """
    if type(result) not in _MAKERS:
        raise TypeError(f"There are no charts of {type(result).__name__}. Give a plan or a study.")
    if not others:
        return dict(_MAKERS[type(result)](result))
    if not (isinstance(result, Frontier) and all(isinstance(x, Frontier) for x in others)):
        raise TypeError("Only frontiers can be drawn together.")
    if any(x.address != result.address for x in others):
        raise ValueError("Frontiers drawn together must vary the same limit.")
    return dict(frontier_charts(result, others))


def pack_charts(pack: BoardPack) -> dict[str, dict[str, go.Figure]]:
    """The charts of a board pack, by the key of their section and then by name."""
    found = dict(_of_plan(pack.plan, pack.distribution))
    if pack.frontier:
        found |= charts(pack.frontier, *pack.frontiers.values())
    studies = pack.bridge, pack.stresses, pack.challenges, pack.stability, pack.projection
    for part in (pack.allocations, pack.targets, *studies):
        found |= charts(part) if part else {}
    return placed(found)


def placed(found: Mapping[str, go.Figure]) -> dict[str, dict[str, go.Figure]]:
    """Charts by the key of their section, and then by name."""
    return {key: {x: found[x] for x in names if x in found} for key, names in _PLACES.items()}


def _of_plan(plan: Plan, quantiles: pd.DataFrame) -> Iterable[tuple[str, go.Figure]]:
    of_risk = *distribution_charts(plan, quantiles), *pml_charts(plan)
    return *plan_charts(plan), *of_risk, *year_charts(plan)
