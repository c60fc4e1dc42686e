"""What Schedule P shows of each company in one line, as known at a valuation year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.calibration.screening import corrupt_years

YEARS = 10
_SLIVER, _ABSURD = 0.1, 5


@dataclass(frozen=True)
class Experience:
    """Each table has a row for each company, and NaN where a figure cannot be used."""

    cells: pd.DataFrame
    year: int
    corrupt_years: list[int]
    """Accident years whose premiums are not used, for any company."""

    @classmethod
    def known_at(cls, cells: pd.DataFrame, year: int) -> "Experience":
        known = (cells.year <= year) & cells.accident_year.between(year - YEARS + 1, year)
        cells = cells[known & (cells.year >= cells.accident_year)]
        return cls(cells, year, corrupt_years(cells) if len(cells) else [])

    @cached_property
    def latest(self) -> pd.DataFrame:
        return self.cells[self.cells.year == self.year]

    @cached_property
    def premiums(self) -> pd.DataFrame:
        """By accident year, for the years that give a loss ratio."""
        sound = self.latest[~self.latest.accident_year.isin(self.corrupt_years)]
        return self._by_accident_year(_usable(sound[~self.is_stub(sound)]), "premium")

    def is_stub(self, cells: pd.DataFrame) -> "pd.Series[bool]":
        """Years of large claims on a sliver of premium, as commutations and transfers leave."""
        largest = cells.code.map(self.latest.groupby("code").premium.max())
        is_sliver = (cells.premium > 0) & (cells.premium < _SLIVER * largest)
        return is_sliver & (cells.incurred > _ABSURD * cells.premium)

    @cached_property
    def loss_ratios(self) -> pd.DataFrame:
        """By accident year, at the company's own latest estimate of the ultimate."""
        return self._by_accident_year(_usable(self.latest), "incurred") / self.premiums

    @cached_property
    def first_year_paid(self) -> pd.DataFrame:
        """By accident year, the claims paid within that year as a ratio to premium."""
        first = _usable(self.cells[self.cells.year == self.cells.accident_year])
        return self._by_accident_year(first, "paid") / self.premiums

    @cached_property
    def opening_reserves(self) -> pd.DataFrame:
        """By calendar year, for the years that give a development."""
        opening = self._run_off("opening")
        is_sliver = opening.lt(_SLIVER * opening.max(axis=1), axis=0)
        is_stub = is_sliver & (self._run_off("change").abs() > _ABSURD * opening)
        return opening.where((opening > 0) & ~is_stub)

    @cached_property
    def developments(self) -> pd.DataFrame:
        """By calendar year, the change in prior years' ultimates over their opening reserves."""
        return self._run_off("change") / self.opening_reserves

    @cached_property
    def _movements(self) -> pd.DataFrame:
        cells = self.cells[self.cells.paid >= 0].dropna(subset="incurred")
        before = cells.assign(year=cells.year + 1)
        both = cells.merge(before, on=["code", "accident_year", "year"], suffixes=("", "_before"))
        both["change"] = both.incurred - both.incurred_before
        both["opening"] = both.incurred_before - both.paid_before
        return both.groupby(["code", "year"])[["change", "opening"]].sum().reset_index()

    def _run_off(self, column: str) -> pd.DataFrame:
        return self._spread(self._movements.pivot(index="code", columns="year", values=column))

    def _by_accident_year(self, cells: pd.DataFrame, column: str) -> pd.DataFrame:
        return self._spread(cells.pivot(index="code", columns="accident_year", values=column))

    def _spread(self, table: pd.DataFrame) -> pd.DataFrame:
        years = range(self.year - YEARS + 1, self.year + 1)
        return table.reindex(index=np.unique(self.cells.code), columns=years).astype(float)


def _usable(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[(cells.premium > 0) & (cells.incurred >= 0) & (cells.paid >= 0)]


def weighted_summary(values: pd.DataFrame, weights: pd.DataFrame) -> pd.DataFrame:
    """For each row: the effective number of years, the mean, the mean square and the variance."""
    weights = weights.where(values.notna())
    shares = weights.div(weights.sum(axis=1), axis=0)
    years = (1 / (shares**2).sum(axis=1, min_count=1)).fillna(0.0)
    mean = (shares * values).sum(axis=1, min_count=1)
    spread = (shares * values.sub(mean, axis=0) ** 2).sum(axis=1, min_count=1)
    return pd.DataFrame(
        {
            "years": years,
            "size": weights.mean(axis=1),
            "mean": mean,
            "mean_square": spread + mean**2,
            "variance": (spread * years / (years - 1)).where(years > 1 + 1e-9),
        }
    )
