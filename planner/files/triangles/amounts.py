"""The amounts in a triangle's cells, made cumulative."""

import math
import re
from calendar import month_name
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.ceilings import ORIGINS
from planner.company.names import fold, listing
from planner.company.numbers import BadValueError
from planner.errors import InputError
from planner.files.tables.grid import is_error
from planner.files.tables.table import is_blank
from planner.files.triangles.grain import by_year
from planner.files.triangles.layouts import TriangleLayout

_MOST_FAULTS = 20
_CUMULATIVE, _INCREMENTAL = "cumulative", "incremental"


def amounts_in(
    layout: TriangleLayout, year: int, said: str | None, notes: list[str]
) -> pd.DataFrame:
    """A triangle's cumulative amounts by origin and lag, or its premiums in one column.

    `said` is the user's word on the amounts: cumulative, incremental or None.
    """
    if layout.fault:
        raise layout.fault
    amounts = _amounts(layout, year, notes)
    if amounts.empty or (layout.kind != "paid" and amounts.isna().to_numpy().all()):
        return pd.DataFrame()
    if layout.kind == "premium":
        premiums = _premiums(layout, amounts)
        years = [layout.start(origin) // 12 for origin in premiums.index]
        return premiums.groupby(years).sum(min_count=12 // layout.months)
    if layout.months < 12:
        amounts = _by_year(layout, amounts, year, said, notes)
        layout, said = replace(layout, months=12, cells={}, gap=None), _CUMULATIVE
    return _cumulative(layout, amounts, year, said, notes)


def _by_year(
    layout: TriangleLayout, amounts: pd.DataFrame, year: int, said: str | None, notes: list[str]
) -> pd.DataFrame:
    """The cumulative amounts of origins that are parts of years, added up to years."""
    if _are_increments(layout, amounts, said, notes):
        amounts = _added_up(layout, amounts, year, notes)
    starts = range(12 * layout.years[0] + layout.offset, amounts.index.max() + 1, layout.months)
    if gaps := [start for start in starts if start not in amounts.dropna(how="all").index]:
        cause = f"The origin that begins in {layout.name_of(gaps[0])} has no amounts"
        raise layout.source.error(cause, "Fill them in, with 0 if it had no claims.")
    begin = f", each named for the year of its first {month_name[layout.offset + 1]}"
    notes.append(
        f"The origins of {layout.source} are added up to years{begin * bool(layout.offset)}."
    )
    if (yearly := by_year(amounts, layout.offset, layout.months, year)).isna().to_numpy().all():
        cause = "No year has amounts for all its origins at a year end"
        raise layout.source.error(cause, "Give each origin's amount at the end of every year.")
    return yearly


def _amounts(layout: TriangleLayout, year: int, notes: list[str]) -> pd.DataFrame:
    """The amounts by origin and age in months. No cell after the valuation year is parsed."""
    amounts: dict[tuple[int, int], float] = {}
    faults, is_projected = [], False
    for (origin, age), (row, column) in layout.cells.items():
        cell = row.cells[column]
        if layout.start(origin) + age > 12 * (year + 1):
            is_projected |= not (is_blank(cell) or is_error(cell) or cell in ("0", "-"))
        elif age > 0:
            try:
                amounts[origin, age] = _amount(layout, cell)
            except BadValueError as error:
                where = (f"Origin {layout.name_of(origin)} at {age} months",)
                faults.append(layout.grid.fault_at(row, column, where, error.cause, error.remedy))
    if faults:
        raise InputError(faults[:_MOST_FAULTS])
    notes.extend([*layout.grid.warnings, *layout.notes])
    if is_projected:
        notes.append(f"{layout.source} has amounts for years after {year}. They are not used.")
    return pd.Series(amounts, dtype=float).unstack() if amounts else pd.DataFrame()


def _amount(layout: TriangleLayout, cell: str) -> float:
    if is_blank(cell):
        return math.nan
    return 0.0 if cell.strip("$€£ ") in ("-", "–") else layout.grid.amount(cell)


def _premiums(layout: TriangleLayout, amounts: pd.DataFrame) -> pd.DataFrame:
    """Each origin's latest premium, whether it is stated once, repeated or revised with age."""
    stated = amounts.where(amounts != 0)
    for origin, row in stated.iterrows():
        ages = [age for age in row.index if (origin, age) in layout.cells]
        if row.nunique() > 1 and not row.reindex(ages).iloc[-1] >= row.max() / 2:
            cause = f"Origin {origin}'s premium dies away with age, as increments would"
            remedy = "Give the whole of it in each row, or move it to a table for --premiums."
            raise _error_at(layout, int(str(origin)), row.dropna().index[-1], cause, remedy)
    return stated.ffill(axis=1).iloc[:, -1].fillna(amounts.max(axis=1)).to_frame(0)


def _error_at(layout: TriangleLayout, origin: int, age: int, cause: str, remedy: str) -> InputError:
    place = layout.cells.get((origin, age))
    line, column = (place[0].line, place[1]) if place else (None, None)
    return layout.grid.source.error(cause, remedy, line, column)


def _cumulative(
    layout: TriangleLayout, amounts: pd.DataFrame, year: int, said: str | None, notes: list[str]
) -> pd.DataFrame:
    """The cumulative amounts at each year end, by lag, up to the last age that has any."""
    _check_ages(layout, amounts)
    amounts = amounts.loc[:, : amounts.dropna(axis=1, how="all").columns.max()]
    origins = range(amounts.index.min(), year + 1)
    amounts = amounts.dropna(how="all")
    if gaps := sorted({*range(amounts.index.min(), amounts.index.max())} - {*amounts.index}):
        cause = f"Origin {gaps[0]} has no amounts{f' for {layout.line}' if layout.is_long else ''}"
        raise _error_at(layout, gaps[0], 12, cause, "Fill them in, with 0 if it had no claims.")
    why = f"The origins run from {origins.start} to {year}"
    ORIGINS.check(len(origins), layout.source.place(), why=why)
    if are_steps := _are_increments(layout, amounts, said, notes):
        amounts = _added_up(layout, amounts, year, notes)
    yearly = amounts[amounts.columns[amounts.columns.to_numpy() % 12 == 0]]
    square: pd.DataFrame = yearly.set_axis(range(yearly.shape[1]), axis=1)
    for origin, row in square.iterrows():
        lag = min(year - int(str(origin)), yearly.shape[1] - 1)
        is_dropped = row[lag] == 0 and not are_steps and lag > 0 and row[lag - 1] > 0
        if is_dropped or (math.isnan(row[lag]) and row.fillna(0).any()):
            cause = f"Origin {origin} has no amount at the end of {int(str(origin)) + lag}"
            remedy = "Fill it in, or choose --year."
            if is_dropped:
                remedy += " If it fell to 0, write 0.01."
            raise _error_at(layout, int(str(origin)), 12 * (lag + 1), cause, remedy)
    return square.reindex(origins)


def _are_increments(
    layout: TriangleLayout, amounts: pd.DataFrame, said: str | None, notes: list[str]
) -> bool:
    are_increments = (said or _inferred(layout, amounts, notes)) == _INCREMENTAL
    if layout.gap and not are_increments:
        raise layout.gap
    return are_increments


def _added_up(
    layout: TriangleLayout, steps: pd.DataFrame, year: int, notes: list[str]
) -> pd.DataFrame:
    """The running totals of increments. A blank is 0, but a blank diagonal is refused."""
    months = np.add.outer(list(map(layout.start, steps.index)), steps.columns.to_numpy())
    is_due, is_missing = months <= 12 * (year + 1), steps.isna().to_numpy()
    if empty := sorted({*months[is_due]} - {*months[~is_missing]}):
        years = [str(x) for x in dict.fromkeys((month - 1) // 12 for month in empty)]
        cause = f"{layout.line or 'It'} has no increments at all in {listing(years, most=5)}"
        remedy = "Fill them in, with 0 for no payment, or leave out the years that lack them."
        i, j = np.argwhere(months == empty[0])[0]
        raise _error_at(layout, steps.index[i], int(steps.columns[j]), cause, remedy)
    if blanks := int((is_missing & is_due).sum()):
        notes.append(f"{layout.source}: {blanks} missing increments are taken as 0.")
    if not steps.fillna(0.0).to_numpy()[is_due & (months > 12 * year)].any():
        notes.append(f"{layout.source}: every increment in {year} is 0. Check --year.")
    return steps.fillna(0.0).cumsum(axis=1).where(is_due)


def _check_ages(layout: TriangleLayout, amounts: pd.DataFrame) -> None:
    ages = amounts.dropna(axis=1, how="all").columns
    if missing := [str(x) for x in range(12, max([*ages, 12]) + 1, 12) if x not in ages]:
        cause = f"There are no amounts at {listing(missing, 'or', 3)} months"
        raise layout.source.error(cause, "Give the amounts at each year end, from the first.")
    last = {o: age for (o, age), (row, j) in sorted(layout.cells.items()) if row.cells[j]}
    steps = -np.diff(list(last.values()))
    if len(steps) and np.median(steps) >= 24:
        cause = "Each origin has several more ages than the next, so they are not years"
        raise layout.source.error(cause, "Label the ages in months, as 3, 6, 9, 12.")


def _inferred(layout: TriangleLayout, amounts: pd.DataFrame, notes: list[str]) -> str:
    """Cumulative if the amounts hardly fall with age, incremental if they die away."""
    if layout.is_long and (word := re.match(r"cum|incr", fold(layout.title))):
        return _CUMULATIVE if word[0] == "cum" else _INCREMENTAL
    before, after = amounts.to_numpy()[:, :-1], amounts.to_numpy()[:, 1:]
    linked = (before > 0) & ~np.isnan(after)
    volumes, developed = (np.where(linked, x, 0).sum(axis=0) for x in (before, after))
    path = np.cumprod(np.append(1, developed[volumes > 0] / volumes[volumes > 0]))
    left = (path / np.maximum.accumulate(path)).min()
    falls = (after < before)[linked].sum() / max(linked.sum(), 1)
    if left < 0.3 and falls > 0.4:
        reading = _INCREMENTAL
    elif left > (0.85 if layout.kind == "paid" else 0.6):
        reading = _CUMULATIVE
    else:
        cause = "The amounts fall with age too much to be plainly cumulative"
        remedy = f"Add --{layout.kind}-as {_CUMULATIVE} or --{layout.kind}-as {_INCREMENTAL}."
        raise layout.source.error(cause, remedy)
    notes.append(f"{layout.source} is read as {reading} {layout.kind} claims.")
    return reading
