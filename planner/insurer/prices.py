"""A line's price in one year: settled, or chosen on a demand curve.

Exposure q is premium at today's prices. At a market rate M, a trend C, a rate change ρ and adverse
selection a, premium is M(1 + ρ)q and claims are today's loss ratio times C(1 + aρ)q.

Where ρ is chosen, the line's size is M(1 + aρ)q, which carries all of its claims. The rest of its
premium is the size of its *rate* activity, which has none. Both are linear in q and in ρq.
"""

from dataclasses import dataclass

from planner.company.keys.lines import Line
from planner.company.year import Year


@dataclass(frozen=True)
class Price:
    line: Line
    market_rate: float
    trend: float
    rate_change: float | None
    """None where the plan chooses it."""

    @classmethod
    def of(cls, name: str, line: Line, year: Year, is_held: bool) -> "Price":
        stated = line.rate_change if is_held or line.elasticity is None else None
        return cls(
            line, year.market_rate(line), year.trend(line), year.rate_changes.get(name, stated)
        )

    @property
    def per_exposure(self) -> float:
        """The line's size per unit of exposure, before any rate change that is chosen."""
        return self.market_rate * (1 + (self.rate_change or 0.0))

    @property
    def level(self) -> float:
        """The claims of a unit of the line's size, over those of a unit of today's premium."""
        selection = 1 + self.line.adverse_selection * (self.rate_change or 0.0)
        return self.trend * selection / self.per_exposure

    def demand(self, rate_change: float) -> float:
        """The exposure on offer at this price against the market's."""
        today, elasticity = self.line.premium or 0.0, self.line.elasticity or 0.0
        if self.line.demand_curve == "linear":
            return today * max(1 - elasticity * rate_change, 0.0)
        return float(today * max(1 + rate_change, 1e-9) ** -elasticity)
