"""A table with a row for each line, asset or other entry, and a column for each key."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from planner.ceilings import ACTIVITIES
from planner.company.keys.schema import keys_under
from planner.company.names import fold, fold_key, listing, nearest, suggest
from planner.company.numbers import BadValueError
from planner.company.stated import ACTIVITY_SECTIONS, canonical_key
from planner.company.tables.data import is_summary
from planner.errors import Fault, InputError, Path
from planner.files.document import Document
from planner.files.excel.cell_keys import kind_at, read_address, state
from planner.files.excel.cell_values import cell_value, refuse_error
from planner.files.tables.grid import GridRow
from planner.files.tables.table import InputTable

NAME = "name"
_CALENDAR = 2000
_YEAR = r"(?:year|yr|y|fy)?_?([0-9]{1,2}|20[0-9]{2})(?:_?[bfp]|[/_-](?:20)?[0-9]{2})?"
NOTE_HEADERS = ("note", "notes", "comment", "comments", "remark", "remarks")


@dataclass(frozen=True)
class EntryLayout:
    """The layout of a section's table: its headers, and whether ratios are in per cent."""

    section: str
    columns: Mapping[str, str | None] = field(default_factory=dict)
    """The header of each key, where it is not the key. None leaves the key unread."""
    in_percent: bool = False
    first_year: int | None = None
    """The calendar year that is year 1 of a proposal."""

    @property
    def wanted(self) -> str:
        if headers := [header for header in self.columns.values() if header]:
            return f"the columns {listing(headers)}"
        return (
            f"columns such as {listing([NAME, *keys_under((self.section, ''))[1:3]])}. "
            f"For other headers, state {self.section}.columns, like {{name: Class}}"
        )

    def score(self, cells: list[str]) -> int:
        """A row's score as a header, capped so that the first of two headers wins."""
        layout = self.dated(cells)
        keys = {layout.key_of(cell) for cell in cells if cell} - {None}
        return min(len(keys) + ((NAME,) in keys), 3)

    def dated(self, header: list[str]) -> "EntryLayout":
        """With the earliest calendar year in a proposal's header, unless `columns` says which."""
        if self.section != "proposal" or self.columns:
            return self
        years = (year for year in map(_year_in, header) if year >= _CALENDAR)
        return replace(self, first_year=min(years, default=None))

    def key_of(self, header: str) -> Path | None:
        mapped = [key for key, x in self.columns.items() if x and fold(x) == fold(header)]
        if not mapped and fold_key(header) in self.columns:
            return None
        names = (NAME, "decision") if self.section == "proposal" else (NAME,)
        if fold_key(text := (mapped or [header])[0]) in names:
            return (NAME,)
        if self.section == "proposal" and (year := _year_in(text)) and not self.columns:
            text = f"year_{year + 1 - (self.first_year or year) if year >= _CALENDAR else year}"
        with suppress(BadValueError):
            return read_address((self.section, ""), text)[2:]
        return None


def _year_in(header: str) -> int:
    """The number in a header such as 3, Year 3, FY2029, 2029F or 2029/30. 0 if there is none."""
    found = re.fullmatch(_YEAR, fold_key(header))
    return int(found[1]) if found else 0


