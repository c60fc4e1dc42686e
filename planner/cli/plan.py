"""planner plan and planner evaluate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import planner
from planner.cli.shared import AsJson, ModelArgument, Settings, YearOption, running, show_plan

if TYPE_CHECKING:
    from collections.abc import Callable

    from planner import Company, Plan


def plan(
    model: ModelArgument,
    year: YearOption = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Choose premiums and investments, and explain the plan."""
    _run(planner.optimize, model, year, settings, as_json)


def evaluate(
    model: ModelArgument,
    proposal: Annotated[bool, typer.Option("--proposal", help="Management's own plan.")] = False,
    year: YearOption = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Show the same figures for today's book, unchanged."""
    _run(
        lambda company: planner.evaluate(company, proposal=proposal), model, year, settings, as_json
    )


def _run(
    job: "Callable[[Company], Plan]",
    model: Path,
    year: int | None,
    settings: Settings,
    as_json: bool,
) -> None:
    from planner.planning.plan import year_in

    with running(model, settings, as_json) as company:
        try:
            result = year_in(job(company), year)
        except planner.InfeasibleError as error:
            if error.nearest and not as_json:
                show_plan(error.nearest, as_json)
            raise
    show_plan(result, as_json)
