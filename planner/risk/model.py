"""A company as the optimiser sees it: activities, their distribution, and the limits on them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from planner.company.company import Company, uncertainty_of
from planner.company.schema import Limits
from planner.risk import normal, tails
from planner.risk.activities import Activities, Vector
from planner.risk.bounds import AmountBound, ShareBound
from planner.risk.estimates import Estimate, estimates
from planner.risk.limit import Limit
from planner.risk.moments import Moments
from planner.risk.ruin import ScenarioRuin
from planner.risk.scenarios import Scenarios
from planner.risk.sources import Source

_SIDES: dict[str, Literal[1, -1]] = {"min": -1, "max": 1}
_MEASURES: dict[type, tuple[Callable[..., Limit], ...]] = {
    Moments: (normal.NormalRuin, normal.NormalEPD, normal.NormalTVaR, normal.NormalEarnings),
    Scenarios: (ScenarioRuin, tails.ScenarioEPD, tails.ScenarioTVaR, tails.ScenarioEarnings),
}


@dataclass(frozen=True)
class RiskModel:
    activities: Activities
    source: Source
    distribution: Moments | Scenarios
    limits: tuple[Limit, ...]
    levels: dict[str, float]
    """Of the tail means that are limited, by the name of their figure."""

    @classmethod
    def of(cls, company: Company, source: Source | None = None) -> "RiskModel":
        """`source` saves simulating again, where only capital and limits have changed."""
        if not isinstance(company, Company):
            raise TypeError(f"A Company is needed, not {company!r}. planner.load reads a file.")
        activities = Activities.of(company)
        source = source or Source(activities, company.correlations, uncertainty_of(company))
        distribution: Moments | Scenarios
        if source.uncertainty.on_scenarios:
            distribution = source.scenarios
        else:
            distribution = Moments.of(activities, source.correlations, source.catastrophes.values())
        limits = (
            *_company_limits(company.limits, activities, distribution),
            *_premium_bounds(activities),
            *_asset_bounds(activities),
        )
        means = {"tvar": company.limits.tvar, "earnings": company.limits.earnings}
        return cls(
            activities, source, distribution, limits, {k: x.level for k, x in means.items() if x}
        )

    def with_limits(self, limits: Iterable[Limit]) -> "RiskModel":
        """With these limits in place of those at the same addresses."""
        new = {limit.address: limit for limit in limits}
        return replace(self, limits=tuple(new.get(old.address, old) for old in self.limits))

    def figures(self, position: Vector) -> dict[str, Estimate]:
        """The risk of a position, with money in units of capital."""
        if isinstance(self.distribution, Moments):
            exact = normal.figures(self.distribution, position, self.levels)
            return {name: Estimate(value) for name, value in exact.items()}
        liabilities = float(self.distribution.liabilities @ position)
        return estimates(self.distribution.losses(position), liabilities, self.levels)


def _company_limits(
    limits: Limits, activities: Activities, on: Moments | Scenarios
) -> Iterator[Limit]:
    ruin, epd, tvar, earnings = _MEASURES[type(on)]
    if limits.ruin_probability is not None:
        yield ruin("limits.ruin_probability", limits.ruin_probability, on)
    if limits.epd_ratio is not None:
        yield epd("limits.epd_ratio", limits.epd_ratio, on)
    if (stated := limits.tvar) is not None:
        yield tvar("limits.tvar.coverage", stated.coverage, on, stated.level)
    if (year := limits.earnings) is not None:
        yield earnings("limits.earnings.max_loss", year.max_loss, on, year.level, activities.unit)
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
