"""A table of the board pack on the terminal."""

from collections.abc import Iterator

from planner.report.formats import Money
from planner.report.grid import grid
from planner.report.pack.tables import Table
from planner.report.page import Part


def table_parts(table: Table, money: Money) -> Iterator[Part]:
    rows = ([x.shown(money) for x in table.cells(row)] for row in (*table.rows, *table.totals))
    yield grid(["", *(column.label for column in table.columns[1:])], rows)
    if table.note:
        yield table.note
