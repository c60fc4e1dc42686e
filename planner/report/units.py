"""The units in which limits, objectives and swept values are shown."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from planner.company.company import Company, paths_in
from planner.errors import Path
from planner.optimization.objectives import objective_info
from planner.planning.plan import Plan
from planner.report.view import Cell, CellKind, kind_of
from planner.report.words import board_money
from planner.risk.limits.info import COMPANY_LIMITS, LimitInfo, Unit

if TYPE_CHECKING:  # a plan is shown without importing the studies
    from planner.studies.sweep import Sweep


def is_solvency_ratio(info: LimitInfo) -> bool:
    """Whether a limit is a least multiple of some requirement, which is shown as a percentage."""
    return info.unit == "multiple" and info.side < 0 and not info.step_unit


def is_solvency_ratio_at(path: Path) -> bool:
    return any(info.path == path and is_solvency_ratio(info) for info in COMPANY_LIMITS.values())


def limit_unit(info: LimitInfo) -> Unit:
    return "ratio" if is_solvency_ratio(info) else info.unit


def limit_cell(info: LimitInfo, value: float | None) -> Cell:
    """A book's value or headroom under a limit."""
    if value and not info.is_probability and info.unit == "ratio" and abs(value) < 1e-12:
        value = 0.0
    return Cell(value, "ratio" if is_solvency_ratio(info) else kind_of(info.unit))


def stated_cell(info: LimitInfo, limit: float) -> Cell:
    """A limit's own number, which is not rounded."""
    return Cell(limit, "stated_ratio" if limit_unit(info) == "ratio" else "stated")


def objective_kind(company: Company) -> CellKind:
    return "ratio" if objective_info(company).unit == "ratio" else "money"


def gain_kind(plan: Plan) -> CellKind:
    """The kind of cell for a change in the objective, which may be tiny beside capital."""
    return "probability" if objective_info(plan.company).unit == "ratio" else "multiple"


def objective_in_words(company: Company, value: float) -> str:
    return Cell(value, objective_kind(company)).shown(board_money(company))


def sweeps_a_ratio(sweep: "Sweep") -> bool:
    return sweep.unit == "ratio" or is_solvency_ratio_at(paths_in(sweep.company, sweep.address)[0])


def swept_values(sweep: "Sweep", values: Iterable[object]) -> list[Cell]:
    """Values at a sweep's address: numbers as they would be stated, and anything else as text."""
    kind: CellKind = "stated_ratio" if sweeps_a_ratio(sweep) else "stated"
    return [Cell(x, kind) if isinstance(x, float) else Cell(str(x)) for x in values]
