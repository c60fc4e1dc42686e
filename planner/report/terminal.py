"""A plan on about one screen."""

import textwrap
from collections.abc import Callable, Iterable, Iterator
from itertools import zip_longest
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from planner.optimization.plan import Plan
from planner.report import sentences
from planner.report.formats import NOT_APPLICABLE, Money, is_missing, rate, significant, small_rate

_MOST_SENTENCES = 6
_TITLES = {"optimal": "optimal plan", "feasible": "feasible plan", "evaluated": "today's book"}
_HEADINGS = {
    "margin": "Margin",
    "interest": "Interest",
    "limits.ruin_probability": "Ruin",
    "limits.epd_ratio": "EPD",
    "limits.tvar.coverage": "TVaR",
    "limits.premium_to_capital": "Leverage",
    "cost_of_change": "Change",
    "own_bound": "Own bound",
    "other_bounds": "Other bounds",
}
_CHARGES = "A limit's column prices the capital that a unit needs beyond its own profit."
_LEGEND = {
    "cost_of_change": "Change includes the capital that its cost uses up.",
    "other_bounds": "Other bounds are other assets' weight limits.",
}


def show_plan(plan: Plan) -> None:
    company = plan.company
    units = f", in {company.units}" if company.units else ""
    parts: list[Text | str] = [sentences.headline(plan), "", _book(plan), "", _limits(plan)]
    if plan.status == "optimal":
        parts += ["", *_price_sentences(plan), *sentences.capital_sentences(plan)]
        parts += ["", *_ledger(plan)]
    console = Console(highlight=False, soft_wrap=True)
    console.print(Text(f"{company.name or 'Model'}: {_TITLES[plan.status]}{units}", style="bold"))
    for part in parts:
        console.print(Text(textwrap.fill(part, console.width)) if isinstance(part, str) else part)


def _table(headings: list[str], rows: Iterable[list[str]], text_columns: tuple[str, ...]) -> Text:
    """Aligned columns. They are never cut to fit the window, since that would drop digits."""
    grid = [headings, *rows]
    widths = [max(map(cell_len, column)) for column in zip_longest(*grid, fillvalue="")]
    on_left = [not count or heading in text_columns for count, heading in enumerate(headings)]

    def aligned(cells: list[str]) -> str:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=False)]
        padded = zip(cells, gaps, on_left, strict=False)
        return "  ".join(c + gap if left else gap + c for c, gap, left in padded).rstrip()

    return Text.assemble((aligned(headings), "bold"), *(f"\n{aligned(row)}" for row in grid[1:]))


def _book(plan: Plan) -> Text:
    money, today, company = Money(plan.capital), plan.today, plan.company
    evaluated = plan.status == "evaluated"

    def row(label: str, figure: Callable[[Plan], Any], shown: Callable[..., str]) -> list[str]:
        if evaluated:
            return [label, shown(figure(plan))]
        return [label, shown(figure(today) if today else None), shown(figure(plan))]

    def activity(name: str, table: str, column: str, earns: float, *range_: Any) -> list[str]:
        shown = money if table == "lines" else rate
        cells = row(name, lambda p: getattr(p, table).at[name, column], shown)
        ends = [_stated(end, "money" if table == "lines" else "ratio") for end in range_]
        held = [] if evaluated else [_held_by(plan, table, name)]
        return [
            *cells,
            rate(earns),
            " to ".join(ends) if range_[0] or range_[1] is not None else "",
            *held,
        ]

    rows = []
    for name, line in company.lines.items():
        earns = plan.lines.underwriting_return[name]
        rows.append(activity(name, "lines", "premium", earns, line.min_premium, line.max_premium))
    rows.append(row("Total premium", lambda p: p.lines.premium.sum(), money))
    for name, asset in company.assets.items():
        floor = asset.min_weight or (0.0 if asset.min_amount is None else asset.min_weight)
        rows.append(
            activity(name, "assets", "weight", asset.expected_return, floor, asset.max_weight)
        )
    rows.append(row("Total invested", lambda p: p.assets.amount.sum(), money))
    rows.append(row("Expected profit", lambda p: p.expected_profit, money))
    rows.append(row("Standard deviation", lambda p: p.risk["sd"], money))
    if company.limits.tvar:
        label = f"TVaR at {small_rate(company.limits.tvar.level, 6)}"
        rows.append(row(label, lambda p: p.risk["tvar"], money))
    rows.append(row("Ruin probability", lambda p: p.risk["ruin_probability"], small_rate))
    rows.append(row("EPD ratio", lambda p: p.risk["epd_ratio"], small_rate))
    headings = ["", "Today", "Plan", "Return", "Allowed", "Held by"]
    if evaluated:
        headings = ["", "Today", "Return", "Allowed"]
    return _table(headings, rows, ("Held by",))


