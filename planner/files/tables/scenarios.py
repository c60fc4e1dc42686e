"""A table of scenarios: wide, or long with a row for each scenario and risk."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from planner.arrays import Indices
from planner.ceilings import TABLE_CELLS
from planner.company.tables.data import Data, how_to_map
from planner.company.tables.scenario_table import PROBABILITY
from planner.errors import InputError
from planner.files.tables.frames import read_rows, with_known_headers
from planner.files.tables.mapping import plain
from planner.files.tables.source import TableSource

_HERE = ("scenarios",)
_ROLES = {
    "scenario": ("scenario", "simulation", "sim", "iteration", "trial"),
    "risk": ("risk", "variable"),
    "value": ("value", "amount"),
}


def read_scenarios(source: TableSource, names: Collection[str], warnings: list[str]) -> Data:
    """With a row for each scenario. `names` are those that the model's columns may have."""
    data = read_rows(source, [*names, *(x for each in _ROLES.values() for x in each)], warnings)
    if not isinstance(data.cells, pd.DataFrame) or not len(data.cells):
        return data
    mapping = source.mapping
    roles = {k: x for k, x in mapping.columns.items() if plain(k) in (*_ROLES, PROBABILITY)}
    others = {k: x for k, x in mapping.columns.items() if k not in roles}
    unread = {k: x for k, x in others.items() if not x}
    data = with_known_headers(
        data, replace(source, mapping=replace(mapping, columns=roles | unread)), names
    )
    frame, own = pd.DataFrame(data.cells, copy=False), set(map(plain, names)) - {PROBABILITY}
    headers = {plain(x): x for x in frame.columns if plain(x) not in own}
    found = {k: headers[x] for k, each in _ROLES.items() for x in each[::-1] if x in headers}
    is_wide = any(plain(x) in own for x in frame.columns) or any(others.values())
    if found.keys() == _ROLES.keys():
        data = _widened(data, found, headers.get(PROBABILITY))
    elif not is_wide and len(frame.select_dtypes(exclude="number").columns):
        cause = "has no column for any line or asset, nor all those of a long table"
        raise data.error(
            _HERE, cause, how_to_map(frame.columns, [x for x in _ROLES if x not in found])
        )
    elif "scenario" in found:
        risks = own | {plain(x) for each in others.values() for x in each}
        data = _one_row_each(data, found["scenario"], [x for x in frame if plain(x) in risks])
    elif data.add_up:
        raise data.error(
            _HERE, "has no column scenario to add up by", how_to_map(frame, ["scenario"])
        )
    return with_known_headers(
        data, replace(source, mapping=replace(mapping, columns=others, select={})), names
    )


def _widened(data: Data, roles: dict[str, str], probability: str | None) -> Data:
    frame = pd.DataFrame(data.cells, copy=False)
    data.refuse_summary_rows(_HERE)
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


def _one_row_each(data: Data, scenario: str, risks: list[Any]) -> Data:
    """A wide table whose scenarios may repeat, as for gross and net, or by region."""
    frame = pd.DataFrame(data.cells, copy=False)
    if frame.columns.has_duplicates or frame[scenario].isna().any():
        return data
    rows, scenarios = pd.factorize(frame[scenario])
    if len(scenarios) == len(frame):
        return data
    labels = [str(x) for x in frame.select_dtypes(exclude="number") if x not in (scenario, *risks)]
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
