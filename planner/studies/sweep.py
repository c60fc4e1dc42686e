"""The plan at each of several values of one address."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from planner.company.company import Company, keys_of, unsliced_keys_of
from planner.company.keys.quantities import read_any
from planner.company.names import listing
from planner.company.values import Changes, change, is_ratio, paths_of
from planner.display import Displayed
from planner.errors import Fault, InputError, Path
from planner.optimization.caution import CAUTION
from planner.planning.decided import Decided
from planner.planning.plan import Plan
from planner.planning.trial import NoPlan
from planner.planning.workspace import Workspace
from planner.studies.parallel.executor import executor_for

Tried = tuple[object, Plan | NoPlan]
"""A value, and its plan."""

_RUNS = 4
_COVER = ("retention", "limit", "reinstatements", "aggregate_deductible", "perils")


@dataclass(frozen=True, eq=False)
class Sweep(Displayed):
    """The plans at each value, with a row for each. docs/studies.md defines the columns."""

    address: str
    unit: str
    warnings: tuple[str, ...]
    points: tuple[Plan | None, ...] = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    premiums: pd.DataFrame = field(repr=False)
    weights: pd.DataFrame = field(repr=False)
    shares: pd.DataFrame = field(repr=False)
    company: Company = field(repr=False)


def sweep(
    company: Company,
    address: str,
    values: Iterable[object],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Sweep:
    """Plan again with each of several values at one address.

    Args:
        company: The insurer, from `load` or `Company`.
        address: Such as capital, or lines.*.adjustment_cost, where * stands for every line.
        values: What to try, each as a model would state it.
        workers: How many processes to use. By default every core, where that helps.
        scheduler: The address of a Dask scheduler to do the work.

    Returns:
        A row and a plan for each value. A value that has no plan has the reason as its status.

    Raises:
        InputError: The address, a value or an option is at fault.
        Interrupted: Ctrl-C was pressed. Its `partial` is the result so far.
    """
    paths = paths_of(company, address)
    steps = [(read_any(value), _changes(paths, value)) for value in values]
    if not steps:
        raise InputError([Fault(("values",), "is empty", "Give at least one.")])
    for _, changes in steps:
        company.with_changes(changes)
    if paths == [(CAUTION,)]:  # so that the objective is labelled as being after caution
        boldest = max(steps, key=lambda x: keys_of(company.with_changes(x[1])).gain_confidence or 0)
        company = company.with_changes(boldest[1])
    unit = "ratio" if is_ratio(paths[0]) else "number"
    name = address if paths[1:] else ".".join(paths[0])

    def gathered(runs: list[list[Tried]]) -> Sweep:
        tried = [each for run in runs for each in run]
        warnings = (*company.warnings, *_remarks(name, tried), *_held_prices(company, paths))
        return Sweep(name, unit, warnings, company=company, **tables(company, tried))

    with executor_for(Workspace(company), workers, scheduler) as executor:
        return executor.run("Sweep", plan_run, in_runs(steps), gathered)


def in_runs(steps: Sequence[tuple[object, Changes]]) -> list[list[tuple[object, Changes]]]:
    """The steps in runs, each starting from the last. The cut does not depend on the workers."""
    runs = np.array_split(np.arange(len(steps)), min(max(_RUNS, len(steps) // 6), len(steps)))
    return [[steps[i] for i in run] for run in runs]


def plan_run(workspace: Workspace, steps: Sequence[tuple[object, Changes]]) -> list[Tried]:
    tried: list[Tried] = []
    for value, changes in steps:
        near = [plan for _, plan in tried if isinstance(plan, Plan)]
        tried.append((value, workspace.trial(changes).plan(near)))
    return tried


def tables(company: Company, tried: Sequence[Tried]) -> dict[str, Any]:
    points = tuple(plan if isinstance(plan, Plan) else None for _, plan in tried)
    decided = [plan and Decided.of(plan) for plan in points]
    sizes = {
        key: pd.DataFrame([getattr(x, key, {}) for x in decided], range(len(points)), dtype=float)
        for key in ("premiums", "weights", "shares")
    }
    return {"points": points, "table": figures(dict(enumerate(tried))), **sizes}


def figures(tried: Mapping[Any, Tried]) -> pd.DataFrame:
    keys = ("objective", "expected_profit", "capital")
    rows = [
        {"value": value, "status": plan.status}
        | {key: getattr(plan, key) for key in keys}
        | {key: np.nan if x is None else x for key, x in plan.risk.items()}
        if isinstance(plan, Plan)
        else {"value": value, "status": plan} | dict.fromkeys(keys, np.nan)
        for value, plan in tried.values()
    ]
    return pd.DataFrame(rows, list(tried))


def _changes(paths: list[Path], value: object) -> Changes:
    if isinstance(value, float) and abs(value) <= 1:
        return {address: x for path in paths for address, x in change(path, value).items()}
    return {".".join(path): value for path in paths}


def _remarks(address: str, tried: list[Tried]) -> Iterator[str]:
    plans = [plan for _, plan in tried if isinstance(plan, Plan)]
    if len(plans) < len(tried):
        yield f"There is no plan at {len(tried) - len(plans)} of the values. plan --set says why."
    if plans[1:] and np.ptp([x.objective for x in plans]) <= 1e-12 * abs(plans[0].objective):
        yield f"Over these values, {address} makes no difference to the objective."


def _held_prices(company: Company, paths: list[Path]) -> Iterator[str]:
    """A warning where the values change what layers recover, and not what they cost."""
    layers = {n: x for n, x in unsliced_keys_of(company).reinsurance.items() if x.is_layer}
    own = {x[1] for x in paths if x[0] == "reinsurance" and len(x) == 3 and x[2] in _COVER}
    if names := [name for name, x in layers.items() if name in own and not x.quotes]:
        yield (
            f"The price of {listing(names)} is the same at every value, so more cover looks free. "
            "To choose a retention and a limit, state quotes."
        )
    names = [name for name, x in layers.items() if x.acts_on_events and x.kind != "per_risk"]
    if names and paths[0][0] == "catastrophes":
        yield f"The price of {listing(names)} does not move with these catastrophes' losses."
