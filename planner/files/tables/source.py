"""The source of a table: a file, and perhaps a sheet and a range of cells in it."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from planner.errors import Fault, InputError, Place
from planner.files.tables.mapping import TableMapping

_CORNER = r"\$?([A-Z]{1,3})\$?([1-9]\d{0,6})?"
_RANGE = re.compile(f"{_CORNER}:{_CORNER}", re.IGNORECASE)
_MOST_MARKS = 20
_AFTER_SUFFIX = re.compile(r"(^|\.[A-Za-z]{2,7})$")


def column_letters(column: int) -> str:
    """A column's letters: A for 0, and AA for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_index(letters: str) -> int:
    return sum((ord(x) - 64) * 26**power for power, x in enumerate(letters.upper()[::-1])) - 1


@dataclass(frozen=True)
class CellRange:
    """An inclusive range, with columns from 0 and rows from 1. `bottom` may be open."""

    left: int
    top: int
    right: int
    bottom: int | None

    def has_row(self, row: int) -> bool:
        return self.top <= row <= (self.bottom or row)

    def __str__(self) -> str:
        left, right = column_letters(self.left), column_letters(self.right)
        return f"{left}{self.top}:{right}{self.bottom or ''}"


@dataclass(frozen=True)
class TableSource:
    path: Path
    sheet: str | None = None
    cells: CellRange | None = None
    mapping: TableMapping = field(default_factory=TableMapping, compare=False)
    rows: Sequence[Sequence[str]] | None = field(default=None, compare=False, repr=False)
    """Those of a table that is in memory, whose path is only its name."""

    @classmethod
    def parse(cls, text: str | os.PathLike[str], folder: Path = Path()) -> "TableSource":
        """Read `book.xlsx#Sheet!B5:O20`, `book.xlsx#Sheet`, `table.csv#B5:O20` or a plain path."""
        file, part = split_source(os.fspath(text), folder)
        path = folder / file.replace("\\", "/")
        sheet, _, corners = part.rpartition("!") if ":" in part else (part, "", "")
        if sheet.startswith("'") and sheet.endswith("'"):
            sheet = sheet[1:-1].replace("''", "'")
        return cls(path, sheet or None, _read_range(corners, path) if corners else None)

    @classmethod
    def of(cls, written: Mapping[str, Any], path: tuple[str, ...]) -> "TableSource":
        """Read a table's `file`, with the options of a mapping."""
        return replace(cls.parse(written["file"]), mapping=TableMapping.of(written, path))

    def place(self, line: int | None = None, column: int | None = None) -> Place:
        """The place of a line, and in a workbook of a `column` counted within the range."""
        if self.sheet is None or line is None:
            return Place(str(self.path), line, self.sheet)
        letters = column_letters((column or 0) + (self.cells.left if self.cells else 0))
        return Place(str(self.path), line, self.sheet, f"{letters}{line}")

    def error(
        self, cause: str, remedy: str, line: int | None = None, column: int | None = None
    ) -> InputError:
        return InputError([Fault((), cause, remedy, *self.place(line, column))])

    def __str__(self) -> str:
        part = "!".join(str(x) for x in (self.sheet, self.cells) if x is not None)
        return f"{self.path}#{part}" if part else str(self.path)


def split_source(text: str, folder: Path) -> tuple[str, str]:
    """The file as it is written, and what follows its #. A file's own name may hold a # too."""
    marks = [i for i, x in enumerate(text) if x == "#"][:_MOST_MARKS]
    splits = [(text, ""), *((text[:i], text[i + 1 :]) for i in marks)]
    real = (x for x in splits if os.path.isfile(folder / x[0].replace("\\", "/")))  # noqa: PTH113
    likely = (x for x in splits[1:] if _AFTER_SUFFIX.search(x[0]))
    return next(real, None) or next(likely, splits[0])


def _read_range(text: str, path: Path) -> CellRange:
    if match := _RANGE.fullmatch(text.strip()):
        bottom = int(match[4]) if match[4] else None
        cells = CellRange(
            column_index(match[1]), int(match[2] or 1), column_index(match[3]), bottom
        )
        if cells.left <= cells.right and cells.has_row(cells.top):
            return cells
    remedy = "Write it from top left to bottom right, as in book.xlsx#Sheet!B5:O20."
    raise TableSource(path).error(f"'{text}' is no range of cells", remedy)
