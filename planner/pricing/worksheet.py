"""Working out the figures behind the targets, and noting each key that they lack."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from planner.allocation.results import Allocation
from planner.company.company import keys_of
from planner.company.names import listing, reserves_of
from planner.errors import Fault, InputError
from planner.optimization.plan import Plan, model_of, workings_of
from planner.pricing import fair_premium
from planner.pricing.cost_of_capital import CostOfCapital
from planner.pricing.line_targets import Account, LineYear, Ratios
from planner.pricing.safe_premium import SafePremiums
from planner.risk.market import Market, market_premium, risk_free
from planner.risk.sizes import Sizes

_SAFE_KEYS = (
    "minimum_premium",
    "maximum_premium",
    "normal_premium",
    "normal_power_premium",
    "conservative_premium",
)


class Worksheet:
    """A figure that needs a missing key is NaN, and the key is noted."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.book = plan, workings_of(plan).book
        model, self.keys = model_of(plan), keys_of(plan.company)
        self.sizes = Sizes(model.activities, self.book)
        self.model = model.at(self.sizes.position, marginal=False)
        self.on = self.model.distribution
        self.cost = CostOfCapital(plan.company, self.sizes, self.on)
        self._lacking: dict[Fault, dict[str, None]] = {}
        self.rate = self.figure("targets and returns", lambda: risk_free(plan.company))
        self.hurdle = self.figure("targets and EVA", self.cost.of_company)

    def figure(self, what: str, find: Callable[[], float | None]) -> float:
        try:
            return math.nan if (found := find()) is None else found
        except InputError as error:
            self.lacks(error, what)
            return math.nan

    def lacks(self, error: InputError, what: str) -> None:
        self._lacking.setdefault(error.faults[0], {})[what] = None

    def omissions(self) -> Iterator[str]:
        for fault, figures in self._lacking.items():
            parts = dict.fromkeys(part for what in figures for part in what.split(" and "))
            yield f"Left out: {listing(list(parts))}. {fault}"

    def account(self, result: float, capital: float, hurdle: float) -> Account:
        return Account(result, capital, hurdle, self.rate, self.keys.tax_rate)

    @property
    def market_premium(self) -> float:
        parts = self.plan.company, self.model.activities, self.on
        return self.figure("CAPM premiums and betas", lambda: market_premium(*parts))

    def loss_ratio(self, name: str) -> float:
        """Undiscounted, and with any catastrophes."""
        i = self.model.activities.index[name]
        return float(self.on.liabilities[i] / self.model.activities.values[i])

    def line(self, name: str, allocation: Allocation | None) -> dict[str, float]:
        activities, line = self.model.activities, self.keys.lines[name]
        i, premium = activities.index[name], self.book.premiums[name]
        own = self.sizes.position * activities.mask(activities.with_reserves([name]))
        funds = float(activities.funds @ own) * activities.unit
        costs = self.book.line_cost(activities, name)
        result = float(self.on.mean @ own) * activities.unit - costs + self.rate * funds
        capital = allocation.allocation[name] if allocation else math.nan
        hurdle = self.figure("targets and EVA", lambda: self.cost.of_line(name))
        account, loss_ratio = self.account(result, capital, hurdle), self.loss_ratio(name)
        reserve_capital = allocation.lines.reserve_risk[name] if allocation else math.nan
        year = LineYear(line, premium, premium * loss_ratio, costs, reserve_capital, account)
        discounted = Ratios(*[math.nan] * 4)
        has_rates = self.keys.yield_curve or self.keys.risk_free is not None
        if has_rates and (payments := activities.payments.get(name)):
            discounted = year.discounted(payments, self.per_unpaid(name, allocation))
        loading = (
            account.capital_cost if self.keys.frictional_cost is None else self.keys.frictional_cost
        )
        rise = (loading * capital - result) / (1 + activities.price_funds[i] * self.rate)
        variable, written = loss_ratio + line.expense_ratio, 1.0 if premium else math.nan
        return {
            "premium": premium,
            "funds_to_premium": funds * year.per_premium,
            "run_off": self._run_off(name),
            "combined_ratio": year.combined_ratio,
            **(discounted if activities.is_discounted else year.nominal())._asdict(),
            "variable_combined_ratio": variable,
            "marginal_combined_ratio": variable + self._spare_margin(name) / activities.values[i],
            "discounted_target_combined_ratio": discounted.target_combined_ratio,
            "discounted_breakeven_combined_ratio": discounted.breakeven_combined_ratio,
            "loaded_premium": written * (premium + rise),
            "capital_loading": loading,
            **self._capm(name, funds * year.per_premium, written),
            **account.performance(),
        }

    def _run_off(self, name: str) -> float:
        activities, line = self.model.activities, self.keys.lines[name]
        if (i := activities.index.get(reserves_of(name))) is None:
            return 0.0
        unwinding = activities.values[i] - activities.funds[i]
        return line.reserves * round(float(self.on.mean[i] + unwinding), 14) + 0.0

    def per_unpaid(self, name: str, allocation: Allocation | None) -> float:
        """Capital per unit of reserve. A line that has none takes the company's."""
        lines = self.keys.lines
        holders = [name] if lines[name].reserves else [n for n, x in lines.items() if x.reserves]
        if allocation is None or not holders:
            return math.nan
        return float(
            allocation.lines.reserve_risk[holders].sum() / sum(lines[n].reserves for n in holders)
        )

    def treaty(self, name: str, allocation: Allocation | None) -> dict[str, float]:
        activities, i = self.model.activities, self.model.activities.index[name]
        result = self.book.ceded[name] * (self.on.mean[i] + self.rate * activities.funds[i]) + 0.0
        capital = allocation.allocation[name] if allocation else math.nan
        return self.account(result, capital, self.hurdle).performance()

    def _spare_margin(self, name: str) -> float:
        if (ledger := workings_of(self.plan).ledger) is None or not self.model.objective.weight:
            return math.nan
        return ledger.spare_margin(self.model, self.book, name)

    def _capm(self, name: str, funds: float, written: float) -> dict[str, float]:
        def with_market(find: Callable[[Market], float]) -> float:
            return self.figure("CAPM premiums and betas", lambda: find(self.cost.market))

        i = self.model.activities.index[name]
        fair = with_market(lambda market: fair_premium.of_line(self.sizes, self.on, market, name))
        return {
            "capm_premium": written * fair,
            "beta": with_market(lambda market: float(market.betas[i])),
            "required_underwriting_return": with_market(
                lambda market: market.betas[i] * market.premium - funds * market.risk_free
            ),
            "peer_beta": self.figure("targets and EVA", lambda: self.cost.peer_beta(name)),
        }

    def other_accounts(self, allocation: Allocation | None) -> list[dict[str, float]]:
        """Investments pay the risk-free rate for all funds. Corporate holds the other capital."""
        assets = self.plan.assets
        spread = float(
            assets.income.sum() - assets.trading_cost.sum() - self.rate * assets.amount.sum()
        )
        invested, rest = math.nan, math.nan
        if allocation:
            invested = float(allocation.allocation[assets.index].sum())
            rest = allocation.unallocated + allocation.excess
        accounts = (spread, invested), (-self.book.raising_cost(self.model.activities), rest)
        return [self.account(*each, self.hurdle).performance() for each in accounts]

    def whole_company(self, eva: float) -> dict[str, float]:
        """Where the parts have their own costs of capital, its is theirs, weighted by capital."""
        plan, tax = self.plan, self.keys.tax_rate
        whole = Account(plan.expected_profit, plan.capital, self.hurdle, 0.0, tax).performance()
        if plan.capital and not math.isnan(eva):
            blended = (whole["income"] - eva) / plan.capital
            whole |= {"cost_of_capital": blended, "eva": eva, "evaoc": eva / plan.capital}
        betas = [
            self.figure("CAPM premiums and betas", partial(lambda k: self.cost.beta_parts()[k], k))
            for k in (0, 1)
        ]
        keys = ("equity_beta", "investment_beta", "underwriting_beta")
        return whole | dict(zip(keys, [sum(betas), *betas], strict=True))

    def company_premiums(self) -> dict[str, float]:
        unit, written = self.model.activities.unit, self.sizes.premium > 0

        def fair(stated_returns: bool) -> float | None:
            parts = self.sizes, self.on, self.cost.market, self.cost.equity
            return fair_premium.of_company(*parts, stated_returns) if written else None

        found = {
            "capm_premium": self.figure("CAPM premiums and betas", lambda: fair(False)),
            "capm_premium_at_stated_returns": self.figure(
                "CAPM premiums and betas", lambda: fair(True)
            ),
        }
        safe = dict.fromkeys(_SAFE_KEYS, math.nan)
        if (ruin := self.keys.limits.ruin_probability) is None:
            fault = Fault(("limits", "ruin_probability"), "is missing", "Add it, such as 0.5%.")
            self.lacks(InputError([fault]), "minimum premiums")
        elif written:
            of = SafePremiums(self.model, self.sizes, ruin)
            skewed = self.figure("the Normal Power premium", of.normal_power)
            values = *of.range(), of.normal(), skewed, of.conservative()
            safe = {
                k: math.nan if x is None else x * unit for k, x in zip(safe, values, strict=True)
            }
        corridor = found["capm_premium"] - safe["minimum_premium"]
        return {"premium": self.sizes.premium * unit, **safe, **found, "corridor": corridor}
