"""planner backtest."""

from typing import Annotated

import typer

from planner.cli.calibrate import Assets, History, ReturnsAs
from planner.cli.progress import showing_progress
from planner.cli.shared import AsJson, Settings, Workers, read_settings, reporting_errors, show


def backtest(
    schedule_p: Annotated[
        list[str], typer.Option(metavar="TABLE", help="With its later development. Repeatable.")
    ],
    returns: Annotated[
        list[str], typer.Option(metavar="TABLE", help="Returns or prices. Repeatable.")
    ],
    returns_as: ReturnsAs = History.ratios,
    assets: Assets = None,
    years: Annotated[
        list[int] | None, typer.Option("--year", help="Only this valuation year. Repeatable.")
    ] = None,
    companies: Annotated[
        list[str] | None,
        typer.Option("--company", metavar="CODE", help="Only this company. Repeatable."),
    ] = None,
    workers: Workers = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Plan each multi-line company on what was known, and score it on what happened."""
    from planner.calibration.records import company_code
    from planner.files.tables.returns import read_returns
    from planner.files.tables.schedule_p import read_schedule_p
    from planner.files.triangles.reading import sources_of
    from planner.studies.backtest.run import backtest

    with reporting_errors(as_json), showing_progress():
        changes = read_settings(settings)
        history = read_returns(*sources_of(returns, "--returns"), reading=returns_as)
        database = read_schedule_p(*sources_of(schedule_p, "--schedule-p"))
        codes = [company_code(database, company) for company in companies or []]
        result = backtest(database, history, assets or [], years or [], codes, changes, workers)
    show(result, as_json)
