"""The inputs of the target sheets: the company's rates, stated once, and each line's own."""

import math
from dataclasses import dataclass, replace

from planner.pricing.targeting import Targets
from planner.pricing.worksheet import Worksheet
from planner.report.pack.excel.terms import MISSING, Term
from planner.report.pack.excel.working import FACTOR, RATIO, Working, elsewhere


@dataclass(frozen=True)
class Rates:
    risk_free: Term
    tax: Term
    hurdle: Term
    market_premium: Term
    friction: Term


@dataclass(frozen=True)
class Inputs(Rates):
    premium: Term
    loss_ratio: Term
    expense_ratio: Term
    fixed_expenses: Term
    other_costs: Term
    funds_coefficient: Term
    reserves: Term
    run_off: Term
    premium_capital: Term
    reserve_capital: Term
    beta: Term


def company_rates(on: Working, work: Worksheet) -> Rates:
    keys = work.keys

    def given(label: str, value: float | None, source: str) -> Term:
        cell = on.given(label, value, RATIO, source)
        return replace(elsewhere(on.sheet.name, cell), words=f"the company's, on {on.sheet.name}")

    method = keys.cost_of_capital
    found = f"Worked out by {method}" if isinstance(method, str) else "Model: cost_of_capital"
    is_used = any(
        x.cost_of_capital is None and not work.cost.is_from_peers(name)
        for name, x in keys.lines.items()
    )
    market = "Model: market_premium, or else the market asset's return less the risk-free rate"
    on.section("The company's rates")
    return Rates(
        given("Risk-free rate", keys.risk_free, "Model: risk_free"),
        given("Tax rate", keys.tax_rate, "Model: tax_rate"),
        given("Cost of capital", work.hurdle if is_used else None, f"{found}. It is after tax."),
        given("Market premium", work.market_premium, market),
        given("Frictional cost", keys.frictional_cost, "Model: frictional_cost"),
    )


def line_inputs(
    on: Working, name: str, targets: Targets, work: Worksheet, rates: Rates, money: str
) -> Inputs:
    line, planned, allocation = work.keys.lines[name], on.planned, targets.allocation
    fixed = 0.0 if name in work.book.closed else line.fixed_expenses
    other = work.book.line_cost(work.model.activities, name) - fixed
    on_reserves = allocation.lines.reserve_risk[name] if allocation else math.nan
    allocated = f"The allocation, by {targets.method}"
    on.section("Inputs")
    premium = on.given("Premium", planned["premium"], money, "This book", "premium")
    own = {
        "loss_ratio": on.given(
            "Loss ratio",
            work.loss_ratio(name),
            RATIO,
            "Model: expected claims, gross and undiscounted, with any catastrophes",
        ),
        "expense_ratio": on.given(
            "Expense ratio", line.expense_ratio, RATIO, "Model: expense_ratio"
        ),
        "fixed_expenses": on.given(
            "Fixed expenses", fixed, money, "Model: fixed_expenses, unless the line is closed"
        ),
        "other_costs": on.given(
            "Costs of change", other, money, "This book: new business, adjustment, entry and exit"
        ),
        "funds_coefficient": MISSING
        if work.model.activities.is_discounted
        else on.given(
            "Funds coefficient", line.funds_coefficient, FACTOR, "Model: funds_coefficient"
        ),
        "reserves": on.given("Reserves", line.reserves, money, "Model: reserves, undiscounted"),
        "run_off": on.given(
            "Run-off", planned["run_off"], money, "The reserves' expected gain, in the scenarios"
        ),
        "premium_capital": on.given(
            "Premium capital", planned["capital"] - on_reserves, money, allocated
        ),
        "reserve_capital": on.given("Reserve capital", on_reserves, money, allocated),
        "beta": on.given(
            "Beta", planned["beta"], FACTOR, "Model: of profit per unit of premium", "beta"
        ),
    }
    return Inputs(**vars(_line_rates(on, name, work, rates)), premium=premium, **own)


def _line_rates(on: Working, name: str, work: Worksheet, rates: Rates) -> Rates:
    label, key = "Cost of capital", "cost_of_capital"
    risk_free = on.step("Risk-free rate", rates.risk_free, RATIO)
    tax = on.step("Tax rate", rates.tax, RATIO)
    market = on.step("Market premium", rates.market_premium, RATIO)
    friction = on.step("Frictional cost", rates.friction, RATIO)
    if work.cost.is_from_peers(name):
        beta = on.given("Peers' beta", on.planned["peer_beta"], FACTOR, "Model: peers", "peer_beta")
        hurdle = on.step(label, risk_free + beta * market, RATIO, key)
    elif work.keys.lines[name].cost_of_capital is None:
        hurdle = on.step(label, rates.hurdle, RATIO, key)
    else:
        hurdle = on.given(label, on.planned[key], RATIO, "Model: the line's cost_of_capital", key)
    return Rates(risk_free, tax, hurdle, market, friction)
