"""The keys of a model, section by section. docs/model-file.md says what each one means."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict

from planner.company import quantities as q
from planner.company.numbers import BadValueError


def _always_written(written: object) -> bool:
    if q.read_flag(written):
        raise BadValueError(
            "is true, but this version makes no entry or exit decisions",
            "Write false. A min_premium of 0 lets the line close, with its fixed expenses kept.",
        )
    return False


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Line(Section):
    premium: q.Money | None = None
    min_premium: q.Money = 0.0
    max_premium: q.Money | None = None
    loss_ratio: q.ClaimsRatio
    loss_cv: q.ClaimsRatio
    expense_ratio: q.Share = 0.0
    fixed_expenses: q.Money = 0.0
    funds_coefficient: q.FundsCoefficient = 0.0
    reserves: q.Money = 0.0
    reserve_cv: q.Share = 0.0
    new_business_penalty: q.Share = 0.0
    adjustment_cost: q.Multiple = 0.0
    optional: Annotated[bool, BeforeValidator(_always_written)] = False


class Asset(Section):
    weight: q.Weight | None = None
    expected_return: q.Rate
    volatility: q.Share
    min_weight: q.Weight | None = None
    max_weight: q.Weight | None = None
    min_amount: q.SignedMoney | None = None
    max_amount: q.SignedMoney | None = None


class TailLimit(Section):
    level: q.Level
    coverage: q.PositiveMultiple = 1.0


class Limits(Section):
    ruin_probability: q.SmallRatio | None = None
    epd_ratio: q.SmallRatio | None = None
    tvar: TailLimit | None = None
    premium_to_capital: q.PositiveMultiple | None = None


class Model(Section):
    """Every key but `correlations`, which is checked as a whole."""

    format: Annotated[int, BeforeValidator(q.Choice(("1",)))] = 1
    name: q.Label = ""
    units: q.Label = ""
    capital: q.PositiveMoney
    risk_free: q.Rate | None = None
    cost_of_capital: q.Rate | None = None
    tax_rate: q.TaxRate = 0.0
    market: q.Label | None = None
    objective: Annotated[str, BeforeValidator(q.Choice(("profit",)))] = "profit"
    basis: Annotated[str, BeforeValidator(q.Choice(("nominal",)))] = "nominal"
    risk_model: Annotated[str, BeforeValidator(q.Choice(("normal",)))] = "normal"
    lines: Mapping[q.Label, Line]
    assets: Mapping[q.Label, Asset]
    repair_correlations: q.Flag = False
    limits: Limits = Limits()


NAMED_SECTIONS: dict[str, type[Section]] = {"lines": Line, "assets": Asset}
