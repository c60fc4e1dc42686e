"""Charts of a frontier or a sweep, and of the mix along it."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from planner.company.company import Company, keys_of
from planner.optimization.objectives import objective_info
from planner.report.charts import style
from planner.report.charts.style import BLUE, PLAN, SERIES, Format
from planner.report.formats import rate, small_rate
from planner.report.sections.frontier import MARKS
from planner.report.units import sweeps_a_ratio, swept_values
from planner.report.words import board_money, label, risk_figure
from planner.studies.frontier import Frontier, beyond_limit
from planner.studies.sweep import Sweep

_CURVES = {
    None: ("Lines and assets together", BLUE, "solid"),
    "lines": ("Lines only", style.GREEN, "dash"),
    "assets": ("Assets only", style.PINK, "dot"),
}
_MARKS = {
    "today": (style.MUTED, "square", 12),
    "proposal": (style.PROPOSAL, "diamond", 14),
    "plan": (PLAN, "star", 18),
}


def frontier_charts(
    frontier: Frontier, others: Sequence[Frontier] = ()
) -> Iterator[tuple[str, go.Figure]]:
    yield "frontier", _frontier(frontier, others)
    points = [str(k + 1) for k in range(len(frontier.points))]
    yield from _mixes(frontier, points, "Point on the frontier, from least to most risk")


def sweep_charts(sweep: Sweep) -> Iterator[tuple[str, go.Figure]]:
    axis = label(sweep.company, sweep.address)
    values = [x.shown(board_money(sweep.company)) for x in swept_values(sweep, sweep.table.value)]
    chart, shown = _objective(sweep.company, f"The plan at each value: {axis}", axis)
    chart.add_scatter(
        x=list(range(len(values))),
        y=sweep.table.objective.tolist(),
        mode="lines+markers",
        line_color=BLUE,
        **style.hover(values, sweep.table.objective, shown),
    )
    ticks = list(map(style.text, values))
    if all(isinstance(x, float) for x in sweep.table.value):
        chart.update_traces(x=sweep.table.value.tolist())
        chart.update_xaxes(style.percent_axis() if sweeps_a_ratio(sweep) else {})
    else:
        chart.update_xaxes(tickvals=list(range(len(values))), ticktext=ticks, zeroline=False)
    yield "sweep", chart
    yield from _mixes(sweep, values, axis)


def _objective(company: Company, title: str, x: str) -> tuple[go.Figure, Format]:
    what = objective_info(company).label
    if objective_info(company).unit == "ratio":
        return style.figure(title, x, f"{what}, %", 420).update_yaxes(style.percent_axis()), rate
    chart = style.figure(title, x, style.in_money(company, what), 420)
    return chart, board_money(company)


def _frontier(frontier: Frontier, others: Sequence[Frontier]) -> go.Figure:
    company, key = frontier.company, frontier.measure
    risks = pd.concat([frontier.marks, *(x.table for x in (frontier, *others))])[key]
    axis = style.in_money(company, risk_figure(company, key).label)
    ticks = {}
    risk: Format = board_money(company)
    if risk_figure(company, key).unit == "ratio":
        risk, ticks = small_rate, style.probability_axis(risks)
        axis = f"{risk_figure(company, key).label} ({'%, log scale' if 'type' in ticks else '%'})"
    elif frontier.unit == "multiple" and not objective_info(company).is_profit:
        # Capital then moves with the coverage, so risk in money would double back.
        key, risk, ticks = "value", rate, {"autorange": "reversed", **style.percent_axis()}
        axis = f"{label(company, frontier.address)} (%; risk grows to the right)"
    if keys_of(company).has_later_years:
        key, axis = "value", f"{axis}, in the riskiest year"
    chart, shown = _objective(company, "The efficient frontier", axis)

    def placed(books: pd.DataFrame, names: list[str]) -> dict[str, Any]:
        pairs = zip(books.objective, books[key], strict=True)
        said = style.hover(names, pairs, lambda x: f"{shown(x[0])} at {risk(x[1])}")
        return {"x": books[key].tolist(), "y": books.objective.tolist(), **said}

    for each in (*others, frontier):
        name, colour, dash = _CURVES[each.free]
        numbers = [str(k + 1) for k in range(len(each.points))]
        look: dict[str, Any] = {"mode": "lines+markers", "marker_size": 5}
        if each is frontier:
            look = {"mode": "lines+markers+text", "marker_size": 9, "meta": "points"}
            look |= {"text": numbers, "textposition": "top left", "legendrank": 1}
            look |= {"textfont": {"color": colour, "size": 11}, "cliponaxis": False}
        names = [f"Point {k}" if each is frontier else name for k in numbers]
        line = {"color": colour, "dash": dash, "width": 2.5 if each is frontier else 1.8}
        chart.add_scatter(name=name, line=line, **look, **placed(each.table, names))
    if len(beyond := frontier.table[beyond_limit(frontier)]):
        chart.add_scatter(
            name="Beyond the company's limit",
            x=beyond[key].tolist(),
            y=beyond.objective.tolist(),
            mode="markers",
            marker={"color": "white", "size": 10, "line": {"color": style.RED, "width": 2}},
            hoverinfo="skip",
            cliponaxis=False,
        )
    near = frontier.marks[key].drop("plan", errors="ignore").dropna()
    near *= -1 if "autorange" in ticks else 1
    on_left = near.idxmin() if len(near) > 1 else None  # the two books are often close together
    for mark, (colour, symbol, size) in _MARKS.items():
        if mark in frontier.marks.index:
            side, words = "bottom left" if mark == on_left else "bottom right", MARKS[mark]
            if mark == "plan":  # above the curve, and above its point's number
                side, words = "top left", f"{words}<br>&nbsp;"
            chart.add_scatter(
                name=MARKS[mark],
                mode="markers+text",
                text=f"&nbsp;&nbsp;<b>{words}</b>",
                textposition=side,
                marker={"color": colour, "symbol": symbol, "size": size},
                cliponaxis=False,
                showlegend=False,
                **placed(frontier.marks.loc[[mark]], [MARKS[mark]]),
            )
    return chart.update_xaxes(ticks, zeroline=False).update_layout(showlegend=True, margin_r=50)


def _mixes(sweep: Sweep, ticks: list[str], axis: str) -> Iterator[tuple[str, go.Figure]]:
    company = sweep.company
    premium = style.in_money(company, "Premium")
    chart = style.figure("Premium by line at each point", axis, premium, 360)
    yield "premium_mix", _stacked(chart, sweep.premiums, ticks, board_money(company))
    if len(sweep.premiums.columns) > len(SERIES):
        yield "premium_map", _map(sweep.premiums.T, ticks, axis, board_money(company))
    chart = style.figure("Investment mix at each point", axis, "Share of investments (%)", 340)
    chart.update_yaxes(style.percent_axis())
    yield "asset_mix", _stacked(chart, sweep.weights, ticks, rate)


def _map(premiums: pd.DataFrame, ticks: list[str], axis: str, shown: Format) -> go.Figure:
    """A heat map of premiums, for more lines than there are colours."""
    rows, which = style.largest(premiums, premiums.max(axis=1), style.MOST_ROWS)
    title = f"Each line's premium against its highest{which}"
    chart = style.by_rows(title, axis, list(rows.index), 18)
    chart.add_heatmap(
        z=rows.div(rows.max(axis=1), axis=0).to_numpy().tolist(),
        colorscale=["#F3F6F9", style.SKY, PLAN],
        colorbar={"title": "% of highest", "thickness": 12, "len": 0.5, **style.percent_axis()},
        xgap=1,
        ygap=1,
        hovertext=[style.hover([n] * len(x), x, shown)["hovertext"] for n, x in rows.iterrows()],
        hoverinfo="text",
    )
    chart.update_xaxes(tickvals=list(range(len(ticks))), ticktext=list(map(style.text, ticks)))
    return chart.update_xaxes(showgrid=False, zeroline=False)


def _stacked(chart: go.Figure, mix: pd.DataFrame, ticks: list[str], shown: Format) -> go.Figure:
    most = len(SERIES) - (len(mix.columns) > len(SERIES))
    named = style.largest(mix.T, mix.abs().max(), most)[0].T
    parts = [(str(name), column) for name, column in named.items()]
    series = [(*part, colour) for part, colour in zip(parts, SERIES, strict=False)]
    if len(rest := mix.drop(columns=named.columns).columns):
        series.append((f"{len(rest)} others", mix[rest].sum(axis=1), "#D5DADF"))
    for name, column, colour in series:
        chart.add_bar(
            name=style.short(name, 30),
            x=list(range(len(ticks))),
            y=column.tolist(),
            marker={"color": colour, "line": {"color": "white", "width": 0.7}},
            **style.hover([name] * len(column), column, shown),
        )
    chart.update_xaxes(tickvals=list(range(len(ticks))), ticktext=list(map(style.text, ticks)))
    return chart.update_xaxes(zeroline=False).update_layout(barmode="relative", showlegend=True)
