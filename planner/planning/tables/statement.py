"""A year's income statement and balance sheet. docs/years.md defines each item."""

import math
from collections.abc import Mapping

import numpy as np

from planner.arrays import Vector
from planner.company.names import reserves_of
from planner.company.year import Year, keys_in, reserve_payout
from planner.insurer.activities import Activities
from planner.insurer.book import Book
from planner.insurer.payments import value_of
from planner.optimization.problem import Problem

Unpaid = Mapping[str, tuple[float, ...]]
"""By the name of a line's reserves, the net payments still due in each coming year."""


def unpaid_at_start(activities: Activities, past: Year) -> Unpaid:
    """For the lines that have a pattern."""
    lines = ((reserves_of(name), line) for name, line in activities.today.lines.items())
    return {
        name: past.carried.get(("unpaid", name), tuple(line.reserves * x for x in payout))
        for name, line in lines
        if (payout := reserve_payout(line))
    }


def unpaid_at_end(problem: Problem, position: Vector, at_start: Unpaid) -> Unpaid:
    activities, found = problem.activities, {}
    for name, earlier in at_start.items():
        line = activities.line_of[name]
        claims = float(problem.underwriting.net_claims[line] @ position) * activities.unit
        payout = activities.lines[line].payout or ()
        due = np.zeros(max(len(earlier), len(payout), 1))
        due[: len(earlier)] += earlier
        due[: len(payout)] += claims * np.array(payout)
        found[name] = tuple(due[1:].tolist())
    return found


def reserves_at_start(activities: Activities, book: Book) -> dict[str, float]:
    """On the model's basis."""
    names = activities.reserves
    return {x: book.reserves(activities, x) * activities.reserve_value(x) for x in names}


def reserves_at_end(activities: Activities, book: Book, unpaid: Unpaid) -> dict[str, float]:
    """Those of a line that has no `payout` are taken to stay as they are."""
    keys = activities.keys
    if activities.is_discounted and keys.yield_curve:
        keys = keys_in(activities.today, Year(activities.year.number + 1))
    timed = (name for name in unpaid if activities.lines[activities.line_of[name]].payout)
    return reserves_at_start(activities, book) | {x: value_of(keys, unpaid[x]) for x in timed}


def statement(
    problem: Problem, book: Book, position: Vector, opening_capital: float, closing_reserves: float
) -> dict[str, float]:
    """On a problem that is exact at the book. The balance sheets reconcile with the income."""
    activities, own, money = (
        problem.activities,
        problem.underwriting,
        position * problem.activities.unit,
    )
    costs = dict.fromkeys(("line", "asset", "capital"), 0.0)
    for owner, cost in book.costs(activities).items():
        costs[owner.kind] += cost
    gross, ceded = float(own.gross_premium @ money), float(own.ceded_premium @ money)
    by_line = activities.vector({name: float(x @ money) for name, x in own.net_claims.items()})
    gross_claims, claims = float(own.gross_claims @ money), float(by_line.sum())
    gross_expenses = float(own.variable_expenses @ money) + costs["line"]
    expenses = gross_expenses - float(own.commission @ money)
    underwriting = gross - ceded - claims - expenses
    reserves = math.fsum(reserves_at_start(activities, book).values())
    discounting = claims - float(activities.values @ by_line) - (activities.unwind - 1) * reserves
    invested = money * activities.total(activities.assets)
    income = float(problem.distribution.mean @ invested) - costs["asset"]
    profit = float(problem.distribution.mean @ money)
    others = -float(problem.distribution.mean @ (money * activities.total(activities.other_risks)))
    run_off = profit - (underwriting + discounting + income - others - costs["capital"])
    tax = activities.keys.tax_rate * profit
    closing_capital = book.capital + profit - tax
    items = {
        "gross_premium": gross,
        "ceded_premium": ceded,
        "net_premium": gross - ceded,
        "gross_claims": gross_claims,
        "net_claims": claims,
        "gross_expenses": gross_expenses,
        "net_expenses": expenses,
        "underwriting_result": underwriting,
        "discounting": discounting,
        "run_off": run_off,
        "investment_income": income,
        "other_losses": others,
        "capital_raising_cost": costs["capital"],
        "profit_before_tax": profit,
        "tax": tax,
        "profit_after_tax": profit - tax,
        "opening_assets": opening_capital + reserves,
        "opening_reserves": reserves,
        "opening_capital": opening_capital,
        "dividend": opening_capital - book.capital,
        "claims_paid": reserves + claims - discounting - run_off - closing_reserves,
        "closing_assets": closing_capital + closing_reserves,
        "closing_reserves": closing_reserves,
        "closing_capital": closing_capital,
    }
    dust = 1e-9 * activities.unit
    items = {key: 0.0 if abs(x) < dust else x for key, x in items.items()}
    return items | {
        "gross_combined_ratio": _ratio(gross_claims + gross_expenses, gross),
        "combined_ratio": _ratio(claims + expenses, gross - ceded),
        "return_on_equity": _ratio(profit - tax, book.capital * (book.capital > dust)),
    }


def _ratio(amount: float, base: float) -> float:
    return amount / base if base > 0 else math.nan
