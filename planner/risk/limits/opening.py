"""Charges on what is really invested, where a plan's amounts include the year's new funds."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Vector
from planner.insurer.activities import Activities
from planner.risk.limits.charges import Charge, Greatest, Linear, Linearised, Sum
from planner.solver.functions import Linearisation

_NOTHING = 1e-12
_DUST = 1e-6
"""A charge that is a solver's 0. Its tangent must be parallel to the bounds that hold its assets at
0, or the kink there goes unseen and those bounds get a price that no change would earn."""


@dataclass(frozen=True, eq=False)
class OnOpening(Linearised):
    """(factors · x) × (opening · x) / (invested · x): the plan's weights, on the opening amount."""

    factors: Vector
    opening: Vector
    invested: Vector

    def gradient(self, position: Vector) -> Vector:
        return self._scale(position) * self.factors

    def tangents(self, position: Vector) -> Linearisation:
        scale, slopes = self._scale(position), self.gradient(position)
        if scale and abs(self.factors @ position) > _DUST:
            mean_factor = (self.factors @ position) / (self.invested @ position)
            slopes = slopes + mean_factor * (self.opening - scale * self.invested)
        return Linearisation(slopes[None, :])

    def _scale(self, position: Vector) -> float:
        invested, opening = float(self.invested @ position), float(self.opening @ position)
        return max(opening, 0.0) / invested if abs(invested) > _NOTHING else 0.0


def as_held(activities: Activities, factors: Vector) -> Charge:
    """A factor charge, whose part on assets is on any stated `opening_investments`."""
    invested = activities.total(activities.assets)
    on_assets = factors * invested
    if (stated := activities.keys.opening_investments) is None or not on_assets.any():
        return Linear("", (), factors)
    # By the budget this is the stated amount and any change of capital. Written without capital, it
    # does not grow with the idle capital by which a shortfall is measured.
    business = activities.premium(activities.lines) + activities.ceded(activities.treaties)
    new_funds, filed = activities.funds * business, activities.as_filed
    reserves = filed.vector({name: x.reserves for name, x in filed.reserves.items()})
    other = stated - filed.unit - float(filed.funds @ reserves)
    opening = invested - new_funds + activities.fixed(other)
    columns = np.flatnonzero(abs(new_funds) + invested).tolist()
    held = OnOpening("", (), columns, on_assets, opening, invested)
    return Sum("", [held, Linear("", (), factors - on_assets)])


def loss_as_held(name: str, activities: Activities, factors: Vector) -> Charge | None:
    """The same, but never below 0. None if it is always 0."""
    parts = [as_held(activities, factors), Linear("", (), 0 * factors)]
    return Greatest(name, parts) if factors.any() else None
