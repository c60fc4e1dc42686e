"""Charts of a plan: its sizes beside today's, its limits and its ledger."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from planner.planning.ledger_terms import used_terms
from planner.planning.limited_by import limits_used
from planner.planning.moves import moves, sizes
from planner.planning.plan import Plan
from planner.report.books import book_heading
from planner.report.charts import style
from planner.report.charts.style import BLUE, MOST_ROWS, PLAN, RED, TODAY, Format
from planner.report.formats import rate
from planner.report.words import board_money, label, term_label

_MOST_MOVES = 12
_TERM_COLOURS = {
    "margin": PLAN,
    "interest": style.SKY,
    "cost_of_change": style.PROPOSAL,
    "own_bound": TODAY,
    "other_bounds": "#D5DADF",
    "market_risk": "#F0E442",
}
_LIMIT_COLOURS = (style.GREEN, style.PINK, RED, BLUE, "#7A3500", "#000000")


def plan_charts(plan: Plan) -> Iterator[tuple[str, go.Figure]]:
    company, money = plan.company, board_money(plan.company)
    if len(moved := moves(plan, "lines")):
        yield "moves", _moves(plan, moved)
    premium = style.in_money(company, "Premium")
    yield "premiums", _beside_today(plan, "lines", "Premium by line", premium, money)
    if plan.assets.amount.any():
        chart = _beside_today(plan, "assets", "Investment mix", "Share of investments (%)", rate)
        yield "assets", chart.update_xaxes(style.percent_axis())
    if len(plan.reinsurance):
        chart = _beside_today(plan, "reinsurance", "Reinsurance bought", "Share ceded (%)", rate)
        yield "reinsurance", chart.update_xaxes(style.percent_axis())
    if len(used := limits_used(plan)):
        yield "limits", _limits(used.rename(lambda address: label(plan, address)))
    if not plan.ledger.empty:
        yield "waterfall", _waterfall(plan)
        yield "ledger", _ledger(plan)


def _moves(plan: Plan, moved: pd.DataFrame) -> go.Figure:
    money = board_money(plan.company)
    shown, which = style.largest(moved, moved.change, _MOST_MOVES)
    change = shown.change.sort_values(ascending=False)
    axis = style.in_money(plan.company, "Plan less today")
    chart = style.by_rows(f"Change in premium{which}", axis, list(change.index), 24)
    colours = [BLUE if x > 0 else RED for x in change]
    chart.add_trace(style.bars("change", change, colours, lambda x: money(x, "+")))
    return style.leave_room(chart, change).update_layout(height=85 + 24 * len(change))


def _beside_today(plan: Plan, part: str, title: str, axis: str, shown: Format) -> go.Figure:
    frame = sizes(plan, part)[["today", "plan"]]
    frame, which = style.largest(frame, frame.abs().max(axis=1), MOST_ROWS)
    chart = style.by_rows(title + which, axis, list(frame.index), 38)
    name = book_heading(plan)
    few = {} if len(frame) <= 24 else {"text": None}
    if plan.today:
        chart.add_trace(style.bars("Today", frame.today, TODAY, shown, **few))
    chart.add_trace(style.bars(name, frame.plan, PLAN, shown, **few))
    return style.leave_room(chart, frame.to_numpy().ravel()).update_layout(bargap=0.25)


def _limits(used: pd.DataFrame) -> go.Figure:
    axis = "Share of the limit used (%). For a floor, the limit over what is held"
    chart = style.by_rows("How much of each limit is used", axis, list(used.index), 42)
    for key, colour in (("today", TODAY), ("plan", PLAN)):
        if key in used:
            labels = [rate(x, 0) if pd.notna(x) else "" for x in used[key]]
            # A limit broken many times over would flatten the other bars.
            bar = style.bars(key.capitalize(), used[key], colour, rate, text=labels)
            chart.add_trace(bar.update(x=used[key].clip(-2, 3).tolist()))
    chart.add_vline(1, line={"color": RED, "width": 1.5, "dash": "dash"})
    style.leave_room(chart, [1, *used.clip(-2, 3).to_numpy().ravel()])
    return chart.update_xaxes(style.percent_axis()).update_layout(bargap=0.3)


def _signed(term: float) -> str:
    return rate(term, 2, "+")


def _waterfall(plan: Plan) -> go.Figure:
    """The ledger of one activity, chosen from a menu. The largest line comes first."""
    terms = used_terms(plan)
    first = plan.lines.premium.idxmax()
    steps = {
        name: {"y": [*row, 0], "text": [*(_signed(x) if x else "" for x in row), "0.00%"]}
        for name, row in terms.iterrows()
    }
    chart = style.figure(
        "The marginal profit ledger of one activity", "", "Gain on one more unit (%)", 330
    )
    labels = [
        style.wrapped(x, 16) for x in (*(term_label(plan, x) for x in terms.columns), "Left over")
    ]
    chart.add_waterfall(
        x=list(range(len(labels))),
        measure=["relative"] * len(terms.columns) + ["total"],
        **steps[first],
        **style.waterfall_look(),
        hoverinfo="none",
    )
    ranges = {name: style.with_room(row.cumsum(), 0.14, True) for name, row in terms.iterrows()}
    buttons = [
        {"label": style.short(name, 60), "method": "update"}
        | {"args": [{key: [x] for key, x in step.items()}, {"yaxis.range": ranges[name]}]}
        for name, step in steps.items()
    ]
    menu = {"buttons": buttons, "active": list(steps).index(first), "bgcolor": "white"}
    menu |= {"x": 1, "xanchor": "right", "y": 1.06, "yanchor": "bottom"}
    chart.update_xaxes(tickvals=list(range(len(labels))), ticktext=labels, showgrid=False)
    chart.update_xaxes(zeroline=False).update_yaxes(style.percent_axis(), range=ranges[first])
    return chart.update_layout(updatemenus=[menu], margin_t=56)


def _ledger(plan: Plan) -> go.Figure:
    """The whole ledger, with each waterfall folded into two bars so that forty fit on a page."""
    size = pd.concat([plan.lines.premium, plan.assets.amount])
    terms, which = style.largest(used_terms(plan).loc[size.index], size, MOST_ROWS)
    axis = (
        "Per unit of premium or of an asset (%). Upper bar: what it gains. Lower bar: what it loses"
    )
    chart = style.by_rows(f"The marginal profit ledger{which}", axis, list(terms.index), 34)
    limits = [key for key in terms if key not in _TERM_COLOURS]
    colours = _TERM_COLOURS | {x: _LIMIT_COLOURS[k % 6] for k, x in enumerate(limits)}
    gained, lost = (terms.clip(lower=0), -terms.clip(upper=0))
    starts = gained.cumsum(axis=1) - gained
    ends = lost.cumsum(axis=1).rsub(gained.sum(axis=1), axis=0)
    for key, column in terms.items():
        if column.any():
            chart.add_bar(
                name=style.short(term_label(plan, str(key))),
                orientation="h",
                x=column.abs().tolist(),
                base=starts[key].where(column > 0, ends[key]).tolist(),
                y=[row + (-0.19 if x > 0 else 0.19) for row, x in enumerate(column)],
                width=0.36,
                marker={"color": colours[str(key)], "line": {"color": "white", "width": 0.5}},
                **style.hover(
                    (f"{x}, {term_label(plan, str(key))}" for x in column.index), column, _signed
                ),
            )
    chart.update_xaxes(style.percent_axis(), rangemode="tozero")
    return chart.update_layout(barmode="overlay", showlegend=True)
