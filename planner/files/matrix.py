"""A correlation matrix in a CSV file: whole, or either triangle with or without its diagonal."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from planner.company.names import fold
from planner.files.document import Document
from planner.files.source import Source
from planner.files.table import read_table
from planner.files.text import file_error


def read_matrix(path: Path, names: Collection[str], document: Document) -> pd.DataFrame:
    """The labelled cells, with their places noted in `document`. The company checks them."""
    known = {fold(name): name for name in names}
    table = read_table(
        Source(path),
        lambda cells: sum(fold(cell) in known for cell in cells),
        "the names of the lines and assets across the top and down the first column",
        has_corner=True,
    )
    label_column = max(
        range(len(table.header.cells)),
        key=lambda j: sum(fold(row.cells[j]) in known for row in table.rows),
    )
    columns = {
        j: known.get(fold(cell), cell)
        for j, cell in enumerate(table.header.cells)
        if j != label_column and cell
    }
    labels, cells = [], []
    for column in columns.values():
        document.places["correlations", column] = table.source.place(table.header.line)
    for row in table.rows:
        label = known.get(fold(row.cells[label_column]), row.cells[label_column])
        if label not in names and not any(row.cells[j] for j in columns):
            continue  # a note under the table
        if not label:
            raise file_error(path, "This row has no label", "Name its line or asset.", row.line)
        labels.append(label)
        cells.append(
            [table.number_or_text(row.cells[j]) if row.cells[j] else None for j in columns]
        )
        document.places["correlations", label] = table.source.place(row.line)
    return pd.DataFrame(cells, index=labels, columns=list(columns.values()), dtype=object)
