"""Claims as streams of payments, each in the middle of a year, and what they are worth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from planner.arrays import Floats
from planner.company.keys.lines import Line
from planner.company.keys.schema import Model
from planner.company.year import reserve_payout


def spot_rates(keys: Model, years: ArrayLike) -> Floats:
    """The spot rates: linear between the curve's years, and flat beyond its ends."""
    curve = keys.yield_curve or (keys.risk_free or 0.0,)
    return np.asarray(np.interp(np.asarray(years), np.arange(1, len(curve) + 1), curve))


def value_of(keys: Model, payments: Sequence[float]) -> float:
    """What these payments of the coming years are worth, on the model's basis."""
    if keys.basis != "discounted":
        return math.fsum(payments)
    years = np.arange(len(payments)) + 0.5
    return float(np.dot(payments, (1 + spot_rates(keys, years)) ** -years))


@dataclass(frozen=True, eq=False)
class Payments:
    shares: Floats
    rates: Floats

    @classmethod
    def of_claims(cls, keys: Model, line: Line) -> "Payments | None":
        return None if line.payout is None else cls._on_curve(keys, np.array(line.payout))

    @classmethod
    def of_reserves(cls, keys: Model, line: Line) -> "Payments | None":
        payout = reserve_payout(line)
        return None if payout is None else cls._on_curve(keys, np.array(payout))

    @classmethod
    def _on_curve(cls, keys: Model, shares: Floats) -> "Payments":
        return cls(shares, spot_rates(keys, np.arange(len(shares)) + 0.5))

    @property
    def years(self) -> Floats:
        return np.arange(0.5, len(self.shares), dtype=np.float64)

    def present_value(self, shift: float | Floats = 0.0) -> float:
        return float(self.shares @ (1 + self.rates + shift) ** -self.years)

    def duration(self, after: float) -> float:
        """The share of their value lost per unit rise in rates that comes after so many years."""
        values = self.shares * (1 + self.rates) ** -self.years
        return float(values @ ((self.years - after).clip(0) / (1 + self.rates)) / values.sum())

    @property
    def mean_term(self) -> float:
        return float(self.shares @ self.years)
