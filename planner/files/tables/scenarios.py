"""A table of scenarios: wide, or long with a row for each scenario and risk."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from planner.arrays import Indices
from planner.ceilings import TABLE_CELLS
from planner.company.names import listing
from planner.company.tables.data import Data, how_to_map
from planner.company.tables.scenario_table import PROBABILITY, PROBABILITY_WORDS
from planner.errors import InputError
from planner.files.tables.frames import read_rows, with_known_headers
from planner.files.tables.mapping import plain
from planner.files.tables.source import TableSource

_HERE, _FEW = ("scenarios",), 20
_ROLES = {
    "scenario": ("scenario", "simulation", "sim", "iteration", "trial"),
    "risk": ("risk", "variable"),
    "value": ("value", "amount"),
}

_WORDS = [word for each in _ROLES.values() for word in each]


def read_scenarios(source: TableSource, names: Collection[str], warnings: list[str]) -> Data:
    """With a row for each scenario. `names` are those that the model's columns may have."""
    data = read_rows(source, [*names, *_WORDS], warnings)
    if not isinstance(data.cells, pd.DataFrame) or not len(data.cells):
        return data
    mapping = source.mapping
    roles = {k: x for k, x in mapping.columns.items() if plain(k) in (*_ROLES, PROBABILITY)}
    others = {k: x for k, x in mapping.columns.items() if k not in roles}
    unread = {k: x for k, x in others.items() if not x}
    data = with_known_headers(
        data, replace(source, mapping=replace(mapping, columns=roles | unread)), [*names, *_WORDS]
    )
    frame, own = pd.DataFrame(data.cells, copy=False), set(map(plain, names)) - {PROBABILITY}
    headers = {plain(x): x for x in frame.columns if plain(x) not in own}
    found = {k: headers[x] for k, each in _ROLES.items() for x in each[::-1] if x in headers}
    is_wide = any(plain(x) in own for x in frame.columns) or any(others.values())
    if found.keys() == _ROLES.keys():
        read = {*found.values(), *data.add_up, headers.get(PROBABILITY)}
        unused = [str(x) for x in frame if x and x not in read]
        if weights := [x for x in unused if plain(x) in PROBABILITY_WORDS]:
            remedy = (
                f"Add columns: {{{PROBABILITY}: {weights[0]}}}, or else {{{weights[0]}: null}}."
            )
            raise data.error(_HERE, f"has a column {weights[0]}, which is not read", remedy)
        warnings += [f"Columns of {source} that are not used: {listing(unused)}."] if unused else []
        data = _widened(data, found, headers.get(PROBABILITY))
    elif not is_wide and len(frame.select_dtypes(exclude="number").columns):
        cause = "has no column for any line or asset, nor all those of a long table"
        raise data.error(
            _HERE, cause, how_to_map(frame.columns, [x for x in _ROLES if x not in found])
        )
    elif not frame.columns.has_duplicates:
        risks = own | {plain(x) for each in others.values() for x in each}
        data = _one_row_each(data, found.get("scenario"), [x for x in frame if plain(x) in risks])
    return with_known_headers(
        data, replace(source, mapping=replace(mapping, columns=others, select={})), names
    )


def _widened(data: Data, roles: dict[str, str], probability: str | None) -> Data:
    frame = pd.DataFrame(data.cells, copy=False)
    replace(data, cells=frame[[roles["scenario"]]]).refuse_summary_rows(_HERE)
    if twice := [x for x in frame.columns[frame.columns.duplicated()] if x]:
        raise data.error((*_HERE, str(twice[0])), "heads two columns", "Keep one of them.")
    (rows, scenarios), (columns, risks) = (
        _numbered(data, frame[roles[x]]) for x in ("scenario", "risk")
    )
    TABLE_CELLS.check(size := len(scenarios) * len(risks), path=_HERE)
    cells = rows * len(risks) + columns
    if (counts := np.bincount(cells, minlength=size)).max(initial=0) > 1:
        _check_repeats(data, cells, [x for x in frame if x not in (*roles.values(), probability)])
    if not counts.all():
        row, column = divmod(int(counts.argmin()), len(risks))
        cause = f"has no row for {risks[column]} in scenario {_shown(scenarios[row])}"
        raise data.error(
            _HERE, cause, "Give every risk a row in every scenario, with 0 for no loss."
        )
    values = np.bincount(cells, data.numbers(_HERE, [frame[roles["value"]]])[:, 0], size)
    wide = pd.DataFrame(
        values.reshape(len(scenarios), len(risks)), columns=[*map(_shown, risks)], copy=False
    )
    if probability is not None:
        wide[PROBABILITY] = _probabilities(data, frame[probability], rows)
    return replace(data, cells=wide, lines=None, add_up=frozenset())


