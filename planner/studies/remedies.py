"""Which stresses harm the held plan, and what a new plan changes to meet the limits again."""

import math
from typing import NamedTuple

import pandas as pd

from planner.planning.plan import Plan, year_in
from planner.studies.stresses import Stresses

_NEGLIGIBLE = 1e-4
"""A probability of ruin that stays below this is no finding."""


class LargestChange(NamedTuple):
    """The most that any remedy changes one kind of decision: in all, and in a single one."""

    total: float
    stress: str
    """That under which the total is greatest."""
    name: str
    held: float
    replanned: float


def breaking_stresses(result: Stresses) -> list[str]:
    """The stresses under which the held plan breaks a limit, or has no capital left."""
    stresses = result.table.iloc[1:]
    return list(stresses.index[stresses.held_breaks.map(bool) | (stresses.status == "ruined")])


def riskiest_stress(result: Stresses) -> str | None:
    """The stress that raises the ruin probability most, if any raises it to speak of."""
    ruin = result.table.held_ruin_probability.astype(float)
    before = [unstressed(result, name).risk["ruin_probability"] or 0.0 for name in ruin.index]
    raised = ruin[(ruin > before) & (ruin > _NEGLIGIBLE)]
    return str(raised.idxmax()) if len(raised) else None


def unstressed(result: Stresses, stress: str) -> Plan:
    """The plan for the year in which the stress strikes."""
    return year_in(result.plan, int(result.table.year[stress]))


def stress_costs(result: Stresses) -> "pd.Series[float]":
    """What each stress takes from capital at once and from expected profit, together."""
    kept: pd.Series[float] = result.table.held_profit + result.table.shock
    planned = result.table.year.map(lambda year: year_in(result.plan, year).expected_profit)
    return (planned - kept).iloc[1:]


def new_plan(result: Stresses, stress: str) -> Plan | None:
    """The plan made again under a stress, or else the nearest."""
    return result.replanned[stress] or result.nearest[stress]


def remedy(result: Stresses, stress: str) -> pd.DataFrame:
    """The rows of `remedies` for one stress, the largest change first."""
    moves = result.remedies[result.remedies.stress == stress]
    return moves.iloc[(-(moves.replanned - moves.held).abs()).argsort(kind="stable")]


def remedied(result: Stresses) -> list[str]:
    """The stresses under which the held plan breaks a limit, and a new one meets them all."""
    stresses = result.table.iloc[1:]
    return list(stresses.index[stresses.held_breaks.map(bool) & stresses.replanned_profit.notna()])


def largest_changes(result: Stresses) -> dict[str, LargestChange]:
    """The largest change in each kind of decision, over the stresses that are remedied."""
    found = {}
    for kind, own in result.remedies[result.remedies.stress.isin(remedied(result))].groupby("kind"):
        change = own.replanned - own.held
        totals = change.groupby(own.stress).sum()
        stress = str(totals.abs().idxmax())
        one = own.iloc[int(change.abs().argmax())]
        found[str(kind)] = LargestChange(
            totals[stress], stress, one["name"], one.held, one.replanned
        )
    return found


def unremedied(result: Stresses) -> list[Plan]:
    """The nearest plan of each stress that leaves no plan, the largest capital shortfall first."""
    nearest = (x for name in result.table.index[1:] if (x := result.nearest[name]))
    return sorted(
        nearest, key=lambda x: -math.inf if x.capital_shortfall is None else -x.capital_shortfall
    )
