"""The plan under each stress: held, and made again."""

import math
from collections.abc import Iterator
from itertools import compress

import pandas as pd

from planner.company.names import listing
from planner.planning.diagnosis.explain import breach_in_words
from planner.planning.limited_by import priced_limits
from planner.planning.notes import breach
from planner.planning.plan import Plan, breaking, workings_of, years_of
from planner.report.formats import rate, small_rate
from planner.report.sections.nearest import breaches_table, shortfall_in_words
from planner.report.sections.remedies import (
    largest_changes_in_words,
    new_plans_table,
    remedy_in_words,
)
from planner.report.sections.reverse_stress import reverse_section
from planner.report.sections.solvency import ratio_names
from planner.report.sections.years import year_columns
from planner.report.units import limit_cell, limit_unit
from planner.report.view import Cell, CellKind, Column, Section, Table, from_frame, section, table
from planner.report.words import board_money, in_words, label
from planner.risk.limits.info import COMPANY_LIMITS
from planner.studies.remedies import (
    breaking_stresses,
    new_plan,
    remedied,
    riskiest_stress,
    stress_costs,
    unremedied,
    unstressed,
)
from planner.studies.stresses import Stresses, terms_of_stress
from planner.studies.striking import UNSTRESSED

_NO_BOOK = {"infeasible": "no plan", "failed": "not found"}
_REMARKS = {"nearest": "nearest plan", "feasible": "not proved best"}
_FIGURES = {
    "capital": Column("Capital", "money"),
    "profit": Column("Expected profit", "money"),
    "ruin": Column("Ruin probability", "probability"),
}
_EXPLANATION = (
    "A stress changes assumptions, or takes an instant loss from capital, before the year begins. "
    "“Held” keeps the plan's decisions, and “re-planned” makes them again."
)


def stress_sections(result: Stresses) -> list[Section]:
    """The section of the stresses, and that of the reverse stress if there is one."""
    stories = ((name, " ".join(_story(result, name))) for name in result.table.index[1:])
    tables = (
        _held(result),
        _replanned(result),
        *_paths(result),
        breaches_table({name: x for name, x in result.nearest.items() if x}),
        table("Each stress in words", ["Stress", "What happens"], stories),
        new_plans_table(result),
    )
    said = [breaches_sentence(result)]
    own = section("stresses", "Stresses", stress_headline(result), said, tables, [_EXPLANATION])
    return [own, reverse_section(result.reverse, result.plan.company)] if result.reverse else [own]


def stress_headline(result: Stresses) -> str:
    rows, money = result.table, board_money(result.plan.company)
    if ruined := [f"“{name}”" for name in rows.index[rows.status == "ruined"]]:
        return f"All the capital would be lost at once under {listing(ruined, 'or', 2)}"
    ruin = rows.held_ruin_probability.map(small_rate)
    if worst := riskiest_stress(result):
        then = unstressed(result, worst)
        before, lost = small_rate(then.risk["ruin_probability"]), -rows.shock[worst] / then.capital
        at_once = f" takes {rate(lost, 0)} of capital at once and" if lost >= 0.005 else ""
        when = f" in year {then.year}" if result.plan.horizon else ""
        if before != ruin[worst]:
            rise = f"raises the ruin probability from {before} to {ruin[worst]}"
            return f"The worst stress, “{worst}”{when},{at_once} {rise}"
    costs = stress_costs(result)
    if not costs.max() > 0 or (cost := money(costs.max())) == money(0):
        return "No stress lowers capital or expected profit"
    return f"The costliest stress, “{costs.idxmax()}”, takes {cost} from capital and profit"


def breaches_sentence(result: Stresses) -> str:
    """How many stresses break a limit, and what it takes to meet the limits again."""
    names = result.table.index[1:]
    count = len(breaking_stresses(result))
    if not count:
        return "No stress makes the plan break a limit."
    share = "each" if count == len(names) else count
    which = f"{share} of the {len(names)} stresses" if len(names) > 1 else "the one stress"

    def under(count: int) -> str:
        if len(names) == 1:
            return "Under it"
        return f"Under {'each' if count == len(names) else count} of them"

    sentences = [f"The plan breaks a limit under {which}."]
    if parts := largest_changes_in_words(result):
        sentences.append(
            f"{under(len(remedied(result)))}, a new plan meets the limits again by changing "
            f"{listing(parts)}{' together' if parts[1:] else ''}."
        )
    if nearest := unremedied(result):
        where = "In the worst of those" if nearest[1:] else "With the nearest plan"
        gap = shortfall_in_words(nearest[0])
        sentences.append(f"{under(len(nearest))}, no plan meets every limit. {where}, {gap}.")
    if lost := sum(new_plan(result, name) is None for name in names):
        sentences.append(f"{under(lost)}, no new plan was found.")
    return " ".join(sentences)


def _figures(result: Stresses, books: list[Plan | None]) -> pd.DataFrame:
    """A row of figures for each stress's book, or else the reason that there is none."""
    rows = [
        [x.capital, x.expected_profit, x.risk["ruin_probability"], x.lines.premium.sum()]
        if x
        else [_NO_BOOK.get(status, status)] * 4
        for x, status in zip(books, result.table.status, strict=True)
    ]
    return pd.DataFrame(rows, result.table.index, [*_FIGURES, "premium"])


