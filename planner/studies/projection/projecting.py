"""The range of a plan's solvency over its years, and its chance of ruin in any of them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from planner.company.company import Company, keys_of
from planner.company.names import fold, fold_key, listing, suggest
from planner.display import Displayed
from planner.errors import Fault, InputError
from planner.planning.plan import Plan, year_in, years_of
from planner.planning.workspace import Workspace
from planner.studies.projection.replanning import Replans
from planner.studies.projection.simulation import ACTIONS, Paths, Simulation
from planner.studies.projection.stage import Stage
from planner.studies.striking import NamedStress, stresses_of, strike

QUANTILES = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95)
_FEWEST_PATHS, _MOST_PATHS = 1000, 5_000_000


@dataclass(frozen=True, eq=False)
class Projection(Displayed):
    """Figures at the end of each year. docs/years.md defines the columns."""

    actions: str
    floor: float
    limit: str | None
    """The key under `limits` whose ratio is shown, or None for capital over required capital."""
    paths: int
    stress: str | None
    stress_year: int | None
    warnings: tuple[str, ...]
    years: pd.DataFrame = field(repr=False)
    solvency_ratio: pd.DataFrame = field(repr=False)
    """A column for each quantile."""
    plan: Plan = field(repr=False)


def project(
    company: Company,
    actions: str = "cut_dividend",
    *,
    floor: float = 1.0,
    stress: str | None = None,
    year: int | None = None,
    current: bool = False,
    proposal: bool = False,
    paths: int = 200_000,
) -> Projection:
    """Simulate the plan's years one after another, with what management does after bad ones.

    Args:
        company: The insurer, from `load` or `Company`.
        actions: none, cut_dividend, shrink or replan. docs/years.md defines them.
        floor: The solvency ratio whose breach is counted, such as 1.2 for 120%.
        stress: The name of one of the model's stresses, or of a usual one, to strike every path.
        year: The year in which it strikes, in place of its own.
        current: Whether to take today's book, and not the best plan.
        proposal: Whether to take management's own plan, and not the best.
        paths: How many to simulate.

    Returns:
        By year: cumulative ruin, the chance of being below the floor, and the ratio's quantiles.

    Raises:
        PlannerError: As for `optimize`, or InputError for an option that is at fault.
    """
    if (known := fold_key(actions)) not in ACTIONS:
        raise InputError(
            [Fault(("actions",), f"is '{actions}'", f"Write {listing(ACTIONS, 'or')}.")]
        )
    if not _FEWEST_PATHS <= paths <= _MOST_PATHS:
        remedy = f"Give {_FEWEST_PATHS:,} to {_MOST_PATHS:,}."
        raise InputError([Fault(("paths",), f"is {paths}", remedy)])
    if not 0 <= floor <= 20:
        raise InputError([Fault(("floor",), f"is {floor:g}", "Write a ratio such as 120% or 1.2.")])
    if year is not None and stress is None:
        raise InputError([Fault(("year",), "is the year of a stress", "Name one with --stress.")])
    if current and proposal:
        raise InputError([Fault(("current",), "is asked for with proposal", "Choose one book.")])
    if known == "replan" and (current or proposal):
        cause = "is replan, which would follow the best plan from year 2 and not this book"
        raise InputError([Fault(("actions",), cause, "Write none, cut_dividend or shrink.")])
    workspace = Workspace(company)
    struck = None if stress is None else _named(workspace, stress, year)
    plan = workspace.evaluate(proposal=proposal) if current or proposal else workspace.plan()
    return projected(workspace, plan, known, floor, paths, struck)


def projected(
    workspace: Workspace,
    plan: Plan,
    actions: str = "cut_dividend",
    floor: float = 1.0,
    paths: int = 200_000,
    stress: NamedStress | None = None,
) -> Projection:
    planned, shocks = years_of(plan), {}
    years = [(year, plan.company) for year in planned]
    if stress is not None:
        *_, trial, decided = strike(workspace, plan, stress)
        if trial is None:
            cause = "takes all the capital at once, so every path is ruined"
            raise InputError([Fault(("stresses", stress.name), cause, "Project a milder one.")])
        years[stress.year - 1 :] = [(x, trial.company) for x in years_of(trial.evaluate(decided))]
        shocks[stress.year] = decided.capital - year_in(plan, stress.year).capital
    limit = next((str(key) for key in plan.solvency.index), None)
    limit = limit if all(limit in year.solvency.index for year, _ in years) else None
    stages = [Stage.of(year, limit) for year, _ in years]
    simulation, seed = (
        Simulation(planned, stages, "none", shocks),
        keys_of(plan.company).scenarios.seed,
    )
    found = unaided = simulation.run(paths, seed)
    if actions != "none" and planned[1:]:
        later = zip(years[1:], stages[1:], planned[1:], strict=True) if actions == "replan" else ()
        replans = {
            aim.year: Replans.of(company, stage, aim.capital) for (_, company), stage, aim in later
        }
        found = replace(simulation, actions=actions, replans=replans).run(paths, seed)
    index = pd.Index([year.year for year in planned], name="year")
    return Projection(
        actions=actions,
        floor=floor,
        limit=limit,
        paths=paths,
        stress=stress.name if stress else None,
        stress_year=stress.year if stress else None,
        warnings=(*plan.warnings, *_remarks(stages, actions, found)),
        years=_table(found, unaided, floor).set_axis(index),
        solvency_ratio=pd.DataFrame(
            np.quantile(found.ratio, QUANTILES, axis=1).T, index, QUANTILES
        ),
        plan=plan,
    )


def _named(workspace: Workspace, name: str, year: int | None) -> NamedStress:
    stresses = {fold(x.name): x for x in stresses_of(workspace.company, workspace.problem(), year)}
    if fold(name) not in stresses:
        remedy = suggest(name, [x.name for x in stresses.values()])
        raise InputError([Fault(("stress",), f"is '{name}', which is no stress", remedy)])
    return stresses[fold(name)]


def _table(found: Paths, unaided: Paths, floor: float) -> pd.DataFrame:
    ruin, is_below = found.is_ruined.mean(axis=1), found.is_ruined | (found.ratio < floor)
    is_known = np.where(np.isnan(found.ratio).any(axis=1), np.nan, 1.0)
    return pd.DataFrame(
        {
            "cumulative_ruin_probability": ruin,
            "standard_error": np.sqrt(ruin * (1 - ruin) / found.is_ruined.shape[1]),
            "cumulative_ruin_without_action": unaided.is_ruined.mean(axis=1),
            "below_floor": is_below.mean(axis=1) * is_known,
            "cumulative_below_floor": np.logical_or.accumulate(is_below).mean(axis=1) * is_known,
            "mean_capital": found.capital.mean(axis=1),
            "mean_dividend": found.dividend.mean(axis=1),
        }
    )


def _remarks(stages: list[Stage], actions: str, found: Paths) -> Iterator[str]:
    if stages[1:]:
        yield "Years are drawn independently, so a cycle or a run of bad years is understated."
    if np.isnan(found.ratio).any():
        yield "There is no solvency ratio, since no limit sets a required capital above 0."
    if any(stage.plan.injection for stage in stages[1:]):
        yield "Every path is given the capital that the plan raises in later years."
    if actions in ("shrink", "replan") and any(x.problem.nonlinear_treaties for x in stages):
        yield (
            "On a smaller book, a layer is taken to recover as much per unit of premium as in the "
            "plan. One that is fixed in money recovers less, so ruin may be understated."
        )
    if actions == "shrink":
        yield "To shrink is to scale every line alike, even below its min_premium."
