"""The rows of a text file or a sheet, as people save them, before any header is looked for."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

from planner.ceilings import BLANK_CELLS, COLUMNS, GRID_CELLS, GRID_ROWS
from planner.company.keys.quantities import Amount
from planner.company.names import listing
from planner.company.numbers import (
    UNCALCULATED,
    BadValueError,
    Mark,
    Number,
    decimal_mark,
    read_number,
    reads_either_way,
)
from planner.errors import Fault, InputError, Path
from planner.files.excel.workbook import InputSheet, Numeric, Workbook, is_workbook
from planner.files.tables.mapping import TableMapping, is_same, none_selected, position_of
from planner.files.tables.source import TableSource
from planner.files.text import read_text

DELIMITERS = ",;\t|"
TOP_ROWS = 50
"""The rows within which the header and the delimiter must show."""

_in_range = Amount(least=-math.inf)
_ERROR = re.compile(r"#(N/A|N/D|NV|NAME\?|NOM\?|DIV/0!|[A-Z_]{3,}!)|Err:\d{3}")


@dataclass(frozen=True)
class GridRow:
    line: int
    """Its line in a text file, or its row in a sheet."""
    cells: list[str]
    is_hidden: bool = False

    @property
    def is_note(self) -> bool:
        """Whether the row is a lone text, such as a source under the table."""
        first, *others = self.cells
        return not (any(others) or first[:1].isdigit() or is_error(first))


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, as stripped text. In a workbook, `source` names the sheet."""

    source: TableSource
    rows: list[GridRow]
    delimiter: str | None = field(default=None, kw_only=True)

    def number(self, cell: str) -> Number:
        if cell.isascii() and cell.isdigit() and math.isfinite(float(cell)):
            return Number(float(cell))
        return read_number(cell, "." if isinstance(cell, Numeric) else self.mark)

    def amount(self, cell: str) -> float:
        """A cell's number, within the range of a model's amounts so that no sum overflows."""
        return _in_range(self.number(cell).value * self.source.mapping.scale)

    def ratio(self, cell: str) -> Number:
        """A mapping's scale multiplies it, unless it has a % sign."""
        number = self.number(cell)
        return number if number.is_percent else Number(number.value * self.source.mapping.scale)

    def number_or_text(self, cell: str) -> float | str:
        with suppress(BadValueError):
            return self.number(cell).value
        return cell

    def fault_at(self, row: GridRow, column: int, path: Path, cause: str, remedy: str) -> Fault:
        return Fault(path, cause, remedy, *self.source.place(row.line, column))

    @property
    def warnings(self) -> list[str]:
        hidden = [str(row.line) for row in self.rows if row.is_hidden]
        warning = f"Hidden rows of {self.source} are read too: {listing(hidden, most=5)}."
        return [warning] if hidden else []

    @cached_property
    def mark(self) -> Mark | None:
        """The decimal mark that the file's numbers prove, or else that its delimiter implies."""
        cells = (cell for row in self.rows for cell in row.cells if "," in cell or "." in cell)
        typed = (cell for cell in cells if not isinstance(cell, Numeric))
        proved = next(filter(None, map(decimal_mark, typed)), None)
        if proved is None and self.delimiter == ";":  # where a point often parts thousands
            self._refuse_unclear_points()
        return proved or ("." if self.delimiter == "," else None)

    def _refuse_unclear_points(self) -> None:
        for row in self.rows:
            for cell in row.cells:
                if "." in cell and reads_either_way(cell):
                    cause = f"Nothing shows whether the point in {cell} parts thousands or decimals"
                    remedy = "Write one number so that it shows, like 1.234,0 or 1.2340."
                    raise self.source.error(cause, remedy, row.line)


def is_error(cell: str) -> bool:
    """Whether a cell is a spreadsheet's error, such as #N/A, or an uncalculated formula."""
    return cell == UNCALCULATED or bool(_ERROR.fullmatch(cell))


def read_grids(source: TableSource) -> list[Grid]:
    """The text file, the named sheet, or each visible sheet that holds anything.

    There is at least one, and the rows of each have one length.
    """
    if source.rows is not None:
        return [Grid(source, [GridRow(i, list(x)) for i, x in enumerate(source.rows, 1)])]
    if not is_workbook(source.path):
        grid = text_grid(source, _splits_most_rows)
        fill_out(grid.rows, max((len(row.cells) for row in grid.rows), default=0), source)
        return [grid]
    book = Workbook(source.path)
    visible = [name for name in book.names if name not in book.hidden]
    names = [book.find(source.sheet)] if source.sheet else visible
    grids = [sheet_grid(replace(source, sheet=name), book.sheet(name)) for name in names]
    return [grid for grid in grids if grid.rows] or grids[:1] or [Grid(source, [])]


def mapped(grids: list[Grid]) -> list[Grid]:
    """The grids as their source's mapping has them. Sheets without its headers are left out."""
    mapping = grids[0].source.mapping
    if mapping.headers:
        grids = [
            x for x in grids if any(mapping.score(y.cells) for y in x.rows[:TOP_ROWS])
        ] or grids
    return [_mapped(grid) if grid.rows and mapping != TableMapping() else grid for grid in grids]


