"""planner check."""

from planner.cli.shared import AsJson, ModelArgument, Settings, conclude, running


def check(model: ModelArgument, settings: Settings = None, as_json: AsJson = False) -> None:
    """Read a model and its tables, and list every fault and warning. Nothing is solved."""
    from planner.optimization.years import problem_for

    with running(model, settings, as_json) as company:
        problem_for(company)  # it finds what the objective and the risk model lack
    conclude(f"{model} is valid.", company.warnings, as_json, status="valid", faults=[])
