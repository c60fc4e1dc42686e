"""A company as the optimiser sees it: activities, their distribution, and the limits on them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from planner.arrays import Vector
from planner.company.company import Company
from planner.company.keys.limits import Limits
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.book import position_today
from planner.optimization.caution import Caution
from planner.optimization.objectives import Objective, objective_of
from planner.risk.distributions.distribution import Distribution
from planner.risk.distributions.normal import Moments
from planner.risk.distributions.scenarios import Scenarios
from planner.risk.distributions.skewed import Lognormal, NormalPower
from planner.risk.limits import on_normal, on_scenarios, on_skewed, policy
from planner.risk.limits.catastrophe import PmlCharge, PmlLimit
from planner.risk.limits.charges import Requirement
from planner.risk.limits.combined_ratio import CombinedRatio
from planner.risk.limits.info import COMPANY_LIMITS
from planner.risk.limits.limit import Earnings, Limit, Measure
from planner.risk.limits.quantile_on_scenarios import ScenarioQuantile, ScenarioRuin, ScenarioVaR
from planner.risk.limits.rbc import requirements
from planner.risk.sampling_error import Estimate, estimates
from planner.risk.simulation.draws import Draws
from planner.risk.simulation.pml import Pml
from planner.risk.simulation.source import ScenarioSource
from planner.risk.tail_figures import Spectral, TailFigure, TVaR, VaR
from planner.risk.underwriting import Underwriting
from planner.solver.row import Row
from planner.solver.tails.losses import Losses

Added = tuple[Callable[[Distribution], Measure], ...]
"""What makes each measure that no key states. A plan keeps these, and not their distribution."""

_Tails = Mapping[str, TailFigure]
_COVERAGES = ("var", "tvar", "spectral")


class Family(NamedTuple):
    """The measures of one risk model."""

    ruin: Callable[..., Measure]
    epd: Callable[..., Measure]
    coverages: Mapping[str, Callable[..., Measure]]
    """By their keys under `limits`."""
    earnings: Callable[..., Measure]
    closed_form: Callable[[Any, Vector, _Tails], Mapping[str, float | None]] | None


_SKEWED = Family(
    on_skewed.SkewedRuin,
    on_skewed.SkewedEPD,
    dict.fromkeys(_COVERAGES, on_skewed.SkewedCoverage),
    on_skewed.SkewedEarnings,
    on_skewed.figures,
)
FAMILIES: dict[type, Family] = {
    Moments: Family(
        on_normal.NormalRuin,
        on_normal.NormalEPD,
        dict.fromkeys(_COVERAGES, on_normal.NormalCoverage),
        on_normal.NormalEarnings,
        on_normal.figures,
    ),
    NormalPower: _SKEWED,
    Lognormal: _SKEWED._replace(epd=on_skewed.LognormalEPD),
    Scenarios: Family(
        ScenarioRuin,
        on_scenarios.ScenarioEPD,
        {
            "var": ScenarioVaR,
            "tvar": on_scenarios.ScenarioTVaR,
            "spectral": on_scenarios.ScenarioSpectral,
        },
        on_scenarios.ScenarioEarnings,
        None,
    ),
}


class Stressed(Protocol):
    """The company's limits under one stress, as limits on the unstressed position."""

    @property
    def is_linearised(self) -> bool:
        """Whether they are true only near the position at which they are taken."""

    def limits_at(self, position: Vector, marginal: bool, gross: Distribution) -> list[Limit]:
        """`gross` is the unstressed distribution, whose scenarios' probabilities they share."""


