"""The keys under `limits`."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator

from planner.company.keys import quantities as q
from planner.company.keys.quantities import Keys

Rules = Annotated[int, BeforeValidator(q.Choice(("2024", "2027")))]
CORRIDOR_2024 = 0.1
"""The most that the symmetric adjustment may be, either way, under the rules of 2024."""
RCAT_RETURN_PERIOD, SCR_RETURN_PERIOD = 100, 200
NAIC_CHARGES = ("R0", "R1", "R2", "R3", "R4", "R5", "Rcat")
MODULES = {
    "rbc": (*NAIC_CHARGES, "authorized_control_level"),
    "solvency_ii": (
        *("interest_up", "interest_down", "equity", "property", "spread", "currency", "market"),
        *("health", "premium_and_reserve", "non_life", "basic_scr", "scr"),
    ),
}
"""What `filed` and `adjustments` may name."""

RISK_LIMITS = ("ruin_probability", "epd_ratio", "var", "tvar", "spectral", "earnings")
"""The limits on the distribution of the year's result."""
DISTORTIONS = ("wang", "proportional_hazard", "dual_power", "tvar_levels")
"""The keys of a spectral limit, of which one is stated."""


class VarLimit(Keys):
    level: q.Level
    """The quantile of the year's loss, such as 99.5% for 1 year in 200."""
    coverage: q.PositiveMultiple = 1.0
    """Capital must be at least this × the VaR: a solvency ratio such as 150%, or 135% for Lloyd's
    uplift."""


class TailLimit(Keys):
    level: q.Level
    """The quantile of the year's loss beyond which its mean is taken, such as 99%."""
    coverage: q.PositiveMultiple = 1.0
    """Capital must be at least this × the TVaR."""


class SpectralLimit(Keys):
    wang: q.WangShift | None = None
    """One distortion: Wang's, g(s) = Φ(Φ⁻¹(s) + this). On a normal loss it is the mean plus this
    many standard deviations."""
    proportional_hazard: q.HazardPower | None = None
    """One distortion: g(s) = s to this power, such as 0.5. A lower power is more prudent."""
    dual_power: q.DualPower | None = None
    """One distortion: g(s) = 1 − (1 − s) to this power. It is the mean of the worst of so many
    years."""
    tvar_levels: q.Levels | None = None
    """One distortion: a blend of the TVaRs at these levels, such as [90%, 99%]. At 0 it is the
    mean."""
    tvar_weights: q.Blend | None = None
    """The weight of each of the `tvar_levels`, adding up to 100%. By default they are equal."""
    coverage: q.PositiveMultiple = 1.0
    """Capital must be at least this × the measure."""


class EarningsLimit(Keys):
    level: q.Level
    """The quantile of the year's loss beyond which its mean is taken, such as 90%."""
    max_loss: q.SignedMoney
    """The most that the mean loss beyond `level` may be. It is negative to require a profit."""


class PmlKeys(Keys):
    return_period: q.ReturnPeriod
    """The loss is reached once in this many years, such as 100."""
    basis: Annotated[str, BeforeValidator(q.Choice(("oep", "aep")))] = "oep"
    """`oep` for the year's largest event, or `aep` for all of its events."""
    perils: q.Names = ()
    """The catastrophes that count, by default all."""


class ChargePml(PmlKeys):
    today: q.Money | None = None
    """The loss that goes with the stated amount. By default, that of today's book. State it to keep
    the amount as filed while you change today's book, treaties or catastrophes."""


class PmlLimitKeys(PmlKeys):
    max_loss: q.PositiveMoney
    """The most that the loss may be, net of reinsurance."""


class Group(Keys):
    members: q.Names
    """The names in the group, which are all lines or all assets."""
    min_share: q.Portion | None = None
    """The group's least share of gross premium, or of investments."""
    max_share: q.Portion | None = None
    """The group's greatest share of gross premium, or of investments."""
    min_amount: q.Money | None = None
    """The group's least gross premium, or least amount invested."""
    max_amount: q.Money | None = None
    """The group's greatest gross premium, or greatest amount invested."""


