"""Each line's price, beside the marginal price and the CAPM's."""

from planner.company.names import listing
from planner.planning.plan import Plan
from planner.report.books import book_name
from planner.report.formats import rate
from planner.report.view import Column, Section, from_frame, section

_EXPLANATION = (
    "The marginal price is that at which one more unit of exposure just pays for its claims, its "
    "expenses and its use of the limits. The CAPM fair price pays for claims, expenses and market "
    "risk alone. Where customers are slow to leave, the best price is above both.",
    "The implied elasticity is that at which today's price would be the best. It is shown here for "
    "a line that keeps today's exposure. The break-even study has it for every line.",
)


def has_rates(plan: Plan) -> bool:
    """Whether the model states or chooses any line's price."""
    return any(x.elasticity is not None or x.rate_change for x in plan.company.lines.values())


def rates_section(plan: Plan) -> Section:
    frame = plan.lines.assign(price=1 + plan.lines.rate_change)
    frame["elasticity"] = [line.elasticity for line in plan.company.lines.values()]
    frame["declined_share"] = frame.declined_share.where(frame.declined_share != 0)
    columns = {
        "exposure": Column("Exposure", "money"),
        "price": Column("Price", "ratio"),
        "marginal_price": Column("Marginal price", "ratio"),
        "fair_price": Column("CAPM fair price", "ratio"),
        "declined_share": Column("Declined", "ratio"),
        "elasticity": Column("Elasticity", "stated"),
        "implied_elasticity": Column("Implied elasticity", "multiple"),
    }
    base = "today's" if plan.year == 1 else "the market's in that year"
    note = f"Exposure is premium at today's prices. Prices are shares of {base}."
    if frame.fair_price.isna().all() and has_rates(plan):
        note += " A CAPM fair price needs risk_free and market."
    if frame.declined_share.notna().any():
        note += " Declined is the share of the demand at that price that is turned away."
    shown = from_frame("Prices", "Line", frame, columns, note=note)
    return section("prices", "Prices", rates_headline(plan), (), [shown], _EXPLANATION)


def rates_headline(plan: Plan) -> str:
    changes = plan.lines.rate_change
    moved = changes[changes.abs() > 5e-4].sort_values(key=abs, ascending=False)
    if moved.empty:
        return "No price changes" if plan.year == 1 else "Every price is the market's"
    named = listing([f"{name} by {rate(x, sign='+')}" for name, x in moved.items()], most=3)
    if plan.year > 1:
        return f"Against the market's, {book_name(plan)} moves the price of {named}"
    return f"{book_name(plan).capitalize()} changes the price of {named}"
