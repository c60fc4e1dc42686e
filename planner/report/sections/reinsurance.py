"""The share placed of each treaty, what it costs and the capital that it saves."""

from collections.abc import Iterator, Mapping

from planner.company.company import keys_of
from planner.company.keys.treaties import Treaty
from planner.company.slices import layer_name
from planner.planning.moves import sizes
from planner.planning.plan import Plan
from planner.report.books import book_heading, book_name
from planner.report.formats import rate
from planner.report.view import Column, Section, Table, from_frame, section, table
from planner.report.words import board_money, key_words, upper_first

_TOTALS = ("premium", "expected_claims", "underwriting_result", "required_capital")
_LAYER = {
    "share": Column("Share", "ratio"),
    "ceded_premium": Column("Ceded premium", "money"),
    "rate_on_line": Column("Rate on line", "fine_ratio"),
}
_NOTE = (
    "A treaty's cost is its premium, with any interest lost on it, less commission and expected "
    "recoveries. Capital saved is the rise in required capital without that treaty alone, so the "
    "treaties' savings need not add up. For a treaty that is not bought, the cost of capital saved "
    "is that of its greatest share."
)
LAYER_SIZE = (
    "Where a layer's price follows its expected loss, its size is its premium at today's rate, and "
    "the rest of the price is in its margin."
)
_DISCOUNTED = "Claims are discounted here. The income statement shows them before discounting."


def reinsurance_section(plan: Plan) -> Section:
    money, treaties = board_money(plan.company), plan.reinsurance
    headline = f"{book_name(plan).capitalize()} buys none of the reinsurance on offer"
    if (treaties.share > 0).any():
        cost, saved = treaties.cost.sum(), plan.gross_and_net.required_capital["ceded"]
        what = f"costs {money(cost)}" if cost >= 0 else f"is expected to earn {money(-cost)}"
        headline = f"Reinsurance {what} a year"
        headline += f" and saves {money(saved)} of capital" if saved > 0 else ""
    columns = {
        "today": Column("Today", "ratio"),
        "plan": Column(book_heading(plan), "ratio"),
        "ceded_premium": Column("Ceded premium", "money"),
        "cost": Column("Cost", "money"),
        "capital_saved": Column("Capital saved", "money"),
        "cost_per_capital_saved": Column("Cost of capital saved", "ratio"),
    }
    frame = sizes(plan, "reinsurance").join(treaties)
    totals = {key: Column(upper_first(key_words(key)), "money") for key in _TOTALS}
    gross_and_net = plan.gross_and_net.rename(str.capitalize)
    basis = _DISCOUNTED if keys_of(plan.company).basis == "discounted" else ""
    tables = (
        towers_table({"Today": plan.today, book_heading(plan): plan}, "Book"),
        from_frame("Treaties", "Share ceded", frame, columns, note=_NOTE),
        from_frame("Gross and net", "Book", gross_and_net, totals, note=basis),
    )
    return section(
        "reinsurance", "Reinsurance", headline, _structures(plan), tables, _to_compare(plan)
    )


def _to_compare(plan: Plan) -> list[str]:
    company, hurdle = plan.company, "the cost of capital before tax, less the risk-free rate"
    if company.cost_of_capital is not None and company.risk_free is not None:
        beyond = company.cost_of_capital / (1 - company.tax_rate) - company.risk_free
        hurdle += f", which is {rate(beyond)}"
    return [
        f"The cost of capital saved is before tax, and capital earns interest. So set it against "
        f"{hurdle}. It is an average over the whole treaty, and leaves out any PML limit. The plan "
        "weighs the last point of each share against every limit, as the ledger shows."
    ]


def has_layers(plan: Plan) -> bool:
    """Whether a layer is bought on new business."""
    return any(x.is_layer and not x.is_on_reserves for x in _bought(plan))


def has_repriced_layers(plan: Plan) -> bool:
    return any(x.price_follows == "expected_loss" for x in _bought(plan))


def _bought(plan: Plan) -> list[Treaty]:
    treaties, shares = keys_of(plan.company).reinsurance, plan.reinsurance.share
    return [treaties[name] for name in shares.index[shares > 0]]


def _structures(plan: Plan) -> Iterator[str]:
    """The retention and limit of each layer whose slices the plan chooses."""
    for name, layers in plan.towers.groupby("treaty", sort=False):
        bottom, top = layers.retention.min(), (layers.retention + layers.limit).max()
        gaps = ", with gaps" if layers.limit.sum() < (top - bottom) * (1 - 1e-9) else ""
        shares = dict.fromkeys(f"{x:.0%}" for x in (layers.share.min(), layers.share.max()))
        yield (
            f"{name} has a retention of {bottom:,.10g} and a limit of {top - bottom:,.10g}{gaps}, "
            f"and is {' to '.join(shares)} placed."
        )


def towers_table(books: Mapping[str, Plan | None], what: str) -> Table:
    rows = [
        (f"{x['treaty']} {layer_name(x['retention'], x['limit'])}", heading, *map(x.get, _LAYER))
        for heading, book in books.items()
        for x in (book.towers.to_dict("records") if book else ())
    ]
    return table("The layers bought", ["Layer", what, *_LAYER.values()], rows)
