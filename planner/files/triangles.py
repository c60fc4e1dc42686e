"""A company's own triangles: long or wide, cumulative or incremental."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from planner.company.names import fold, listing, suggest
from planner.company.numbers import BadValueError
from planner.errors import Fault, InputError
from planner.files.grid import is_error, read_grids
from planner.files.source import Source
from planner.files.table import is_blank
from planner.files.triangle_layouts import Layout, layouts_in

_MOST_FAULTS = 20
_CUMULATIVE, _INCREMENTAL = "cumulative", "incremental"


@dataclass(frozen=True)
class Triangles:
    year: int
    lines: dict[str, dict[str, pd.DataFrame]]
    """By line and kind: cumulative amounts by origin and lag, with NaN where none is known."""
    notes: list[str]


def named(text: str) -> tuple[str | None, str]:
    """LINE=REST, or REST alone."""
    name, equals, rest = text.partition("=")
    return (name.strip(), rest) if equals and not Source.parse(text).path.exists() else (None, text)


def line_named(name: str | None, lines: Iterable[str], option: str) -> str:
    """The line that an option means. With one line, it need not say."""
    known = {fold(line): line for line in lines}
    if name is None and len(known) == 1:
        return next(iter(known.values()))
    if name is None:
        raise InputError([Fault((option,), "names no line", "Write LINE= before its value.")])
    if fold(name) not in known:
        cause = f"names {name}, which has no paid claims"
        raise InputError([Fault((option,), cause, suggest(name, known.values()))])
    return known[fold(name)]


def read_triangles(
    paid: list[str], incurred: list[str], readings: dict[str, str | None], year: int | None
) -> Triangles:
    """`readings` has the user's word, if any, on whether each kind of claims is cumulative."""
    layouts = [x for text in paid for x in _found(text, "paid")]
    layouts = [replace(x, line=x.line or x.source.sheet or _stem(x.source.path)) for x in layouts]
    names = {fold(x.line): str(x.line) for x in layouts[::-1] if x.kind == "paid"}
    if not names:
        raise layouts[0].source.error("It has no paid claims", "Add a column named paid.")
    layouts += [x for text in incurred for x in _found(text, "incurred") if x.kind == "incurred"]
    origins = [origin for x in layouts for origin, _ in x.cells]
    year = max(origins) if year is None else year
    if not min(origins) <= year <= max(origins) + 50:
        remedy = f"Choose a year from {min(origins)} to {max(origins)}."
        raise InputError([Fault(("--year",), f"is {year}, outside the triangles", remedy)])
    lines: dict[str, dict[str, pd.DataFrame]] = {}
    notes: list[str] = []
    for layout in layouts:
        name, kind = line_named(layout.line, names.values(), "--incurred"), str(layout.kind)
        amounts, said = _amounts(layout, year, notes), readings.get(kind)
        if kind != "premium" and not amounts.empty:
            amounts = _cumulative(layout, amounts, year, said, notes)
        if kind in lines.setdefault(name, {}):
            if lines[name][kind].equals(amounts):
                raise layout.source.error(f"{name} has this triangle already", "Give it once.")
            notes.append(f"{name}: {layout.source} is added to its other {kind} amounts.")
            amounts = amounts + lines[name][kind]
        lines[name][kind] = amounts
    return Triangles(year, lines, list(dict.fromkeys(notes)))


def _stem(path: Path) -> str:
    return path.name.partition(".")[0]


def _found(text: str, kind: str) -> Iterator[Layout]:
    """Each sheet may hold one triangle, or one long table."""
    name, table = named(text)
    source = Source.parse(table)
    sheets = [found for grid in read_grids(source) if (found := layouts_in(grid))]
    if not sheets:
        remedy = (
            "Put the years down one side and the ages along the other, "
            "or give columns named origin, development and paid."
        )
        raise source.error("No triangle was found", remedy)
    is_crowded = any(len(found) > 1 and not found[0].is_long for found in sheets)
    if is_crowded or (name is not None and len(sheets) > 1):
        blocks = {
            f"{str(x.source).removeprefix(str(source.path))} {x.title[:60]}".strip(): x
            for found in sheets
            for x in found
        }
        first = next(iter(blocks.values())).source
        cause = "There are several triangles:" + "".join(f"\n  {block}" for block in blocks)
        raise source.error(f"{cause}\nOnly one can be read", f'Choose it, as in "Motor={first}".')
    for layout in (x for found in sheets for x in found):
        if name is not None and layout.line is not None:
            raise source.error("The table names its own lines", f"Leave out {name}=.")
        yield replace(layout, line=name or layout.line, kind=layout.kind or kind)


