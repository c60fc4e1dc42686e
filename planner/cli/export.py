"""planner export."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.shared import AsJson, Force, ModelArgument, Settings, report_written, running


def export(
    model: ModelArgument,
    out: Annotated[Path, typer.Option(help="The MPS file to write.")],
    force: Force = False,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write a linear or mixed-integer model as MPS, for another solver."""
    from planner.company.company import inputs_of
    from planner.files.output import refuse_inputs, write_files
    from planner.optimization.objectives import objective_info
    from planner.planning.export.mps import as_mps

    with running(model, settings, as_json) as company:
        refuse_inputs(inputs_of(company), out)  # before minutes of work
        write_files(out.parent, {out.name: as_mps(company)}, force, inputs_of(company))
    remark = f"Its sizes are in units of {company.capital:,g}, the capital."
    if not objective_info(company).is_minimised:
        remark += " It minimises minus the objective."
    report_written(out, company.warnings, as_json, remark)
