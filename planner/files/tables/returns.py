"""A history of returns or prices: a row for each year, quarter, month or day, a column an asset."""

import math
import re
import statistics
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.company.keys.quantities import Ratio
from planner.company.names import fold, listing
from planner.company.numbers import BadValueError
from planner.errors import Fault, InputError
from planner.files.tables.grid import GridRow
from planner.files.tables.periods import is_dated, is_plain, read_dates, year_in
from planner.files.tables.source import TableSource
from planner.files.tables.table import InputTable, is_blank, read_table, refuse_adding_up

_WHEN = (
    "date",
    "year",
    "years",
    "calendar year",
    "month",
    "period",
    "observation_date",
    "datetime",
    "yyyy",
    "yyyymm",
    "yyyymmdd",
)
QUOTES = {"open", "high", "low", "close"}
_LIKE_A_CODE = re.compile(r"-99\.99?|-9{3,}(\.9*)?")
_read_return = Ratio(-1, 100, plausible=3)
_MOST_FAULTS = 50
_OTHER_READINGS = (
    " If the table is in per cent or holds prices, add --returns-as percent or prices."
)


@dataclass(frozen=True)
class Returns:
    table: pd.DataFrame
    """The returns by period (its last month, counted from the year 0) and header, or NaN."""
    per_year: int


@dataclass(frozen=True)
class ReturnHistory:
    """One dated table or several, whose columns are read on demand: exports often hold notes."""

    files: dict[str, "_Dated"]
    """By each header."""
    reading: str

    @property
    def tables(self) -> list[InputTable]:
        return list({id(x): x.table for x in self.files.values()}.values())

    def source(self, header: str | None = None) -> TableSource:
        return (self.files[header].table if header else self.tables[0]).source

    def read(self, headers: list[str], until: int) -> Returns:
        """The returns in some columns up to a year's end. Days and weeks become months."""
        files = {id(self.files[x]): self.files[x] for x in headers}.values()
        read = [file.read([x for x in headers if self.files[x] is file], until) for file in files]
        if len({x.per_year for x in read}) > 1:
            counts = listing([str(x.per_year) for x in read])
            cause = f"The files of returns have {counts} periods a year"
            raise self.source(headers[-1]).error(cause, "Give them all by month, or all by year.")
        if not read:
            return Returns(pd.DataFrame(), 1)
        table = pd.concat([x.table for x in read], axis=1).sort_index()
        return Returns(table[headers], read[0].per_year)


