"""Large tables of numbers: Parquet, NumPy, CSV or a sheet."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from planner.company.names import listing
from planner.company.numbers import BadValueError
from planner.company.perils import COLUMNS
from planner.company.tables.data import Data
from planner.files.tables.binary import read_binary
from planner.files.tables.large_csv import read_large_csv
from planner.files.tables.mapped_frames import renamed, selected
from planner.files.tables.mapping import TableMapping, plain, position_of
from planner.files.tables.source import TableSource
from planner.files.tables.table import read_table, without_notes


def read_frame(source: TableSource, headers: Collection[str], warnings: list[str]) -> Data:
    """A table of numbers from any kind of file. Its header row is found by the known `headers`."""
    return with_known_headers(read_rows(source, headers, warnings), source, headers)


def read_losses(source: TableSource, lines: Collection[str], warnings: list[str]) -> Data:
    """A catastrophe's table. A column that is mapped to `Loss` comes before any of the lines'."""
    mapping = source.mapping
    if {*map(plain, mapping.select)} & {*map(plain, COLUMNS["sample"])}:
        cause = "Samples cannot be selected, since their number gives each one's probability"
        raise source.error(cause, "For the analytical means, state sample_type: analytical.")
    if mapping.columns_for("Loss"):
        unread = {name: () for name in lines if plain(name) not in map(plain, mapping.headers)}
        source = replace(source, mapping=replace(mapping, columns={**unread, **mapping.columns}))
    return read_frame(
        source, ["Rate", "Period", "Loss", *lines, *chain(*COLUMNS.values())], warnings
    )


def read_rows(source: TableSource, headers: Collection[str], warnings: list[str]) -> Data:
    """The rows that the source's mapping selects, under the table's own headers."""
    mapping = source.mapping
    data = _read(replace(source, mapping=TableMapping()), [*headers, *mapping.headers], warnings)
    if not isinstance(data.cells, pd.DataFrame):
        if mapping != TableMapping(scale=mapping.scale):
            raise source.error("An array has no headers to map", "Name the file alone.")
        return replace(data, scale=mapping.scale)
    header = list(map(str, data.cells.columns))
    try:
        asked = frozenset(header[position_of(name, header)] for name in mapping.add_up)
        return replace(selected(data, mapping), add_up=asked, scale=mapping.scale)
    except BadValueError as error:
        raise source.error(error.cause, error.remedy) from None


def with_known_headers(data: Data, source: TableSource, headers: Collection[str]) -> Data:
    if not isinstance(data.cells, pd.DataFrame):
        return data
    try:
        for name in chain(*source.mapping.columns.values()):
            position_of(name, list(map(str, data.cells.columns)))
    except BadValueError as error:
        raise source.error(error.cause, error.remedy) from None
    return renamed(data, source.mapping, headers)


def _read(source: TableSource, headers: Collection[str], warnings: list[str]) -> Data:
    if (cells := read_binary(source)) is not None:
        if source != TableSource(source.path):
            whole = TableSource(source.path)
            raise whole.error("This file has no sheets or cells", "Name it alone.")
        return Data(cells, source.place)
    known = set(map(plain, headers))

    def score(cells: list[str]) -> int:
        return len(known.intersection(map(plain, cells)))

    if read := read_large_csv(source, score):
        frame, lines = read
    else:
        wanted = f"columns such as {listing([*headers][:3])}"
        table = without_notes(read_table(source, score, wanted))
        frame = pd.DataFrame({j: table.column(j) for j in range(len(table.header.cells))})
        frame = frame.set_axis(table.header.cells, axis=1)
        source, lines = table.source, [row.line for row in table.rows]
        warnings += table.warnings
    warnings += _empty_rows(source, frame, lines)
    return Data(frame, source.place, lines)


def _empty_rows(source: TableSource, frame: pd.DataFrame, lines: Sequence[int]) -> list[str]:
    """A warning of empty rows within a table, which may be years without losses left blank."""
    if not len(lines) or (count := lines[-1] - lines[0] + 1 - len(lines)) == 0:
        return []
    first = lines[int((np.diff(lines) > 1).argmax())] + 1
    if sum(map(bool, frame.columns)) == 1:  # where an empty row is a blank cell
        cause = f"{max(frame.columns)} is blank"
        raise source.error(cause, "Write a number, or remove the row.", first)
    return [
        f"{source} has {count:,} empty row{'s' if count > 1 else ''} among its {len(lines):,}, "
        f"the first being row {first:,}. An empty row counts for nothing: write zeros if they are "
        "meant."
    ]
