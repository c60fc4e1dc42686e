"""planner init."""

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


def init(
    folder: Annotated[Path, typer.Argument(help="Where to write model.yaml.", metavar="DIR")],
    example: Annotated[
        str,
        typer.Option(help="textbook, schedule-p, coastal, solvency-ii, cummins or vrieze-brehm."),
    ] = "textbook",
    force: Force = False,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write an example model to start from."""
    from planner.files.editing import edit_model
    from planner.files.examples import example_files
    from planner.files.model import MODEL_FILE
    from planner.files.text import write_files

    with reporting_errors(as_json):
        texts, model = example_files(example), folder / MODEL_FILE
        texts[MODEL_FILE] = edit_model(texts[MODEL_FILE], model, read_settings(settings))
        write_files(folder, texts, force)
        report_written(model, [], as_json)
