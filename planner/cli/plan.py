"""planner plan and planner evaluate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import planner
from planner.cli.progress import showing_progress
from planner.cli.shared import AsJson, Settings, read_settings, reporting_errors, warn
from planner.report.documents import dumps, plan_document

if TYPE_CHECKING:
    from collections.abc import Callable

    from planner import Company, Plan

Model = Annotated[Path, typer.Argument(help="A model file, or a folder that holds model.yaml.")]


def plan(model: Model, settings: Settings = None, as_json: AsJson = False) -> None:
    """Choose premiums and investments, and explain the plan."""
    _run(planner.optimize, model, settings, as_json)


def evaluate(model: Model, settings: Settings = None, as_json: AsJson = False) -> None:
    """Show the same figures for today's book, unchanged."""
    _run(planner.evaluate, model, settings, as_json)


def _run(job: "Callable[[Company], Plan]", model: Path, settings: Settings, as_json: bool) -> None:
    from planner.files.model import opened
    from planner.report.terminal import show_plan

    with (
        reporting_errors(as_json),
        showing_progress(),
        opened(model, read_settings(settings)) as company,
    ):
        result = job(company)
    if as_json:
        print(dumps(plan_document(result)))
    else:
        show_plan(result)
        warn(result.warnings)
