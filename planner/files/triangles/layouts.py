"""The layout of a triangle's cells, and finding it in a long table."""

import re
import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from planner.company.names import fold, fold_header
from planner.company.numbers import BadValueError
from planner.errors import InputError
from planner.files.tables.columns import (
    AMOUNT,
    DEVELOPMENT,
    INCURRED,
    LINE,
    ORIGIN,
    PAID,
    PREMIUM,
    best_column,
    column_notes,
    column_of,
)
from planner.files.tables.grid import Grid, GridRow
from planner.files.tables.periods import FIRST_YEAR, is_plain, label_in, read_dates
from planner.files.tables.source import TableSource
from planner.files.tables.table import InputTable, added_up, best_header, table_in
from planner.files.triangles.grain import Periods, first_month, refuse_numbered, shift_of

_EXPENSES = r"(?!.*(loss|claim))(?=.*(paid|incur)).*(lae|dcc).*"


@dataclass(frozen=True)
class TriangleLayout:
    """One triangle. `kind` is paid, incurred or premium where a header says so."""

    grid: Grid
    source: TableSource
    title: str
    cells: dict[tuple[int, int], tuple[GridRow, int]]
    """The row and column of each origin at each age in months."""
    line: str | None = None
    kind: str | None = None
    is_long: bool = False
    notes: list[str] = field(default_factory=list)
    fault: InputError | None = None
    """An error that is raised only if the triangle is used: a workbook may hold unwanted ones."""
    months: int = 12
    """The length of an origin. If it is under a year, origins are the months that they start."""
    shift: int = 0
    """For years that are dated, the months from January of an origin's year to its start."""

    gap: InputError | None = None
    """An error if the amounts are cumulative: a part of a sum has no row at a later age."""

    def in_months(self) -> "TriangleLayout":
        """With finer ages than its origins, if each origin has several more than the next."""
        last = {o: age for (o, age), (row, j) in sorted(self.cells.items()) if row.cells[j]}
        steps = [a - b for a, b in pairwise(last.values()) if a != b]
        finer = round(statistics.median(steps or [0]) / self.months)
        if self.months == 12 or finer < 2:
            return self
        if any(age % finer for _, age in self.cells):
            cause = "Each origin has several more ages than the next, so their length is not clear"
            return replace(self, fault=self.source.error(cause, "Label the ages in months."))
        return replace(self, cells={(o, age // finer): x for (o, age), x in self.cells.items()})

    @cached_property
    def offset(self) -> int:
        """For such origins, the month in which their years begin, from 0."""
        starts = [origin for origin, _ in self.cells]
        return 0 if self.months == 12 else first_month(self.source, starts, self.months)

    def start(self, origin: int) -> int:
        """In months from the start of its year 0."""
        return 12 * origin if self.months == 12 else origin - self.offset

    @property
    def years(self) -> list[int]:
        """The first origin year, and the last whole one."""
        starts = [self.start(origin) for origin, _ in self.cells]
        return [min(starts) // 12, (max(starts) + self.months) // 12 - 1]

    def name_of(self, origin: int) -> str:
        return str(origin) if self.months == 12 else f"{origin // 12}-{origin % 12 + 1:02}"


def long_layouts(grid: Grid) -> list[TriangleLayout]:
    is_long = best_header(grid.rows, _is_long_header)[0]
    return list(_long(table_in(grid, _is_long_header, ""))) if is_long else []


def _is_long_header(cells: list[str]) -> bool:
    wanted = (f"{ORIGIN}|year", DEVELOPMENT, f"{PAID}|{INCURRED}|{AMOUNT}")
    return all(column_of(cells, pattern) is not None for pattern in wanted)


def _columns(table: InputTable) -> dict[str, int]:
    header = table.header
    for j, cell in enumerate(header.cells):
        if re.fullmatch(_EXPENSES, fold_header(cell)):
            cause = f"{cell} stands apart from the claims, whose cost it is part of"
            remedy = "Add it to the claims' column, or remove it."
            raise table.source.error(cause, remedy, header.line, j)
    origin = best_column(table, header, ORIGIN, "origin")
    found = {
        "origin": column_of(header.cells, "year") if origin is None else origin,
        "development": column_of(header.cells, DEVELOPMENT),
        "line": column_of(header.cells, LINE),
        "paid": best_column(table, header, PAID, "paid claims"),
        "incurred": best_column(table, header, INCURRED, "incurred claims"),
    }
    if found["paid"] is None and found["incurred"] is None:
        found["amount"] = best_column(table, header, AMOUNT, "claims")
    found["premium"] = best_column(table, header, PREMIUM, "premium")
    return {key: column for key, column in found.items() if column is not None}


def _long(table: InputTable) -> Iterator[TriangleLayout]:
    columns, rows = _columns(table), [x for x in table.rows if not x.is_note]
    kinds = [x for x in ("paid", "incurred", "amount", "premium") if x in columns]
    top = table.header.cells
    unused = [cell for j, cell in enumerate(top) if j not in columns.values()]
    unused = [cell for cell in unused if not table.source.mapping.is_added_up(cell)]
    notes = column_notes(table, (top[columns[kind]] for kind in kinds), unused)
    if "line" in columns and table.source.mapping.is_added_up(top[columns["line"]]):
        del columns["line"]
    marks = [columns[key] for key in ("line", "origin", "development") if key in columns]
    if "premium" in columns and table.source.mapping.add_up:
        _refuse_repeated_premiums(table, rows, marks, columns["premium"])
    gap = _part_that_stops(table, rows, columns) if table.source.mapping.add_up else None
    rows = added_up(table, rows, marks, [columns[kind] for kind in kinds])
    shift = shift_of([row.cells[columns["origin"]] for row in rows])
    origins, ages, months = _origins_and_ages(table, rows, columns)
    lines: dict[str, dict[tuple[int, int], GridRow]] = {}
    spellings: dict[str, str] = {}
    for row, key in zip(rows, zip(origins, ages, strict=True), strict=True):
        name = row.cells[columns["line"]] if "line" in columns else ""
        if "line" in columns and not name:
            raise table.source.error("The line is blank", "Name it.", row.line, columns["line"])
        above = lines.setdefault(spellings.setdefault(fold(name), name), {}).setdefault(key, row)
        if above is not row:
            label = row.cells[columns["origin"]]
            cause = f"Origin {label} has the same age here as in row {above.line}"
            remedy = "Give one row for each line, origin year and age: add up any finer ones."
            raise table.source.error(cause, remedy, row.line)
    for name, found in lines.items():
        for kind in kinds:
            cells = {key: (row, columns[kind]) for key, row in found.items()}
            title, known = top[columns[kind]], None if kind == "amount" else kind
            found_in = table, table.source, title, cells, name or None, known, True, notes
            yield TriangleLayout(*found_in, months=months, shift=shift, gap=gap)


def _part_that_stops(
    table: InputTable, rows: list[GridRow], columns: dict[str, int]
) -> InputError | None:
    asked = [j for j, x in enumerate(table.header.cells) if table.source.mapping.is_added_up(x)]
    origins, ages, _ = _origins_and_ages(table, rows, columns)
    wholes = defaultdict[tuple[str, int], dict[int, dict[str, GridRow]]](dict)
    for row, origin, age in zip(rows, origins, ages, strict=True):
        line = fold(row.cells[columns["line"]]) if "line" in columns else ""
        wholes[line, origin].setdefault(age, {})[", ".join(row.cells[j] for j in asked)] = row
    for by_age in wholes.values():
        for age, later in pairwise(sorted(by_age)):
            for part, row in by_age[age].items():
                if part not in by_age[later]:
                    cause = f"{part} has a row at {age} months, and none for this origin at {later}"
                    remedy = "The amounts are cumulative, so give each part a row at every age."
                    return table.source.error(cause, remedy, row.line)
    return None


def _refuse_repeated_premiums(
    table: InputTable, rows: list[GridRow], keys: list[int], at: int
) -> None:
    premiums = defaultdict[tuple[str, ...], list[str]](list)
    for row in rows:
        premiums[tuple(row.cells[j] for j in keys)] += filter(None, [row.cells[at]])
    if (parts := [x for x in premiums.values() if x[1:]]) and all(len({*x}) == 1 for x in parts):
        cause = "The rows to be added up have the same premium, which may be the whole of it"
        remedy = f"Add columns: {{{table.header.cells[at]}: null}}, and give it with --premiums."
        raise table.source.error(cause, remedy, table.header.line, at)


def _origins_and_ages(
    table: InputTable, rows: list[GridRow], columns: dict[str, int]
) -> tuple[list[int], list[int], int]:
    """Those of each row, and the months in an origin."""
    at, step = columns["origin"], columns["development"]
    cells = [row.cells[step] for row in rows]
    periods = Periods.of([row.cells[at] for row in rows])
    if periods and periods.months < 12:
        labels = [FIRST_YEAR] if Periods.of(cells) else _labels(table, rows, step)
        if (ages := periods.ages(cells, labels)) is None:
            cause = "The origins are parts of years, and the valuations are only years"
            raise table.source.error(cause, "Give each age in months, or each valuation's date.")
        return periods.starts, ages, periods.months
    origins, labels = _labels(table, rows, at), _labels(table, rows, step)
    if origins:
        refuse_numbered(table.source, table.header.cells[at], origins, table.header.line)
    if periods and periods.starts[0] % 12 and (ages := periods.ages(cells, labels)):
        return origins, ages, 12
    months = months_in(table.source, cells, labels)
    return origins, [age_at(*pair) for pair in zip(origins, months, strict=True)], 12


def _labels(table: InputTable, rows: list[GridRow], column: int) -> list[int]:
    labels = [label_in(row.cells[column]) for row in rows]
    if None in labels:
        row = rows[labels.index(None)]
        error = BadValueError(f"is '{row.cells[column]}'", "Write a year or an age.")
        raise InputError([table.fault(row, column, error)])
    return [label or 0 for label in labels]


def months_in(source: TableSource, cells: list[str], labels: list[int]) -> list[int]:
    """Ages in months, or for valuation dates the months since the year 0."""
    if min(labels, default=0) < FIRST_YEAR:
        if all(label % 3 == 0 for label in labels):
            return labels
        return [12 * (label + (0 in labels)) for label in labels]
    try:
        months = [12] * len(cells) if all(map(is_plain, cells)) else _months_of(cells)
    except BadValueError as error:
        raise source.error(f"The table {error.cause}", error.remedy) from None
    return [12 * year + month for year, month in zip(labels, months, strict=True)]


def _months_of(cells: list[str]) -> list[int]:
    """The month of each date. All in January means whole years, written as their first days."""
    months = [day.month for day in read_dates(cells)]
    return [12] * len(months) if set(months) == {1} else months


def age_at(origin: int, months: int) -> int:
    return months - 12 * origin if months >= 12 * FIRST_YEAR else months
