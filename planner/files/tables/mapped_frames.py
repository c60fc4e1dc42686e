"""A mapping, applied to a large table of numbers."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from planner.arrays import Mask
from planner.company.tables.data import Data
from planner.files.tables.mapping import TableMapping, is_same, none_selected, plain, position_of


def selected(data: Data, mapping: TableMapping) -> Data:
    """The rows that are selected, with each missing value blank."""
    frame, lines = data.cells, data.lines
    assert isinstance(frame, pd.DataFrame)
    header = list(map(str, frame.columns))
    for name, wanted in mapping.select.items():
        column = frame.iloc[:, position_of(name, header)]
        matches = [_where(column, partial(is_same, written=value)) for value in wanted]
        for value, rows in zip(wanted, matches, strict=True):
            if not rows.any():
                raise none_selected(str(column.name), value, column.unique())
        kept = np.logical_or.reduce(matches)
        frame, lines = frame[kept], None if lines is None else np.asarray(lines)[kept].tolist()
    if mapping.missing:
        codes = pd.to_numeric(pd.Series(mapping.missing), errors="coerce").dropna()
        frame = frame.apply(
            lambda x: x.mask(
                x.isin(codes) if x.dtype.kind in "fi" else _where(x, mapping.is_missing)
            )
        )
    return replace(data, cells=frame, lines=lines)


def renamed(data: Data, mapping: TableMapping, known: Collection[str]) -> Data:
    """With the reader's own headers. Columns that are given to one name are added up."""
    frame = data.cells
    assert isinstance(frame, pd.DataFrame)
    names = mapping.renamed(list(map(str, frame.columns)), known)
    if names == list(map(str, frame.columns)):
        return data
    given = {plain(header) for each in mapping.columns.values() for header in each}
    is_mapped = [plain(header) in given for header in frame.columns]
    columns = []
    for j, name in enumerate(names):
        parts = [k for k, other in enumerate(names) if other == name] if is_mapped[j] else [j]
        if name is None and mapping.columns_for(str(frame.columns[j])):
            name = f"the table's own {frame.columns[j]}"  # so that it is listed as unused
        if name is None or j != parts[0]:
            continue
        column = frame.iloc[:, j].rename(name)
        if parts[1:]:
            total = data.numbers((), (frame.iloc[:, k] for k in parts)).sum(axis=1)
            column = pd.Series(total, frame.index, name=name)
        columns.append(column)
    return replace(data, cells=pd.concat(columns, axis=1) if columns else frame.iloc[:, :0])


def _where(column: "pd.Series[Any]", test: Callable[[object], bool]) -> Mask:
    codes, values = pd.factorize(column)
    return np.asarray(np.array([*map(test, values), False])[codes])
