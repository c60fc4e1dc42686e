"""A company as the optimiser sees it: activities, their distribution, and the limits on them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from planner.company.company import Company, keys_of, uncertainty_of
from planner.company.schema import Limits
from planner.risk import normal, shaped, tails
from planner.risk.activities import Activities, Vector
from planner.risk.bounds import AmountBound, ShareBound
from planner.risk.distribution import Distribution
from planner.risk.estimates import Estimate, estimates
from planner.risk.limit import Limit, Measure
from planner.risk.moments import Moments
from planner.risk.objective import Objective
from planner.risk.ruin import ScenarioRuin
from planner.risk.scenarios import Scenarios
from planner.risk.shapes import Lognormal, NormalPower
from planner.risk.sources import Source

_SIDES: dict[str, Literal[1, -1]] = {"min": -1, "max": 1}


class Family(NamedTuple):
    """The measures of one risk model."""

    ruin: Callable[..., Measure]
    epd: Callable[..., Measure]
    tvar: Callable[..., Measure]
    earnings: Callable[..., Measure]
    closed_form: Callable[[Any, Vector, Mapping[str, float]], Mapping[str, float | None]] | None


_SHAPED = Family(
    shaped.ShapedRuin, shaped.ShapedEPD, shaped.ShapedTVaR, shaped.ShapedEarnings, shaped.figures
)
FAMILIES: dict[type, Family] = {
    Moments: Family(
        normal.NormalRuin,
        normal.NormalEPD,
        normal.NormalTVaR,
        normal.NormalEarnings,
        normal.figures,
    ),
    NormalPower: _SHAPED,
    Lognormal: _SHAPED._replace(epd=shaped.LognormalEPD),
    Scenarios: Family(
        ScenarioRuin, tails.ScenarioEPD, tails.ScenarioTVaR, tails.ScenarioEarnings, None
    ),
}

# Allocating a plan need not simulate again. A plan does not hold its scenarios itself, or a list
# of plans would fill the memory.
_latest_source: WeakKeyDictionary[Company, Source] = WeakKeyDictionary()


@dataclass(frozen=True)
class RiskModel:
    activities: Activities
    source: Source
    distribution: Distribution
    objective: Objective
    limits: tuple[Limit, ...]
    levels: dict[str, float]
    """Of the tail means that are limited, by the name of their figure."""

    @classmethod
    def of(cls, company: Company, source: Source | None = None) -> "RiskModel":
        """`source` saves simulating again, where only capital and limits have changed."""
        if not isinstance(company, Company):
            raise TypeError(f"A Company is needed, not {company!r}. planner.load reads a file.")
        activities = Activities.of(company)
        source = source or _source(company, activities)
        distribution = distribution_of(source, keys_of(company).risk_model)
        objective = Objective.of(company, activities, distribution)
        limits = (
            *_company_limits(company.limits, activities, distribution),
            *objective.capital_bounds,
            *(() if objective.pins else _premium_bounds(activities)),
            *_asset_bounds(activities),
        )
        means = {"tvar": company.limits.tvar, "earnings": company.limits.earnings}
        levels = {name: limit.level for name, limit in means.items() if limit}
        return cls(activities, source, distribution, objective, limits, levels)

    @property
    def gains(self) -> Vector:
        """What each entry of a position adds to the objective."""
        return self.distribution.mean - self.objective.charges

    @property
    def priced(self) -> tuple[Limit, ...]:
        return *self.limits, *self.objective.pins

    def with_limits(self, limits: Iterable[Limit]) -> "RiskModel":
        """With these limits in place of those at the same addresses."""
        new = {limit.address: limit for limit in limits}
        return replace(self, limits=tuple(new.get(old.address, old) for old in self.limits))

    def figures(self, position: Vector) -> dict[str, Estimate]:
        """The risk of a position, with money in its units."""
        if closed_form := FAMILIES[type(self.distribution)].closed_form:
            exact = closed_form(self.distribution, position, self.levels)
            return {name: Estimate(value) for name, value in exact.items()}
        scenarios = self.source.scenarios
        totals = float(scenarios.capital @ position), float(scenarios.liabilities @ position)
        return estimates(scenarios.losses(position), *totals, self.levels)


def distribution_of(source: Source, risk_model: str) -> Distribution:
    if risk_model == "scenarios":
        return source.scenarios
    activities, correlations, perils = source.activities, source.correlations, source.catastrophes
    moments = Moments.of(activities, correlations, perils.values())
    if risk_model == "normal_power":
        return NormalPower.around(
            moments, activities, correlations, perils, source.uncertainty.usual_shape
        )
    return Lognormal.around(moments, activities) if risk_model == "lognormal" else moments


def _source(company: Company, activities: Activities) -> Source:
    if (source := _latest_source.get(company)) is None:
        _latest_source.clear()
        source = Source(activities, company.correlations, uncertainty_of(company))
        _latest_source[company] = source
    return source


def _company_limits(limits: Limits, activities: Activities, on: Distribution) -> Iterator[Limit]:
    ruin, epd, tvar, earnings, _ = FAMILIES[type(on)]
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
