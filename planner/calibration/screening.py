"""Faults of the database itself, which show only across companies."""

import pandas as pd

_FEWEST_COMPANIES = 10


def corrupt_years(cells: pd.DataFrame) -> list[int]:
    """Accident years of one line in which most companies' premium halves or doubles, then returns.

    The CAS's 1998–2007 edition has one: its workers' compensation premium for 2001 is a copy of
    each company's other liability premium, or 0. A lasting change of level is not a fault.
    """
    premiums = cells.groupby(["code", "accident_year"]).premium.last().unstack()

    def breaks(before: int, after: int) -> bool:
        if before not in premiums or after not in premiums:
            return False
        growth = (premiums[after] / premiums[before].where(premiums[before] > 0)).dropna()
        return len(growth) >= _FEWEST_COMPANIES and growth.between(0.5, 2).mean() < 0.5

    corrupt: list[int] = []
    for year in map(int, premiums.columns):
        if year - 1 not in corrupt and breaks(year - 1, year) and not breaks(year - 1, year + 1):
            corrupt.append(year)
    return corrupt