def read_columns(table: InputTable, layout: EntryLayout, document: Document) -> dict[Path, int]:
    """The position of each key, and of the names under (NAME,)."""
    header, columns, unused = table.header, dict[Path, int](), []
    if (layout := layout.dated(header.cells)).first_year:
        document.warnings.append(f"In {table.source}, {layout.first_year} is taken as year 1.")

    def refuse(j: int, cause: str, remedy: str) -> None:
        path = (layout.section, *filter(None, [header.cells[j]]))
        document.faults.append(table.fault_at(header, j, path, cause, remedy))

    for j, cell in enumerate(header.cells):
        if key := cell and layout.key_of(cell):
            first = columns.setdefault(key, j)
            if any(row.cells[j] != row.cells[first] for row in table.rows):
                refuse(j, "heads two columns", "Keep one of them, or name a range of cells.")
        elif fold(cell) not in NOTE_HEADERS and any(row.cells[j] for row in table.rows):
            unused.append(j)
    if (NAME,) not in columns and unused and unused[0] < min(columns.values(), default=1):
        columns[NAME,] = unused.pop(0)
    elif (NAME,) not in columns:
        refuse(0, "is not a column of names", f"Put the names first, or head them {NAME}.")
    keys = [key for key in keys_under((layout.section, "")) if key not in layout.columns]
    for j in unused:
        typed = fold_key(header.cells[j])
        if not layout.columns and not typed:
            refuse(j, "has a column with no header", "Head it with its key, or with notes.")
        elif not layout.columns:
            remedy = f"To choose columns by their headers, state {layout.section}.columns."
            refuse(j, "is not a known key", f"{suggest(typed, keys)} {remedy}")
        elif (meant := nearest(typed, keys)) and (meant,) not in columns:
            remedy = f"Under columns, add {meant}: {header.cells[j]}, or else {meant}: null."
            refuse(j, f"looks like {meant}", remedy)
    for mapped_key, wanted in layout.columns.items():
        if wanted and fold(wanted) not in map(fold, header.cells):
            cause = f"is {wanted}, which heads no column of {table.source}"
            remedy = suggest(wanted, filter(None, header.cells))
            document.faults.append(Fault((layout.section, "columns", mapped_key), cause, remedy))
    if unused and layout.columns:
        labels = [header.cells[j] or "one with no header" for j in unused]
        document.warnings.append(
            f"Columns of {table.source} that are not used: {listing(labels, most=5)}."
        )
    return columns


def named_rows(
    table: InputTable, section: str, at: int, document: Document
) -> Iterator[tuple[str, GridRow]]:
    """Each row under its name, without the notes beneath the table."""
    rows, seen = _without_footnotes(table, at, document), dict[str, GridRow]()
    if section in ACTIVITY_SECTIONS:
        ACTIVITIES.check(len(rows), table.source.place(), (section,))
    for row in rows:
        name = canonical_key((section,), row.cells[at])
        try:
            refuse_error(name)
            if not name:
                raise BadValueError("has a row with no name", "Name it, or clear the row.")
            if is_summary(name) and row is rows[-1] and len(rows) > 2:
                cause = "looks like a summary of the other rows"
                raise BadValueError(cause, "Remove the row, or rename it.")
            if (first := seen.setdefault(fold(name), row)) is not row:
                raise BadValueError(f"is stated twice, here and in row {first.line}", "Keep one.")
        except BadValueError as error:
            path = (section, name) if name else (section,)
            document.faults.append(table.fault_at(row, at, path, error.cause, error.remedy))
        else:
            yield name, row


def read_entry(
    table: InputTable,
    row: GridRow,
    entry: Path,
    columns: dict[Path, int],
    layout: EntryLayout,
    into: Document,
) -> Path:
    entry = state(into, entry, {}, table.source.place(row.line, columns[NAME,]))
    for key, j in columns.items():
        if key != (NAME,):
            read_cell(table, row, j, (*entry, *key), into, layout.in_percent)
    return entry


def read_cell(
    table: InputTable,
    row: GridRow,
    column: int,
    path: Path,
    into: Document,
    in_percent: bool = False,
) -> Path:
    """State a cell's value at a path, unless it is blank. Return the path as first spelt."""
    cell, place = row.cells[column], table.source.place(row.line, column)
    if not cell:
        into.places.setdefault(path, place)
        return path
    try:
        refuse_error(cell)
    except BadValueError as error:
        into.faults.append(Fault(path, error.cause, error.remedy, *place))
    try:
        value = cell_value(table, cell, kind_at(path), in_percent)
    except InputError as error:  # from YAML in the cell, which does not know its place
        raise InputError(Fault(x.path, x.cause, x.remedy, *place) for x in error.faults) from None
    return state(into, path, value, place)


def _without_footnotes(table: InputTable, at: int, document: Document) -> list[GridRow]:
    """The rows above the footnotes: lone texts at the end, after a gap or with a colon."""
    rows, end = table.rows, len(table.rows)
    for i in reversed(range(1, len(rows))):
        if any(cell for j, cell in enumerate(rows[i].cells) if j != at):
            break
        if rows[i].line > rows[i - 1].line + 1 or ": " in rows[i].cells[at]:
            end = i
    if notes := [f"'{row.cells[at]}'" for row in rows[end:]]:
        document.warnings.append(f"In {table.source}, taken for a note: {listing(notes, most=3)}.")
    return rows[:end]
