"""One line's parameters: the company's own experience, blended with other companies'."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import median_abs_deviation

from planner.calibration.experience import Experience, weighted_summary
from planner.calibration.payout import payout_pattern
from planner.company.names import listing

LARGEST_RESERVE_CV = 10
PEERS = 30
PEER_YEARS = 5
"""The years of experience that the peers' median variance counts for, and that a peer needs."""
_ADVERSE = 0.1
_FEWEST_PEERS = 5
_FEWEST_YEARS_ALONE = 2.5
_LEAST_SPREAD = 0.03
"""The floor on the standard deviation of true loss ratios between companies."""
_FULL_VOLUME = 20_000
"""The square-root rule's standard, in USD thousands of premium: a tiny book may lack claims."""


@dataclass(frozen=True)
class Blend:
    """The company's own figure and the industry's, with the weight on its own."""

    own: float
    industry: float
    weight: float

    @classmethod
    def of(cls, own: float, industry: float, weight: float) -> "Blend":
        return cls(
            own, industry, 0.0 if math.isnan(own) else 1.0 if math.isnan(industry) else weight
        )

    @property
    def mean(self) -> float:
        return self._mix(self.own, self.industry)

    @property
    def root_mean_square(self) -> float:
        return math.sqrt(self._mix(self.own**2, self.industry**2))

    def _mix(self, own: float, industry: float) -> float:
        if self.weight in (0, 1):
            return own if self.weight else industry
        return self.weight * own + (1 - self.weight) * industry


@dataclass(frozen=True)
class LineEstimate:
    premium: float
    reserves: float
    loss_ratio: Blend
    yearly_cv: Blend
    years: float
    reserve_cv: Blend
    mean_development: float
    payout: list[float]
    first_year_paid: float
    loss_ratios: "pd.Series[float]"
    developments: "pd.Series[float]"

    @property
    def loss_cv(self) -> float:
        """Next year varies as past years did, about a mean that is itself only an estimate."""
        return self.yearly_cv.root_mean_square * math.sqrt(1 + 1 / max(self.years, 1))

    def doubts(self, name: str, year: int) -> Iterator[str]:
        """What an actuary should look at before using these figures."""
        latest, selected = self.loss_ratios[year], self.loss_ratio.mean
        if abs(latest - selected) > max(0.1, 1.5 * self.yearly_cv.root_mean_square * selected):
            yield (
                f"{name}: {year} is booked at {latest:.0%}, far from the {selected:.0%} selected. "
                "If that is a trend, change loss_ratio."
            )
        if self.reserves and self.mean_development > _ADVERSE:
            yield (
                f"{name}: reserves have run off {self.mean_development:.0%} a year worse than "
                "booked, but the model takes them and the booked loss ratios as unbiased. If that "
                "goes on, raise loss_ratio."
            )
        if self.loss_cv > 1.5 or (self.reserves and self.reserve_cv.root_mean_square > 1):
            yield (
                f"{name}: the history is too erratic to trust loss_cv or reserve_cv "
                f"(which is written as at most {LARGEST_RESERVE_CV:.0%}). Select your own."
            )

    @property
    def is_complete(self) -> bool:
        reserve_cv = self.reserve_cv.root_mean_square if self.reserves else 0.0
        return math.isfinite(
            self.loss_ratio.mean + self.loss_cv + reserve_cv + self.first_year_paid
        )


