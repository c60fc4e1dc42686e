"""Next year's loss ratio: the pick, its standard error, and how a year varies about it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Floats
from planner.calibration.credibility import Panel, between, blended, ratio
from planner.calibration.cycle import next_level
from planner.calibration.experience import Experience

DECAY = 0.7
"""A year's weight in the pick, against that of the year after it."""
PRIOR_FREEDOM = 5
"""The years that other companies' variance counts for, beside a company's own."""
FEWEST_YEARS = 3
FEWEST_PEERS = 5
_FEWEST_LINES = 3
_OWN_POWER = 0.5
_LEAST_SPREAD = 0.1
"""The floor on the spread of true loss ratios between risks, over their mean."""
_CAP = 5
"""No loss ratio counts for more than this many times the industry's in the industry's figures."""


@dataclass(frozen=True)
class Pick:
    mean: float
    error: float
    yearly_sd: float
    """The standard deviation of next year's ratio about the true mean."""
    freedom: float
    own: float
    weights: Floats
    """The weight of each origin in `own`."""
    credibility: float = 1.0
    collective: float = math.nan
    others: str = ""

    @property
    def cv(self) -> float:
        """The predictive CV: √(yearly_sd² + error²) / mean, as the mean is itself an estimate."""
        return math.hypot(self.yearly_sd, self.error) / self.mean if self.mean > 0 else 0.0


def picks(experience: Experience) -> dict[int, Pick]:
    """The loss ratio picks by company. Without an industry, one with too few years has none."""
    years = np.isfinite(experience.loss_ratios).sum(axis=1)
    if (years >= FEWEST_YEARS).sum() > FEWEST_PEERS:
        return _in_an_industry(experience)
    record = _Record(experience, experience.loss_ratios, _OWN_POWER)
    variances = ratio(record.panel.squares, record.panel.freedom)
    errors = np.sqrt(record.error_variances(variances, 1.0))
    sds = np.sqrt(variances / record.next_weights)
    return {
        code: Pick(own, errors[i], sds[i], years[i] - 1.0, own, record.shares[i])
        for i, (code, own) in enumerate(zip(experience.codes, record.means, strict=True))
        if years[i] >= FEWEST_YEARS
    }


def among_lines(own: Mapping[str, Pick]) -> dict[str, Pick]:
    """The picks, with those that have no industry blended with each other by credibility."""
    alone = {name: pick for name, pick in own.items() if not pick.others}
    means, errors = np.array([(pick.mean, pick.error) for pick in alone.values()]).reshape(-1, 2).T
    if len(alone) < _FEWEST_LINES or not means.any():
        return dict(own)
    spread = max(between(means, errors**2), (_LEAST_SPREAD * means.mean()) ** 2)
    blend = blended(means, errors**2, spread)
    return dict(own) | {
        name: replace(
            pick,
            mean=blend.means[i],
            error=math.sqrt(blend.variances[i]),
            credibility=blend.credibilities[i],
            collective=blend.collective,
            others="all lines",
        )
        for i, (name, pick) in enumerate(alone.items())
    }


def _in_an_industry(experience: Experience) -> dict[int, Pick]:
    """The picks as the industry's level times each company's Bühlmann-Straub relativity."""
    ratios, power = experience.loss_ratios, _size_power(experience)
    by_year = Panel.of(ratios.clip(max=3).T, _weights(experience, power).T)
    levels = np.where(by_year.means > 0, by_year.means, np.nan)
    level, level_error, cycle = next_level(levels, experience)
    record = _Record(experience, ratios / levels, power)
    capped = replace(record.panel, ratios=record.panel.ratios.clip(max=_CAP))
    freedom = record.panel.freedom + PRIOR_FREEDOM
    variances = (record.panel.squares + PRIOR_FREEDOM * capped.within) / freedom
    spread = max(capped.between, _LEAST_SPREAD**2)
    # By the industry's variance. By its own, a company's bad years would discredit themselves.
    blend = blended(record.means, capped.within * record.luck, spread)
    own = blend.credibilities**2 * record.error_variances(variances, levels)
    misses = own + (1 - blend.credibilities) ** 2 * spread
    errors = np.sqrt(level**2 * misses + (blend.means * level_error) ** 2)
    sds = np.sqrt(level**2 * variances / record.next_weights + (blend.means * cycle) ** 2)
    return {
        code: Pick(
            *(level * blend.means[i], errors[i], sds[i], freedom[i], level * record.means[i]),
            *(record.shares[i], blend.credibilities[i], level * blend.collective, "industry"),
        )
        for i, code in enumerate(experience.codes)
    }


class _Record:
    """Each company's own ratios, and their mean with recent years weighted more."""

    def __init__(self, experience: Experience, ratios: Floats, power: float) -> None:
        self.experience = experience
        self.panel = Panel.of(ratios, _weights(experience, power))
        recent = self.panel.weights * _recency(len(experience.origins))
        self.shares = ratio(recent, recent.sum(axis=1, keepdims=True))
        self.means = (self.shares * self.panel.ratios).sum(axis=1)
        luck = ratio(self.shares**2, self.panel.weights).sum(axis=1)
        self.luck = np.where(self.panel.totals > 0, luck, np.inf)
        """The variance of each mean, over that of a year of weight 1."""
        premiums = np.where(self.panel.weights > 0, experience.premiums, 0.0)
        sizes = np.where(premiums[:, -1] > 0, premiums[:, -1], (self.shares * premiums).sum(axis=1))
        usual = np.median(sizes[sizes > 0]) if sizes.any() else 1.0
        self.next_weights = np.where(sizes > 0, sizes, usual) ** power

    def error_variances(self, variances: Floats, levels: Floats | float) -> Floats:
        """The variance of each mean: sampling error, plus Mack's error in the ultimates."""
        experience, claims = self.experience, self.experience.claims
        scale = self.shares * experience.on_level * experience.tail
        per_claim = ratio(scale, experience.premiums * levels)
        process = ((per_claim * claims.process_errors) ** 2).sum(axis=1)
        parameter = (per_claim * claims.parameter_errors).sum(axis=1) ** 2
        return np.asarray(variances * np.nan_to_num(self.luck, posinf=0.0) + process + parameter)


def _weights(experience: Experience, power: float) -> Floats:
    """Each year's weight: premium^power times the share developed, as in the Cape Cod method."""
    return np.asarray(experience.premiums.clip(0) ** power / experience.to_ultimate.clip(1))


def _size_power(experience: Experience) -> float:
    """The p in variance ∝ premium^−p, by regression. It is at most 1: some risk is systematic."""
    panel = Panel.of(experience.loss_ratios, np.ones(1))
    used = (panel.freedom >= FEWEST_YEARS) & (panel.squares > 1e-12)
    premiums = np.where(panel.weights > 0, experience.premiums, 0.0)
    sizes = np.log(premiums.sum(axis=1)[used] / panel.totals[used])
    if used.sum() <= FEWEST_PEERS or sizes.std() < 0.5:
        return _OWN_POWER
    slope = np.polyfit(sizes, np.log(panel.squares[used] / panel.freedom[used]), 1)[0]
    return float(np.clip(-slope, 0, 1))


def _recency(years: int) -> Floats:
    return np.asarray(DECAY ** np.arange(years - 1.0, -1, -1))
