"""A plan's years across the page, beside today's book and management's own plan."""

import math
from collections.abc import Callable, Iterator, Sequence

from planner.company.names import listing
from planner.optimization.objectives import objective_info
from planner.planning.plan import Plan, workings_of, years_of
from planner.report.books import book_heading, book_name
from planner.report.formats import is_missing, rate
from planner.report.prices import quote
from planner.report.sections.solvency import ratio_names
from planner.report.units import limit_cell
from planner.report.view import Cell, CellKind, Column, Section, Table, figures, section, table
from planner.report.words import board_money, counted, label

_Figure = tuple[str, CellKind, Callable[[Plan], float | None]]

_EXPLANATION = (
    "The years are planned together, each on what the years before are expected to leave. Business "
    "written now builds reserves that need capital until they are paid, and the plan counts that.",
    "Dividends are paid at the start of a year, and a negative one is an injection. Today's book "
    "keeps its exposure, its asset weights and its treaties, at each year's market rates.",
)


def years_section(plan: Plan) -> Section:
    books = paths_beside(plan)
    tables = [
        by_year("The years", plan, _main_figures(plan), "Figure", _basis(plan)),
        _side_by_side(plan, books),
        by_year("Premium by line", plan, _of(plan, "lines", "premium", "money"), "Line"),
        _rates(plan),
        by_year("Asset weights", plan, _of(plan, "assets", "weight", "ratio"), "Asset"),
        by_year("Treaties' shares", plan, _of(plan, "reinsurance", "share", "ratio"), "Treaty"),
        _limits(plan),
    ]
    said = _values(plan, books)
    return section("years", "Years", years_headline(plan), said, tables, _EXPLANATION)


def years_headline(plan: Plan) -> str:
    years, money = years_of(plan), board_money(plan.company)
    profit, paid = (
        sum(x.statement[key] for x in years) for key in ("profit_after_tax", "dividend")
    )
    flow = f"pays out {money(paid)}" if paid >= 0 else f"takes in {money(-paid)}"
    premium = money(years[-1].statement["gross_premium"])
    return (
        f"Over {counted(len(years), 'year')} {book_name(plan)} earns {money(profit)} after tax, "
        f"{flow}, and ends with premium of {premium}"
    )


def paths_beside(plan: Plan) -> dict[str, Plan]:
    """By their headings: today's book and management's, where they are known, and the plan."""
    others = (plan.today, plan.horizon and plan.horizon.proposal)
    return {book_heading(x): x for x in (*others, plan) if x}


def year_columns(years: Sequence[Plan]) -> list[Column]:
    return figures(*(f"Year {year.year}" for year in years))


def by_year(title: str, plan: Plan, rows: Sequence[_Figure], first: str, note: str = "") -> Table:
    cells = ([name, *_cells(plan, kind, figure)] for name, kind, figure in rows)
    return table(title, [first, *year_columns(years_of(plan))], cells, note=note)


def portfolio_rate_change(year: Plan) -> float:
    """The year's premium, over what the same exposure would have brought the year before."""
    before = (year.lines.premium / (1 + year.lines.yearly_rate_change)).sum()
    return float(year.lines.premium.sum() / before - 1) if before else math.nan


def _cells(plan: Plan, kind: CellKind, figure: Callable[[Plan], float | None]) -> list[Cell]:
    return [Cell(figure(year), kind) for year in years_of(plan)]


def _item(name: str, kind: CellKind, key: str) -> _Figure:
    return name, kind, lambda year: year.statement.get(key)


def _main_figures(plan: Plan) -> list[_Figure]:
    rows = [
        _item("Gross premium", "money", "gross_premium"),
        ("Rate change", "ratio", portfolio_rate_change),
        _item("Combined ratio", "ratio", "combined_ratio"),
        _item("Profit after tax", "money", "profit_after_tax"),
        _item("Dividend", "money", "dividend"),
        ("Capital after the dividend", "money", lambda year: year.capital),
        _item("Return on equity", "ratio", "return_on_equity"),
    ]
    ratios = list(ratio_names(plan).items())[: len(plan.solvency) or 1]
    rows += [_item(name, "ratio", f"{key}_ratio") for key, name in ratios]
    return [*rows, ("Ruin probability", "probability", lambda year: year.risk["ruin_probability"])]


def _basis(plan: Plan) -> str:
    return f"Figures are expected, on the {plan.basis} basis. Ratios of capital are at each start."


def _side_by_side(plan: Plan, books: dict[str, Plan]) -> Table:
    wanted = {
        "Gross premium",
        "Profit after tax",
        "Dividend",
        next(iter(ratio_names(plan).values()), ""),
    }
    rows = [
        [f"{name}: {heading}", *_cells(book, kind, figure)]
        for name, kind, figure in _main_figures(plan)
        for heading, book in books.items()
        if name in wanted and len(books) > 1
    ]
    return table("Side by side", ["Figure", *year_columns(years_of(plan))], rows)


def _of(plan: Plan, part: str, column: str, kind: CellKind) -> list[_Figure]:
    def figure(name: str) -> Callable[[Plan], float | None]:
        return lambda year: getattr(year, part)[column].get(name)

    return [(name, kind, figure(name)) for name in getattr(plan, part).index]


def _rates(plan: Plan) -> Table:
    rows = _of(plan, "lines", "yearly_rate_change", "ratio")
    moving = [x for x in rows if any(abs(x[2](year) or 0.0) > 1e-9 for year in years_of(plan))]
    return by_year("Rate change on the year before", plan, moving, "Line")


def _limits(plan: Plan) -> Table:
    """The company's limits in each year, and the price of each that binds."""
    years, rows = years_of(plan), list[list[object]]()
    for address, info in workings_of(plan).limits.items():
        if info.is_bound and address not in plan.breaks and info.path[0] != "horizon":
            continue
        own = [x.constraints.value.get(address) for x in years]
        rows.append(
            [Cell(label(plan, address), brief=address), *(limit_cell(info, x) for x in own)]
        )
        if any(address in year.breaks for year in years):
            rows.append(
                [
                    "\N{NO-BREAK SPACE}" * 2 + "broken",
                    *("yes" if address in x.breaks else "no" for x in years),
                ]
            )
        prices = [x.constraints.shadow_price.get(address, math.nan) for x in years]
        if any(price and not is_missing(price) for price in prices):
            step = quote(plan, address)
            rows.append(
                [
                    "\N{NO-BREAK SPACE}" * 2 + f"price per {step.step}",
                    *(abs(x) * step.size for x in prices),
                ]
            )
    note = (
        "A price is what relaxing that year's limit alone would add. The limit's whole price also "
        "has any years after the last."
    )
    note = "" if plan.ledger.empty else note
    return table("Limits by year", ["Limit", *year_columns(years)], rows, note=note)


def _values(plan: Plan, books: dict[str, Plan]) -> Iterator[str]:
    money, objective, horizon = (
        board_money(plan.company),
        objective_info(plan.company),
        plan.horizon,
    )
    assert horizon is not None
    others = [f"{money(x.objective)} for {book_name(x)}" for x in books.values() if x is not plan]
    against = f", against {listing(others)}" if others else ""
    yield f"{objective.label} is {money(plan.objective)}{against}."
    if horizon.later_value and plan.objective:
        share = rate(horizon.later_value / plan.objective, 0)
        yield (
            f"Of that, {money(horizon.later_value)} ({share}) is for the years after year "
            f"{horizon.years[-1].year}, on the next year's assumptions for ever."
        )
