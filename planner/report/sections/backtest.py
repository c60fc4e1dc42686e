"""What past plans promised and realised, and how often the model's ranges held."""

from collections.abc import Callable

import pandas as pd

from planner.report.formats import MoneyFormat, decimal, is_missing, rate
from planner.report.view import Table, View, figures, section, table
from planner.report.words import counted
from planner.studies.backtest.forecasts import FORECASTS, RANGE
from planner.studies.backtest.run import Backtest

_STRATEGIES = {
    "plan": "The plan",
    "no_caution": "With no caution",
    "same_volume": "At the same volume",
    "textbook": "Textbook",
}
_KINDS = {
    "loss_ratio": "A line's loss ratio",
    "reserves": "A line's reserves",
    "result_of_today": "The result, changing nothing",
    "result_of_plan": "The result of the plan",
}
CANNOT_SHOW = (
    "Only companies that kept filing are here. Expenses, capital, today's assets and the costs of "
    "change are assumed, in the outcome as in the plan. The planned volume was never written: it "
    "is given the loss ratio of the business that was."
)


def backtest_view(result: Backtest) -> View:
    gains = [["Change nothing", "", _points(0), _points(0)]]
    for _, x in result.gains.reset_index().iterrows():
        name = _STRATEGIES[x.strategy] if x.part == "underwriting" else ""
        means = _points(x.promised), _points(x.realised)
        interval = _span(x.realised_low, x.realised_high, _points)
        medians = f"{_points(x.promised_median)}, {_points(x.realised_median)}"
        weighted = f"{_points(x.promised_weighted)}, {_points(x.realised_weighted)}"
        gains.append([name, x.part, *means, interval, medians, weighted, rate(x.won, 0)])
    years = ([str(year), *map(_points, row)] for year, row in result.by_year.iterrows())
    ranges = (
        [
            _KINDS[str(kind)],
            x.outcomes,
            rate(x.inside),
            _span(x.low, x.high, rate),
            rate(x.better),
            rate(x.worse),
        ]
        for kind, x in result.coverage.iterrows()
    )
    of_gains = figures(
        "Promised", "Realised", "95% interval", "Medians", "Weighted by size", "Gained"
    )
    of_years = figures("Underwriting promised", "realised", "Investment promised", "realised")
    of_ranges = figures("Outcomes", "Inside", "95% interval", "Better", "Worse")
    note = (
        f"Loss ratios are as booked after at least {result.development_years} years. "
        f"Lines not scored, as they were closed the next year: {result.unscored_lines}. "
        f"Cases with no plan or no outcome, for reasons that --json gives: {len(result.refused)}. "
        + CANNOT_SHOW
    )
    tables = (
        table("Mean gain", ["Strategy", "Part", *of_gains], gains),
        table("The plan's gain by year", ["Year", *of_years], years),
        table(f"How often {RANGE:.0%} ranges held", ["Range", *of_ranges], ranges, note=note),
        *(_scores(str(kind), x) for kind, x in result.forecasts.groupby(level="kind")),
    )
    headline = (
        "Mean gain over changing nothing: underwriting in points of today's premium, investment "
        "in points of today's assets, and the total in points of capital"
    )
    cases = result.cases[result.cases.strategy == "plan"]
    companies = counted(cases.company.nunique(), "company", "companies")
    title = f"Back-test: {counted(len(cases), 'plan')} for {companies}"
    return View(title, [section("backtest", "Back-test", headline, (), tables)], MoneyFormat(1))


def _scores(kind: str, scores: pd.DataFrame) -> Table:
    def of(line: "pd.Series[float]", suffix: str) -> str:
        return ", ".join(decimal(100 * line[x + suffix], 1) for x in FORECASTS)

    rows = (
        [name, int(x.outcomes), of(x, ""), of(x, "_weighted"), rate(x.better), rate(x.worse)]
        for name, x in scores.droplevel("kind").iterrows()
    )
    columns = figures("Outcomes", "CRPS", "Weighted by size", "Better", "Worse")
    note = (
        "The CRPS is a forecast's error in points, so lower is better. The three are those of the "
        "model, of last year and of the five-year mean."
    )
    return table(f"{_KINDS[kind]}: the forecasts' scores", ["Line", *columns], rows, note=note)


def _span(low: float, high: float, shown: Callable[[float], str]) -> str:
    return "n/a" if is_missing(low) else f"{shown(low)} to {shown(high)}"


def _points(share: float) -> str:
    return decimal(100 * share)
