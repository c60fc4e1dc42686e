"""The tabs of the page, from the report's own sections and charts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import plotly.graph_objects as go

from planner.allocation.allocating import allocate
from planner.app.grids import Json
from planner.app.session import Variant
from planner.errors import PlannerError
from planner.planning.plan import Plan
from planner.pricing.targeting import targets
from planner.report.charts.choosing import Result, charts, placed
from planner.report.render.html.page import figures_json, sections_html
from planner.report.sections.by_result import view_of
from planner.report.sections.key_figures import key_figures
from planner.report.sections.ledger import ledger_section
from planner.report.units import is_solvency_ratio, swept_values
from planner.report.view import Section, View, figures, table
from planner.report.words import board_money, in_words
from planner.studies.comparison import compare
from planner.studies.frontier import beyond_limit, trace
from planner.studies.parallel.executor import executor_for
from planner.studies.projection.projecting import projected
from planner.studies.risk_scale import dearest_limit
from planner.studies.stresses import run_stresses

_POINTS = 11
_SENTENCES = 8
_NO_LEDGER = "A plan as typed has no prices, so this is the ledger of the optimum."


def comparison(before: Plan, after: Plan, names: Sequence[str]) -> Json:
    result = compare(before, after)
    (bridge,) = view_of(result).sections
    both = table("Side by side", ["Figure", *figures(*names)], key_figures([before, after]))
    bridge = replace(bridge, tables=(both, *bridge.tables))
    own = [x for x in result.warnings if x not in (*before.warnings, *after.warnings)]
    return _shown(after, [bridge], charts(result), own)


def _shown(
    plan: Plan,
    sections: Sequence[Section],
    drawn: Mapping[str, go.Figure],
    notes: Sequence[str] = (),
) -> Json:
    view = View("", [*map(_folded, sections)], board_money(plan.company), notes)
    by_section = placed(drawn)
    html = sections_html(view, by_section, plan.company.units)
    return {"html": html, "figures": figures_json(view, by_section)}


def _folded(section: Section) -> Section:
    """The section without so many sentences that its chart is out of sight."""
    first, rest = section.sentences[:_SENTENCES], section.sentences[_SENTENCES:]
    if not rest[1:]:
        return section
    more = table("Further remarks", ["Number", "Remark"], enumerate(rest, 1), is_detail=True)
    return replace(section, sentences=first, tables=(*section.tables, more))


def _of_plan(plan: Plan, keys: Sequence[str], *results: Result, notes: Sequence[str] = ()) -> Json:
    """Those of the plan's own sections, and then all of these results'."""
    own = {x.key: x for x in view_of(plan).sections} if keys else {}
    sections, drawn = [own[key] for key in keys if key in own], charts(plan) if keys else {}
    notes = list(notes)
    for result in results:
        view = view_of(result)
        sections += view.sections
        drawn |= charts(result)
        notes += [x for x in view.warnings if x not in (*plan.warnings, *notes)]
    return _shown(plan, sections, drawn, notes)


def _ledger(variant: Variant) -> Json:
    plan = variant.free.plan_or_nearest() if variant.edits.as_typed else variant.plan
    if plan.ledger.empty:
        return _shown(plan, [ledger_section(plan)], {})
    notes = [_NO_LEDGER] if variant.edits.as_typed else []
    return _of_plan(plan, ["ledger", "limits"], notes=notes)


def _capital(variant: Variant) -> Json:
    results, notes = list[Result](), []
    for name, make in (("Capital is not allocated", allocate), ("No targets are set", targets)):
        try:
            results.append(make(variant.plan))
        except PlannerError as error:
            notes.append(f"{name}: {error}")
    return _of_plan(variant.plan, [], *results, notes=notes)


def _frontier(variant: Variant) -> Json:
    workspace = variant.workspace
    plan = workspace.plan_or_nearest()
    scale = dearest_limit(plan)
    with executor_for(workspace, None, None) as executor:
        frontier = trace(executor, scale, _POINTS, None)
    money, values = board_money(plan.company), frontier.table.value
    points = [
        {
            "label": f"{in_words(plan, scale.address)} at {cell.shown(money)}",
            "changes": {
                scale.address: cell.shown(money).replace(",", "")
                if is_solvency_ratio(scale.info)
                else str(*scale.changes(number).values())
            },
            "is_beyond": bool(is_beyond),
        }
        for number, cell, is_beyond in zip(
            values, swept_values(frontier, values), beyond_limit(frontier), strict=True
        )
    ]
    note = "Each point keeps your locks, and optimises the rest."
    if variant.edits.as_typed:
        note = "Your plan is marked as management's. Loading a point takes its place."
    notes = [note] if variant.locks else []
    return _of_plan(plan, [], frontier, notes=notes) | {"points": points}


def _years(variant: Variant) -> Json:
    plan = variant.plan
    return _of_plan(plan, ["years", "statement"], projected(variant.workspace, plan))


def _stresses(variant: Variant) -> Json:
    with executor_for(variant.workspace, None, None) as executor:
        return _of_plan(variant.plan, [], run_stresses(executor, variant.plan))


TABS: dict[str, Callable[[Variant], Json]] = {
    "results": lambda x: _of_plan(
        x.plan, ["caution", "lines", "prices", "assets", "statement", "risk"]
    ),
    "ledger": _ledger,
    "capital": _capital,
    "frontier": _frontier,
    "reinsurance": lambda x: _of_plan(x.plan, ["reinsurance", "catastrophes"]),
    "years": _years,
    "stresses": _stresses,
}
"""Each gives its HTML, and the charts to draw in it."""
