"""Calibration in Python, from DataFrames or chainladder's triangles."""

import warnings
from collections.abc import Iterator, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from planner.calibration.inputs import CalibrationOptions
from planner.calibration.model_file import calibrated
from planner.company.company import Company
from planner.errors import Fault, InputError
from planner.files.excel.workbook import Numeric
from planner.files.tables.columns import ORIGIN, columns_of
from planner.files.tables.source import TableSource
from planner.files.triangles.reading import Given

_ByLine = float | Mapping[str, float] | None


def calibrate(
    triangles: Any,
    premiums: Any = None,
    *,
    incurred: Any = None,
    rate_changes: Any = None,
    returns: Any = None,
    returns_as: str = "ratios",
    tail: _ByLine = None,
    trend: _ByLine = None,
    year: int | None = None,
    changes: Mapping[str, object] | None = None,
) -> Company:
    """Estimate a company from its claims, as `planner calibrate` does from files.

    Each table is a DataFrame or a Series, laid out as its file would be, or a mapping from lines'
    names to such tables. An index that is not the default counts as the first column.

    Args:
        triangles: Paid claims, wide or long, or a chainladder `Triangle`. That one's index names
            the lines, and its columns may be paid claims, incurred claims and premium.
        premiums: Earned premium by year, unless the triangles have it.
        incurred: Incurred claims, likewise.
        rate_changes: Rate changes by year or date.
        returns: Returns or prices by year or date, with a column for each asset.
        returns_as: What those are: ratios, percent or prices.
        tail: The factor beyond the last age, for every line or by line. By default it is fitted.
        trend: The yearly claims trend, likewise.
        year: The valuation year. By default, the last origin year.
        changes: Your selections by address, such as `{"capital": 500, "risk_free": "3%"}`.

    Returns:
        The company. Its `estimates` have each value's source and standard error.

    Raises:
        InputError: Naming the command's option for the argument at fault.
    """
    if returns_as not in ("ratios", "percent", "prices"):
        remedy = "Write ratios, percent or prices."
        raise InputError([Fault(("returns_as",), f"is {returns_as!r}", remedy)])
    options = CalibrationOptions(
        triangles=list(_tables("triangles", triangles)),
        incurred=list(_tables("incurred", incurred)),
        premiums=list(_tables("premiums", premiums)),
        rate_changes=list(_tables("rate_changes", rate_changes)),
        returns=list(_tables("returns", returns)),
        paid_as=_reading(triangles),
        incurred_as=_reading(triangles if incurred is None else incurred),
        returns_as=returns_as,
        tail=_by_line(tail),
        trend=_by_line(trend),
        year=year,
    )
    return calibrated(options.estimates(), None, changes or {}, Path("model.yaml")).company


def _tables(name: str, given: Any) -> Iterator[Given]:
    if given is None:
        return
    for line, table in given.items() if isinstance(given, Mapping) else [(None, given)]:
        if _is_triangle(table):
            with warnings.catch_warnings(action="ignore"):  # chainladder's, of pandas
                table = _long(table, has_lines=line is None)
        if not isinstance(table, pd.DataFrame | pd.Series):
            remedy = "Give a DataFrame. For files, use the command planner calibrate."
            raise InputError([Fault((name,), f"is a {type(table).__name__}", remedy)])
        label = name if line is None else f"{name} of {line}"
        source = TableSource(Path(label), rows=_rows(pd.DataFrame(table), name))
        yield Given(None if line is None else str(line), source)


def _is_triangle(table: Any) -> bool:
    return type(table).__module__.startswith("chainladder")


def _reading(given: Any) -> str | None:
    """What triangles say of their own amounts, if they all agree."""
    tables = given.values() if isinstance(given, Mapping) else [given]
    said = {x.is_cumulative if _is_triangle(x) else None for x in tables}
    return "cumulative" if said == {True} else "incremental" if said == {False} else None


def _long(triangle: Any, has_lines: bool) -> pd.DataFrame:
    """A row for every cell that is due. chainladder has no cell for an amount of 0."""
    triangle = triangle.val_to_dev().set_backend("numpy")
    ages, starts = list(triangle.development), pd.DatetimeIndex(triangle.odims)
    valued = triangle.valuation_date
    months = 12 * (valued.year - starts.year) + valued.month - starts.month + 1
    names = [" ".join(map(str, x)) for x in triangle.index.to_numpy()]
    columns = ["amount"] if len(triangle.columns) == 1 else list(triangle.columns)
    rows = [
        (name, start, age, *pd.Series(triangle.values[i, :, j, k]).fillna(0.0))
        for i, name in enumerate(names)
        for j, start in enumerate(starts)
        for k, age in enumerate(ages)
        if age <= months[j]
    ]
    frame = pd.DataFrame(rows, columns=["line", "origin", "development", *columns])
    return frame if has_lines and names != ["Total"] else frame.drop(columns="line")


def _rows(frame: pd.DataFrame, name: str) -> list[list[str]]:
    if frame.index.names != [None]:
        frame = frame.reset_index(allow_duplicates=True)
    elif not columns_of(list(map(str, frame.columns)), f"{ORIGIN}|year|date"):
        label = "origin" if name in ("triangles", "incurred") else "year"
        is_numbered = frame.index.equals(pd.RangeIndex(len(frame)))
        frame = frame if is_numbered else frame.rename_axis(label).reset_index()
    if list(map(str, frame.columns[1:])) == ["0"]:  # a Series without a name
        frame = frame.set_axis([frame.columns[0], name.replace("_", " ")], axis=1)
    return [
        list(map(_cell, row)) for row in [list(frame.columns), *frame.to_numpy(object).tolist()]
    ]


def _cell(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    if isinstance(value, Real):
        return Numeric(repr(float(value)).removesuffix(".0"))
    return str(value).strip()


def _by_line(value: _ByLine) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{line}={x}" for line, x in value.items()]
    return [] if value is None else [str(value)]
