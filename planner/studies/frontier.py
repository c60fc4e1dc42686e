"""The efficient frontier in one risk limit, with the others held."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from planner.company.company import Company
from planner.company.values import Changes
from planner.errors import Fault, InfeasibleError, InputError
from planner.optimization.objectives import objective_info
from planner.planning.fixed_decisions import limits_broken
from planner.planning.plan import Plan, notes_of
from planner.planning.trial import NoPlan
from planner.planning.workspace import Workspace
from planner.studies.holding import only_free
from planner.studies.parallel.executor import Executor, executor_for
from planner.studies.risk_scale import RiskScale, dearest_limit
from planner.studies.sweep import Sweep, Tried, figures, in_runs, plan_run, tables

FREEDOMS = ("lines", "assets")
_HALVINGS, _HANDFUL = 8, 10
_MOST_POINTS = 1000


@dataclass(frozen=True, eq=False)
class Frontier(Sweep):
    """A sweep of one risk limit, from least to most risk, in which each point has a plan."""

    points: tuple[Plan, ...] = field(repr=False)
    measure: str
    free: str | None
    marks: pd.DataFrame = field(repr=False)
    worth: pd.DataFrame | None = field(repr=False)


def beyond_limit(frontier: Frontier) -> list[bool]:
    """For each point, whether it takes more risk than the model's own limit allows."""
    scale = RiskScale.of(frontier.company, frontier.measure)
    most = scale.risk(scale.stated)
    return [scale.risk(x) > most + 1e-9 * abs(most) for x in frontier.table.value]