class ChargeKeys(Keys):
    amount: q.Money = 0.0
    """A fixed part of the charge. With a `pml`, and for `Rcat`, it is today's."""
    pml: ChargePml | None = None
    """A net probable maximum loss from the `catastrophes`, which is added to the charge. With an
    `amount`, only its change from today is. `Rcat` follows the 1-in-100 loss by default."""
    factors: Mapping[q.Label, q.Share] = {}
    """The charge per unit of each named activity's size: a line's net premium, a treaty's ceded
    premium, or the amount of an asset or of reserves."""
    charges: Mapping[q.Label, "ChargeKeys"] = {}
    """Further charges by name, which are combined and added to this one."""
    correlation: q.Portion = 0.0
    """The one correlation with which this charge's own `charges` add under a square root."""
    outside: q.Flag = False
    """Whether this charge is added in full, outside the square root of those beside it."""


class Formula(Keys):
    coverage: q.PositiveMultiple
    """Capital must be at least this × the formula's total. For `rbc` it is the RBC ratio, to the
    authorized control level."""
    charges: Mapping[q.Label, ChargeKeys]
    """The formula's charges by name. For `rbc` the names are `R0` to `R5` and `Rcat`."""
    correlation: q.Portion = 0.0
    """The one correlation with which the `charges` add under a square root."""
    own_funds_adjustment: q.SignedMoney = 0.0
    """What the formula counts as capital, less `capital`. For `rbc` that is total adjusted capital,
    which is on the statutory basis."""


class FiledFormula(Keys):
    filed: Mapping[q.Label, q.Money] = {}
    """The filed amount of each module, such as `market` and `scr`, or `R4` and
    `authorized_control_level`. Results show today's figures beside them."""
    anchor: q.Flag = False
    """Whether to add to each `filed` module the constant that makes today's book match it, so that
    the plan shows only the movement."""
    adjustments: Mapping[q.Label, q.SignedMoney] = {}
    """A fixed amount added to each module named as in `filed`, such as an add-on to `scr`."""


class RiskBasedCapital(FiledFormula, Formula):
    operational_risk: q.Portion = 0.03
    """The add-on for operational risk, as a share of RBC after covariance. State 0 if `R0` holds
    it already."""
    life_c4a: q.Money = 0.0
    """The C-4a charge of US life insurance subsidiaries, which is taken off that add-on."""


class StandardFormula(FiledFormula):
    coverage: q.PositiveMultiple
    """Own funds must be at least this × the solvency capital requirement (SCR)."""
    rules: Rules = 2024
    """The standard formula as it stood in 2024, or as it applies from 30 January 2027. Leaving it
    out gives a warning."""
    filed_rules: Rules | None = None
    """The rules of the `filed` amounts, which are required where `rules` is 2027. An anchor is
    found under them, so that it does not hide the change of rules."""
    own_funds_adjustment: q.SignedMoney = 0.0
    """What the formula counts as own funds, less `capital`. Subordinated debt adds to it, and a
    risk margin or a foreseeable dividend takes from it."""
    symmetric_adjustment: q.Adjustment = 0.0
    """Added to the equity shocks of 39% and 49%, and in part to those of infrastructure. The
    `rules` of 2024 keep it within 10%."""
    np_adjustment: q.Flag = True
    """Whether to put 80% on the premium risk of `motor_liability`, `fire_and_property` and
    `general_liability`, for non-proportional reinsurance. Under the `rules` of 2027 a segment needs
    a layer that the plan must keep, or a place in `np_cover`."""
    np_cover: q.Names | None = None
    """The segments that have non-proportional cover outside the model, which earns the 80% under
    the `rules` of 2027."""
    catastrophe: q.Money | None = None
    """The SCR for non-life catastrophe risk today. Where the model has `catastrophes`, it moves by
    the change in their net 1-in-200 loss."""
    catastrophe_pml: ChargePml | None = None
    """The net loss that `catastrophe` moves with, in place of the largest event's at 1 in 200.
    Without `catastrophe`, it is the charge."""
    lapse: q.Money | None = None
    """The SCR for non-life lapse risk, which does not move with the plan."""
    concentration: q.Money | None = None
    """The SCR for market risk concentrations, which does not move with the plan."""
    currency: q.Money | None = None
    """The SCR for currency risk beyond that of each `foreign_currency`. It does not move with the
    plan."""
    default: q.Money | None = None
    """The SCR for counterparty default risk, which does not move with the plan."""
    life: q.Money | None = None
    """The SCR for life underwriting risk, which does not move with the plan."""
    health: q.Money | None = None
    """The SCR for health underwriting risk, which does not move with the plan. Beside health
    segments or `health_catastrophe`, it is only the part that is similar to life (SLT)."""
    health_catastrophe: q.Money = 0.0
    """The SCR for health catastrophe risk, which does not move with the plan."""
    operational: q.Money | None = None
    """The SCR for operational risk, a fixed amount added to the basic SCR."""
    loss_absorption: q.Money | None = None
    """The loss-absorbing capacity of technical provisions and deferred taxes, a fixed amount taken
    off the SCR."""


