"""What a book cedes, what that costs, and the capital that it saves."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.company.keys.treaties import Slice
from planner.company.slices import slices_of
from planner.insurer import cessions
from planner.insurer.book import Book
from planner.optimization.problem import Problem
from planner.optimization.required_capital import required_capital

_TREATY_COLUMNS = [
    "share",
    "ceded_premium",
    "commission",
    "expected_recoveries",
    "lost_interest",
    "cost",
    "capital_saved",
    "cost_per_capital_saved",
]
_SAME_SHARE = 0.02
_TOWER_COLUMNS = ["treaty", "retention", "limit", "share", "ceded_premium", "rate_on_line"]


def cession_tables(problem: Problem, book: Book) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tables by treaty, and of the company gross, ceded and net, on a problem exact at the book."""
    activities, on = problem.activities, problem.distribution
    if not activities.treaties:
        return pd.DataFrame(columns=_TREATY_COLUMNS), pd.DataFrame()
    money, net = book.position(activities) * activities.unit, required_capital(problem, book)
    rows, shares = {}, cessions.shares(activities, money)
    prices = activities.ceded(activities.treaties)
    for name, factor in problem.source.price_factors(money / activities.unit).items():
        prices[activities.index[name]] = factor
    for name, treaty in activities.keys.reinsurance.items():
        i, ceded = activities.index[name], book.ceded[name]
        interest, cost = _costs(problem, book, name)
        saved = (
            required_capital(problem, _with_shares(problem, book, {name: 0.0})) - net
            if ceded
            else 0.0
        )
        rows[name] = (
            _as_stated(shares[name], treaty.min_share, treaty.max_share, treaty.share),
            *(ceded * prices[i], ceded * treaty.commission, 0.0 - money[i] * on.liabilities[i]),
            *(math.nan if activities.keys.risk_free is None else interest, cost, saved),
            _ratio(cost, saved) if ceded else _if_placed(problem, book, name, net),
        )
    lines = np.flatnonzero(premium := activities.premium(activities.lines))
    treaties = np.flatnonzero(activities.ceded(activities.treaties))
    costs = math.fsum(x for owner, x in book.costs(activities).items() if owner.kind == "line")
    gross = required_capital(problem, replace(book, ceded=dict.fromkeys(book.ceded, 0.0)))
    per_unit = np.array([premium + prices, on.liabilities, on.mean])
    written = per_unit[:, lines] @ money[lines] - [0, 0, costs]
    placed = per_unit[:, treaties] @ money[treaties] * [1, -1, -1]
    totals = np.array([[*written, gross], [*placed, gross - net], [*(written - placed), net]]) + 0.0
    columns = ["premium", "expected_claims", "underwriting_result", "required_capital"]
    return (
        pd.DataFrame(list(rows.values()), list(rows), _TREATY_COLUMNS),
        pd.DataFrame(totals, ["gross", "ceded", "net"], columns),
    )


def _as_stated(share: float, *stated: float) -> float:
    """The share, or the stated one from which only the division by the full premium parts it."""
    return next((x for x in stated if math.isclose(share, x, rel_tol=1e-13)), share)


def tower_table(problem: Problem, treaties: pd.DataFrame) -> pd.DataFrame:
    """What is bought of each layer that has quotes: each run of slices with about one share."""
    keys, rows = problem.activities.keys, []
    for layer in dict.fromkeys(x.layer for x in keys.reinsurance.values() if isinstance(x, Slice)):
        slices = slices_of(keys, layer)
        runs: list[list[str]] = []
        for name in slices:
            if not runs or abs(treaties.share[name] - treaties.share[runs[-1][0]]) > _SAME_SHARE:
                runs.append([])
            runs[-1].append(name)
        for run in runs:
            limits = np.array([slices[name].limit for name in run])
            placed, premium = treaties.share[run] @ limits, treaties.ceded_premium[run].sum()
            if (share := placed / limits.sum()) > _SAME_SHARE:
                terms = slices[run[0]].retention, float(f"{limits.sum():.12g}"), share
                rows.append((layer, *terms, premium, premium / placed))
    return pd.DataFrame(rows, columns=_TOWER_COLUMNS)


def _costs(problem: Problem, book: Book, name: str) -> tuple[float, float]:
    """The interest lost on a treaty's premium, and its whole cost."""
    activities, ceded = problem.activities, book.ceded[name]
    i = activities.index[name]
    interest = 0.0 - ceded * activities.funds[i] * (activities.keys.risk_free or 0.0)
    own = book.sizes(activities) * activities.ceded([name])
    return interest, interest - float(own @ problem.distribution.mean)


def _if_placed(problem: Problem, book: Book, name: str, required: float) -> float:
    """The cost of the capital that it would save at its greatest share, in place of its rivals."""
    treaties = problem.activities.treaties
    own, most = treaties[name].programme, treaties[name].max_share
    if math.isnan(required) or not (most or treaties[name].share):
        return math.nan
    rivals = [n for n, x in treaties.items() if own and x.programme not in (None, own)]
    if any(book.ceded[rival] for rival in rivals):
        book = _with_shares(problem, book, dict.fromkeys(rivals, 0.0))
        required = required_capital(problem, book)
    placed = _with_shares(problem, book, {name: most or treaties[name].share})
    exact = problem.at(placed.position(problem.activities), marginal=False)
    return _ratio(_costs(exact, placed, name)[1], required - required_capital(exact, placed))


def _with_shares(problem: Problem, book: Book, shares: Mapping[str, float]) -> Book:
    activities = problem.activities
    held = cessions.shares(activities, book.position(activities))
    return book.with_shares(activities, held | dict(shares))


def _ratio(cost: float, saved: float) -> float:
    return cost / saved if saved > 0 else math.nan
