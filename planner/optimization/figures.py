"""Every reported figure, computed from a book and never from a solver's variables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.company.company import Company, keys_of
from planner.company.names import reserves_of
from planner.optimization.book_tables import asset_table, charge_table, choice_table, line_table
from planner.optimization.cession_tables import cession_tables
from planner.optimization.conditions import Conditions
from planner.optimization.decisions import MAX_LINES
from planner.optimization.formulation import plain_rows
from planner.optimization.found import Found
from planner.optimization.plan import Plan, Status, Workings
from planner.optimization.prices import Price, Prices
from planner.optimization.program import Program
from planner.optimization.sampling import in_money, sampling_of
from planner.optimization.unseen import Unseen
from planner.risk.activities import Vector
from planner.risk.book import Book
from planner.risk.model import RiskModel

_UNPRICED = Price(None, kink=False)
_POLISHED_DUST, _SOLVER_DUST = 1e-12, 1e-7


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

    @classmethod
    def within_limits(
        cls, company: Company, model: RiskModel, imposed: RiskModel, found: Found
    ) -> "Figures | None":
        """Of the book that was found, if it meets every limit once it is put in money."""
        if (point := found.solution.point) is None:
            return None
        for dust in (
            (_POLISHED_DUST,) if found.solution.polished else (_SOLVER_DUST, _POLISHED_DUST)
        ):
            book = Book.cleaned(model.activities, point.x, found.model.closed or frozenset(), dust)
            figures = cls.of(company, model, imposed, book)
            if not figures.conditions.broken().any():
                return figures
        return None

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
        risk, objective = in_money(model, model.figures(self.position)), model.value(self.position)
        reinsurance, gross_and_net = cession_tables(model, self.book)
        charges, stand_in = charge_table(model, self.position), found.stand_in if found else None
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
            lines=line_table(model, self.book),
            assets=asset_table(model, self.book),
            reinsurance=reinsurance,
            gross_and_net=gross_and_net,
            choices=choice_table(model, found, objective),
            charges=charges,
            constraints=self._constraints(prices),
            ledger=prices.ledger.terms.loc[order] if prices else pd.DataFrame(),
            sampling=sampling_of(model, self.imposed, self.position, risk, unseen),
            company=company,
            _workings=Workings(
                self.book,
                prices.ledger if prices else None,
                model.added,
                stand_in[0].address if stand_in else None,
                found.solution.point if found else None,
            ),
        )

    @property
    def _open_lines(self) -> int:
        return len(self.company.lines.keys() - self.book.closed)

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
            count = self._open_lines
            rows[MAX_LINES] = most, count, most - count, count == most, np.nan, False, "multiple"
        columns = ["limit", "value", "headroom", "binding", "shadow_price", "kink", "unit"]
        return pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)

    def broken_limits(self) -> list[str]:
        broken, row = self.conditions.broken(), self.program.index
        most = self.company.limits.max_lines
        too_many = [MAX_LINES] if most is not None and self._open_lines > most else []
        return [*(x.address for x in self.model.limits if broken[row[x.address]]), *too_many]
