"""The keys of a line."""

from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from planner.company.keys import quantities as q
from planner.company.keys.quantities import Keys
from planner.company.keys.scenarios import LargeClaims

ClaimsShape = Annotated[str, BeforeValidator(q.Choice(("normal", *q.SKEWED, "student_t")))]
SEGMENTS = (
    *("motor_liability", "other_motor", "marine_aviation_transport", "fire_and_property"),
    *("general_liability", "credit_and_suretyship", "legal_expenses", "assistance"),
    *("miscellaneous", "np_casualty", "np_marine_aviation_transport", "np_property"),
)
NP_SEGMENTS = ("motor_liability", "fire_and_property", "general_liability")
"""Those whose premium risk is lowered for non-proportional reinsurance."""
HEALTH_SEGMENTS = ("medical_expense", "income_protection", "workers_compensation", "np_health")
_SEGMENTS = (*SEGMENTS, *HEALTH_SEGMENTS, "none")


class Funds(Keys):
    upfront_expense_ratio: q.Portion
    """The share of premium that is spent at once, and so is never invested."""
    reserved_share: q.Share
    """The share of premium that is held as claims reserves."""
    settlement_years: q.Multiple
    """The mean years for which those reserves are held."""

    @property
    def coefficient(self) -> float:
        """Funds per unit of premium: half a year's net premium, and reserves until settled."""
        return (1 - self.upfront_expense_ratio) / 2 + self.settlement_years * self.reserved_share


