"""The rows of a line whose price is chosen: its exposure, its demand curve and its quota shares.

Premium is at most what the curve pays for the exposure. That is concave, so the row is convex.
Slack in it means that business is declined.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from planner.arrays import Matrix, Vector
from planner.insurer.activities import Activities
from planner.insurer.layout import ceded_rate_of
from planner.solver.functions import Function, Squares, Support
from planner.solver.row import Row

_LEAST = 1e-6
"""Of today's exposure. Below it a constant elasticity's price rises no further."""
_FIRST_SUPPORTS = np.geomspace(0.05, 20, 25)


def demand_names(line: str) -> list[str]:
    """Those of the row of its demand curve, and of the two that keep it on that curve's domain."""
    return [f"{row} of {line}" for row in ("demand", "least exposure", "least premium")]


def defining_row(kind: str, name: str) -> str:
    """The name of the equality that gives a variable from the others."""
    return f"{kind} of {name}" if name else kind


def demand_rows(activities: Activities, closed: Collection[str]) -> Iterator[tuple[str, Row]]:
    for name in (name for name in activities.priced if name not in closed):
        line, market = activities.lines[name], activities.prices[name].market_rate
        today, elasticity = (line.premium or 0.0) / activities.unit, line.elasticity or 1.0
        premium, exposure = activities.premium([name]), activities.exposure(name)
        curve: Function = _ConstantElasticity(market, today, 1 - 1 / elasticity)
        row = Row.of(premium)
        if line.demand_curve == "linear":  # M·q·(1 + (1 − q/q₀)/η), with the square completed
            weight = market / (today * elasticity)
            curve = Squares(np.array([weight]), np.array([today / 2]))
            row = Row.of(premium - market * exposure, bound=weight * today**2 / 4)
        rows = row.plus(curve, np.flatnonzero(exposure)), Row.of(-exposure), Row.of(-premium)
        yield from zip(demand_names(name), rows, strict=True)


def price_equalities(
    activities: Activities, centre: Vector, closed: Collection[str]
) -> Iterator[tuple[str, Row]]:
    """Each exposure, and the tangent at the centre of each quota share's part of a rate."""
    for name in activities.priced:
        at_market = activities.premium([name]) - activities.above_market(name)
        exposure = activities.exposure(name) - at_market / activities.prices[name].market_rate
        yield defining_row("exposure", name), Row.of(exposure)
    for treaty, line in activities.ceded_rates:
        terms, full = activities.treaties[treaty], activities.full_premium(treaty)
        placed, rate = activities.total([treaty]), activities.rate(line)
        tangent = (0.0 if treaty in closed else terms.min_share) * rate
        if terms.is_chosen and treaty not in closed and (size := float(full @ centre)) > _LEAST:
            share = float(placed @ centre) / size
            tangent = share * rate + float(rate @ centre) / size * (placed - share * full)
        name = ceded_rate_of(treaty, line)
        yield defining_row("ceded rate", name), Row.of(activities.own("ceded rate", name) - tangent)


@dataclass(frozen=True, eq=False)
class _ConstantElasticity(Function):
    """−M·q₀·(q/q₀)^power, of the exposure q alone."""

    market_rate: float
    today: float
    power: float

    scales = False

    def value(self, position: Vector) -> float:
        return -self._price(position) * float(position[0])

    def gradient(self, position: Vector) -> Vector:
        is_curved = position[0] > _LEAST * self.today
        return np.array([-self._price(position) * (self.power if is_curved else 1.0)])

    def hessian(self, position: Vector) -> Matrix:
        if position[0] <= _LEAST * self.today:
            return np.zeros((1, 1))
        return np.array([self.gradient(position) * (self.power - 1) / position])

    def first_supports(self) -> list[Support]:
        return [self.support(np.array([x * self.today])) for x in (0.0, *_FIRST_SUPPORTS)]

    def _price(self, position: Vector) -> float:
        size = max(float(position[0]) / self.today, _LEAST)
        return float(self.market_rate * size ** (self.power - 1))
