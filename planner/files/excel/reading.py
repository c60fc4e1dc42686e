"""A workbook as a model: a sheet for each section, under the names that YAML uses."""

from contextlib import suppress

from planner.company.keys.domains import ValueKind
from planner.company.keys.schema import keys_under
from planner.company.names import fold, fold_key, listing, nearest
from planner.company.numbers import BadValueError
from planner.company.stated import Stated
from planner.errors import InputError, Path
from planner.files.document import Document
from planner.files.excel.cell_keys import TABLE_OPTIONS, entry_sections, kind_at, read_address
from planner.files.excel.workbook import Workbook
from planner.files.pointers import table_sources
from planner.files.tables.correlations import pair_columns, read_pairs
from planner.files.tables.entry_table import (
    NAME,
    NOTE_HEADERS,
    EntryLayout,
    named_rows,
    read_cell,
    read_columns,
    read_entry,
)
from planner.files.tables.grid import GridRow, sheet_grid
from planner.files.tables.source import TableSource
from planner.files.tables.table import InputTable, best_header, table_in

COMPANY = "company"
KEY_HEADERS = ("key", "value", "meaning")
PROPOSAL = "proposal"
_ON_COMPANY = ("targets", "horizon")
"""A workbook of format 1 may have a sheet of its user's own by such a name. For the same reason,
the sheet Proposal is part of a model only where Company states a horizon."""


def sheet_sections() -> list[str]:
    """The keys that have a sheet of their own. All others stand on the sheet Company."""
    with_sheets = ValueKind.SECTION, ValueKind.CORRELATIONS
    others = [key for key in keys_under(()) if kind_at((key,)) in with_sheets]
    return [key for key in keys_under(()) if key in {*entry_sections(), *others} - {*_ON_COMPANY}]


def sheet_name(section: str) -> str:
    return section.replace("_", " ").capitalize()


def read_workbook(book: Workbook) -> Document:
    document, known = Document(str(book.path)), [COMPANY, *sheet_sections()]
    if COMPANY not in map(fold_key, book.names):
        remedy = "A model has a sheet Company. `planner init DIR --excel` writes one."
        raise TableSource(book.path).error("The workbook holds no model", remedy)
    for name in sorted(book.names, key=lambda name: fold_key(name) != COMPANY):
        if fold_key(name) != COMPANY and "horizon" not in document.stated and PROPOSAL in known:
            known.remove(PROPOSAL)
        own = {key: value for key, value in document.stated.items() if key == fold_key(name)}
        if fold_key(name) in known and fold(name) not in _table_sheets(own, book):
            _SheetReader(book, name, document).read()
    tables = _table_sheets(document.stated, book)
    others = [x for x in book.names if fold_key(x) not in known and fold(x) not in tables]
    for name in others:
        if meant := nearest(fold_key(name), known):
            remedy = f"Rename it {sheet_name(meant)} if that is meant, or else something unlike it."
            cause = "This sheet would not be read"
            document.faults += TableSource(book.path, name).error(cause, remedy).faults
    if others:
        document.warnings.append(f"Sheets that are no part of the model: {listing(others)}.")
    return document


def _table_sheets(stated: Stated, book: Workbook) -> set[str]:
    """The workbook's own sheets that these keys name as tables."""
    sources = table_sources(stated, book.path)
    return {fold(x.sheet) for x in sources if x.sheet and x.path.resolve() == book.path.resolve()}


