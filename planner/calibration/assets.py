"""Asset assumptions from a return history, as premia over the latest risk-free return."""

import re
from dataclasses import dataclass

import pandas as pd

from planner.calibration.dependence import plain_prior, shrunk
from planner.company.names import fold, listing, suggest
from planner.errors import Fault, InputError
from planner.files.returns import ReturnHistory
from planner.files.text import file_error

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


@dataclass(frozen=True)
class AssetEstimate:
    column: str
    premium: float
    """The mean return over cash, or the mean return where the history has no cash."""
    volatility: float
    weight: float
    duration: float | None = None


@dataclass(frozen=True)
class Market:
    assets: dict[str, AssetEstimate]
    risk_free: float | None
    correlations: pd.DataFrame
    first_year: int
    last_year: int
    notes: list[str]
    rate_volatility: float | None = None


def estimate_market(history: ReturnHistory, year: int, chosen: list[str]) -> Market:
    columns = _asset_columns(history, chosen)
    every_year = history.read(list(columns.values()), until=year).set_axis(list(columns), axis=1)
    returns = every_year.dropna()
    if len(returns) < _FEWEST_YEARS or not columns:
        cause = (
            f"Only {len(returns) * bool(columns)} years up to {year} have a return for every asset"
        )
        remedy = f"Give at least {_FEWEST_YEARS}, or choose the columns with --asset."
        raise file_error(history.table.source.path, cause, remedy)
    excess = returns.sub(returns[CASH], axis=0) if CASH in columns else returns
    points = {name: _CLASSES[name][1] if name in _CLASSES else _OTHER_WEIGHT for name in columns}
    assets = {
        name: AssetEstimate(
            column, excess[name].mean(), excess[name].std(), points[name] / sum(points.values())
        )
        for name, column in columns.items()
    }
    risky = excess.drop(columns=CASH, errors="ignore")
    notes = []
    if unused := [header for header in history.columns if header not in columns.values()]:
        notes.append(f"Returns not used: {listing(unused, most=8)}. Choose columns with --asset.")
    if gaps := [str(gap) for gap in every_year.index.difference(returns.index)]:
        notes.append(f"Years of returns left out, for a blank: {listing(gaps, most=8)}.")
    if returns.index[-1] < year:
        notes.append(f"The returns end in {returns.index[-1]}, before the valuation year {year}.")
    return Market(
        assets,
        float(returns[CASH].iloc[-1]) if CASH in columns else None,
        shrunk(risky, plain_prior(len(risky.columns))),
        int(returns.index[0]),
        int(returns.index[-1]),
        notes,
    )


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
