"""The labels of time in users' tables: years, ages and dates."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise

from planner.company.numbers import BadValueError
from planner.files.tables.grid import Grid, GridRow

FIRST_YEAR = 1600
"""A label below this is an age, or the number of a period."""

_YEAR = re.compile(r"(?<!\d)(?:1[6-9]|2[01])\d\d(?!\d)")
_NUMBER = re.compile(
    r"[^\W\d]{0,12}[ _.]{0,2}([^\W\d]{1,7}[ _])?(1[0-5]\d\d|\d{1,3})([.,]0+)? ?[^\W\d]{0,7}"
)
_MONTH = re.compile(r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE)
_SERIAL = re.compile(r"[3-5]\d{4}")
"""A spreadsheet's date that has lost its format, from 1982 to 2064."""
_DAY_0 = date(1899, 12, 30)
_DAY_FIRST, _MONTH_FIRST = "%d %m %Y", "%m %d %Y"
_FORMATS = (
    *("%Y %m %d", "%Y %m", "%Y%m", "%Y%m%d", "%m %Y", "%Y %b", "%Y %B", "%b %Y", "%B %Y"),
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%b %y"),
    *(_DAY_FIRST, _MONTH_FIRST, "%d %m %y", "%m %d %y"),
)


def year_in(cell: str) -> int | None:
    """The one year in 2007, AY 2007 or 2007-12-31. A span such as 1928-2007 has none."""
    text = re.sub(r"^(\d)[,.\s'’](\d{3})([.,]0+)?$", r"\1\2", cell)
    found = _YEAR.findall(text)
    is_amount = re.fullmatch(r"[-(]?[\d,\s]+[.,]\d*[1-9]\d*\)?|[-(]\d+\)?", text)
    return int(found[0]) if len(found) == 1 and len(text) <= 30 and not is_amount else None


def label_in(cell: str) -> int | None:
    """A year, or a small whole number with at most a word or two, as in Dev 1 or 12 months."""
    number = _NUMBER.fullmatch(cell)
    return int(number[2]) if number else year_in(cell)


def is_plain(cell: str) -> bool:
    """Whether a label is a year or an age, and no date within a year."""
    if _MONTH.search(cell):
        return False
    return len(re.findall(r"\d+", re.sub(r"[.,]0+$|(?<=^\d)[,.\s'’](?=\d{3})", "", cell))) == 1


def labels_down(grid: Grid, rows: list[GridRow], column: int) -> Iterator[tuple[GridRow, int]]:
    """The rows of a table whose labels run in order, up to a total or whatever else follows.

    Two rows of headings may come first. A slip among the labels must not end the table early.
    """
    labels = [label_in(row.cells[column]) for row in rows]
    start = next((i for i, label in enumerate(labels[:3]) if label is not None), len(rows))
    run: list[int] = []
    for i, label in list(enumerate(labels))[start:]:
        if label is not None and follows(run, label):
            run.append(label)
            yield rows[i], label
            continue
        after = labels[i + 1] if i + 1 < len(rows) else None
        if len(run) > 1 and (label == run[-1] or (after is not None and follows(run, after))):
            cause = f"The label '{rows[i].cells[column]}' is out of order or no year"
            remedy = "Give one row for each year, in order. Add up quarters into years."
            raise grid.source.error(cause, remedy, rows[i].line, column)
        return


def follows(run: list[int], label: int) -> bool:
    """Whether a label is of the same kind as those before it, and goes the same way."""
    if not run:
        return True
    is_alike = (label >= FIRST_YEAR) == (run[0] >= FIRST_YEAR)
    return is_alike and (label - run[-1]) * (run[-1] - run[0] or label - run[0]) > 0


def read_dates(cells: list[str]) -> list[date]:
    """The cells as dates of one format. If day and month could swap, even steps decide."""
    if cells and all(map(_SERIAL.fullmatch, cells)):
        return [_DAY_0 + timedelta(int(cell)) for cell in cells]
    texts = [" ".join(re.sub(r"[T ]\d+:\d\d.*|[-/.,]", " ", cell).split()) for cell in cells]
    readings = []
    for form in _FORMATS:
        with suppress(ValueError):
            readings.append([datetime.strptime(text, form).date() for text in texts])
    readings = [x for x in readings if all(FIRST_YEAR <= day.year < 2200 for day in x)]
    if len({tuple((day.year, day.month) for day in x) for x in readings}) > 1:
        readings = [x for x in readings if _is_regular(x)]
    if len({tuple((day.year, day.month) for day in x) for x in readings}) != 1:
        cause = f"holds dates such as '{cells[0]}', which are not all clear and of one form"
        raise BadValueError(cause, "Write each like 2007-12-31.")
    return readings[0]


def is_dated(cell: str) -> bool:
    """Whether a label is a year or a date, clear or not."""
    try:
        return year_in(cell) is not None or bool(read_dates([cell]))
    except BadValueError:
        return re.fullmatch(r"\d+([-/.]\d+){2}|[\d/]+", cell) is not None


def _is_regular(days: list[date]) -> bool:
    months = sorted(12 * day.year + day.month for day in days)
    steps = {later - earlier for earlier, later in pairwise(months)}
    return len(steps) == 1 and 0 not in steps
