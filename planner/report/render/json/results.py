"""Any result as a JSON document. Its keys are released, so it is not built from the view."""

from functools import singledispatch
from typing import Any

import pandas as pd

from planner.allocation.results import Allocation, AllocationComparison
from planner.company.company import Company
from planner.planning.plan import Plan
from planner.pricing.targeting import Targets
from planner.report.render.json.plans import JsonDocument, plan_document
from planner.report.sections.backtest import CANNOT_SHOW
from planner.studies.backtest.run import Backtest
from planner.studies.break_even import Challenges
from planner.studies.comparison import Comparison
from planner.studies.frontier import Frontier
from planner.studies.programmes import Programmes
from planner.studies.projection.projecting import Projection
from planner.studies.stability import Stability
from planner.studies.stresses import Stresses
from planner.studies.sweep import Sweep

_SHARED = ("limit", "from_mean", "total", "excess")
_ACCOUNTS = ("investments", "corporate", "company", "at_target")


def document_of(result: Any) -> JsonDocument:
    """A result's figures, and then its warnings."""
    warnings = [CANNOT_SHOW] if isinstance(result, Backtest) else list(result.warnings)
    return _document(result) | {"warnings": warnings}


@singledispatch
def _document(result: object) -> JsonDocument:
    raise TypeError(f"There is no document of {type(result).__name__}.")


_document.register(Plan, plan_document)


@_document.register
def _(result: Allocation) -> JsonDocument:
    return {
        **_about(result.plan),
        "method": result.method,
        **{key: getattr(result, key) for key in _SHARED},
        **_of_method(result),
        "tie": result.tie.to_dict("records"),
    }


@_document.register
def _(result: AllocationComparison) -> JsonDocument:
    return {
        **_about(result.plan),
        "method": "all",
        **{key: getattr(result, key) for key in _SHARED},
        "stand_alone": result.stand_alone.to_dict(),
        "diversification_benefit": result.diversification_benefit,
        "methods": {name: _of_method(each) for name, each in result.methods.items()},
    }


@_document.register
def _(result: Targets) -> JsonDocument:
    allocation = result.allocation
    return {
        **_about(result.plan),
        "method": result.method,
        "limit": allocation.limit if allocation else None,
        "lines": result.lines.to_dict("index"),
        "reinsurance": result.reinsurance.to_dict("index"),
        "divisions": result.divisions.to_dict("index"),
        "other_risks": result.other_risks.to_dict("index"),
        **{key: dict(getattr(result, key)) for key in _ACCOUNTS},
        "premiums": result.premiums.to_dict("index"),
        "pricing_principle": result.pricing_principle,
        "notes": list(allocation.notes if allocation else ()),
    }


@_document.register
def _(result: Sweep) -> JsonDocument:
    rows = zip(result.table.to_dict("records"), result.points, strict=True)
    points = [{key: row[key] for key in ("value", "status")} | (_book(x) or {}) for row, x in rows]
    document: JsonDocument = {"address": result.address, "unit": result.unit, "points": points}
    if isinstance(result, Frontier):
        worth = None if result.worth is None else result.worth.to_dict("index")
        document |= {"measure": result.measure, "free": result.free, "worth": worth}
        document["marks"] = result.marks.to_dict("index")
    return document


@_document.register
def _(result: Programmes) -> JsonDocument:
    rows = result.table.to_dict("index").items()
    return {"programmes": {n: row | {"plan": _book(result.plans[str(n)])} for n, row in rows}}


@_document.register
def _(result: Stresses) -> JsonDocument:
    reverse = result.reverse
    return {
        "stresses": {
            name: row
            | {"held": _book(result.held[name]), "replanned": _book(result.replanned[name])}
            | {"nearest": _book(result.nearest[name]), "remedies": _remedies(result, name)}
            for name, row in zip(result.table.index, result.table.to_dict("records"), strict=True)
        },
        "reverse": reverse
        and {
            **{key: getattr(reverse, key) for key in ("probability", "loss", "reaches_ruin")},
            "activities": reverse.table.to_dict("index"),
            "causes": reverse.causes.to_dict(),
        },
    }


@_document.register
def _(result: Projection) -> JsonDocument:
    keys = "actions", "floor", "limit", "paths", "stress", "stress_year"
    fan = result.solvency_ratio.rename(columns="{:g}".format).to_dict("index")
    years = [
        {"year": k, **x, "solvency_ratio": fan[k]} for k, x in result.years.to_dict("index").items()
    ]
    return {"projection": {key: getattr(result, key) for key in keys} | {"years": years}}


@_document.register
def _(result: Challenges) -> JsonDocument:
    return {"challenges": result.table.to_dict("records"), "prices": result.prices.to_dict("index")}


@_document.register
def _(result: Stability) -> JsonDocument:
    return {
        "draws": result.draws,
        "without_plan": result.without_plan,
        **{key: getattr(result, key).to_dict("index") for key in ("decisions", "prices", "varied")},
        "gain": result.gain.to_dict(),
    }


@_document.register
def _(result: Comparison) -> JsonDocument:
    return {
        "causes": result.table.rename_axis("cause").reset_index().to_dict("records"),
        **{str(when): row.to_dict() for when, row in result.totals.iterrows()},
    }


@_document.register
def _(result: Backtest) -> JsonDocument:
    gains = result.gains.groupby(level="strategy", sort=False)
    forecasts = result.forecasts.groupby(level="kind", sort=False)
    return {
        "gains": {name: table.droplevel("strategy").to_dict("index") for name, table in gains},
        "coverage": result.coverage.to_dict("index"),
        "forecasts": {kind: x.droplevel("kind").to_dict("index") for kind, x in forecasts},
        "by_year": result.by_year.rename(index=str).to_dict("index"),
        "cases": result.cases.to_dict("records"),
        "refused": result.refused.to_dict("records"),
        "unscored_lines": result.unscored_lines,
        "development_years": result.development_years,
    }


def calibration_document(company: Company, exhibit: pd.DataFrame) -> JsonDocument:
    lines = exhibit.groupby(level="line", sort=False)
    return {
        "estimates": company.estimates.to_dict("index"),
        "experience": {name: table.droplevel("line").to_dict("index") for name, table in lines},
    }


def _about(plan: Plan) -> JsonDocument:
    company = plan.company
    return {
        "status": plan.status,
        "name": company.name,
        "units": company.units,
        "basis": plan.basis,
        "year": plan.year,
        "capital": plan.capital,
        "solvency": plan.solvency.to_dict("index"),
    }


def _of_method(result: Allocation) -> JsonDocument:
    errors = result.standard_error
    return {
        "allocation": result.allocation.to_dict(),
        "unallocated": result.unallocated,
        "standard_error": None if errors is None else errors.to_dict(),
        "lines": result.lines.to_dict("index"),
        "net": result.net.to_dict(),
        "divisions": result.divisions.to_dict(),
        "bridge": None if result.bridge is None else result.bridge.to_dict("index"),
        "common_level": result.common_level,
        "curves": _records(result.curves),
        "audit": _records(result.audit),
        "notes": list(result.notes),
    }


def _records(table: pd.DataFrame | None) -> object:
    return None if table is None else table.to_dict("records")


def _remedies(result: Stresses, stress: str) -> object:
    moves = result.remedies
    return moves[moves.stress == stress].drop(columns="stress").to_dict("records")


def _book(plan: Plan | None) -> JsonDocument | None:
    return plan_document(plan) if plan else None
