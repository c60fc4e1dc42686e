"""The layout of a model's workbook: a cell for each key, left blank where it is not stated."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from planner.company.keys.definitions import definition
from planner.company.keys.domains import ValueKind
from planner.company.keys.schema import keys_under
from planner.company.numbers import Number, percent
from planner.company.stated import Stated, by_year
from planner.errors import Path
from planner.files.document import FOOT, Notes
from planner.files.excel.cell_keys import entry_sections, kind_at, leaves, possible_leaves
from planner.files.excel.cell_values import cell_content
from planner.files.excel.reading import COMPANY, KEY_HEADERS, PROPOSAL, sheet_name, sheet_sections
from planner.files.pointers import is_pointer, options_and_entries
from planner.files.tables.correlations import PAIR_HEADERS
from planner.files.tables.entry_table import NAME
from planner.files.yaml.writing import inline

_HOW = {
    ValueKind.SECTION: "A blank value is not stated. Add a row for any other address.",
    ValueKind.ENTRIES: "A blank cell is not stated. Each header has its meaning as a note.",
    ValueKind.CORRELATIONS: "A matrix may take the place of this list.",
}
_EXAMPLES = {
    ValueKind.RATIOS: "[50%, 30%, 20%]",
    ValueKind.NAMES: "[A, B]",
    ValueKind.NAME_LIST: "[A, B]",
}


@dataclass(frozen=True)
class PlannedCell:
    content: Number | str = ""
    path: Path | None = None
    """The path of the value that it holds or could hold. A label has none."""
    note: str = ""
    is_unstated: bool = False
    """Whether the cell names a key for which nothing is stated."""


@dataclass(frozen=True)
class SheetPlan:
    title: PlannedCell
    subtitle: str
    header: list[PlannedCell]
    rows: list[list[PlannedCell]]

    @property
    def is_keyed(self) -> bool:
        return self.header[0].content == KEY_HEADERS[0]


def sheet_plans(stated: Stated, notes: Notes) -> list[SheetPlan]:
    company, sections = divided(stated)
    own = [p for p in possible_leaves(()) if p[0] not in sections]
    company_notes = {p: note for p, note in notes.items() if p and p[0] not in {"", *sections}}
    heading = "\n".join(filter(None, [notes.get(()), notes.get(FOOT)]))
    company_notes |= {p: note for p, note in notes.items() if len(p) > 1 and p[:2] in company}
    plans = [_keyed(COMPANY, (), company, own, company_notes | {(): heading})]
    for key, value in sections.items():
        if kind_at(path := (key,)) is ValueKind.SECTION:
            values = dict(leaves(value, path)) if value else {}
            plans.append(_keyed(key, path, values, possible_leaves(path), notes))
        else:
            plans.append((_entries if key in entry_sections() else _pairs)(path, value, notes))
    return plans


def divided(stated: Stated) -> tuple[dict[Path, Any], dict[str, Any]]:
    """The values of the sheet Company by path, and those of each other sheet by section."""
    company: dict[Path, Any] = {}
    sections: dict[str, Any] = {}
    for key, value in stated.items():
        is_file_alone = isinstance(value, str) and key not in entry_sections()
        if key not in sheet_sections() or is_file_alone or value in (None, "", [], {}):
            company |= leaves(value, (key,))
        elif key in entry_sections() and is_pointer(value):
            options, sections[key] = options_and_entries(value)
            company |= {(key, option): x for option, x in options.items()}
        elif kind_at((key,)) is ValueKind.CORRELATIONS:
            items = value if isinstance(value, list) else []
            sections[key] = [item for item in items if isinstance(item, list)]
            if files := [x for x in items if not isinstance(x, list)] if items else value:
                company[key,] = files
        else:
            sections[key] = value
    for key in entry_sections():
        removed = [name for name, entry in sections.get(key, {}).items() if entry is None]
        company |= {(key, name): None for name in removed}
        sections[key] = {k: x for k, x in sections.get(key, {}).items() if k not in removed}
    order = [key for key in stated if key in sheet_sections()] + sheet_sections()
    if "horizon" not in stated:
        order.remove(PROPOSAL)
    sections[PROPOSAL] = {name: by_year(row) for name, row in sections[PROPOSAL].items()}
    return company, {key: sections.get(key) or {} for key in order}


def _keyed(
    name: str, base: Path, values: dict[Path, Any], possible: Iterable[Path], notes: Notes
) -> SheetPlan:
    rows = [
        [
            PlannedCell(".".join(path[len(base) :]), is_unstated=path not in values),
            _value(path, values, notes),
            PlannedCell(_meaning(path)),
        ]
        for path in _in_order(values, possible, notes, len(base))
    ]
    return _plan(name, base, notes, [PlannedCell(header) for header in KEY_HEADERS], rows)


def _entries(base: Path, entries: Stated, notes: Notes) -> SheetPlan:
    values = {p: x for name, entry in entries.items() for p, x in leaves(entry, (*base, name))}
    stated = dict.fromkeys(path[2:] for path in values if path[2:])
    noted = {path[2:] for path in notes if path[:1] == base}
    possible = [path[2:] for path in possible_leaves((*base, "")) if path[2:]]
    keys = _in_order(stated, possible, noted, 0)
    header = [
        PlannedCell(
            ".".join(key), (*base, "", *key), _meaning((*base, "", *key)), key not in stated
        )
        for key in keys
    ]
    rows = [
        [
            PlannedCell(name, note=notes.get((*base, name), "")),
            *(_value((*base, name, *key), values, notes) for key in keys),
        ]
        for name in entries
    ]
    return _plan(base[0], base, notes, [PlannedCell(NAME), *header], rows)


def _pairs(base: Path, pairs: list[list[Any]], notes: Notes) -> SheetPlan:
    rows = []
    for first, second, value in pairs:
        path = (*base, str(first), str(second))
        rows.append([*map(PlannedCell, path[1:]), _value(path, {path: value}, notes)])
    return _plan(base[0], base, notes, [PlannedCell(header) for header in PAIR_HEADERS], rows)


def _plan(
    name: str, base: Path, notes: Notes, header: list[PlannedCell], rows: list[list[PlannedCell]]
) -> SheetPlan:
    subtitle = f"{definition(base).meaning} {_HOW[kind_at(base)]}"
    title = PlannedCell(sheet_name(name), note=notes.get(base, ""))
    return SheetPlan(title, subtitle, header, rows)


def _in_order(
    stated: Iterable[Path], possible: Iterable[Path], noted: Iterable[Path], depth: int
) -> list[Path]:
    """The paths for a sheet: those stated, each after any noted section, then the rest."""
    noted, paths = set(noted), dict[Path, None]()
    for path in stated:
        paths |= {above: None for above in _above(path, depth) if above in noted} | {path: None}
    begun = {above for path in paths for above in _above(path, depth)}
    return [*paths, *(path for path in possible if path not in paths and path not in begun)]


def _above(path: Path, depth: int) -> Iterator[Path]:
    return (path[:size] for size in range(depth + 1, len(path)))


def _value(path: Path, values: dict[Path, Any], notes: Notes) -> PlannedCell:
    content = cell_content(values[path], kind_at(path)) if path in values else ""
    inner = values[path] if isinstance(values.get(path), dict) else ()
    lines = [f"{key}: {notes[*path, key].strip()}\n" for key in inner if (*path, key) in notes]
    return PlannedCell(content, path, "".join(lines) + notes.get(path, ""))


def _meaning(path: Path) -> str:
    if len(path) == 2 and path[0] in entry_sections():
        return f"The table from which {path[0]} are read." if path[1] == "file" else ""
    defined = definition(path)
    words = [defined.meaning]
    if defined.kind is ValueKind.ENTRIES:
        inner = keys_under((*path, ""))[:1]
        words.append(f"Give each its own address, as in {'.'.join([path[-1], 'NAME', *inner])}.")
    if defined.kind in _EXAMPLES:
        words.append(f"A list is written {_EXAMPLES[defined.kind]}.")
    if (default := defined.default) is not None:
        is_ratio = defined.kind is ValueKind.RATIO
        words.append(f"Default: {percent(float(default)) if is_ratio else inline(default)}.")
    return " ".join(words)
