"""The corporate model as rows. Deciding amounts, not weights, makes the result linear."""

from collections.abc import Iterable, Mapping

import numpy as np

from planner.company.schema import Line
from planner.optimization.program import Program
from planner.risk.activities import Activities, Vector
from planner.risk.book import steepness
from planner.risk.convex import Squares
from planner.risk.limit import Limit, Row
from planner.risk.model import RiskModel

CAPITAL = "capital"
BUDGET = "budget"
COSTS = "costs"


def formulate(model: RiskModel, limits: Iterable[Limit]) -> Program:
    """The program for the model's objective. A limit's row is named by its address."""
    activities = model.activities
    objective = np.concatenate([model.gains, np.zeros(len(_growth_columns(model)))])
    inequalities = _cost_rows(model) | {limit.address: limit.row() for limit in limits}
    return Program.of(objective, activities.width, _equalities(model), inequalities)


def variables_at(model: RiskModel, position: Vector) -> Vector:
    """The program's variables for a position, with each line's growth at its true value."""
    activities = model.activities
    growth = [
        max(position[activities.index[name]] - _today(activities, name), 0.0)
        for name in _growth_columns(model)
    ]
    return np.concatenate([position, growth])


def reserves_row(name: str) -> str:
    return f"opening amount of {name}"


def growth_row(line: str) -> str:
    return f"growth of {line}"


def _equalities(model: RiskModel) -> dict[str, Row]:
    activities = model.activities
    pinned = {
        reserves_row(name): _pin(activities.index[name], line.reserves / activities.unit)
        for name, line in activities.reserves.items()
    }
    budget = Row(np.arange(activities.width), -activities.funds)
    # Capital is a pinned variable, so its price is one dual whatever other rows it enters.
    capital = {} if model.objective.chooses_capital else {CAPITAL: _pin(activities.capital, 1.0)}
    premiums = {pin.address: pin.row() for pin in model.objective.pins}
    return {**capital, BUDGET: budget, **pinned, **premiums}


def _pin(column: int, size: float) -> Row:
    return Row(np.array([column]), np.ones(1), size)


def _cost_rows(model: RiskModel) -> dict[str, Row]:
    """cost ≥ fixed expenses + penalties × growth + adjustment costs, and growth ≥ (change)⁺."""
    activities, lines, growth = model.activities, model.activities.lines, _growth_columns(model)
    rows = {
        COSTS: Row(
            np.array([activities.cost, *growth.values()]),
            np.array([-1.0, *(lines[name].new_business_penalty for name in growth)]),
            -sum(line.fixed_expenses for line in lines.values()) / activities.unit,
            _adjustment_costs(model),
        )
    }
    for name, column in growth.items():
        columns = np.array([activities.index[name], column])
        rows[growth_row(name)] = Row(columns, np.array([1.0, -1.0]), _today(activities, name))
        rows[f"floor on {growth_row(name)}"] = Row(np.array([column]), -np.ones(1))
    return rows


def _adjustment_costs(model: RiskModel) -> Squares | None:
    activities = model.activities
    slow = {name: line for name, line in _changing(model).items() if line.adjustment_cost}
    weights = np.array([steepness(line) * activities.unit for line in slow.values()])
    centres = np.array([_today(activities, name) for name in slow])
    return Squares(activities.width, activities.at(slow), weights, centres) if slow else None


def _growth_columns(model: RiskModel) -> dict[str, int]:
    penalised = [name for name, line in _changing(model).items() if line.new_business_penalty]
    return {name: model.activities.width + k for k, name in enumerate(penalised)}


def _changing(model: RiskModel) -> Mapping[str, Line]:
    return {} if model.objective.pins else model.activities.lines


def _today(activities: Activities, line: str) -> float:
    return (activities.lines[line].premium or 0.0) / activities.unit
