"""Charts of stresses, break-even loss ratios and stability."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from planner.report.charts import style
from planner.report.charts.style import BLUE, MOST_ROWS, PLAN, RED, SKY, Format
from planner.report.formats import rate
from planner.report.sections.reverse_stress import MOST_LOSSES
from planner.report.words import board_money, upper_first, verb
from planner.studies.break_even import Challenges
from planner.studies.stability import Stability
from planner.studies.stresses import Stresses


def stress_charts(result: Stresses) -> Iterator[tuple[str, go.Figure]]:
    company, money = result.plan.company, board_money(result.plan.company)
    table, which = style.largest(result.table, result.table.held_ruin_probability, 16)
    axis = style.in_money(company, "Amount")
    chart = style.by_rows(f"Capital and profit under stress{which}", axis, list(table.index), 52)
    columns = {
        "shock": ("Instant change in capital", RED),
        "held_profit": ("Expected profit, plan held", PLAN),
        "replanned_profit": ("Expected profit, re-planned", SKY),
    }
    for key, (name, colour) in columns.items():
        if table[key].any():
            values = table[key].mask(table[key] == 0) if key == "shock" else table[key]
            chart.add_trace(style.bars(name, values, colour, money))
    yield "stresses", style.leave_room(chart, table[list(columns)].to_numpy(float).ravel())
    if result.reverse is not None:
        losses, which = style.largest(result.reverse.table, result.reverse.table.loss, MOST_LOSSES)
        axis = style.in_money(company, "Loss beyond what is expected")
        title = f"Where that year's loss comes from{which}"
        chart = style.by_rows(title, axis, list(losses.index), 24)
        colours = [RED if x > 0 else BLUE for x in losses.loss]
        chart.add_trace(style.bars("loss", losses.loss, colours, money))
        yield "reverse_stress", style.leave_room(chart, losses.loss)


def challenge_charts(result: Challenges) -> Iterator[tuple[str, go.Figure]]:
    flips = result.table.dropna(subset="distance")
    for kind, what in (("line", "loss ratio"), ("asset", "expected return")):
        rows = flips[flips.kind == kind].sort_values("distance", key=abs, kind="stable")
        if rows.empty:
            continue
        which = f": the {MOST_ROWS} closest" if len(rows) > MOST_ROWS else ""
        rows = rows.head(MOST_ROWS)
        calls = [upper_first(verb(x.advice, x, x["name"])) for _, x in rows.iterrows()]
        margins = rows.distance.set_axis(calls) * 100
        title = f"How wrong each {what} can be before the advice changes{which}"
        axis = f"Change in the {what} (percentage points)"
        chart = style.by_rows(title, axis, list(margins.index), 26)
        chart.add_trace(style.bars("break-even", margins, PLAN, lambda x: f"{x:+z.2f}"))
        yield f"{kind}_flips", style.leave_room(chart, margins)


def stability_charts(result: Stability) -> Iterator[tuple[str, go.Figure]]:
    company, decisions = result.plan.company, result.decisions
    lines, shares = (decisions[decisions.kind.isin(x)] for x in (["line"], ["asset", "treaty"]))
    premium = "Premium"
    if lines.today.notna().all():
        sizes = ["today", "plan", "low", "high"]
        lines = lines[sizes].sub(lines.today, axis=0)
        premium = "Change in premium from today"
    axis = style.in_money(company, premium)
    yield "line_ranges", _ranges("The range of each line", axis, lines, board_money(company))
    title, axis = "The range of each asset", "Share of investments (%)"
    if (shares.kind == "treaty").any():
        title, axis = f"{title} and treaty", "Share of investments, or share ceded (%)"
    yield "share_ranges", _ranges(title, axis, shares, rate).update_xaxes(style.percent_axis())


def _ranges(title: str, axis: str, decisions: pd.DataFrame, shown: Format) -> go.Figure:
    rows, which = style.largest(decisions, decisions.high - decisions.low, MOST_ROWS)
    chart = style.by_rows(title + which, axis, list(rows.index), 28)
    ends = zip(rows.low, rows.high, strict=True)
    chart.add_bar(
        name="90% of the draws",
        orientation="h",
        y=list(range(len(rows))),
        base=rows.low.tolist(),
        x=(rows.high - rows.low).tolist(),
        width=0.5,
        marker_color=SKY,
        **style.hover(rows.index, ends, lambda x: f"{shown(x[0])} to {shown(x[1])}"),
    )
    if rows.today.notna().any():
        chart.add_trace(style.dots("Today", rows.today, style.MUTED, "line-ns", shown))
    return chart.add_trace(style.dots("Plan", rows.plan, PLAN, "circle", shown))