class _SheetReader:
    def __init__(self, book: Workbook, name: str, document: Document) -> None:
        self.document, self.sheet = document, book.sheet(name)
        self.grid = sheet_grid(TableSource(book.path, name), self.sheet)
        self.path: Path = () if fold_key(name) == COMPANY else (fold_key(name),)
        if name in book.hidden:
            document.warnings.append(f"The hidden sheet {name} is read too.")

    def read(self) -> None:
        self.document.places.setdefault(self.path, self.grid.source.place())
        self.document.add_note(self.path, self.sheet.notes.get((0, 0), ""))
        self.document.warnings += self.grid.warnings
        readers = {ValueKind.ENTRIES: self._entries, ValueKind.CORRELATIONS: self._correlations}
        try:
            if self.grid.rows:
                readers.get(kind_at(self.path), self._keys)()
        except InputError as error:
            self.document.faults += error.faults

    def _keys(self) -> None:
        wanted = "the columns key and value"
        if self.path and "file" in keys_under(self.path):
            own = f"#{self.grid.source.sheet}"
            wanted += f". If it is the table itself, state {self.path[0]}.file as {own} on Company"
        table = table_in(self.grid, lambda x: {*KEY_HEADERS[:2]} <= {*map(fold, x)}, wanted)
        header = [fold(cell) for cell in table.header.cells]
        key, value = map(header.index, KEY_HEADERS[:2])
        stray = [j for j, x in enumerate(header) if x not in (*KEY_HEADERS, *NOTE_HEADERS)]
        for j in [*stray, *(j for j, x in enumerate(header) if x == "value" and j != value)]:
            if row := next((row for row in table.rows if row.cells[j]), None):
                place = table.source.place(row.line, j)
                self.document.warnings.append(f"The column of {place} is not read.")
        for row in (row for row in self.grid.rows if row.line != table.header.line):
            try:
                path = self._address(row.cells[key])
            except BadValueError as error:
                if row.cells[value] and row in table.rows:  # or else it is a heading
                    path = (*self.path, row.cells[key] or "A value")
                    fault = table.fault_at(row, key, path, error.cause, error.remedy)
                    self.document.faults.append(fault)
                continue
            if row.cells[value] or row.line > table.header.line:
                path = read_cell(table, row, value, path, self.document)
                self._note(table, row, path, [key, value], whole_row=True)

    def _address(self, text: str) -> Path:
        if not text:
            raise BadValueError("has no key", "Write its key beside it, or clear it.")
        section, _, option = fold_key(text).partition(".")
        if not self.path and section in entry_sections() and option in TABLE_OPTIONS:
            return section, option
        with suppress(BadValueError):
            return read_address(self.path, text)
        is_whole = (section,) == self.path and option
        return read_address(() if is_whole else self.path, text)

    def _entries(self) -> None:
        layout, stated = EntryLayout(section := self.path[0]), self.document.stated
        table = table_in(self.grid, layout.score, layout.wanted)
        columns = read_columns(table, layout, self.document)
        if (NAME,) not in columns:
            return
        for name, row in named_rows(table, section, columns[NAME,], self.document):
            if isinstance(stated.get(section), str):
                stated[section] = {"file": stated[section]}
            entry = read_entry(table, row, (section, name), columns, layout, self.document)
            self._note(table, row, entry, [columns[NAME,]], whole_row=True)
            for key in (key for key in columns if key != (NAME,)):
                self._note(table, row, (*entry, *key), [columns[key]])

    def _correlations(self) -> None:
        read: list[object] = [f"#{self.grid.source.sheet}"]  # a matrix is read as any other table
        if best_header(self.grid.rows, lambda cells: len(pair_columns(cells)))[0]:
            table = table_in(self.grid, lambda cells: len(pair_columns(cells)), "pairs")
            read = [*read_pairs(table, self.document)]
            used = pair_columns(table.header.cells)
            for row in table.rows:
                pair = (*self.path, *(row.cells[j] for j in used[:2]))
                self._note(table, row, pair, used, whole_row=True)
        if before := self.document.stated.get(key := self.path[0]):
            read = [*(before if isinstance(before, list) else [before]), *read]
        if read:
            is_one = len(read) == 1 and not isinstance(read[0], list)
            self.document.stated[key] = read[0] if is_one else read

    def _note(
        self,
        table: InputTable,
        row: GridRow,
        path: Path,
        columns: list[int],
        whole_row: bool = False,
    ) -> None:
        """Keep the cells' notes as comments, and with `whole_row` the column of notes too."""
        notes = [self.sheet.notes.get((row.line - 1, j), "") for j in columns]
        if whole_row:
            cells = zip(table.header.cells, row.cells, strict=True)
            notes += [cell for header, cell in cells if fold(header) in NOTE_HEADERS]
        for note in notes:
            self.document.add_note(path, note)
