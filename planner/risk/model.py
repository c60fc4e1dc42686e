"""A company as the optimiser sees it: activities, their distribution, and the limits on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner.company.company import Company
from planner.company.schema import Limits
from planner.risk import normal
from planner.risk.activities import Activities, Vector
from planner.risk.bounds import AmountBound, ShareBound
from planner.risk.limit import Limit
from planner.risk.moments import Moments

_SIDES: dict[str, Literal[1, -1]] = {"min": -1, "max": 1}


@dataclass(frozen=True)
class RiskModel:
    activities: Activities
    moments: Moments
    limits: tuple[Limit, ...]
    tvar_level: float | None

    @classmethod
    def of(cls, company: Company) -> "RiskModel":
        activities = Activities.of(company)
        moments = Moments.of(activities, company.correlations)
        limits = (
            *_company_limits(company.limits, activities, moments),
            *_premium_bounds(activities),
            *_asset_bounds(activities),
        )
        tail_limit = company.limits.tvar
        return cls(activities, moments, limits, tail_limit.level if tail_limit else None)

    def figures(self, position: Vector) -> dict[str, float | None]:
        """The risk of a position, with money in the user's units."""
        unit = self.activities.unit
        figures = {
            "sd": self.moments.sd(position) * unit,
            "ruin_probability": normal.ruin_probability(self.moments, position),
            "epd_ratio": normal.epd_ratio(self.moments, position),
        }
        if self.tvar_level is not None:
            figures["tvar"] = normal.tvar(self.moments, position, self.tvar_level) * unit
        return figures


def _company_limits(limits: Limits, activities: Activities, moments: Moments) -> Iterator[Limit]:
    if limits.ruin_probability is not None:
        yield normal.NormalRuin("limits.ruin_probability", limits.ruin_probability, moments)
    if limits.epd_ratio is not None:
        yield normal.NormalEPD("limits.epd_ratio", limits.epd_ratio, moments)
    if (tvar := limits.tvar) is not None:
        yield normal.NormalTVaR("limits.tvar.coverage", tvar.coverage, moments, tvar.level)
    if limits.premium_to_capital is not None:
        yield ShareBound(
            "limits.premium_to_capital",
            limits.premium_to_capital,
            activities.at(activities.lines),
            np.array([activities.capital]),
            unit="multiple",
        )


def _premium_bounds(activities: Activities) -> Iterator[Limit]:
    for name, line in activities.lines.items():
        for end, premium in (("min", line.min_premium), ("max", line.max_premium)):
            if premium is not None:
                yield _amount_bound(activities, name, f"lines.{name}.{end}_premium", end, premium)


def _asset_bounds(activities: Activities) -> Iterator[Limit]:
    invested = activities.at(activities.assets)
    for name, asset in activities.assets.items():
        # Nothing is sold short unless a stated minimum allows it.
        unfloored = asset.min_weight is None and asset.min_amount is None
        for end, weight, amount in (
            ("min", 0.0 if unfloored else asset.min_weight, asset.min_amount),
            ("max", asset.max_weight, asset.max_amount),
        ):
            if weight is not None:
                address, part = f"assets.{name}.{end}_weight", activities.at([name])
                yield ShareBound(address, weight, part, invested, side=_SIDES[end], owner=name)
            if amount is not None:
                yield _amount_bound(activities, name, f"assets.{name}.{end}_amount", end, amount)


def _amount_bound(
    activities: Activities, name: str, address: str, end: str, amount: float
) -> Limit:
    column = activities.index[name]
    return AmountBound(address, amount, column, activities.unit, side=_SIDES[end], owner=name)
