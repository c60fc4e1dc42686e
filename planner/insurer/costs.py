"""The certain costs: of having a line, and of changing premiums, asset weights or capital."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from planner.arrays import Vector
from planner.company.keys.lines import Line
from planner.insurer.activities import Activities
from planner.insurer.carried import carried, known
from planner.insurer.layout import Variable
from planner.solver.epigraph import Auxiliaries
from planner.solver.functions import Squares
from planner.solver.row import Row, terms_of


class CostOfChange(NamedTuple):
    """rise × max(Δ, 0) + fall × max(−Δ, 0) + curvature × Δ², in money, where Δ = size − start."""

    start: float = 0.0
    rise: float = 0.0
    fall: float = 0.0
    curvature: float = 0.0

    @classmethod
    def linear(cls, rate: float) -> "CostOfChange":
        return cls(rise=rate, fall=-rate)

    def at(self, size: float) -> float:
        change = size - self.start
        kinked = self.rise * max(change, 0.0) + self.fall * max(-change, 0.0)
        return kinked + self.curvature * change**2

    def slopes(self, size: float) -> tuple[float, float]:
        """The slopes to the left and to the right, which differ at the start."""
        change = 0.0 if math.isclose(size, self.start, rel_tol=1e-13) else size - self.start
        smooth = 2 * self.curvature * change
        left = self.rise if change > 0 else -self.fall
        right = self.rise if change >= 0 else -self.fall
        return smooth + left, smooth + right


def cost_of_line(activities: Activities, name: str) -> CostOfChange:
    """The year's new-business penalty and adjustment cost, of the line's exposure."""
    line = activities.lines[name]
    curvature = line.adjustment_cost / line.premium if line.premium else 0.0
    penalty = line.new_business_penalty * line.seasoning[0]
    return CostOfChange(known(activities, "last exposure", name), penalty, curvature=curvature)


def costs_of_change(activities: Activities) -> Iterator[tuple[Variable, Vector, CostOfChange]]:
    """Each that the model states: whose it is, its size as a function of a position, and itself."""
    for name, line in activities.lines.items():
        if not (line.new_business_penalty or line.adjustment_cost):
            continue
        owner, cost = Variable("line", name), cost_of_line(activities, name)
        if line.seasoning[1:]:
            earlier = carried(activities, "seasoning", name)
            yield owner, earlier, CostOfChange.linear(line.new_business_penalty)
        if not activities.year.is_linked:
            yield owner, activities.exposure(name), cost
            continue
        if line.seasoning[1:]:
            yield owner, activities.own("growth", name), CostOfChange.linear(cost.rise)
            cost = cost._replace(rise=0.0)
        yield owner, activities.own("change", name), cost._replace(start=0.0)
    traded = {name: x.trading_cost for name, x in activities.assets.items() if x.trading_cost}
    for name, trade in trades(activities).items() if traded else ():
        if rate := traded.get(name):
            yield Variable("asset", name), trade, CostOfChange(rise=rate, fall=rate)
    if rate := activities.keys.capital_raising_cost:
        capital, opening = activities.own("capital"), activities.own("opening capital")
        if not activities.year.is_linked:
            yield Variable("capital"), capital, CostOfChange(activities.unit, rate)
        elif opening.any():
            yield Variable("capital"), capital - opening, CostOfChange(rise=rate)


def cost_row(
    activities: Activities,
    auxiliaries: Auxiliaries,
    name: str,
    kinds: Collection[str],
    closed: Collection[str],
    linear: Vector,
) -> Row:
    """linear · x + the standing costs + the costs of changing these kinds of variable ≤ 0."""
    terms, squares = [terms_of(linear)], {}
    for owner, size, cost in costs_of_change(activities):
        if owner.kind not in kinds:
            continue
        change = size - activities.fixed(cost.start)
        if cost.rise and cost.fall == -cost.rise:
            terms.append(terms_of(cost.rise * change))
        elif cost.rise:
            kinked = auxiliaries.above(name, [change, -cost.fall / cost.rise * change])
            terms.append({kinked: cost.rise})
        if cost.curvature:
            ((column, per_unit),) = terms_of(size).items()
            weight = cost.curvature * activities.unit * per_unit**2
            squares[column] = weight, cost.start / activities.unit / per_unit
    standing = sum(standing_cost(x, line in closed) for line, x in activities.lines.items())
    row = Row.of(*terms, bound=-standing / activities.unit)
    if not squares:
        return row
    return row.plus(Squares(*np.array(list(squares.values())).T), np.array(list(squares)))


def standing_cost(line: Line, is_closed: bool) -> float:
    """Fixed expenses, and any cost of entering or leaving."""
    if is_closed:
        return line.exit_cost if line.premium else 0.0
    return line.fixed_expenses + (0.0 if line.premium else line.entry_cost)


def weights_today(activities: Activities) -> dict[str, float]:
    """Today's asset weights, adding up to 1. Empty if none is stated."""
    weights = {name: asset.weight or 0.0 for name, asset in activities.assets.items()}
    weights = dict.fromkeys(weights, 1.0) if len(weights) == 1 else weights
    total = math.fsum(weights.values())
    return {name: weight / total for name, weight in weights.items() if total}


def reallocations(activities: Activities) -> dict[str, Vector]:
    """Each asset's amount less what today's weight would give it, as a function of a position."""
    invested = activities.total(activities.assets)
    return {n: activities.total([n]) - w * invested for n, w in weights_today(activities).items()}


def trades(activities: Activities) -> dict[str, Vector]:
    """What is bought of each asset in the year: the change in its reallocation."""
    moves = reallocations(activities).items()
    return {name: move - carried(activities, "last move", name) for name, move in moves}
