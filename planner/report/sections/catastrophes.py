"""Catastrophe losses by return period, gross and net, today and planned."""

from planner.company.company import keys_of
from planner.planning.plan import Plan
from planner.report.books import book_heading
from planner.report.view import Section, Table, figures, section, table
from planner.report.words import board_money

_HEADLINE_PERIOD = 100.0
BASES = {"oep": "The year's largest event (OEP)", "aep": "All of the year's events (AEP)"}
_HEADS = {"oep": "Largest event", "aep": "All events"}
_SHOWN = (10, 25, 50, 100, 200, 250, 500)
_EXPLANATION = (
    "A 1-in-100 loss is reached with a chance of 1% in any year. It is also called a probable "
    "maximum loss, or PML. Gross is before reinsurance, and net is after it."
)


def pml_period(plan: Plan) -> float:
    """The return period of the limit on the PML, or else the usual one."""
    limit = keys_of(plan.company).limits.pml
    return limit.return_period if limit else _HEADLINE_PERIOD


def catastrophes_section(plan: Plan) -> Section:
    money, keys = board_money(plan.company), keys_of(plan.company)
    period = pml_period(plan)
    gross, net = plan.pml.gross_oep[period], plan.pml.net_oep[period]
    headline = f"The 1-in-{period:,g} catastrophe costs {money(gross)} gross and {money(net)} net"
    if plan.today is not None:
        headline += f", against {money(plan.today.pml.net_oep[period])} net today"
    left_out = "reinstatement premiums"
    if any(x.kind == "aggregate" and not x.perils for x in keys.reinsurance.values()):
        left_out += " and stop losses"
    periods = sorted({*_SHOWN, period})
    tables = (
        _table(plan, "oep", periods),
        _table(plan, "aep", periods, f"Net losses leave out {left_out}."),
    )
    return section("catastrophes", "Catastrophes", headline, (), tables, [_EXPLANATION])


def _table(plan: Plan, basis: str, periods: list[float], note: str = "") -> Table:
    books = {"Today": plan.today, book_heading(plan): plan}
    curves = {
        f"{heading}, {part}": book.pml[f"{part}_{basis}"]
        for heading, book in books.items()
        if book is not None
        for part in ("gross", "net")
    }
    rows = ([f"1 in {x:,g} years", *(curve[x] for curve in curves.values())] for x in periods)
    return table(BASES[basis], [_HEADS[basis], *figures(*curves, kind="money")], rows, note=note)
