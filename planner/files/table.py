"""Delimited text as people save it: any delimiter, title rows, empty rows, either decimal mark."""

import csv
import io
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.company.numbers import BadValueError, Mark, Number, decimal_mark, read_number
from planner.errors import Fault
from planner.files.text import file_error, read_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    @property
    def is_note(self) -> bool:
        """A line of text among the rows, such as a source."""
        filled = [cell for cell in self.cells if cell]
        return len(filled) == 1 and filled[0] == self.cells[0] and not filled[0][0].isdigit()


@dataclass(frozen=True)
class Table:
    """The rows under a header, each at least as long as the header."""

    path: Path
    delimiter: str
    header: Row
    rows: list[Row]

    def number(self, cell: str) -> Number:
        if cell.isascii() and cell.isdigit() and math.isfinite(float(cell)):
            return Number(float(cell))
        return read_number(cell, self._mark)

    def column(self, position: int) -> NDArray[Any]:
        """Floats, or objects where some cell is no number and stays text."""
        cells = [row.cells[position] for row in self.rows]
        with suppress(ValueError):
            if self._mark == "." or not any("." in cell for cell in cells):
                plain = [c.replace(",", ".") for c in cells] if self._mark == "," else cells
                return np.array(plain, dtype=float)
        values = [self.number_or_text(cell) for cell in cells]
        return np.array(values, dtype=object if any(isinstance(v, str) for v in values) else float)

    def number_or_text(self, cell: str) -> float | str:
        with suppress(BadValueError):
            return self.number(cell).value
        return cell

    def fault(self, row: Row, column: int, error: BadValueError) -> Fault:
        header = self.header.cells[column]
        return Fault((header,), error.cause, error.remedy, str(self.path), row.line)

    @cached_property
    def _mark(self) -> Mark | None:
        """The decimal mark that the file's numbers prove, or else that its delimiter implies."""
        cells = (cell for row in self.rows for cell in row.cells if "," in cell or "." in cell)
        proved = next(filter(None, map(decimal_mark, cells)), None)
        return proved or ("." if self.delimiter == "," else None)


def is_blank(cell: str) -> bool:
    return cell.casefold() in ("", "na", "n/a", "#n/a", "nan", "null")


def read_table(
    path: Path, header_score: Callable[[list[str]], int], wanted: str, has_corner: bool = False
) -> Table:
    """Read the table under the first row that scores best as a header. `wanted` describes one.

    A table that `has_corner` has labels down its first column too. R writes no cell above those.
    """
    text = read_text(path)
    try:
        candidates = [
            (header_score(row.cells), -row.line, len(row.cells), delimiter)
            for delimiter in _DELIMITERS
            for row in islice(_rows(text, delimiter), _HEADER_WITHIN)
        ]
        score, above, _, delimiter = max(candidates, default=(0, 0, 0, ","))
        if score == 0:
            raise file_error(path, "No header row was found", f"It needs {wanted}.")
        header, *below = (row for row in _rows(text, delimiter) if row.line >= -above)
    except csv.Error as error:
        raise file_error(path, f"This is not valid CSV: {error}", "Check its quotes.") from None
    rows = [row for row in below if row.cells != header.cells]
    overflows = any(any(row.cells[len(header.cells) :]) for row in rows)
    if has_corner and overflows and header_score(header.cells[:1]):
        header.cells.insert(0, "")
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            remedy = "Give each column a header, and quote any cell that holds the delimiter."
            raise file_error(path, "This row has more cells than the header", remedy, row.line)
        row.cells.extend([""] * (len(header.cells) - len(row.cells)))
    return Table(path, delimiter, header, rows)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    for cells in reader:
        stripped = [cell.strip() for cell in cells]
        if any(stripped):
            yield Row(reader.line_num, stripped)
