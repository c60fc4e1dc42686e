"""The investment mix beside today's."""

from planner.company.keys.assets import Asset
from planner.planning.limited_by import limited_by
from planner.planning.moves import moves, sizes
from planner.planning.plan import Plan
from planner.report.books import book_heading, book_name
from planner.report.formats import rate, stated_range
from planner.report.view import Cell, Column, Section, changes, from_frame, section
from planner.report.words import board_money, brake_in_words


def assets_section(plan: Plan) -> Section:
    money = board_money(plan.company)
    book = book_name(plan).capitalize()
    frame, moved = sizes(plan, "assets").join(plan.assets), moves(plan, "assets")
    if not frame.amount.any():
        headline = f"{book} has nothing to invest"
    elif not moved.empty:
        shift = f"from {rate(moved.today.iloc[0])} to {rate(moved.plan.iloc[0])}"
        headline = f"The largest move in investments takes {moved.index[0]} {shift}"
    elif plan.today:
        headline = "The investment mix stays as it is today"
    else:
        headline = f"The largest holding is {frame.plan.idxmax()}, at {rate(frame.plan.max())}"
    today = f", against {money(plan.today.assets.income.sum())} today" if plan.today else ""
    explanation = (
        f"{book} invests {money(frame.amount.sum())}: its capital, and the funds held for "
        f"claims. It expects {money(frame.income.sum())} of investment income{today}."
    )
    if money(costs := frame.trading_cost.sum()) != money(0):
        explanation += f" That is before {money(costs)} of trading costs."
    columns = {
        "today": Column("Today", "ratio"),
        "plan": Column(book_heading(plan), "ratio"),
        "change": Column("Change", "ratio", signed=True, is_detail=True),
        "amount": Column("Amount", "money", is_detail=True),
        "expected_return": Column("Return", "fine_ratio"),
        "income": Column("Income", "money", is_detail=True),
        "allowed": Column("Allowed", "multiple"),
        "limited_by": Column("Limited by"),
    }
    frame["allowed"] = [_allowed(asset) for asset in plan.company.assets.values()]
    frame["limited_by"] = [brake_in_words(limited_by(plan, name)) for name in plan.company.assets]
    frame["change"] = changes(frame, "ratio")
    books = {"today": plan.today, "plan": plan}
    sums = {key: Cell(x.assets.amount.sum(), "money") for key, x in books.items() if x}
    totals = {"Total invested": sums | {"income": frame.income.sum()}}
    shown = from_frame("Investments", "Asset", frame, columns, totals)
    return section("assets", "Assets", headline, (), [shown], [explanation])


def _allowed(asset: Asset) -> str:
    weights = stated_range(asset.min_weight, asset.max_weight, "ratio")
    return ", ".join(filter(None, [weights, stated_range(asset.min_amount, asset.max_amount)]))
