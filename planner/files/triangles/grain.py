"""Origins that are quarters, half years or months, or years that do not begin in January."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.company.numbers import BadValueError
from planner.files.tables.periods import FIRST_YEAR, is_plain, read_dates, year_in
from planner.files.tables.source import TableSource

_PART = re.compile(r"(?<![a-z])(?:([qh]) ?([1-4])|(?<!\d)([1-4])([qh]))(?![a-z])", re.IGNORECASE)
_SHORTER = re.compile(r"quarter|qtr|half|month|semester", re.IGNORECASE)
_LAST_DAYS = 28


@dataclass(frozen=True)
class Periods:
    starts: list[int]
    """The months from the year 0 to the start of each."""
    months: int
    """The length of one."""

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Periods | None":
        """From labels such as 2020Q1, H2 2021 or dates. None if they are years, or not periods."""
        distinct = list(dict.fromkeys(cells))
        if parts := [part for cell in distinct if (part := _part_of_a_year(cell))]:
            is_alike = len(parts) == len(distinct) and len({x for _, x in parts}) == 1
            starts = dict(zip(distinct, (x for x, _ in parts), strict=False))
            return cls([starts[x] for x in cells], parts[0][1]) if is_alike else None
        if len(distinct) < 2 or all(is_plain(x) and len(x) != len("202001") for x in distinct):
            return None
        try:
            days = read_dates(distinct)
        except BadValueError:
            return None
        months = [12 * day.year + day.month - 1 for day in days]
        length = math.gcd(12, *np.diff(sorted(months)).tolist())
        back = length - 1 if min(day.day for day in days) >= _LAST_DAYS else 0
        starts = {cell: month - back for cell, month in zip(distinct, months, strict=True)}
        return cls([starts[x] for x in cells], length)

    def ages(self, cells: Sequence[str], labels: Sequence[int]) -> list[int] | None:
        """In months, from each one's own age or valuation. None where those are plain years."""
        if valued := Periods.of(cells):
            ends = (start + valued.months for start in valued.starts)
            return [end - start for end, start in zip(ends, self.starts, strict=True)]
        if self.months == 12 or min(labels) >= FIRST_YEAR:
            return None
        if all(label % self.months == 0 for label in labels):
            return [label + self.months * (0 in labels) for label in labels]
        return [self.months * (label + (0 in labels)) for label in labels]


def shift_of(cells: Sequence[str]) -> int:
    """For years that are dated, the months from January of each label's year to its start."""
    periods = Periods.of(cells)
    if periods is None or periods.months < 12:
        return 0
    return periods.starts[0] - 12 * (year_in(cells[0]) or periods.starts[0] // 12)


def refuse_numbered(source: TableSource, header: str, origins: Sequence[int], line: int) -> None:
    """Refuse origins that are headed as parts of years, but numbered as if they were years."""
    if _SHORTER.search(header):
        cause = f"The origins are headed {header}, but {origins[0]} does not say which that is"
        raise source.error(cause, "Label them like 2020Q1, 2020H1 or 2020-01.", line)


def first_month(source: TableSource, starts: Sequence[int], months: int) -> int:
    """That with which the years begin, from 0 for January."""
    first, span = min(starts), max(starts) + months - min(starts)
    if first % 12 and span % 12:
        cause = "The origins neither begin in January nor make up whole years"
        raise source.error(cause, "Add rows of 0 from the start of the first year.")
    return first % 12


def by_year(amounts: pd.DataFrame, offset: int, months: int, year: int) -> pd.DataFrame:
    """Cumulative amounts by each period's start and age, as by origin year and age.

    A year has an amount wherever all its periods do. Past the last age, a period stays as it is.
    """
    last, found = int(amounts.columns.max()), {}
    for origin in range((int(amounts.index.min()) - offset) // 12, year + 1):
        starts = range(12 * origin + offset, 12 * (origin + 1) + offset, months)
        for age in range(12, min(12 * (year + 1 - origin), last) + 1, 12):
            ages = [age - (start - starts.start) for start in starts]
            own = amounts.reindex(index=starts, columns=ages).to_numpy().diagonal()
            found[origin, age] = float(own.sum())
    return pd.Series(found, dtype=float).unstack() if found else pd.DataFrame()


def _part_of_a_year(cell: str) -> tuple[int, int] | None:
    """The start and the length of a quarter or a half year."""
    if not (part := _PART.search(cell)):
        return None
    year = year_in(f"{cell[: part.start()]} {cell[part.end() :]}")
    months, number = 3 if (part[1] or part[4]).lower() == "q" else 6, int(part[2] or part[3])
    return (12 * year + months * (number - 1), months) if year and months * number <= 12 else None
