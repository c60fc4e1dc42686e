"""Targets in the terminal."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from planner.company.company import keys_of
from planner.pricing.targeting import Targets
from planner.report.allocation_tables import METHODS
from planner.report.formats import Money, decimal, is_missing, rate
from planner.report.grid import grid
from planner.report.page import Part, show, title

Columns = Mapping[str, tuple[str, Callable[[Any], str]]]
Rows = list[tuple[str, Mapping[Any, Any]]]

_RATIOS = {
    "combined_ratio": ("Combined", ""),
    "target_combined_ratio": ("Target", "At the target a line earns its cost of capital."),
    "breakeven_combined_ratio": (
        "Break-even",
        "At break-even it earns only interest on its capital.",
    ),
    "walkaway_combined_ratio": (
        "Walk-away",
        "Above the walk-away ratio, shrinking helps though fixed expenses and reserves stay.",
    ),
    "discounted_target_combined_ratio": (
        "Discounted",
        "A discounted target holds capital until the last claim is paid.",
    ),
    "rate_need": ("Rate need", "Rate need is the price change that reaches the target."),
    "variable_combined_ratio": ("Variable", "Variable is claims and variable expenses alone."),
    "marginal_combined_ratio": (
        "Marginal",
        "Marginal comes from the plan's duals, not from the cost of capital: one more unit of "
        "premium helps this plan if Variable is below it. Inside its bounds the two are equal.",
    ),
}
_PREMIUMS = {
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


def show_targets(result: Targets) -> None:
    money = Money(result.plan.company.capital)
    lines: Rows = [(str(name), row.to_dict()) for name, row in result.lines.iterrows()]
    ratios: Columns = {key: (heading, rate) for key, (heading, _) in _RATIOS.items()}
    legend = [sentence for key, (_, sentence) in _RATIOS.items() if result.lines[key].notna().any()]
    if keys_of(result.plan.company).basis == "discounted":
        ratios = {key: column for key, column in ratios.items() if not key.startswith("discounted")}
        legend.append(
            "Ratios are undiscounted. Targets are for new business over its life, and returns are "
            "for the year, on all old reserves too, so the two can disagree."
        )
    if result.lines.run_off.any():
        legend.append("Targets and income count the reserves' expected run-off in the scenarios.")
    returns: Columns = {
        "capital": ("Capital", money),
        "income": ("Income", money),
        "raroc": ("RAROC", rate),
        "cost_of_capital": ("Cost of capital", rate),
        "eva": ("EVA", money),
        "evaoc": ("EVAOC", rate),
    }
    prices: Columns = {
        "premium": ("Premium", money),
        "loaded_premium": ("Loaded", money),
        "capm_premium": ("CAPM fair", money),
        "beta": ("Beta", decimal),
        "peer_beta": ("Peers' beta", decimal),
    }
    accounts = [
        *lines,
        *(
            (str(name), x.to_dict())
            for name, x in result.reinsurance.iterrows()
            if x.income or x.capital
        ),
        *((x.capitalize(), getattr(result, x)) for x in ("investments", "corporate", "company")),
    ]
    accounts += [(f"Division {name}", row.to_dict()) for name, row in result.divisions.iterrows()]
    parts = [*_basis(result), "", _table(ratios, lines), " ".join(legend).strip(), ""]
    parts += [_table(returns, accounts), _returns_legend(result), ""]
    parts += [_table(prices, lines), *_prices_legend(result), "", *_company_parts(result)]
    show(title(result.plan, "targets for"), parts)


def _table(columns: Columns, rows: Rows) -> Part:
    """Without the columns that have no figure."""
    used = {k: x for k, x in columns.items() if not all(is_missing(row.get(k)) for _, row in rows)}
    cells = (
        [name, *(shown(row[key]) if key in row else "" for key, (_, shown) in used.items())]
        for name, row in rows
    )
    return grid(["", *(heading for heading, _ in used.values())], cells)


def _basis(result: Targets) -> Iterator[str]:
    if (allocation := result.allocation) is not None:
        basis = ", from the mean" if allocation.from_mean else ""
        yield f"Capital is allocated by {METHODS[result.method][0]}, for {allocation.limit}{basis}."
        yield from allocation.notes


def _returns_legend(result: Targets) -> str:
    company = result.plan.company
    tax = f"after tax at {rate(company.tax_rate)}" if company.tax_rate else "untaxed"
    free = "" if company.risk_free is None else f" of {rate(company.risk_free, 2)}"
    return (
        f"Income is {tax}. Investments pay the risk-free rate{free} on all funds, reserves and "
        "capital, and keep the rest. Corporate holds unallocated and excess capital."
    )


def _prices_legend(result: Targets) -> Iterator[str]:
    lines, sentences = result.lines, ["Premiums hold claims and expenses fixed in money."]
    if lines.loaded_premium.notna().any():
        low, high = rate(lines.capital_loading.min()), rate(lines.capital_loading.max())
        loading = low if low == high else f"{low} to {high}"
        sentences.append(f"Loaded adds {loading} of allocated capital, and takes off interest.")
    if lines.capm_premium.notna().any():
        sentences.append("The CAPM charges for market risk only, and not for capital.")
        if any(line.reserves for line in result.plan.company.lines.values()):
            sentences.append("It prices the year's business, with no interest on opening reserves.")
    yield " ".join(sentences)


def premium_rows(result: Targets) -> list[tuple[str, float]]:
    money, company = Money(result.plan.company.capital), result.company
    return [
        (label, premium)
        for key, label in _PREMIUMS.items()
        if (premium := company[key]) is not None
        if not (key.startswith("normal") and money(premium) == money(company["minimum_premium"]))
    ]


def _company_parts(result: Targets) -> Iterator[Part]:
    money, company = Money(result.plan.company.capital), result.company
    yield grid(["The company", "Premium"], ([label, money(x)] for label, x in premium_rows(result)))
    if company["equity_beta"] is not None:
        whole, assets, lines = (
            decimal(company[f"{part}_beta"]) for part in ("equity", "investment", "underwriting")
        )
        yield f"The equity beta is {whole}: {assets} from geared investments, {lines} from claims."
