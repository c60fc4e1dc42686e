"""Asset assumptions from a return history, as premia over the latest risk-free return."""

import math
from dataclasses import dataclass, replace
from datetime import MAXYEAR

import numpy as np
import pandas as pd

from planner.calibration.asset_classes import (
    CASH,
    CORPORATES,
    EQUITIES,
    TREASURIES,
    as_total_returns,
    asset_columns,
    check_returns,
)
from planner.calibration.credibility import blended
from planner.calibration.dependence import Shrunk, plain_prior, shrunk
from planner.company.names import listing
from planner.files.tables.periods import FIRST_YEAR
from planner.files.tables.returns import ReturnHistory

_FEWEST_YEARS = 5
_WEIGHTS = {CASH: 10, TREASURIES: 40, CORPORATES: 35, EQUITIES: 15}
_OTHER_WEIGHT = 15
SHARPE_SPREAD = 0.2
"""The standard deviation of asset classes' true Sharpe ratios about their common one."""


@dataclass(frozen=True)
class AssetEstimate:
    column: str
    premium: float
    """The mean return over cash, or the mean return where the history has no cash."""
    premium_error: float
    volatility: float
    weight: float
    duration: float | None = None
    duration_error: float | None = None
    own_premium: float | None = None
    """The history's own mean, where `premium` is shrunk."""


@dataclass(frozen=True)
class MarketEstimate:
    assets: dict[str, AssetEstimate]
    risk_free: float | None
    correlations: Shrunk
    periods: int
    by_year: pd.DataFrame
    """The returns over cash, in whole calendar years."""
    source: str
    notes: list[str]
    rate_volatility: float | None = None


def cash_only() -> MarketEstimate:
    """The market where there is no return history: cash alone."""
    note = "There are no --returns, so the only asset is cash. Add your own to the model."
    cash = AssetEstimate("", 0.0, 0.0, 0.0, 1.0)
    none = pd.DataFrame()
    return MarketEstimate({CASH: cash}, 0.0, shrunk(none, plain_prior(0)), 0, none, "", [note])


def estimate_market(history: ReturnHistory, year: int, chosen: list[str]) -> MarketEstimate:
    """The assets' moments from the history up to `year`, or all of it for numbered origins."""
    notes = [warning for table in history.tables for warning in table.warnings]
    columns = asset_columns(history, chosen, notes)
    source = history.source()
    read = history.read(list(columns.values()), until=year if year >= FIRST_YEAR else MAXYEAR)
    every_period, per_year = read.table.set_axis(list(columns), axis=1), read.per_year
    returns = as_total_returns(columns, every_period.dropna(), notes)
    years = len(returns) // per_year if columns else 0
    if years < _FEWEST_YEARS:
        cause = f"Only {years} years up to {year} have a return for every asset"
        remedy = f"Give at least {_FEWEST_YEARS}, or choose the columns with --asset."
        raise source.error(cause, remedy)
    notes += check_returns(history, columns, returns, per_year)
    risk_free = float((1 + returns[CASH].iloc[-1]) ** per_year - 1) if CASH in columns else None
    excess = returns.sub(returns[CASH], axis=0) if CASH in columns else returns
    points = {name: _WEIGHTS.get(name, _OTHER_WEIGHT) for name in columns}
    assets = {
        name: _annual(column, excess[name], per_year, points[name] / sum(points.values()))
        for name, column in columns.items()
    }
    assets |= _towards_a_common_price(assets) if CASH in columns else {}
    risky = excess.drop(columns=CASH, errors="ignore")
    by_year = (1 + risky).groupby(risky.index // 12).prod(min_count=per_year) - 1
    first, last = by_year.index[[0, -1]]
    if unused := [header for header in history.files if header not in columns.values()]:
        notes.append(f"Returns not used: {listing(unused, most=8)}. Choose columns with --asset.")
    if gaps := [str(x) for x in (every_period.index.difference(returns.index) // 12).unique()]:
        notes.append(f"Returns are left out, for a blank, in {listing(gaps, most=8)}.")
    if last < year:
        notes.append(f"The returns end in {last}, before the valuation year {year}.")
    if risk_free is None:
        notes.append("No column is cash or bills, so returns are past means, and not premia.")
    correlations = shrunk(risky, plain_prior(len(risky.columns)))
    files = listing(list(dict.fromkeys(table.source.path.name for table in history.tables)))
    span = f"{files} ({first} to {last})"
    return MarketEstimate(assets, risk_free, correlations, len(returns), by_year, span, notes)


def _towards_a_common_price(assets: dict[str, AssetEstimate]) -> dict[str, AssetEstimate]:
    """The risky assets, with their Sharpe ratios blended with each other by credibility."""
    risky = {name: x for name, x in assets.items() if x.volatility > 1e-9}
    if len(risky) < 2:
        return {}
    ratios, errors = np.array([(x.premium, x.premium_error) for x in risky.values()]).T
    sds = np.array([x.volatility for x in risky.values()])
    blend = blended(ratios / sds, (errors / sds) ** 2, SHARPE_SPREAD**2)
    shrunk_to = zip(risky.items(), blend.means * sds, np.sqrt(blend.variances) * sds, strict=True)
    return {
        name: replace(x, premium=mean, premium_error=error, own_premium=x.premium)
        for (name, x), mean, error in shrunk_to
    }


def _annual(column: str, returns: "pd.Series[float]", periods: int, weight: float) -> AssetEstimate:
    """The yearly moments of n independent periods: E = gⁿ − 1, Var = (g² + σ²)ⁿ − g²ⁿ."""
    growth, variance = 1 + returns.mean(), float(returns.std()) ** 2
    error = periods * growth ** (periods - 1) * math.sqrt(variance / len(returns))
    volatility = math.sqrt((growth**2 + variance) ** periods - (growth**2) ** periods)
    return AssetEstimate(column, growth**periods - 1, error, volatility, weight)
