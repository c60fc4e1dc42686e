"""What a plan maximises, and what it may change to do so."""

from dataclasses import dataclass

import numpy as np

from planner.company.company import Company, keys_of
from planner.errors import Fault, InputError
from planner.risk.activities import Activities, Vector
from planner.risk.bounds import AmountBound
from planner.risk.distribution import Distribution
from planner.risk.market import Market


@dataclass(frozen=True)
class Objective:
    """The expected result, less charges."""

    charges: Vector
    """Per unit of each entry of a position."""
    capital_bounds: tuple[AmountBound, ...] = ()
    """There is at least one where capital is chosen."""
    pins: tuple[AmountBound, ...] = ()
    """Premiums held at today's, in place of their bounds."""

    @classmethod
    def of(cls, company: Company, activities: Activities, on: Distribution) -> "Objective":
        keys, at, unit = keys_of(company), activities.index, activities.unit
        if keys.objective == "profit":
            return cls(np.zeros(activities.width))
        cause = f"is missing, but the objective {keys.objective} holds it at today's"
        if faults := [
            Fault(("lines", name, "premium"), cause, "State today's premium.")
            for name, line in activities.lines.items()
            if line.premium is None
        ]:
            raise InputError(faults)
        market = Market.of(company, activities, on)
        charges = market.premium * market.betas
        charges[activities.capital] = market.risk_free + (keys.frictional_cost or 0.0)
        bounds = [AmountBound("min_capital", keys.min_capital, activities.capital, unit, side=-1)]
        if keys.max_capital is not None:
            bounds.append(AmountBound("max_capital", keys.max_capital, activities.capital, unit))
        pins = (
            AmountBound(f"lines.{name}.premium", line.premium or 0.0, at[name], unit, owner=name)
            for name, line in activities.lines.items()
        )
        return cls(charges, tuple(bounds), tuple(pins))

    @property
    def chooses_capital(self) -> bool:
        return bool(self.capital_bounds)
