"""Capital by method, and the targets that follow from it."""

from collections.abc import Iterator

import pandas as pd

from planner.allocation.results import AllocationComparison
from planner.company.company import keys_of
from planner.company.names import listing
from planner.pricing.targeting import Targets
from planner.report.allocation_tables import METHODS
from planner.report.formats import rate
from planner.report.pack.tables import Column, Section, Table, from_frame, table
from planner.report.target_tables import premium_rows
from planner.report.words import board_money, limits_in_words

_MOST_NOTES = 3
_QUESTIONS = {
    "covariance": "What drives the swings in the company's result?",
    "euler": "How much capital does one more unit need, after the profit that it brings?",
    "myers_read": "The same, if each line answers for the assets that it funds.",
    "merton_perold": "What would closing this line set free?",
    "shapley": "What is a fair share of the risk, between underwriting and investment too?",
    "shapley_lines": "What does a line add, over all orders of opening the lines?",
    "hybrid": "Shapley for the investments, and Myers-Read among the lines.",
    "relative": "How do the lines compare, each standing alone?",
    "equal_var": "What gives each line alone the same chance of running out?",
    "equal_epd": "What gives each line alone the same expected policyholder deficit?",
}
_RATIOS = {
    "premium": Column("Premium", "money"),
    "combined_ratio": Column("Combined ratio", "ratio"),
    "target_combined_ratio": Column("Target", "ratio"),
    "breakeven_combined_ratio": Column("Break-even", "ratio"),
    "walkaway_combined_ratio": Column("Walk-away", "ratio"),
    "rate_need": Column("Rate need", "ratio", signed=True),
    "capm_premium": Column("CAPM fair premium", "money"),
}
_RETURNS = {
    "capital": Column("Capital", "money"),
    "income": Column("Income", "money"),
    "raroc": Column("Return on capital (RAROC)", "ratio"),
    "cost_of_capital": Column("Cost of capital", "ratio"),
    "eva": Column("Value added (EVA)", "money"),
}


def capital_section(result: AllocationComparison, method: str) -> Section:
    plan, money = result.plan, board_money(result.plan.company)
    shares = result.methods[method].allocation if method in result.methods else pd.Series()
    book = "Today's book" if plan.status == "evaluated" else "The plan"
    needs = f"{book} needs {money(result.total)} of its {money(plan.capital)} of capital"
    if result.total <= 0:
        needs = "Expected profit alone meets the most demanding risk limit, with no capital"
    elif money(result.total) == money(plan.capital):
        needs = f"{book} needs all {money(plan.capital)} of its capital"
    elif result.excess < 0:
        needs = f"{book} needs {money(result.total)} of capital, and has {money(plan.capital)}"
    if result.total > 0 and shares.max() > 0:
        needs += f", and the largest share goes to {shares.idxmax()}"
    sentences = [
        f"Required capital is the least with which {book.lower()} meets the most demanding of its "
        f"risk limits, {limits_in_words(plan.company, [result.limit])}. The lines share one "
        "pool, so any split is a convention, and the methods answer different questions. The "
        "heading and "
        f"the targets use the {METHODS[method][0]} method. A negative share means that an activity "
        "earns or hedges more than it risks."
    ]
    if result.diversification_benefit > 0 and len(result.stand_alone) > 1:
        sentences.append(
            f"As separate companies the lines would need {money(result.stand_alone.sum())}. "
            f"Writing them together saves {money(result.diversification_benefit)}."
        )
    notes = result.methods[method].notes if method in result.methods else ()
    if notes:
        more = len(notes) - _MOST_NOTES
        rest = f" The command “planner allocate” explains {more} more." if more > 0 else ""
        sentences.append(" ".join(notes[:_MOST_NOTES]) + rest)
    return Section("capital", "Capital", needs, tuple(sentences), tuple(_capital_tables(result)))


def targets_section(result: Targets) -> Section:
    plan = result.plan
    written = result.lines[result.lines.premium > 0].dropna(subset="target_combined_ratio")
    missing = written[written.combined_ratio > written.target_combined_ratio + 1e-9]
    names = [str(x) for x in missing.sort_values("premium", ascending=False).index]
    prices = "At today's prices" if plan.status == "evaluated" else "At planned prices"
    if written.empty:
        headline = "No target can be set for a line; the appendix says what is lacking"
    elif not names:
        headline = f"{prices}, every line written meets its target combined ratio"
    elif len(names) <= 2:
        misses = "misses its target" if len(names) == 1 else "miss their targets"
        headline = f"{prices}, {listing(names)} {misses}"
    else:
        headline = f"{prices}, {len(names)} of {len(written)} lines miss their targets"
    sentences = [
        "The combined ratio is claims and all expenses over premium, so lower is better. At its "
        "target a line earns exactly the cost of the capital allocated to it, here by the "
        f"{METHODS[result.method][0]} method. At break-even it earns only interest on that "
        "capital. Above the walk-away ratio, shrinking it helps even though fixed expenses stay. "
        "Rate need is the price change that would reach the target."
    ]
    if plan.status != "evaluated":
        sentences.append("Targets are for the plan's mix. For today's book they may differ widely.")
    if keys_of(plan.company).basis == "discounted":
        sentences.append(
            "Ratios are undiscounted. Targets are for new business over its life, and returns are "
            "for the year, on old reserves too, so the two can disagree."
        )
    return Section("targets", "Targets", headline, tuple(sentences), tuple(_target_tables(result)))


def _capital_tables(result: AllocationComparison) -> Iterator[Table]:
    methods = list(result.methods.values())
    columns = [Column(METHODS[x.method][0], "money") for x in methods]
    used = result.table[result.table.any(axis=1)]
    rows = [(name, *(row[x.method] or None for x in methods)) for name, row in used.iterrows()]
    rows.append(("Unallocated", *(x.unallocated or None for x in methods)))
    total = [("Required capital", *(x.total for x in methods))]
    note = "A blank is a share of nothing. A line includes its reserves."
    yield table("Each method's shares", [Column("Activity"), *columns], rows, total, note)
    meanings = [(METHODS[x.method][0], _QUESTIONS[x.method]) for x in methods]
    yield table("What each method asks", [Column("Method"), Column("Question")], meanings)


def _target_tables(result: Targets) -> Iterator[Table]:
    company = result.plan.company
    note = "The CAPM fair premium pays shareholders for market risk alone."
    note *= bool(result.lines.capm_premium.notna().any())
    yield from_frame("Target combined ratios", "Line", result.lines, _RATIOS, note=note)
    treaties = result.reinsurance[result.reinsurance[["income", "capital"]].any(axis=1)]
    others = pd.DataFrame([result.investments, result.corporate], ["Investments", "Corporate"])
    accounts = pd.concat(
        x.reindex(columns=list(_RETURNS)).astype(float) for x in (result.lines, treaties, others)
    )
    tax = f"after tax at {rate(company.tax_rate)}" if company.tax_rate else "untaxed"
    note = (
        f"Income is {tax}. Value added is income less the cost of capital. Investments keep what "
        "they earn above the risk-free rate. Corporate holds unallocated and excess capital. "
        "There is no return on capital that is not positive."
    )
    totals = {"Company": result.company}
    yield from_frame("Returns on allocated capital", "Account", accounts, _RETURNS, totals, note)
    yield table(
        "The company's premium, against what is safe and what is fair",
        [Column("Measure"), Column("Premium", "money")],
        premium_rows(result),
        note="Each holds claims and expenses fixed, and moves every line's price in proportion.",
    )
