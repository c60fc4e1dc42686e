"""A back-test's means, with intervals that allow for what companies and years have in common."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from planner.studies.backtest.forecasts import FORECASTS

BASES = {"underwriting": "premium", "investment": "invested", "total": "capital"}
"""What each part of a gain is a share of, in today's book."""
ALL_LINES = "All lines"
_WHEN = ("promised", "realised")


def gains_table(cases: pd.DataFrame) -> pd.DataFrame:
    """Mean gains by strategy and part: with each case counting equally, and weighted by size."""
    rows = {}
    for strategy, some in cases.groupby("strategy", sort=False):
        for part in BASES:
            row: dict[str, float] = {"cases": len(some)}
            for when in _WHEN:
                values = np.asarray(_shares(some, when, part), dtype=np.float64)
                low, high = _interval(some, values)
                row |= {when: values.mean(), f"{when}_low": low, f"{when}_high": high}
                row[f"{when}_median"] = float(np.median(values))
                row[f"{when}_weighted"] = float(np.average(values, weights=some[BASES[part]]))
            rows[strategy, part] = row | {"won": (values > 0).mean()}
    return pd.DataFrame.from_dict(rows, "index").rename_axis(["strategy", "part"])


def by_year(cases: pd.DataFrame) -> pd.DataFrame:
    shares = {f"{when}_{x}": _shares(cases, when, x) for x in list(BASES)[:2] for when in _WHEN}
    return pd.DataFrame(shares).groupby(cases.year).mean()


def forecast_table(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The mean CRPS of each forecast, by kind and line, and the shares beyond the model's range."""
    rows = {}
    for kind, of_kind in forecasts.dropna(subset="line").groupby("kind"):
        for line, some in (*of_kind.groupby("line"), (ALL_LINES, of_kind)):
            scores = some[list(FORECASTS)]
            weighted = (some["size"] @ scores / some["size"].sum()).add_suffix("_weighted")
            misses = some[["better", "worse"]].mean()
            rows[kind, line] = {"outcomes": len(some), **scores.mean(), **weighted, **misses}
    return pd.DataFrame(
        list(rows.values()), pd.MultiIndex.from_tuples(rows, names=["kind", "line"])
    )


def coverage_table(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The share of each kind of outcome inside its range, and the share beyond each end."""
    rows = {}
    for kind, some in forecasts.groupby("kind"):
        inside = np.where(some.better | some.worse, 0.0, 1.0)
        low, high = np.clip(_interval(some, inside), 0, 1)
        rows[kind] = {"outcomes": len(some), "inside": inside.mean(), "low": low, "high": high}
        rows[kind] |= {"worse": some.worse.mean(), "better": some.better.mean()}
    return pd.DataFrame.from_dict(rows, "index")


def _shares(cases: pd.DataFrame, when: str, part: str) -> "pd.Series[float]":
    gains = cases.filter(like=when if part == "total" else f"{when}_{part}")
    return gains.sum(axis=1) / cases[BASES[part]]


def _interval(cases: pd.DataFrame, values: NDArray[np.float64]) -> tuple[float, float]:
    """The mean's 95% interval, clustered by year and by company (Cameron, Gelbach and Miller).

    Years are few, so it is a t interval, with Satterthwaite's degrees of freedom.
    """
    deviations = pd.Series(values - values.mean(), cases.index) / len(values)
    keys = [cases.year], [cases.company], [cases.year, cases.company]
    sums = [deviations.groupby(key).sum() for key in keys]
    if min(map(len, sums)) < 2:
        return math.nan, math.nan
    years, companies, both = (float(x @ x) * len(x) / (len(x) - 1) for x in sums)
    # The years' sums hold each case's own luck too, and must not seem to hold less.
    parts = np.array([max(years, both), max(companies - both, 0.0)])
    if not parts.any():
        return values.mean(), values.mean()
    freedom = parts.sum() ** 2 / (parts**2 / [len(x) - 1 for x in sums[:2]]).sum()
    half = float(stdtrit(freedom, 0.975)) * math.sqrt(parts.sum())
    return values.mean() - half, values.mean() + half
