"""The corporate model as rows. Deciding amounts, not weights, makes the result linear."""

from collections.abc import Iterable, Mapping

import numpy as np

from planner.company.schema import Line
from planner.optimization.program import Program
from planner.risk.book import costly_moves, standing_cost, steepness
from planner.risk.convex import Squares
from planner.risk.helpers import Helpers, Row
from planner.risk.limit import Limit
from planner.risk.model import RiskModel

CAPITAL = "capital"
BUDGET = "budget"
COSTS = "costs"
GUARDS = "least capital tried", "most capital tried"


def formulate(model: RiskModel, limits: Iterable[Limit]) -> Program:
    """The program for the model's objective. A limit's rows are named by its address."""
    width, helpers = model.activities.width, Helpers(model.activities.width)
    rows = [(COSTS, _costs(model, helpers)), *_guards(model)]
    rows += [(limit.address, limit.lifted(helpers)) for limit in limits]
    objective = np.pad(model.gains, (0, helpers.count - width))
    return Program.of(objective, width, _equalities(model), [*rows, *helpers.rows])


def plain_rows(model: RiskModel) -> Program:
    """What a book must meet, with no helpers: for checking, and not for solving."""
    rows = [*_guards(model), *((limit.address, limit.row()) for limit in model.limits)]
    return Program.of(model.gains, model.activities.width, _equalities(model), rows)


def size_row(name: str) -> str:
    """Of an activity that is no decision: reserves, or what is closed."""
    return f"size of {name}"


def _equalities(model: RiskModel) -> list[tuple[str, Row]]:
    activities = model.activities
    sizes = {name: line.reserves / activities.unit for name, line in activities.reserves.items()}
    pinned = {pin.owner for pin in model.objective.pins}
    sizes |= dict.fromkeys(sorted((model.closed or set()) - pinned), 0.0)
    # Capital is a pinned variable, so its price is one dual whatever other rows it enters.
    capital = [] if model.objective.chooses_capital else [(CAPITAL, _pin(activities.capital, 1.0))]
    funds = activities.funds
    if (invested := model.objective.invested) is not None:
        funds = funds + activities.vector({}, capital=-1.0, one=invested)
    return [
        *capital,
        (BUDGET, Row.of(-funds)),
        ("fixed amounts", _pin(activities.one, 1.0)),
        *((size_row(name), _pin(activities.index[name], size)) for name, size in sizes.items()),
        *((pin.address, pin.row()) for pin in model.objective.pins),
    ]


def _pin(column: int, size: float) -> Row:
    return Row.of({column: 1.0}, bound=size)


def _guards(model: RiskModel) -> list[tuple[str, Row]]:
    capital, ends = (
        model.activities.capital,
        zip(GUARDS, (-1, 1), model.objective.guards or (), strict=False),
    )
    return [(name, Row.of({capital: side}, bound=side * end)) for name, side, end in ends]


def _costs(model: RiskModel, helpers: Helpers) -> Row:
    """cost ≥ standing costs + penalties on growth + adjustment, trading and raising costs."""
    activities, closed = model.activities, model.closed or frozenset()
    terms, none = {activities.cost: -1.0}, activities.vector({})
    for name, line in _changing(model).items():
        if line.new_business_penalty:
            growth = activities.total([name]) - activities.fixed(line.premium or 0.0)
            terms[helpers.above(COSTS, [growth, none])] = line.new_business_penalty
    for name, move in costly_moves(activities).items():
        terms[helpers.above(COSTS, [move, -move])] = activities.assets[name].trading_cost
    if model.objective.chooses_capital and (cost := activities.keys.capital_raising_cost):
        terms[helpers.above(COSTS, [activities.vector({}, capital=1, one=-1), none])] = cost
    standing = sum(standing_cost(line, name in closed) for name, line in activities.lines.items())
    return Row.of(terms, bound=-standing / activities.unit, curve=_adjustment_costs(model))


def _adjustment_costs(model: RiskModel) -> Squares | None:
    activities = model.activities
    slow = {name: line for name, line in _changing(model).items() if line.adjustment_cost}
    weights = np.array([steepness(line) * activities.unit for line in slow.values()])
    centres = np.array([(line.premium or 0.0) / activities.unit for line in slow.values()])
    return Squares(activities.width, activities.at(slow), weights, centres) if slow else None


def _changing(model: RiskModel) -> Mapping[str, Line]:
    return {} if model.objective.pins else model.activities.lines
