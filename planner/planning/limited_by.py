"""Which limits hold a plan back, and what stops each activity from moving further."""

import math
from collections import Counter
from typing import Literal, cast

import pandas as pd

from planner.optimization.objectives import objective_info
from planner.planning.plan import Plan, workings_of
from planner.risk.limits.info import LimitInfo

OwnBrake = Literal[
    "fixed",
    "closed",
    "unprofitable",
    "minimum",
    "maximum",
    "min_growth",
    "max_growth",
    "new_business_penalty",
    "trading_cost",
    "cost_of_change",
    "other_bounds",
    "demand",
    "gain_confidence",
    "later_changes",
    "later_reserves",
]
Brake = LimitInfo | OwnBrake | None
"""A limit of the company's, another cause, or None where the activity neither gains nor loses."""
_EARNINGS = ["margin", "interest", "market_risk"]
_ROUNDING = 1e-6
"""A term of the ledger that is no larger is the solver's rounding."""


def limited_by(plan: Plan, name: str) -> Brake:
    """The term of the ledger that does most to stop a line or an asset from moving further."""
    if plan.ledger.empty:
        return None
    terms, line = plan.ledger.loc[[name]].iloc[0], plan.company.lines.get(name)
    if line and objective_info(plan.company).holds_premiums:
        return "fixed"
    if not plan.choices.chosen.get(f"lines.{name}", True):
        return "closed"
    growth: OwnBrake = "max_growth" if terms.own_bound < 0 else "min_growth"
    if terms.own_bound and plan.constraints.binding.get(f"lines.{name}.{growth}"):
        return growth
    if terms.own_bound < 0:
        return "maximum"
    if terms.own_bound > 0 and (not line or plan.lines.premium[name]):
        return "minimum"
    if terms.own_bound > 0:
        earns = terms.filter(_EARNINGS).sum() > 0
        return _cause(plan, -terms) if earns else "unprofitable"
    if (
        line
        and line.new_business_penalty
        and math.isclose(plan.lines.exposure[name], _before(plan, name), rel_tol=1e-12)
    ):
        return "new_business_penalty"
    is_costly = not line and plan.company.assets[name].trading_cost
    if is_costly and plan.assets.trading_cost[name] < 1e-9 * plan.company.capital:
        return "trading_cost"
    return _cause(plan, terms.abs())


def _cause(plan: Plan, charges: pd.Series) -> Brake:
    """The greatest of an activity's charges in the ledger."""
    brakes = charges.drop([*_EARNINGS, "own_bound"], errors="ignore")
    if not (brakes > _ROUNDING).any():
        return None
    term = str(brakes.idxmax())
    return workings_of(plan).limits.get(term) or cast(OwnBrake, term)


def _before(plan: Plan, line: str) -> float:
    """Last year's exposure."""
    today = plan.company.lines[line].premium or 0.0
    return workings_of(plan).book.carried.get(("last exposure", line), today)


def commonest_brake(plan: Plan) -> tuple[Brake, int]:
    """What limits the most lines, and how many."""
    return Counter(limited_by(plan, name) for name in plan.company.lines).most_common(1)[0]


def binding_limits(plan: Plan) -> list[LimitInfo]:
    """The limits that bind, but for bounds at zero: that none is the least is no finding."""
    rows, limits = plan.constraints, workings_of(plan).limits
    binding = (limits[address] for address in rows.index[rows.binding])
    return [
        info
        for info in binding
        if not (info.is_bound and info.is_of_a_size) or rows.limit[info.address]
    ]


def priced_limits(plan: Plan) -> list[LimitInfo]:
    """The limits with a price: the company's own, then bounds, each by price × limit."""
    rows, limits = plan.constraints, workings_of(plan).limits
    worth = (rows.shadow_price * rows.limit).abs()
    priced = (limits[address] for address in rows.index[rows.shadow_price.abs() > 0])
    return sorted(priced, key=lambda info: (info.is_bound, -worth[info.address]))


def notable_limits(plan: Plan) -> list[LimitInfo]:
    """The company's limits, and the bounds that bind, have a price, or are or were broken."""
    limits = workings_of(plan).limits
    notable = {info.address for info in (*binding_limits(plan), *priced_limits(plan))}
    notable |= {*plan.breaks, *(plan.today.breaks if plan.today else ())}
    return [limits[x] for x in plan.constraints.index if x in notable or not limits[x].is_bound]


def limits_used(plan: Plan) -> pd.DataFrame:
    """The share of each company limit used by `today` and `plan`. For a floor, limit / value."""
    books = {"today": plan.today, "plan": plan}
    used = {}
    for address, info in workings_of(plan).limits.items():
        if not info.is_bound and (limit := plan.constraints.limit[address]) > 0:
            values = pd.Series({k: x.constraints.value[address] for k, x in books.items() if x})
            used[address] = limit / values.where(values > 0) if info.side < 0 else values / limit
    return pd.DataFrame(used).T.dropna(how="all")
