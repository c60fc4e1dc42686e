"""Correlations in a table: listed pairs, a matrix, or either triangle of one."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from planner.company.correlations import riskiness
from planner.company.keys.domains import ValueKind
from planner.company.keys.quantities import read_flag
from planner.company.names import fold, suggest
from planner.company.numbers import BadValueError
from planner.errors import Fault, InputError
from planner.files.document import Document
from planner.files.excel.cell_values import cell_value
from planner.files.pointers import is_pointer, mapped_source
from planner.files.tables.entry_files import read_option
from planner.files.tables.entry_table import NOTE_HEADERS
from planner.files.tables.table import InputTable, read_table

PAIR_HEADERS = ("first", "second", "correlation")
_HERE = "correlations"
_OPTIONS = ("file", "percent", "columns", "select", "missing")
_WANTED = (
    "the names of the lines and assets across the top and down the first column, "
    "or else two columns of names and one headed correlation"
)


def read_correlation_files(document: Document, model: Path) -> None:
    """Replace each file named under `correlations` with its pairs or matrix, unchecked."""
    written = document.stated.get(_HERE)
    try:
        if is_pointer(written):
            document.stated[_HERE] = _read(written, document, model)
        elif isinstance(written, list):
            items: list[Any] = []
            for item in written:
                is_file = is_pointer(item) and (isinstance(item, dict) or _has_suffix(item))
                read = _read(item, document, model) if is_file else [item]
                items += read if isinstance(read, list) else [read]
            document.stated[_HERE] = items
    except InputError as error:
        document.faults.extend(error.faults)
        del document.stated[_HERE]


def pair_columns(header: list[str]) -> list[int]:
    """The two columns of names and the one of correlations, if this heads a list of pairs."""
    if {*PAIR_HEADERS} <= {*(folded := [*map(fold, header)])}:
        return [*map(folded.index, PAIR_HEADERS)]
    filled = [j for j, cell in enumerate(header) if cell]
    return filled[:3] if len(filled) > 2 and fold(header[filled[2]]) == PAIR_HEADERS[2] else []


def read_pairs(table: InputTable, document: Document, in_percent: bool = False) -> list[list[Any]]:
    first, second, value = used = pair_columns(table.header.cells)
    for j, cell in enumerate(table.header.cells):
        if j not in used and fold(cell) not in NOTE_HEADERS and any(x.cells[j] for x in table.rows):
            remedy = "Head it notes, or remove it."
            raise table.source.error(
                "This column is no part of a pair", remedy, table.header.line, j
            )
    pairs = []
    for row in table.rows:
        names = [str(row.cells[first]), str(row.cells[second])]
        if row.cells[value] and not all(names):
            remedy = "Name both, or clear the row."
            raise table.source.error("This correlation lacks a name", remedy, row.line, value)
        if all(names):
            pairs.append([*names, cell_value(table, row.cells[value], ValueKind.RATIO, in_percent)])
            document.place_pair(names[0], names[1], table.source.place(row.line, value))
    return pairs


def _has_suffix(text: str) -> bool:
    """Whether a text looks like a file's name, and not like a pair without its brackets."""
    return "#" in text or Path(text).suffix[1:].isalpha()


def _read(pointer: Any, document: Document, model: Path) -> list[list[Any]] | pd.DataFrame:
    options = {"file": pointer} if isinstance(pointer, str) else pointer
    if stray := [key for key in options if key not in _OPTIONS]:
        remedy = suggest(stray[0], _OPTIONS)
        raise InputError([Fault((_HERE, stray[0]), "is not a known key", remedy)])
    in_percent = read_option(options, (_HERE, "percent"), read_flag, False)
    known = {fold(name): name for name in riskiness(document.stated)}
    table = read_table(
        mapped_source({k: x for k, x in options.items() if k != "percent"}, (_HERE,), model),
        lambda cells: 3 if pair_columns(cells) else len(known.keys() & map(fold, cells)),
        _WANTED,
        has_corner=True,
    )
    document.warnings += table.warnings
    if pair_columns(table.header.cells):
        if not (pairs := read_pairs(table, document, in_percent)):
            document.warnings.append(f"{table.source} lists no correlations.")
        return pairs
    return _read_matrix(table, known, document, in_percent)


def _read_matrix(
    table: InputTable, known: dict[str, str], document: Document, in_percent: bool
) -> pd.DataFrame:
    at, positions = _matrix_columns(table, known)
    columns = {j: known.get(fold(table.header.cells[j]), table.header.cells[j]) for j in positions}
    labels, cells = [], []
    for j, column in columns.items():
        document.places[_HERE, column] = table.source.place(table.header.line, j)
    for row in table.rows:
        label = known.get(fold(row.cells[at]), row.cells[at])
        if fold(label) not in known and not any(row.cells[j] for j in columns):
            continue  # a note under the table
        if not label:
            remedy = "Name its line or asset."
            raise table.source.error("This row has no label", remedy, row.line, at)
        labels.append(label)
        cells.append([_value(table, row.cells[j], in_percent) for j in columns])
        document.places[_HERE, label] = table.source.place(row.line, at)
        for j, column in columns.items() if table.source.sheet else ():
            if row.cells[j]:
                document.place_pair(label, column, table.source.place(row.line, j))
            document.places.setdefault((_HERE, label, column), table.source.place(row.line, j))
    return pd.DataFrame(cells, index=labels, columns=list(columns.values()), dtype=object)


def _matrix_columns(table: InputTable, known: Collection[str]) -> tuple[int, list[int]]:
    """The column of the row labels and those of the values, without any table beside them."""
    header = table.header.cells
    named = [j for j, cell in enumerate(header) if fold(cell) in known]
    counts = [sum(fold(row.cells[j]) in known for row in table.rows) for j in range(len(header))]
    at = max(range(len(header)), key=lambda j: (counts[j], -abs(j + 1 - named[0])))
    gaps = [j for j, cell in enumerate(header) if not cell and j > named[-1]]
    span = range(at if at < named[0] else 0, min(gaps, default=len(header)))
    return at, [j for j in span if j != at and header[j]]


def _value(table: InputTable, cell: str, in_percent: bool) -> float | str | None:
    with suppress(BadValueError):
        number = table.number(cell)
        return number.value / 100 if in_percent and not number.is_percent else number.value
    return cell or None
