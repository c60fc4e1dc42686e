"""The CAS Schedule P database, in the CAS's layout of a file a line or with a LOB column."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from planner.company.names import fold, fold_header, listing
from planner.company.numbers import BadValueError
from planner.company.tables.data import how_to_map
from planner.errors import Fault, InputError
from planner.files.tables.grid import GridRow
from planner.files.tables.source import TableSource
from planner.files.tables.table import InputTable, is_blank, read_table, refuse_adding_up

_HEADERS = {
    "code": ("GRCODE",),
    "accident_year": ("AccidentYear",),
    "year": ("DevelopmentYear",),
    "incurred": ("IncurLoss", "IncurredLosses"),
    "paid": ("CumPaidLoss",),
    "premium": ("EarnedPremNet",),
    "name": ("GRNAME",),
    "line": ("LOB",),
}
_KEYS = ("code", "accident_year", "year")
_AMOUNTS = ("incurred", "paid", "premium")
# Schedule P's letter for each part, which the CAS appends to its column names.
_PARTS = {
    "b": ("ppauto", "Private auto"),
    "c": ("comauto", "Commercial auto"),
    "d": ("wkcomp", "Workers compensation"),
    "f2": ("medmal", "Medical malpractice"),
    "h1": ("othliab", "Other liability"),
    "r1": ("prodliab", "Product liability"),
}
_SUFFIX = re.compile(rf"_({'|'.join(_PARTS)})$")
_MOST_FAULTS = 50


@dataclass(frozen=True)
class ScheduleP:
    paths: tuple[Path, ...]
    cells: pd.DataFrame
    """A row for each code, line, accident year and year of valuation. A blank amount is NaN."""

    @property
    def name(self) -> str:
        return listing([path.name for path in self.paths], most=3)


def read_schedule_p(*sources: TableSource) -> ScheduleP:
    """One file of all lines, or a file for each."""
    cells = pd.concat(map(_cells, sources), keys=range(len(sources)))
    return ScheduleP(tuple(source.path for source in sources), _distinct(sources, cells))


def _cells(source: TableSource) -> pd.DataFrame:
    refuse_adding_up(source)
    table = read_table(source, lambda cells: len(_columns(cells)), "GRCODE, AccidentYear and so on")
    columns = _columns(table.header.cells)
    part = _SUFFIX.search(fold(table.header.cells[columns.get("incurred", 0)]))
    named = [name for code, name in _PARTS.values() if code in fold(source.path.name)]
    optional = {"name", *(["line"] if part or len(named) == 1 else [])}
    if missing := [_HEADERS[key][0] for key in _HEADERS if key not in {*columns, *optional}]:
        cause = f"The header has no column {listing(missing, 'or')}"
        remedy = how_to_map(table.header.cells, missing)
        if missing == ["LOB"]:
            remedy = (
                f"For one line, keep the CAS's name for it in the file's, such as ppauto. {remedy}"
            )
        raise table.source.error(cause, remedy, table.header.line)
    rows = [row for row in table.rows if not row.is_note]
    faults: list[Fault] = []
    cells = pd.DataFrame(
        {k: [_number(table, r, columns[k], k, faults) for r in rows] for k in (*_KEYS, *_AMOUNTS)},
        index=[row.line for row in rows],
    )
    if faults:
        raise InputError(sorted(faults, key=lambda fault: fault.line or 0)[:_MOST_FAULTS])
    if not rows:
        raise table.source.error("There is nothing under the header", "Check the file.")
    cells["name"] = [row.cells[columns["name"]] if "name" in columns else "" for row in rows]
    if "line" in columns:
        written = pd.Series([row.cells[columns["line"]] for row in rows], cells.index)
        names = {fold(x): x for x in written.unique()[::-1]} | dict(_PARTS.values())
        cells["line"] = written.map({x: names[fold(x)] for x in written.unique()})
    else:
        cells["line"] = _PARTS[part[1]][1] if part else named[0]
    return cells.astype(dict.fromkeys(_KEYS, int))


def _columns(header: list[str]) -> dict[str, int]:
    plain = [fold_header(_SUFFIX.sub("", fold(cell))) for cell in header]
    spellings = ((key, fold(name)) for key, names in _HEADERS.items() for name in names)
    return {key: plain.index(name) for key, name in spellings if name in plain}


def _number(table: InputTable, row: GridRow, column: int, key: str, faults: list[Fault]) -> float:
    cell = row.cells[column]
    if key in _AMOUNTS and is_blank(cell):
        return math.nan
    try:
        value = table.number(cell).value if key in _KEYS else table.amount(cell)
        if key in _KEYS and not (value.is_integer() and 0 <= value < 1e15):
            raise BadValueError(f"is {cell}", "Write a whole number.")
    except BadValueError as error:
        faults.append(table.fault(row, column, error))
        return math.nan
    return value


def _distinct(sources: Sequence[TableSource], cells: pd.DataFrame) -> pd.DataFrame:
    keys = [*_KEYS, "line"]
    cells = cells.drop_duplicates([*keys, *_AMOUNTS])
    if len(clashes := cells[cells.duplicated(keys)]):
        code, accident_year, year, line = clashes.iloc[0][keys]
        cause = (
            f"{code} has other amounts above for {line}, accident year {accident_year} at {year}"
        )
        file, row = clashes.index[0]
        raise sources[file].error(cause, "Keep one of the rows, or select some.", int(row))
    return cells.sort_values(keys).reset_index(drop=True)
