"""Every reported figure, computed from a book and never from a solver's variables."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.company.company import Company
from planner.company.names import reserves_of
from planner.optimization.conditions import Conditions
from planner.optimization.formulation import variables_at
from planner.optimization.plan import Plan, Status
from planner.optimization.prices import Price, Prices
from planner.optimization.program import Program
from planner.risk.activities import Vector
from planner.risk.book import Book, cost_of_change
from planner.risk.model import RiskModel

_UNPRICED = Price(None, kink=False)


@dataclass(frozen=True)
class Figures:
    company: Company
    model: RiskModel
    program: Program
    book: Book

    @cached_property
    def position(self) -> Vector:
        return self.book.position(self.model.activities)

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions(self.program, variables_at(self.model.activities, self.position))

    def plan(self, status: Status, prices: Prices | None = None) -> Plan:
        company = self.company
        profit = float(self.model.moments.mean @ self.position) * company.capital
        order = [*company.lines, *map(reserves_of, company.lines), *company.assets]
        order = [name for name in order if name in self.model.activities.index]
        return Plan(
            status=status,
            objective=profit,
            expected_profit=profit,
            capital=company.capital,
            return_on_capital=(1 - company.tax_rate) * profit / company.capital,
            capital_price=prices.capital.slope if prices else None,
            transfer_rate=prices.ledger.transfer_rate if prices else None,
            hurdle_rate=prices.ledger.hurdle_rate if prices else None,
            risk=self.model.figures(self.position),
            warnings=company.warnings,
            lines=self._lines(),
            assets=self._assets(),
            constraints=self._constraints(prices),
            ledger=prices.ledger.terms.loc[order] if prices else pd.DataFrame(),
            company=company,
        )

    def _margins(self, names: list[str]) -> Vector:
        return self.model.moments.mean[self.model.activities.at(names)]

    def _lines(self) -> pd.DataFrame:
        names, lines = list(self.company.lines), list(self.company.lines.values())
        premiums = np.array([self.book.premiums[name] for name in names])
        change = np.array(list(map(cost_of_change, lines, premiums)))
        result = premiums * self._margins(names) - change - [x.fixed_expenses for x in lines]
        columns = {
            "premium": premiums,
            "cost_of_change": change,
            "underwriting_result": result + 0.0,
            "underwriting_return": result / np.where(premiums > 0, premiums, np.nan),
        }
        return pd.DataFrame(columns, index=names)

    def _assets(self) -> pd.DataFrame:
        names = list(self.company.assets)
        amounts = np.array([self.book.amounts[name] for name in names])
        columns = {
            "amount": amounts,
            "weight": amounts / math.fsum(amounts),
            "income": amounts * self._margins(names) + 0.0,
        }
        return pd.DataFrame(columns, index=names)

    def _constraints(self, prices: Prices | None) -> pd.DataFrame:
        rank = {name: i for i, name in enumerate([None, *self.company.lines, *self.company.assets])}
        tight, rows = self.conditions.tight(), {}
        for limit in sorted(self.model.limits, key=lambda limit: rank[limit.owner]):
            value, binding = limit.achieved(self.position), tight[self.program.index[limit.address]]
            value = np.nan if value is None else value
            price = prices.limits[limit.address] if prices else _UNPRICED
            rows[limit.address] = (
                limit.stated,
                value,
                0.0 if binding else limit.side * (limit.stated - value),
                binding,
                np.nan if price.slope is None else price.slope,
                price.kink,
                limit.unit,
            )
        columns = ["limit", "value", "headroom", "binding", "shadow_price", "kink", "unit"]
        return pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)

    def broken_limits(self) -> list[str]:
        broken, row = self.conditions.broken(), self.program.index
        return [limit.address for limit in self.model.limits if broken[row[limit.address]]]
