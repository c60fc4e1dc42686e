"""A book's measures of risk, and how its year may turn out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.planning.plan import Plan, Sampling, workings_of
from planner.report.books import book_heading
from planner.report.formats import is_missing, rate, small_rate, stated
from planner.report.units import limit_unit
from planner.report.view import Cell, Column, Section, figures, from_frame, kind_of, section, table
from planner.report.words import board_money, risk_figure

_REMOTE = 1e-6
_INTERVAL = ("95% interval", "to")
_YEARS = {
    0.9: "A good year, 1 in 10",
    0.5: "The middle year",
    0.1: "A bad year, 1 in 10",
    0.05: "A bad year, 1 in 20",
    0.01: "A bad year, 1 in 100",
    0.005: "A bad year, 1 in 200",
}
_EXPLANATION = (
    "Ruin is a loss of more than the capital. The expected policyholder deficit (EPD) is the "
    "average amount by which claims would then go unpaid, over all years, as a share of expected "
    "claims and reserves."
)


def risk_section(plan: Plan) -> Section:
    sampling = plan.sampling
    books = (plan.today, plan)
    fitted, checked = (sampling.risk, sampling.out_of_sample) if sampling else (None, None)
    samples = [(fitted, "low"), (fitted, "high"), *((checked, x) for x in ("value", "low", "high"))]
    rows = [["Expected profit", *(x and Cell(x.expected_profit, "money") for x in books)]]
    for key in plan.risk:
        figure = risk_figure(plan.company, key)
        values = [x.risk[key] if x else None for x in books]
        values[-1] = np.nan if values[-1] is None else values[-1]
        values += [None if frame is None else frame[column].get(key) for frame, column in samples]
        name = Cell(figure.label, brief=figure.heading)
        rows.append([name, *(Cell(x, kind_of(figure.unit)) for x in values)])
    check = "Simulated" if fitted is None else "Out of sample"
    columns = figures("Today", book_heading(plan), *_INTERVAL, check, *_INTERVAL)
    shown = table("Measures of risk", ["Measure", *columns], rows)
    sentences = _sampling(plan, sampling) if sampling else ()
    return section("risk", "Risk", ruin_in_words(plan), sentences, [shown], [_EXPLANATION])


def ruin_in_words(plan: Plan) -> str:
    if (ruin := plan.risk["ruin_probability"]) is None:
        return "The chance of ruin is undefined"
    text = f"The chance of ruin is {_chance(ruin)}"
    if _REMOTE <= ruin < 0.5:
        text += f", or 1 year in {float(f'{1 / ruin:.3g}'):,.0f}"
    count = plan.sampling.scenarios if plan.sampling and plan.sampling.risk is not None else None
    if ruin == 0 and count:
        text = f"None of the {count:,} scenarios loses all the capital"
    if plan.today is None or (today := plan.today.risk["ruin_probability"]) is None:
        return text
    if today == 0 and count:
        return f"{text} (today: none of the {count:,} scenarios)" if ruin else f"{text}, as today"
    is_same = _chance(today) == _chance(ruin)
    return f"{text}, as it is today" if is_same else f"{text} (today: {_chance(today)})"


def distribution_section(plan: Plan, quantiles: pd.DataFrame) -> Section:
    columns = {"today": Column("Today", "money"), "plan": Column("Plan", "money")}
    note = (
        "The result is the year's underwriting and investment profit, before tax. A bad year of "
        "1 in 20 is the result that only 1 year in 20 falls below."
    )
    years = from_frame("Good and bad years", "Year", _years(quantiles), columns, note=note)
    return section("distribution", "Good and bad years", bad_year(plan, quantiles), (), [years])


def bad_year(plan: Plan, quantiles: pd.DataFrame) -> str:
    money, worst = board_money(plan.company), float(_years(quantiles).plan.iloc[-1])
    if is_missing(worst):
        return f"The result has a standard deviation of {money(plan.risk['sd'])}"
    if worst >= 0:
        return f"In 199 years out of 200, the plan earns at least {money(worst)}"
    share = f", which is {rate(-worst / plan.capital, 0)} of its capital" if plan.capital else ""
    return f"In 1 year out of 200, the plan loses {money(-worst)} or more{share}"


def _years(quantiles: pd.DataFrame) -> pd.DataFrame:
    rows = [int(np.abs(quantiles.probability - chance).argmin()) for chance in _YEARS]
    return quantiles.iloc[rows].set_axis(list(_YEARS.values()))


def _chance(probability: float) -> str:
    return "below 1 in a million" if probability < _REMOTE else small_rate(probability)


def _sampling(plan: Plan, sampling: Sampling) -> Iterator[str]:
    if sampling.risk is None:
        yield f"Simulated: the same book on {sampling.scenarios:,} scenarios of the model."
        return
    yield f"Risk is measured on {sampling.scenarios:,} scenarios. Intervals are for sampling error."
    if (pairs := sampling.correlations) is not None and pairs.achieved.notna().any():
        worst = pairs.iloc[int((pairs.achieved - pairs.stated).abs().argmax())]
        yield (
            "Stated correlations are the copula's. The Pearson correlation achieved differs most "
            f"for {worst['first']} and {worst['second']}: "
            f"{worst.achieved:.2f} against {worst.stated:.2f}."
        )
    for address, imposed in sampling.limits.imposed.to_dict().items():
        if imposed != plan.constraints.limit[str(address)]:
            unit = limit_unit(workings_of(plan).limits[str(address)])
            shown = stated(float(f"{imposed:.4g}"), unit)
            yield f"For the safety margin, {address} is imposed as {shown}."
