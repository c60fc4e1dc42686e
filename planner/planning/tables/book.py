"""A book's lines, assets and yes/no decisions, as tables in money."""

import math

import numpy as np
import pandas as pd

from planner.company.names import rate_of, reserves_of
from planner.company.year import Carried
from planner.insurer.book import Book, closed_today
from planner.insurer.costs import standing_cost
from planner.insurer.layout import Variable
from planner.optimization.candidate import Candidate
from planner.optimization.integer.binaries import Decisions
from planner.optimization.problem import Problem
from planner.planning.ledger import Ledger
from planner.planning.tables.prices import price_columns
from planner.planning.tables.statement import reserves_at_start


def line_table(problem: Problem, book: Book, ledger: Ledger | None, left: Carried) -> pd.DataFrame:
    activities, lines = problem.activities, problem.activities.keys.lines
    at, by_owner = activities.at(lines), book.costs(activities)
    premiums = np.array([book.premiums[name] for name in lines])
    costs = np.array([by_owner[Variable("line", name)] for name in lines])
    gains = book.sizes(activities) * problem.distribution.mean
    result = gains[at] - costs
    for name in activities.priced:
        result[list(lines).index(name)] += gains[activities.index[rate_of(name)]]
    standing = [standing_cost(line, name in book.closed) for name, line in lines.items()]
    reserves = reserves_at_start(activities, book)
    columns = {
        "premium": premiums,
        "cost_of_change": costs - standing,
        "underwriting_result": result + 0.0,
        "underwriting_return": result / np.where(premiums > 0, premiums, np.nan),
        "reserves": [reserves.get(reserves_of(name), 0.0) for name in lines],
    }
    return pd.DataFrame(columns | price_columns(problem, book, ledger, left), index=list(lines))


def asset_table(problem: Problem, book: Book) -> pd.DataFrame:
    activities, names = problem.activities, list(problem.activities.keys.assets)
    amounts = np.array([book.amounts[name] for name in names])
    costs = book.costs(activities)
    returns = problem.distribution.mean[activities.at(names)]
    columns = {
        "amount": amounts,
        "weight": amounts / (math.fsum(amounts) or np.nan),
        "expected_return": returns,
        "income": amounts * returns + 0.0,
        "trading_cost": [costs[Variable("asset", name)] for name in names],
    }
    return pd.DataFrame(columns, index=names)


def choice_table(problem: Problem, candidate: Candidate | None, objective: float) -> pd.DataFrame:
    rows, sign = {}, math.copysign(1, problem.objective.scale)
    if candidate and candidate.opposites:
        decisions = Decisions.of(problem)
        closed = closed_today(problem.activities), problem.closed or ()
        both = (decisions.choice(names) > 0 for names in closed)
        for (address, other), today, chosen in zip(candidate.opposites.items(), *both, strict=True):
            cost = math.nan if other.objective is None else sign * (objective - other.objective)
            rows[address] = bool(today), bool(chosen), cost + 0.0, other.also_changes
    columns = ["today", "chosen", "cost_of_opposite", "also_changes"]
    return pd.DataFrame(list(rows.values()), list(rows), columns)
