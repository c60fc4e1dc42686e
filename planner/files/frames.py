"""Large tables of numbers: Parquet, NumPy or CSV."""

import zipfile
from collections.abc import Collection
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.csv
import pyarrow.parquet

from planner.company.data import Data
from planner.company.names import fold_header, listing
from planner.files.source import Source
from planner.files.table import is_blank, read_table
from planner.files.text import file_error, reading


def read_frame(path: Path, headers: Collection[str]) -> Data:
    """`headers` are the column names that may appear, by which a CSV file's header is found."""
    with reading(path), path.open("rb") as file:
        start = file.read(6)
    try:
        if start.startswith(b"PAR1"):
            return Data(pyarrow.parquet.read_table(path).to_pandas(), str(path))
        if start == b"\x93NUMPY":
            return Data(np.asarray(np.load(path, mmap_mode="r")), str(path))
        if path.suffix.lower() == ".npz":
            with np.load(path) as arrays:
                return Data(pd.DataFrame(dict(arrays)), str(path))
    except (ValueError, OSError, EOFError, zipfile.BadZipFile, pyarrow.ArrowException) as error:
        cause = f"This table cannot be read: {str(error).splitlines()[0].rstrip('.')}"
        raise file_error(path, cause, "Save it again, with named columns of numbers.") from None
    return _read_csv(path, headers)


def _read_csv(path: Path, headers: Collection[str]) -> Data:
    known = set(map(fold_header, headers))

    def score(cells: list[str]) -> int:
        return sum(fold_header(cell) in known for cell in cells)

    if (clean := _clean_csv(path)) is not None and score(list(clean.columns)):
        return Data(clean, str(path), range(2, len(clean) + 2))
    table = read_table(Source(path), score, f"columns such as {listing([*headers][:3])}")
    # In a table of one column, a line of text or a blank one is a bad cell.
    while len(table.header.cells) > 1 and table.rows and table.rows[-1].is_note:
        if is_blank(table.rows[-1].cells[0]):  # NA is a bad cell, and no note
            break
        table.rows.pop()
    if len(table.header.cells) == 1:
        for above, below in pairwise(table.rows):
            if below.line > above.line + 1:
                cause = f"{table.header.cells[0]} is blank"
                raise file_error(path, cause, "Write a number, or remove the line.", above.line + 1)
    frame = pd.DataFrame({j: table.column(j) for j in range(len(table.header.cells))})
    frame = frame.set_axis(table.header.cells, axis=1)
    return Data(frame, str(path), [row.line for row in table.rows])


def _clean_csv(path: Path) -> pd.DataFrame | None:
    """The table, quickly, if it has nothing but numbers and commas under its first line."""
    with suppress(pyarrow.ArrowException, OSError, UnicodeError):
        layout = pyarrow.csv.ParseOptions(ignore_empty_lines=False)
        table = pyarrow.csv.read_csv(path, parse_options=layout)
        numeric = all(str(column.type) in ("double", "int64") for column in table.columns)
        if numeric and table.num_columns > 1 and not any(c.null_count for c in table.columns):
            return pd.DataFrame(
                np.array([column.to_numpy() for column in table.columns], dtype=float).T,
                columns=[name.strip() for name in table.column_names],
                copy=False,
            )
    return None
