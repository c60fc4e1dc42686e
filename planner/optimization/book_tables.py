"""A book's lines, assets, regulatory charges and yes/no decisions, as tables in money."""

import math

import numpy as np
import pandas as pd

from planner.optimization.decisions import Decisions
from planner.optimization.found import Found
from planner.risk.activities import Vector
from planner.risk.book import Book, closed_today, cost_of_change
from planner.risk.charges import Requirement
from planner.risk.model import RiskModel


def line_table(model: RiskModel, book: Book) -> pd.DataFrame:
    activities, lines = model.activities, model.activities.keys.lines
    premiums = np.array([book.premiums[name] for name in lines])
    costs = [book.line_cost(activities, name) for name in lines]
    result = premiums * model.distribution.mean[activities.at(lines)] - costs
    columns = {
        "premium": premiums,
        "cost_of_change": np.array(list(map(cost_of_change, lines.values(), premiums))),
        "underwriting_result": result + 0.0,
        "underwriting_return": result / np.where(premiums > 0, premiums, np.nan),
    }
    return pd.DataFrame(columns, index=list(lines))


def asset_table(model: RiskModel, book: Book) -> pd.DataFrame:
    activities, names = model.activities, list(model.activities.keys.assets)
    amounts = np.array([book.amounts[name] for name in names])
    returns = model.distribution.mean[activities.at(names)]
    columns = {
        "amount": amounts,
        "weight": amounts / (math.fsum(amounts) or np.nan),
        "expected_return": returns,
        "income": amounts * returns + 0.0,
        "trading_cost": pd.Series(book.trading_costs(activities))[names],
    }
    return pd.DataFrame(columns, index=names)


def charge_table(model: RiskModel, position: Vector) -> pd.DataFrame:
    """Each formula's total comes first, and then its parts."""
    rows = [
        (limit.address.split(".")[1], path, part.value(position) * model.activities.unit)
        for limit in model.limits
        if isinstance(limit, Requirement)
        for path, part in limit.charge.walk()
        if part.name
    ]
    return pd.DataFrame(rows, columns=["formula", "charge", "amount"])


def choice_table(model: RiskModel, found: Found | None, objective: float) -> pd.DataFrame:
    rows, sign = {}, math.copysign(1, model.objective.scale)
    if found and found.opposites:
        decisions = Decisions.of(model)
        both = (
            decisions.choice(x or ()) > 0 for x in (closed_today(model.activities), model.closed)
        )
        for (address, other), today, chosen in zip(found.opposites.items(), *both, strict=True):
            cost = math.nan if other.objective is None else sign * (objective - other.objective)
            rows[address] = bool(today), bool(chosen), cost + 0.0, other.also_changes
    columns = ["today", "chosen", "cost_of_opposite", "also_changes"]
    return pd.DataFrame(list(rows.values()), list(rows), columns)
