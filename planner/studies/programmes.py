"""Reinsurance programmes side by side: the best plan under each."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from planner.company.company import Company, unsliced_keys_of
from planner.company.values import Changes
from planner.display import Displayed
from planner.errors import Fault, InputError
from planner.optimization.objectives import objective_info
from planner.planning.plan import Plan
from planner.planning.workspace import Workspace
from planner.studies.holding import buying, treaties_held, without
from planner.studies.parallel.executor import executor_for
from planner.studies.sweep import Tried, figures, plan_run

PLAN, TODAY, NONE = "The plan", "Today's treaties", "No reinsurance"
PERIODS = (100, 250)
_NOTICED = 2e-4


@dataclass(frozen=True, eq=False)
class Programmes(Displayed):
    """The best plan under each programme, by its name. docs/reinsurance.md defines the columns."""

    warnings: tuple[str, ...]
    plans: Mapping[str, Plan | None] = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    shares: pd.DataFrame = field(repr=False)
    company: Company = field(repr=False)


def programmes(
    company: Company, *, workers: int | None = None, scheduler: str | None = None
) -> Programmes:
    """Plan freely, under today's treaties, under each `programme`, and without reinsurance.

    Args:
        company: The insurer, from `load` or `Company`.
        workers: How many processes to use. By default every core, where that helps.
        scheduler: The address of a Dask scheduler to do the work.

    Returns:
        A row and a plan for each. One that has no plan has the reason as its status.

    Raises:
        InputError: The model has no treaty, or an option is at fault.
        Interrupted: Ctrl-C was pressed. Its `partial` is the result so far.
    """
    if not unsliced_keys_of(company).reinsurance:
        raise InputError([Fault(("reinsurance",), "is missing", "State the treaties on offer.")])

    def gathered(runs: list[list[Tried]]) -> Programmes:
        tried = {str(name): (name, plan) for run in runs for name, plan in run}
        plans = {name: x if isinstance(x, Plan) else None for name, (_, x) in tried.items()}
        found = {name: plan for name, plan in plans.items() if plan}
        extra = pd.DataFrame([*map(_of_reinsurance, found.values())], list(found))
        shares = pd.DataFrame({name: plan.reinsurance.share for name, plan in found.items()})
        table = figures(tried).drop(columns="value").join(extra)
        warnings = (*company.warnings, *_better_than_the_plan(found))
        return Programmes(warnings, plans, table, shares.T.reindex(list(plans)), company)

    runs: list[list[tuple[object, Changes]]] = [[each] for each in _variants(company)]
    with executor_for(Workspace(company), workers, scheduler) as executor:
        return executor.run("Programmes", plan_run, runs, gathered)


def _better_than_the_plan(plans: Mapping[str, Plan]) -> Iterator[str]:
    """A warning for each programme whose own search went further than the plan's."""
    if (plan := plans.get(PLAN)) is None:
        return
    sign = -1 if objective_info(plan.company).is_minimised else 1
    for name, other in plans.items():
        gain = sign * (other.objective - plan.objective)
        if name not in (TODAY, NONE) and gain > _NOTICED * abs(plan.objective):
            yield (
                f"{name} does better than the plan by {gain:,.3g}, since the search proves no "
                "optimum. Take that plan, or use more scenarios."
            )


def _variants(company: Company) -> Iterator[tuple[str, Changes]]:
    """Today's shares stay as they are stated, since charges move from them."""
    keys = unsliced_keys_of(company)
    treaties = keys.reinsurance
    yield PLAN, {}
    unbound = {
        f"lines.{name}.requires": None
        for name, line in keys.lines.items()
        if {*line.requires} & {*treaties}
    }
    yield TODAY, treaties_held(company) | unbound
    for programme in dict.fromkeys(x.programme for x in treaties.values() if x.programme):
        is_taken = programme in (PLAN, TODAY, NONE)
        yield f"{programme} (programme)" if is_taken else programme, buying(keys, programme)
    yield NONE, without(keys, list(treaties))


def _of_reinsurance(plan: Plan) -> dict[str, float]:
    totals = plan.gross_and_net
    return {
        "premium": totals.premium["gross"],
        "ceded_premium": totals.premium["ceded"],
        "cost": float(plan.reinsurance.cost.sum()),
        "capital_saved": totals.required_capital["ceded"],
        **{f"net_oep_{x}": plan.pml.net_oep.get(float(x), math.nan) for x in PERIODS},
    }
