"""Results and errors as JSON documents. An undefined figure is null."""

import json
import math
from typing import TYPE_CHECKING, Any

from planner.errors import InfeasibleError, InputError, PlannerError, UnboundedError

if TYPE_CHECKING:
    from planner.planning.plan import Horizon, Plan, Sampling

JsonDocument = dict[str, Any]

_FIGURES = (
    *("objective", "expected_profit", "capital", "raroc"),
    *("capital_price", "capital_price_standard_error", "transfer_rate", "hurdle_rate"),
    *("dividend", "injection", "gap", "bound"),
)
_TABLES = (
    *("lines", "assets", "reinsurance", "gross_and_net", "choices"),
    *("solvency", "constraints", "ledger"),
)


def plan_document(plan: "Plan") -> JsonDocument:
    return {
        "status": plan.status,
        "name": plan.company.name,
        "units": plan.company.units,
        "basis": plan.basis,
        **{key: getattr(plan, key) for key in _FIGURES},
        "breaks": list(plan.breaks),
        "capital_shortfall": plan.capital_shortfall,
        "risk": dict(plan.risk),
        **{key: getattr(plan, key).to_dict("index") for key in _TABLES},
        "towers": plan.towers.to_dict("records"),
        "pml": plan.pml.rename("{:g}".format).to_dict("index"),
        "charges": plan.charges.to_dict("records"),
        "filing": plan.filing.to_dict("records"),
        "sampling": _sampling(plan.sampling) if plan.sampling else None,
        "caution": dict(plan.caution) if plan.caution else None,
        "statement": plan.statement.to_dict(),
        "horizon": _horizon(plan.horizon) if plan.horizon else None,
        "today": plan_document(plan.today) if plan.today else None,
        "warnings": list(plan.warnings),
    }


def _horizon(horizon: "Horizon") -> JsonDocument:
    keys = "year", "reserves", "capital_value", "profit_weight"
    return {
        "years": [_pick(year, keys) | plan_document(year) for year in horizon.years],
        "later_value": horizon.later_value,
        "proposal": plan_document(horizon.proposal) if horizon.proposal else None,
    }


def _sampling(sampling: "Sampling") -> JsonDocument:
    tables = {key: getattr(sampling, key) for key in ("risk", "out_of_sample", "limits")}
    pairs = sampling.correlations
    return {
        "scenarios": sampling.scenarios,
        **{key: None if table is None else table.to_dict("index") for key, table in tables.items()},
        "correlations": None if pairs is None else pairs.to_dict("records"),
    }


def error_document(error: PlannerError) -> JsonDocument:
    document: JsonDocument = {"status": "failed", "message": str(error), "warnings": []}
    if isinstance(error, InputError):
        keys = ("file", "line", "sheet", "cell", "address", "cause", "remedy")
        return document | {"status": "invalid", "faults": [_pick(f, keys) for f in error.faults]}
    empty: JsonDocument = {key: {} for key in ("risk", *_TABLES)}
    no_plan = document | dict.fromkeys(_FIGURES) | empty
    if isinstance(error, InfeasibleError):
        cures = {c.address: _pick(c, ("stated", "needed", "gives_plan")) for c in error.cures}
        nearest = plan_document(error.nearest) if error.nearest else None
        diagnosis = {"conflict": error.conflict, "cures": cures, "nearest": nearest}
        return no_plan | {"status": "infeasible"} | diagnosis
    if isinstance(error, UnboundedError):
        return no_plan | {"status": "unbounded", "growing": error.growing}
    return document


def dumps(document: JsonDocument) -> str:
    return json.dumps(_defined(document), indent=2, allow_nan=False)


def _pick(item: object, keys: tuple[str, ...]) -> JsonDocument:
    return {key: getattr(item, key) for key in keys}


def _defined(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _defined(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_defined(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
