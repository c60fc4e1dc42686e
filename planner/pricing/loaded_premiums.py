"""Each line's premium by every principle, beside the one that the plan's dual prices give."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from planner.company.keys.limits import RISK_LIMITS
from planner.company.names import reserves_of
from planner.errors import InputError
from planner.optimization.objectives import MarketValue
from planner.planning.plan import workings_of
from planner.pricing.accounts import Accounts
from planner.pricing.cost_of_capital import NO_FRICTION
from planner.pricing.worksheet import Worksheet
from planner.risk.limits.info import COMPANY_LIMITS

_LOADED = ("covariance", "myers_read", "euler")
_EPD = "limits.epd_ratio"
_BY_VARIANCE = {COMPANY_LIMITS[key].address for key in RISK_LIMITS} - {_EPD}


@dataclass(frozen=True, eq=False)
class LoadedPremiums:
    table: pd.DataFrame
    pricing_principle: str | None
    """The column that the plan's optimality conditions single out."""
    dual_loading: float

    @classmethod
    def of(
        cls,
        accounts: Accounts,
        lines: pd.DataFrame,
        by_method: Callable[[str], Accounts],
        limit: str | None,
    ) -> "LoadedPremiums":
        """`lines` has the figures of `accounts`, whose capital is allocated for `limit`."""
        work, friction = accounts.work, accounts.work.keys.frictional_cost
        columns = {"premium": list(lines.premium)}
        for method in _LOADED:
            columns[method] = [x.loaded_premium(friction) for x in by_method(method).lines.values()]
        columns["capm"] = list(lines.capm_premium)
        columns["capm_and_capital"] = [
            _with_both(accounts, name, lines.beta[name]) for name in accounts.lines
        ]
        columns["dual"] = [_from_duals(accounts, name) for name in accounts.lines]
        if friction is None and lines.capm_premium.notna().any():
            work.lacks(InputError([NO_FRICTION]), "the premium for market risk with capital")
        ledger = work.plan.ledger
        columns["shadow_price"] = [
            math.nan if ledger.empty else 0.0 - ledger.own_bound[name] for name in accounts.lines
        ]
        table = pd.DataFrame(columns, lines.index)
        return cls(table, _pricing_principle(work, limit), _dual_loading(accounts))


def _with_both(accounts: Accounts, name: str, beta: float) -> float:
    """The CAPM premium, with the frictional cost of capital added (Cummins, section 3.7)."""
    work, year = accounts.work, accounts.lines[name]
    if work.keys.frictional_cost is None:
        return math.nan
    margin = float(work.on.mean[work.problem.activities.index[name]])
    result = year.premium * margin - year.costs + work.rate * year.new.funds
    market_risk = beta * work.market_premium * year.premium * (1 - year.cession.share)
    owed = market_risk + work.keys.frictional_cost * year.account.capital
    return year.premium_to_earn(owed - result + year.reinsurance_cost, work.rate)


def _from_duals(accounts: Accounts, name: str) -> float:
    """The premium that just pays the line's costs, and the ledger's charges for its limits."""
    work, year = accounts.work, accounts.lines[name]
    ledger = workings_of(work.plan).ledger
    if ledger is None or ledger.transfer_rate is None or not work.problem.objective.weight:
        return math.nan
    spare = year.premium * ledger.net_margin(name) - year.costs
    # The CAPM leaves reserves out.
    if year.line.reserves and not isinstance(work.problem.objective, MarketValue):
        spare += year.line.reserves * ledger.net_margin(reserves_of(name))
    return year.premium_to_earn(-spare, ledger.transfer_rate)


def _pricing_principle(work: Worksheet, limit: str | None) -> str | None:
    """The principle that the KKT conditions single out, which needs a limit with a price."""
    if (ledger := workings_of(work.plan).ledger) is None:
        return None
    priced = list(ledger.tangents)
    if isinstance(work.problem.objective, MarketValue):
        return "capm_and_capital" if priced else "capm"
    if priced and work.keys.risk_model == "normal" and set(priced) <= _BY_VARIANCE:
        return "covariance"
    if priced != [limit]:
        return None
    return "myers_read" if limit == _EPD else "euler"


def _dual_loading(accounts: Accounts) -> float:
    """What the risk limits charge, before any credit for profit, over the capital shared out."""
    work, activities = accounts.work, accounts.work.problem.activities
    ledger, shared = workings_of(work.plan).ledger, work.plan.capital - accounts.corporate.capital
    if ledger is None or not work.problem.objective.weight or not shared > 0:
        return math.nan
    position = work.sizes.position * activities.mask(activities.index)
    charges = (
        dual * float(position @ (gradient + gradient[activities.cost] * work.on.mean))
        for dual, gradient in ledger.tangents.values()
    )
    return math.fsum(charges) * activities.unit / ledger.cost_loading / shared
