"""Every reported figure, computed from a book and never from a solver's variables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from planner.arrays import Vector
from planner.company.company import Company, keys_of, with_year, year_of
from planner.company.names import rate_of, reserves_of
from planner.company.year import Carried
from planner.insurer.activities import Activities
from planner.insurer.book import Book
from planner.optimization.candidate import Candidate
from planner.optimization.formulation import CAPITAL, plain_rows
from planner.optimization.integer.binaries import MAX_LINES, decisions_in
from planner.optimization.problem import Problem
from planner.optimization.safety_margin import OutOfSample
from planner.planning.plan import DrawsLink, Note, Plan, Status, Workings
from planner.planning.shadow_prices import ShadowPrice, ShadowPrices
from planner.planning.tables.book import asset_table, choice_table, line_table
from planner.planning.tables.catastrophes import pml_table
from planner.planning.tables.formulas import charge_table, filing_table, solvency_table
from planner.planning.tables.reinsurance import cession_tables, tower_table
from planner.planning.tables.sampling import in_money, sampling_of
from planner.risk.limits.info import COMPANY_LIMITS, LimitInfo
from planner.solver.kkt import TOLERANCE, KKTConditions
from planner.solver.program import Program

_UNPRICED = ShadowPrice(None, kink=False)
_USEFUL_BOUND = 0.5
_POLISHED_DUST, _SOLVER_DUST = 1e-12, 1e-7


@dataclass(frozen=True)
class Figures:
    problem: Problem
    imposed: Problem
    """The problem with any safety margin on its limits."""
    book: Book

    @classmethod
    def of(cls, problem: Problem, imposed: Problem, book: Book) -> "Figures":
        """The book's figures, on its own yes/no choices and the treaties' exact terms."""
        position = book.position(problem.activities)
        exact = problem.closing(book.closed).at(position, marginal=False)
        safe = exact if imposed is problem else imposed.closing(book.closed).at(position, False)
        return cls(exact, safe, book)

    @classmethod
    def within_limits(
        cls, problem: Problem, imposed: Problem, candidate: Candidate
    ) -> "list[Figures] | None":
        """Each year's figures, if the candidate meets every limit once it is put in money."""
        if (point := candidate.solution.point) is None:
            return None
        is_polished = candidate.solution.polished
        for dust in [_POLISHED_DUST] if is_polished else [_SOLVER_DUST, _POLISHED_DUST]:
            found = []
            for (year, x), safe in zip(problem.by_year(point.x), imposed.years, strict=True):
                book = Book.cleaned(year.activities, x, candidate.closed, dust)
                found.append(cls.of(year, year if imposed is problem else safe, book))
            if not any(x.conditions.broken().any() for x in found) and _are_joined(problem, found):
                return found
        return None

    @property
    def company(self) -> Company:
        return self.problem.company

    @cached_property
    def program(self) -> Program:
        return plain_rows(self.imposed)

    @cached_property
    def position(self) -> Vector:
        return self.book.position(self.problem.activities)

    @cached_property
    def conditions(self) -> KKTConditions:
        return KKTConditions(self.program, self.position)

    def price(self, line: str) -> float:
        """Of a unit of exposure, which today is 1."""
        price = self.problem.activities.prices[line]
        chosen = self.book.rate_changes.get(line, 0.0) if price.rate_change is None else 0.0
        return price.per_exposure * (1 + chosen)

    def plan(
        self,
        status: Status,
        out_of_sample: OutOfSample | None,
        prices: ShadowPrices | None,
        candidate: Candidate | None,
        left: Carried,
    ) -> Plan:
        """The year without its statement. `left` is what earlier years of a program leave it."""
        capital, problem, activities = self.book.capital, self.problem, self.problem.activities
        settled, ledger = self._settled(left), prices.ledger if prices else None
        if ledger:
            plain = activities if settled is self.company else Activities.of(settled)
            ledger = ledger.settled(activities, plain, self.book)
        company = settled if left else self.company
        profit = float(problem.distribution.mean @ self.position) * activities.unit
        order = [name for line in company.lines for name in (line, rate_of(line))]
        order += [*map(reserves_of, company.lines), *keys_of(company).reinsurance]
        order = [name for name in [*order, *company.assets] if name in problem.activities.index]
        risk = in_money(problem, problem.figures(self.position))
        objective = problem.value(self.position)
        reinsurance, gross_and_net = cession_tables(problem, self.book)
        solvency = solvency_table(problem, self.position)
        return Plan(
            status=status,
            objective=objective,
            expected_profit=profit,
            capital=capital,
            raroc=(1 - company.tax_rate) * profit / capital if capital else None,
            capital_price=prices.capital if prices else None,
            capital_price_standard_error=prices.errors.get(CAPITAL) if prices else None,
            bound=useful_bound(candidate, status, objective),
            dividend=max(company.capital - capital, 0.0),
            injection=max(capital - company.capital, 0.0),
            gap=candidate.gap if candidate and candidate.opposites else None,
            transfer_rate=prices.ledger.transfer_rate if prices else None,
            hurdle_rate=prices.ledger.hurdle_rate if prices else None,
            risk={name: x.value for name, x in risk.items()}
            | {str(k): x for k, x in solvency.requirement.items()},
            _notes=tuple(Note("model", text) for text in company.warnings),
            lines=line_table(problem, self.book, ledger, left),
            assets=asset_table(problem, self.book),
            reinsurance=reinsurance,
            gross_and_net=gross_and_net,
            towers=tower_table(problem, reinsurance),
            pml=pml_table(problem, self.position),
            choices=self.choices(candidate, objective),
            solvency=solvency,
            charges=charge_table(problem, self.position),
            filing=filing_table(problem.source.draws),
            constraints=self.constraints(prices),
            ledger=prices.ledger.table.loc[order] if prices else pd.DataFrame(),
            sampling=sampling_of(problem, self.imposed, self.position, risk, out_of_sample),
            company=company,
            year=activities.year.number,
            capital_value=prices.capital_value if prices and left else None,
            profit_weight=prices.profit_weight if prices and left else None,
            _workings=Workings(
                self.book,
                settled,
                ledger,
                problem.added,
                DrawsLink(problem.source.draws),
                self._limits,
                {".".join(path): path for path in decisions_in(problem)},
                bool(prices and prices.is_estimate),
                candidate.solution.point if candidate else None,
                width=candidate.problem.width if candidate else 0,
            ),
        )

    def choices(self, candidate: Candidate | None, objective: float) -> pd.DataFrame:
        return choice_table(self.problem, candidate, objective)

    def _settled(self, left: Carried) -> Company:
        """The company in this year alone, with the book's prices as its own."""
        year, priced = year_of(self.company), self.problem.activities.priced
        rates = {**year.rate_changes, **{x: self.book.rate_changes.get(x, 0.0) for x in priced}}
        carried = left or year.carried
        return with_year(
            self.company, replace(year, is_linked=False, carried=carried, rate_changes=rates)
        )

    @property
    def _limits(self) -> dict[str, LimitInfo]:
        infos = [limit.info for limit in self.problem.priced]
        if self.company.limits.max_lines is not None:
            infos.append(COMPANY_LIMITS["max_lines"])
        return {info.address: info for info in infos}

    @property
    def _open_lines(self) -> int:
        return len(self.company.lines.keys() - self.book.closed)

    def constraints(self, prices: ShadowPrices | None) -> pd.DataFrame:
        keys = keys_of(self.company)
        owners = [None, *keys.lines, *keys.reinsurance, *keys.assets]
        rank = {name: i for i, name in enumerate(owners)}
        tight, rows = self.conditions.tight(), dict[str, tuple[object, ...]]()
        imposed = {limit.address: limit.stated for limit in self.imposed.priced}
        for limit in sorted(self.problem.priced, key=lambda limit: rank[limit.info.owner]):
            price = prices.limits[limit.address] if prices else _UNPRICED
            value, slope = limit.achieved(self.position), price.slope
            value, slope = np.nan if value is None else value, np.nan if slope is None else slope
            is_tight = tight[self.program.index[limit.address]]
            headroom = limit.side * (limit.stated - value)
            error = prices.errors.get(limit.address, np.nan) if prices and slope else np.nan
            if limit.info.unit != "money" and imposed[limit.address] != limit.stated:
                margin = imposed[limit.address] / limit.stated  # it is held in proportion
                slope, error = margin * slope, margin * error
            rows[limit.address] = (
                limit.stated,
                value,
                0.0 if is_tight and abs(headroom) <= 1e-6 * (abs(limit.stated) or 1) else headroom,
                is_tight or price.holds_back,
                slope,
                price.kink,
                limit.info.unit,
                np.nan if price.kink else error,
            )
        if (most := self.company.limits.max_lines) is not None:
            count = self._open_lines
            unpriced = np.nan, False, "multiple", np.nan
            rows[MAX_LINES] = most, count, most - count, count == most, *unpriced
        columns = ["limit", "value", "headroom", "binding", "shadow_price", "kink", "unit"]
        columns.append("standard_error")
        return pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)

    def broken_limits(self) -> list[str]:
        broken, row = self.conditions.broken(), self.program.index
        most = self.company.limits.max_lines
        too_many = [MAX_LINES] if most is not None and self._open_lines > most else []
        return [*(x.address for x in self.problem.limits if broken[row[x.address]]), *too_many]


def useful_bound(candidate: Candidate | None, status: Status, objective: float) -> float | None:
    bound = candidate.bound if candidate and status == "feasible" else None
    is_near = bound is not None and abs(bound - objective) < _USEFUL_BOUND * abs(objective)
    return bound if is_near else None


def _are_joined(problem: Problem, years: Sequence[Figures]) -> bool:
    """Whether each year opens with what the years before it really leave."""
    rows = problem.with_years(year.problem for year in years).joining_rows()
    x = np.concatenate([year.position for year in years])
    terms = [row.coefficients * x[row.columns] for _, row in rows]
    return all(
        abs(own.sum() - row.bound) <= TOLERANCE * (abs(own).sum() + 1)
        for own, (_, row) in zip(terms, rows, strict=True)
    )
