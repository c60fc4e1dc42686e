"""Pointers: the places where a model names a table's file instead of stating values."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path as FilePath
from typing import Any

from planner.company.keys.domains import ValueKind
from planner.company.names import fold_key
from planner.company.stated import Stated
from planner.errors import Path
from planner.files.excel.cell_keys import HOLDERS, entry_sections, kind_at
from planner.files.tables.mapping import OPTIONS, TableMapping
from planner.files.tables.source import TableSource, split_source

_IN_ANY_CASE = ("file", "columns", "percent", "rows")


def is_pointer(value: Any) -> bool:
    """Whether a value names a table: a file's name, or keys among which `file` is a text."""
    if isinstance(value, dict):
        return any(fold_key(key) == "file" and isinstance(x, str) for key, x in value.items())
    return isinstance(value, str) and bool(value)


def options_and_entries(pointer: str | Stated) -> tuple[Stated, Stated]:
    """A pointer's options for reading its table, and the entries stated beside them."""
    if isinstance(pointer, str):
        return {"file": pointer}, {}
    # An entry may be named Select or Scale, so those options count only in lower case.
    own = [key for key in pointer if key in OPTIONS or fold_key(key) in _IN_ANY_CASE]
    options = {fold_key(key): pointer[key] for key in own}
    return options, {key: x for key, x in pointer.items() if key not in own}


def spell_out_scenarios(stated: Stated) -> None:
    """Expand the short form `scenarios: a.csv` to `scenarios: {file: a.csv}`, in place."""
    if isinstance(file := stated.get("scenarios"), str) and file:
        stated["scenarios"] = {"file": file}


def table_source(written: str, model: FilePath) -> TableSource:
    """The table that a model names: a path relative to it, or #Sheet in its own workbook."""
    is_own = not split_source(written, model.parent)[0]
    return TableSource.parse(model.name + written if is_own else written, model.parent)


def mapped_source(options: Stated, path: Path, model: FilePath) -> TableSource:
    """The table under `file`, with the mapping in the other options."""
    return replace(table_source(options["file"], model), mapping=TableMapping.of(options, path))


def table_sources(stated: Stated, model: FilePath) -> list[TableSource]:
    return [table_source(holder[key], model) for holder, key in _file_names(stated, ())]


def rebase(stated: Stated, model: FilePath, to: FilePath | None) -> None:
    """Change the names of files in place, so that a model at `to`, or anywhere, finds them."""
    for holder, key in _file_names(stated, ()):
        file, part = split_source(holder[key], model.parent)
        path = FilePath((file or model.name).replace("\\", "/"))
        if not path.is_absolute():
            path = (model.parent / path).parent.resolve() / path.name
            path = _relative(path, to.parent) if to else path
        holder[key] = path.as_posix() + (f"#{part}" if part else "")


def _relative(path: FilePath, folder: FilePath) -> FilePath:
    try:
        return FilePath(os.path.relpath(path, folder.resolve()))
    except ValueError:  # on another drive
        return path


def _file_names(holder: Stated, path: Path) -> Iterator[tuple[Any, Any]]:
    for key, value in holder.items():
        kind = kind_at((*path, key))
        is_scenarios = (*path, key) == ("scenarios",) and isinstance(value, str)
        if kind is ValueKind.TABLE or is_scenarios:
            yield from _pointed(holder, key)
        elif kind is ValueKind.CORRELATIONS and isinstance(value, list):
            yield from (x for i in range(len(value)) for x in _pointed(value, i))
        elif kind is ValueKind.CORRELATIONS or (not path and key in entry_sections()):
            yield from _pointed(holder, key)
        if kind in HOLDERS and isinstance(value, dict):
            yield from _file_names(value, (*path, key))


def _pointed(holder: Any, key: str | int) -> Iterator[tuple[Any, Any]]:
    if is_pointer(value := holder[key]):
        is_named = isinstance(value, str)
        yield (
            (holder, key) if is_named else (value, next(x for x in value if fold_key(x) == "file"))
        )
