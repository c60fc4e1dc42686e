"""A line's marginal price: that at which one more unit of exposure would just pay for itself.

With m the worth of a unit more of price, and l that of a unit more of exposure at the market's
price M, it is 1 − l / (M·m). A plan that chooses the price marks it up by Lerner's rule.
"""

import math

import pandas as pd
from scipy import sparse

from planner.arrays import Vector
from planner.company.names import rate_of
from planner.insurer import cessions
from planner.insurer.prices import Price
from planner.optimization.caution import CAUTION
from planner.optimization.demand import demand_names
from planner.optimization.formulation import BUDGET, COSTS
from planner.planning.credits import Credits
from planner.risk.limits.charges import Requirement
from planner.risk.limits.combined_ratio import CombinedRatio
from planner.risk.limits.limit import Measure

RATE_BOUNDS = ("min_rate_change", "max_rate_change")
_OF_MOVING = ("cost_of_change", "later_changes", "own_bound", CAUTION)
_ON_CLAIMS = ("duration_gap", "liquidity")


def marginal_prices(
    credits: Credits, ledger: pd.DataFrame, moves: sparse.csr_array
) -> dict[str, float]:
    """For a line whose price is stated, it is before the costs and bounds of moving its volume."""
    activities, found = credits.problem.activities, {}
    at, per_price = activities.index, _worth_of_price(credits)
    balances = ledger.to_numpy() @ ~ledger.columns.isin(_OF_MOVING)
    for name, price in activities.prices.items():
        if name in activities.priced:
            rows = [*demand_names(name), *(f"lines.{name}.{key}" for key in RATE_BOUNDS)]
            left = -(moves @ credits.total(rows))
            exposure, rate = left[at[name]] / price.market_rate, left[at[rate_of(name)]]
            found[name] = 1 - exposure / rate if rate > 1e-9 else math.nan
            continue
        step = activities.total([name])
        if activities.proportional:
            step = cessions.per_unit_written(activities, credits.position, name, with_layers=False)
        found[name] = break_even_price(
            price, balances[at[name]] / price.per_exposure, float(per_price @ step)
        )
    return found


def break_even_price(price: Price, per_premium: float, per_price: float) -> float:
    """From the worth of a unit of premium with its claims, and of one without any."""
    change, selection = price.rate_change or 0.0, price.line.adverse_selection
    per_price += selection * (1 + change) / (1 + selection * change) * (per_premium - per_price)
    return float((1 + change) * (1 - per_premium / per_price)) if per_price > 1e-9 else math.nan


def implied_elasticity(marginal_price: float) -> float:
    """That at which the market's price is the best, from the marginal price at today's exposure."""
    return 1 / (1 - marginal_price) if marginal_price < 1 - 1e-6 else math.nan


def _worth_of_price(credits: Credits) -> Vector:
    """What a unit of premium with no claims is worth: as profit, as funds, and to the limits."""
    activities = credits.problem.activities
    worth = credits.dual(COSTS) * activities.certain_gains + credits.dual(BUDGET) * activities.funds
    for limit in credits.problem.limits:
        if limit.info.is_bound or not (dual := credits.dual(limit.address)):
            continue
        if isinstance(limit, CombinedRatio):
            worth -= dual * limit.per_price
        elif isinstance(limit, Requirement):
            worth += credits.total([limit.address]) + dual * limit.through_pmls(credits.position)
        elif not isinstance(limit, Measure) and limit.info.path[1] not in _ON_CLAIMS:
            worth += credits.total([limit.address])
    return worth
