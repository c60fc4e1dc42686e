"""What the CAPM says that each activity's risk is worth."""

from dataclasses import dataclass

import numpy as np

from planner.company.company import Company, keys_of
from planner.company.names import fold
from planner.errors import Fault, InputError
from planner.risk.activities import Activities, Vector
from planner.risk.distribution import Distribution


def risk_free(company: Company) -> float:
    if company.risk_free is None:
        raise InputError([Fault(("risk_free",), "is missing", "Add it, such as risk_free: 3%.")])
    return company.risk_free


def market_premium(company: Company, activities: Activities, distribution: Distribution) -> float:
    """The market's expected return above the risk-free rate."""
    if (stated := keys_of(company).market_premium) is not None:
        return stated
    if (market := _market(company, activities)) is None:
        remedy = "Name the asset that stands for the market, or state market_premium."
        raise InputError([Fault(("market",), "is missing", remedy)])
    return float(distribution.mean[market]) - risk_free(company)


@dataclass(frozen=True)
class Market:
    risk_free: float
    premium: float
    betas: Vector
    """Cov(gain per unit, market return) / Var(market return), unless the model states a beta."""

    @classmethod
    def of(cls, company: Company, activities: Activities, distribution: Distribution) -> "Market":
        rate, premium = risk_free(company), market_premium(company, activities, distribution)
        betas = np.where(distribution.risky, np.nan, 0.0)
        if (market := _market(company, activities)) is not None:
            covariances = distribution.covariances(np.eye(1, activities.width, market)[0])
            if covariances[market] < 1e-20:
                remedy = "Name a risky asset, such as equities."
                raise InputError([Fault(("market",), "has no risk, so it gives no betas", remedy)])
            betas = covariances / covariances[market]
        stated = {name: line.beta for name, line in activities.lines.items()}
        stated |= {name: asset.beta for name, asset in activities.assets.items()}
        stated |= {name: line.reserve_beta for name, line in activities.reserves.items()}
        for name, beta in stated.items():
            if beta is not None:
                betas[activities.index[name]] = beta
            elif np.isnan(betas[activities.index[name]]):
                remedy = "Name the asset that stands for the market, or state that beta."
                raise InputError(
                    [Fault(("market",), f"is missing, and {name} has no beta", remedy)]
                )
        return cls(rate, premium, betas)


def _market(company: Company, activities: Activities) -> int | None:
    wanted = keys_of(company).market
    found = (activities.index[n] for n in activities.assets if wanted and fold(n) == fold(wanted))
    return next(found, None)