@dataclass(frozen=True)
class _Dated:
    table: InputTable
    columns: dict[str, int]
    rows: dict[date, GridRow]
    reading: str

    def read(self, headers: list[str], until: int) -> Returns:
        top = self.table.header
        twice = BadValueError("heads two columns", "Rename one.")
        repeated = [header for header in headers if top.cells.count(header) > 1]
        faults = [self.table.fault(top, self.columns[header], twice) for header in repeated]
        rows = {day: row for day, row in sorted(self.rows.items()) if day.year <= until}
        values = [[self._cell(row, header, faults) for header in headers] for row in rows.values()]
        if faults:
            distinct = {(fault.path, fault.cause): fault for fault in faults[::-1]}
            raise InputError(sorted(distinct.values(), key=faults.index)[:_MOST_FAULTS])
        months = np.array([12 * day.year + day.month - 1 for day in rows], dtype=int)
        table = pd.DataFrame(values, columns=headers, dtype=float)
        step = self._step(months, list(rows.values()))
        if self.reading == "prices":
            prices = table.groupby(months).last()
            table = (prices / prices.reindex(prices.index - step).to_numpy() - 1).iloc[1:]
        else:
            table = (1 + table).groupby(months).prod().mask(table.isna().groupby(months).any()) - 1
        return Returns(table, 12 // step)

    def _step(self, months: NDArray[np.int_], rows: list[GridRow]) -> int:
        """The months in a period. Every row must end a whole one."""
        gaps = np.diff(months)
        step = math.gcd(12, statistics.mode(gaps[gaps > 0].tolist() or [12]))
        for gap, row in zip(gaps, rows[1:], strict=False):
            if gap % step:
                cause = f"This row is {gap} months after the one before, but most are {step} apart"
                remedy = "Remove a part of a period, or date each row at its period's end."
                raise self.table.source.error(cause, remedy, row.line)
        return step

    def _cell(self, row: GridRow, header: str, faults: list[Fault]) -> float:
        cell = row.cells[self.columns[header]]
        try:
            return math.nan if is_blank(cell) or cell == "." else self._value(cell)
        except BadValueError as error:
            faults.append(self.table.fault(row, self.columns[header], error))
            return math.nan

    def _value(self, cell: str) -> float:
        number = self.table.ratio(cell)
        if _LIKE_A_CODE.fullmatch(cell):
            remedy = f"If so, name the table as {{file: FILE, missing: {cell}}}."
            raise BadValueError(f"is {cell}, which looks like a code for no value", remedy)
        if self.reading == "prices":
            if number.is_percent or number.value <= 0:
                raise BadValueError(f"is {cell}, which is no price", "Give prices in each column.")
            return self.table.amount(cell)
        if self.reading == "percent" and not number.is_percent:
            number = type(number)(number.value / 100, is_percent=True)
        try:
            return _read_return.check(number, cell)
        except BadValueError as error:
            hint = _OTHER_READINGS if self.reading == "ratios" else ""
            raise BadValueError(error.cause, error.remedy + hint) from None


def read_returns(*sources: TableSource, reading: str = "ratios") -> ReturnHistory:
    """The history in tables, whose values are ratios, percent or prices as `reading` says."""
    files: dict[str, _Dated] = {}
    for source in sources:
        file = _read(source, reading, is_alone=len(sources) == 1)
        for header in file.columns:
            if fold(header) in map(fold, files):
                remedy = f"Rename one, as in {{file: FILE, columns: {{NAME: {header}}}}}."
                raise source.error(f"{header} is in an earlier file of returns too", remedy)
            files[header] = file
        if not file.columns:
            raise source.error("There is no column for an asset", "Head each with its name.")
    return ReturnHistory(files, reading)


def _score(cells: list[str]) -> int:
    """Dates may stand under no header. Yahoo's stand under Price, Ticker and Date."""
    texts = [cell for cell in cells[1:] if cell]
    if texts and fold(cells[0]) == "price" and "close" in map(fold, texts):
        return 3
    if sum(map(bool, cells)) > 1 and any(fold(cell) in _WHEN for cell in cells):
        return 2
    return int(bool(texts) and not cells[0] and all(re.search(r"[^\W\d]", x) for x in texts))


def _with_one_header(table: InputTable, is_alone: bool) -> InputTable:
    """With the dates under `date`. Among others, a security's quotes are one column, by name."""
    cells, rows, source = list(table.header.cells), table.rows, table.source
    if not any(fold(cell) in _WHEN for cell in cells):
        cells[0] = "date"
    has_tickers = bool(rows) and fold(rows[0].cells[0]) == "ticker"
    if has_tickers or ({*map(fold, cells)} >= QUOTES and not is_alone):
        names = [source.sheet or source.path.name.partition(".")[0]] * len(cells)
        if has_tickers:
            names, rows = rows[0].cells, rows[1:]
        closes = [j for j, x in enumerate(cells) if re.fullmatch(r"adj\w*\W*close", fold(x))]
        closes = closes or [j for j, x in enumerate(cells) if fold(x) == "close"]
        others = {j: cell for j, cell in enumerate(cells) if fold(cell) in _WHEN}
        cells = [names[j] if j in closes else others.get(j, "") for j in range(len(cells))]
    return replace(table, header=replace(table.header, cells=cells), rows=rows)


def _read(source: TableSource, reading: str, is_alone: bool) -> _Dated:
    refuse_adding_up(source)
    wanted = "a column named year or date, and a column for each asset"
    table = _with_one_header(read_table(source, _score, wanted), is_alone)
    header = [fold(cell) for cell in table.header.cells]
    at = next(header.index(name) for name in _WHEN if name in header)
    month = header.index("month") if header[at] == "year" and "month" in header else None
    headers = table.header.cells
    columns = {x: headers.index(x) for x in headers if x and fold(x) not in _WHEN}
    rows = [row for row in table.rows if not row.is_note]
    while rows and not is_dated(rows[-1].cells[at]):
        rows.pop()  # averages under the table
    dated: dict[date, GridRow] = {}
    for row, day in zip(rows, _dates(table, rows, at, month), strict=True):
        if (above := dated.setdefault(day, row)) is not row:
            cause = f"is {row.cells[at]}, as on line {above.line}"
            error = BadValueError(cause, "Give one row for each year or date.")
            raise InputError([table.fault(row, at, error)])
    return _Dated(table, columns, dated, reading)


def _dates(table: InputTable, rows: list[GridRow], at: int, month: int | None) -> list[date]:
    for row in rows:
        if not is_dated(row.cells[at]):
            error = BadValueError(f"is '{row.cells[at]}'", "Write it like 2007 or 2007-12-31.")
            raise InputError([table.fault(row, at, error)])
    cells = [row.cells[at] + ("" if month is None else f" {row.cells[month]}") for row in rows]
    years = [year for cell in cells if is_plain(cell) and (year := year_in(cell))]
    if len(years) == len(cells):
        return [date(year, 12, 31) for year in years]
    try:
        return read_dates(cells)
    except BadValueError as error:
        raise InputError([table.fault(table.header, at, error)]) from None
