"""The methods that are a size times a gradient."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.allocation.firm import AllocationUnit, Firm
from planner.allocation.shares import Shares
from planner.arrays import Vector
from planner.insurer.activities import Activities
from planner.optimization.sizes import Sizes
from planner.risk.capm import risk_free
from planner.risk.distributions.skewed import Lognormal

_WEIGHTS_ONLY = (
    "The lognormal model sees only the assets' weights, so their risk shares add up to 0 and the "
    "lines carry all investment risk. For the assets' own share, use shapley or hybrid."
)


def covariance(firm: Firm, units: Sequence[AllocationUnit]) -> Shares:
    """total × Cov(result, G) / Var(G)."""
    if (variance := firm.covariances.sum()) < 1e-24:
        return Shares.none(firm.total)
    return Shares.of_entries(firm, units, firm.total * firm.covariances / variance)


def euler(firm: Firm, units: Sequence[AllocationUnit]) -> Shares:
    """size × gradient (Tasche, 1999), with funds passed to the assets at the risk-free rate."""
    rate = 0.0 if firm.from_mean else risk_free(firm.plan.company)
    used = firm.position * capital_per_unit(firm.activities, firm.gradient, rate)
    shares = Shares.of_entries(firm, units, used)
    is_blind = isinstance(firm.distribution, Lognormal) and firm.distribution.asset_factor.any()
    return replace(shares, notes=(_WEIGHTS_ONLY,)) if is_blind else shares


def tail_means(firm: Firm, units: Sequence[AllocationUnit]) -> Shares:
    """Euler for risk alone: each unit's mean loss in the limit's tail, measured from its mean."""
    return Shares.of_entries(firm, units, firm.position * firm.measure.tail_means(firm.position))


def myers_read(firm: Firm, units: Sequence[AllocationUnit]) -> Shares:
    """size × d total / d size, with funds invested in the book's weights (Myers and Read, 2001)."""
    per_unit = per_unit_of_business(firm.sizes, firm.gradient)
    return Shares.of_entries(firm, units, firm.sizes.whole * per_unit)


def per_unit_of_business(sizes: Sizes, gradient: Vector) -> Vector:
    """The slopes of required capital, from a limit's gradient where it just holds."""
    per_invested = gradient @ sizes.mix
    per_capital = -(gradient[sizes.activities.capital] + per_invested)
    return np.asarray((gradient + per_invested * sizes.activities.funds) / per_capital)


def with_interest(activities: Activities, gradient: Vector, rate: float) -> Vector:
    """A limit's gradient, where each unit's funds earn this rate for certain."""
    return np.asarray(gradient - gradient[activities.cost] * rate * activities.funds)


def capital_per_unit(activities: Activities, gradient: Vector, rate: float) -> Vector:
    """The capital, earning that rate too, which offsets one more unit of each entry."""
    financed = with_interest(activities, gradient, rate)
    return np.asarray(financed / -financed[activities.capital])
