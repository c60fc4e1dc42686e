"""The keys of a model, section by section. docs/model-file.md says what each one means."""

from collections.abc import Mapping
from types import UnionType
from typing import Annotated, Any, Self, Union, get_args, get_origin

from pydantic import BeforeValidator, model_validator

from planner.company import quantities as q
from planner.company.limit_keys import Limits
from planner.company.quantities import Section
from planner.errors import Path

_SKEWED = ("lognormal", "gamma", "pareto")
ClaimsShape = Annotated[str, BeforeValidator(q.Choice(("normal", *_SKEWED, "student_t")))]
SEGMENTS = (
    *("motor_liability", "other_motor", "marine_aviation_transport", "fire_and_property"),
    *("general_liability", "credit_and_suretyship", "legal_expenses", "assistance"),
    *("miscellaneous", "np_casualty", "np_marine_aviation_transport", "np_property"),
)
_ASSET_CLASSES = ("cash", "government", "corporate", "equity", "other_equity", "property")
_TREATIES = ("quota_share", "per_occurrence", "aggregate")
_OBJECTIVES = ("profit", "eva", "raroc", "capital", "market_value")
ReturnShape = Annotated[str, BeforeValidator(q.Choice(("normal", "lognormal", "student_t")))]


class Funds(Section):
    upfront_expense_ratio: q.Portion
    reserved_share: q.Share
    settlement_years: q.Multiple

    @property
    def coefficient(self) -> float:
        """Premium net of upfront expenses is held for half a year, and reserves until settled."""
        return (1 - self.upfront_expense_ratio) / 2 + self.settlement_years * self.reserved_share


class Line(Section):
    division: q.Label | None = None
    premium: q.Money | None = None
    min_premium: q.Money = 0.0
    max_premium: q.Money | None = None
    loss_ratio: q.ClaimsRatio | None = None
    loss_cv: q.ClaimsRatio | None = None
    distribution: ClaimsShape = "normal"
    degrees_of_freedom: q.DegreesOfFreedom | None = None
    skewness: q.Coefficient | None = None
    beta: q.Coefficient | None = None
    expense_ratio: q.Share = 0.0
    fixed_expenses: q.Money = 0.0
    funds_coefficient: q.FundsCoefficient = 0.0
    funds: Funds | None = None
    payout: q.Pattern | None = None
    inflation_exposure: q.Multiple | None = None
    reserves: q.Money = 0.0
    reserve_payout: q.Pattern | None = None
    reserve_cv: q.Share = 0.0
    reserve_distribution: ClaimsShape = "normal"
    reserve_skewness: q.Coefficient | None = None
    reserve_beta: q.Coefficient | None = None
    new_business_penalty: q.Share = 0.0
    adjustment_cost: q.Multiple = 0.0
    optional: q.Flag = False
    entry_cost: q.Money = 0.0
    exit_cost: q.Money = 0.0
    requires: q.Names = ()
    segment: Annotated[str, BeforeValidator(q.Choice((*SEGMENTS, "none")))] | None = None
    cost_of_capital: q.CostOfCapital | None = None

    @model_validator(mode="after")
    def _derive_funds_coefficient(self) -> Self:
        if self.funds is not None:  # not through setattr, which would count it as stated
            self.__dict__["funds_coefficient"] = self.funds.coefficient
        return self


class Asset(Section):
    weight: q.Weight | None = None
    expected_return: q.Rate | None = None
    volatility: q.Share | None = None
    distribution: ReturnShape = "normal"
    degrees_of_freedom: q.DegreesOfFreedom | None = None
    skewness: q.Coefficient | None = None
    beta: q.Coefficient | None = None
    min_weight: q.Weight | None = None
    max_weight: q.Weight | None = None
    min_amount: q.SignedMoney | None = None
    max_amount: q.SignedMoney | None = None
    duration: q.Coefficient | None = None
    liquidity: q.Portion | None = None
    trading_cost: q.Portion = 0.0
    asset_class: Annotated[str, BeforeValidator(q.Choice(_ASSET_CLASSES))] | None = None
    credit_step: Annotated[int, BeforeValidator(q.Whole(0, 6))] | None = None