@dataclass(frozen=True)
class Problem:
    """One year. What takes `years` or `by_year` serves a problem of several years too."""

    company: Company
    source: ScenarioSource
    gross: Distribution
    """Without the treaties that need scenarios."""
    distribution: Distribution
    """With them. If some are nonlinear, it is true only near one position: see `at`."""
    objective: Objective
    limits: tuple[Limit, ...]
    tails: _Tails
    """The figures that limits define, by their keys."""
    centre: Vector
    """The position at which the tangents of treaties and limits are taken."""
    closed: frozenset[str] | None = None
    """The optional lines and treaties that are not taken, once that is decided."""
    added: Added = ()
    stresses: tuple[Stressed, ...] = ()
    """Those that the year must meet. Their limits are among its `limits`."""
    caution: Caution | None = None

    @classmethod
    def of(cls, company: Company, earlier: Draws | None = None, added: Added = ()) -> "Problem":
        """The company's problem. The draws of a like company save simulating again."""
        source = ScenarioSource(Draws.of(company, earlier))
        activities = source.activities
        gross = distribution_of(source, activities.keys.risk_model)
        today = position_today(activities)
        distribution = _net(source, gross, cessions.today(activities), marginal=False)
        objective = objective_of(company, activities, distribution)
        limits = (
            *_risk_limits(company.limits, activities, distribution),
            *(make(distribution) for make in added),
            *_pml_limits(source.draws),
            *requirements(source.draws),
            *policy.policy_limits(activities, gross.liabilities),
            *_combined_ratio(Underwriting(source.draws, gross, distribution)),
            *objective.capital_bounds,
            *policy.dividend_bounds(activities),
            *(() if objective.fixed_premiums else policy.premium_bounds(activities)),
            *policy.asset_bounds(activities),
            *policy.treaty_bounds(activities),
        )
        tails = _tail_figures(company.limits)
        return cls(
            company, source, gross, distribution, objective, limits, tails, today, added=added
        )

    @property
    def activities(self) -> Activities:
        return self.source.activities

    @property
    def years(self) -> tuple["Problem", ...]:
        return (self,)

    @property
    def planned(self) -> tuple["Problem", ...]:
        """The years, without any closing year."""
        return self.years

    def with_years(self, years: Iterable["Problem"]) -> "Problem":
        (year,) = years
        return year

    @property
    def weights(self) -> tuple[float, ...]:
        """Of each year in the objective."""
        return (1.0,)

    @property
    def gives_way(self) -> bool:
        """Whether the limits on risk and capital may be broken, at a price."""
        return False

    @property
    def width(self) -> int:
        """That of every year's position together."""
        return sum(year.activities.width for year in self.years)

    def by_year(self, x: Vector) -> list[tuple["Problem", Vector]]:
        """Each year with its own position."""
        ends = np.cumsum([year.activities.width for year in self.years])
        return list(zip(self.years, np.split(x, ends), strict=False))

    def joined(self, of_year: Callable[["Problem"], Vector]) -> Vector:
        """A vector for each year, end to end."""
        return np.concatenate([of_year(year) for year in self.years])

    def joining_rows(self) -> list[tuple[str, Row]]:
        """The equalities that join the years."""
        return []

    @cached_property
    def underwriting(self) -> Underwriting:
        return Underwriting(self.source.draws, self.gross, self.distribution)

    def profit(self, position: Vector) -> float:
        """Expected, and over several years discounted."""
        profits = [year.distribution.mean @ own for year, own in self.by_year(position)]
        return float(np.dot(self.weights, profits))

    def margin(self, position: Vector) -> float:
        """What caution takes off the gain."""
        return self.caution.margin(position) if self.caution else 0.0

    def gain(self, position: Vector) -> float:
        """What the solver maximises."""
        return float(self.gains @ position) - self.margin(position)

    @property
    def gains(self) -> Vector:
        """What each entry of a position adds to the `gain`, before any caution."""
        return self.objective.weight * self.distribution.mean - self.objective.charges

    @property
    def priced(self) -> tuple[Limit, ...]:
        return *self.limits, *self.objective.fixed_premiums

    @property
    def measures(self) -> list[Measure]:
        return [limit for limit in self.limits if isinstance(limit, Measure)]

    @property
    def formulas(self) -> list[Requirement]:
        """The company's own, with no stress."""
        return [x for x in self.limits if isinstance(x, Requirement) and not x.info.stress]

    @property
    def nonlinear_treaties(self) -> list[str]:
        """The open treaties whose recoveries per unit of premium depend on the book."""
        names = (x for year in self.years for x in cessions.nonlinear(year.activities))
        return [x for x in dict.fromkeys(names) if x not in (self.closed or ())]

    @property
    def shares_of_prices(self) -> list[str]:
        """The open quota shares whose share is chosen together with their lines' price."""
        every = (year.activities for year in self.years)
        terms = ((name, x.treaties[name]) for x in every for name, _ in x.ceded_rates)
        names = dict.fromkeys(name for name, x in terms if x.is_chosen)
        return [name for name in names if name not in (self.closed or ())]

    @property
    def is_linearised(self) -> bool:
        """Whether some treaty or limit is in its program only by its tangents at the centre."""
        is_curved = self.nonlinear_treaties or self.shares_of_prices or self.has_curved_stresses
        return bool(is_curved) or any(x.linearised for x in self.measures)

    @property
    def has_curved_stresses(self) -> bool:
        return any(x.is_linearised for year in self.years for x in year.stresses)

    @property
    def has_moving_rows(self) -> bool:
        """Whether such tangents are in its linear rows too."""
        takes_means = self.activities.year.is_linked or self.activities.keys.limits.combined_ratio
        is_moving = self.shares_of_prices or (takes_means and self.nonlinear_treaties)
        return bool(is_moving) or self.has_curved_stresses

    @property
    def is_convex(self) -> bool:
        return not self.is_linearised and all(measure.convex for measure in self.measures)

    @property
    def quantiles(self) -> list[ScenarioQuantile]:
        """The ruin and VaR limits, if they are on scenarios."""
        return [limit for limit in self.limits if isinstance(limit, ScenarioQuantile)]

    def without_quantiles(self) -> "Problem":
        return self.with_limits(x.absent() for x in self.quantiles) if self.quantiles else self

    def meets_quantiles_at(self, position: Vector | None) -> bool:
        """Whether there is a position, and it meets any ruin or VaR limit on scenarios."""
        years = [] if position is None else self.by_year(position)
        return bool(years) and all(x.is_met(own) for year, own in years for x in year.quantiles)

    def capital(self, position: Vector) -> float:
        return float(position[self.activities.capital])

    def value(self, position: Vector) -> float:
        """The objective, as it is reported."""
        profit = self.profit(position) - self.margin(position)
        totals = self.gain(position), profit, self.capital(position)
        return self.objective.value(*(float(total) * self.activities.unit for total in totals))

    def per_gain(self, position: Vector) -> float:
        """d objective / d gain."""
        unit = self.activities.unit
        return unit * self.objective.per_gain(self.capital(position) * unit)

    def prices_per_dual(self, position: Vector) -> dict[str, float]:
        """By each limit's row, d objective / d its stated number where its row's dual is 1."""
        unit, years = self.per_gain(position), self.by_year(position)
        return {x.info.row: -x.sensitivity(own) * unit for year, own in years for x in year.priced}

    def limit_at(self, address: str) -> Limit | None:
        return next((limit for limit in self.limits if limit.address == address), None)

    def with_limits(self, limits: Iterable[Limit]) -> "Problem":
        """The problem with these limits in place of those at the same addresses."""
        new = {limit.info.row: limit for limit in limits}
        return replace(self, limits=tuple(new.get(old.info.row, old) for old in self.limits))

    def closing(self, closed: frozenset[str]) -> "Problem":
        """The problem with its yes/no decisions made. What is closed has no bounds."""
        limits = tuple(
            replace(limit, closed=closed) if isinstance(limit, CombinedRatio) else limit
            for limit in self.limits
            if limit.info.owner not in closed
        )
        return replace(self, limits=limits, closed=closed)

    def at(self, position: Vector, marginal: bool = True) -> "Problem":
        """The problem made exact at this position, and with `marginal` in its slopes too."""
        if not self.is_linearised:
            return self
        moved = replace(self, centre=position)._stressed_at(position, marginal)
        if not self.nonlinear_treaties:
            return moved
        return moved._on(_net(self.source, self.gross, position, marginal))

    def on_gross(self, gross: Sequence[Scenarios], position: Vector) -> "Problem":
        """With other probabilities for each year's scenarios, and exact at this position."""
        net = _net(self.source, gross[0], position, marginal=True)
        return replace(self, gross=gross[0])._on(net)._stressed_at(position, True, is_all=True)

    def figures(self, position: Vector) -> dict[str, Estimate]:
        """The risk of a position, with money in its units."""
        on = self.distribution
        if closed_form := FAMILIES[type(on)].closed_form:
            exact = closed_form(on, position, self.tails)
            return {name: Estimate(value) for name, value in exact.items()}
        assert isinstance(on, Scenarios)
        totals = float(on.capital @ position), float(on.liabilities @ position)
        return self.estimates(on.losses(position), *totals)

    def estimates(
        self, losses: Losses, capital: float, liabilities: float, one_sided: float = 0.975
    ) -> dict[str, Estimate]:
        """The risk of a sample of losses. Each end of an interval has the one-sided confidence."""
        tails = {name: figure.estimate for name, figure in self.tails.items()}
        return estimates(losses, capital, liabilities, tails, one_sided)

    def _stressed_at(self, position: Vector, marginal: bool, is_all: bool = False) -> "Problem":
        """With the stresses' limits taken again. Each keeps any number that it has been given."""
        renewed = (x for x in self.stresses if is_all or x.is_linearised)
        new = {y.address: y for x in renewed for y in x.limits_at(position, marginal, self.gross)}

        def kept(old: Limit) -> Limit:
            relief = {"relief": old.relief} if isinstance(old, Earnings) else {}
            return replace(new[old.address], info=old.info, stated=old.stated, **relief)

        same = [x for x in self.limits if type(new.get(x.address)) is type(x)]
        return self.with_limits(map(kept, same)) if same else self

    def _on(self, distribution: Distribution) -> "Problem":
        def moved(limit: Limit) -> Limit:
            if isinstance(limit, Measure | CombinedRatio) and limit.info.stress is None:
                return limit.on(distribution)
            return limit

        limits = map(moved, self.limits)
        objective = self.objective.on(distribution)
        return replace(self, distribution=distribution, objective=objective, limits=tuple(limits))


