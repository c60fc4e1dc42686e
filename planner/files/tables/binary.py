"""Tables in Parquet and NumPy files, measured from their headers before they are read."""

import math
import sys
import zipfile
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.parquet
from numpy.lib import format as npy
from numpy.typing import NDArray

from planner.ceilings import COLUMNS, SCENARIOS, TABLE_BYTES, TABLE_CELLS
from planner.errors import InputError
from planner.files.tables.source import TableSource
from planner.files.text import reading


class _Size(NamedTuple):
    """The size of a group of columns."""

    rows: int
    columns: int
    bytes: int


def read_binary(source: TableSource) -> pd.DataFrame | NDArray[Any] | None:
    """The table in a Parquet or NumPy file, or None if the file is of another kind."""
    with reading(path := source.path, TABLE_BYTES), path.open("rb") as file:
        start = file.read(6)
    try:
        if start.startswith(b"PAR1"):
            return _parquet(source)
        if start == b"\x93NUMPY":
            with path.open("rb") as file:
                _check_size(source, [_array_size(file)])
            if sys.platform == "win32":  # where a mapped file could not be saved again meanwhile
                return np.asarray(np.load(path, allow_pickle=False))
            return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))
        if path.suffix.lower() == ".npz":
            return _npz(source)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has many ways to fail on a damaged file
        reason = str(error).strip().partition("\n")[0].rstrip(".")
        remedy = "Save it again, with named columns of numbers."
        raise source.error(f"This table cannot be read: {reason}", remedy) from None
    return None


def _parquet(source: TableSource) -> pd.DataFrame:
    about = pyarrow.parquet.read_metadata(source.path)
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    sizes = []
    for j, column in enumerate(about.schema):
        rows = sum(x.column(j).num_values for x in groups)
        stored = sum(x.column(j).total_uncompressed_size for x in groups)
        sizes.append(_Size(rows, 1, max(stored, rows * column.length)))  # a length that is fixed
    _check_size(source, sizes)
    # A text that is repeated is stored once, and must stay so.
    texts = [x.path for x in about.schema if x.physical_type == "BYTE_ARRAY"]
    frame = pyarrow.parquet.read_table(source.path, read_dictionary=texts).to_pandas()
    for j in np.flatnonzero(frame.dtypes == "category").tolist():
        frame.isetitem(j, frame.iloc[:, j].astype(object))
    return pd.DataFrame(frame.reset_index() if frame.index.nlevels > 1 else frame, copy=False)


def _npz(source: TableSource) -> pd.DataFrame:
    with zipfile.ZipFile(source.path) as archive:
        names = archive.namelist()
        _check_size(source, [_array_size(archive.open(name)) for name in names])
        arrays = (npy.read_array(archive.open(name), allow_pickle=False) for name in names)
        return pd.DataFrame(dict(zip((x.removesuffix(".npy") for x in names), arrays, strict=True)))


def _array_size(file: IO[bytes]) -> _Size:
    is_first_version = npy.read_magic(file) == (1, 0)
    read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, kind = read(file)
    if kind.hasobject:
        raise ValueError("it holds pickled Python objects, which could run code")
    columns = math.prod(shape[1:]) * len(kind.names or [""])
    return _Size(math.prod(shape[:1]), columns, math.prod(shape) * kind.itemsize)


def _check_size(source: TableSource, sizes: list[_Size]) -> None:
    COLUMNS.check(sum(x.columns for x in sizes), source.place())
    SCENARIOS.check(max((x.rows for x in sizes), default=0), source.place())
    TABLE_CELLS.check(sum(x.rows * x.columns for x in sizes), source.place())
    TABLE_BYTES.check(sum(x.bytes for x in sizes), source.place())
