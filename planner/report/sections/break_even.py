"""The loss ratio, return or price at which each piece of advice flips."""

from typing import Any

from planner.company.company import keys_of, paths_in
from planner.report.formats import MoneyFormat, is_missing, stated
from planner.report.view import (
    Cell,
    CellKind,
    Column,
    Section,
    Table,
    figures,
    from_frame,
    section,
    table,
)
from planner.report.words import verb
from planner.studies.break_even import Challenges, closest_call

_EXPLANATION = (
    "Each row moves one assumption, and plans again, until the advice on that activity changes. "
    "The greater the distance, the more wrong the assumption can be with the advice still right "
    "in direction. The size of the move changes well before that. A distance of under two "
    "standard errors is within the noise of the data."
)


def break_even_section(result: Challenges) -> Section:
    money = MoneyFormat(result.plan.company.capital)
    rows = []
    for _, x in result.table.iterrows():
        assumption = _assumption(result, x)
        kind: CellKind = "money" if assumption == "price" else "fine_ratio"
        sizes = (Cell(size, "money" if x.kind == "line" else "ratio") for size in (x.today, x.plan))
        row = [x["name"], *sizes, verb(x.advice, x), assumption, Cell(x.stated, kind)]
        if is_missing(x.flips_at):
            rows.append([*row, f"beyond {Cell(x.holds_at, kind).shown(money)}"])
        else:
            errors = None if is_missing(x.distance_in_errors) else x.distance_in_errors
            distance = Cell(x.distance, kind, signed=True)
            rows.append([*row, Cell(x.flips_at, kind), distance, errors, verb(x.becomes, x)])
    columns: list[Column | str] = ["Activity", *figures("Today", "Plan"), "Advice", "Assumption"]
    columns += [*figures("Stated", "Break-even"), Column("Distance", "multiple", is_detail=True)]
    columns += [*figures("Errors away"), "Then"]
    notes = []
    if result.table.distance_in_errors.notna().any():
        notes.append("Errors away is the distance to break-even, in standard errors.")
    if result.table.flips_at.isna().any():
        notes.append("“Beyond” marks the end of the range searched.")
    shown = table("Where each recommendation breaks even", columns, rows, note=" ".join(notes))
    headline = closest_call_in_words(result)
    return section(
        "flips", "Break-even loss ratios", headline, (), [shown, _prices(result)], [_EXPLANATION]
    )


def _prices(result: Challenges) -> Table:
    columns = {
        "marginal_price": Column("Marginal price", "ratio"),
        "implied_elasticity": Column("Implied elasticity", "multiple"),
    }
    note = (
        "At the implied elasticity, today's price is the best. If customers are slower to leave, a "
        "rise pays. Where the marginal price is 100% or more, a rise pays at any elasticity."
    )
    known = result.prices.dropna(subset="marginal_price")
    return from_frame("Whether a rate rise would pay", "Line", known, columns, note=note)


def closest_call_in_words(result: Challenges) -> str:
    if (found := closest_call(result)) is None:
        return "No advice changes within the range searched"
    x, in_errors = found
    assumption = _assumption(result, x)
    unit = "money" if assumption == "price" else "ratio"
    among = {"line": "lines", "asset": "assets", "treaty": "treaties"}[x.kind]
    then, now = (stated(float(f"{number:.4g}"), unit) for number in (x.flips_at, x.stated))
    if then == now:
        then, now = stated(x.flips_at, unit), stated(x.stated, unit)
    return (
        f"Among the {among}, the {'least certain' if in_errors else 'closest'} call is to "
        f"{verb(x.advice, x, x['name'])}: it changes if its {assumption} is "
        f"{then} rather than {now}"
    )


def _assumption(result: Challenges, row: Any) -> str:
    company = result.plan.company
    if row.kind == "line":
        is_exposed = any(row["name"] in x.lines for x in keys_of(company).catastrophes.values())
        return "non-cat loss ratio" if is_exposed else "loss ratio"
    return "return" if row.kind == "asset" else paths_in(company, row.address)[0][-1]