def _stated(number: float | None, unit: str) -> str:
    if number is None:
        return "any"
    return small_rate(number, 6) if unit == "ratio" else significant(number, 6)


def _held_by(plan: Plan, section: str, name: str) -> str:
    """The term of the ledger that stops this activity from moving further."""
    if plan.ledger.empty:
        return ""
    terms = plan.ledger.loc[[name]].iloc[0]
    if section == "lines":
        line, premium = plan.company.lines[name], plan.lines.premium[name]
        if terms.own_bound:
            if terms.own_bound < 0:
                return "its maximum"
            return "its minimum" if premium else "not worth writing"
        if line.new_business_penalty and premium == line.premium:
            return "new-business penalty"
    elif terms.own_bound:
        return "its maximum" if terms.own_bound < 0 else "its minimum"
    brakes = terms.drop(["margin", "interest", "own_bound", "other_bounds"]).abs()
    if not brakes.any():
        return ""
    brake = str(brakes.idxmax())
    return "cost of change" if brake == "cost_of_change" else f"{_HEADINGS[brake]} limit"


def _limits(plan: Plan) -> Text | str:
    """The company's limits, and those bounds that bind or are broken."""
    money, rows = Money(plan.capital), []
    formats: dict[str, Callable[[float], str]]
    formats = {"money": money, "ratio": small_rate, "multiple": _multiple}
    priced = plan.status == "optimal"
    for address, row in plan.constraints.iterrows():
        if row.headroom > 0 and not str(address).startswith("limits."):
            continue
        shown = formats[row.unit]
        headroom = "binds" if row.binding else shown(abs(row.headroom))
        headroom = f"broken by {headroom}" if row.headroom < 0 else headroom
        cells = [str(address), _stated(row.limit, row.unit), shown(row.value), headroom]
        if priced:
            quote = sentences.quote(plan, str(address), row)
            price = f"{quote.profit} per {quote.step}" if row.shadow_price else "0"
            cells.append(price + (", kink" if row.kink else ""))
        rows.append(cells)
    headings = ["Limit", "Stated", "Today" if plan.status == "evaluated" else "Plan", "Headroom"]
    headings += ["Price"] if priced else []
    return _table(headings, rows, ("Price",)) if rows else "No limit is set, and no bound binds."


def _multiple(number: float) -> str:
    return NOT_APPLICABLE if is_missing(number) else significant(number)


def _price_sentences(plan: Plan) -> Iterator[str]:
    priced = plan.constraints[plan.constraints.shadow_price != 0]
    for address, row in priced.head(_MOST_SENTENCES).iterrows():
        yield sentences.quote(plan, str(address), row).sentence
    if plan.constraints.kink.any():
        yield "At a kink the price is that of relaxing the limit. Tightening it costs more."


def _ledger(plan: Plan) -> list[Text | str]:
    ledger = plan.ledger
    used = [key for key in ledger.columns if key in ("margin", "interest") or ledger[key].any()]
    rows = (
        [str(name), *(rate(term, 2, "+") if term else "" for term in terms)]
        for name, terms in ledger[used].iterrows()
    )
    title = "Ledger: the profit on one more unit of each activity. Each row adds up to zero."
    legend = " ".join(_LEGEND[key] for key in used if key in _LEGEND)
    if any(key.startswith("limits.") for key in used):
        legend = f"{_CHARGES} {legend}"
    if len(ledger) > len(plan.lines) + len(plan.assets):
        legend += " Reserves cannot change, so their own bound is the balance."
    return [
        title,
        _table(["", *(_HEADINGS[key] for key in used)], rows, ()),
        *filter(None, [legend.strip()]),
    ]
