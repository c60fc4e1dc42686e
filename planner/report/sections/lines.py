"""The premium of each line beside today's, and the yes/no decisions."""

from planner.company.names import listing
from planner.optimization.objectives import objective_info
from planner.planning.limited_by import limited_by
from planner.planning.moves import moves, sizes
from planner.planning.plan import Plan
from planner.report.books import book_heading, book_name
from planner.report.formats import is_missing, rate, stated_range
from planner.report.units import gain_kind
from planner.report.view import (
    Cell,
    Column,
    Section,
    Table,
    changes,
    difference,
    from_frame,
    section,
    table,
)
from planner.report.words import board_money, brake_in_words, counted, label


def lines_section(plan: Plan) -> Section:
    lines = plan.company.lines
    frame = sizes(plan, "lines").join(plan.lines)
    frame["limited_by"] = [brake_in_words(limited_by(plan, name)) for name in lines]
    if not objective_info(plan.company).holds_premiums:
        frame["allowed"] = [stated_range(x.min_premium, x.max_premium) for x in lines.values()]
    columns = {
        "today": Column("Today", "money"),
        "plan": Column(book_heading(plan), "money"),
        "change": Column("Change", "money", signed=True, is_detail=True),
        "growth": Column("Growth", "ratio", signed=True, is_detail=True),
        "underwriting_result": Column("Underwriting result", "money", is_detail=True),
        "underwriting_return": Column("Return", "ratio"),
        "allowed": Column("Allowed", "multiple"),
        "implied_elasticity": Column("Implied elasticity", "multiple", is_detail=True),
        "limited_by": Column("Limited by"),
    }
    sums = frame[["today", "plan", "change", "underwriting_result"]].sum(skipna=False).to_dict()
    sums["change"] = difference(sums["plan"], sums["today"], "money")
    frame["change"] = changes(frame, "money")
    basis = ", on discounted claims" if plan.basis == "discounted" else ""
    note = f"A line's return is its underwriting result over its premium{basis}."
    explanation = (
        "The underwriting result is expected, before reinsurance and interest, and after the cost "
        "of change. “Limited by” is what does most to stop the plan from going further. The "
        "implied elasticity is the price elasticity of demand at which today's price would be best."
    )
    shown = from_frame("Premium and result by line", "Line", frame, columns, {"Total": sums}, note)
    return section("lines", "Lines", _headline(plan), (), [shown, _choices(plan)], [explanation])


def _headline(plan: Plan) -> str:
    money = board_money(plan.company)
    frame = sizes(plan, "lines")
    moved = moves(plan, "lines")
    before, after = money(frame.today.sum()), money(frame.plan.sum())
    if plan.today is None:
        written = counted(int((frame.plan > 0).sum()), "line")
        return f"{book_name(plan).capitalize()} writes {after} of premium in {written}"
    if moved.empty:
        return f"Premium stays at {after}, with every line as it is today"
    change = f"{'rises' if frame.change.sum() > 0 else 'falls'} from {before} to {after}"
    change = f"stays at {after} in all" if before == after else change
    return f"Premium {change}, and {moved.index[0]} moves most"


def _choices(plan: Plan) -> Table:
    cost = Column(f"The opposite costs, in {objective_info(plan.company).name}", gain_kind(plan))
    rows = (
        (
            Cell(label(plan, str(address)), brief=str(address)),
            *("yes" if is_open else "no" for is_open in (x.today, x.chosen)),
            "no plan" if is_missing(x.cost_of_opposite) else x.cost_of_opposite,
            listing([label(plan, other) for other in x.also_changes]),
        )
        for address, x in plan.choices.iterrows()
    )
    note = (
        "Each opposite is planned again, with the other decisions held where they can be. Prices "
        "and the ledger hold them all as they are."
    )
    note += "" if plan.gap is None else f" Optimality gap: {rate(plan.gap, 2)}."
    columns = ("Decision", "Today", "Plan", cost, "and would also change")
    return table("Yes/no decisions", columns, rows, note=note)