LEFT_OUT_MODULES = (
    *("catastrophe", "lapse", "concentration", "currency", "default", "life", "health"),
    *("operational", "loss_absorption"),
)


class Limits(Keys):
    ruin_probability: q.SmallRatio | None = None
    """The greatest probability that year-end surplus is below 0."""
    epd_ratio: q.SmallRatio | None = None
    """The greatest expected policyholder deficit, which is the mean shortfall of year-end surplus
    below 0, as a share of expected claims and reserves."""
    var: VarLimit | None = None
    """Capital must cover the value at risk: the year's loss at the quantile `level`, net of
    expected profit, as an internal model states its requirement."""
    tvar: TailLimit | None = None
    """Capital must cover the TVaR: the mean of the year's loss beyond its quantile at `level`."""
    spectral: SpectralLimit | None = None
    """Capital must cover a spectral measure: the mean of the year's loss when each probability s of
    exceeding a loss is raised to g(s). State one distortion g."""
    earnings: EarningsLimit | None = None
    """A cap in money on the mean of the year's loss beyond its quantile at a milder `level`."""
    pml: PmlLimitKeys | None = None
    """A cap in money on the net probable maximum loss (PML) from the `catastrophes`."""
    premium_to_capital: q.PositiveMultiple | None = None
    """Total net premium is at most this × capital."""
    combined_ratio: q.ClaimsRatio | None = None
    """Expected claims, undiscounted, and all expenses are at most this share of premium, net of
    reinsurance."""
    rbc: RiskBasedCapital | None = None
    """Capital must cover the NAIC's risk-based capital, with the factors from your own filing."""
    rating: Formula | None = None
    """Capital must cover a formula of your own, such as a rating agency's."""
    solvency_ii: StandardFormula | None = None
    """Capital must cover the Solvency II standard formula. A module that it does not work out
    counts as 0, with a warning, unless its amount is stated."""
    groups: Mapping[q.Label, Group] = {}
    """Groups of lines or of assets by name, each with at least one bound on its total."""
    duration_gap: q.Multiple | None = None
    """The assets' rate exposure less the liabilities', over investments, is within this many years
    of 0."""
    liquidity: q.ClaimsRatio | None = None
    """The sum of each asset's `liquidity` × its amount is at least this share of expected claims
    and reserves, net of quota shares."""
    turnover: q.Share | None = None
    """Half the sum of the changes from today's asset weights, up or down, is at most this."""
    min_growth: q.Rate | None = None
    """The least growth of total gross premium in a year. It is negative to allow shrinking."""
    max_growth: q.Rate | None = None
    """The greatest growth of total gross premium in a year."""
    max_lines: q.Count | None = None
    """The most lines that may be open."""
