"""A model as it was stated: plain dicts under canonical keys, its values not yet read."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
from pydantic import BaseModel

from planner.company.names import fold, fold_key
from planner.company.numbers import BadValueError, read_number
from planner.company.schema import NAMED_SECTIONS
from planner.errors import Fault, Path

Stated = dict[str, Any]


def canonical_key(parent: Path, key: object) -> str:
    """The name of a line or asset stays as it was typed. Any other key is folded."""
    return " ".join(str(key).split()) if _holds_names(parent) else fold_key(key)


def identity(parent: Path, key: object) -> str:
    """Two keys of one section are the same key if this is the same."""
    return fold(key) if _holds_names(parent) else fold_key(key)


def tidy(value: Any, faults: list[Fault], path: Path = ()) -> Any:
    """A copy in plain dicts, without the keys set to None or the empty cells of a DataFrame."""
    if path == ("correlations",):
        return _copy_correlations(value)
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
        elif item is not None:
            tidied[name] = tidy(item, faults, (*path, name))
        seen.add(identity(path, key))
    return tidied


def entries(stated: Stated, section: str) -> dict[str, Stated]:
    """The lines or the assets by name, however malformed the model is."""
    found = stated.get(section)
    if not isinstance(found, dict):
        return {}
    return {name: entry if isinstance(entry, dict) else {} for name, entry in found.items()}


def number_at(entry: Stated, key: str) -> float:
    """NaN where the value is absent or unreadable, so that every comparison with it is false."""
    try:
        return read_number(entry[key]).value
    except (KeyError, BadValueError):
        return math.nan


def _holds_names(parent: Path) -> bool:
    return len(parent) == 1 and parent[0] in NAMED_SECTIONS


def _copy_correlations(value: Any) -> Any:
    if isinstance(value, str) and not value:
        return []
    if isinstance(value, list | tuple):
        return [list(pair) if isinstance(pair, list | tuple) else pair for pair in value]
    return value.copy() if isinstance(value, pd.DataFrame) else value
