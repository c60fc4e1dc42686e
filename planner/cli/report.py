"""planner report."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.allocate import METHOD_NAMES
from planner.cli.shared import (
    AsJson,
    Force,
    ModelArgument,
    Scheduler,
    Settings,
    Workers,
    report_written,
    running,
)

SECTION_NAMES = (
    "years, projection, statement, bridge, caution, limits, frontier, ledger, distribution, risk, "
    "capital, targets, lines, prices, assets, reinsurance, catastrophes, stresses, break_even, "
    "stability"
)


def report(
    model: ModelArgument,
    out: Annotated[Path, typer.Option(help="The file to write: .html or .xlsx.")],
    points: Annotated[int, typer.Option(help="How many plans on each frontier.")] = 11,
    draws: Annotated[int, typer.Option(help="How many times to plan again, for stability.")] = 200,
    method: Annotated[str, typer.Option(help=f"For targets: {METHOD_NAMES}.")] = "euler",
    current: Annotated[
        bool, typer.Option("--current", help="Capital and targets are for today's book.")
    ] = False,
    section: Annotated[
        list[str] | None,
        typer.Option(help=f"Have only these sections, with commas or repeated: {SECTION_NAMES}."),
    ] = None,
    force: Force = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write the board pack: the decision, and every study behind it."""
    from planner.report.pack.contents import STUDIES
    from planner.report.pack.writing import write_pack
    from planner.report.sections.warnings import warnings_of

    with running(model, settings, as_json) as company:
        options = {"points": points, "draws": draws, "method": method, "current": current}
        where = {"workers": workers, "scheduler": scheduler}
        pack = write_pack(company, out, force, settings or [], **options, sections=section, **where)
    warnings = list(warnings_of(pack))
    if not as_json:  # which has them under `omitted`
        warnings += [
            f"The pack has no {x}: {pack.omitted[x]}" for x in STUDIES if x in pack.omitted
        ]
    report_written(out, warnings, as_json, "", omitted=pack.omitted)
