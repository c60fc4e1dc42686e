"""planner calibrate."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.shared import (
    AsJson,
    Force,
    Settings,
    read_settings,
    report_written,
    reporting_errors,
)


def calibrate(
    schedule_p: Annotated[Path, typer.Option(metavar="FILE", help="The CAS Schedule P database.")],
    company: Annotated[str, typer.Option(metavar="CODE", help="The company's GRCODE.")],
    returns: Annotated[Path, typer.Option(metavar="FILE", help="Annual returns, a row a year.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write model.yaml.")],
    year: Annotated[
        int | None, typer.Option(help="The valuation year. By default, the last accident year.")
    ] = None,
    assets: Annotated[
        list[str] | None,
        typer.Option("--asset", metavar="COLUMN", help="A column of returns to use. Repeatable."),
    ] = None,
    force: Force = False,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write a model from Schedule P and a return history."""
    from planner.calibration.draft import draft_model
    from planner.files.model import MODEL_FILE
    from planner.files.returns import read_returns
    from planner.files.schedule_p import read_schedule_p
    from planner.files.text import write_files

    with reporting_errors(as_json):
        changes, model = read_settings(settings), out / MODEL_FILE
        database, history = read_schedule_p(schedule_p), read_returns(returns)
        draft = draft_model(database, company, history, year, assets or [])
        write_files(out, {MODEL_FILE: draft.text(model, changes)}, force)
        report_written(model, draft.notes, as_json)
