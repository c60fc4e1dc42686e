"""Premiums by each principle, beside the plan's dual prices."""

from collections.abc import Iterator

from planner.company.company import keys_of
from planner.planning.plan import workings_of
from planner.pricing.targeting import Targets
from planner.report.formats import MoneyFormat, decimal, rate
from planner.report.view import Column, Table, from_frame, table
from planner.report.words import limits_in_words

_COLUMNS = {
    "premium": Column("Premium", "money"),
    "covariance": Column("Covariance", "money"),
    "myers_read": Column("Myers-Read", "money"),
    "euler": Column("Euler", "money"),
    "beta": Column("Beta", "multiple"),
    "capm": Column("CAPM", "money"),
    "capm_and_capital": Column("CAPM + capital", "money"),
    "dual": Column("Dual", "money"),
    "shadow_price": Column("Shadow price", "fine_ratio", signed=True),
}
_PRINCIPLES_OF_THE_PLAN = {
    "covariance": "On the normal model the charge for {} is a covariance, so the "
    "covariance-loaded premium is the dual price.",
    "myers_read": "Myers-Read is the gradient of {}, so the Myers-Read-loaded premium is the dual "
    "price where assets are riskless. It also charges each line for the risk of the assets that it "
    "funds, which the plan sets against their return.",
    "euler": "The gradient of {} is neither a covariance nor a policyholder deficit, so the "
    "Euler-loaded premium is the dual price.",
    "capm": "The plan maximises market value and no risk limit binds, so the CAPM premium is the "
    "dual price.",
    "capm_and_capital": "The plan maximises market value under {}, so CAPM + capital is the dual "
    "price, but for the capital that the line's own profit saves.",
}
_APPROXIMATE = ("normal_premium", "normal_power_premium")
_COMPANY = {
    "premium": "Premium of the book",
    "minimum_premium": "Minimum, for the ruin limit",
    "maximum_premium": "Maximum, for the ruin limit",
    "normal_premium": "Minimum on the normal model",
    "normal_power_premium": "Minimum by Normal Power",
    "conservative_premium": "Conservative, on the normal model",
    "capm_premium": "CAPM fair premium",
    "capm_premium_at_stated_returns": "CAPM, at the assets' stated returns",
    "corridor": "Corridor: fair less minimum",
}


def premiums_table(result: Targets) -> Table:
    premiums = result.premiums.join(result.lines[["beta"]].round(2))[result.lines.premium > 0]
    note = " ".join([*_pricing_principle(result), *_legend(result)])
    return from_frame("Premiums by each principle", "Line", premiums, _COLUMNS, note=note)


def company_premiums_table(result: Targets) -> Table:
    money, company = MoneyFormat(result.plan.company.capital), result.company
    rows = [
        (label, premium)
        for key, label in _COMPANY.items()
        if (premium := company[key]) is not None
        if key not in _APPROXIMATE or money(premium) != money(company["minimum_premium"])
    ]
    if not rows[1:]:
        rows = []  # the book's premium has nothing to be set against
    note = "Each holds claims and expenses fixed, and moves every line's price in proportion."
    if company["equity_beta"] is not None:
        whole, assets, lines = (
            decimal(company[f"{part}_beta"]) for part in ("equity", "investment", "underwriting")
        )
        note += f" The equity beta is {whole}: {assets} from investments, {lines} from claims."
    title = "The company's premium, against what is safe and what is fair"
    return table(title, [Column("Measure"), Column("Premium", "money")], rows, note=note)


def _pricing_principle(result: Targets) -> Iterator[str]:
    plan, ledger = result.plan, workings_of(result.plan).ledger
    if ledger is None:
        yield "This book has no dual prices, which come only from an optimum."
        return
    priced = list(ledger.tangents)
    limits = limits_in_words(plan, priced)
    if result.pricing_principle:
        yield _PRINCIPLES_OF_THE_PLAN[result.pricing_principle].format(limits)
    elif not priced:
        yield "No risk limit binds, so risk has no price, and no loaded premium is a dual price."
    elif priced[1:]:
        yield f"The dual price blends the gradients of {limits}, so it is no one of these."
    else:
        yield f"The plan is bound by {limits}, but capital is shared out for another."
    if priced and (loading := result.company["dual_loading"]) is not None:
        yield (
            f"The plan's own loading on this capital is {rate(loading, 2)}, and its funds earn "
            f"{rate(plan.transfer_rate, 2)}. Dual uses those rates, with the charge for any other "
            "limit that binds."
        )


def _legend(result: Targets) -> Iterator[str]:
    premiums, loadings = result.premiums, result.lines.capital_loading
    yield "Each premium holds claims and expenses in money."
    if premiums.covariance.notna().any():
        low, high = rate(loadings.min(), 2), rate(loadings.max(), 2)
        yield (
            f"The first three add {low if low == high else f'{low} to {high}'} of the line's "
            "capital by that method, and take off interest."
        )
    if premiums.capm.notna().any():
        yield "CAPM charges for market risk alone, gross, and leaves out opening reserves."
    if premiums.capm_and_capital.notna().any():
        friction = rate(keys_of(result.plan.company).frictional_cost, 2)
        yield f"CAPM + capital adds a frictional cost of {friction} of capital."
    if premiums.shadow_price.notna().any():
        yield "The shadow price is the gain from one more unit of premium, at a bound."
