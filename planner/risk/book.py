"""A book of business in the user's money: what is written and what is held."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from planner.company.company import Company, keys_of
from planner.company.schema import Line
from planner.errors import Fault, InputError
from planner.risk.activities import Activities, Vector


@dataclass(frozen=True)
class Book:
    premiums: Mapping[str, float]
    amounts: Mapping[str, float]
    capital: float

    @classmethod
    def today(cls, activities: Activities) -> "Book":
        lines = activities.lines
        premiums = {name: line.premium for name, line in lines.items() if line.premium is not None}
        weights = {name: asset.weight or 0.0 for name, asset in activities.assets.items()}
        if len(weights) == 1:
            weights = dict.fromkeys(weights, 1.0)
        faults = [
            Fault(("lines", name, "premium"), "is missing", "State today's premium, or 0.")
            for name in lines
            if name not in premiums
        ]
        if not any(weights.values()):
            faults.append(Fault(("assets",), "have no weight", "State today's weight for each."))
        if faults:
            raise InputError(faults)
        invested = activities.unit + math.fsum(
            line.funds_coefficient * premiums[name] + line.reserves for name, line in lines.items()
        )
        total = math.fsum(weights.values())
        amounts = {name: invested * weight / total for name, weight in weights.items()}
        return cls(premiums, amounts, activities.unit)

    @classmethod
    def cleaned(cls, company: Company, position: Vector, dust: float) -> "Book":
        """The sizes in money. One within dust of a stated amount becomes exactly that amount."""
        activities, keys = Activities.of(company), keys_of(company)

        def size(column: int, *marks: float | None) -> float:
            found = float(position[column]) * activities.unit
            mark = min((m for m in marks if m is not None), key=lambda m: abs(m - found))
            return (
                mark if abs(mark - found) <= dust * (abs(found) + 1e-3 * activities.unit) else found
            )

        at, lines, assets = activities.index, activities.lines.items(), activities.assets.items()
        return cls(
            {n: size(at[n], x.min_premium, x.max_premium, x.premium) for n, x in lines},
            {n: size(at[n], 0.0, x.min_amount, x.max_amount) for n, x in assets},
            size(activities.capital, keys.capital, keys.min_capital, keys.max_capital),
        )

    def position(self, activities: Activities) -> Vector:
        cost = math.fsum(certain_cost(x, self.premiums[n]) for n, x in activities.lines.items())
        reserves = {name: line.reserves for name, line in activities.reserves.items()}
        sizes = {**self.premiums, **self.amounts, **reserves}
        return activities.vector(sizes, cost, self.capital) / activities.unit


def certain_cost(line: Line, premium: float) -> float:
    return line.fixed_expenses + cost_of_change(line, premium)


def cost_of_change(line: Line, premium: float) -> float:
    change = premium - (line.premium or 0.0)
    return line.new_business_penalty * max(change, 0.0) + steepness(line) * change**2


def marginal_cost_of_change(line: Line, premium: float) -> tuple[float, float]:
    """The slopes to the left and to the right. They differ at today's premium."""
    change = premium - (line.premium or 0.0)
    slope, penalty = 2 * steepness(line) * change, line.new_business_penalty
    return slope + penalty * (change > 0), slope + penalty * (change >= 0)


def steepness(line: Line) -> float:
    """The adjustment cost per squared unit of change."""
    return line.adjustment_cost / line.premium if line.premium else 0.0
