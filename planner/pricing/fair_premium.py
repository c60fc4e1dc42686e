"""CAPM fair premiums, for this year's business, with its claims and expenses held in money."""

import math

import numpy as np

from planner.allocation.sizes import Sizes
from planner.risk.book import certain_cost
from planner.risk.distribution import Distribution
from planner.risk.market import Market


def outgo(sizes: Sizes, distribution: Distribution, name: str) -> float:
    """A line's expected claims, expenses and cost of change, in the model's money."""
    premium, activities = sizes.book.premiums[name], sizes.activities
    margin = float(distribution.mean[activities.index[name]])
    return premium * (1 - margin) + certain_cost(activities.lines[name], premium)


def of_line(sizes: Sizes, distribution: Distribution, market: Market, name: str) -> float:
    funds = sizes.activities.lines[name].funds_coefficient
    return _cost(sizes, distribution, market, name) / (1 + funds * market.risk_free)


def of_company(
    sizes: Sizes, distribution: Distribution, market: Market, equity: float, stated_returns: bool
) -> float:
    """Albrecht's equation 33 with the assets' stated returns, and else 39, where they are fair."""
    earned = market.risk_free
    if stated_returns:
        earned = float(np.dot(distribution.mean - market.premium * market.betas, sizes.mix))
    costs = math.fsum(_cost(sizes, distribution, market, name) for name in sizes.activities.lines)
    owed = market.risk_free * equity - earned * sizes.book.capital
    return (costs + owed) / (1 + sizes.funds_coefficient * earned)


def _cost(sizes: Sizes, distribution: Distribution, market: Market, name: str) -> float:
    beta = float(market.betas[sizes.activities.index[name]])
    return outgo(sizes, distribution, name) + market.premium * beta * sizes.book.premiums[name]
