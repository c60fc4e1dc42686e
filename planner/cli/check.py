"""planner check."""

from planner.cli.shared import AsJson, Model, Settings, running, warn
from planner.report.documents import dumps
from planner.report.formats import printable


def check(model: Model, settings: Settings = None, as_json: AsJson = False) -> None:
    """Read a model and its tables, and list every fault and warning. Nothing is solved."""
    from planner.risk.model import RiskModel

    with running(model, settings, as_json) as company:
        RiskModel.of(company)  # it finds what the objective and the risk model lack
        warnings = list(company.warnings)
    if as_json:
        print(dumps({"status": "valid", "faults": [], "warnings": warnings}))
    else:
        print(printable(f"{model} is valid."))
        warn(warnings)
