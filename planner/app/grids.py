"""The grids of the page: which cells there are, and what the model states in each."""

from collections.abc import Iterator, Sequence
from typing import Any

from planner.app.edits import from_year
from planner.app.locks import Lockable, lockables
from planner.company.company import Company, keys_of, stated_of, unsliced_keys_of
from planner.company.estimates import value_at
from planner.company.keys.definitions import definition
from planner.company.later_changes import by_year
from planner.company.stated import section, volatility_key
from planner.company.validation.horizon import is_fixed_over_years
from planner.company.values import in_force, is_ratio, number_at
from planner.errors import Path
from planner.files.yaml.writing import inline
from planner.report.formats import stated
from planner.report.units import is_solvency_ratio_at
from planner.report.words import key_words, path_label, upper_first
from planner.risk.limits.info import COMPANY_LIMITS, in_year

Json = dict[str, Any]

_LINE = ("min_premium", "max_premium", "rate_change", "loss_ratio", "loss_cv", "expense_ratio")
_LINE_IF_STATED = (
    *("fixed_expenses", "min_growth", "max_growth", "reserves", "reserve_cv"),
    *("new_business_penalty", "adjustment_cost"),
)
_BY_YEAR = ("market_rate_changes", "loss_trends")
_GRIDS = {
    "premium": ("Lines", "Line", _LINE, _LINE_IF_STATED),
    "rate_change": ("Prices", "Line", ("min_rate_change", "max_rate_change", "elasticity"), ()),
    "weight": (
        *("Assets", "Asset", ("min_weight", "max_weight", "expected_return", "volatility")),
        ("min_amount", "max_amount", "duration", "trading_cost"),
    ),
    "share": (
        *("Treaties", "Treaty", ("min_share", "max_share")),
        ("retention", "limit", "price", "commission"),
    ),
    "capital": ("Capital", "Decision", ("min_capital", "max_capital"), ()),
}
"""By decision: the title, what a row is, the keys always shown, and those shown where stated."""
_COMPANY = ("capital", "objective", "tax_rate", "cost_of_capital", "risk_free", "gain_confidence")
_TERMS = ("level", "return_period")
_OF_A_GROUP = ("min_share", "max_share", "min_amount", "max_amount")


class Grids:
    """Each row has a name, the address of its figures, and a cell or None for each column."""

    def __init__(self, company: Company) -> None:
        self._company, self._stated = company, stated_of(company)
        self._decisions = list(lockables(company))

    def of_year(self, year: int) -> list[Json]:
        grids = [*(self._of_decisions(key, year) for key in _GRIDS), self._limits(year)]
        if year == 1:
            rows = [_row(path_label((key,)), "", [self._cell((key,), 1)]) for key in _COMPANY]
            grids.append(_grid("Company", "Setting", ["Value"], rows, has_figures=False))
        return [grid for grid in grids if grid["rows"]]

    def _of_decisions(self, key: str, year: int) -> Json:
        title, first, usual, others = _GRIDS[key]
        decisions = [x for x in self._decisions if (x.key, x.year) == (key, year)]
        if key == "premium" and keys_of(self._company).has_later_years:
            usual += _BY_YEAR
        is_stated = (k for k in others if any(self._text((*x.owner, k)) for x in decisions))
        keys = [x for x in (*usual, *is_stated) if year == 1 or not self._is_fixed(decisions, x)]
        rows = [
            _row(x.name, x.address, [_lock(x), *(self._own(x, k, year) for k in keys)])
            for x in decisions
        ]
        heads = [f"Your {key_words(key)}", *(upper_first(key_words(x)) for x in keys)]
        return _grid(title, first, heads, rows)

    @staticmethod
    def _is_fixed(decisions: Sequence[Lockable], key: str) -> bool:
        return any(is_fixed_over_years((*x.owner, key)) for x in decisions[:1])

    def _own(self, decision: Lockable, key: str, year: int) -> Json | None:
        owner = decision.owner
        if key == "volatility":
            key = volatility_key(value_at(self._stated, owner))
        if owner[:1] == ("reinsurance",) and not key.endswith("_share"):
            return self._cell((*owner, key), year) if self._text((*owner, key)) else None
        if key == "rate_change" and self._company.lines[owner[1]].elasticity:
            return None
        return self._cell(in_force(self._company, (*owner, key)), year)

    def _limits(self, year: int) -> Json:
        limits, rows = unsliced_keys_of(self._company).limits, []
        for key, info in COMPANY_LIMITS.items():
            if getattr(limits, key) is None and (info.path[2:] or key == "max_lines"):
                continue
            terms = [("limits", key, x) for x in _TERMS if self._text(("limits", key, x))]
            cells = [self._cell(info.path, year), self._cell(terms[0], year) if terms else None]
            rows.append(_row(path_label(info.path), in_year(info.address, year), cells))
        for path in (("limits", "groups", n, key) for n in limits.groups for key in _OF_A_GROUP):
            if self._text(path):
                cells = [self._cell(path, year), None]
                rows.append(_row(path_label(path), in_year(".".join(path), year), cells))
        has_terms = any(row["cells"][1] for row in rows)
        heads = ["Stated", "Level or return period"][: 1 + has_terms]
        rows = [row | {"cells": row["cells"][: len(heads)]} for row in rows if row["cells"][0]]
        return _grid("Limits", "Limit", heads, rows)

    def _cell(self, path: Path, year: int) -> Json | None:
        if year > 1 and is_fixed_over_years(path):
            return None
        address = ".".join(path)
        place = path if year == 1 else ("horizon", "changes", str(year), "set", address)
        return {
            "part": "changes",
            "address": from_year(address, year),
            "text": self._text(place),
            "meaning": definition(path).meaning,
            "path": path,
        }

    def _text(self, path: Path) -> str:
        holder = self._stated
        for key in path[:-1]:
            holder = section(holder, key)
        value = holder.get(path[-1], "")
        value = float(f"{value:.12g}") if isinstance(value, float) else value
        return value if isinstance(value, str) else inline(value)


def values_in_force(company: Company, years: Sequence[Sequence[Json]]) -> dict[str, str]:
    """What each cell stands for while it is empty: a default, or an earlier year's value."""
    found = {}
    for then, grids in zip(by_year(company), years, strict=False):
        for cell in _cells(grids):
            if cell["part"] == "changes" and (x := number_at(then, cell["path"])) is not None:
                is_percent = is_ratio(cell["path"]) or is_solvency_ratio_at(cell["path"])
                found[cell["address"]] = stated(x, "ratio" if is_percent else "number")
    return found


def _cells(grids: Sequence[Json]) -> Iterator[Json]:
    return (cell for grid in grids for row in grid["rows"] for cell in row["cells"] if cell)


def _lock(decision: Lockable) -> Json:
    meaning = "Type a figure to lock this decision. Leave it empty to free it."
    return {"part": "locks", "address": decision.address, "text": "", "meaning": meaning}


def _row(name: str, address: str, cells: Sequence[Json | None]) -> Json:
    return {"name": name, "address": address, "cells": cells}


def _grid(
    title: str, first: str, heads: list[str], rows: list[Json], has_figures: bool = True
) -> Json:
    return {
        "title": title,
        "first": first,
        "heads": heads,
        "rows": rows,
        "has_figures": has_figures,
    }
