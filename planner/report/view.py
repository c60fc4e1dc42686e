"""What a result shows, in no format: the values that every output renders."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import pandas as pd

from planner.report.formats import (
    NOT_APPLICABLE,
    MoneyFormat,
    is_missing,
    rate,
    significant,
    small_rate,
    stated,
)

CellKind = Literal[
    "text", "money", "ratio", "fine_ratio", "probability", "multiple", "stated", "stated_ratio"
]
"""How a figure is shown. A ratio is a percentage with one decimal, and a fine one has two. A
probability or a multiple has three significant digits. A stated number is as it was written."""

Value = str | float | None
"""Words or a figure, in a column of any kind. None is a blank, and NaN is undefined."""

_FORMATS: dict[CellKind, Callable[[float], str]] = {
    "text": significant,
    "ratio": rate,
    "fine_ratio": lambda ratio: rate(ratio, 2),
    "probability": small_rate,
    "multiple": significant,
    "stated": lambda number: stated(number, "number"),
    "stated_ratio": lambda ratio: stated(ratio, "ratio"),
}


class Cell(NamedTuple):
    """A value with its own kind, for a column that mixes them."""

    value: Value
    kind: CellKind = "text"
    signed: bool = False
    brief: str = ""
    """What the terminal shows instead: a shorter label, or an address to use with --set."""
    terms: tuple[float, ...] = ()
    """Figures whose sum this is. It is then shown as the sum of them as they are shown."""

    def shown(self, money: MoneyFormat) -> str:
        value = self.value
        if value is None or isinstance(value, str):
            return value or ""
        if is_missing(value):
            return NOT_APPLICABLE
        if self.terms:
            decimals = {"money": money.decimals, "ratio": 3, "fine_ratio": 4}[self.kind]
            value = sum(round(x, decimals) for x in self.terms)
        text = (money if self.kind == "money" else _FORMATS[self.kind])(value)
        return f"+{text}" if self.signed and value > 0 and text.strip("0.%") else text


class Column(NamedTuple):
    """A heading, and the kind of the bare values under it."""

    label: str
    kind: CellKind = "text"
    signed: bool = False
    is_detail: bool = False
    """Whether the terminal leaves it out."""


@dataclass(frozen=True)
class Table:
    """Rows under columns, with a cell for each. The first column names the row."""

    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]
    totals: tuple[tuple[Cell, ...], ...] = ()
    note: str = ""
    is_detail: bool = False
    """Whether the terminal leaves it out, and the page and the notebook fold it away."""
    is_charted: bool = False
    """Whether the page folds it away, since a chart there shows the same."""
    cancels_across: bool = False
    """Whether each row adds up to zero."""

    def only(self, columns: Sequence[int]) -> "Table":
        """The table with its first column and these others."""
        kept = [0, *columns]
        rows, totals = (
            tuple(tuple(row[k] for k in kept) for row in part) for part in (self.rows, self.totals)
        )
        return replace(self, columns=tuple(self.columns[k] for k in kept), rows=rows, totals=totals)

    def split(self, most: int) -> list["Table"]:
        """The table in even parts, each with the first column and at most so many others."""
        others = range(1, len(self.columns))
        count = -(-len(others) // most) or 1
        each = -(-len(others) // count)
        return [self.only(others[part * each : (part + 1) * each]) for part in range(count)]


@dataclass(frozen=True)
class Section:
    """One finding, with the sentences and tables that bear it out."""

    key: str
    name: str
    """A name short enough for a list of contents or a sheet's tab."""
    headline: str
    """The finding, without a full stop."""
    sentences: tuple[str, ...] = ()
    tables: tuple[Table, ...] = ()
    explanation: tuple[str, ...] = ()
    """Paragraphs for a reader who is new to the subject. The terminal leaves them out."""


class View(NamedTuple):
    """All that one result shows."""

    title: str
    sections: Sequence[Section]
    money: MoneyFormat
    warnings: Sequence[str] = ()


def section(
    key: str,
    name: str,
    headline: str,
    sentences: Iterable[str] = (),
    tables: Iterable[Table] = (),
    explanation: Iterable[str] = (),
) -> Section:
    """A section without its empty sentences and tables."""
    said, explained = (tuple(filter(None, texts)) for texts in (sentences, explanation))
    return Section(key, name, headline, said, tuple(x for x in tables if x.rows), explained)


def table(
    title: str,
    columns: Iterable[Column | str],
    rows: Iterable[Iterable[Any]],
    totals: Iterable[Iterable[Any]] = (),
    note: str = "",
    **flags: bool,
) -> Table:
    """A table without the columns in which no row has anything to show.

    A column given as a string holds text. A row holds values or cells, and may stop short.
    """
    heads = tuple(x if isinstance(x, Column) else Column(x) for x in columns)
    body, sums = (tuple(_cells([*row], heads) for row in part) for part in (rows, totals))
    used = [k for k in range(1, len(heads)) if any(_shows(row[k].value) for row in body)]
    return Table(title, heads, body, sums, note, **flags).only(used)


def from_frame(
    title: str,
    first: str,
    frame: pd.DataFrame,
    columns: Mapping[str, Column],
    totals: Mapping[str, Mapping[Any, Any]] | None = None,
    note: str = "",
) -> Table:
    """A table of the frame's index under `first`, and then of its columns that are named."""
    rows = ((str(name), *map(row.get, columns)) for name, row in frame.iterrows())
    sums = ((name, *map(row.get, columns)) for name, row in (totals or {}).items())
    return table(title, [first, *columns.values()], rows, sums, note)


def figures(*labels: str, kind: CellKind = "multiple", signed: bool = False) -> list[Column]:
    """Columns of figures, all of one kind."""
    return [Column(label, kind, signed) for label in labels]


def difference(after: float, before: float, kind: CellKind) -> Cell:
    """A change, which is shown as the difference between the two figures as they are shown."""
    return Cell(after - before, kind, signed=True, terms=(after, -before))


def changes(sizes: pd.DataFrame, kind: CellKind) -> "pd.Series[Any]":
    """For each row, the difference between its `plan` and its `today`."""
    pairs = zip(sizes.plan, sizes.today, strict=True)
    return pd.Series([difference(*pair, kind) for pair in pairs], sizes.index, object)


def kind_of(unit: str) -> CellKind:
    """The kind of cell for a number in `money`, a `ratio` or a `multiple`."""
    return "money" if unit == "money" else "probability" if unit == "ratio" else "multiple"


def _cells(values: list[Any], columns: Sequence[Column]) -> tuple[Cell, ...]:
    values += [None] * (len(columns) - len(values))
    pairs = zip(values, columns, strict=True)
    cells = (x if isinstance(x, Cell) else Cell(x, head.kind, head.signed) for x, head in pairs)
    return tuple(
        x if isinstance(x.value, str | None) else x._replace(value=float(x.value)) for x in cells
    )


def _shows(value: Value) -> bool:
    return bool(value) if isinstance(value, str) else not is_missing(value)
