"""A history of annual returns: a row a year, a column an asset."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from planner.company.names import fold
from planner.company.numbers import BadValueError
from planner.company.quantities import Ratio
from planner.errors import Fault, InputError
from planner.files.grid import Row
from planner.files.source import Source
from planner.files.table import Table, is_blank, read_table

_YEAR_HEADERS = ("year", "years", "date", "calendar year")
_YEAR = re.compile(r"(?<!\d)(1[6-9]|2[01])\d\d(?!\d)")
_read_return = Ratio(-1, 100, plausible=3)
_MOST_FAULTS = 50


@dataclass(frozen=True)
class ReturnHistory:
    """A column is read only when it is asked for: exports often hold prices and notes too."""

    table: Table
    columns: dict[str, int]
    years: dict[int, Row]

    def read(self, headers: list[str], until: int) -> pd.DataFrame:
        """The returns up to a year, by year and header. A blank is NaN."""
        top, twice = self.table.header, BadValueError("heads two columns", "Rename one.")
        repeated = [header for header in headers if top.cells.count(header) > 1]
        faults = [self.table.fault(top, self.columns[header], twice) for header in repeated]
        years = {year: row for year, row in sorted(self.years.items()) if year <= until}
        values = [[self._cell(row, header, faults) for header in headers] for row in years.values()]
        if faults:
            raise InputError(faults[:_MOST_FAULTS])
        return pd.DataFrame(values, index=list(years), columns=headers, dtype=float)

    def _cell(self, row: Row, header: str, faults: list[Fault]) -> float:
        cell = row.cells[self.columns[header]]
        if is_blank(cell):
            return math.nan
        try:
            return _read_return.check(self.table.number(cell), cell)
        except BadValueError as error:
            faults.append(self.table.fault(row, self.columns[header], error))
            return math.nan


def read_returns(path: Path) -> ReturnHistory:
    table = read_table(
        Source.parse(path),
        lambda cells: len(cells) > 1 and any(fold(cell) in _YEAR_HEADERS for cell in cells),
        "a column named year, and a column for each asset",
    )
    header = table.header.cells
    at = next(j for j, cell in enumerate(header) if fold(cell) in _YEAR_HEADERS)
    columns = {cell: header.index(cell) for j, cell in enumerate(header) if cell and j != at}
    faults = []
    dated = [(row, _year(row.cells[at])) for row in table.rows if not row.is_note]
    while dated and dated[-1][1] is None:
        dated.pop()  # averages under the table
    years: dict[int, Row] = {}
    for row, year in dated:
        if year is None:
            error = BadValueError(f"is '{row.cells[at]}'", "Write a year, such as 2007.")
        elif year in years:
            cause = f"is {year}, as on line {years[year].line}"
            error = BadValueError(cause, "Give one row of annual returns for each year.")
        else:
            years[year] = row
            continue
        faults.append(table.fault(row, at, error))
    if faults:
        raise InputError(faults[:_MOST_FAULTS])
    return ReturnHistory(table, columns, years)


def _year(cell: str) -> int | None:
    """The one year in 2007 or 2007-12-31. A span such as 1928-2007 has none."""
    found = [match[0] for match in _YEAR.finditer(re.sub(r"^(\d)[,. ](\d{3})$", r"\1\2", cell))]
    return int(found[0]) if len(found) == 1 else None
