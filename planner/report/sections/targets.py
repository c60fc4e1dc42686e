"""Each line's target, and what the company earns with every line on it."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from planner.company.company import keys_of
from planner.company.names import listing
from planner.pricing.targeting import Targets, missed_targets
from planner.report.books import book_name
from planner.report.formats import rate
from planner.report.sections.allocation_methods import METHODS
from planner.report.sections.premiums import company_premiums_table, premiums_table
from planner.report.sections.reinsurance import has_layers
from planner.report.view import Cell, Column, Section, Table, from_frame, section, table
from planner.report.words import board_money, limits_in_words

_NOTICEABLE = 0.0005
_LEAD = {
    "premium": Column("Premium", "money"),
    "combined_ratio": Column("Combined ratio", "ratio"),
    "target_combined_ratio": Column("Target", "ratio"),
    "rate_need": Column("Rate need", "ratio", signed=True),
    "capital": Column("Capital", "money"),
    "raroc": Column("Return", "ratio"),
}
_GROSS_AND_NET = {
    "reinsurance_cost": Column("Cost of cover", "money"),
    "gross_capital": Column("Capital, gross", "money"),
    "capital": Column("net", "money"),
    "gross_target_combined_ratio": Column("Target, gross", "ratio"),
    "target_combined_ratio": Column("net", "ratio"),
    "gross_raroc": Column("Return, gross", "ratio"),
    "raroc": Column("net", "ratio"),
}
_RETURNS = {
    "capital": Column("Capital", "money"),
    "income": Column("Income", "money"),
    "raroc": Column("Return (RAROC)", "ratio"),
    "cost_of_capital": Column("Cost of capital", "ratio"),
    "eva": Column("Value added (EVA)", "money"),
}
_RATIOS = {
    "breakeven_combined_ratio": (
        "Break-even",
        "At break-even a line earns only risk-free interest on its capital.",
    ),
    "walkaway_combined_ratio": (
        "Walk-away",
        "Above the walk-away ratio, shrinking helps though fixed expenses and reserves stay, if "
        "the capital set free can be used or returned.",
    ),
    "discounted_target_combined_ratio": (
        "Discounted target",
        "A discounted target holds capital until the last claim is paid.",
    ),
    "variable_combined_ratio": ("Variable", "Variable is claims and variable expenses alone."),
    "marginal_combined_ratio": (
        "Marginal",
        "Marginal comes from the plan's dual prices, not from the cost of capital: one more unit "
        "of premium helps this plan if Variable is below it. Inside its bounds the two are equal.",
    ),
}
_UNDER_A_LAYER = (
    "Under a layer, walk-away charges a line its average cost of cover and of capital. Its last "
    "unit can cost several points more or less, so take that line's volume from the plan."
)
_CAUSES = {
    "investments": "Investments, against their target",
    "corporate": "Corporate capital and costs",
    "other_lines": "Lines with no rate need",
    "other_risks": "Risks without premium",
    "timing": "The year against the life of the business",
}
_WHY = {
    "corporate": "Corporate has the capital that is not shared out, and pays for raising capital.",
    "other_lines": "A line in run-off has capital, but no price to change.",
    "other_risks": "A risk without premium has no price to pay for its losses or capital.",
    "timing": "A discounted target pays today for capital that new business will hold in later "
    "years, while the year's return is on the capital and run-off of today's reserves.",
}


def targets_section(result: Targets) -> Section:
    sentences = " ".join(_on_target(result)), " ".join(_basis(result))
    return section("targets", "Targets", _headline(result), sentences, _tables(result))


def _headline(result: Targets) -> str:
    missed = missed_targets(result)
    book = f"In {book_name(result.plan)}"
    names = [str(name) for name in missed.index[missed]]
    if missed.empty:
        return "No target can be set for a line; the warnings say what is lacking"
    if not names:
        which = "written" if len(missed) == (result.lines.premium > 0).sum() else "that has one"
        return f"{book}, every line {which} meets its target combined ratio"
    if len(names) <= 2:
        misses = "miss their targets" if names[1:] else "misses its target"
        return f"{book}, {listing(names)} {misses}"
    return f"{book}, {len(names)} of {len(missed)} lines miss their targets"


def _on_target(result: Targets) -> Iterator[str]:
    company, investments = result.company, result.investments
    if (at_target := company["raroc_at_target"]) is None:
        return
    yield (
        f"With every line on target the company earns {rate(at_target)}, against a cost of capital "
        f"of {rate(company['cost_of_capital'])} and {rate(company['raroc'])} at present prices."
    )
    if len(risks := result.other_risks) and company["premium"]:
        money = board_money(result.plan.company)
        cost = -risks.eva.sum() / (1 - result.plan.company.tax_rate)
        yield (
            f"No target pays for {listing(list(risks.index))}, with {money(risks.capital.sum())} "
            f"of the capital: that and the expected losses cost {money(cost)} before tax, or "
            f"{rate(cost / company['premium'])} of premium."
        )
    if keys_of(result.plan.company).targets.investments == "lines" and not investments["capital"]:
        yield "The lines carry the investments' capital and their return."
    elif (target := investments["target_return"]) is not None:
        money, eva = board_money(result.plan.company), investments["eva"] or 0.0
        yield (
            f"Investments yield {rate(investments['expected_return'], 2)}, and need "
            f"{rate(target, 2)} to pay for their capital of {money(investments['capital'])}: "
            f"they are {money(abs(eva))} {'ahead of' if eva >= 0 else 'short of'} their target."
        )
    elif abs(result.at_target["investments"] or 0.0) >= _NOTICEABLE:
        yield "Investments have no capital here, so their return above risk-free is all on top."


def _basis(result: Targets) -> Iterator[str]:
    if (allocation := result.allocation) is None:
        return
    company = result.plan.company
    if not allocation.allocation.any():
        yield from allocation.notes
        return
    is_held = allocation.from_mean and keys_of(company).targets.capital == "held"
    yield (
        f"{'All the capital held' if is_held else 'Required capital'} is shared out by the "
        f"{METHODS[result.method]} method, for "
        f"{limits_in_words(result.plan, [allocation.limit])}, "
        f"with {'no credit' if allocation.from_mean else 'credit'} for expected profit."
    )
    if allocation.from_mean and allocation.excess < -1e-9 * company.capital:
        yield "That is more than the company holds, so corporate capital is negative."
    yield from allocation.notes
    if result.plan.status != "evaluated":
        yield "Targets are for the plan's mix. For today's book they may differ widely."


def _tables(result: Targets) -> Iterator[Table]:
    lines = result.lines[(result.lines.premium > 0) | (result.lines.income != 0)]
    yield from_frame("Targets by line", "Line", lines, _LEAD, note=" ".join(_legend(result)))
    if any(abs(result.at_target[key] or 0.0) >= _NOTICEABLE for key in _CAUSES):
        yield _return_at_target(result)
    if result.plan.reinsurance.ceded_premium.any():
        note = (
            "Gross is the line without its treaties, on capital at the same scale. A treaty's "
            "cost is shared by expected recoveries, and the capital that it saves by recoveries "
            "in the years that decide the limit."
        )
        yield from_frame("Gross and net of reinsurance", "Line", lines, _GROSS_AND_NET, note=note)
    yield _accounts(result, lines)
    yield premiums_table(result)
    yield _other_ratios(result, lines)
    yield company_premiums_table(result)


def _legend(result: Targets) -> Iterator[str]:
    yield (
        "At its target a line earns the cost of its capital. Rate need is the price change that "
        "gets it there, with claims and volume unchanged: a negative one is margin in hand."
    )
    if result.plan.reinsurance.ceded_premium.any():
        yield (
            "Premium and ratios are gross. The target, rate need, capital and return allow for the "
            "line's reinsurance."
        )
    if result.plan.basis == "discounted":
        yield (
            "Ratios are undiscounted. Targets are discounted, for new business over its life, and "
            "returns are for the year, on old reserves too."
        )
    if result.lines.run_off.any():
        counting = "Returns" if result.plan.basis == "discounted" else "Targets and returns"
        yield f"{counting} count the reserves' expected run-off."


def _return_at_target(result: Targets) -> Table:
    causes = {key: x for key in _CAUSES if abs(x := result.at_target[key] or 0.0) > 1e-9}
    rows = [("Cost of capital", result.at_target["cost_of_capital"])]
    return table(
        "The company with every line on target",
        ["Part", Column("Return on capital", "fine_ratio")],
        [*rows, *((_CAUSES[key], Cell(x, "fine_ratio", True)) for key, x in causes.items())],
        [("With every line on target", result.company["raroc_at_target"])],
        " ".join(_WHY[key] for key in causes if key in _WHY),
    )


def _accounts(result: Targets, lines: pd.DataFrame) -> Table:
    company = result.plan.company
    others = pd.DataFrame([result.investments, result.corporate], ["Investments", "Corporate"])
    others = others.astype(float)
    others = pd.concat([result.other_risks, others]) if len(result.other_risks) else others
    others = others[list(_RETURNS)]
    accounts = pd.concat([lines[list(_RETURNS)], others[others[["capital", "income"]].any(axis=1)]])
    totals: dict[str, Mapping[Any, Any]] = {"Company": result.company}
    totals |= {f"Division {name}": row.to_dict() for name, row in result.divisions.iterrows()}
    tax = f"after tax at {rate(company.tax_rate)}" if company.tax_rate else "untaxed"
    note = (
        f"Income is {tax}. Value added is income less the cost of capital. A line earns the "
        "risk-free rate on its funds and capital."
    )
    if "Investments" in accounts.index:
        note += " Investments keep what they earn above that."
    if (accounts.capital < 0).any():
        note += " There is no return on negative capital, which the text above explains."
    return from_frame("Returns on allocated capital", "Account", accounts, _RETURNS, totals, note)


def _other_ratios(result: Targets, lines: pd.DataFrame) -> Table:
    ratios = {key: x for key, x in _RATIOS.items() if lines[key].notna().any()}
    if result.plan.basis == "discounted":
        ratios.pop("discounted_target_combined_ratio", None)
    columns = {key: Column(heading, "ratio") for key, (heading, _) in ratios.items()}
    note = " ".join(sentence for _, sentence in ratios.values())
    note += f" {_UNDER_A_LAYER}" if has_layers(result.plan) else ""
    return from_frame("Other combined ratios", "Line", lines, columns, note=note)
