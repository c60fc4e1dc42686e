"""The income statement and the balance sheets, for one year or for several."""

import pandas as pd

from planner.planning.plan import Plan, years_of
from planner.report.books import book_heading
from planner.report.formats import is_missing, rate
from planner.report.sections.solvency import ratio_names
from planner.report.sections.years import year_columns
from planner.report.view import Cell, Section, Table, figures, section, table
from planner.report.words import board_money

_INCOME = {
    "gross_premium": "Gross premium",
    "ceded_premium": "Ceded premium",
    "net_premium": "Net premium",
    "gross_claims": "Gross claims",
    "net_claims": "Net claims",
    "gross_expenses": "Gross expenses",
    "net_expenses": "Expenses, less commission",
    "underwriting_result": "Underwriting result",
    "discounting": "Discounting, less its unwinding",
    "run_off": "Run-off of reserves",
    "investment_income": "Investment income",
    "other_losses": "Expected losses from other risks",
    "capital_raising_cost": "Cost of raising capital",
    "profit_before_tax": "Profit before tax",
    "tax": "Tax",
    "profit_after_tax": "Profit after tax",
    "gross_combined_ratio": "Gross combined ratio",
    "combined_ratio": "Combined ratio",
    "return_on_equity": "Return on equity",
}
_BALANCE = {
    "opening_assets": "Opening assets",
    "opening_reserves": "Opening reserves",
    "opening_capital": "Opening capital",
    "dividend": "Dividend, less any injection",
    "claims_paid": "Net claims paid",
    "closing_assets": "Closing assets",
    "closing_reserves": "Closing reserves",
    "closing_capital": "Closing capital",
}
_UNTREATED = {"net_claims": "Claims", "net_expenses": "Expenses"}
_WITH_TREATIES = (
    "ceded_premium",
    "net_premium",
    "gross_claims",
    "gross_expenses",
    "gross_combined_ratio",
)
_IF_ANY = ("discounting", "run_off", "other_losses", "capital_raising_cost")
_BALANCING = {
    "ceded_premium": {"gross_premium": 1, "net_premium": -1},
    "net_expenses": {"net_premium": 1, "net_claims": -1, "underwriting_result": -1},
    "investment_income": {"profit_before_tax": 1, "other_losses": 1, "capital_raising_cost": 1}
    | {"underwriting_result": -1, "discounting": -1, "run_off": -1},
    "tax": {"profit_before_tax": 1, "profit_after_tax": -1},
    "gross_expenses": {"net_premium": 1, "net_claims": -1, "underwriting_result": -1},
    "opening_assets": {"opening_reserves": 1, "opening_capital": 1},
    "closing_assets": {"closing_reserves": 1, "closing_capital": 1},
}
"""The items that take what rounding leaves over, each as a sum of others."""
_ROUNDING = (
    "So that it adds up, ceded premium, expenses, investment income and tax take the rounding."
)
_EXPLANATION = (
    "Premium is written, earned and received in the year. Claims are expected, and include "
    "catastrophes. Expenses include fixed expenses and the costs of change. Assets are those that "
    "back reserves and capital.",
    "Closing capital is opening capital, less the dividend, plus profit after tax. The return on "
    "equity and the opening ratios are on capital after the dividend. A closing ratio is before "
    "the next dividend, on the next year's business or else on the same business again.",
)


def statement_section(plan: Plan) -> Section:
    books = list(years_of(plan)) if plan.horizon else [x for x in (plan.today, plan) if x]
    columns = year_columns(books) if plan.horizon else figures(*map(book_heading, books))
    income = {
        key: x
        for key, x in _INCOME.items()
        if key not in _IF_ANY or any(y.statement[key] for y in books)
    }
    if plan.reinsurance.empty:
        income = {key: x for key, x in (income | _UNTREATED).items() if key not in _WITH_TREATIES}
    ratios = {
        f"{prefix}{key}_ratio": f"{name} at the {when}"
        for key, name in ratio_names(plan).items()
        for prefix, when in (("", "start"), ("closing_", "end"))
    }

    def of(title: str, items: dict[str, str], note: str) -> Table:
        def cell(book: Plan, key: str) -> Cell:
            is_ratio = key.endswith(("_ratio", "_equity"))
            terms = _terms(book.statement, key) if key in _BALANCING else ()
            return Cell(book.statement.get(key), "ratio" if is_ratio else "money", terms=terms)

        rows = ([name, *(cell(book, key) for book in books)] for key, name in items.items())
        return table(title, ["Item", *columns], rows, note=note)

    notes = [_basis(plan), _ROUNDING]
    if any(book.assets.trading_cost.any() for book in books):
        notes.insert(1, "Investment income is after the cost of trading.")
    tables = (
        of("Income statement", income, " ".join(notes)),
        of("Balance sheet", _BALANCE | ratios, _unpaid(plan)),
    )
    return section("statement", "Statements", _headline(plan), (), tables, _EXPLANATION)


def _terms(statement: "pd.Series[float]", key: str) -> tuple[float, ...]:
    """The items that one is the sum of, and then any rest, such as the commission in expenses."""
    terms = [sign * statement[other] for other, sign in _BALANCING[key].items()]
    return (*terms, statement[key] - sum(terms)) if statement[key] else ()


def _headline(plan: Plan) -> str:
    own, money = plan.statement, board_money(plan.company)
    when = f"In year {plan.year} the" if plan.horizon else "The"
    if is_missing(own["combined_ratio"]):
        return f"{when} profit after tax is {money(own['profit_after_tax'])}"
    return (
        f"{when} combined ratio is {rate(own['combined_ratio'])}, and profit after tax is "
        f"{money(own['profit_after_tax'])}"
    )


def _basis(plan: Plan) -> str:
    if plan.basis == "nominal":
        return "On the nominal basis: no claim or reserve is discounted."
    return "On the discounted basis. Claims and combined ratios are shown before discounting."


def _unpaid(plan: Plan) -> str:
    notes = ["Assets take the rounding."]
    if len(plan.reinsurance):
        notes.append("Reserves are net of reinsurance.")
    if plan.basis == "discounted":
        notes.append("Reserves are discounted, and claims paid have interest to year end.")
    if any(line.payout is None for line in plan.company.lines.values()):
        notes.append("A line without a payout is taken to keep its reserves as they are.")
    return " ".join(notes)
