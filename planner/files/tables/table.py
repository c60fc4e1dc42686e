"""Finding a table under its header, in a text file or a workbook."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.company.names import fold
from planner.company.numbers import BadValueError
from planner.company.tables.data import how_to_choose, how_to_map
from planner.errors import Fault, InputError
from planner.files.excel.workbook import Numeric, is_workbook
from planner.files.tables.grid import (
    TOP_ROWS,
    Grid,
    GridRow,
    fill_out,
    mapped,
    read_grids,
    several_sheets,
    text_grid,
)
from planner.files.tables.source import TableSource

HeaderScore = Callable[[list[str]], int]


@dataclass(frozen=True)
class InputTable(Grid):
    """The rows under a header, each at least as long as the header."""

    header: GridRow

    def column(self, position: int) -> NDArray[Any]:
        """A column as floats, or as objects if some cell is no number and stays text."""
        cells = [row.cells[position] for row in self.rows]
        with suppress(ValueError):
            if all(isinstance(cell, Numeric) for cell in cells):
                return np.array(cells, dtype=float)
            if self.mark == "." or not any("." in cell for cell in cells):
                plain = [c.replace(",", ".") for c in cells] if self.mark == "," else cells
                return np.array(plain, dtype=float)
        values = [self.number_or_text(cell) for cell in cells]
        return np.array(values, dtype=object if any(isinstance(v, str) for v in values) else float)

    def fault(self, row: GridRow, column: int, error: BadValueError) -> Fault:
        return self.fault_at(row, column, (self.header.cells[column],), error.cause, error.remedy)


def is_blank(cell: str) -> bool:
    """Whether a cell says that there is no value. An error such as #N/A does not."""
    return cell.casefold() in ("", "na", "n/a", "nan", "null")


def without_notes(table: InputTable) -> InputTable:
    """The table without the lines of text under it. With one column they stay, as bad cells."""
    end = len(table.rows)
    while len(table.header.cells) > 1 and end and table.rows[end - 1].is_note:
        if is_blank(table.rows[end - 1].cells[0]):
            break
        end -= 1
    return replace(table, rows=table.rows[:end])


def read_table(
    source: TableSource, header_score: HeaderScore, wanted: str, has_corner: bool = False
) -> InputTable:
    """Read the table under the first row that scores best as a header. `wanted` describes one.

    A table that `has_corner` has labels down its first column too. R writes no cell above those.
    """
    if source.rows is not None or is_workbook(source.path):
        grids = read_grids(source)
    else:

        def merit(rows: list[GridRow], _: str) -> tuple[int, ...]:
            return best_header(rows, lambda x: header_score(x) + source.mapping.score(x))

        grids = [text_grid(source, merit)]
    grids = mapped(grids)
    scores = [best_header(grid.rows, header_score)[0] for grid in grids]
    # A name or two, as in a table of contents, makes no rival to a whole header.
    rivals = [g for g, score in zip(grids, scores, strict=True) if 2 * score >= max(*scores, 1)]
    if len(rivals) > 1:
        raise several_sheets(source, rivals)
    return table_in((rivals or grids)[0], header_score, wanted, has_corner)


def best_header(rows: list[GridRow], header_score: HeaderScore) -> tuple[int, int, int]:
    """The merit of the likeliest header row: (score, −line, length)."""
    merits = ((header_score(row.cells), -row.line, len(row.cells)) for row in rows[:TOP_ROWS])
    return max(merits, default=(0, 0, 0))


def likeliest_header(grid: Grid) -> list[str]:
    """The first of the top rows that has the most texts."""
    top = (row.cells for row in grid.rows[:TOP_ROWS])
    return max(top, key=lambda x: sum(cell[:1].isalpha() for cell in x), default=[])


def added_up(
    table: InputTable, rows: list[GridRow], keys: Sequence[int], amounts: Sequence[int]
) -> list[GridRow]:
    """One row for those that agree in the `keys`, where the mapping asks for that.

    Rows that some other column tells apart are refused. Mere repeats are left to the reader.
    """
    header, mapping = table.header.cells, table.source.mapping
    asked = [j for j, cell in enumerate(header) if mapping.is_added_up(cell)]
    others = [j for j, cell in enumerate(header) if cell and j not in (*keys, *amounts, *asked)]
    parts: dict[tuple[str, ...], dict[tuple[str, ...], GridRow]] = {}
    for row in rows:
        whole = parts.setdefault(tuple(fold(row.cells[j]) for j in keys), {})
        if (above := whole.setdefault(tuple(row.cells[j] for j in asked), row)) is row:
            continue
        if not (apart := [j for j in others if row.cells[j] != above.cells[j]]):
            return rows
        j = min(apart, key=lambda j: len({x.cells[j] for x in rows}))
        cause = f"Only {header[j]} tells this row from row {above.line}, and that is not understood"
        raise table.source.error(cause, how_to_choose(header[j], above.cells[j]), row.line, j)
    return [_sum(table, list(whole.values()), amounts) for whole in parts.values()]


def _sum(table: InputTable, rows: list[GridRow], amounts: Sequence[int]) -> GridRow:
    cells = list(rows[0].cells)
    for j in amounts if rows[1:] else ():
        values, is_filled = [], any(not is_blank(row.cells[j]) for row in rows)
        for row in rows if is_filled else ():
            try:
                if is_blank(row.cells[j]):
                    raise BadValueError("is blank, in a part of a sum", "Write it, or 0.")
                values.append(table.number(row.cells[j]).value)
            except BadValueError as error:
                raise InputError([table.fault(row, j, error)]) from None
        cells[j] = Numeric(repr(math.fsum(values))) if values else ""
    return replace(rows[0], cells=cells)


def refuse_adding_up(source: TableSource) -> None:
    if source.mapping.add_up:
        raise source.error("The rows of this table cannot be added up", "Use select, not add_up.")


def table_in(
    grid: Grid, header_score: HeaderScore, wanted: str, has_corner: bool = False
) -> InputTable:
    score, above, _ = best_header(grid.rows, header_score)
    if score == 0:
        remedy = f"It needs {wanted}."
        if grid.rows and "columns" not in wanted.partition(".")[2]:
            remedy += f" {how_to_map(likeliest_header(grid), ['NAME'])}"
        raise grid.source.error("No header row was found", remedy)
    header, *below = (row for row in grid.rows if row.line >= -above)
    rows = [row for row in below if row.cells != header.cells]
    overflows = any(any(row.cells[len(header.cells) :]) for row in rows)
    if has_corner and overflows and header_score(header.cells[:1]):
        header = replace(header, cells=["", *header.cells])
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            remedy = "Give each column a header, and quote any cell that holds the delimiter."
            raise grid.source.error("This row has more cells than the header", remedy, row.line)
    fill_out(rows, len(header.cells), grid.source)
    return InputTable(grid.source, rows, header, delimiter=grid.delimiter)
