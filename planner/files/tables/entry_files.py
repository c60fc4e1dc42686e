"""Lines, assets and other entries from a table that the model points to."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path as FilePath
from typing import Any, TypeVar

from planner.company.keys.quantities import read_flag, read_label, read_names
from planner.company.names import fold, fold_key, nearest, suggest
from planner.company.numbers import BadValueError, describe
from planner.company.stated import Stated, identity
from planner.errors import Fault, InputError, Path
from planner.files.document import Document
from planner.files.excel.cell_keys import TABLE_OPTIONS, read_address
from planner.files.pointers import mapped_source, options_and_entries, rebase
from planner.files.tables.entry_table import NAME, EntryLayout, named_rows, read_columns, read_entry
from planner.files.tables.table import read_table, refuse_adding_up

T = TypeVar("T")
D = TypeVar("D")


def read_entry_file(document: Document, section: str, model: FilePath) -> None:
    """Replace a section's pointer with the table's entries, overlaid by those stated beside it."""
    options, beside = options_and_entries(document.stated[section])
    columns = read_option(options, (section, "columns"), lambda x: _headers(section, x), None) or {}
    layout = EntryLayout(
        section, columns, read_option(options, (section, "percent"), read_flag, False)
    )
    picked = read_option(options, (section, "rows"), read_names, None)
    shared = {key: x for key, x in options.items() if key not in ("columns", "percent", "rows")}
    refuse_adding_up(source := mapped_source(shared, (section,), model))
    unread = {x: () for x in source.mapping.select if layout.key_of(x) is None}
    source = replace(source, mapping=replace(source.mapping, columns=unread))
    table = read_table(source, layout.score, layout.wanted)
    own = Document(document.file, {section: {}}, warnings=table.warnings)
    positions = read_columns(table, layout, own)
    if own.faults:
        raise InputError(own.faults)
    rows = dict(named_rows(table, section, positions[NAME,], own))
    spelt = {fold(name): name for name in [*(picked or rows), *beside]}
    for name, row in rows.items():
        if fold(name) in spelt:
            entry = (section, spelt[fold(name)] if fold(name) in map(fold, beside) else name)
            read_entry(table, row, entry, positions, layout, own)
    for name in [name for name in spelt.values() if fold(name) not in map(fold, rows)]:
        keys = beside.get(name)
        if name in beside and not isinstance(keys, dict | None):
            remedy = suggest(name, TABLE_OPTIONS)
            raise InputError([Fault((section, name), "is no option of a table", remedy)])
        # An entry of the model's own states keys that the table's rows have.
        is_own = keys and (any((key,) in positions for key in keys) or not nearest(name, rows, 0.7))
        if not is_own:
            path = (section, name if name in beside else "rows")
            cause = f"names {name}, which is no row of {table.source}"
            raise InputError([Fault(path, cause, suggest(name, rows))])
    rebase(own.stated, table.source.path, model)
    document.stated[section] = _overlaid(own.stated[section], beside, (section,))
    document.places = own.places | document.places
    document.faults += own.faults
    document.warnings += own.warnings


def read_option(options: Stated, path: Path, read: Callable[[Any], T], default: D) -> T | D:
    try:
        return default if options.get(path[-1]) is None else read(options[path[-1]])
    except BadValueError as error:
        raise InputError([Fault(path, error.cause, error.remedy)]) from None


def _headers(section: str, written: object) -> dict[str, str | None]:
    if not isinstance(written, dict):
        raise BadValueError(
            f"is {describe(written)}", "Write it like {name: Class, weight: Share}."
        )
    headers = {key: None if x is None else read_label(x) for key, x in written.items()}
    for key, header in headers.items():
        try:
            if fold_key(key) != NAME:
                read_address((section, ""), key)
        except BadValueError as error:
            remedy = f"Each key comes before its header. {error.remedy}"
            raise BadValueError(f"has {key}, which {error.cause}", remedy) from None
        if header and [fold(x) for x in headers.values()].count(fold(header)) > 1:
            raise BadValueError(f"gives {header} to two keys", "Give each its own column.")
    return {key if "." in key else fold_key(key): header for key, header in headers.items()}


def _overlaid(under: Any, over: Any, path: Path) -> Any:
    if not (isinstance(under, dict) and isinstance(over, dict)):
        return over
    spelt = {identity(path, key): key for key in under}
    above: Stated = {spelt.get(identity(path, k)) or k: value for k, value in over.items()}
    merged = under | {k: _overlaid(under.get(k), x, (*path, k)) for k, x in above.items()}
    return {key: value for key, value in merged.items() if above.get(key, "") is not None}
