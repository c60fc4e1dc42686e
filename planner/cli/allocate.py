"""planner allocate and planner targets."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import planner
from planner.cli.shared import AsJson, ModelArgument, Settings, YearOption, running, show

if TYPE_CHECKING:
    from planner import Plan

METHOD_NAMES = (
    "covariance, euler, myers_read, merton_perold, shapley, shapley_lines, hybrid, relative, "
    "equal_var, equal_epd or spectral"
)
Current = Annotated[bool, typer.Option("--current", help="For today's book, not the plan.")]
LimitOption = Annotated[
    str | None,
    typer.Option(help="Such as ruin_probability or tvar. By default, the most demanding."),
]
FromMean = Annotated[
    bool, typer.Option("--from-mean", help="Measure capital with no credit for expected profit.")
]


def allocate(
    model: ModelArgument,
    method: Annotated[str, typer.Option(help=f"{METHOD_NAMES}; or all, side by side.")] = "all",
    current: Current = False,
    limit: LimitOption = None,
    from_mean: FromMean = False,
    audit: Annotated[
        bool, typer.Option("--audit", help="Try for full allocation, no undercut and consistency.")
    ] = False,
    year: YearOption = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Allocate required capital to lines and assets."""
    one = None if method.strip().casefold() == "all" else method
    with _book(model, one, current, year, settings, as_json) as plan:
        by_one = partial(planner.allocate, method=method)
        allocating = planner.compare_allocations if one is None else by_one
        result = allocating(plan, limit=limit, from_mean=from_mean, audit=audit)
    show(result, as_json)


def targets(
    model: ModelArgument,
    method: Annotated[str, typer.Option(help=f"{METHOD_NAMES}.")] = "euler",
    current: Current = False,
    limit: LimitOption = None,
    from_mean: Annotated[
        bool, typer.Option("--from-mean", help="As by default, even with targets.credit_profit.")
    ] = False,
    year: YearOption = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Set each line's target, and the company's minimum and fair premiums."""
    with _book(model, method, current, year, settings, as_json) as plan:
        result = planner.targets(plan, method, limit=limit, from_mean=from_mean)
    show(result, as_json)


@contextmanager
def _book(
    model: Path,
    method: str | None,
    current: bool,
    year: int | None,
    settings: Settings,
    as_json: bool,
) -> Iterator["Plan"]:
    from planner.allocation.allocating import method_named
    from planner.planning.plan import year_in
    from planner.planning.workspace import Workspace

    with running(model, settings, as_json) as company:
        if method is not None:
            method_named(method)  # a misspelling should not wait for a long solve
        workspace = Workspace(company)  # while it lives, allocating uses the same draws
        yield year_in(workspace.evaluate() if current else workspace.plan(), year)