class Line(Keys):
    division: q.Label | None = None
    """A name that groups lines in allocations and targets."""
    premium: q.Money | None = None
    """Today's gross premium. `planner evaluate` and the costs of change need it."""
    proposed_premium: q.Money | None = None
    """The premium in management's own plan, which studies mark beside the best. By default,
    today's."""
    min_premium: q.Money = 0.0
    """The least premium that the plan may write."""
    max_premium: q.Money | None = None
    """The most premium that the plan may write."""
    min_growth: q.Rate | None = None
    """The least growth of the line's gross premium in a year. It is negative to allow shrinking."""
    max_growth: q.Rate | None = None
    """The greatest growth of the line's gross premium in a year. A new line's first is free."""
    rate_change: q.Change = 0.0
    """A price above today's, or in later years above the market's, for the same exposure and
    claims. A rate need from `planner targets` can be stated here."""
    elasticity: q.Elasticity | None = None
    """The percentage of exposure lost for each 1% of price, at today's price. With it, the plan
    chooses the rate change. It has no default."""
    demand_curve: Annotated[str, BeforeValidator(q.Choice(("linear", "constant")))] = "linear"
    """Whether exposure is `linear` in the price, or has a `constant` elasticity above 1."""
    min_rate_change: q.Change | None = None
    """The least price that the plan may choose, as a change on today's or the market's."""
    max_rate_change: q.Change | None = None
    """The greatest price that the plan may choose, as a change on today's or the market's."""
    adverse_selection: q.Selection = 0.0
    """Claims per unit of exposure rise by this × the rate change, as the better risks leave."""
    market_rate_changes: q.YearlyChanges = ()
    """The change in the market's price in each of years 2, 3 and so on, and then 0."""
    loss_trends: q.YearlyChanges = ()
    """The change in claims per unit of exposure in each of years 2, 3 and so on, and then 0."""
    loss_ratio: q.ClaimsRatio | None = None
    """Expected claims over premium, undiscounted and before any `catastrophes`; claims scale with
    premium. Required unless a table of scenarios replaces it."""
    loss_cv: q.ClaimsRatio | None = None
    """The standard deviation of the year's claims over their mean, before any `catastrophes`.
    Required unless a table of scenarios replaces it."""
    distribution: ClaimsShape = "normal"
    """The shape of the year's claims, with the stated mean and CV. `pareto` is the single-parameter
    kind."""
    degrees_of_freedom: q.DegreesOfFreedom | None = None
    """Required where the line's claims or reserves are `student_t`. Fewer give heavier tails."""
    skewness: q.Coefficient | None = None
    """The skewness of the year's claims, in place of a `distribution`. They are simulated as a
    shifted gamma."""
    large_claims: LargeClaims | None = None
    """Single large claims, on which a `per_risk` layer acts. They add to the claims of the
    `loss_ratio`, so state that without them."""
    beta: q.Coefficient | None = None
    """The market beta of profit per unit of premium. By default it follows from the correlations or
    scenarios."""
    expense_ratio: q.Share = 0.0
    """Expenses that vary with premium, as a share of it. Leaving it out gives a warning."""
    fixed_expenses: q.Money = 0.0
    """Expenses that do not vary with premium. They stay unless the line is `optional` and
    closed."""
    funds_coefficient: q.FundsCoefficient = 0.0
    """Invested funds per unit of premium on the nominal basis, where leaving it out gives a
    warning. With `reserves`, state the first year's float only, or the same interest is counted
    twice: above 1, a warning says so."""
    funds: Funds | None = None
    """In place of `funds_coefficient`, its parts: (1 − `upfront_expense_ratio`) / 2 +
    `settlement_years` × `reserved_share`."""
    payout: q.Pattern | None = None
    """The shares of a year's claims paid in the middle of each year, such as `[50%, 30%, 20%]`.
    They add up to 100%, and the discounted basis requires them."""
    inflation_exposure: q.Multiple | None = None
    """The share by which the line's claims and reserves rise per unit of claims inflation. By
    default, their mean years to payment."""
    reserves: q.Money = 0.0
    """Opening claims reserves, undiscounted. They are invested for the whole year."""
    reserve_development: q.DevelopmentShare = 0.0
    """The expected change in the opening reserves over the year, as a share of them. It is positive
    where they are short. Over a horizon it falls in year 1 alone."""
    reserve_payout: q.Pattern | None = None
    """The shares of the opening reserves paid in the middle of each year, adding up to 100%. By
    default they follow from `payout`, as if the line had always been this size."""
    reserve_cv: q.Share = 0.0
    """The standard deviation of the reserves' one-year development, as a share of them. Leaving it
    out of a line with `reserves` gives a warning."""
    reserve_distribution: ClaimsShape = "normal"
    """The shape of the reserves' one-year development, with the stated `reserve_cv`."""
    reserve_skewness: q.Coefficient | None = None
    """The skewness of the reserves' development, in place of a `reserve_distribution`. It is
    simulated as a shifted gamma."""
    reserve_beta: q.Coefficient | None = None
    """The market beta of profit per unit of reserve. By default it follows from the correlations or
    scenarios."""
    new_business_penalty: q.Share = 0.0
    """A cost of growth: this × the rise in exposure, which is premium at today's prices."""
    seasoning: q.YearlyShares = (1.0,)
    """The shares of the `new_business_penalty` that are paid in the year of growth and in each
    year after it. By default it is all paid at once."""
    adjustment_cost: q.Multiple = 0.0
    """A cost of change either way: this × (change in exposure)² / today's premium."""
    optional: q.Flag = False
    """Whether the plan may close the line in place of keeping it within its bounds. A closed line
    saves its `fixed_expenses`, keeps its `reserves` and still pays its `adjustment_cost`."""
    entry_cost: q.Money = 0.0
    """Paid once, on opening a line that has no premium today. The line must be `optional`, or
    have a `min_premium`."""
    exit_cost: q.Money = 0.0
    """Paid once, on closing an `optional` line that has premium today."""
    requires: q.Names = ()
    """The line is open only if these lines or treaties are. Each of them needs a minimum above
    0."""
    segment: Annotated[str, BeforeValidator(q.Choice(_SEGMENTS))] | None = None
    """The line's Solvency II segment, which `limits.solvency_ii` requires. With `none`, it has no
    premium and reserve charge."""
    foreign_currency: q.Label | None = None
    """The foreign currency that the line's `reserves` are in, such as `USD`. They offset assets in
    it, in Solvency II currency risk."""
    cost_of_capital: q.StatedCostOfCapital | None = None
    """The line's own cost of capital after tax, as a rate or a method. By default, the
    company's."""

    @model_validator(mode="after")
    def _derive_funds_coefficient(self) -> Self:
        if self.funds is not None:  # not through setattr, which would count it as stated
            self.__dict__["funds_coefficient"] = self.funds.coefficient
        return self
