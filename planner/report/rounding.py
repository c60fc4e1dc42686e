"""A row or a column for what rounding leaves over, so that a table adds up as it is printed."""

import math
from collections.abc import Sequence
from dataclasses import replace

from planner.report.formats import MoneyFormat, is_missing
from planner.report.view import Cell, Column, Table

_NAME = "Rounding"


def adding_up(table: Table, money: MoneyFormat) -> Table:
    """The table with a Rounding row or column, if it has a sum that its figures would miss."""
    if table.cancels_across:
        left = [_left_over(Cell(0.0, "fine_ratio"), row[1:], money) for row in table.rows]
        if any(x.terms for x in left):
            rows = tuple((*row, x) for row, x in zip(table.rows, left, strict=True))
            return replace(table, columns=(*table.columns, Column(_NAME, "fine_ratio")), rows=rows)
    elif table.totals:
        columns = list(zip(*table.rows, strict=True))[1:]
        left = [_left_over(*x, money) for x in zip(table.totals[0][1:], columns, strict=True)]
        if any(x.terms for x in left):
            return replace(table, rows=(*table.rows, (Cell(_NAME), *left)))
    return table


def _left_over(total: Cell, parts: Sequence[Cell], money: MoneyFormat) -> Cell:
    """The total less its parts, as shown. It is blank if that is nothing, or they are no sum."""
    cells = [total, *(x for x in parts if _terms(x))]
    if total.kind not in ("money", "ratio", "fine_ratio") or {x.kind for x in cells} != {
        total.kind
    }:
        return Cell(None)
    terms = (*_terms(total), *(-term for x in cells[1:] for term in _terms(x)))
    is_sum = _terms(total) and abs(math.fsum(terms)) <= 1e-6 * sum(map(abs, terms))
    left = Cell(0.0, total.kind, terms=terms)
    return left if is_sum and left.shown(money).strip("0.%") else Cell(None)


def _terms(cell: Cell) -> tuple[float, ...]:
    if not isinstance(cell.value, float) or is_missing(cell.value):
        return ()
    return cell.terms or (cell.value,)