def _one_row_each(data: Data, scenario: str | None, risks: list[Any]) -> Data:
    """A wide table whose scenarios may repeat, as for gross and net, or by region."""
    frame = pd.DataFrame(data.cells, copy=False)
    others = [
        x for x in frame if x not in risks and plain(x) != PROBABILITY and _is_label(frame[x])
    ]
    scenario = scenario or next((str(x) for x in others if _repeats_evenly(frame[x])), None)
    if scenario is None or frame[scenario].isna().any():
        if data.add_up:
            cause = "has no column scenario to add up by"
            raise data.error(_HERE, cause, how_to_map(frame, ["scenario"]))
        bases = [
            str(x) for x in others if {"gross", "net"} <= {*map(plain, _first_values(frame[x]))}
        ]
        every = np.arange(len(frame) if bases else 0)
        data.refuse_rows_told_apart(_HERE, every, 0 * every, bases)
        return data
    rows, scenarios = pd.factorize(frame[scenario])
    if len(scenarios) == len(frame):
        return data
    labels = [str(x) for x in others if x != scenario and frame[x].nunique() <= _FEW]
    data.refuse_rows_told_apart(_HERE, np.arange(len(frame)), rows, labels)
    if not data.add_up:
        return data
    _check_repeats(data, rows, [])
    wide = (
        pd.DataFrame(data.numbers(_HERE, (frame[x] for x in risks)), columns=risks)
        .groupby(rows)
        .sum()
    )
    for header in (x for x in frame if plain(x) == PROBABILITY):
        wide[PROBABILITY] = _probabilities(data, frame[header], rows)
    return replace(data, cells=wide, lines=None, add_up=frozenset())


def _is_label(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind != "f" or bool((column.iloc[:100] % 1 == 0).all())


def _first_values(column: "pd.Series[Any]", count: int = 9) -> Any:
    """The first few distinct values, without reading on where the top rows have them."""
    top = column.iloc[:100].unique()
    return (top if len(top) >= count else column.unique())[:count]


def _repeats_evenly(column: "pd.Series[Any]") -> bool:
    """Whether it looks like the numbers of scenarios that each have a few rows."""
    if not 1 < column.isin(column.dropna().iloc[:1]).sum() <= _FEW:  # spares counting a million ids
        return False
    counts = column.value_counts()
    return len(counts) > _FEW and counts.nunique() == 1 and 1 < counts.iloc[0] <= _FEW


def _numbered(data: Data, column: "pd.Series[Any]") -> tuple[Indices, Any]:
    numbers, values = pd.factorize(column)
    if (is_blank := np.append(values == "", True)[numbers]).any():
        where = (*_HERE, str(column.name))
        raise InputError([data.at_row(int(is_blank.argmax()), where, "is blank", "Fill it in.")])
    return numbers, values


def _check_repeats(data: Data, groups: Indices, others: list[Any]) -> None:
    """Refuse the rows of one group, unless they differ in a column that is to be added up."""
    frame = pd.DataFrame(data.cells, copy=False)
    parts = pd.DataFrame({j: frame[x].to_numpy() for j, x in enumerate(data.add_up)} | {-1: groups})
    if (repeats := parts.duplicated().to_numpy()).any():
        data.refuse_rows_told_apart(_HERE, np.arange(len(frame)), groups, others)
        cause = "repeats the scenario and the risk of an earlier row"
        raise InputError([data.at_row(int(repeats.argmax()), _HERE, cause, "Keep one of them.")])


def _probabilities(data: Data, column: "pd.Series[Any]", rows: Indices) -> Any:
    stated, each = data.numbers(_HERE, [column])[:, 0], np.zeros(rows.max() + 1)
    each[rows] = stated
    if (other := np.flatnonzero(each[rows] != stated)).size:
        where, cause = (*_HERE, str(column.name)), "differs from that of its scenario's other rows"
        raise InputError([data.at_row(int(other[0]), where, cause, "Give a scenario one.")])
    return each


def _shown(label: object) -> str:
    return f"{label:.15g}" if isinstance(label, float) else str(label).strip()
