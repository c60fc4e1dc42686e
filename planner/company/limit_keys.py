"""The keys under `limits`. docs/model-file.md and docs/balance-sheet.md say what each one means."""

from collections.abc import Mapping

from planner.company import quantities as q
from planner.company.quantities import Section


class TailLimit(Section):
    level: q.Level
    coverage: q.PositiveMultiple = 1.0


class EarningsLimit(Section):
    level: q.Level
    max_loss: q.SignedMoney


class Group(Section):
    members: q.Names
    min_share: q.Portion | None = None
    max_share: q.Portion | None = None
    min_amount: q.Money | None = None
    max_amount: q.Money | None = None


class Charge(Section):
    amount: q.Money = 0.0
    factors: Mapping[q.Label, q.Share] = {}
    charges: Mapping[q.Label, "Charge"] = {}
    correlation: q.Portion = 0.0
    outside: q.Flag = False


class Formula(Section):
    coverage: q.PositiveMultiple
    charges: Mapping[q.Label, Charge]
    correlation: q.Portion = 0.0


class StandardFormula(Section):
    coverage: q.PositiveMultiple
    symmetric_adjustment: q.Adjustment = 0.0
    np_adjustment: q.Flag = True
    catastrophe: q.Money | None = None
    lapse: q.Money | None = None
    concentration: q.Money | None = None
    currency: q.Money | None = None
    default: q.Money | None = None
    life: q.Money | None = None
    health: q.Money | None = None
    operational: q.Money | None = None
    loss_absorption: q.Money | None = None


LEFT_OUT_MODULES = tuple(StandardFormula.model_fields)[3:]


class Limits(Section):
    ruin_probability: q.SmallRatio | None = None
    epd_ratio: q.SmallRatio | None = None
    tvar: TailLimit | None = None
    earnings: EarningsLimit | None = None
    premium_to_capital: q.PositiveMultiple | None = None
    rbc: Formula | None = None
    rating: Formula | None = None
    solvency_ii: StandardFormula | None = None
    groups: Mapping[q.Label, Group] = {}
    duration_gap: q.Multiple | None = None
    liquidity: q.ClaimsRatio | None = None
    turnover: q.Share | None = None
    min_growth: q.Rate | None = None
    max_growth: q.Rate | None = None
    max_lines: q.Count | None = None
