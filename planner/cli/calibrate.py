"""planner calibrate."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from planner.cli.shared import (
    AsJson,
    Settings,
    read_settings,
    report_written,
    reporting_errors,
    show,
)

EXHIBIT_FILE = "experience.csv"
Amounts = StrEnum("Amounts", ["cumulative", "incremental"])
History = StrEnum("History", ["ratios", "percent", "prices"])


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def _tables(text: str) -> Any:
    return _option("[LINE=]TABLE", f"{text} Repeatable.")


ReturnsOption = Annotated[
    list[str] | None, _option("TABLE", "Returns or prices, by year or month. Repeatable.")
]
ReturnsAs = Annotated[History, typer.Option(help="What the bare numbers in --returns are.")]
Assets = Annotated[
    list[str] | None, _option("COLUMN", "A column of --returns to use. Repeatable.", "--asset")
]


def calibrate(
    out: Annotated[Path, _option("DIR", "Where to write model.yaml, or bring it up to date.")],
    schedule_p: Annotated[
        list[str] | None, _option("TABLE", "The CAS Schedule P database. Repeatable.")
    ] = None,
    company: Annotated[str | None, _option("CODE", "The company's GRCODE in it.")] = None,
    triangles: Annotated[list[str] | None, _tables("Your paid claims, wide or long.")] = None,
    incurred: Annotated[list[str] | None, _tables("Your incurred claims.")] = None,
    premiums: Annotated[list[str] | None, _tables("Earned premium by year.")] = None,
    paid_as: Annotated[Amounts | None, typer.Option(help="Where it is not plain.")] = None,
    incurred_as: Annotated[Amounts | None, typer.Option(help="Likewise.")] = None,
    rate_changes: Annotated[list[str] | None, _tables("Rate changes by year or date.")] = None,
    trend: Annotated[list[str] | None, _option("[LINE=]RATE", "Yearly claims trend.")] = None,
    tail: Annotated[list[str] | None, _option("[LINE=]FACTOR", "Beyond the last age.")] = None,
    returns: ReturnsOption = None,
    returns_as: ReturnsAs = History.ratios,
    assets: Assets = None,
    year: Annotated[
        int | None, typer.Option(help="The valuation year. By default, the last origin year.")
    ] = None,
    selections: Annotated[
        Path | None, _option("MODEL", "An earlier calibration, whose selections are kept.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a model that is no earlier calibration.")
    ] = False,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write a model from triangles or Schedule P, and a return history.

    A TABLE is a file, or a part of one, such as book.xlsx#Motor!B5:O20. It may have a mapping,
    such as '{file: paid.csv, columns: {origin: AY}, select: {Basis: Net}, scale: 0.001}'.
    """
    from planner.calibration.inputs import CalibrationOptions
    from planner.calibration.kept_options import kept, with_kept
    from planner.calibration.model_file import calibrated, earlier_model, earlier_options
    from planner.files.model import MODEL_FILE, model_file
    from planner.files.output import refuse_unwritable, write_files
    from planner.files.text import noting_inputs
    from planner.report.render.csv import csv_text
    from planner.report.render.json.results import calibration_document
    from planner.report.sections.calibration import Calibration

    with reporting_errors(as_json):
        changes = read_settings(settings)
        model = out / MODEL_FILE
        inputs = CalibrationOptions(
            *(schedule_p or [], company, triangles or [], incurred or [], premiums or []),
            *(paid_as, incurred_as, rate_changes or [], trend or [], tail or []),
            *(returns or [], returns_as, assets or [], year),
        )
        refuse_unwritable(model, out / EXHIBIT_FILE)
        last = model_file(selections or model)
        inputs, reused = with_kept(inputs, earlier_options(last), last.parent)
        with noting_inputs() as read:
            estimates = inputs.estimates()
        previous = earlier_model(estimates, model, selections, force)
        with noting_inputs() as named:
            result = calibrated(estimates, previous, changes, model, kept(inputs, out))
            exhibit = estimates.exhibit()
        is_update = previous is not None and Path(previous.file).resolve() == model.resolve()
        texts = {MODEL_FILE: result.text, EXHIBIT_FILE: csv_text(exhibit)}
        read += [Path(previous.file)] if previous and not is_update else []
        write_files(out, texts, force or is_update, [*read, *named])
    if not as_json:
        tails = {n: (x.experience.tail, x.tail_reserves) for n, x in estimates.lines.items()}
        show(Calibration(result.company, estimates.records.year, tails), as_json)
        print()
    figures = calibration_document(result.company, exhibit)
    report_written(model, [*result.warnings, *reused], as_json, None, **figures)