def _held(result: Stresses) -> Table:
    books = list(result.held.values())
    frame = _figures(result, books).join(result.table[["gross_shock", "shock"]])
    columns = {"shock": Column("Instant change in capital", "money", signed=True), **_FIGURES}
    note = ""
    if result.plan.horizon:
        frame["year"], columns = result.table.year, {"year": Column("Year", "stated"), **columns}
    if result.table.year.nunique() > 1:
        frame["before"] = [unstressed(result, name).capital for name in frame.index]
        columns = {"year": columns["year"], "before": Column("Capital before", "money"), **columns}
    if (frame.gross_shock != frame.shock).any():
        columns = {"gross_shock": Column("Before reinsurance", "money", signed=True), **columns}
        note = "The instant change is after recoveries, less any reinstatement premiums."
    for info in priced_limits(result.plan)[:1]:  # the limit that holds the plan back most
        if not info.is_bound and info != COMPANY_LIMITS["ruin_probability"]:
            values = (x.constraints.value.get(info.address) if x else math.nan for x in books)
            frame["limit"] = pd.Series([limit_cell(info, x) for x in values], frame.index, object)
            columns["limit"] = Column(label(result.plan, info.address), "multiple")
    return from_frame("The plan, held", "Stress, with the plan held", frame, columns, note=note)


def _replanned(result: Stresses) -> Table:
    books = [new_plan(result, name) for name in result.table.index]
    frame = _figures(result, books)
    frame["remark"] = [_REMARKS.get(x.status, "") if x else "" for x in books]
    columns = {"premium": Column("Premium", "money"), **_FIGURES, "remark": Column("Remark")}
    if result.table.year.nunique() > 1:
        frame["year"] = result.table.year
        frame["before"] = [unstressed(result, name).expected_profit for name in frame.index]
        before = Column("Profit without the stress", "money")
        columns = {"year": Column("Year", "stated"), "before": before, **columns}
    is_lost = any(x is None for x in compress(books, result.table.status == "infeasible"))
    note = "“No plan” means that the bounds and policies themselves conflict." if is_lost else ""
    return from_frame("Re-planned", "Stress", frame, columns, note=note)


def _paths(result: Stresses) -> Iterator[Table]:
    """Each year's figures under each stress. Before it strikes they are the plan's."""
    if not (planned := years_of(result.plan))[1:]:
        return
    ratio = next(iter(ratio_names(result.plan).items()), None)
    items: dict[str, tuple[str, CellKind]] = {
        **({f"{ratio[0]}_ratio": (f"{ratio[1]} at the start", "ratio")} if ratio else {}),
        "profit_after_tax": ("Profit after tax", "money"),
        "dividend": ("Dividend", "money"),
        "gross_premium": ("Gross premium", "money"),
    }
    paths = {UNSTRESSED: planned}
    for name in result.table.index[1:]:
        for way, book in (("held", result.held[name]), ("re-planned", new_plan(result, name))):
            if book:
                paths[f"{name}, {way}"] = (*planned[: book.year - 1], *years_of(book))
    for count, (key, (title, kind)) in enumerate(items.items()):
        rows = (
            [name, *(Cell(x.statement.get(key), kind) for x in years)]
            for name, years in paths.items()
        )
        note = "" if count else "Held, the plan pays its dividends whatever happens. "
        if key == "profit_after_tax":
            note += "An instant change in capital is not in the year's profit."
        yield table(
            f"{title}, by year",
            ["Stress", *year_columns(planned)],
            rows,
            note=note.strip(),
            is_detail=count > 1,
        )


def _breach(book: Plan, address: str) -> str:
    info, rows = workings_of(book).limits[address], breaking(book, address).constraints
    when = f" in year {breaking(book, address).year}" if book.horizon else ""
    return breach(info.label, rows.value[address], rows.limit[address], limit_unit(info)) + when


def _story(result: Stresses, name: str) -> Iterator[str]:
    """Sentences on what a stress changes, what the held plan then breaks, and the remedy."""
    plan, row = result.plan, result.table.loc[[name]].iloc[0]
    terms = [
        (x.address and label(plan, x.address)) + x.words for x in terms_of_stress(result, name)
    ]
    yield f"{'; '.join(terms)}."
    if row.status == "ruined":
        yield "No capital is left."
    if (held := result.held[name]) and row.held_breaks:
        broken = [_breach(held, address) for address in row.held_breaks]
        yield f"Held, the plan breaks the {listing(broken, most=4)}."
    if row.conflict:
        yield f"No plan meets the {listing([in_words(plan, x) for x in row.conflict], most=4)}."
    if (nearest := result.nearest[name]) and not nearest.breaks:
        yield breach_in_words(nearest)  # the table of breaches has no row for it
    if changes := remedy_in_words(result, name):
        yield f"The {'nearest' if nearest else 'new'} plan changes {changes}."
