"""What a plan optimises, and what it may change to do so."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

from planner.arrays import Vector
from planner.company.company import Company, keys_of, year_of
from planner.errors import Fault, InputError
from planner.insurer.activities import Activities
from planner.insurer.book import premiums_today
from planner.risk.capm import Market, implied_betas
from planner.risk.distributions.distribution import Distribution
from planner.risk.limits.info import LimitInfo, Unit, bound_info
from planner.risk.limits.linear import AmountBound

Bounds = tuple[AmountBound, ...]
_FIRST_RETURN = 0.3
"""Where the search for the highest RAROC starts. Any start leads to the same plan."""


@dataclass(frozen=True)
class ObjectiveInfo:
    """What an objective is called, its unit, and what it holds fixed."""

    label: str
    name: str
    """Inside a sentence: adds 3 of profit."""
    in_ledger: str
    """What the ledger's terms are amounts of."""
    unit: Unit = "money"
    is_minimised: bool = False
    charged_for: str = ""
    """The costs that it takes off profit, where it is an amount of money."""
    holds_capital: bool = False
    holds_premiums: bool = False
    is_profit: bool = False
    """Whether it is the one year's expected profit itself."""


_INFO = {
    "profit": ObjectiveInfo(
        "Expected profit", "profit", "profit", holds_capital=True, is_profit=True
    ),
    "eva": ObjectiveInfo("Value added (EVA)", "EVA", "profit before tax", charged_for="capital"),
    "raroc": ObjectiveInfo("Return on capital (RAROC)", "RAROC", "profit before tax", "ratio"),
    "capital": ObjectiveInfo("Capital held", "capital", "capital saved", is_minimised=True),
    "market_value": ObjectiveInfo(
        "Value to shareholders", "value", "value", charged_for="market risk and capital"
    ),
}


def objective_info(company: Company) -> ObjectiveInfo:
    keys = keys_of(company)
    info = replace(_INFO[keys.objective], holds_premiums=keys.holds_premiums)
    if keys.horizon and year_of(company).is_alone:
        return info
    if keys.has_later_years:
        label, name = f"Present value of {info.name}", f"discounted {info.name}"
        label += " before tax" if info.is_profit and keys.tax_rate else ""
        info = replace(info, label=label, name=name, is_profit=False)
    if (keys.gain_confidence or 0.0) > 0.5 and not info.is_minimised:
        label, name = f"{info.label} after caution", f"{info.name} after caution"
        info = replace(info, label=label, name=name, is_profit=False)
    return info


@dataclass(frozen=True)
class Objective:
    """What the solver maximises, its *gain*: `weight` × the expected result − charges · x."""

    charges: Vector
    """Per unit of each entry of a position."""
    capital_bounds: Bounds = ()
    """There is at least one where capital is chosen."""
    fixed_premiums: Bounds = ()
    """Premiums held at today's, in place of their bounds."""
    scale: float = field(default=1.0, kw_only=True)
    """The objective per unit of gain."""
    weight: float = field(default=1.0, kw_only=True)
    capital_range: tuple[float, float] | None = field(default=None, kw_only=True)
    """A range for capital that is no limit of the user's, in units of the stated capital."""
    invested: float | None = field(default=None, kw_only=True)
    """The capital that there is to invest, where any more only stands for a breach."""

    @property
    def chooses_capital(self) -> bool:
        return bool(self.capital_bounds)

    def value(self, gain: float, profit: float, capital: float) -> float:
        """The objective as it is reported, from these totals in money."""
        return self.scale * gain

    def per_gain(self, capital: float) -> float:
        return self.scale

    @property
    def ledger_terms(self) -> dict[str, Vector]:
        """Its own columns of the ledger."""
        return {}

    def on(self, distribution: Distribution) -> Self:
        """The objective with the treaties' terms at another book."""
        return self


@dataclass(frozen=True)
class MarketValue(Objective):
    """Profit less a CAPM charge. A treaty's beta depends on the book if its recoveries do."""

    market: Market = field(kw_only=True)
    implied: Vector = field(kw_only=True)
    """The betas that the distribution behind the charges gives."""

    @property
    def ledger_terms(self) -> dict[str, Vector]:
        return {"market_risk": -self.charges}

    def on(self, distribution: Distribution) -> Self:
        implied = implied_betas(distribution, self.market.column)
        charges = self.charges + self.market.premium * (implied - self.implied)
        return replace(self, charges=charges, implied=implied)


@dataclass(frozen=True)
class HighestReturn(Objective):
    """RAROC, as profit less a rate on capital, whose maximum is 0 at the highest return."""

    capital: Vector = field(kw_only=True)

    def value(self, gain: float, profit: float, capital: float) -> float:
        return self.scale * profit / capital if capital else math.nan

    def per_gain(self, capital: float) -> float:
        return self.scale / capital

    def at_rate(self, rate: float) -> Self:
        return replace(self, charges=rate * self.capital)


def objective_of(company: Company, activities: Activities, on: Distribution) -> Objective:
    keys, on_capital = activities.keys, activities.vector({}, capital=1.0)
    if keys.objective == "profit":
        return Objective(0 * on_capital)
    kept, column, unit = 1 - keys.tax_rate, activities.capital, activities.unit
    bounds: Bounds = (AmountBound(bound_info("min_capital"), keys.min_capital, column, unit),)
    if keys.max_capital is not None:
        bounds += (AmountBound(bound_info("max_capital"), keys.max_capital, column, unit),)
    if keys.objective == "eva":
        return Objective((company.cost_of_capital or 0.0) / kept * on_capital, bounds, scale=kept)
    if keys.objective == "raroc":
        least, most = keys.min_capital / unit, (keys.max_capital or 0.0) / unit
        ends = least / 2 or 1e-4, 2 * max(most, least, 500.0)
        charges = _FIRST_RETURN * on_capital
        return HighestReturn(charges, bounds, scale=kept, capital_range=ends, capital=on_capital)
    held = _fixed_premiums(activities) if keys.holds_premiums else ()
    if keys.objective == "capital":
        return least_capital(activities, bounds, held, 1e9)
    market = Market.of(company, activities, on)
    rate = market.risk_free + (keys.frictional_cost or 0.0)
    charges, implied = market.premium * market.net_betas, implied_betas(on, market.column)
    return MarketValue(charges + rate * on_capital, bounds, held, market=market, implied=implied)


def least_capital(activities: Activities, bounds: Bounds, held: Bounds, most: float) -> Objective:
    capital = activities.vector({}, capital=1.0)
    return Objective(capital, bounds, held, scale=-1.0, weight=0.0, capital_range=(-1.0, most))


def _fixed_premiums(activities: Activities) -> Bounds:
    cause = f"is missing, but the objective {activities.keys.objective} holds it at today's"
    if faults := [
        Fault(("lines", name, "premium"), cause, "State today's premium.")
        for name, line in activities.lines.items()
        if line.premium is None
    ]:
        raise InputError(faults)
    return tuple(
        AmountBound(_fixed_info(name), premium, activities.index[name], activities.unit)
        for name, premium in premiums_today(activities).items()
    )


def _fixed_info(line: str) -> LimitInfo:
    info = bound_info("lines", line, "max_premium")
    return replace(info, path=("lines", line, "premium"), label=f"{line} premium", is_fixed=True)
