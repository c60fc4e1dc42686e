"""Working out the figures behind the targets, and noting each key that they lack."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from planner.allocation.results import Allocation
from planner.allocation.sizes import Sizes
from planner.company.company import keys_of
from planner.company.names import listing, reserves_of
from planner.errors import Fault, InputError
from planner.optimization.plan import Plan, workings_of
from planner.pricing import fair_premium, line_targets
from planner.pricing.cost_of_capital import CostOfCapital
from planner.pricing.line_targets import Account
from planner.pricing.safe_premium import SafePremiums
from planner.risk.market import Market, risk_free
from planner.risk.model import RiskModel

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
        self.model, self.keys = RiskModel.of(plan.company), keys_of(plan.company)
        self.sizes, self.on = Sizes(self.model.activities, self.book), self.model.distribution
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

    def line(self, name: str, allocation: Allocation | None) -> dict[str, float]:
        line, premium = self.keys.lines[name], self.book.premiums[name]
        outgo, funds = (
            fair_premium.outgo(self.sizes, self.on, name),
            line_targets.funds_of(line, premium),
        )
        capital = allocation.allocation[name] if allocation else math.nan
        reserve_capital = allocation.lines.reserve_risk[name] if allocation else math.nan
        hurdle = self.figure("targets and EVA", lambda: self.cost.of_line(name))
        reserves = self.model.activities.index.get(reserves_of(name))
        run_off = 0.0 if reserves is None else line.reserves * float(self.on.mean[reserves])
        account = self.account(premium - outgo + run_off + self.rate * funds, capital, hurdle)
        friction = self.keys.frictional_cost
        loading = account.capital_cost if friction is None else friction
        nominal = line_targets.nominal_targets(line, premium, outgo, reserve_capital, account)
        variable = 1 - float(self.on.mean[self.model.activities.index[name]])
        written = 1.0 if premium else math.nan
        return {
            "premium": premium,
            "run_off": run_off,
            **nominal,
            "variable_combined_ratio": variable,
            "marginal_combined_ratio": variable + self._spare_margin(name),
            **line_targets.discounted_targets(line, premium, reserve_capital, account),
            "loaded_premium": written
            * line_targets.loaded_premium(line, premium, account, loading),
            "capital_loading": loading,
            **self._capm(name, nominal["funds"], written),
            **account.performance(),
        }

    def _spare_margin(self, name: str) -> float:
        if (ledger := workings_of(self.plan).ledger) is None:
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
        spread = float(assets.income.sum() - self.rate * assets.amount.sum())
        invested, rest = math.nan, math.nan
        if allocation:
            invested = float(allocation.allocation[assets.index].sum())
            rest = allocation.unallocated + allocation.excess
        accounts = (spread, invested), (0.0, rest)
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
