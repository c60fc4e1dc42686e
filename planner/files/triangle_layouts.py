"""Where a triangle's cells are: in a long table, or in a block with labels along two sides."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from planner.company.names import fold, fold_header
from planner.company.numbers import BadValueError
from planner.errors import InputError
from planner.files.grid import Grid, Row
from planner.files.periods import FIRST_YEAR, follows, is_plain, label_in, labels_down, read_dates
from planner.files.source import CellRange, Source
from planner.files.table import Table, best_header, is_blank, table_in

_AMOUNT = r"(cum(ulative)?|incr(emental)?)?(net|gross)?(claims?|loss(es)?)?{}(claims?|loss(es)?)?"
ORIGIN = r"origin(year|period)?|(accident|acc|underwriting|uw|policy|loss)(year|yr|period)|ay|uwy?"
LINE = r"line|lob|lineofbusiness|segment|class|branch"
PREMIUM = r"(net)?(earned|written)?(net)?prem(iums?)?(net)?|nep"
_DEVELOPMENT = (
    r"(dev(elopment)?|valuation|evaluation|calendar)(year|period|date|lag|age|months?)?"
    r"|lag|age|months?|asat|asof"
)
_COLUMNS = {
    "origin": f"{ORIGIN}|year",
    "development": _DEVELOPMENT,
    "line": LINE,
    "paid": _AMOUNT.format("(paid|payments?)"),
    "incurred": _AMOUNT.format("(incur(red)?|reported)"),
    "premium": PREMIUM,
    "amount": _AMOUNT.format("(amounts?|values?|claims|loss(es)?)"),
}
_SHORTEST = 3


@dataclass(frozen=True)
class Layout:
    """One triangle. `kind` is paid, incurred or premium where a header says so."""

    grid: Grid
    source: Source
    title: str
    cells: dict[tuple[int, int], tuple[Row, int]]
    """The row and column of each origin at each age in months."""
    line: str | None = None
    kind: str | None = None
    is_long: bool = False


def layouts_in(grid: Grid) -> list[Layout]:
    if best_header(grid.rows, _is_long_header)[0]:
        return list(_long(table_in(grid, _is_long_header, "")))
    return [x for i in range(len(grid.rows)) for x in _blocks_under(grid, i)]


def column_of(cells: list[str], pattern: str) -> int | None:
    """Units in brackets, as in Paid (USD m), do not count."""
    headers = (fold_header(re.sub(r"\(.*\)|[-.]", "", cell)) for cell in cells)
    return next((j for j, header in enumerate(headers) if re.fullmatch(pattern, header)), None)


def _columns(cells: list[str]) -> dict[str, int]:
    found = {key: column_of(cells, pattern) for key, pattern in _COLUMNS.items()}
    return {key: column for key, column in found.items() if column is not None}


def _is_long_header(cells: list[str]) -> bool:
    found = _columns(cells).keys()
    return {"origin", "development"} <= found and bool({"paid", "incurred", "amount"} & found)


def _long(table: Table) -> Iterator[Layout]:
    columns, rows = _columns(table.header.cells), [x for x in table.rows if not x.is_note]
    kinds: list[str] = [x for x in ("paid", "incurred") if x in columns] or ["amount"]
    kinds += ["premium"] * ("premium" in columns)
    origins, steps = (_labels(table, rows, columns[key]) for key in ("origin", "development"))
    months = _months(table.source, [row.cells[columns["development"]] for row in rows], steps)
    lines: dict[str, dict[tuple[int, int], Row]] = {}
    spellings: dict[str, str] = {}
    for row, origin, month in zip(rows, origins, months, strict=True):
        name = row.cells[columns["line"]] if "line" in columns else ""
        if "line" in columns and not name:
            raise table.source.error("The line is blank", "Name it.", row.line, columns["line"])
        key = origin, _age(origin, month)
        above = lines.setdefault(spellings.setdefault(fold(name), name), {}).setdefault(key, row)
        if above is not row:
            cause = f"Origin {origin} has the same age here as in row {above.line}"
            remedy = "Give one row for each line, origin year and age: add up any finer ones."
            raise table.source.error(cause, remedy, row.line)
    for name, found in lines.items():
        for kind in kinds:
            cells = {key: (row, columns[kind]) for key, row in found.items()}
            title, known = table.header.cells[columns[kind]], None if kind == "amount" else kind
            yield Layout(table, table.source, title, cells, name or None, known, is_long=True)


def _labels(table: Table, rows: list[Row], column: int) -> list[int]:
    labels = [label_in(row.cells[column]) for row in rows]
    if None in labels:
        row = rows[labels.index(None)]
        error = BadValueError(f"is '{row.cells[column]}'", "Write a year or an age.")
        raise InputError([table.fault(row, column, error)])
    return [label or 0 for label in labels]


def _months(source: Source, cells: list[str], labels: list[int]) -> list[int]:
    """Ages in months, or for valuation dates the months since the year 0."""
    if min(labels, default=0) < FIRST_YEAR:
        if all(label % 3 == 0 for label in labels):
            return labels
        return [12 * (label + (0 in labels)) for label in labels]
    try:
        months = [12] * len(cells) if all(map(is_plain, cells)) else _months_of(cells)
    except BadValueError as error:
        raise source.error(f"The table {error.cause}", error.remedy) from None
    return [12 * year + month for year, month in zip(labels, months, strict=True)]


def _months_of(cells: list[str]) -> list[int]:
    """Some programs write a whole year as its first day."""
    months = [day.month for day in read_dates(cells)]
    return [12] * len(months) if set(months) == {1} else months


def _age(origin: int, months: int) -> int:
    return months - 12 * origin if months >= 12 * FIRST_YEAR else months


def _blocks_under(grid: Grid, at: int) -> Iterator[Layout]:
    header = grid.rows[at]
    for top in _runs(grid, header):
        first = min(top)
        beside = (j for j in range(first - 1, -1, -1) if any(x.cells[j] for x in grid.rows[at:]))
        side_column = next(beside, None)
        if side_column is None:  # R writes no cell above the labels
            side_column, columns = first, [j + 1 for j in top]
        else:
            columns = list(top)
        side = list(labels_down(grid, grid.rows[at + 1 :], side_column))
        if len(side) >= _SHORTEST and columns[-1] < len(header.cells):
            across = [(j, header.cells[k], top[k]) for j, k in zip(columns, top, strict=True)]
            yield _block(grid, at, side_column, across, side)


def _runs(grid: Grid, row: Row) -> Iterator[dict[int, int]]:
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
    grid: Grid, at: int, column: int, top: list[tuple[int, str, int]], side: list[tuple[Row, int]]
) -> Layout:
    header, offset = grid.rows[at], grid.source.cells.left if grid.source.cells else 0
    corners = CellRange(offset + column, header.line, offset + top[-1][0], side[-1][0].line)
    source = replace(grid.source, cells=corners)
    above = (x.cells[j] for x in grid.rows[max(at - 4, 0) : at] for j in (column, column + 1))
    title = max((cell for cell in above if re.search(r"[^\W\d]{3}", cell)), key=len, default="")
    places = [(label, other, row, j) for row, label in side for j, _, other in top]
    steps = [(cell, label) for _, cell, label in top]
    if _origins_run_across(grid, header.cells[column], places):
        places = [(other, label, row, j) for label, other, row, j in places]
        steps = [(row.cells[column], label) for row, label in side]
    cells, labels = map(list, zip(*steps, strict=True))
    months = dict(zip(labels, _months(source, cells, labels), strict=True))
    found = {(origin, _age(origin, months[step])): (row, j) for origin, step, row, j in places}
    return Layout(grid, source, title, found)


def _origins_run_across(grid: Grid, corner: str, places: list[tuple[int, int, Row, int]]) -> bool:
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
    return column_of([corner], _DEVELOPMENT) is not None or all(a % 3 == 0 for a, *_ in places)