def _net(
    source: ScenarioSource, gross: Distribution, position: Vector, marginal: bool
) -> Distribution:
    if isinstance(gross, Scenarios):
        return source.net(gross, position, marginal)
    if not cessions.on_scenarios(source.activities):
        return gross
    return Moments.matching(source.net(source.scenarios, position, marginal))


def distribution_of(source: ScenarioSource, risk_model: str) -> Distribution:
    if risk_model == "scenarios":
        return source.scenarios
    activities, perils = source.activities, source.catastrophes
    correlations = source.draws.correlations
    if risk_model == "normal" and source.uncertainty.table and cessions.on_scenarios(activities):
        return Moments.matching(source.scenarios)  # as the net one is, so that they agree
    moments = Moments.of(activities, correlations, perils.values())
    if risk_model == "normal_power":
        shape = source.uncertainty.usual_shape
        return NormalPower.around(moments, activities, correlations, perils, shape)
    return Lognormal.around(moments, activities) if risk_model == "lognormal" else moments


def _tail_figures(limits: Limits) -> _Tails:
    figures: dict[str, TailFigure] = {}
    for key, figure in (("var", VaR), ("tvar", TVaR), ("earnings", TVaR)):
        if (stated := getattr(limits, key)) is not None:
            figures[key] = figure(stated.level)
    if limits.spectral is not None:
        figures["spectral"] = Spectral.of(limits.spectral)
    return figures


