"""Addresses in a sheet's cells, such as tvar.level, and the values stated at them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from planner.ceilings import ACTIVITIES, MODEL_DEPTH
from planner.company.keys.definitions import definition
from planner.company.keys.domains import ValueKind
from planner.company.keys.schema import holds_names, keys_under
from planner.company.names import fold, fold_key, nearest, suggest
from planner.company.numbers import BadValueError
from planner.company.stated import ACTIVITY_SECTIONS, canonical_key
from planner.errors import Fault, Path, Place
from planner.files.document import Document
from planner.files.tables.mapping import OPTIONS

HOLDERS = (ValueKind.SECTION, ValueKind.ENTRIES)
TABLE_OPTIONS = ("file", "percent", "rows", *OPTIONS)
"""What a section of named entries may state when its `file` names a table."""


@lru_cache(maxsize=10_000)
def kind_at(path: Path) -> ValueKind:
    try:
        return definition(path).kind
    except KeyError:
        return ValueKind.ANY


def entry_sections() -> list[str]:
    """The sections that a table can hold, with a row for each name."""
    named = [key for key in keys_under(()) if kind_at((key,)) is ValueKind.ENTRIES]
    return [key for key in named if kind_at((key, "")) in HOLDERS]


def read_address(base: Path, text: str) -> Path:
    """The path of an address under `base`. A name may hold dots, so the keys after it decide."""
    if kind_at(base) is ValueKind.SECTION:
        head, dot, rest = text.partition(".")
        if (key := fold_key(head)) not in keys_under(base):
            raise BadValueError("is not a known key", suggest(key, keys_under(base)))
        return read_address((*base, key), rest) if dot else (*base, key)
    if kind_at(base) is not ValueKind.ENTRIES:
        raise BadValueError("is not a known key", f"Did you mean {base[-1]}?")
    MODEL_DEPTH.check(len(base) + text.count("."), path=base[:1])
    for i in (i for i, character in enumerate(text) if character == "."):
        with suppress(BadValueError):
            return read_address((*base, canonical_key(base, text[:i])), text[i + 1 :])
    if "." in text and (key := nearest(text.rpartition(".")[2], keys_under((*base, ""))) or ""):
        raise BadValueError("is not a known key", f"Did you mean {key}?")
    return (*base, canonical_key(base, text))


def leaves(value: Any, path: Path) -> Iterator[tuple[Path, Any]]:
    """The path and value of everything under `path` that takes one cell."""
    if isinstance(value, Mapping) and value and kind_at(path) in HOLDERS:
        for key, item in value.items():
            yield from leaves(item, (*path, key))
    else:
        yield path, value


def possible_leaves(path: Path) -> Iterator[Path]:
    if kind_at(path) is ValueKind.SECTION:
        for key in keys_under(path):
            yield from possible_leaves((*path, key))
    else:
        yield path


def state(document: Document, path: Path, value: Any, place: Place) -> Path:
    """Put a value in the document, or a fault if one is there. Return the path as first spelt."""
    holder = document.stated
    for size, key in enumerate(path):
        if key not in holder:
            folded = fold if holds_names(path[:size]) else fold_key
            key = dict(zip(map(folded, holder), holder, strict=True)).get(folded(key), key)
        path = (*path[:size], key, *path[size + 1 :])
        is_last = size == len(path) - 1
        has_keys = not is_last or (isinstance(value, dict) and kind_at(path) in HOLDERS)
        if key not in holder:
            holder[key] = {} if has_keys else value
            document.places[path[: size + 1]] = place
            if size == 1 and path[0] in ACTIVITY_SECTIONS:
                ACTIVITIES.check(len(holder), place, path[:1])
        elif not (has_keys and isinstance(holder[key], dict)):
            cause = f"is stated twice, here and at {document.places[path[: size + 1]]}"
            document.faults.append(Fault(path[: size + 1], cause, "Keep one of them.", *place))
            return path
        holder = holder[key]
    for key, item in value.items() if has_keys else ():
        state(document, (*path, canonical_key(path, key)), item, place)
    return path
