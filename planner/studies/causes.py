"""How two models differ, in groups of keys, and the models that lie between them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from planner.company.company import Company, stated_of, with_year, year_of
from planner.company.estimates import agree, value_at
from planner.company.names import listing
from planner.company.stated import Stated, section
from planner.company.tables.data import Data
from planner.company.year import Year
from planner.errors import Path

_REST: Path = ("",)
"""Stands for all that is in no group, with the lines, assets and treaties that one model lacks."""
_YEAR: Path = ("", "year")
"""Stands for the year of a horizon, and what the years before it have left."""
_NAMED = ("lines", "assets", "reinsurance")
_GROUPS = {
    "Loss ratios": ("lines.loss_ratio",),
    "Market rates and trends": (
        *("lines.adverse_selection", "lines.market_rate_changes", "lines.loss_trends"),
    ),
    "Expenses": ("lines.expense_ratio", "lines.fixed_expenses"),
    "Claims volatility": ("lines.loss_cv", "lines.reserve_cv", "inflation_volatility"),
    "Reserves": ("lines.reserves", "lines.reserve_development"),
    "Payment patterns": (
        *("lines.payout", "lines.reserve_payout", "lines.funds", "lines.funds_coefficient"),
    ),
    "Starting book and costs of change": (
        *("lines.premium", "lines.new_business_penalty", "lines.adjustment_cost"),
        "assets.trading_cost",
    ),
    "Returns and interest rates": ("assets.expected_return", "risk_free", "yield_curve"),
    "Market volatility": (
        *("assets.volatility", "assets.total_volatility", "assets.duration"),
        "interest_rate_volatility",
    ),
    "Reinsurance terms": tuple(
        f"reinsurance.{key}" for key in ("price", "commission", "retention", "limit")
    ),
}
_WHOLE = {
    "Correlations": "correlations",
    "Catastrophes": "catastrophes",
    "Other risks": "other_risks",
    "Limits": "limits",
}
_INERT = {"name", "units", "format", "estimates", "stresses", "cost_of_capital", "peers"}
_INERT |= {"division", "beta", "reserve_beta", "market", "market_premium", "frictional_cost"}
_INERT |= {"targets", "calibration_warnings", "calibration_options", "choose_premiums", "tax_rate"}
_INERT |= {"horizon", "proposal", "elasticity", "demand_curve", "rate_change"}
_OF_STUDIES = ("estimates", "stresses", "proposal", "gain_confidence")
_INERT_STARTS = ("min_", "max_", "proposed_")


@dataclass(frozen=True)
class Cause:
    name: str
    kind: str
    paths: tuple[Path, ...]

    @property
    def is_remainder(self) -> bool:
        """Whether it stands for all the keys that no group names."""
        return self.paths == (_REST,)


def causes_between(before: Company, after: Company) -> Iterator[Cause]:
    old, new = _stated(before), _stated(after)
    shared = {kind: [x for x in section(old, kind) if x in section(new, kind)] for kind in _NAMED}
    groups = {n: [x for key in keys for x in _paths(key, shared)] for n, keys in _GROUPS.items()}
    named = (*_NAMED, "other_risks")
    if all(section(old, kind).keys() == section(new, kind).keys() for kind in named):
        groups |= {name: [(key,)] for name, key in _WHOLE.items()}
    grouped: set[Path] = set()
    for name, paths in groups.items():
        if differing := [x for x in paths if not _same(value_at(old, x), value_at(new, x))]:
            grouped.update(differing)
            yield Cause(name, "assumption", tuple(differing))
    if others := sorted(set(_differences(old, new, (), grouped))):
        yield Cause(f"Other: {listing(others, most=4)}", "assumption", (_REST,))
    one, other = year_of(before), year_of(after)
    if one.number != other.number or (one.number > 1 and one.carried != other.carried):
        name = "Earlier years' business" if one.number == other.number else "The passing of time"
        yield Cause(name, "assumption", (_YEAR,))


def hybrid(before: Company, after: Company, changed: Collection[Path]) -> Company:
    """The company with the later values at these paths, and the earlier ones elsewhere."""
    if not changed:
        return before
    old, new = _stated(before), _stated(after)
    all_paths = [path for cause in causes_between(before, after) for path in cause.paths]
    stated, other = (new, old) if _REST in changed else (old, new)
    for path in all_paths:
        if path not in (_REST, _YEAR) and (path in changed) != (_REST in changed):
            holder = value_at(stated, path[:-1]) if path[1:] else stated
            holder[path[-1]] = value_at(other, path)
    year = year_of(after if _YEAR in changed else before)
    if year.number == 1:  # its past is in its keys
        year = Year(is_alone=True)
    return with_year(Company(**stated), year)


def _stated(company: Company) -> Stated:
    """The stated keys, with correlations as pairs, which hold whichever activities have risk."""
    stated, matrix = stated_of(company), company.correlations
    names, values = list(matrix.index), matrix.to_numpy()
    pairs = [[names[i], names[j], values[i, j]] for i, j in np.argwhere(np.triu(values, 1))]
    kept = {key: x for key, x in stated.items() if key not in _OF_STUDIES}
    return kept | {"correlations": pairs}


def _paths(key: str, shared: dict[str, list[str]]) -> list[Path]:
    kind, _, own = key.partition(".")
    return [(kind, name, own) for name in shared[kind]] if own else [(kind,)]


def _differences(old: Stated, new: Stated, path: Path, grouped: set[Path]) -> Iterator[str]:
    """The keys outside the groups that differ and may matter, and the names that one lacks."""
    for key in old.keys() | new.keys():
        one, other, here = old.get(key), new.get(key), (*path, key)
        is_name = len(path) == 1
        if here in grouped or (not is_name and (key in _INERT or key.startswith(_INERT_STARTS))):
            continue
        if here[0] in _NAMED and (not path or (is_name and one is not None and other is not None)):
            yield from _differences(one or {}, other or {}, here, grouped)
        elif not _same(one, other):
            yield key


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, Data) and isinstance(other, Data):
        return one is other or pd.DataFrame(one.cells).equals(pd.DataFrame(other.cells))
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    return agree(one, other)
