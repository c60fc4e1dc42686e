"""planner check."""

from planner.cli.shared import AsJson, ModelArgument, Settings, conclude, running


def check(model: ModelArgument, settings: Settings = None, as_json: AsJson = False) -> None:
    """Read a model and its tables, and list every fault and warning. Nothing is solved."""
    from planner.company.tables.summary import scenario_summary
    from planner.planning.problems import problem_for
    from planner.report.render.terminal import print_view
    from planner.report.sections.scenario_summary import summary_view

    with running(model, settings, as_json) as company:
        problem_for(company)  # it finds what the objective and the risk model lack
        summary = scenario_summary(company)
    if len(summary) and not as_json:
        print_view(summary_view(company, summary))
        print()
    more = {"scenarios": summary.to_dict("index")} if len(summary) else {}
    conclude(f"{model} is valid.", company.warnings, as_json, status="valid", faults=[], **more)
