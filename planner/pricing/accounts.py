"""The company as accounts that add up: net lines, other risks, investments and corporate."""

import math
from dataclasses import dataclass, replace

from planner.allocation.results import Allocation
from planner.company.names import reserves_of
from planner.insurer import cessions
from planner.insurer.layout import Variable
from planner.pricing.line_targets import Account, Cession, LineYear, Part, PerUnpaid, Ratios
from planner.pricing.worksheet import Worksheet

_NO_RATIOS = Ratios(*[math.nan] * 4)


@dataclass(frozen=True, eq=False)
class Accounts:
    """Every account's result and capital. Without an allocation, each capital is NaN."""

    work: Worksheet
    lines: dict[str, LineYear]
    investments: Account
    """They pay the risk-free rate for all funds, and keep the rest."""
    corporate: Account
    other_risks: dict[str, Account]
    """Each has its expected loss, and no income but the risk-free rate on its capital."""

    @classmethod
    def of(cls, work: Worksheet, allocation: Allocation | None) -> "Accounts":
        invested, rest = math.nan, math.nan
        if allocation:
            invested = float(allocation.allocation[work.plan.assets.index].sum())
            rest = allocation.unallocated + allocation.excess
        accounts = cls(
            work,
            {name: _line(work, name, allocation) for name in work.keys.lines},
            work.account(work.spread * work.invested, invested, work.hurdle),
            work.account(-work.sizes.costs[Variable("capital")], rest, work.hurdle),
            {name: _other_risk(work, name, allocation) for name in work.keys.other_risks},
        )
        is_on_lines = work.keys.targets.investments == "lines"
        return accounts._carried_by_lines() if is_on_lines else accounts

    def ratios(self, name: str, year: LineYear) -> Ratios:
        """A line's target ratios, on the company's basis."""
        return self.discounted(name, year) if year.is_discounted else year.nominal()

    def discounted(self, name: str, year: LineYear) -> Ratios:
        keys, payments = self.work.keys, self.work.problem.activities.payments.get(name)
        if payments is None or not (keys.yield_curve or keys.risk_free is not None):
            return _NO_RATIOS
        return year.discounted(payments, self.per_unpaid(name))

    def per_unpaid(self, name: str) -> PerUnpaid:
        """What the line's reserves hold and earn per unit, or if it has none, the company's."""
        own = self.lines[name]
        years = [own] if own.line.reserves else self.lines.values()
        reserves = math.fsum(year.line.reserves for year in years) or math.nan
        return PerUnpaid(
            sum(year.old.capital + year.old.investment_capital for year in years) / reserves,
            sum(year.old.investment_income for year in years) / reserves if own.spread else 0.0,
        )

    def _carried_by_lines(self) -> "Accounts":
        """Investments' capital and return go to the lines, by their funds plus capital.

        Corporate capital and that of other risks keep the return on their own assets.
        """
        years = self.lines.values()
        whole = sum(x.new.funds + x.old.funds - x.cession.funds + x.account.capital for x in years)
        if not whole > 0:
            return self

        def carrying(part: Part, ceded: float) -> Part:
            own = part.funds + part.capital - ceded
            capital = own / whole * self.investments.capital
            income = self.work.spread * (own + capital)
            return replace(part, investment_capital=capital, investment_income=income)

        def invested(account: Account) -> Account:
            return replace(account, result=account.result + self.work.spread * account.capital)

        lines = {
            name: replace(
                x,
                new=carrying(x.new, x.cession.funds + x.cession.capital),
                old=carrying(x.old, 0.0),
                spread=self.work.spread,
            )
            for name, x in self.lines.items()
        }
        emptied = replace(self.investments, result=0.0, capital=0.0)
        others = {name: invested(account) for name, account in self.other_risks.items()}
        return Accounts(self.work, lines, emptied, invested(self.corporate), others)


def _other_risk(work: Worksheet, name: str, allocation: Allocation | None) -> Account:
    activities = work.problem.activities
    result = float(work.on.mean[activities.index[name]]) * activities.other_risks[name]
    capital = float(allocation.allocation[name]) if allocation else math.nan
    return work.account(result, capital, work.hurdle)


def _line(work: Worksheet, name: str, allocation: Allocation | None) -> LineYear:
    activities, line = work.problem.activities, work.keys.lines[name]
    premium, costs = work.book.premiums[name], work.sizes.costs[Variable("line", name)]
    own = work.sizes.position * activities.mask(activities.with_reserves([name])) * activities.unit
    new_capital = allocation.lines.premium_risk[name] if allocation else math.nan
    old_capital = allocation.lines.reserve_risk[name] if allocation else math.nan
    old_funds = 0.0
    if line.reserves:
        old_funds = line.reserves * float(activities.funds[activities.index[reserves_of(name)]])
    new = Part(premium * float(activities.funds[activities.index[name]]), float(new_capital))
    old = Part(old_funds, float(old_capital))
    result = float(work.on.mean @ own) - costs + work.rate * (new.funds + old.funds)
    hurdle = work.figure("targets and EVA", lambda: work.cost.of_line(name))
    return LineYear(
        line=line,
        premium=premium,
        claims=premium * work.loss_ratio(name),
        costs=costs,
        gross=work.account(result, new.capital + old.capital, hurdle),
        new=new,
        old=old,
        cession=_cession(work, name, allocation),
        is_discounted=activities.is_discounted,
    )


def _cession(work: Worksheet, name: str, allocation: Allocation | None) -> Cession:
    """A treaty's cost goes by expected recoveries, and its capital by those in the tail."""
    activities, parts = work.problem.activities, work.treaty_parts
    ceded = activities.vector({x: work.book.ceded[x] * parts[x][name] for x in activities.treaties})
    per_price = cessions.per_unit_written(activities, work.sizes.position, name, with_layers=False)
    per_price *= activities.mask(activities.treaties)
    commissions = activities.vector({n: x.commission for n, x in activities.treaties.items()})
    return Cession(
        premium=float(ceded @ (1 - commissions)),
        recoveries=float(ceded @ (work.on.mean - activities.certain_gains)),
        funds=0.0 - float(ceded @ activities.funds),
        capital=float(allocation.allocation[name] - allocation.net[name]) if allocation else 0.0,
        share=float(per_price.sum()),
        commission=float(per_price @ commissions),
    )
