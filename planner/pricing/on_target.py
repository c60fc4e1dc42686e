"""The company with every line repriced by its rate need."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from planner.insurer import cessions
from planner.pricing.accounts import Accounts
from planner.pricing.line_targets import Account
from planner.risk.limits.charges import Requirement
from planner.risk.limits.limit import Measure

_BROKEN = 1e-7


@dataclass(frozen=True, eq=False)
class OnTarget:
    accounts: Accounts
    needs: dict[str, float]
    """Of the lines that have one. Any other stays as it is."""

    @classmethod
    def of(cls, accounts: Accounts, needs: "pd.Series[float]") -> "OnTarget":
        return cls(accounts, {str(name): float(x) for name, x in needs.dropna().items()})

    def returns(self) -> "pd.Series[float]":
        """The cost of capital, and what each part adds to it. Together they are the RAROC."""
        accounts, capital = self.accounts, self.accounts.work.plan.capital
        priced = [accounts.lines[name].repriced(need) for name, need in self.needs.items()]
        others = [year.account for name, year in accounts.lines.items() if name not in self.needs]
        # Where the lines carry investments, the return on their new funds is theirs already.
        earned = math.fsum(
            self._funds(name) * (accounts.work.spread - accounts.lines[name].spread)
            for name in self.needs
        )
        investments = replace(accounts.investments, result=accounts.investments.result + earned)
        risks = list(accounts.other_risks.values())
        everything = [*priced, *others, *risks, investments, accounts.corporate]
        amounts = {
            "cost_of_capital": sum(x.hurdle * x.capital for x in everything),
            "investments": _value_added([investments]),
            "corporate": _value_added([accounts.corporate]),
            "other_lines": _value_added(others),
            "other_risks": _value_added(risks),
            "timing": _value_added(priced),
        }
        return (pd.Series(amounts) / (capital if self.needs and capital else math.nan)).round(12)

    def broken_limits(self) -> list[str]:
        """The risk limits and formulas that the book meets now, and would then break.

        Bounds and policies, such as premium_to_capital, are not checked.
        """
        work, lines = self.accounts.work, self.accounts.lines
        activities, now = work.problem.activities, work.sizes.position
        invested = now + sum(map(self._funds, self.needs)) * work.sizes.mix / activities.unit
        # To a distribution a new price is a certain gain, and to a formula it is more premium.
        gained, written = invested.copy(), invested.copy()
        for name, need in self.needs.items():
            rise = need * lines[name].premium / activities.unit
            gained[activities.cost] -= rise * lines[name].margin_per_price
            written += rise * cessions.per_unit_written(activities, now, name, with_layers=False)

        def is_broken(limit: Measure) -> bool:
            later = written if isinstance(limit, Requirement) else gained
            return limit.excess(now) <= _BROKEN < limit.excess(later)

        return [limit.address for limit in work.problem.measures if is_broken(limit)]

    def _funds(self, name: str) -> float:
        year = self.accounts.lines[name]
        return self.needs[name] * year.premium * year.funds_per_price


def _value_added(accounts: list[Account]) -> float:
    return math.fsum(account.performance()["eva"] for account in accounts)