def _combined_ratio(underwriting: Underwriting) -> Iterator[Limit]:
    if (most := underwriting.activities.keys.limits.combined_ratio) is not None:
        yield CombinedRatio(COMPANY_LIMITS["combined_ratio"], most, underwriting)


def _pml_limits(draws: Draws) -> Iterator[Limit]:
    if stated := draws.activities.keys.limits.pml:
        pml, unit = Pml(draws, stated), draws.activities.unit
        loss = PmlCharge("", (), pml.columns, pml)
        yield PmlLimit(COMPANY_LIMITS["pml"], stated.max_loss, money=unit, loss=loss)


def _risk_limits(limits: Limits, activities: Activities, on: Distribution) -> Iterator[Limit]:
    ruin, epd, coverages, earnings, _ = FAMILIES[type(on)]
    tails = _tail_figures(limits)
    if limits.ruin_probability is not None:
        yield ruin(COMPANY_LIMITS["ruin_probability"], limits.ruin_probability, on)
    if limits.epd_ratio is not None:
        yield epd(COMPANY_LIMITS["epd_ratio"], limits.epd_ratio, on)
    for key, coverage in coverages.items():
        if key in tails:
            yield coverage(COMPANY_LIMITS[key], getattr(limits, key).coverage, on, tails[key])
    if (year := limits.earnings) is not None:
        info = COMPANY_LIMITS["earnings"]
        yield earnings(info, year.max_loss, on, tails["earnings"], money=activities.unit)
