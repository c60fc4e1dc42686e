"""A model as it was stated: plain dicts under canonical keys, its values not yet read."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from planner.ceilings import MODEL_DEPTH
from planner.company.keys.schema import holds_names
from planner.company.names import fold, fold_key
from planner.company.numbers import BadValueError, read_number
from planner.company.tables.data import Data
from planner.errors import Fault, Path

Stated = dict[str, Any]

ACTIVITY_SECTIONS = ("lines", "assets", "reinsurance", "catastrophes", "other_risks")
TOO_LARGE = "which is more than capital, premiums and reserves together"
SAME_UNIT = "Give it in the same unit of money as capital."
_BLANKS = ("null", "~", "nan")
"""In a list, where YAML's null is kept as text, since it may be a name."""
_TABLE_KEYS = ("table", "event_loss_table", "period_loss_table", "peers")


def canonical_key(parent: Path, key: object) -> str:
    """A key as it is stored: a line's or asset's name as typed, and any other key folded."""
    return " ".join(str(key).split()) if holds_names(parent) else fold_key(key)


def identity(parent: Path, key: object) -> str:
    """The form in which two keys of one section are compared."""
    return fold(key) if holds_names(parent) else fold_key(key)


def tidy(value: Any, faults: list[Fault], path: Path = (), blanks: list[Path] | None = None) -> Any:
    """A copy in plain dicts, without the keys set to None or the empty cells of a DataFrame.

    The paths of those keys are added to `blanks`.
    """
    MODEL_DEPTH.check(len(path), path=path[:1])
    if path == ("correlations",):
        return _copy_correlations(value)
    if path == ("scenarios",) and isinstance(value, pd.DataFrame | np.ndarray):
        value = {"table": value}
    if len(path) == 2 and path[0] == "proposal":
        value = by_year(value)
    if path and path[-1] in _TABLE_KEYS and not holds_names(path[:-1]):
        # A table is never copied: it may be most of the machine's memory.
        return Data(value) if isinstance(value, pd.DataFrame | np.ndarray) else value
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_unset=True)
    if isinstance(value, pd.DataFrame):
        items = [(name, row.dropna()) for name, row in value.iterrows()]
    elif isinstance(value, Mapping | pd.Series):
        items = list(value.items())
    else:
        return value
    tidied, seen = {}, set()
    for key, item in items:
        name = canonical_key(path, key)
        if identity(path, key) in seen:
            faults.append(Fault((*path, name), "is stated twice", "Keep one of them."))
        elif item is None and path == ("other_risks",):  # its name is all that a table needs
            tidied[name] = {}
        elif item is not None:
            tidied[name] = tidy(item, faults, (*path, name), blanks)
        elif blanks is not None:
            blanks.append((*path, name))
        seen.add(identity(path, key))
    return tidied


def entries(stated: Stated, key: str) -> dict[str, Stated]:
    """The lines, assets or catastrophes by name, however malformed the model is."""
    return {name: section(stated[key], name) for name in section(stated, key)}


def section(stated: Stated, key: str) -> Stated:
    """The keys under a key, or none if it is absent or malformed."""
    found = stated.get(key)
    return found if isinstance(found, dict) else {}


def number_at(entry: Stated, key: str) -> float:
    """The number under a key, or NaN if it is absent or unreadable, so comparisons are false."""
    try:
        return read_number(entry[key]).value
    except (KeyError, BadValueError):
        return math.nan


def by_year(row: Any) -> Any:
    """A row of the proposal under the keys year_1, year_2 and so on, however it is written."""
    if isinstance(row, list | tuple | np.ndarray):
        row = {year: x for year, x in enumerate(row, 1) if str(x).casefold() not in _BLANKS}
    if not isinstance(row, Mapping | pd.Series):
        return row
    return {f"year_{key}" if str(key).isdecimal() else key: x for key, x in row.items()}


def has_reserves(stated: Stated, line: Stated) -> bool:
    """As `Model.has_reserves`, on keys that are not yet read."""
    horizon, payout = section(stated, "horizon"), line.get("payout")
    goes_on = number_at(horizon, "years") > 1 or fold_key(horizon.get("terminal")) != "none"
    is_slow = isinstance(payout, list | tuple | np.ndarray) and len(payout) > 1
    return number_at(line, "reserves") > 0 or bool(horizon and goes_on and is_slow)


def size_of(stated: Stated) -> float:
    """Capital, premiums and reserves together, by which an amount's unit can be judged."""
    lines = entries(stated, "lines").values()
    amounts = [number_at(line, key) for line in lines for key in ("premium", "reserves")]
    return number_at(stated, "capital") + float(np.nansum(amounts))


def volatility_key(asset: Stated) -> str:
    """The key under which an asset states its volatility."""
    return "total_volatility" if "total_volatility" in asset else "volatility"


def _copy_correlations(value: Any) -> Any:
    if isinstance(value, str) and not value:
        return []
    if isinstance(value, list | tuple):
        return [list(pair) if isinstance(pair, list | tuple) else pair for pair in value]
    return value.copy() if isinstance(value, pd.DataFrame) else value
