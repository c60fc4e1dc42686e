"""A table of the user's, which knows where its rows came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.company.numbers import BadValueError, read_number
from planner.errors import Fault, InputError, Path

UNREADABLE = object()
"""Stands for a file whose fault has been reported already."""

_MOST_FAULTS = 10


@dataclass(frozen=True, eq=False)
class Data:
    cells: pd.DataFrame | NDArray[Any]
    file: str | None = None
    lines: Sequence[int] | None = None
    """The line of each row, in a text file."""

    def error(self, path: Path, cause: str, remedy: str) -> InputError:
        return InputError([Fault(path, cause, remedy, self.file)])

    def at_row(self, row: int, path: Path, cause: str, remedy: str) -> Fault:
        line = None if self.lines is None else self.lines[row]
        return Fault(path, f"in row {row + 1:,} {cause}", remedy, self.file, line)

    def numbers(self, path: Path, columns: Iterable["pd.Series[Any]"]) -> NDArray[np.float64]:
        """The columns side by side. Any cell that is not a finite number is refused."""
        faults: list[Fault] = []
        read = []
        for column in columns:
            values = pd.to_numeric(column, errors="coerce").to_numpy(float, copy=True)
            for row in np.flatnonzero(~np.isfinite(values)).tolist():
                if len(faults) == _MOST_FAULTS:
                    break
                try:
                    values[row] = read_number(
                        "" if pd.isna(cell := column.iloc[row]) else cell
                    ).value
                except BadValueError as error:
                    where = (*path, str(column.name))
                    faults.append(self.at_row(row, where, error.cause, "Write a number."))
            read.append(values)
        if faults:
            raise InputError(faults)
        return np.array(read).T

    def refuse_negative(self, path: Path, values: NDArray[np.float64]) -> None:
        if (negative := np.argwhere(values < 0)).size:
            cause = f"is {values[tuple(negative[0])]:g}"
            raise InputError([self.at_row(int(negative[0, 0]), path, cause, "Write 0 or more.")])
