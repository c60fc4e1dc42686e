"""What one line must achieve. A missing input is NaN, and so is all that depends on it."""

import math
from dataclasses import dataclass

import numpy as np

from planner.company.schema import Line
from planner.risk.book import certain_cost


@dataclass(frozen=True)
class Account:
    """A part of the company that holds capital, which earns the risk-free rate."""

    result: float
    """Before tax, with interest on its funds but not on its capital."""
    capital: float
    hurdle: float
    risk_free: float
    tax_rate: float

    @property
    def capital_cost(self) -> float:
        """What each unit of capital must earn, before tax, beyond its own interest."""
        return self.hurdle / (1 - self.tax_rate) - self.risk_free

    def performance(self) -> dict[str, float]:
        income = (1 - self.tax_rate) * (self.result + self.risk_free * self.capital)
        # A return on no capital, or on less than none, misleads.
        raroc = income / self.capital if self.capital > 0 else math.nan
        return {
            "capital": self.capital,
            "cost_of_capital": self.hurdle,
            "income": income,
            "raroc": raroc,
            "eva": income - self.hurdle * self.capital,
            "evaoc": raroc - self.hurdle,
        }


def funds_of(line: Line, premium: float) -> float:
    return line.funds_coefficient * premium + line.reserves


def nominal_targets(
    line: Line, premium: float, outgo: float, reserve_capital: float, account: Account
) -> dict[str, float]:
    """`outgo` is expected claims, expenses and the cost of change."""
    rate, per_premium = account.risk_free, 1 / premium if premium else math.nan
    funds = funds_of(line, premium) * per_premium
    breakeven = (outgo + account.result) * per_premium
    target = breakeven - account.capital_cost * account.capital * per_premium
    # Of each unit of price, variable expenses take a part, and its funds earn interest.
    kept = 1 - line.expense_ratio + line.funds_coefficient * rate
    # Old reserves stay whatever is written, and so do their interest and their capital.
    staying = line.fixed_expenses - account.capital_cost * (account.capital - reserve_capital)
    return {
        "funds": funds,
        "combined_ratio": outgo * per_premium,
        "target_combined_ratio": target,
        "breakeven_combined_ratio": breakeven,
        "walkaway_combined_ratio": 1 + line.funds_coefficient * rate + staying * per_premium,
        "rate_need": (outgo * per_premium - target) / kept if kept > 0 else math.nan,
    }


def loaded_premium(line: Line, premium: float, account: Account, loading: float) -> float:
    """At which the result is just the loading on allocated capital, with outgo held in money."""
    shortfall = loading * account.capital - account.result
    return premium + shortfall / (1 + line.funds_coefficient * account.risk_free)


def discounted_targets(
    line: Line, premium: float, reserve_capital: float, account: Account
) -> dict[str, float]:
    """With claims paid in the middle of each year, and capital held until the last of them is.

    target loss ratio = (1 − e − c·kP) / (d + c·kR·A), for the discount factor d, capital kP per
    unit of premium and kR per unit unpaid, and A, the unpaid shares discounted at the hurdle.
    """
    ratios = [math.nan] * 2
    if line.payout is not None and premium:
        paid, years = np.array(line.payout), np.arange(1, len(line.payout) + 1)
        d = float(paid @ (1 + account.risk_free) ** (0.5 - years))
        unpaid = float((1 - paid.cumsum())[:-1] @ (1 + account.hurdle) ** -years[:-1])
        per_unpaid = reserve_capital / line.reserves if line.reserves else math.nan
        e = line.expense_ratio + certain_cost(line, premium) / premium
        c = account.capital_cost / (1 + account.hurdle)
        on_premium = c * (account.capital - reserve_capital) / premium
        on_claims = c * per_unpaid * unpaid if unpaid else 0.0
        ratios = [e + (1 - e - on_premium) / (d + on_claims), e + (1 - e) / d]
    keys = ["discounted_target_combined_ratio", "discounted_breakeven_combined_ratio"]
    return dict(zip(keys, ratios, strict=True))
