"""What one line must achieve. A missing input is NaN, and so is all that depends on it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.company.schema import Line
from planner.risk.payments import Payments


class Ratios(NamedTuple):
    target_combined_ratio: float
    breakeven_combined_ratio: float
    walkaway_combined_ratio: float
    rate_need: float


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


@dataclass(frozen=True)
class LineYear:
    """One line's year, in money."""

    line: Line
    premium: float
    claims: float
    """Expected, and not discounted."""
    costs: float
    """Fixed expenses, and the costs of change, entry and exit."""
    reserve_capital: float
    account: Account

    @property
    def per_premium(self) -> float:
        return 1 / self.premium if self.premium else math.nan

    @property
    def combined_ratio(self) -> float:
        return self.line.expense_ratio + (self.claims + self.costs) * self.per_premium

    def nominal(self) -> Ratios:
        line, account, per_premium = self.line, self.account, self.per_premium
        breakeven = self.combined_ratio + account.result * per_premium
        target = breakeven - account.capital_cost * account.capital * per_premium
        interest = line.funds_coefficient * account.risk_free
        # Old reserves stay whatever is written, and so do their interest and their capital.
        on_premium = account.capital_cost * (account.capital - self.reserve_capital)
        walkaway = 1 + interest + (line.fixed_expenses - on_premium) * per_premium
        # Of each unit of price, variable expenses take a part, and its funds earn interest.
        kept = 1 - line.expense_ratio + interest
        need = (self.combined_ratio - target) / kept if kept > 0 else math.nan
        return Ratios(target, breakeven, walkaway, need)

    def discounted(self, payments: Payments, per_unpaid: float) -> Ratios:
        """With capital held until the last claim is paid, at `per_unpaid` per unit unpaid.

        target loss ratio = (1 − e − c·kP) / (d + c·kR·A), for the discount factor d, capital kP per
        unit of premium and kR per unit unpaid, and A, the unpaid shares discounted at the hurdle.
        """
        account, variable, d = self.account, self.line.expense_ratio, payments.present_value()
        years = np.arange(1, len(payments.shares))
        unpaid = float((1 - payments.shares.cumsum())[:-1] @ (1 + account.hurdle) ** -years)
        c, e = account.capital_cost / (1 + account.hurdle), variable + self.costs * self.per_premium
        left = 1 - e - c * (account.capital - self.reserve_capital) * self.per_premium
        per_claim = d + (c * per_unpaid * unpaid if unpaid else 0.0)
        walkaway = e + (left + self.line.fixed_expenses * self.per_premium) / per_claim
        short = per_claim * self.claims * self.per_premium - left
        need = short / (1 - variable) if variable < 1 else math.nan
        return Ratios(e + left / per_claim, e + (1 - e) / d, walkaway, need)
