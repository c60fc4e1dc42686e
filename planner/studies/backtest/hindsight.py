"""One company in one year of a back-test: what was planned, and how it came out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.arrays import Vector
from planner.calibration.asset_classes import CORPORATES, TREASURIES
from planner.calibration.estimates import Estimates
from planner.calibration.indications import DEFAULT_LOSSES
from planner.company.company import Company
from planner.company.names import RATES, reserves_of
from planner.insurer.activities import Activities
from planner.insurer.costs import cost_of_line
from planner.planning.plan import Plan, workings_of
from planner.risk.distributions.distribution import expectations

_STILL_WRITTEN = 0.1
"""A line whose premium fell below this share was as good as closed, and has no loss ratio."""


@dataclass(frozen=True)
class ActualYear:
    """Next year's loss ratios, reserve development factors and returns, where they are known."""

    by_name: dict[str, float]
    rate_change: float
    development_years: int

    @classmethod
    def of(
        cls, company: Company, estimates: Estimates, cells: pd.DataFrame, excess: "pd.Series[float]"
    ) -> "ActualYear":
        """`cells` are all the company's own in Schedule P. `excess` returns are over cash."""
        year, found, ages = estimates.records.year, {}, []
        for name, line in company.lines.items():
            own = cells[cells.line == name].dropna(subset="incurred")
            new = own[own.accident_year == year + 1].tail(1)
            if len(new) and new.premium.item() >= _STILL_WRITTEN * (line.premium or np.inf):
                found[name] = new.incurred.item() / new.premium.item()
                ages.append(int(new.year.item()) - year)
            old = own[own.accident_year.isin(estimates.lines[name].experience.origins)]
            booked = old.pivot(index="accident_year", columns="year", values="incurred")
            change = booked.reindex(columns=[year, year + 1]).diff(axis=1)[year + 1]
            if line.reserves and change.notna().any():
                found[reserves_of(name)] = 1 + float(change.sum()) / line.reserves
        for name in company.assets:
            defaults = DEFAULT_LOSSES * (name == CORPORATES)
            found[name] = (company.risk_free or 0.0) + excess.get(name, 0.0) - defaults
        rate_change = 0.0
        if (bonds := company.assets.get(TREASURIES)) and bonds.duration:
            rate_change = ((bonds.expected_return or 0.0) - found[TREASURIES]) / bonds.duration
        return cls(found, rate_change, min(ages, default=0))

    def gains(self, activities: Activities) -> Vector:
        """The gain per unit of each entry of a position. What is not known counts as expected."""
        is_known = activities.mask(self.by_name)
        outcomes = np.where(is_known, activities.vector(self.by_name), activities.stated_means)
        gains, owed = expectations(activities, outcomes)
        revalued = activities.factor_exposure(RATES, owed) * ~activities.mask(activities.assets)
        return gains + self.rate_change * revalued


def gains_over_today(
    plan: Plan, company: Company, outcome: ActualYear, charge: bool
) -> dict[str, float]:
    """The gains promised and realised, in money. `company` has the true costs of change.

    Underwriting earns the risk-free rate on its funds, and investment all beyond it. A line without
    an outcome is left out of both. Without `charge`, only the new-business penalty is paid.
    """
    assert plan.today is not None
    activities, rate = Activities.of(company), company.risk_free or 0.0
    book, today = workings_of(plan).book, workings_of(plan.today).book
    moves = (book.position(activities) - today.position(activities)) * activities.unit
    scored = [name for name in company.lines if name in outcome.by_name]
    costs = {name: cost_of_line(activities, name) for name in scored}
    paid = costs if charge else {name: x._replace(curvature=0.0) for name, x in costs.items()}
    cost = sum(x.at(book.premiums[name]) for name, x in paid.items())

    def parts(gains: Vector) -> tuple[float, float]:
        earned = moves * (gains + rate * activities.funds)
        return earned[activities.at(scored)].sum(), earned[activities.at(company.assets)].sum()

    promised = parts(expectations(activities, activities.stated_means)[0])
    realised = parts(outcome.gains(activities))
    own_cost = sum(x.at(book.premiums[name]) for name, x in costs.items())
    return {
        "premium": sum(today.premiums.values()),
        "invested": sum(today.amounts.values()),
        "capital": today.capital,
        "promised_underwriting": promised[0] - own_cost,
        "realised_underwriting": realised[0] - cost,
        "promised_investment": promised[1],
        "realised_investment": realised[1],
        "standard_error": (plan.caution or {}).get("standard_error") or 0.0,
        "margin": plan.expected_profit - plan.objective,
    }