def estimate_line(experience: Experience, code: int) -> LineEstimate:
    ratios = weighted_summary(experience.loss_ratios, experience.premiums)
    run_off = weighted_summary(experience.developments, experience.opening_reserves)
    paid = weighted_summary(experience.first_year_paid, experience.premiums)["mean"]
    latest = experience.latest[experience.latest.code == code]
    years = float(ratios["years"][code])

    cvs = ratios["variance"] ** 0.5 / ratios["mean"].where(ratios["mean"] > 0)
    yearly_cv = _with_peers(cvs, ratios, code, max(years - 1, 0))
    # About zero, not about the mean: the model takes booked reserves as unbiased.
    reserve_cv = _with_peers(run_off["mean_square"] ** 0.5, run_off, code, run_off["years"][code])
    volume = float(experience.premiums.T[code].sum())
    credibility = min(
        _credibility(ratios, code, yearly_cv.root_mean_square), math.sqrt(volume / _FULL_VOLUME)
    )
    return LineEstimate(
        premium=float(latest.premium[latest.accident_year == experience.year].clip(lower=0).sum()),
        reserves=max(float((latest.incurred - latest.paid).sum()), 0.0),
        loss_ratio=Blend.of(ratios["mean"][code], _industry_ratio(experience, code), credibility),
        yearly_cv=yearly_cv,
        years=years,
        reserve_cv=reserve_cv,
        mean_development=float(run_off["mean"][code]),
        payout=payout_pattern(experience, code, min(math.sqrt(volume / _FULL_VOLUME), 1.0)),
        first_year_paid=_with_peers(paid, ratios, code, math.inf).mean,
        loss_ratios=experience.loss_ratios.T[code],
        developments=experience.developments.T[code],
    )


def unusable_years(experience: Experience, code: int) -> Iterator[str]:
    """Why each accident year that gives no loss ratio gives none."""
    latest = experience.latest[experience.latest.code == code].set_index("accident_year")
    own = experience.cells[experience.cells.code == code]
    latest = latest.reindex(np.unique(own.accident_year))
    corrupt = latest.index.to_series().isin(experience.corrupt_years)
    reasons = {
        "the file's premiums are unsound: most companies' halve or double": corrupt,
        "claims are over five times a sliver of premium": experience.is_stub(latest),
        "an amount is missing": latest[["premium", "incurred", "paid"]].isna().any(axis=1),
        "premium is zero or negative": latest.premium <= 0,
        "claims paid or incurred are negative": (latest.paid < 0) | (latest.incurred < 0),
    }
    for reason, affected in reasons.items():
        if affected.any():
            yield f"{listing([str(year) for year in latest.index[affected]])} ({reason})"


def _peers(summary: pd.DataFrame, code: int) -> pd.DataFrame:
    others = summary.drop(code)
    peers = others[others["years"] >= min(PEER_YEARS, 0.75 * summary["years"].max())]
    peers = peers[peers["years"] >= _FEWEST_YEARS_ALONE]
    return peers if len(peers) >= _FEWEST_PEERS else peers.iloc[:0]


def _with_peers(
    figures: "pd.Series[float]", summary: pd.DataFrame, code: int, years: float
) -> Blend:
    """The company's figure, with the median of the companies nearest to it in size."""
    sizes = _peers(summary, code)["size"]
    distance = (sizes / summary["size"][code]).map(math.log).abs().fillna(0.0)
    nearest = figures[distance.sort_values(kind="stable").index[:PEERS]].dropna()
    if nearest.empty:
        enough = summary["years"][code] >= _FEWEST_YEARS_ALONE
        return Blend.of(figures[code] if enough else math.nan, math.nan, 1.0)
    return Blend.of(figures[code], float(nearest.median()), 1 - PEER_YEARS / (years + PEER_YEARS))


def _industry_ratio(experience: Experience, code: int) -> float:
    """All other companies' loss ratio, with the years weighted as the company's are."""
    premiums = experience.premiums.drop(code)
    by_year = (premiums * experience.loss_ratios.drop(code)).sum() / premiums.sum(min_count=1)
    weights = experience.premiums.T[code].where(by_year.notna())
    return float((by_year * weights).sum() / weights.sum() if weights.any() else by_year.mean())


def _credibility(ratios: pd.DataFrame, code: int, cv: float) -> float:
    """Bühlmann's Z = between / (between + within / years), from outlier-proof estimates."""
    peers, years = _peers(ratios, code), ratios["years"][code]
    if peers.empty or not years:
        return 1.0
    observed = float(median_abs_deviation(peers["mean"].to_numpy(), scale="normal")) ** 2
    between = max(observed - (peers["variance"] / peers["years"]).median(), _LEAST_SPREAD**2)
    # A run of small claims must not pass for proof that claims vary little.
    within = (cv * max(ratios["mean"][code], peers["mean"].median())) ** 2
    return float(between / (between + within / years))
