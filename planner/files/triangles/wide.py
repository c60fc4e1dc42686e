"""A triangle as a block, with labels along two sides."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile

from planner.errors import InputError
from planner.files.tables.columns import (
    DEVELOPMENT,
    ORIGIN,
    PREMIUM,
    best_column,
    column_notes,
    column_of,
    columns_of,
)
from planner.files.tables.grid import Grid, GridRow
from planner.files.tables.periods import (
    FIRST_YEAR,
    follows,
    is_dated,
    label_in,
    labels_down,
    year_in,
)
from planner.files.tables.source import CellRange, TableSource
from planner.files.tables.table import is_blank
from planner.files.triangles.grain import Periods, refuse_numbered, shift_of
from planner.files.triangles.layouts import TriangleLayout, age_at, months_in
from planner.files.triangles.titles import are_a_pair, kinds_in

_SHORTEST = 3
_BESIDE_ORIGINS = f"{PREMIUM}|(earned)?exposures?"


def wide_layouts(grid: Grid) -> list[TriangleLayout]:
    if shorter := [x for i in range(len(grid.rows)) for x in _by_part_of_year(grid, i)]:
        return shorter
    found = [(i, x) for i in range(len(grid.rows)) for x in _blocks_under(grid, i)]
    if len(claims := [(i, x) for i, x in found if x.kind is None]) == 1:
        _refuse_slipped_twin(grid, *claims[0])
    return [x for _, x in found]


def _by_part_of_year(grid: Grid, at: int) -> Iterator[TriangleLayout]:
    """The blocks under a row of ages, whose origins are quarters, half years or months."""
    header, below = grid.rows[at], grid.rows[at + 1 :]
    for top in _runs(grid, header) if below else ():
        column = max((j for j in range(min(top)) if below[0].cells[j]), default=0)
        rows = below[: len([*takewhile(is_dated, (row.cells[column] for row in below))])]
        periods = Periods.of([row.cells[column] for row in rows])
        if periods is None or periods.months == 12 or max(top.values()) >= FIRST_YEAR:
            continue
        labels = list(top.values())
        ages = periods.ages([header.cells[j] for j in top], labels) or labels
        if len({*periods.starts}) < len(rows):
            raise grid.source.error("An origin is there twice", "Keep one row each.", header.line)
        cells = {
            (start, age): (row, j)
            for start, row in zip(periods.starts, rows, strict=True)
            for j, age in zip(top, ages, strict=True)
        }
        source = _block_at(grid, header, column, max(top), rows[-1])
        notes = _check_edges(grid, at, column, list(top), rows)
        title = _title(grid, at, column)
        yield TriangleLayout(grid, source, title, cells, notes=notes, months=periods.months)


def _block_at(grid: Grid, header: GridRow, left: int, right: int, last: GridRow) -> TableSource:
    offset = grid.source.cells.left if grid.source.cells else 0
    corners = CellRange(offset + left, header.line, offset + right, last.line)
    return replace(grid.source, cells=corners)


def _refuse_slipped_twin(grid: Grid, at: int, layout: TriangleLayout) -> None:
    """Refuse the other triangle of a pair, if a mistyped label has hidden it."""
    labels, columns = grid.rows[at].cells, sorted({j for _, j in layout.cells.values()})
    for i, row in enumerate(grid.rows):
        slips = [j for j in columns if row.cells[j] != labels[j]]
        if len(slips) == 1 and are_a_pair([layout.title, _title(grid, i, max(columns[0] - 1, 0))]):
            raise _slipped(grid, row, slips[0])


def _slipped(grid: Grid, header: GridRow, column: int) -> InputError:
    cause = f"The label '{header.cells[column]}' is no age or year"
    return grid.source.error(cause, "Label every year's column.", header.line, column)


def refuse_slipped_ages(grid: Grid) -> None:
    """Refuse a block that would be a triangle but for one mistyped age."""
    for at, header in enumerate(grid.rows[:-_SHORTEST]):
        for side in range(len(header.cells)):
            if not all(year_in(row.cells[side]) for row in grid.rows[at + 1 : at + 1 + _SHORTEST]):
                continue
            passed = columns_of(header.cells, _BESIDE_ORIGINS)
            first = [j for j in range(side + 1, len(header.cells)) if j not in passed][:4]
            slips = [j for j in first if label_in(header.cells[j]) is None]
            if len(slips) == 1 and len(first) > _SHORTEST and not year_in(header.cells[side]):
                raise _slipped(grid, header, slips[0])


def _blocks_under(grid: Grid, at: int) -> Iterator[TriangleLayout]:
    header = grid.rows[at]
    for top in _runs(grid, header):
        first = min(top)
        beside = (j for j in range(first - 1, -1, -1) if any(x.cells[j] for x in grid.rows[at:]))
        passed = columns_of(header.cells, _BESIDE_ORIGINS)
        side_column = next((j for j in beside if j not in passed), None)
        if (
            side_column is None
            and grid.source.cells
            and not at
            and max(top) + 1 == len(header.cells)
        ):
            side = [(row, number) for number, row in enumerate(grid.rows[1:], 1)]
            if len(side) < _SHORTEST or max(top.values()) >= FIRST_YEAR:
                continue
            across = [(j, header.cells[j], label) for j, label in top.items()]
            yield _block(grid, at, first, across, side, has_origins=False)
            continue
        if side_column is None:  # R writes no cell above the labels
            side_column, columns = first, [j + 1 for j in top]
        else:
            columns = list(top)
        side = list(labels_down(grid, grid.rows[at + 1 :], side_column))
        if len(side) >= _SHORTEST and columns[-1] < len(header.cells):
            across = [(j, header.cells[k], top[k]) for j, k in zip(columns, top, strict=True)]
            layout = _block(grid, at, side_column, across, side)
            try:
                notes = _check_edges(grid, at, side_column, columns, [row for row, _ in side])
                layout = replace(layout, notes=notes)
            except InputError as error:
                layout = replace(layout, fault=error)
            yield layout
            yield from _premiums(layout, header, range(side_column + 1, first), side)


def _runs(grid: Grid, row: GridRow) -> Iterator[dict[int, int]]:
    """The labels by column, for each stretch of the row that counts years or ages."""
    filled = [(j, label_in(cell)) for j, cell in enumerate(row.cells) if cell]
    run: dict[int, int] = {}
    for i, (j, label) in enumerate([*filled, (0, None)]):
        labels = list(run.values())
        if label is not None and follows(labels, label) and _counts([*labels, label]):
            run[j] = label
            continue
        if len(run) >= _SHORTEST:
            step, ahead = labels[1] - labels[0], [x for _, x in filled[i : i + 2] if x is not None]
            if labels[-1] + 2 * step in ahead:
                cause = f"The labels have a gap or a slip after {labels[-1]}"
                raise grid.source.error(cause, "Label every year's column.", row.line, j)
            yield run
        run = {j: label} if label is not None and _counts([label]) else {}


def _counts(labels: list[int]) -> bool:
    steps = {later - earlier for earlier, later in pairwise(labels)}
    if labels[0] >= FIRST_YEAR:
        return steps <= {1} or steps == {-1}
    return labels[0] <= 12 and (not steps or steps in ({1}, {3}, {6}, {12}))


def _block(
    grid: Grid,
    at: int,
    column: int,
    top: list[tuple[int, str, int]],
    side: list[tuple[GridRow, int]],
    has_origins: bool = True,
) -> TriangleLayout:
    header = grid.rows[at]
    source = _block_at(grid, header, column, top[-1][0], side[-1][0])
    places = [(label, other, row, j) for row, label in side for j, _, other in top]
    steps = [(cell, label) for _, cell, label in top]
    if has_origins and _origins_run_across(grid, header.cells[column], places):
        places = [(other, label, row, j) for label, other, row, j in places]
        steps = [(row.cells[column], label) for row, label in side]
    elif has_origins and side[0][1] < FIRST_YEAR and column_of([header.cells[column]], ORIGIN) == 0:
        refuse_numbered(source, header.cells[column], [side[0][1]], header.line)
    cells, labels = map(list, zip(*steps, strict=True))
    months = dict(zip(labels, months_in(source, cells, labels), strict=True))
    found = {(origin, age_at(origin, months[step])): (row, j) for origin, step, row, j in places}
    shift = shift_of(list({o: row.cells[column] for o, _, row, _ in places}.values()))
    shift *= has_origins and places[0][0] == side[0][1] and side[0][1] >= FIRST_YEAR
    return TriangleLayout(grid, source, _title(grid, at, column), found, shift=shift)


def _title(grid: Grid, at: int, column: int) -> str:
    above = (x.cells[j] for x in grid.rows[max(at - 4, 0) : at] for j in (column, column + 1))
    texts = [cell for cell in above if re.search(r"[^\W\d]{3}", cell)]
    of_claims = list(filter(kinds_in, texts))
    return of_claims[-1] if of_claims else max(texts, key=len, default="")


def _origins_run_across(
    grid: Grid, corner: str, places: list[tuple[int, int, GridRow, int]]
) -> bool:
    down, across = places[-1][:2]
    if min(down, across) >= FIRST_YEAR:  # nothing is paid before a year begins
        filled = [
            (a, b)
            for a, b, row, j in places
            if not is_blank(row.cells[j]) and grid.number_or_text(row.cells[j]) not in (0, "-")
        ]
        return sum(a > b for a, b in filled) > sum(a < b for a, b in filled)
    if max(down, across) >= FIRST_YEAR:
        return across >= FIRST_YEAR
    return column_of([corner], DEVELOPMENT) is not None or all(a % 3 == 0 for a, *_ in places)


def _premiums(
    layout: TriangleLayout, header: GridRow, between: range, side: list[tuple[GridRow, int]]
) -> Iterator[TriangleLayout]:
    """The premiums in a column between the origins and the ages, if there is one."""
    labels = [cell if j in between else "" for j, cell in enumerate(header.cells)]
    column = best_column(layout.grid, replace(header, cells=labels), PREMIUM, "premium")
    if column is not None:
        cells = {(origin, 12): (row, column) for row, origin in side}
        title, unused = labels[column], labels[:column] + labels[column + 1 :]
        notes = column_notes(layout.grid, [title], unused)
        yield replace(layout, title=title, cells=cells, kind="premium", notes=notes)


def _check_edges(
    grid: Grid, at: int, column: int, columns: list[int], rows: list[GridRow]
) -> list[str]:
    """Refuse a mistyped first or last label that would cut amounts off. Return any warnings."""

    def filled(cells: list[str]) -> set[int]:
        values = map(grid.number_or_text, cells)
        return {i for i, value in enumerate(values) if isinstance(value, float) and value}

    def across(row: GridRow) -> list[str]:
        return [row.cells[j] for j in columns]

    def refuse(row: GridRow, j: int) -> None:
        cause = (
            f"The label '{row.cells[j]}' is no year or age, yet its amounts go with the triangle"
        )
        remedy = "Write its year or age alone, or remove the amounts, or give a range without them."
        raise grid.source.error(cause, remedy, row.line, j)

    header, last, notes = grid.rows[at], columns[-1], []
    if last + 1 < len(header.cells):
        inside, outside = (filled([row.cells[j] for row in rows]) for j in (last, last + 1))
        if outside and outside < inside:
            refuse(header, last + 1)
    start = grid.rows.index(rows[0], at)
    for row in grid.rows[start + len(rows) :][:1]:
        if set() < filled(across(row)) < filled(across(rows[-1])):
            refuse(row, column)
    for row in grid.rows[at + 1 : start]:
        labels = [label for cell in across(row) if (label := label_in(cell)) is not None]
        if not filled(across(row)) or (len(labels) >= _SHORTEST and _counts(labels)):
            continue  # a second row of headings
        if not re.fullmatch(
            r"\D*(prior|earlier|older|before)\D*", row.cells[column], re.IGNORECASE
        ):
            refuse(row, column)
        notes.append(
            f"{grid.source}: the row {row.cells[column]} is not used, so it has no reserves."
        )
    return notes
