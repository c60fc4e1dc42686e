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
    folder: Annotated[Path, typer.Argument(help="Where to write the model.", metavar="DIR")],
    example: Annotated[
        str,
        typer.Option(
            help="regional, textbook, triangles, export, schedule-p, coastal, solvency-ii, cummins "
            "or vrieze-brehm."
        ),
    ] = "textbook",
    excel: Annotated[
        bool, typer.Option("--excel", help="Write model.xlsx, not model.yaml.")
    ] = False,
    force: Force = False,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write an example model to start from."""
    from planner.files.examples import example_files
    from planner.files.model import MODEL_FILE, MODEL_WORKBOOK
    from planner.files.output import write_files
    from planner.files.pointers import table_sources
    from planner.files.saving import model_content, rival_warnings
    from planner.files.text import noting_inputs
    from planner.files.yaml.editing import edit_model
    from planner.files.yaml.reading import read_document

    with reporting_errors(as_json), noting_inputs() as inputs:
        texts = example_files(example)
        model = folder / (MODEL_WORKBOOK if excel else MODEL_FILE)
        named = table_sources(read_document(texts[MODEL_FILE], model).stated, model)
        if tables := {x.path.name: texts.pop(x.path.name) for x in named}:  # its check reads them
            write_files(folder, tables, force, [])
        text = edit_model(texts.pop(MODEL_FILE), folder / MODEL_FILE, read_settings(settings))
        document = read_document(text, model)
        content = model_content(document.stated, document.notes, model) if excel else text
        write_files(folder, {**texts, model.name: content}, force, inputs)
        report_written(model, rival_warnings(model), as_json)
