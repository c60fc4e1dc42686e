"""The keys of a model, gathered from its sections.

A key's docstring is its meaning for users: in the reference page, an editor and a workbook.
"""

from collections.abc import Mapping
from functools import lru_cache
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BeforeValidator, Field

from planner.company.keys import quantities as q
from planner.company.keys.assets import Asset
from planner.company.keys.horizon import HorizonKeys, ProposalRow
from planner.company.keys.limits import Limits
from planner.company.keys.lines import Line
from planner.company.keys.other_risks import OtherRisk
from planner.company.keys.quantities import Keys
from planner.company.keys.scenarios import CatastropheKeys, ScenarioSettings
from planner.company.keys.studies import EstimateKeys, Stress
from planner.company.keys.targets import TargetSettings
from planner.company.keys.treaties import Treaty
from planner.errors import Path

_OBJECTIVES = ("profit", "eva", "raroc", "capital", "market_value")
_RISK_MODELS = ("normal", "normal_power", "lognormal", "scenarios")


class Model(Keys):
    """A whole model. `correlations` is only defined here: it is read apart, as one matrix."""

    format: Annotated[int, BeforeValidator(q.Choice(("1",)))] = 1
    """The version of the model format."""
    name: q.Label = ""
    """The company's name, as results show it."""
    units: q.Label = ""
    """A label for the one unit that all money is in, such as `USD m`."""
    capital: q.PositiveMoney
    """Opening surplus. On the discounted basis, state it on that basis."""
    opening_investments: q.Money | None = None
    """What is really invested today, with cash. The formulas then charge the plan's weights on this
    and any change of capital. By default they charge all that the plan invests, which includes
    the funds from next year's premium."""
    min_capital: q.Money = 0.0
    """The least capital that the plan may hold, where the `objective` chooses capital."""
    max_capital: q.PositiveMoney | None = None
    """The most capital that the plan may hold, where the `objective` chooses capital."""
    capital_raising_cost: q.Portion = 0.0
    """The cost, paid once, of each unit of capital chosen above the stated `capital`."""
    market_value_of_equity: q.PositiveMoney | None = None
    """What the company's equity is worth, for the CAPM premium and the equity beta. By default, its
    capital."""
    risk_free: q.Rate | None = None
    """The one-year risk-free rate. Euler allocations, targets, the CAPM, the discounted basis and
    `limits.solvency_ii` need it."""
    yield_curve: q.YieldCurve | None = None
    """Spot rates for 1, 2, … years, interpolated and flat beyond, for the discounted basis and
    `limits.solvency_ii`. By default, `risk_free` for every year."""
    interest_rate_volatility: q.Volatility | None = None
    """The standard deviation of a parallel move in interest rates. It moves each asset by its
    `duration`, and discounted claims and reserves by that of what is unpaid at year end."""
    inflation_volatility: q.Volatility | None = None
    """The standard deviation of claims inflation. It moves each line and its reserves by the line's
    `inflation_exposure`."""
    cost_of_capital: q.StatedCostOfCapital | None = None
    """The return that shareholders require after tax, as a rate or a method of finding one. The
    objective `eva` needs a rate."""
    frictional_cost: q.Share | None = None
    """The yearly cost of holding a unit of capital, beyond the risk-free rate. It is used by the
    objective `market_value`, the method `build_up` and the loaded premiums."""
    peers: q.StatedTable = None
    """A table of listed insurers, with each one's `beta`, `market_value` and share of business in
    each line. The methods `pure_play` and `full_information` need it."""
    tax_rate: q.TaxRate = 0.0
    """Tax on profit, which lowers returns and targets. Profit, prices and solvency are before
    tax."""
    market: q.Label | None = None
    """The name of the asset that stands for the market in the CAPM."""
    market_premium: q.Rate | None = None
    """The market's expected return above `risk_free`. By default, that of the `market` asset."""
    objective: Annotated[str, BeforeValidator(q.Choice(_OBJECTIVES))] = "profit"
    """What the plan optimises. `profit` takes capital as stated and the others choose it; `capital`
    and `market_value` hold premiums at today's."""
    choose_premiums: q.Flag = False
    """Whether the objective `market_value` chooses premiums too, within their bounds."""
    gain_confidence: q.Confidence | None = None
    """The plan maximises the gain over today's book that holds with this confidence, such as 75%,
    given the standard errors in `estimates`. At 50% it takes every estimate as certain."""
    max_gap: q.NoDefault[q.Gap] = 0.0
    """Stop the search over yes/no decisions once no other choice can be better by more than this
    share. By default, or at 0, it goes on to a proof."""
    time_limit: q.Seconds | None = None
    """The most seconds to search for one plan. When they run out there is no plan, unless the
    search over yes/no decisions has one in hand: that is given as `feasible`."""
    basis: Annotated[str, BeforeValidator(q.Choice(("nominal", "discounted")))] = "nominal"
    """Whether claims and reserves cost their `nominal` amount or their present value. `discounted`
    needs `risk_free`, and a `payout` for every line."""
    risk_model: Annotated[str, BeforeValidator(q.Choice(_RISK_MODELS))] = "normal"
    """How risk is measured: in closed form as `normal`, or as the skewed `normal_power` or
    `lognormal`; or on `scenarios`, simulated or your own."""
    scenarios: q.OrFile[ScenarioSettings] = ScenarioSettings()
    """Your own table of scenarios or the settings of a simulation, and the allowance for sampling
    error."""
    lines: q.OrFile[Mapping[q.Label, Line]]
    """The lines of business by name, at least one."""
    assets: q.OrFile[Mapping[q.Label, Asset]]
    """The assets by name, at least one."""
    catastrophes: q.OrFile[Mapping[q.Label, CatastropheKeys]] = Field(default={})
    """Catastrophes by name, each with one source of events. Their losses are at today's premium,
    scale with it, and add to the lines' other claims."""
    other_risks: q.OrFile[Mapping[q.Label, OtherRisk]] = Field(default={})
    """Risks without premium by name, such as operational and credit risk. Each is a loss in money
    that no decision changes. It takes capital, and has no combined ratio."""
    reinsurance: q.OrFile[Mapping[q.Label, Treaty]] = Field(default={})
    """Treaties by name. The plan chooses the share of each that is placed."""
    correlations: q.StatedCorrelations = None
    """Correlations of claims, reserves and returns, not of profits: pairs such as `[Motor,
    Property, 0.25]`, or a matrix in a file. Unlisted pairs are 0, and a line's reserves are named
    like `Motor reserves`."""
    repair_correlations: q.Flag = False
    """Whether to use the nearest valid matrix, with a warning, in place of correlations that are
    impossible together."""
    limits: Limits = Limits()
    """The limits on risk, the regulatory formulas and the policies that the plan must meet."""
    horizon: HorizonKeys | None = None
    """Several years, planned together. Every limit then holds in each of them."""
    proposal: q.OrFile[Mapping[q.Label, ProposalRow]] = Field(default={})
    """Management's own plan over the `horizon`. Each row is a line's `premium` or
    `yearly_rate_change`, an asset's `weight`, a treaty's `share`, or the `dividend`, and is named
    like `Motor premium` or `lines.Motor.premium`."""
    targets: TargetSettings = TargetSettings()
    """The capital on which targets are set. It does not change the plan."""
    stresses: Mapping[q.Label, Stress] = {}
    """Named sets of changed assumptions and instant shocks, for `planner stress` and the board
    pack. One with `meet_limits` also limits the plan."""
    calibration_options: q.NameList = ()
    """The options and mappings that `planner calibrate` uses again, unless it is given others.
    Delete one to drop it."""
    calibration_warnings: q.NameList = ()
    """What `planner calibrate` warned of, which every plan repeats. Delete a warning once it is
    dealt with."""
    estimates: q.OrFile[Mapping[q.Label, EstimateKeys]] = Field(default={})
    """What is known of the model's values, each under its address, such as
    `lines.Motor.loss_ratio`. It changes the plan only through `gain_confidence`."""

    @property
    def has_later_years(self) -> bool:
        return self.horizon is not None and self.horizon.last > 1

    def has_reserves(self, line: Line) -> bool:
        """Whether the line has them today, or will build them within the plan."""
        return bool(line.reserves or (self.has_later_years and (line.payout or ())[1:]))

    @property
    def holds_premiums(self) -> bool:
        """Whether the objective keeps every line at today's premium."""
        is_valued = self.objective == "market_value"
        return self.objective == "capital" or (is_valued and not self.choose_premiums)


def holds_names(path: Path) -> bool:
    """Whether the keys under an address are the user's own names."""
    return get_origin(_kind_at(path)) is Mapping


def keys_under(path: Path) -> list[str]:
    """The keys that may stand under an address. There are none under a value."""
    return list(getattr(_kind_at(path), "model_fields", []))


@lru_cache(maxsize=4096)
def _kind_at(path: Path) -> Any:
    kind: Any = Model
    for key in path:
        if get_origin(kind) is Mapping:
            kind = get_args(kind)[1]
        elif key in getattr(kind, "model_fields", {}):
            kind = kind.model_fields[key].annotation
        else:
            return None
        if get_origin(kind) in (Union, UnionType):
            kind = get_args(kind)[0]
    return kind
