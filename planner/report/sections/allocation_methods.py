"""Required capital, and every method's shares of it side by side."""

from collections.abc import Iterable, Iterator

import pandas as pd

from planner.allocation.results import Allocation, AllocationComparison
from planner.company.names import listing
from planner.planning.plan import problem_of
from planner.report.books import book_name
from planner.report.formats import MoneyFormat
from planner.report.view import Column, Section, Table, figures, section, table
from planner.report.words import board_money, limits_in_words, lower_first
from planner.risk.limits.charges import Requirement

_METHODS = {
    "covariance": ("Covariance", "Each share is its result's covariance with the company's"),
    "euler": ("Euler", "Each share is size times the capital that one more unit needs"),
    "myers_read": ("Myers-Read", "As Euler, with each line answering for the assets it funds"),
    "merton_perold": ("Merton-Perold", "Each share is what closing the line would free"),
    "shapley": ("Shapley", "Each share is what its risk adds, averaged over orders"),
    "shapley_lines": ("Shapley, lines", "Each share is what opening the line adds, on average"),
    "hybrid": ("Hybrid", "Assets take their Shapley values, and lines the rest by Myers-Read"),
    "relative": ("Relative", "Shares follow stand-alone capital, measured from the mean"),
    "equal_var": ("Equal VaR", "Each line alone has the same chance of exceeding its capital"),
    "equal_epd": ("Equal EPD", "Each line alone has the same EPD ratio"),
    "spectral": ("Spectral", "Shares follow the mean losses that weighting the bad years adds"),
}
METHODS = {key: label for key, (label, _) in _METHODS.items()}
"""Each method's label."""
MEANINGS = dict(_METHODS.values())
"""What a method's shares are, by its label."""
_RULES = {
    "full_allocation": ("Full allocation", ": {got} of {other} is allocated."),
    "no_undercut": ("No undercut", "{worst}: {got} with its assets, and {other} alone."),
    "consistency": ("Consistency", "{worst}: {got} apart, and {other} as one line."),
}


def methods_section(result: AllocationComparison, method: str = "euler") -> Section:
    """The section of every method, headed by the largest share under `method`."""
    money = board_money(result.plan.company)
    headline = needs_in_words(result)
    shares = _net_shares(result.methods[method]) if method in result.methods else pd.Series()
    if result.total > 0 and shares.max() > 0:
        headline += f", and the largest {METHODS[method]} share goes to {shares.idxmax()}"
        is_ceded = shares.idxmax() != result.methods[method].allocation.idxmax()
        headline += ", net of reinsurance" if is_ceded else ""
    sentences = [requirement(result)]
    if result.diversification_benefit > 0 and len(result.stand_alone) > 1:
        sentences.append(
            f"As separate companies the lines would need {money(result.stand_alone.sum())}. "
            f"Writing them together saves {money(result.diversification_benefit)}."
        )
    explanation = (
        "Required capital is the least that meets the most demanding risk limit. The lines share "
        "one pool, so any split is a convention, and the methods answer different questions."
    )
    if not isinstance(problem_of(result.plan).limit_at(result.limit), Requirement):
        explanation += (
            " These shares are net of expected profit, unlike those on which targets are set by "
            "default."
        )
    return section("capital", "Capital", headline, sentences, _tables(result), [explanation])


def _net_shares(result: Allocation) -> "pd.Series[float]":
    """Each line net of its treaties, beside the assets and other risks."""
    others = result.allocation.drop([*result.net.index, *result.plan.reinsurance.index])
    return pd.concat([result.net, others])


def needs_in_words(result: Allocation | AllocationComparison) -> str:
    plan, money = result.plan, board_money(result.plan.company)
    book, total, held = book_name(plan).capitalize(), money(result.total), money(plan.capital)
    needs = f"{book} needs {total} of its {held} of capital"
    if result.total <= 0:
        needs = "Expected profit alone meets the most demanding risk limit, with no capital"
    elif total == held:
        needs = f"{book} needs all {held} of its capital"
    elif result.excess < 0:
        needs = f"{book} needs {total} of capital, and has {held}"
    if plan.status == "nearest":
        return f"For {limits_in_words(plan, [result.limit])} alone, {lower_first(needs)}"
    return needs


