"""Premiums and rate changes: a figure for each line and year, laid out in any of three ways."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from planner.company.names import fold, listing
from planner.company.numbers import BadValueError, Number
from planner.company.quantities import Ratio
from planner.errors import InputError
from planner.files.grid import Row
from planner.files.periods import is_plain, label_in, read_dates
from planner.files.source import Source
from planner.files.table import Table, is_blank, read_table
from planner.files.triangle_layouts import LINE, ORIGIN, PREMIUM, column_of
from planner.files.triangles import line_named, named

_WHEN = f"{ORIGIN}|(calendar)?year|(effective)?date|effective|ann[ée]e|jahr"
_CHANGE = r"(rate)?changes?|rates?"
_read_change = Ratio(-0.9, 10, plausible=0.99)


@dataclass(frozen=True)
class Figure:
    line: str
    year: int
    value: float
    day: date | None = None


def read_premiums(text: str, lines: Collection[str], year: int, notes: list[str]) -> list[Figure]:
    """Up to the valuation year."""
    reader = _Reader(text, lines, "--premiums", PREMIUM, notes)
    return list(reader.figures(year, lambda number, _: number.value, has_dates=False))


def read_rate_changes(
    text: str, lines: Collection[str], year: int, notes: list[str]
) -> list[Figure]:
    """Up to the year that is planned, for which they are the user's assumption."""
    reader = _Reader(text, lines, "--rate-changes", _CHANGE, notes)
    return list(reader.figures(year + 1, _read_change.check, has_dates=True))


class _Reader:
    def __init__(
        self, text: str, lines: Collection[str], option: str, header: str, notes: list[str]
    ) -> None:
        name, source = named(text)
        self.lines, self.header, self.notes = {fold(line): line for line in lines}, header, notes
        self.only = line_named(name, lines, option) if name or len(lines) == 1 else None
        wanted = "a column named year and one for each line, or the years along the top"
        self.table: Table = read_table(Source.parse(source), self._score, wanted)
        notes.extend(self.table.warnings)

    def figures(
        self, until: int, check: Callable[[Number, object], float], has_dates: bool
    ) -> Iterator[Figure]:
        cells = [x for x in self._cells() if (label_in(x[1]) or 0) <= until]
        cells = [x for x in cells if not is_blank(x[2].cells[x[3]])]
        dated = [when for _, when, _, _ in cells if has_dates and not is_plain(when)]
        seen: dict[tuple[object, ...], int] = {}
        try:
            days = dict(zip(dated, read_dates(dated) if dated else [], strict=True))
        except BadValueError as error:
            raise self.table.source.error(f"The table {error.cause}", error.remedy) from None
        for line, when, row, column in cells:
            year, cell = label_in(when) or 0, row.cells[column]
            try:
                if (key := (line, days.get(when, year))) in seen:
                    cause = f"is stated twice for {year}, here and in row {seen[key]}"
                    raise BadValueError(cause, "Give one figure for each line and year.")
                seen[key] = row.line
                yield Figure(line, year, check(self.table.number(cell), cell), days.get(when))
            except BadValueError as error:
                raise InputError([self.table.fault(row, column, error)]) from None

    def _score(self, cells: list[str]) -> int:
        if _years_across(cells):
            return 1
        is_named = column_of(cells, self.header) is not None or bool(
            self.lines.keys() & map(fold, cells)
        )
        return (2 + is_named) * (column_of(cells, _WHEN) is not None and sum(map(bool, cells)) > 1)

    def _cells(self) -> Iterator[tuple[str, str, Row, int]]:
        """The line, the label of time and the place of each figure."""
        top = self.table.header.cells
        when, name = column_of(top, _WHEN), column_of(top, LINE)
        if (across := _years_across(top)) and not self.lines.keys() & map(fold, top):
            rows = [row for row in self.table.rows if any(row.cells[j] for j in across)]
            labels = [next(filter(None, row.cells[: across[0]]), "") for row in rows]
            for line, i in self._matched(labels).items():
                yield from ((line, top[j], rows[i], j) for j in across)
            return
        rows, when = self._dated_rows(when or 0), when or 0
        if name is None:
            labels = ["" if j == when else cell for j, cell in enumerate(top)]
            for line, j in self._matched(labels).items():
                yield from ((line, row.cells[when], row, j) for row in rows)
            return
        if (column := column_of(top, self.header)) is None:
            column = max(j for j, cell in enumerate(top) if cell and j not in (when, name))
        self._matched(list({fold(row.cells[name]): row.cells[name] for row in rows}.values()))
        for row in rows:
            if (key := fold(row.cells[name])) in self.lines:
                yield self.lines[key], row.cells[when], row, column

    def _dated_rows(self, column: int) -> list[Row]:
        """Down to a total, or whatever else ends the table."""
        rows = [row for row in self.table.rows if not row.is_note]
        dated = [label_in(row.cells[column]) is not None for row in rows]
        start = dated.index(True) if any(dated) else len(rows)
        end = [*dated, False].index(False, start)
        if end + 1 < len(rows) and dated[end + 1]:
            error = BadValueError(f"is '{rows[end].cells[column]}'", "Write a year.")
            raise InputError([self.table.fault(rows[end], column, error)])
        return rows[start:end]

    def _matched(self, labels: list[str]) -> dict[str, int]:
        """Each line's place among the labels. Where one line is meant, it may go unnamed."""
        folded = list(map(fold, labels))
        found = {line: folded.index(key) for key, line in self.lines.items() if key in folded}
        if twice := [line for line in found if folded.count(fold(line)) > 1]:
            raise self.table.source.error(f"{listing(twice)} is there twice", "Keep one.")
        filled = [i for i, label in enumerate(labels) if label]
        if self.only is not None:
            at = found.get(self.only, column_of(labels, self.header))
            at = filled[0] if at is None and len(filled) == 1 else at
            found = {} if at is None else {self.only: at}
        others = [labels[i] for i in filled if i not in found.values()]
        if not found:
            cause = f"It has {listing(others, most=8)}, but the lines are"
            remedy = "Use the lines' names, or write LINE= before a table of one line."
            raise self.table.source.error(f"{cause} {listing([*self.lines.values()])}", remedy)
        if others:
            self.notes.append(f"Not used from {self.table.source}: {listing(others, most=5)}.")
        return found


def _years_across(cells: list[str]) -> list[int]:
    """The columns of a row that counts years, if it does."""
    labels = {j: label for j, cell in enumerate(cells) if (label := label_in(cell)) is not None}
    steps = {later - earlier for earlier, later in pairwise(labels.values())}
    return list(labels) if len(labels) > 2 and steps in ({1}, {-1}) else []
