"""A table of the user's, which knows where its rows came from."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.arrays import Indices
from planner.company.names import fold, listing
from planner.company.numbers import BadValueError, describe, read_number
from planner.errors import Fault, InputError, Path, Place

UNREADABLE = object()
"""Stands for a file whose fault has been reported already."""

_MOST_FAULTS = 10
_END_ROWS = 20
_SUMMARY = re.compile(
    r"((grand|sub|weighted) ?)?(totals?|sum|mean|average|avg|median|max(imum)?|min(imum)?|count|aal"
    r"|sd|std\.? ?(dev)?|stdev|standard deviation|variance|cv)[:.]?"
)


@dataclass(frozen=True, eq=False)
class Data:
    cells: pd.DataFrame | NDArray[Any]
    locate: Callable[[int | None, int | None], Place] | None = None
    """The place in a file of a line and a column."""
    lines: Sequence[int] | None = None
    """The line of each row, in a text file or a sheet."""
    add_up: frozenset[str] = frozenset()
    """The headers over whose values the user has asked for rows to be added up."""
    scale: float = 1.0
    """Multiplies its amounts."""
    reserves: Mapping[str, float] = field(default_factory=dict)
    """By line, the reserves whose movements it holds, where a study has since changed them."""
    known: dict[object, Any] = field(default_factory=dict, init=False, repr=False)
    """A cache of what was read from the cells, for the next company that has this table."""

    def __reduce__(self) -> tuple[type["Data"], tuple[object, ...]]:
        return Data, (self.cells, None, None, self.add_up, self.scale, self.reserves)

    def fault(self, path: Path, cause: str, remedy: str) -> Fault:
        return Fault(path, cause, remedy, *(self.locate(None, None) if self.locate else ()))

    def error(self, path: Path, cause: str, remedy: str) -> InputError:
        return InputError([self.fault(path, cause, remedy)])

    def at_row(self, row: int, path: Path, cause: str, remedy: str) -> Fault:
        line = None if self.lines is None else self.lines[row]
        labels = [str(label) for label in getattr(self.cells, "columns", [])]
        column = next((j for j, x in enumerate(labels) if fold(x) == fold(path[-1])), None)
        place = self.locate(line, column) if self.locate else Place(None)
        # Beside a cell's name, a count of the rows under the header would only confuse.
        return Fault(path, cause if place.cell else f"in row {row + 1:,} {cause}", remedy, *place)

    def numbers(self, path: Path, columns: Iterable["pd.Series[Any]"]) -> NDArray[np.float64]:
        """The columns side by side. Any cell that is not a finite number is refused."""
        faults: list[Fault] = []
        read = []
        for column in columns:
            values = pd.to_numeric(column, errors="coerce").to_numpy(float)
            unread = np.flatnonzero(~np.isfinite(values)).tolist()
            values = values.copy() if unread else values
            for row in unread:
                if len(faults) == _MOST_FAULTS:
                    break
                cell = column.iloc[row]
                try:
                    values[row] = read_number("" if pd.isna(cell) else cell).value
                except BadValueError as error:
                    where = (*path, str(column.name))
                    remedy = error.remedy.partition(" A bound")[0]
                    faults.append(self.at_row(row, where, error.cause, remedy))
            read.append(values)
        if faults:
            raise InputError(faults)
        return np.array(read).T

    def refuse_summary_rows(self, path: Path) -> None:
        """Refuse rows at either end that are labelled as totals or averages."""
        if not isinstance(frame := self.cells, pd.DataFrame):
            return
        rows = np.unique(np.r_[0:_END_ROWS, -_END_ROWS:0] % max(len(frame), 1))[: len(frame)]
        labels = frame.iloc[rows].select_dtypes(exclude="number")
        for row, index, *cells in zip(
            rows.tolist(), labels.index, *(x for _, x in labels.items()), strict=True
        ):
            for cell in (index, *cells):
                if isinstance(cell, str) and is_summary(cell):
                    label, remedy = describe(cell), "Remove the row, or rename it."
                    cause = f"is labelled {label}, so it looks like a summary of the others"
                    raise InputError([self.at_row(row, path, cause, remedy)])

    def refuse_rows_told_apart(
        self, path: Path, rows: Indices, groups: Indices, headers: Iterable[str], also: str = ""
    ) -> None:
        """Refuse rows of one group that differ under any of these headers, unless it is added up.

        `groups` has a number for each of the `rows`. `also` is a further way out.
        """
        frame, is_shared = self.cells, np.bincount(groups)[groups] > 1
        assert isinstance(frame, pd.DataFrame)
        asked = [x for x in frame.columns if x in self.add_up]
        rows = rows[is_shared]
        if not len(rows):
            return
        shared = frame.iloc[rows].loc[:, ~frame.columns.duplicated()]
        keys = [groups[is_shared], *(shared[x].to_numpy() for x in asked)]
        counts = (
            shared[[x for x in headers if x not in asked]].groupby(keys, dropna=False).nunique()
        )
        if len(varying := counts.columns[(counts > 1).any()]):
            header = min(varying, key=lambda x: shared[x].nunique())
            cause = (
                f"has rows that only its column {header} tells apart, and that is not understood"
            )
            remedy = how_to_choose(str(header), shared[header].iloc[0]) + also.format(header)
            raise self.error(path, cause, remedy)

    def refuse_negative(self, path: Path, values: NDArray[np.float64]) -> None:
        if (negative := np.argwhere(values < 0)).size:
            cause = f"is {values[tuple(negative[0])]:g}"
            raise InputError([self.at_row(int(negative[0, 0]), path, cause, "Write 0 or more.")])


def how_to_map(header: Iterable[object], wanted: Sequence[str]) -> str:
    """The remedy for a table that lacks these columns."""
    found = listing([str(cell) for cell in header if str(cell)], most=20) or "none"
    columns = ", ".join(f"{name}: HEADER" for name in wanted)
    return (
        f"Its headers are {found}. To say which is which, name the table as "
        f"{{file: FILE, columns: {{{columns}}}}}."
    )


def how_to_choose(header: str, value: object) -> str:
    """The remedy for a column that tells rows apart and is not understood."""
    shown = f"{value:g}" if isinstance(value, float) else value
    return (
        f"Name the table as {{file: FILE, select: {{{header}: {shown}}}}} to take some rows, or as "
        f"{{file: FILE, add_up: {header}}} if they are parts of one amount."
    )


def is_summary(label: str) -> bool:
    return bool(_SUMMARY.fullmatch(fold(label)))


def as_data(path: Path, written: object) -> Data:
    if isinstance(written, Data):
        return written
    remedy = "In a model file, name a file. In Python, give a DataFrame as table."
    if path == ("peers",):
        remedy = remedy.replace(" as table", "")
    raise InputError([] if written is UNREADABLE else [Fault(path, "is not a table", remedy)])