def _mapped(grid: Grid) -> Grid:
    mapping, top = grid.source.mapping, grid.rows[:TOP_ROWS]
    rows = grid.rows
    if mapping.columns or mapping.headers:
        header = max(top, key=lambda x: (mapping.score(x.cells), sum(map(bool, x.cells))))
        fill_out(rows, len(header.cells), grid.source)
        above, below = rows[: (at := rows.index(header))], rows[at + 1 :]
        try:
            names = _renamed(mapping, header.cells)
            for name, wanted in mapping.select.items():
                below = _selected(below, position_of(name, header.cells), name, wanted)
        except BadValueError as error:
            raise grid.source.error(error.cause, error.remedy, header.line) from None
        unread = {j for j, name in enumerate(names) if name is None}
        below = [
            replace(x, cells=["" if j in unread else cell for j, cell in enumerate(x.cells)])
            for x in below
        ]
        rows = [*above, replace(header, cells=[x or "" for x in names]), *below]
    if mapping.missing:
        codes = {x for x in {cell for row in rows for cell in row.cells} if mapping.is_missing(x)}
        rows = [replace(x, cells=["" if cell in codes else cell for cell in x.cells]) for x in rows]
    return replace(grid, rows=[row for row in rows if any(row.cells)])


def _renamed(mapping: TableMapping, header: list[str]) -> list[str | None]:
    for name in mapping.headers:
        position_of(name, header)
    if several := [name for name, headers in mapping.columns.items() if headers[1:]]:
        raise BadValueError(f"The mapping gives {several[0]} several columns", "Give it one.")
    return mapping.renamed(header, ("LOB", "GRCODE"))


def _selected(rows: list[GridRow], at: int, name: str, wanted: Sequence[str]) -> list[GridRow]:
    there = list(dict.fromkeys(row.cells[at] for row in rows))
    for value in wanted:
        if not any(is_same(cell, value) for cell in there):
            raise none_selected(name, value, there)
    kept = {cell for cell in there if any(is_same(cell, value) for value in wanted)}
    return [row for row in rows if row.cells[at] in kept]


def fill_out(rows: list[GridRow], width: int, source: TableSource) -> None:
    """Pad each row with blank cells to at least `width`."""
    why = f"The table is {width:,} columns wide"
    COLUMNS.check(width, source.place(), why=why)
    BLANK_CELLS.check(sum(max(width - len(row.cells), 0) for row in rows), source.place(), why=why)
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))


def several_sheets(source: TableSource, grids: list[Grid]) -> InputError:
    names = [str(grid.source.sheet) for grid in grids]
    example = str(grids[0].source).replace(str(source.path), source.path.name, 1)
    cause = f"The sheets {listing(names)} each have such a table"
    return source.error(cause, f"Choose one, as in {example}.")


def sheet_grid(source: TableSource, sheet: InputSheet) -> Grid:
    rows = (GridRow(i + 1, cells, i in sheet.hidden_rows) for i, cells in enumerate(sheet.cells))
    return Grid(source, list(_filled(rows, source)))


def text_grid(
    source: TableSource, merit: Callable[[list[GridRow], str], tuple[int, ...]], text: str = ""
) -> Grid:
    """A text file's rows, split at the delimiter whose top rows have the most `merit`.

    A general sniffer takes the comma in a short table with decimal commas and a title.
    """
    if source.sheet is not None:
        cause = f"This is a text file, so it has no sheet {source.sheet}"
        raise TableSource(source.path).error(
            cause, "Name the file alone, or a range as in #B5:O20."
        )
    text = text or read_text(source.path)
    GRID_ROWS.check(lines := text.count("\n"), source.place())
    GRID_CELLS.check(lines + max(map(text.count, DELIMITERS)), source.place())
    try:
        tops = {x: list(islice(text_rows(text, x, source), TOP_ROWS)) for x in DELIMITERS}
        delimiter = max(tops, key=lambda x: merit(tops[x], x))
        return Grid(source, list(text_rows(text, delimiter, source)), delimiter=delimiter)
    except csv.Error as error:
        raise source.error(f"This is not valid CSV: {error}", "Check its quotes.") from None


def text_rows(text: str, delimiter: str, source: TableSource) -> Iterator[GridRow]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    return _filled(
        (GridRow(reader.line_num, [x.strip() for x in cells]) for cells in reader), source
    )


def _filled(rows: Iterable[GridRow], source: TableSource) -> Iterator[GridRow]:
    if cells := source.cells:
        inside = (row for row in rows if cells.has_row(row.line))
        rows = (replace(row, cells=row.cells[cells.left : cells.right + 1]) for row in inside)
    return (row for row in rows if any(row.cells))


def _splits_most_rows(rows: list[GridRow], delimiter: str) -> tuple[int, ...]:
    """A delimiter's merit: the rows it splits. Any that splits half of them beats a comma."""
    split = sum(len(row.cells) > 1 for row in rows)
    return delimiter != "," and split > 0 and 2 * split >= len(rows), split
