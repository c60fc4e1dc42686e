"""Charts of a plan's years, and the fan of its solvency ratio."""

from collections.abc import Iterator, Sequence

import plotly.graph_objects as go

from planner.planning.plan import Plan, years_of
from planner.report.charts import style
from planner.report.charts.style import PLAN, PROPOSAL, RED, TODAY
from planner.report.formats import rate, stated
from planner.report.sections.projection import ratio_name
from planner.report.sections.years import paths_beside
from planner.report.words import board_money
from planner.studies.projection.projecting import Projection

_COLOURS = {"Today": TODAY, "Proposed": PROPOSAL}
_PATHS = {"premium_path": "gross_premium", "profit_path": "profit_after_tax"}
_BANDS = ((0.05, 0.95, "9 paths in 10", 0.15), (0.25, 0.75, "Half of the paths", 0.3))


def year_charts(plan: Plan) -> Iterator[tuple[str, go.Figure]]:
    if not years_of(plan)[1:]:
        return
    money, years = board_money(plan.company), [year.year for year in years_of(plan)]
    for name, key in _PATHS.items():
        what = key.replace("_", " ").capitalize()
        chart = _by_year(f"{what} by year", style.in_money(plan.company, what), years, 300)
        for heading, book in paths_beside(plan).items():
            values = [float(year.statement[key]) for year in years_of(book)]
            chart.add_scatter(
                x=years,
                y=values,
                name=heading,
                mode="lines+markers",
                line={"color": _COLOURS.get(heading, PLAN), "width": 2.5},
                **style.hover((f"{heading}, year {x}" for x in years), values, money),
            )
        yield name, chart.update_yaxes(rangemode="tozero")


def projection_charts(result: Projection) -> Iterator[tuple[str, go.Figure]]:
    fan, years, name = result.solvency_ratio, result.years.index.tolist(), ratio_name(result)
    if fan.isna().any(axis=None):
        return
    chart = _by_year(f"{name} at year end", name, years, 380)
    for low, high, words, shade in _BANDS:
        chart.add_scatter(
            x=[*years, *years[::-1]],
            y=[*fan[high], *fan[low].iloc[::-1]],
            name=words,
            mode="lines",
            fill="toself",
            fillcolor=f"rgba(0, 114, 178, {shade})",
            line={"width": 0},
            hoverinfo="skip",
        )
    for words, values, colour, dash in (
        ("The middle path", fan[0.5].tolist(), PLAN, "solid"),
        ("Worst 1 in 200", fan[0.005].tolist(), PLAN, "dot"),
        (f"Floor of {stated(result.floor, 'ratio')}", [result.floor] * len(years), RED, "dash"),
    ):
        chart.add_scatter(
            x=years,
            y=values,
            name=words,
            mode="lines" if years[1:] else "markers",
            line={"color": colour, "width": 2, "dash": dash},
            **style.hover((f"{words}, year {x}" for x in years), values, rate),
        )
    yield "fan", chart.update_yaxes(style.percent_axis(), rangemode="tozero")


def _by_year(title: str, axis: str, years: Sequence[int], height: int) -> go.Figure:
    chart = style.figure(title, "Year", axis, height)
    return chart.update_xaxes(tickvals=list(years), showgrid=False)
