"""Matching a return history's columns to asset classes, and checking that they are returns."""

import re

import pandas as pd

from planner.company.names import fold, listing, suggest
from planner.errors import Fault, InputError
from planner.files.tables.returns import QUOTES, ReturnHistory

CASH, TREASURIES, CORPORATES, EQUITIES = "Cash", "Treasuries", "Corporate bonds", "Equities"
_SHORT = r"\b[1-6]\W?(m|mo|months?)\b|\b(4|13|26)\W?weeks?"
_NOT_TEN_YEARS = r"\b([1-5]|[23]0)\W?(y|yrs?|years?)\b|short|linked|protected|\btips\b"
# The headers that each of an insurer's usual classes goes by, and those of its look-alikes.
_HEADERS = {
    CASH: (
        r"^rf$|risk.?free|"
        rf"t\W?bill|\bbills?\b|cash|money market|(?=.*(treasur|government)).*({_SHORT})",
        "flow",
    ),
    TREASURIES: (r"\bt\W*bond|treasur|government", f"{_SHORT}|{_NOT_TEN_YEARS}|bill|emerging"),
    CORPORATES: (r"\bbaa|corp", r"high\W?yield|loan|equit|stock"),
    EQUITIES: (
        r"s\W?p\W?500|s&p|equit|stocks?\b",
        "private|preferred|unlisted|real estate|reit|bond",
    ),
}
_AT_FRED = r"d?tb\d+(ms|wk|yr)?|d?gs\d+(mo?)?|d?[ab]aa|dff|fedfunds|sofr"
_OVER_CASH = r"-\s*rf$|\bexcess\b"
_LOWEST, _HIGHEST, _WILDEST = -0.2, 0.4, 1.0
"""A year's mean return and volatility, beyond which no asset of an insurer's goes."""
_LONG_RUN, _LEAST_RISK = 10, 0.005
_MOST_FOR_BONDS, _MOST_FOR_CASH_BY_MONTH = 0.2, 0.1
_NO_YIELDS = (
    "Give each period's return or price, not a yearly yield, "
    "and say which with --returns-as ratios, percent or prices."
)


def asset_columns(history: ReturnHistory, chosen: list[str], notes: list[str]) -> dict[str, str]:
    """Each asset's column: those chosen, else the usual classes, else all but inflation."""
    known = {fold(header): header for header in history.files}
    faults = [
        Fault(("--asset",), f"is '{name}', which is no column", suggest(name, known.values()))
        for name in chosen
        if fold(name) not in known
    ]
    if faults:
        raise InputError(faults)
    headers = list(dict.fromkeys(known[fold(name)] for name in chosen))
    if not chosen and known.keys() >= QUOTES:  # one security's prices
        close = next(
            (known[x] for x in known if re.fullmatch(r"adj\w*\W*close", x)), known["close"]
        )
        return {history.source().sheet or history.source().path.stem: close}
    headers = headers or [h for h in history.files if not re.search("inflation|cpi", fold(h))]
    classes: dict[str, str] = {}
    for name, (pattern, unlike) in _HEADERS.items():
        words = {header: _words(header) for header in headers if header not in classes.values()}
        matches = [
            h for h, x in words.items() if re.search(pattern, x) and not re.search(unlike, x)
        ]
        if matches:
            classes[name] = min(matches, key=lambda header: fold(header) != fold(name))
        if len(matches) > 1:
            notes.append(
                f"Of {listing(matches, most=5)}, {classes[name]} is taken as {name}. "
                f"To take another, head it {name}."
            )
    if not chosen and len(classes) == len(_HEADERS):
        return classes
    return classes | {header: header for header in headers if header not in classes.values()}


def check_returns(
    history: ReturnHistory, columns: dict[str, str], returns: pd.DataFrame, periods: int
) -> list[str]:
    """Refuse columns that must be yields, and return warnings of those that may be."""
    yearly, notes = (1 + returns) ** periods - 1, []
    are_parts = periods > 1 and history.reading != "prices"
    for name, header in columns.items():
        source = history.source(header)
        is_yield = bool(re.search(r"(?<!high.)\b(yields?|ytm)\b", _words(header)))
        is_yield |= history.reading == "prices" and bool(re.fullmatch(_AT_FRED, fold(header)))
        if is_yield and (are_parts or history.reading == "prices"):
            raise source.error(f"{header} is headed as a yield", _NO_YIELDS)
        low, usual, high = yearly[name].quantile([0, 0.5, 1])
        if name == CASH:
            most = _MOST_FOR_CASH_BY_MONTH if are_parts else _MOST_FOR_BONDS
            if history.reading == "prices" and (returns[name] == 0).mean() > 0.5:
                raise source.error(f"{header} mostly stands still, unlike cash's price", _NO_YIELDS)
            if usual > most or low < -0.05 or high > max(0.25, 3 * usual):
                cause = f"{header} earns from {low:.0%} to {high:.0%} a year, unlike cash"
                raise source.error(cause, _NO_YIELDS)
        elif name in (TREASURIES, CORPORATES):
            spread = returns[name].std() * periods**0.5
            if max(usual, spread) > _MOST_FOR_BONDS:
                cause = f"{header} earns {usual:.0%} ± {spread:.0%} a year, unlike bonds"
                raise source.error(cause, _NO_YIELDS)
        mean, spread = (1 + returns[name].mean()) ** periods - 1, returns[name].std() * periods**0.5
        if not _LOWEST <= mean <= _HIGHEST or spread > _WILDEST:
            cause = f"{header} earns {mean:.0%} ± {spread:.0%} a year, which is not plausible"
            raise source.error(cause, f"{_NO_YIELDS} A return is 5%, and not 1.05.")
        if name != CASH and are_parts and low >= 0 and mean > _MOST_FOR_CASH_BY_MONTH:
            raise source.error(f"{header} earns {mean:.0%} a year and never loses", _NO_YIELDS)
        if name != CASH and low >= 0 and (are_parts or len(returns) >= _LONG_RUN):
            notes.append(f"{header} never loses. If it is a yield, its return and risk are wrong.")
        elif name != CASH and (mean <= 0 or spread < _LEAST_RISK):
            notes.append(f"{header} earns {mean:.1%} ± {spread:.1%} a year. Check what it holds.")
    means = returns.mean()
    if CASH in columns and are_parts and means[CASH] > means.median():
        notes.append(
            f"{columns[CASH]} earns more than most assets. Check that it is no yearly yield."
        )
    return notes


def as_total_returns(
    columns: dict[str, str], returns: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """With cash added to each column that is headed as a return over it."""
    for name in (n for n, header in columns.items() if re.search(_OVER_CASH, _words(header))):
        if CASH in columns and name != CASH:
            returns = returns.assign(**{name: returns[name] + returns[CASH]})
            notes.append(f"{columns[name]} is taken as a return over {columns[CASH]}.")
        else:
            notes.append(f"{columns[name]} is a return over cash, so it is too low. Add cash too.")
    return returns


def _words(header: str) -> str:
    return fold(header).replace("_", " ")
