"""planner plan and planner evaluate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import planner
from planner.cli.shared import AsJson, Settings, read_settings, reporting_errors, warn
from planner.report.documents import dumps, plan_document

if TYPE_CHECKING:
    from planner.optimization.plan import Plan

Model = Annotated[Path, typer.Argument(help="A model file, or a folder that holds model.yaml.")]


def plan(model: Model, settings: Settings = None, as_json: AsJson = False) -> None:
    """Choose premiums and investments, and explain the plan."""
    with reporting_errors(as_json):
        _show(planner.optimize(planner.load(model, read_settings(settings))), as_json)


def evaluate(model: Model, settings: Settings = None, as_json: AsJson = False) -> None:
    """Show the same figures for today's book, unchanged."""
    from planner.files.model import opened

    with reporting_errors(as_json), opened(model, read_settings(settings)) as company:
        _show(planner.evaluate(company), as_json)


def _show(result: "Plan", as_json: bool) -> None:
    if as_json:
        print(dumps(plan_document(result)))
        return
    from planner.report.terminal import show_plan

    show_plan(result)
    warn(result.warnings)
