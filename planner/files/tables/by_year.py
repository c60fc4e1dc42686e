"""Premiums and rate changes: a figure for each line and year, laid out in any of three ways."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import pandas as pd

from planner.company.keys.quantities import Ratio
from planner.company.names import fold, listing
from planner.company.numbers import BadValueError
from planner.errors import InputError
from planner.files.excel.workbook import Workbook, is_workbook
from planner.files.tables.columns import (
    LINE,
    ORIGIN,
    PREMIUM,
    best_column,
    column_notes,
    column_of,
    columns_of,
    is_total,
)
from planner.files.tables.grid import GridRow
from planner.files.tables.periods import FIRST_YEAR, is_dated, is_plain, label_in, read_dates
from planner.files.tables.source import TableSource
from planner.files.tables.table import InputTable, added_up, is_blank, read_table, refuse_adding_up
from planner.files.triangles.grain import Periods
from planner.files.triangles.reading import Given, line_named

_DATE = r"(effective)?date|effective"
_WHEN = f"{ORIGIN}|(calendar)?(year|quarter)|{_DATE}|ann[ée]e|jahr"
_CHANGE = r"(rate)?changes?|rates?"
_LEVEL = r"level|index|cumul|factor"
_read_change = Ratio(-0.9, 10, plausible=0.3)


@dataclass(frozen=True)
class YearFigure:
    line: str
    year: int
    value: float
    day: date | None = None


def read_premiums(
    given: str | Given, lines: Collection[str], year: int, notes: list[str], shift: int = 0
) -> list[YearFigure]:
    """The premiums by line and year in a table, up to the valuation `year`."""
    return _Reader(given, lines, notes, are_rates=False).figures(year, shift)


def read_rate_changes(
    given: str | Given, lines: Collection[str], year: int, notes: list[str], shift: int = 0
) -> list[YearFigure]:
    """The rate changes in a table, up to the planned year, `year` + 1."""
    return _Reader(given, lines, notes, are_rates=True).figures(year + 1, shift)


class _Reader:
    def __init__(
        self, given: str | Given, lines: Collection[str], notes: list[str], are_rates: bool
    ) -> None:
        self.lines, self.notes, self.are_rates = {fold(x): x for x in lines}, notes, are_rates
        self.what, self.header = ("rate change", _CHANGE) if are_rates else ("premium", PREMIUM)
        option = "--rate-changes" if are_rates else "--premiums"
        name, source = Given.of(given, option)
        self.only = line_named(name, lines, option) if name or len(lines) == 1 else None
        wanted = "a column named year and one for each line, or the years along the top"
        self.table: InputTable = read_table(self._sheet(source), self._score, wanted)
        notes.extend(self.table.warnings)

    def figures(self, until: int, shift: int) -> list[YearFigure]:
        """`shift` is the months from January of an origin's year to its start."""
        cells = [x for x in self._cells() if not is_blank(x[2].cells[x[3]])]
        dated = [x[1] for x in cells if self.are_rates and not _is_year(x[1])]
        try:
            days = dict(zip(dated, read_dates(dated) if dated else [], strict=True))
        except BadValueError as error:
            raise self.table.source.error(f"The table {error.cause}", error.remedy) from None
        figures, seen = [], dict[tuple[object, ...], int]()
        parts = None if self.are_rates else Periods.of([x[1] for x in cells])
        if parts and parts.months == 12 and not shift:  # the origins may be any years
            parts = None
        if parts and (parts.starts[0] - shift) % parts.months:
            cause = "Its periods do not begin when the triangles' years do"
            raise self.table.source.error(cause, "Label each with its origin's year.")
        days = {cell: (day - pd.DateOffset(months=shift)).date() for cell, day in days.items()}
        for k, (line, when, row, column) in enumerate(cells):
            year = days[when].year if when in days else label_in(when) or 0
            year = (parts.starts[k] - shift) // 12 if parts else year
            cell = row.cells[column]
            try:
                if (year < FIRST_YEAR) != (until < FIRST_YEAR):
                    cause = f"is for '{when}', which is not written as the origins are"
                    raise BadValueError(cause, f"Write each year like {until}.")
                if year > until:
                    continue
                if (key := (line, parts.starts[k] if parts else days.get(when, year))) in seen:
                    cause = f"is stated twice for {year}, here and in row {seen[key]}"
                    raise BadValueError(cause, "Give one figure for each line and year.")
                seen[key] = row.line
                if self.are_rates:
                    value = _read_change.check(self.table.ratio(cell), cell)
                else:
                    value = self.table.amount(cell)
            except BadValueError as error:
                raise InputError([self.table.fault(row, column, error)]) from None
            figures.append(YearFigure(line, year, value, days.get(when)))
        figures = _whole_years(figures, 12 // parts.months) if parts else figures
        if not figures:
            cause = f"It has no {self.what} for a year up to {until}"
            raise self.table.source.error(
                cause, "Give each beside its year, or leave the table out."
            )
        return figures

    def _sheet(self, source: TableSource) -> TableSource:
        """The source, narrowed to the sheet that is named for the figures if just one is."""
        if source.sheet is not None or source.rows or not is_workbook(source.path):
            return source
        book = Workbook(source.path)
        names = [name for name in book.names if name not in book.hidden]
        found = columns_of(names, self.header)
        return replace(source, sheet=names[found[0]]) if len(found) == 1 else source

    def _score(self, cells: list[str]) -> int:
        if _years_across(cells):
            return 1
        if column_of(cells, _WHEN) is None or sum(map(bool, cells)) < 2:
            return 0
        names_a_line = self.lines.keys() & map(fold, cells)
        return 3 if names_a_line or column_of(cells, self.header) is not None else 2

    def _cells(self) -> Iterator[tuple[str, str, GridRow, int]]:
        """The line, year or date, row and column of each figure."""
        top = self.table.header.cells
        times = (columns_of(top, _DATE) if self.are_rates else []) + columns_of(top, _WHEN)
        when, name = next(iter(times), 0), column_of(top, LINE)
        if (across := _years_across(top)) and not self.lines.keys() & map(fold, top):
            rows = [row for row in self.table.rows if any(row.cells[j] for j in across)]
            labels = [next(filter(None, row.cells[: across[0]]), "") for row in rows]
            for line, i in self._matched(labels).items():
                yield from ((line, top[j], rows[i], j) for j in across)
            return
        rows = self._change_rows(when) if self.are_rates else self._dated_rows(when)
        asked = [j for j, cell in enumerate(top) if self.table.source.mapping.is_added_up(cell)]
        labels = ["" if j in (*times, name, *asked) else cell for j, cell in enumerate(top)]
        if name is None:
            found = self._matched(labels)
            rows = self._added_up(rows, [when], list(found.values()))
            for line, j in found.items():
                yield from ((line, row.cells[when], row, j) for row in rows)
            return
        if (column := self._figures_among(labels)) is None:
            cause = (
                f"It is not clear which of {listing([*filter(None, labels)])} is the {self.what}"
            )
            remedy = f"Head that column '{self.what}'."
            raise self.table.source.error(cause, remedy, self.table.header.line)
        self._note_unused(labels, [column])
        self._matched(list({fold(row.cells[name]): row.cells[name] for row in rows}.values()))
        for row in self._added_up(rows, [when, name], [column]):
            if (key := fold(row.cells[name])) in self.lines:
                yield self.lines[key], row.cells[when], row, column
            elif not key and row.cells[column]:
                raise self.table.source.error("The line is blank", "Name it.", row.line, name)

    def _added_up(self, rows: list[GridRow], keys: list[int], at: list[int]) -> list[GridRow]:
        if self.are_rates:
            refuse_adding_up(self.table.source)
            return rows
        return added_up(self.table, rows, keys, at)

    def _dated_rows(self, column: int) -> list[GridRow]:
        """The rows that are labelled with years, down to a total or the table's end."""
        rows = [row for row in self.table.rows if not row.is_note]
        dated = [label_in(row.cells[column]) is not None for row in rows]
        start = dated.index(True) if any(dated) else len(rows)
        end = [*dated, False].index(False, start)
        if end + 1 < len(rows) and dated[end + 1]:
            error = BadValueError(f"is '{rows[end].cells[column]}'", "Write a year.")
            raise InputError([self.table.fault(rows[end], column, error)])
        return rows[start:end]

    def _change_rows(self, column: int) -> list[GridRow]:
        """The rows of rate changes. One with a number but no date is refused."""
        rows = []
        for row in self.table.rows:
            when, values = row.cells[column], map(self.table.number_or_text, row.cells)
            if row.is_note or is_total(when):
                continue
            if _is_year(when) or is_dated(when):
                rows.append(row)
            elif any(isinstance(value, float) for value in values):
                error = BadValueError(f"is '{when}'", "Write it like 2007 or 2007-12-31.")
                raise InputError([self.table.fault(row, column, error)])
        return rows

    def _figures_among(self, labels: list[str]) -> int | None:
        """The position of the label that names the figures, or else of the only one."""
        at = best_column(
            self.table, GridRow(self.table.header.line, labels), self.header, self.what
        )
        filled = [i for i, label in enumerate(labels) if label]
        at = filled[0] if at is None and len(filled) == 1 else at
        if at is not None and self.are_rates and re.search(_LEVEL, fold(labels[at])):
            cause = f"{labels[at]} holds levels, and changes are needed"
            remedy = "Give each change from the level before, such as 5%, under 'rate change'."
            raise self.table.source.error(cause, remedy, self.table.header.line)
        return at

    def _note_unused(self, labels: list[str], used: Collection[int]) -> None:
        read = [labels[i] for i in used if fold(labels[i]) not in self.lines]
        unused = (label for i, label in enumerate(labels) if i not in used)
        self.notes.extend(column_notes(self.table, read, unused))

    def _matched(self, labels: list[str]) -> dict[str, int]:
        """Each line's position among the labels. A table of one line need not name it."""
        folded = list(map(fold, labels))
        found = {line: folded.index(key) for key, line in self.lines.items() if key in folded}
        if twice := [line for line in found if folded.count(fold(line)) > 1]:
            raise self.table.source.error(f"{listing(twice)} is there twice", "Keep one.")
        if self.only is not None:
            at = found[self.only] if self.only in found else self._figures_among(labels)
            found = {} if at is None else {self.only: at}
        if not found:
            there = listing([*filter(None, labels)], most=8) or "no figures"
            cause = f"It has {there}, but the lines are"
            remedy = "Use the lines' names, or write LINE= before a table of one line."
            raise self.table.source.error(f"{cause} {listing([*self.lines.values()])}", remedy)
        self._note_unused(labels, found.values())
        return found


def _whole_years(figures: list[YearFigure], parts: int) -> list[YearFigure]:
    """The sum of each line's figures, for each year that has all its parts."""
    years = defaultdict[tuple[str, int], list[float]](list)
    for figure in figures:
        years[figure.line, figure.year].append(figure.value)
    return [YearFigure(*key, math.fsum(x)) for key, x in years.items() if len(x) == parts]


def _is_year(cell: str) -> bool:
    return is_plain(cell) and label_in(cell) is not None


def _years_across(cells: list[str]) -> list[int]:
    """The columns of a row that holds consecutive years, or none if it does not."""
    labels = {j: label for j, cell in enumerate(cells) if (label := label_in(cell)) is not None}
    steps = {later - earlier for earlier, later in pairwise(labels.values())}
    return list(labels) if len(labels) > 2 and steps in ({1}, {-1}) else []