class Treaty(Section):
    kind: Annotated[str, BeforeValidator(q.Choice(_TREATIES))]
    lines: q.Names
    share: q.Portion = 0.0
    min_share: q.Portion = 0.0
    max_share: q.Portion = 1.0
    commission: q.Portion = 0.0
    retention: q.Money = 0.0
    limit: q.PositiveMoney = 0.0
    price: q.PositiveMoney = 0.0
    reinstatements: q.Count | None = None
    reinstatement_cost: q.Share = 1.0
    scales_with_premium: q.Flag = False
    net_of: q.Names = ()
    optional: q.Flag = False
    programme: q.Label | None = None
    requires: q.Names = ()

    @property
    def is_layer(self) -> bool:
        return self.kind != "quota_share"


class ScenarioSettings(Section):
    file: Any = None
    table: Any = None
    columns: tuple[q.Label, ...] | None = None
    losses: Annotated[str, BeforeValidator(q.Choice(("ratios", "amounts")))] = "ratios"
    count: Annotated[int, BeforeValidator(q.Whole(1, 100_000_000))] = 1_000_000
    seed: Annotated[int, BeforeValidator(q.Whole(0, 10**15))] = 0
    copula: Annotated[str, BeforeValidator(q.Choice(("gaussian", "t")))] = "gaussian"
    degrees_of_freedom: q.DegreesOfFreedom | None = None
    folds: Annotated[int, BeforeValidator(q.Whole(2, 20))] | None = None
    confidence: q.Level | None = None


class Severity(Section):
    distribution: Annotated[str, BeforeValidator(q.Choice(_SKEWED))]
    mean: q.PositiveMoney
    cv: q.ClaimsRatio
    max_loss: q.PositiveMoney | None = None


class Catastrophe(Section):
    lines: Mapping[q.Label, q.Share]
    frequency: q.Multiple | None = None
    severity: Severity | None = None
    event_loss_table: Any = None
    period_loss_table: Any = None
    periods: Annotated[int, BeforeValidator(q.Whole(1, 10**9))] | None = None
    estimate: Annotated[str, BeforeValidator(q.Choice(("sampled", "analytical")))] | None = None
    summaries: Mapping[q.Label, Annotated[int, BeforeValidator(q.Whole(0, 10**9))]] = {}
    scale: q.PositiveMultiple = 1.0


class Estimate(Section):
    """What is known of the value at one address."""

    indicated: Any = None
    standard_error: q.Multiple | None = None
    source: q.Label = ""
    selected: q.Flag = False


_RISK_MODELS = ("normal", "normal_power", "lognormal", "scenarios")


class Model(Section):
    """Every key but `correlations`, which is checked as a whole."""

    format: Annotated[int, BeforeValidator(q.Choice(("1",)))] = 1
    name: q.Label = ""
    units: q.Label = ""
    capital: q.PositiveMoney
    min_capital: q.Money = 0.0
    max_capital: q.PositiveMoney | None = None
    capital_raising_cost: q.Portion = 0.0
    market_value_of_equity: q.PositiveMoney | None = None
    risk_free: q.Rate | None = None
    yield_curve: q.Curve | None = None
    interest_rate_volatility: q.Volatility | None = None
    inflation_volatility: q.Volatility | None = None
    cost_of_capital: q.CostOfCapital | None = None
    frictional_cost: q.Share | None = None
    peers: Any = None
    tax_rate: q.TaxRate = 0.0
    market: q.Label | None = None
    market_premium: q.Rate | None = None
    objective: Annotated[str, BeforeValidator(q.Choice(_OBJECTIVES))] = "profit"
    max_gap: q.SmallRatio = 0.0
    basis: Annotated[str, BeforeValidator(q.Choice(("nominal", "discounted")))] = "nominal"
    risk_model: Annotated[str, BeforeValidator(q.Choice(_RISK_MODELS))] = "normal"
    scenarios: ScenarioSettings = ScenarioSettings()
    lines: Mapping[q.Label, Line]
    assets: Mapping[q.Label, Asset]
    catastrophes: Mapping[q.Label, Catastrophe] = {}
    reinsurance: Mapping[q.Label, Treaty] = {}
    repair_correlations: q.Flag = False
    limits: Limits = Limits()
    estimates: Mapping[q.Label, Estimate] = {}


def holds_names(path: Path) -> bool:
    """Whether the keys under an address are the user's own names."""
    return get_origin(_kind_at(path)) is Mapping


def keys_under(path: Path) -> list[str]:
    """The keys that may stand under an address. There are none under a value."""
    keys = list(getattr(_kind_at(path), "model_fields", []))
    return keys if path else [*keys, "correlations"]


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
