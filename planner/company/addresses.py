"""Addresses such as lines.Motor.max_premium: parsing them to paths, and changing values there."""

from collections.abc import Iterable, Mapping
from functools import reduce

import pandas as pd

from planner.ceilings import MODEL_DEPTH
from planner.company.correlations import riskiness
from planner.company.keys.schema import holds_names, keys_under
from planner.company.names import FACTORS, fold, fold_key, suggest
from planner.company.numbers import BadValueError
from planner.company.stated import Stated, entries, section, tidy
from planner.errors import Fault, Path


def apply_changes(
    stated: Stated, changes: Mapping[str, object], faults: list[Fault], names: Stated | None = None
) -> list[Path]:
    """Change `stated` in place, and return the paths changed. A value of None removes the key.

    Addresses use the names in `names`, where `stated` leaves some to tables.
    """
    changed = []
    for address, value in changes.items():
        try:
            paths = resolve_all(_with_tables(stated, names or {}), address)
        except BadValueError as error:
            faults.append(Fault((address,), error.cause, error.remedy))
            continue
        for path in paths:
            if is_pair(path):
                _set_correlation(stated, path[1], path[2], value)
            else:
                set_value(stated, path, tidy(value, faults, path))
        changed += paths
    return changed


def _with_tables(stated: Stated, names: Stated) -> Stated:
    return stated | {k: section(names, k) | section(stated, k) for k in names if holds_names((k,))}


def resolve_all(stated: Stated, address: str) -> list[Path]:
    """The paths that an address names, where `*` stands for every name in a section."""
    head, name, rest = [*address.split(".", 2), "", ""][:3]
    names = section(stated, fold_key(head))
    if name.strip() != "*" or not rest or "*" in names:
        return [resolve(stated, address)]
    if not (names and holds_names((fold_key(head),))):
        raise BadValueError("names nothing", "Write it like lines.*.loss_ratio.")
    return [resolve(stated, f"{head}.{each}.{rest}") for each in names]


def is_pair(path: Path) -> bool:
    return path[0] == "correlations" and len(path) == 3


def resolve(stated: Stated, address: str) -> Path:
    """The path that an address names. Names may hold dots, so the model's own names decide."""
    head, _, rest = address.partition(".")
    MODEL_DEPTH.check(address.count("."), why=f"An address under {head[:30]} has many parts")
    if rest and fold_key(head) == "correlations":
        return ("correlations", *_resolve_pair(riskiness(stated), rest))
    path: Path = ()
    parts = address.split(".")
    while parts:
        if path[-1:] in (("set",), ("add",)) and holds_names(path):  # its names are addresses
            stated_here = {fold(x): x for x in reduce(section, path, stated)}
            key, parts = stated_here.get(fold(name := ".".join(parts)), name), []
        elif path == ("horizon", "changes") and parts[0].isdigit():  # a year need not be stated yet
            key = parts.pop(0)
        elif holds_names(path):
            key, parts = _take_name(*_names_under(stated, path), parts)
        else:
            known = keys_under(path)
            key = fold_key(parts.pop(0))
            if key not in known:
                remedy = suggest(key, known) if known else f"Did you mean {'.'.join(path)}?"
                raise BadValueError("is not a known address", remedy)
        path = (*path, key)
    return path


def _names_under(stated: Stated, path: Path) -> tuple[str, Iterable[str]]:
    """What the names under a path are called, and those that may stand there."""
    if path[-1] in ("factors", "means", "shocks"):
        names = [*riskiness(stated), *entries(stated, "reinsurance")]
        return "activities", [name for name in names if name not in FACTORS]
    if path[0] == "catastrophes" and len(path) > 1:
        return "lines", entries(stated, "lines")
    return path[-1], reduce(section, path, stated)


def _take_name(kind: str, known: Iterable[str], parts: list[str]) -> tuple[str, list[str]]:
    """The longest of the section's names that the parts begin with, and the parts after it."""
    names = {fold(name): name for name in known}
    for size in range(len(parts), 0, -1):
        if (name := fold(".".join(parts[:size]))) in names:
            return names[name], parts[size:]
    typed = ".".join(parts[:-1] or parts)
    remedy = suggest(typed, names.values()) if names else "State it in the model first."
    raise BadValueError(f"names {typed}, which is not among the {kind}", remedy)


def _resolve_pair(known: Iterable[str], text: str) -> tuple[str, str]:
    names = {fold(name): name for name in known}
    splits = [(text[:i], text[i + 1 :]) for i, character in enumerate(text) if character == "."]
    for first, second in splits:
        if fold(first) in names and fold(second) in names:
            return names[fold(first)], names[fold(second)]
    for first, second in splits:
        if fold(first) in names or fold(second) in names:
            unknown = second if fold(first) in names else first
            cause = f"names {unknown}, which is no line, reserve or asset"
            raise BadValueError(cause, suggest(unknown, names.values()))
    raise BadValueError("does not name two activities", "Write correlations.Motor.Property.")


def set_value(stated: Stated, path: Path, value: object) -> None:
    """Put a value at a path, making any sections above it. None removes the key."""
    for key in path[:-1]:
        if not isinstance(stated.get(key), dict):
            if value is None:
                return
            stated[key] = {}
        stated = stated[key]
    if value is None:
        stated.pop(path[-1], None)
    else:
        stated[path[-1]] = value


def _set_correlation(stated: Stated, first: str, second: str, value: object) -> None:
    written = stated.get("correlations", [])
    wanted = {fold(first), fold(second)}
    if isinstance(written, pd.DataFrame):
        written = _with_pair(written, first, second, value)
    elif isinstance(written, list):
        kept: list[object] = []
        for item in written:
            if isinstance(item, pd.DataFrame) and wanted <= {*map(fold, [*item, *item.index])}:
                kept.append(_with_pair(item, first, second, value))
            elif not (isinstance(item, list) and {*map(fold, item[:2])} == wanted):
                kept.append(item)
        written = kept + ([] if value is None else [[first, second, value]])
    stated["correlations"] = written


def _with_pair(matrix: pd.DataFrame, first: str, second: str, value: object) -> pd.DataFrame:
    matrix = matrix.astype(object)
    for one, other in ((first, second), (second, first)):
        row = next((x for x in matrix.index if fold(x) == fold(one)), one)
        column = next((x for x in matrix.columns if fold(x) == fold(other)), other)
        matrix.loc[row, column] = 0 if value is None else value  # type: ignore[call-overload]
    return matrix
