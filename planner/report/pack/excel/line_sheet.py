"""One line's targets as formulas. They restate planner/pricing, and a test holds the two equal."""

from dataclasses import dataclass
from typing import NamedTuple

from planner.company.names import reserves_of
from planner.pricing.targeting import Targets
from planner.pricing.worksheet import Worksheet
from planner.report.pack.excel.line_inputs import Inputs
from planner.report.pack.excel.payout import schedule
from planner.report.pack.excel.terms import MISSING, Term, constant
from planner.report.pack.excel.working import FACTOR, RATIO, Working

_AT_TARGET = "At it the line earns its cost of capital."
_AT_WALKAWAY = "Above it, shrinking helps though fixed expenses and reserves stay."
_RAROC = "There is none on capital that is not positive."
_RATE_NEED = "It is the change in price that reaches the target."


class _Year(NamedTuple):
    costs: Term
    combined: Term
    underwriting: Term
    premium_funds: Term
    funds_ratio: Term
    result: Term
    capital: Term
    charge: Term


@dataclass(frozen=True)
class LineSheet:
    on: Working
    name: str
    x: Inputs
    targets: Targets
    work: Worksheet
    money: str

    def write(self) -> None:
        value, held, reserve_value = self._discounting()
        year = self._year(value, reserve_value)
        if not self.is_discounted:
            self._nominal(year)
        if not value.is_missing:
            self._discounted(year, value, held)
        self._premiums(year)
        self._marginal()

    @property
    def is_discounted(self) -> bool:
        return self.work.model.activities.is_discounted

    def _per_premium(self, amount: Term) -> Term:
        return (amount / self.x.premium).if_positive(self.x.premium)

    def _discounting(self) -> tuple[Term, Term, Term]:
        on, x, payments = self.on, self.x, self.work.model.activities.payments
        has_curve = bool(self.work.keys.yield_curve)
        if self.name not in payments or (x.risk_free.is_missing and not has_curve):
            return MISSING, MISSING, MISSING
        value, held = schedule(on, "Payout of claims", payments[self.name], x, has_curve, True)
        old, on_reserves = payments.get(reserves_of(self.name)), MISSING
        if old and self.is_discounted:
            on_reserves, _ = schedule(on, "Payout of reserves", old, x, has_curve, False)
        on.section("Discounting")
        return (
            on.step("Claims discount factor", value, FACTOR),
            on.step("Years unpaid", held, FACTOR, note="Reserve capital is held for this long."),
            on.step("Reserve discount factor", on_reserves, FACTOR),
        )

    def _year(self, value: Term, reserve_value: Term) -> _Year:
        on, x, money = self.on, self.x, self.money
        on.section("The year")
        claims = on.step("Claims", x.premium * x.loss_ratio, money)
        variable = on.step("Variable expenses", x.premium * x.expense_ratio, money)
        costs = on.step("Fixed costs", x.fixed_expenses + x.other_costs, money)
        ratio = self._per_premium(claims + variable + costs)
        combined = on.step("Combined ratio", ratio, RATIO, "combined_ratio")
        brought, reserves = x.funds_coefficient * x.premium, x.reserves
        unwinding = MISSING
        if self.is_discounted:
            claims = on.step("Claims at year end", claims * value * (1 + x.risk_free), money)
            brought = x.premium - variable
            if not reserve_value.is_missing:
                reserves = on.step("Discounted reserves", reserves * reserve_value, money)
            unwinding = on.step("Unwinding of discount", reserves * x.risk_free, money)
        underwriting = on.step("Underwriting result", x.premium - claims - variable - costs, money)
        brought = on.step("Funds from premium", brought, money)
        funds = on.step("Funds", brought + reserves, money)
        funds_ratio = on.step(
            "Funds to premium", self._per_premium(funds), FACTOR, "funds_to_premium"
        )
        result = underwriting + x.run_off + on.step("Interest on funds", funds * x.risk_free, money)
        result = result - unwinding if self.is_discounted else result
        result = on.step("Result before tax", result, money)
        on.section("Return on capital")
        capital = on.step("Capital", x.premium_capital + x.reserve_capital, money, "capital")
        income = (result + capital * x.risk_free) * (1 - x.tax)
        income = on.step("Income after tax", income, money, "income")
        raroc = on.step("RAROC", (income / capital).if_positive(capital), RATIO, "raroc", _RAROC)
        on.step("EVA", income - x.hurdle * capital, money, "eva")
        on.step("EVAOC", raroc - x.hurdle, RATIO, "evaoc")
        note = "Capital must earn this before tax, beyond its own interest."
        charge = on.step("Capital charge", x.hurdle / (1 - x.tax) - x.risk_free, RATIO, note=note)
        return _Year(costs, combined, underwriting, brought, funds_ratio, result, capital, charge)

    def _nominal(self, year: _Year) -> None:
        on, x, per_premium = self.on, self.x, self._per_premium
        on.section("Targets")
        ratio = 1 + year.funds_ratio * x.risk_free + per_premium(x.run_off)
        breakeven = on.step("Break-even combined ratio", ratio, RATIO, "breakeven_combined_ratio")
        ratio = breakeven - per_premium(year.charge * year.capital)
        target = on.step("Target combined ratio", ratio, RATIO, "target_combined_ratio", _AT_TARGET)
        interest = x.funds_coefficient * x.risk_free
        ratio = 1 + interest + per_premium(x.fixed_expenses - year.charge * x.premium_capital)
        on.step("Walk-away combined ratio", ratio, RATIO, "walkaway_combined_ratio", _AT_WALKAWAY)
        kept = on.step("Share of price kept", 1 - x.expense_ratio + interest, RATIO)
        need = ((year.combined - target) / kept).if_positive(kept)
        on.step("Rate need", need, RATIO, "rate_need", _RATE_NEED)

    def _discounted(self, year: _Year, value: Term, held: Term) -> None:
        on, x, per_premium = self.on, self.x, self._per_premium
        on.section("Targets, discounted")
        per_unpaid = self._per_unpaid(held)
        expenses = on.step("All expenses", x.expense_ratio + per_premium(year.costs), RATIO)
        charge = on.step("Discounted charge", year.charge / (1 + x.hurdle), RATIO)
        left = 1 - expenses - per_premium(charge * x.premium_capital)
        left = on.step("Left for claims", left, RATIO)
        cost = on.step("Cost per unit of claims", value + charge * per_unpaid * held, FACTOR)
        loss_ratio = on.step("Target loss ratio", left / cost, RATIO)
        for label, key, ratio, note in (
            ("break-even", "breakeven", expenses + (1 - expenses) / value, ""),
            ("target", "target", expenses + loss_ratio, _AT_TARGET),
        ):
            key += "_combined_ratio"
            label = f"{label if self.is_discounted else f'discounted {label}'} combined ratio"
            cell = on.step(label.capitalize(), ratio, RATIO, f"discounted_{key}", note)
            if self.is_discounted and not cell.is_missing:
                on.results[key] = cell
        if self.is_discounted:
            ratio = expenses + (left + per_premium(x.fixed_expenses)) / cost
            key = "walkaway_combined_ratio"
            on.step("Walk-away combined ratio", ratio, RATIO, key, _AT_WALKAWAY)
            kept = on.step("Share of price kept", 1 - x.expense_ratio, RATIO)
            need = ((cost * x.loss_ratio - left) / kept).if_positive(kept)
            on.step("Rate need", need, RATIO, "rate_need", _RATE_NEED)

    def _per_unpaid(self, held: Term) -> Term:
        on, x, label = self.on, self.x, "Capital per unit unpaid"
        if x.reserves.value:
            own = (x.reserve_capital / x.reserves).if_positive(x.reserves)
            return on.step(label, own, FACTOR)
        source = "The allocation: the company's reserve capital over its reserves"
        shared = on.given(
            label, self.work.per_unpaid(self.name, self.targets.allocation), FACTOR, source
        )
        return constant(0) if shared.is_missing and not held.value else shared

    def _premiums(self, year: _Year) -> None:
        on, x, money = self.on, self.x, self.money
        on.section("Premiums, with claims and expenses held")
        interest = x.risk_free if self.is_discounted else x.funds_coefficient * x.risk_free
        worth = on.step("Worth of a unit of price", 1 + interest, FACTOR)
        loading = year.charge if x.friction.is_missing else x.friction
        loading = on.step("Capital loading", loading, RATIO, "capital_loading")
        loaded = x.premium + (loading * year.capital - year.result) / worth
        on.step("Loaded premium", loaded.if_positive(x.premium), money, "loaded_premium")
        price = on.step("Price of market risk", x.beta * x.market_premium, RATIO)
        excess = year.underwriting + year.premium_funds * x.risk_free - price * x.premium
        excess = on.step("Profit beyond that price", excess, money)
        fair = (x.premium - excess / worth).if_positive(x.premium)
        on.step("CAPM fair premium", fair, money, "capm_premium")
        required = price - year.funds_ratio * x.risk_free
        on.step("Required underwriting return", required, RATIO, "required_underwriting_return")

    def _marginal(self) -> None:
        on, x, key = self.on, self.x, "marginal_combined_ratio"
        on.section("At the margin")
        ratio = x.loss_ratio + x.expense_ratio
        on.step("Variable combined ratio", ratio, RATIO, "variable_combined_ratio")
        source = "The plan's duals: more premium helps this plan if the variable ratio is below it"
        on.given("Marginal combined ratio", on.planned[key], RATIO, source, key)