def _amounts(layout: Layout, year: int, notes: list[str]) -> pd.DataFrame:
    """By origin and age in months. No cell after the valuation is so much as read."""
    amounts: dict[tuple[int, int], float] = {}
    faults, is_projected = [], False
    for (origin, age), (row, column) in layout.cells.items():
        cell = row.cells[column]
        if 12 * origin + age > 12 * (year + 1):
            is_projected |= not (is_blank(cell) or is_error(cell) or cell in ("0", "-"))
        elif age > 0:
            try:
                amounts[origin, age] = _amount(layout, cell)
            except BadValueError as error:
                where = (f"Origin {origin} at {age} months",)
                faults.append(layout.grid.fault_at(row, column, where, error.cause, error.remedy))
    if faults:
        raise InputError(faults[:_MOST_FAULTS])
    notes.extend(layout.grid.warnings)
    if is_projected:
        notes.append(f"{layout.source} has amounts for years after {year}. They are not used.")
    return pd.Series(amounts, dtype=float).unstack() if amounts else pd.DataFrame()


def _amount(layout: Layout, cell: str) -> float:
    if is_blank(cell):
        return math.nan
    return 0.0 if cell.strip("$€£ ") in ("-", "–") else layout.grid.number(cell).value


def _cumulative(
    layout: Layout, amounts: pd.DataFrame, year: int, said: str | None, notes: list[str]
) -> pd.DataFrame:
    """At each year end, by lag, up to the last age that has an amount."""
    _check_ages(layout, amounts)
    amounts = amounts.loc[:, : amounts.dropna(axis=1, how="all").columns.max()]
    origins = range(amounts.index.min(), year + 1)
    is_due = np.add.outer(12 * amounts.index.to_numpy(), amounts.columns) <= 12 * (year + 1)
    if (said or _inferred(layout, amounts, notes)) == _INCREMENTAL:
        if blanks := int((amounts.isna().to_numpy() & is_due).sum()):
            notes.append(f"{layout.source}: {blanks} missing increments are taken as 0.")
        amounts = amounts.fillna(0.0).cumsum(axis=1).where(is_due)
    yearly = amounts[amounts.columns[amounts.columns.to_numpy() % 12 == 0]]
    square: pd.DataFrame = yearly.set_axis(range(yearly.shape[1]), axis=1)
    for origin, row in square.iterrows():
        lag = min(year - int(str(origin)), yearly.shape[1] - 1)
        if math.isnan(row[lag]) and row.fillna(0).any():
            cause = f"Origin {origin} has no amount at the end of {int(str(origin)) + lag}"
            place = layout.cells.get((int(str(origin)), 12 * (lag + 1)))
            line, column = (place[0].line, place[1]) if place else (None, None)
            raise layout.grid.source.error(cause, "Fill it in, or choose --year.", line, column)
    return square.reindex(origins)


def _check_ages(layout: Layout, amounts: pd.DataFrame) -> None:
    ages = amounts.dropna(axis=1, how="all").columns
    if missing := [str(x) for x in range(12, max([*ages, 12]) + 1, 12) if x not in ages]:
        cause = f"There are no amounts at {listing(missing, 'or', 3)} months"
        raise layout.source.error(cause, "Give the amounts at each year end, from the first.")
    last = {o: age for (o, age), (row, j) in sorted(layout.cells.items()) if row.cells[j]}
    steps = -np.diff(list(last.values()))
    if len(steps) and np.median(steps) >= 24:
        cause = "Each origin has several more ages than the next, so they are not years"
        raise layout.source.error(cause, "Label the ages in months, as 3, 6, 9, 12.")


def _inferred(layout: Layout, amounts: pd.DataFrame, notes: list[str]) -> str:
    """Cumulative amounts hardly fall with age, and increments die away."""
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
