"""Asset assumptions from a return history, as premia over the latest risk-free return."""

import math
import re
from dataclasses import dataclass
from datetime import MAXYEAR

import pandas as pd

from planner.calibration.dependence import Shrunk, plain_prior, shrunk
from planner.company.names import fold, listing, suggest
from planner.errors import Fault, InputError
from planner.files.periods import FIRST_YEAR
from planner.files.returns import ReturnHistory

CASH, TREASURIES, CORPORATES, EQUITIES = "Cash", "Treasuries", "Corporate bonds", "Equities"
_FEWEST_YEARS = 5
# The usual classes of an insurer's portfolio, the headers they go by, and an assumed weight.
_CLASSES = {
    CASH: (r"t\W?bill|\bbills?\b|cash", 10),
    TREASURIES: (r"t\W*bond|treasur|government", 40),
    CORPORATES: (r"\bbaa|corp", 35),
    EQUITIES: (r"s\W?p\W?500|s&p|equit|stocks?\b", 15),
}
_OTHER_WEIGHT = 15
_MOST_FOR_CASH = 0.2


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


@dataclass(frozen=True)
class Market:
    assets: dict[str, AssetEstimate]
    risk_free: float | None
    correlations: Shrunk
    periods: int
    by_year: pd.DataFrame
    """The returns over cash, in whole calendar years."""
    source: str
    notes: list[str]
    rate_volatility: float | None = None


def cash_only() -> Market:
    """Where there is no history."""
    note = "There are no --returns, so the only asset is cash. Add your own to the model."
    cash, none = AssetEstimate("", 0.0, 0.0, 0.0, 1.0), pd.DataFrame()
    return Market({CASH: cash}, 0.0, shrunk(none, plain_prior(0)), 0, none, "", [note])


def estimate_market(history: ReturnHistory, year: int, chosen: list[str]) -> Market:
    """Origins that are only numbered have no date at which to cut the history."""
    columns, source = _asset_columns(history, chosen), history.table.source
    read = history.read(list(columns.values()), until=year if year >= FIRST_YEAR else MAXYEAR)
    every_period, per_year = read.table.set_axis(list(columns), axis=1), read.per_year
    returns = every_period.dropna()
    if (years := len(returns) // per_year * bool(columns)) < _FEWEST_YEARS:
        cause = f"Only {years} years up to {year} have a return for every asset"
        remedy = f"Give at least {_FEWEST_YEARS}, or choose the columns with --asset."
        raise source.error(cause, remedy)
    risk_free = (
        _risk_free(history, columns[CASH], returns[CASH], per_year) if CASH in columns else None
    )
    excess = returns.sub(returns[CASH], axis=0) if CASH in columns else returns
    points = {name: _CLASSES[name][1] if name in _CLASSES else _OTHER_WEIGHT for name in columns}
    assets = {
        name: _annual(column, excess[name], per_year, points[name] / sum(points.values()))
        for name, column in columns.items()
    }
    risky = excess.drop(columns=CASH, errors="ignore")
    by_year = (1 + risky).groupby(risky.index // 12).prod(min_count=per_year) - 1
    first, last = by_year.index[[0, -1]]
    notes = list(history.table.warnings)
    if unused := [header for header in history.columns if header not in columns.values()]:
        notes.append(f"Returns not used: {listing(unused, most=8)}. Choose columns with --asset.")
    if gaps := [str(x) for x in (every_period.index.difference(returns.index) // 12).unique()]:
        notes.append(f"Returns are left out, for a blank, in {listing(gaps, most=8)}.")
    if last < year:
        notes.append(f"The returns end in {last}, before the valuation year {year}.")
    if risk_free is None:
        notes.append("No column is cash or bills, so returns are past means, and not premia.")
    correlations = shrunk(risky, plain_prior(len(risky.columns)))
    span = f"{source.path.name} ({first} to {last})"
    return Market(assets, risk_free, correlations, len(returns), by_year, span, notes)


def _annual(column: str, returns: "pd.Series[float]", periods: int, weight: float) -> AssetEstimate:
    """The moments of a year of independent periods, compounded."""
    growth, variance = 1 + returns.mean(), float(returns.std()) ** 2
    error = periods * growth ** (periods - 1) * math.sqrt(variance / len(returns))
    volatility = math.sqrt((growth**2 + variance) ** periods - (growth**2) ** periods)
    return AssetEstimate(column, growth**periods - 1, error, volatility, weight)


def _risk_free(
    history: ReturnHistory, column: str, returns: "pd.Series[float]", periods: int
) -> float:
    yearly = (1 + returns) ** periods - 1
    if yearly.median() > _MOST_FOR_CASH or yearly.min() < -_MOST_FOR_CASH / 4:
        cause = f"{column} earns from {yearly.min():.0%} to {yearly.max():.0%} a year, unlike cash"
        remedy = (
            "Give each period's return or price, not a yearly yield, "
            "and say which with --returns-as ratios, percent or prices."
        )
        raise history.table.source.error(cause, remedy)
    return float(yearly.iloc[-1])


def _asset_columns(history: ReturnHistory, chosen: list[str]) -> dict[str, str]:
    """Each asset's column: those chosen, else the usual classes, else all but inflation."""
    known = {fold(header): header for header in history.columns}
    faults = [
        Fault(("--asset",), f"is '{name}', which is no column", suggest(name, known.values()))
        for name in chosen
        if fold(name) not in known
    ]
    if faults:
        raise InputError(faults)
    headers = list(dict.fromkeys(known[fold(name)] for name in chosen))
    headers = headers or [h for h in history.columns if not re.search("inflation|cpi", fold(h))]
    classes: dict[str, str] = {}
    for name, (pattern, _) in _CLASSES.items():
        open_headers = [header for header in headers if header not in classes.values()]
        matches = [h for h in open_headers if re.search(pattern, fold(h).replace("_", " "))]
        if matches:
            classes[name] = min(matches, key=lambda header: fold(header) != fold(name))
    if not chosen and len(classes) == len(_CLASSES):
        return classes
    return classes | {header: header for header in headers if header not in classes.values()}
