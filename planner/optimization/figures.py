"""Every reported figure, computed from a book and never from a solver's variables."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.company.company import Company, keys_of
from planner.company.names import reserves_of
from planner.optimization.cession_tables import cession_tables
from planner.optimization.conditions import Conditions
from planner.optimization.decisions import MAX_LINES, Decisions
from planner.optimization.formulation import plain_rows
from planner.optimization.found import Found
from planner.optimization.plan import Plan, Sampling, Status, Workings
from planner.optimization.prices import Price, Prices
from planner.optimization.program import Program
from planner.optimization.unseen import Unseen
from planner.risk.activities import Vector
from planner.risk.book import Book, closed_today, cost_of_change
from planner.risk.charges import Requirement
from planner.risk.estimates import Estimate
from planner.risk.model import RiskModel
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

    @classmethod
    def of(cls, company: Company, model: RiskModel, imposed: RiskModel, book: Book) -> "Figures":
        """On the book's own choices, and the treaties' exact terms."""
        position = book.position(model.activities)
        exact = model.closing(book.closed).at(position, marginal=False)
        safe = exact if imposed is model else imposed.closing(book.closed).at(position, False)
        return cls(company, exact, safe, book)

    @cached_property
    def program(self) -> Program:
        return plain_rows(self.imposed)

    @cached_property
    def position(self) -> Vector:
        return self.book.position(self.model.activities)

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions(self.program, self.position)

    def plan(
        self,
        status: Status,
        unseen: Unseen | None,
        prices: Prices | None = None,
        found: Found | None = None,
    ) -> Plan:
        company, capital, model = self.company, self.book.capital, self.model
        profit = float(model.distribution.mean @ self.position) * company.capital
        order = [*company.lines, *map(reserves_of, company.lines), *keys_of(company).reinsurance]
        order = [name for name in [*order, *company.assets] if name in model.activities.index]
        risk, objective = self._in_money(model.figures(self.position)), model.value(self.position)
        reinsurance, gross_and_net = cession_tables(model, self.book)
        charges, stand_in = self._charges(), found.stand_in if found else None
        totals = charges.groupby("formula", sort=False).amount.first()
        return Plan(
            status=status,
            objective=objective,
            expected_profit=profit,
            capital=capital,
            raroc=(1 - company.tax_rate) * profit / capital if capital else None,
            capital_price=prices.capital if prices else None,
            dividend=max(company.capital - capital, 0.0),
            injection=max(capital - company.capital, 0.0),
            gap=found.gap if found and found.opposites else None,
            transfer_rate=prices.ledger.transfer_rate if prices else None,
            hurdle_rate=prices.ledger.hurdle_rate if prices else None,
            risk={name: x.value for name, x in risk.items()}
            | {str(k): x for k, x in totals.items()},
            warnings=company.warnings,
            lines=self._lines(),
            assets=self._assets(),
            reinsurance=reinsurance,
            gross_and_net=gross_and_net,
            choices=self._choices(found, objective),
            charges=charges,
            constraints=self._constraints(prices),
            ledger=prices.ledger.terms.loc[order] if prices else pd.DataFrame(),
            sampling=self._sampling(risk, unseen),
            company=company,
            _workings=Workings(
                self.book,
                prices.ledger if prices else None,
                stand_in[0].address if stand_in else None,
                found.solution.point if found else None,
            ),
        )

    def _charges(self) -> pd.DataFrame:
        """Each formula's total comes first, and then its parts."""
        rows = [
            (limit.address.split(".")[1], path, part.value(self.position) * self.company.capital)
            for limit in self.model.limits
            if isinstance(limit, Requirement)
            for path, part in limit.charge.walk()
            if part.name
        ]
        return pd.DataFrame(rows, columns=["formula", "charge", "amount"])

    def _choices(self, found: Found | None, objective: float) -> pd.DataFrame:
        rows, sign = {}, math.copysign(1, self.model.objective.scale)
        if found and found.opposites:
            decisions = Decisions.of(self.model)
            both = (
                decisions.choice(x) > 0
                for x in (closed_today(self.model.activities), self.book.closed)
            )
            for (address, other), today, chosen in zip(found.opposites.items(), *both, strict=True):
                cost = math.nan if other.objective is None else sign * (objective - other.objective)
                rows[address] = bool(today), bool(chosen), cost + 0.0, other.also_changes
        columns = ["today", "chosen", "cost_of_opposite", "also_changes"]
        return pd.DataFrame(list(rows.values()), list(rows), columns)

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
            source.draws.achieved_correlations if on_scenarios else None,
        )

    def _margins(self, names: list[str]) -> Vector:
        return self.model.distribution.mean[self.model.activities.at(names)]

    def _lines(self) -> pd.DataFrame:
        names, lines = list(self.company.lines), list(self.company.lines.values())
        premiums = np.array([self.book.premiums[name] for name in names])
        change = np.array(list(map(cost_of_change, lines, premiums)))
        costs = [self.book.line_cost(self.model.activities, name) for name in names]
        result = premiums * self._margins(names) - costs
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
            "trading_cost": pd.Series(self.book.trading_costs(self.model.activities))[names],
        }
        return pd.DataFrame(columns, index=names)

    def _constraints(self, prices: Prices | None) -> pd.DataFrame:
        owners = [
            None,
            *self.company.lines,
            *keys_of(self.company).reinsurance,
            *self.company.assets,
        ]
        rank = {name: i for i, name in enumerate(owners)}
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
        if (most := self.company.limits.max_lines) is not None:
            count = len(self.company.lines.keys() - self.book.closed)
            rows[MAX_LINES] = most, count, most - count, count == most, np.nan, False, "multiple"
        columns = ["limit", "value", "headroom", "binding", "shadow_price", "kink", "unit"]
        return pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)

    def broken_limits(self) -> list[str]:
        broken, row = self.conditions.broken(), self.program.index
        most, count = (
            self.company.limits.max_lines,
            len(self.company.lines.keys() - self.book.closed),
        )
        too_many = [MAX_LINES] if most is not None and count > most else []
        return [*(x.address for x in self.model.limits if broken[row[x.address]]), *too_many]


def _intervals(figures: dict[str, Estimate]) -> pd.DataFrame:
    return pd.DataFrame(list(figures.values()), list(figures), list(Estimate._fields), dtype=float)
