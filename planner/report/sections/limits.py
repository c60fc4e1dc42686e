"""The limits with their headroom and prices."""

from collections.abc import Iterator

from planner.company.names import listing
from planner.optimization.objectives import objective_info
from planner.planning.fixed_decisions import limits_broken
from planner.planning.limited_by import binding_limits, notable_limits, priced_limits
from planner.planning.notes import failed_checks
from planner.planning.plan import Plan, breaking, workings_of, years_of
from planner.report.books import book_heading, book_name, check_name
from planner.report.formats import is_missing, rate
from planner.report.prices import quote
from planner.report.sections.nearest import breaches_table
from planner.report.sections.solvency import solvency_tables
from planner.report.units import limit_cell, stated_cell
from planner.report.view import Cell, Column, Section, Table, figures, section, table
from planner.report.words import counted, label, limits_in_words

_MOST_QUOTED = 6
_FOR_THIS_SAMPLE = (
    "These prices are for this set of scenarios. Another set gives others, most of all where few "
    "tail scenarios decide a limit."
)
_EXPLANATION = (
    "A limit binds when the plan uses all of it. Its price is what a small relaxation would be "
    "worth. A larger one is usually worth less in proportion, since other limits take over. Bounds "
    "on single lines, assets and treaties are listed where they bind."
)


def limits_section(plan: Plan) -> Section:
    sentences = [quote(plan, x.address).sentence for x in priced_limits(plan)[:_MOST_QUOTED]]
    sentences += [] if plan.ledger.empty else _price_of_capital(plan)
    if plan.sampling and sentences and plan.capital_price_standard_error is None:
        sentences += [] if plan.constraints.standard_error.any() else [_FOR_THIS_SAMPLE]
    nearest = {"Unstressed": plan} if plan.status == "nearest" else {}
    tables = _limits_table(plan), breaches_table(nearest), *solvency_tables(plan)
    meanings = " ".join(x.meaning for x in workings_of(plan).limits.values() if x.meaning)
    headline = binding_sentence(plan)
    return section("limits", "Limits", headline, sentences, tables, [_EXPLANATION, meanings])


def binding_sentence(plan: Plan) -> str:
    if plan.breaks:
        return f"{book_name(plan).capitalize()} breaks {limits_in_words(plan, plan.breaks)}"
    if plan.status == "evaluated":
        return f"{book_name(plan).capitalize()} breaks no limit"
    binding = binding_limits(plan)
    own = [info.address for info in binding if not info.is_bound]
    bounds = f"{counted(len(binding) - len(own), 'bound')} on single lines, assets or treaties"
    if own:
        others = f", with {bounds}" if len(binding) > len(own) else ""
        return f"The plan is held back by {limits_in_words(plan, own)}{others}"
    if binding:
        return f"No company-wide limit holds the plan back, only {bounds}"
    return "No limit holds the plan back"


def _price_of_capital(plan: Plan) -> Iterator[str]:
    company, objective = plan.company, objective_info(plan.company)
    if not objective.holds_capital:
        held = " Premiums are held at today's." if objective.holds_premiums else ""
        yield f"Capital is chosen, so it has no price.{held}"
    elif plan.capital_price is None:
        yield "More capital could not be invested within the limits, so it has no price."
    else:
        before, after = (" before tax", " after tax") if company.tax_rate else ("", "")
        before = f",{before}" if before and plan.caution else before
        standard_error = plan.capital_price_standard_error
        error = "" if standard_error is None else f" ± {standard_error:.4f}"
        adds = f"{plan.capital_price:z.4f}{error} of {objective.name}{before}"
        sentence = f"One more unit of capital adds {adds}"
        if company.cost_of_capital is not None and objective.is_profit:
            sentence += f"; the cost of capital is {rate(company.cost_of_capital)}{after}"
        yield f"{sentence}."
    if plan.hurdle_rate is not None:
        free = "" if company.risk_free is None else f" (risk-free: {rate(company.risk_free, 2)})"
        yield f"Transfer rate: each unit of funds earns {rate(plan.transfer_rate, 2)}{free}."
        shadow = rate(plan.hurdle_rate, 2)
        yield f"Shadow cost of capital: capital that a limit ties up must earn {shadow} on top."


def _broken_by(plan: Plan, address: str) -> Iterator[str]:
    """The books that break a limit, each with the first year in which it does if that is later."""
    for book, at_once in ((plan.today, "today"), (plan, f"by {book_name(plan)}")):
        if book and address in (book.breaks if book is plan else limits_broken(book)):
            year = breaking(book, address).year
            yield at_once if year == book.year else f"by {book_name(book)} in year {year}"


def _limits_table(plan: Plan) -> Table:
    today = plan.today
    rows = []
    tails = plan.sampling.limits.deciding.to_dict() if plan.sampling else {}
    failed = failed_checks(plan)
    for info in notable_limits(plan):
        address = info.address
        row = plan.constraints.loc[[address]].iloc[0]
        price = "" if is_missing(row.shadow_price) else "0"
        if abs(row.shadow_price) > 0:
            price = "{0.gain} per {0.step}".format(quote(plan, address))
        where = [*_broken_by(plan, address), *([check_name(plan)] if address in failed else [])]
        stated = Cell(label(plan, address), brief=address), stated_cell(info, row.limit)
        values = (x and limit_cell(info, x.constraints.value.get(address)) for x in (today, plan))
        headroom = "binds" if row.binding else limit_cell(info, row.headroom)
        if plan.horizon and not row.binding and abs(row.shadow_price) > 0:
            years = (x.year for x in years_of(plan) if x.constraints.binding.get(address))
            headroom = next((f"binds in year {x}" for x in years), "binds later")
        price += "*" if row.kink else ""
        remark = f"Broken {listing(where)}" if where else ""
        rows.append([*stated, *values, headroom, tails.get(address), price, remark])
    columns = (
        *figures("Stated"),
        Column("Today", "multiple", is_detail=True),
        *figures(book_heading(plan), "Headroom", "Tail scenarios"),
        Column(f"Price, in {objective_info(plan.company).name}"),
        Column("Remark", is_detail=not plan.breaks),
    )
    note = ""
    if any(plan.constraints.kink[info.address] for info in notable_limits(plan)):
        note = "*At a kink the price is that of relaxing the limit. Tightening it costs more."
    if any(info.follows for info in workings_of(plan).limits.values()):
        note = f"A company limit's price includes moving it under the stresses. {note}"
    if plan.horizon:
        note = f"Values are year 1's. A price is that of moving the limit in every year. {note}"
    return table("Limits, headroom and prices", ["Limit", *columns], rows, note=note.strip())
