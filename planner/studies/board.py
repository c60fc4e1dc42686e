"""All that a board pack shows, worked out once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from planner.allocation.allocating import compare_allocations, method_named
from planner.allocation.results import AllocationComparison
from planner.company.company import keys_of
from planner.company.names import fold_key, listing
from planner.errors import Fault, InfeasibleError, InputError, Interrupted, PlannerError
from planner.planning.plan import Plan, problem_of, workings_of
from planner.planning.workspace import Workspace
from planner.pricing.targeting import Targets, targets
from planner.studies.break_even import Challenges, run_challenges
from planner.studies.comparison import Comparison, compare
from planner.studies.frontier import FREEDOMS, Frontier, trace
from planner.studies.parallel.executor import executor_for
from planner.studies.parallel.fingerprint import fingerprint
from planner.studies.projection.projecting import Projection, projected
from planner.studies.risk_scale import dearest_limit
from planner.studies.stability import Stability, run_stability
from planner.studies.stresses import Stresses, run_stresses
from planner.version import VERSION

T = TypeVar("T")

SECTIONS = (
    "years",
    "projection",
    "statement",
    "bridge",
    "caution",
    "limits",
    "frontier",
    "ledger",
    "distribution",
    "risk",
    "capital",
    "targets",
    "lines",
    "prices",
    "assets",
    "reinsurance",
    "catastrophes",
    "stresses",
    "break_even",
    "stability",
)
"""Those that can be chosen. Every pack has the decision and the appendix too."""
_SECTION_OF = {"frontiers": "frontier", "allocations": "capital", "challenges": "break_even"}
"""By a study's name, where its section has another."""
_NEVER_OMITTED = ("points", "draws", "scheduler", "stresses")
_TAIL = np.array([0.0005, 0.001, 0.002, 0.003, 0.005, 0.0075])
_CHANCES = np.concatenate([_TAIL, np.arange(1, 100) / 100, 1 - _TAIL[::-1]])


@dataclass(frozen=True, eq=False)
class BoardPack:
    """A plan and its studies. One that is None was not chosen, or has its reason in `omitted`."""

    plan: Plan
    chosen: tuple[str, ...]
    """Of SECTIONS."""
    frontier: Frontier | None
    frontiers: dict[str, Frontier]
    """With only the lines free, and only the assets."""
    bridge: Comparison | None
    stresses: Stresses | None
    challenges: Challenges | None
    stability: Stability | None
    allocations: AllocationComparison | None
    targets: Targets | None
    method: str
    """Of the allocation behind the targets."""
    distribution: pd.DataFrame
    """For each probability, the result that the plan and today's book fall short of."""
    provenance: dict[str, object]
    omitted: dict[str, str]
    no_plan: InfeasibleError | None = None
    """Where no plan meets every limit: why. The pack is then of the nearest plan."""
    projection: Projection | None = None
    """Only for a plan of several years."""
    remarks: tuple[str, ...] = ()
    """Sentences for the first page, on the decisions that were made by hand."""


def board_pack(
    workspace: Workspace,
    *,
    points: int = 11,
    draws: int = 200,
    method: str = "euler",
    current: bool = False,
    sections: Iterable[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> BoardPack:
    method, omitted = method_named(method), {}
    chosen = SECTIONS if sections is None else _sections_named(sections)

    def part(name: str, make: Callable[[], T]) -> T | None:
        study = name.partition(".")[0]
        if _SECTION_OF.get(study, study) not in chosen:
            return None
        try:
            return make()
        except Interrupted as stopped:
            stopped.partial = None  # a pack is written whole or not at all
            raise
        except PlannerError as error:
            faults = error.faults if isinstance(error, InputError) else ()
            if any(x.path and x.path[0] in _NEVER_OMITTED for x in faults):
                raise
            omitted[name] = str(error).splitlines()[0]
            return None

    company = workspace.company
    with executor_for(workspace, workers, scheduler) as executor:
        plan, baseline = workspace.plan_or_nearest(), workspace.baseline()
        book = (plan.today or workspace.evaluate()) if current else plan
        stresses = part("stresses", lambda: run_stresses(executor, plan))

        def frontier(free: str | None) -> Frontier | None:
            name = f"frontiers.{free}" if free else "frontier"
            return part(
                name, lambda: trace(executor, dearest_limit(workspace.plan()), points, free)
            )

        joint = frontier(None)
        apart = {free: found for free in FREEDOMS if joint and (found := frontier(free))}
        challenges = part("challenges", lambda: run_challenges(executor))
        stability = part("stability", lambda: run_stability(executor, draws))
        provenance = {
            "version": VERSION,
            "seed": keys_of(company).scenarios.seed,
            "input_hash": fingerprint(company),
            "options": {"points": points, "draws": draws, "method": method}
            | ({"current": True} if current else {}),
            "sections": "" if chosen == SECTIONS else ", ".join(chosen) or "none",
        }
        return BoardPack(
            plan=plan,
            chosen=chosen,
            frontier=joint,
            frontiers=apart,
            bridge=part("bridge", lambda: compare(plan.today or workspace.evaluate(), plan)),
            stresses=stresses,
            challenges=challenges,
            stability=stability,
            allocations=part("allocations", lambda: compare_allocations(book)),
            targets=part("targets", lambda: targets(book, method)),
            method=method,
            distribution=distribution_of(plan),
            provenance=provenance,
            omitted=omitted,
            projection=part("projection", lambda: projected(workspace, plan))
            if plan.horizon
            else None,
            no_plan=baseline if isinstance(baseline, InfeasibleError) else None,
        )


def _sections_named(written: Iterable[str]) -> tuple[str, ...]:
    """The sections in the pack's order. One text may name several, with commas between."""
    texts = [written] if isinstance(written, str) else written
    names = {fold_key(name): name for text in texts for name in map(str.strip, text.split(","))}
    remedy = f"Write {listing(SECTIONS, 'or', most=len(SECTIONS))}."
    if unknown := [name for key, name in names.items() if key not in SECTIONS]:
        causes = (f"names '{name}', which is no section to choose" for name in unknown)
        raise InputError([Fault(("sections",), cause, remedy) for cause in causes])
    return tuple(name for name in SECTIONS if name in names)


def distribution_of(plan: Plan) -> pd.DataFrame:
    problem, table = problem_of(plan), pd.DataFrame({"probability": _CHANCES})
    for name, book in (("plan", plan), ("today", plan.today)):
        table[name] = np.nan
        if book is not None:
            position = workings_of(book).book.position(problem.activities)
            on = problem.at(position, marginal=False).distribution
            table[name] = on.result_quantiles(position, _CHANCES) * problem.activities.unit
    return table
