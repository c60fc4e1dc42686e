"""What the nearest plan still breaks, where no plan meets the limits."""

import math
from collections.abc import Mapping

from planner.planning.plan import Plan, breaking, workings_of
from planner.report.units import limit_cell, stated_cell
from planner.report.view import Cell, Column, Table, figures, table
from planner.report.words import board_money, label


def breaches_table(nearest: Mapping[str, Plan]) -> Table:
    """The table of what each nearest plan, by name, still breaks."""
    rows = []
    for name, plan in nearest.items():
        closing = "none found" if plan.capital_shortfall is None else _rounded_up(plan)
        for address in plan.breaks:
            info, year = workings_of(plan).limits[address], breaking(plan, address)
            row, when = year.constraints.loc[[address]].iloc[0], year.year if plan.horizon else None
            cells = stated_cell(info, row.limit), limit_cell(info, row.value)
            first = closing if address == plan.breaks[0] else None
            rows.append([name, Cell(label(plan, address), brief=address), when, *cells, first])
    columns = (
        *figures("Year", "Stated", "Nearest plan"),
        Column("Capital that would close it", "money"),
    )
    note = (
        "The nearest plan breaks the limits on risk and capital least, with every bound and policy "
        "held. With that much more capital, planning again gives a plan."
    )
    if any(plan.year > 1 for plan in nearest.values()):
        note += " It is needed when the stress strikes: more at the start may be paid out by then."
    return table("Where no plan meets every limit", ["Case", "Limit", *columns], rows, note=note)


def shortfall_in_words(nearest: Plan) -> str:
    if nearest.capital_shortfall is None:
        return "no amount of capital was found that would close the gap"
    when = f", put in after the stress in year {nearest.year}," if nearest.year > 1 else ""
    amount = board_money(nearest.company)(_rounded_up(nearest))
    return f"{amount} more capital{when} would close the gap"


def _rounded_up(nearest: Plan) -> float:
    """The capital that closes the gap, so rounded that the amount as printed is enough."""
    scale = 10 ** board_money(nearest.company).decimals
    return float(math.ceil((nearest.capital_shortfall or 0.0) * scale) / scale)
