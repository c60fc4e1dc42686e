"""A frontier or a sweep: the plan at each of its points."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import pandas as pd

from planner.company.company import Company, keys_of
from planner.optimization.objectives import objective_info
from planner.planning.moves import sizes
from planner.planning.plan import Plan
from planner.report.formats import is_missing
from planner.report.sections.key_figures import key_figures
from planner.report.units import objective_in_words, objective_kind, swept_values
from planner.report.view import (
    Cell,
    CellKind,
    Column,
    Section,
    Table,
    difference,
    figures,
    from_frame,
    kind_of,
    section,
    table,
)
from planner.report.words import (
    board_money,
    in_words,
    label,
    limits_in_words,
    lower_first,
    risk_figure,
)
from planner.studies.frontier import Frontier, beyond_limit
from planner.studies.sweep import Sweep

MARKS = {"today": "Today", "proposal": "Management's plan", "plan": "The plan"}
_WAYS = {"today": "Today", "lines": "Lines alone", "assets": "Assets alone", "both": "Together"}
_REMARKS = {"optimal": "", "evaluated": "", "feasible": "Not proved best"}


def sweep_section(sweep: Sweep) -> Section:
    headline = f"No value of the {in_words(sweep.company, sweep.address)} gives a plan"
    if any(sweep.points):
        headline = f"Over these values, {_runs(sweep)}"
    return section("sweep", "Sweep", headline, (), [_points(sweep), *_mixes(sweep)])


def frontier_section(frontier: Frontier, apart: Collection[Frontier] = ()) -> Section:
    """The section of a frontier, with those `apart` on which only lines or assets are free."""
    company = frontier.company
    headline = f"From the safest plan to the boldest, {_runs(frontier)}"
    marks = _books("The books marked", "Book", frontier, frontier.marks.rename(MARKS))
    sentences = [*_proposal(frontier)]
    tables = [_points(frontier), marks]
    worth = next((x.worth for x in (frontier, *apart) if x.worth is not None), None)
    if worth is not None:
        sentences.append(_together(company, worth))
        tables.append(_books("What joint planning is worth", "Way", frontier, worth.rename(_WAYS)))
    tables += _mixes(frontier)
    for each in apart:
        for x in (_points(each), *_mixes(each, each.free)):
            tables.append(replace(x, title=f"{x.title}, {each.free} only", is_detail=True))
    explanation = (
        "Each point on the frontier is the best plan at one setting of "
        f"{limits_in_words(company, [frontier.address])}, with every other limit held. "
        "It shows what more risk would earn, and what more safety would cost."
    )
    return section("frontier", "Frontier", headline, sentences, tables, [explanation])


def nearest_point(frontier: Frontier) -> int:
    """The position of the point nearest to the limit as the model states it."""
    limit = frontier.marks.value.get("plan", frontier.table.value.iloc[0])
    return int((frontier.table.value - limit).abs().fillna(0).argmin())


def point_tables(frontier: Frontier, recommended: Plan) -> list[list[Table]]:
    """The tables of each point's plan, beside today's book and the plan."""
    return [list(_point(frontier, k + 1, recommended)) for k in range(len(frontier.points))]


def _what(company: Company) -> str:
    return lower_first(objective_info(company).label)


def _runs(sweep: Sweep) -> str:
    ends = sweep.table.objective.dropna().iloc[[0, -1]]
    first, last = (objective_in_words(sweep.company, x) for x in ends)
    change = f"stays at {last}" if first == last else f"runs from {first} to {last}"
    return f"{_what(sweep.company)} {change}"


def _proposal(frontier: Frontier) -> Iterator[str]:
    company, marks = frontier.company, frontier.marks
    if {"proposal", "plan"} <= {*marks.index}:
        own, best = (objective_in_words(company, marks.objective[x]) for x in ("proposal", "plan"))
        limits = "breaks a limit" if marks.breaks_a_limit["proposal"] else "meets every limit"
        yield f"Management's plan {limits}. Its {_what(company)} is {own}, and the plan's {best}."


def _together(company: Company, worth: pd.DataFrame) -> str:
    def effect(way: str) -> str:
        if is_missing(gain := worth.gain[way]):
            return "cannot meet the limits"
        if (amount := objective_in_words(company, abs(gain))) == objective_in_words(company, 0):
            return "leaves it as it is"
        if objective_info(company).unit == "ratio":
            amount = f"{100 * abs(gain):,.1f} points"
        return f"{'raises' if gain > 0 else 'lowers'} it by {amount}"

    text = f"Today's {_what(company)} is {objective_in_words(company, worth.objective['today'])}."
    if worth.gain.drop("today").isna().all():
        return f"{text} The stated limits give no plan, with the lines, the assets or both free."
    text += (
        f" At the stated limits, planning only the lines {effect('lines')}, and planning only the "
        f"assets {effect('assets')}. Planning both together {effect('both')}."
    )
    text += " Reinsurance goes with the lines." if keys_of(company).reinsurance else ""
    return text if objective_info(company).holds_capital else f"{text} Capital is chosen each time."


def _results(company: Company) -> dict[str, Column]:
    objective = objective_info(company)
    columns = {"objective": Column(objective.label, objective_kind(company))}
    if not objective.is_profit:
        columns["expected_profit"] = Column("Expected profit", "money")
    if not (objective.holds_capital or objective.is_minimised):
        columns["capital"] = Column("Capital", "money")
    return columns


def _books(title: str, first: str, sweep: Sweep, books: pd.DataFrame) -> Table:
    company = sweep.company
    setting = label(company, sweep.address)
    setting = f"Limit: {setting}" if isinstance(sweep, Frontier) else setting
    columns = {"value": Column(setting, "multiple"), **_results(company)}
    if "gain" in books:
        gain = Column("Change from today", objective_kind(company), signed=True)
        columns = {"objective": columns["objective"], "gain": gain, **_results(company)}
    if books.capital.nunique() > 1 and objective_info(company).holds_capital:
        columns["capital"] = Column("Capital", "money")
    for key in dict.fromkeys(key for plan in sweep.points if plan for key in plan.risk):
        figure = risk_figure(company, key)
        columns[key] = Column(figure.heading, kind_of(figure.unit))
    values = pd.Series(swept_values(sweep, books.value), books.index, object)
    remarks = [_REMARKS.get(status, f"No plan: {status}") for status in books.status]
    books = books.assign(value=values, remark=remarks)
    if "breaks_a_limit" in books:
        books["remark"] = books.remark.mask(books.breaks_a_limit, "Breaks a limit")
    if "is_beyond" in books:
        beyond = ("Beyond the limit. " + books.remark).str.strip(". ")
        books["remark"] = books.remark.mask(books.is_beyond, beyond)
    return from_frame(title, first, books, columns | {"remark": Column("Remark")})


def _points(sweep: Sweep) -> Table:
    numbered = sweep.table.set_axis(range(1, len(sweep.points) + 1))
    if isinstance(sweep, Frontier):
        numbered["is_beyond"] = beyond_limit(sweep)
    return _books("The plan at each point", "Point", sweep, numbered)


def _mixes(sweep: Sweep, only: str | None = None) -> Iterator[Table]:
    """The decisions at each point: all of them, or only those of the lines or the assets."""
    mixes: Sequence[tuple[str, str, str, pd.DataFrame, CellKind]] = (
        ("lines", "Premium", "Line", sweep.premiums, "money"),
        ("assets", "Investment mix", "Asset", sweep.weights, "ratio"),
        ("lines", "Share ceded", "Treaty", sweep.shares, "ratio"),
    )
    for side, what, first, mix, kind in mixes:
        if only in (None, side):
            columns = figures(*(f"Point {k + 1}" for k in range(len(mix))), kind=kind)
            rows = ((name, *column) for name, column in mix.items())
            yield table(f"{what} at each point", [first, *columns], rows, is_charted=True)


def _point(frontier: Frontier, number: int, recommended: Plan) -> Iterator[Table]:
    company, plan, point = frontier.company, frontier.points[number - 1], f"Point {number}"
    books = recommended.today, recommended, plan

    def row(name: str, kind: CellKind, values: Sequence[float | None]) -> list[str | Cell]:
        *_, before, after = values
        is_known = before is not None and after is not None and kind in ("money", "ratio")
        change = difference(after or 0.0, before or 0.0, kind) if is_known else Cell(None)
        return [name, *(Cell(x, kind) for x in values), change]

    def of(part: str) -> Iterator[tuple[str, list[float | None]]]:
        each = [sizes(book, part).plan if book else None for book in books]
        for name in getattr(plan, part).index:
            yield name, [None if x is None else x[name] for x in each]

    rows = [
        row(str(name.value), cells[0].kind, [x.value for x in cells])  # type: ignore[misc]
        for name, *cells in key_figures(books)
    ]
    for key in dict.fromkeys((frontier.measure, "ruin_probability", "sd")):
        figure = risk_figure(company, key)
        rows.append(
            row(figure.label, kind_of(figure.unit), [x.risk[key] if x else None for x in books])
        )
    rows += [row(name, "ratio", values) for name, values in of("assets")]
    rows += [row(f"{name}, ceded", "ratio", values) for name, values in of("reinsurance")]
    (setting,) = swept_values(frontier, [frontier.table.value.iloc[number - 1]])
    note = f"{label(company, frontier.address)} is set at {setting.shown(board_money(company))}."
    if beyond_limit(frontier)[number - 1]:
        note += " That is beyond the company's limit."
    heads = figures("Today", "The plan", point, "Against the plan")
    yield table(f"{point}: result, risk and mix", ["Figure", *heads], rows, note=note)
    premiums = [row(name, "money", values) for name, values in of("lines")]
    total = row("Total", "money", [x.lines.premium.sum() if x else None for x in books])
    yield table(f"{point}: premium", ["Line", *heads], premiums, [total])
