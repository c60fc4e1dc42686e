"""Every reported figure, computed from a book and never from a solver's variables."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.company.company import Company, keys_of
from planner.company.names import reserves_of
from planner.optimization.conditions import Conditions
from planner.optimization.formulation import formulate, variables_at
from planner.optimization.plan import Plan, Sampling, Status, Workings
from planner.optimization.prices import Price, Prices
from planner.optimization.program import Program
from planner.optimization.unseen import Unseen
from planner.risk.activities import Vector
from planner.risk.book import Book, cost_of_change
from planner.risk.estimates import Estimate
from planner.risk.model import RiskModel
from planner.risk.rbc import risk_based_capital
from planner.risk.tails import SampledMeasure

_UNPRICED = Price(None, kink=False)
_RATIOS = ("ruin_probability", "epd_ratio", "log_volatility", "skewness")


@dataclass(frozen=True)
class Figures:
    company: Company
    model: RiskModel
    imposed: RiskModel
    """The model with any safety margin on its limits."""
    book: Book

    @cached_property
    def program(self) -> Program:
        return formulate(self.imposed, self.imposed.limits)

    @cached_property
    def position(self) -> Vector:
        return self.book.position(self.model.activities)

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions(self.program, variables_at(self.model, self.position))

    def plan(
        self,
        status: Status,
        unseen: Unseen | None,
        prices: Prices | None = None,
        stand_in: str | None = None,
    ) -> Plan:
        company, capital = self.company, self.book.capital
        profit = float(self.model.distribution.mean @ self.position) * company.capital
        order = [*company.lines, *map(reserves_of, company.lines), *company.assets]
        order = [name for name in order if name in self.model.activities.index]
        risk = self._in_money(self.model.figures(self.position))
        return Plan(
            status=status,
            objective=float(self.model.gains @ self.position) * company.capital,
            expected_profit=profit,
            capital=capital,
            return_on_capital=(1 - company.tax_rate) * profit / capital if capital else None,
            capital_price=prices.capital if prices else None,
            transfer_rate=prices.ledger.transfer_rate if prices else None,
            hurdle_rate=prices.ledger.hurdle_rate if prices else None,
            risk={name: estimate.value for name, estimate in risk.items()} | self._rbc(),
            warnings=company.warnings,
            lines=self._lines(),
            assets=self._assets(),
            constraints=self._constraints(prices),
            ledger=prices.ledger.terms.loc[order] if prices else pd.DataFrame(),
            sampling=self._sampling(risk, unseen),
            company=company,
            _workings=Workings(self.book, prices.ledger if prices else None, stand_in),
        )

    def _rbc(self) -> dict[str, float | None]:
        if not (charges := keys_of(self.company).rbc):
            return {}
        sizes = self.position * self.company.capital
        by_name = {name: float(sizes[i]) for name, i in self.model.activities.index.items()}
        rbc = risk_based_capital(charges, by_name)
        return {"rbc": rbc, "rbc_ratio": self.book.capital / rbc if rbc else None}

    def _in_money(self, figures: dict[str, Estimate]) -> dict[str, Estimate]:
        return {
            name: Estimate(
                *(x and x * (1 if name in _RATIOS else self.company.capital) for x in ends)
            )
            for name, ends in figures.items()
        }

    def _sampling(self, risk: dict[str, Estimate], unseen: Unseen | None) -> Sampling | None:
        source = self.model.source
        on_scenarios = source.uncertainty.on_scenarios
        if not (on_scenarios or unseen):
            return None
        limits = {
            limit.address: (limit.deciding(self.position), limit.stated)
            for limit in self.imposed.limits
            if isinstance(limit, SampledMeasure)
        }
        return Sampling(
            source.count,
            _intervals(risk) if on_scenarios else None,
            _intervals(self._in_money(unseen.figures(self.model))) if unseen else None,
            pd.DataFrame(list(limits.values()), list(limits), ["deciding", "imposed"]),
            source.achieved_correlations if on_scenarios else None,
        )

    def _margins(self, names: list[str]) -> Vector:
        return self.model.distribution.mean[self.model.activities.at(names)]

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
            "weight": amounts / (math.fsum(amounts) or np.nan),
            "expected_return": self._margins(names),
            "income": amounts * self._margins(names) + 0.0,
        }
        return pd.DataFrame(columns, index=names)

    def _constraints(self, prices: Prices | None) -> pd.DataFrame:
        rank = {name: i for i, name in enumerate([None, *self.company.lines, *self.company.assets])}
        tight, rows = self.conditions.tight(), {}
        imposed = {limit.address: limit.stated for limit in self.imposed.priced}
        for limit in sorted(self.model.priced, key=lambda limit: rank[limit.owner]):
            price = prices.limits[limit.address] if prices else _UNPRICED
            value, slope = limit.achieved(self.position), price.slope
            value, slope = np.nan if value is None else value, np.nan if slope is None else slope
            is_tight = tight[self.program.index[limit.address]]
            headroom = limit.side * (limit.stated - value)
            if limit.unit != "money" and imposed[limit.address] != limit.stated:
                slope *= imposed[limit.address] / limit.stated  # the margin is held in proportion
            rows[limit.address] = (
                limit.stated,
                value,
                0.0 if is_tight and abs(headroom) <= 1e-6 * (abs(limit.stated) or 1) else headroom,
                is_tight or price.holds_back,
                slope,
                price.kink,
                limit.unit,
            )
        columns = ["limit", "value", "headroom", "binding", "shadow_price", "kink", "unit"]
        return pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)

    def broken_limits(self) -> list[str]:
        broken, row = self.conditions.broken(), self.program.index
        return [limit.address for limit in self.model.limits if broken[row[limit.address]]]


def _intervals(figures: dict[str, Estimate]) -> pd.DataFrame:
    return pd.DataFrame(list(figures.values()), list(figures), list(Estimate._fields), dtype=float)