def frontier(
    company: Company,
    points: int = 11,
    *,
    limit: str | None = None,
    free: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Frontier:
    """Find the best plan at each setting of one risk limit, with the other limits held.

    Args:
        company: The insurer, from `load` or `Company`.
        points: How many plans.
        limit: The key under `limits` to vary. By default the first risk limit listed.
        free: "lines" or "assets", to hold all else at today's. `worth` then compares the two.
        workers: As for `sweep`.
        scheduler: As for `sweep`.

    Returns:
        The plans, from least to most risk.

    Raises:
        PlannerError: As for `sweep`, or as for `optimize` if no setting gives a plan.
    """
    if free not in (None, *FREEDOMS):
        raise InputError([Fault(("free",), f"is '{free}'", "Write lines or assets.")])
    scale = RiskScale.of(company, limit)
    with executor_for(Workspace(company), workers, scheduler) as executor:
        return trace(executor, scale, points, free)


def trace(
    executor: Executor[Workspace], scale: RiskScale, points: int, free: str | None
) -> Frontier:
    if not 2 <= points <= _MOST_POINTS:
        raise InputError([Fault(("points",), f"is {points}", f"Give 2 to {_MOST_POINTS}.")])
    workspace = executor.subject
    company, held = workspace.company, only_free(workspace.company, free)
    ends = [(scale, free, side) for side in (-1, 1)]
    (least, first), (most, last) = executor.run("Finding the frontier's ends", _end, ends, list)
    numbers = _between(scale, least, most, points)
    steps = [(number, held | scale.changes(number)) for number in numbers[1:-1]]
    marks, worth = _marks(workspace, scale), _worth(executor, scale) if free else None

    def gathered(runs: list[list[Tried]]) -> Frontier:
        tried = [(numbers[0], first), *(x for run in runs for x in run), (numbers[-1], last)]
        found = [(number, plan) for number, plan in tried if isinstance(plan, Plan)]
        found = list(_rising(workspace, scale, held, found))
        warnings = [*company.warnings, *_remarks(scale, found, len(tried))]
        warnings += _other_limit(scale, workspace.plan_if_any())
        return Frontier(
            *(scale.address, scale.unit, tuple(warnings)),
            **tables(company, found),
            company=company,
            measure=scale.key,
            free=free,
            marks=marks,
            worth=worth,
        )

    return executor.run("Frontier", plan_run, in_runs(steps) if steps else [], gathered)


def _rising(
    workspace: Workspace, scale: RiskScale, held: Changes, found: list[tuple[Any, Plan]]
) -> Iterator[tuple[Any, Plan]]:
    """The points, with any that a safer one beats searched for again from that one."""
    sign, safer = -1 if objective_info(workspace.company).is_minimised else 1, None
    for number, plan in found:
        if safer and plan.status == "feasible" and sign * (safer.objective - plan.objective) > 0:
            again = workspace.trial(held | scale.changes(number)).plan([safer])
            if isinstance(again, Plan) and sign * (again.objective - plan.objective) > 0:
                plan = again
        yield number, (safer := plan)


def _end(workspace: Workspace, item: tuple[RiskScale, str | None, int]) -> tuple[float, Plan]:
    """The safest plan worth showing, or the boldest, with its risk."""
    scale, free, side = item
    held = only_free(workspace.company, free)

    def at(risk: float, near: Plan | None = None) -> Plan | None:
        trial = workspace.trial(held | scale.changes(scale.number(risk)))
        found = trial.plan([near] if near else [])
        return found if isinstance(found, Plan) else None

    def used(risk: float, plan: Plan) -> float:
        """The risk taken, which is less than is allowed where another limit binds first."""
        if scale.binds(plan):
            return risk
        return min(
            risk, max(scale.taken(plan), scale.nearest(risk), scale.decided_by(_HANDFUL, plan))
        )

    risk = stated = scale.risk(scale.stated)
    plan = None if held else workspace.plan_if_any()
    for trial in (stated, scale.furthest, scale.nearest(stated)):
        risk, plan = (risk, plan) if plan else (trial, at(trial))
    plan = plan or _planned_in_full(workspace, scale, free)
    usual = used(risk, plan)
    if side < 0 or usual == risk:
        beyond = trial = scale.safest(usual, plan) if side < 0 else scale.furthest
        for _ in range(_HALVINGS):
            if found := at(trial, plan):
                risk, usual, plan = trial, trial, found
            else:
                beyond = trial
            if usual == beyond:
                break
            trial = (usual + beyond) / 2
    tight = used(risk, plan)
    return (tight, found) if tight < risk and (found := at(tight, plan)) else (risk, plan)


def _planned_in_full(workspace: Workspace, scale: RiskScale, free: str | None) -> Plan:
    """The plan at the stated limit, or the error that says why there is none."""
    try:
        return workspace.plan(only_free(workspace.company, free))
    except InfeasibleError as error:
        if free is None:
            raise
        (others,) = {*FREEDOMS} - {free}
        message = (
            f"With the {others} held at today's, no plan was found at any {scale.address}.\n"
            f"Below, the minimum and maximum of each of the {others} are today's size.\n{error}"
        )
        raise InfeasibleError(message, error.conflict, error.cures, error.nearest) from None


def _between(scale: RiskScale, least: float, most: float, points: int) -> list[float]:
    """Numbers that are even in risk, but that the stated one takes the place of its nearest."""
    risks, stated = np.linspace(least, most, points), scale.risk(scale.stated)
    numbers = [scale.number(risk) for risk in risks]
    if points > 2 and risks[0] < stated < risks[-1] and scale.stated not in numbers:
        numbers[1 + int(abs(risks[1:-1] - stated).argmin())] = scale.stated
    return numbers


def _marks(workspace: Workspace, scale: RiskScale) -> pd.DataFrame:
    plan = workspace.plan_if_any()
    today = plan.today if plan else _evaluated(workspace, proposal=False)
    books = {"today": today, "proposal": _evaluated(workspace, proposal=True), "plan": plan}
    return _books(scale, {name: book for name, book in books.items() if book})


def _evaluated(workspace: Workspace, proposal: bool) -> Plan | None:
    try:
        return workspace.evaluate(proposal=proposal)
    except InputError:
        return None


def _worth(executor: Executor[Workspace], scale: RiskScale) -> pd.DataFrame:
    workspace = executor.subject
    runs = [[(free, only_free(workspace.company, free))] for free in (*FREEDOMS, None)]
    tried = executor.run("Planning apart and together", plan_run, runs, list)
    plans = {str(free or "both"): plan for ((free, plan),) in tried}
    table = _books(scale, {"today": workspace.evaluate(), **plans})
    return table.assign(gain=table.objective - table.objective["today"])


def _books(scale: RiskScale, books: "dict[str, Plan | NoPlan]") -> pd.DataFrame:
    known = {n: (scale.achieved(x) if isinstance(x, Plan) else np.nan, x) for n, x in books.items()}
    table = figures(known)
    breaks = [isinstance(x, Plan) and bool(limits_broken(x)) for x in books.values()]
    return table.assign(breaks_a_limit=breaks)


def _other_limit(scale: RiskScale, plan: Plan | None) -> Iterator[str]:
    if plan and not scale.binds(plan) and (other := dearest_limit(plan)).binds(plan):
        yield (
            f"The plan is held back by {other.address}, and not by {scale.address}. To see what "
            f"more risk would earn, name {other.key} as the limit to vary."
        )


def _remarks(scale: RiskScale, found: list[tuple[object, Plan]], wanted: int) -> list[str]:
    plans, remarks = [plan for _, plan in found], []
    if len(found) < wanted:
        remarks.append(
            f"No plan was found for {wanted - len(found)} of the points, so the curve has fewer."
        )
    if not any(scale.binds(plan) for plan in plans):
        remarks.append(f"Other limits hold the plan before {scale.address} does. Try another.")
    if unproved := sum(plan.status == "feasible" for plan in plans):
        remarks.append(
            f"The plan is not proved best at {unproved} of the points, so the curve may be uneven."
        )
    if thin := sum(bool(notes_of(plan, "thin_tail")) for plan in plans):
        remarks.append(f"At {thin} of the points too few scenarios decide a limit to trust it.")
    return remarks