def requirement(result: Allocation | AllocationComparison) -> str:
    """A sentence on the limit that sets the capital, and on what is left over."""
    money = board_money(result.plan.company)
    limit = limits_in_words(result.plan, [result.limit])
    basis = ", with no credit for expected profit" if result.from_mean else ""
    rest = f" The excess of {money(result.excess)} is corporate."
    if money(result.excess) == money(0):
        rest = ""
    if result.excess < -1e-9 * result.plan.capital:
        rest = f" The company has {money(-result.excess)} too little."
    return f"Required capital is for {limit}{basis}.{rest}"


def audit_table(results: Iterable[Allocation]) -> Table:
    rows = (
        (METHODS[x.method], " ".join(_findings(x, x.audit))) for x in results if x.audit is not None
    )
    return table("Audit", ["Method", "Findings"], rows)


def _tables(result: AllocationComparison) -> Iterator[Table]:
    methods = {METHODS[key]: each for key, each in result.methods.items()}
    every = list(methods.values())
    used = result.table[result.table.any(axis=1)]
    rows = [(name, *(row[x.method] or None for x in every)) for name, row in used.iterrows()]
    rows.append(("Unallocated", *(x.unallocated or None for x in every)))
    totals = [("Required capital", *(x.total for x in every))]
    totals += [
        (f"Division {n}", *(x.divisions[n] for x in every)) for n in every[0].divisions.index
    ]
    note = "A blank is a share of nothing. A line includes its reserves."
    if sampled := [name for name, x in methods.items() if x.standard_error is not None]:
        note += f" Sampled, with standard errors that each shows alone: {'; '.join(sampled)}."
    columns = figures(*methods, kind="money")
    yield table("Each method's shares", ["Activity", *columns], rows, totals, note)
    notes = dict.fromkeys(note for x in every for note in x.notes)
    reasons = [(listing([name for name, x in methods.items() if n in x.notes]), n) for n in notes]
    yield table("Negative and unallocated shares", ["Method", "Reason"], reasons)
    sums = [
        ("Sum", result.stand_alone.sum(skipna=False)),
        ("Less diversification benefit", result.diversification_benefit),
        ("Required capital", result.total),
        ("Corporate excess", result.excess),
    ]
    note = "Alone, a line keeps its reserves and costs, and invests in the company's weights."
    alone = Column("Stand-alone", "money")
    yield table("Each line alone", ["Line", alone], result.stand_alone.items(), sums, note)
    yield audit_table(every)
    yield table("What each method does", ["Method", "Shares"], ((x, MEANINGS[x]) for x in methods))


def _findings(result: Allocation, audit: pd.DataFrame) -> Iterator[str]:
    money = MoneyFormat(result.plan.company.capital)
    for rule, (label, failure) in _RULES.items():
        checks = audit[audit.rule == rule]
        if checks.empty:
            yield f"{label}: there is no group of lines to try."
        elif (failed := checks[~checks.holds]).empty:
            tried = "" if rule == "full_allocation" else f" for the {len(checks)} groups tried"
            yield f"{label} holds{tried}."
        else:
            x = failed.iloc[0]
            worst = f" for {len(failed)} of {len(checks)} groups. The worst is {listing(x.group)}"
            amounts = {"got": money(x.allocated), "other": money(x.benchmark)}
            yield f"{label} fails{failure.format(worst=worst, **amounts)}"
    has_profit = abs(result.plan.expected_profit) > 1e-9 * money.capital
    if has_profit and not result.from_mean and not audit.holds[audit.rule == "no_undercut"].all():
        yield "Stand-alone capital is after expected profit. --from-mean audits risk alone."
