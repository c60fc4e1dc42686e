"""One risk limit, on a scale along which risk grows evenly."""

import math
from dataclasses import dataclass

import pandas as pd
from scipy.special import ndtr, ndtri

from planner.company.company import Company, stated_of
from planner.company.keys.limits import RISK_LIMITS
from planner.company.names import listing
from planner.company.stated import section
from planner.company.values import Changes, change, number_at
from planner.errors import Fault, InputError
from planner.planning.plan import Plan, workings_of, years_of
from planner.risk.limits.info import COMPANY_LIMITS, LimitInfo, key_named

_RISK_LIMITS = (*RISK_LIMITS, "rbc", "rating", "solvency_ii")
_LOOSEST_RATIO = 0.2
_ENOUGH = 100


@dataclass(frozen=True)
class RiskScale:
    """A limit's risk: 1 / z(p) for a probability or EPD ratio p, and 1 / c for a coverage c."""

    key: str
    stated: float
    capital: float

    @classmethod
    def of(cls, company: Company, limit: str | None) -> "RiskScale":
        """The scale of the limit named, or else of the first that the model lists."""
        if not (listed := cls.listed(company)):
            remedy = "Add ruin_probability, epd_ratio or tvar."
            raise InputError([Fault(("limits",), "has no risk limit to vary", remedy)])
        key = key_named(limit, map(COMPANY_LIMITS.__getitem__, listed)) if limit else listed[0]
        if key is None:
            cause = f"is '{limit}', which is not among this model's risk limits"
            raise InputError([Fault(("limit",), cause, f"Write {listing(listed, 'or')}.")])
        return cls(key, number_at(company, COMPANY_LIMITS[key].path) or 0.0, company.capital)

    @staticmethod
    def listed(company: Company) -> list[str]:
        return [key for key in section(stated_of(company), "limits") if key in _RISK_LIMITS]

    @property
    def info(self) -> LimitInfo:
        return COMPANY_LIMITS[self.key]

    @property
    def address(self) -> str:
        return self.info.address

    @property
    def unit(self) -> str:
        return self.info.unit

    def risk(self, number: float) -> float:
        if self.unit == "ratio":
            return -1 / float(ndtri(min(max(number, 1e-300), 0.49)))
        return number / self.capital if self.unit == "money" else 1 / number

    def number(self, risk: float) -> float:
        """The stated number for a risk, to six digits so that it can be typed."""
        if self.unit == "ratio":
            return float(f"{ndtr(-1 / risk):.6g}")
        return float(f"{risk * self.capital if self.unit == 'money' else 1 / risk:.6g}")

    def changes(self, number: float) -> Changes:
        return change(self.info.path, number)

    def achieved(self, plan: Plan) -> float:
        """The number at which the limit would just hold this book, in its worst year or stress."""
        values = pd.Series([x for year in years_of(plan) for x in self._values(year)], dtype=float)
        return float(values.max() if self.info.side > 0 else values.min())

    def binds(self, plan: Plan) -> bool:
        """Whether the limit holds the plan back in any year, or after the last."""
        is_priced = abs(plan.constraints.shadow_price[self.address]) > 0 and plan.horizon
        return bool(is_priced) or any(self._rows(x).binding.any() for x in years_of(plan))

    def _rows(self, year: Plan) -> pd.DataFrame:
        """The limit's own row, and then those of the stresses under which it moves too."""
        limits, rows = workings_of(year).limits.values(), year.constraints
        following = [x.address for x in limits if x.follows and x.unstressed == self.address]
        return rows.loc[[x for x in (self.address, *following) if x in rows.index]]

    def _values(self, year: Plan) -> list[float]:
        rows = self._rows(year)
        return list(rows.value - (rows.limit - rows.limit.iloc[0])) if len(rows) else []

    def taken(self, plan: Plan) -> float:
        return 0.0 if math.isnan(number := self.achieved(plan)) else self.risk(number)

    @property
    def furthest(self) -> float:
        """How far to go if no other limit stops the plan."""
        risk = self.risk(self.stated)
        if self.unit == "ratio":
            return max(min(1.5 * risk, self.risk(_LOOSEST_RATIO)), risk)
        return risk + max(abs(risk), 0.25 * (self.unit == "money"))

    def nearest(self, usual: float) -> float:
        """How far back to go from a usual risk if there is still a plan."""
        if self.unit == "money":
            return usual - max(abs(usual), 0.25)
        if self.unit == "multiple":
            return usual / 3
        return max(usual / 2, self.risk(1e-20))

    def decided_by(self, scenarios: int, plan: Plan) -> float:
        """The risk at which about so many scenarios would decide a ratio, judging by this plan."""
        if (
            self.unit != "ratio"
            or not plan.sampling
            or self.address not in plan.sampling.limits.index
        ):
            return -math.inf
        limits = plan.sampling.limits
        return self.risk(
            limits.imposed[self.address] * scenarios / max(limits.deciding[self.address], 1)
        )

    def safest(self, usual: float, plan: Plan) -> float:
        """Where a frontier stops: while enough scenarios decide it, or else at half the usual."""
        enough = self.decided_by(_ENOUGH, plan)
        if math.isfinite(enough):
            enough = min(enough, self.risk(self.number(usual) / 2))
        return min(max(self.nearest(usual), enough), usual)


def dearest_limit(plan: Plan) -> RiskScale:
    """The risk limit that holds the plan back most, or else the first listed."""
    scales = [RiskScale.of(plan.company, key) for key in RiskScale.listed(plan.company)]

    def worth(scale: RiskScale) -> float:
        price = plan.constraints.shadow_price.fillna(0.0)[scale.address]
        step = scale.number(scale.risk(scale.stated) * 1.01) - scale.stated
        return float(abs(price * step) + 1e-12 * plan.constraints.binding[scale.address])

    return max(scales, key=worth) if scales else RiskScale.of(plan.company, None)
