"""One-year reserve risk: the mean and the CV of a line's claims development result."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.arrays import Floats
from planner.calibration.credibility import ratio
from planner.calibration.experience import Experience
from planner.calibration.loss_ratios import DECAY, FEWEST_PEERS, FEWEST_YEARS, PRIOR_FREEDOM

PEERS = 30
LARGEST_CV = 10
OWN_PERSISTENCE = 0.5
BOOKED_SPREAD = 1.1
"""How much more booked reserves have moved than Merz and Wüthrich's formula gives."""
_MOST_DEVELOPMENT = 0.5


@dataclass(frozen=True)
class ReserveRisk:
    """The Merz-Wüthrich error over the reserves: the company's own, and its peers' median.

    cv² = factor²·(n·own² + 5·peers²) / (n + 5), for n years of the company's own links.
    """

    own: float
    peers: float
    weight: float
    freedom: float
    factor: float = 1.0

    @property
    def cv(self) -> float:
        blend = math.sqrt(self.weight * self.own**2 + (1 - self.weight) * self.peers**2)
        return min(self.factor * blend, LARGEST_CV)


def reserve_risk(experience: Experience, row: int) -> ReserveRisk:
    """One company's reserve risk, with the 30 nearest to it in reserves as its peers."""
    claims, reserves = experience.claims, experience.reserves
    cvs = ratio(claims.one_year_errors[1] * experience.tail, reserves)
    years = claims.links.sum(axis=1).max(axis=1).astype(float)
    others = np.flatnonzero((cvs > 0) & (years >= FEWEST_YEARS) & (np.arange(len(cvs)) != row))
    if len(others) < FEWEST_PEERS or not reserves[row]:
        return ReserveRisk(cvs[row], 0.0, 1.0, max(years[row] - 1, 1))
    distances = abs(np.log(reserves[others] / reserves[row]))
    peers = float(np.median(cvs[others[np.argsort(distances, kind="stable")[:PEERS]]]))
    own_years = years[row] if cvs[row] else 0.0
    freedom = own_years + PRIOR_FREEDOM
    return ReserveRisk(cvs[row], peers, own_years / freedom, freedom, BOOKED_SPREAD)


class RunOff(NamedTuple):
    """The recent yearly development of booked reserves, as a share of them. Adverse is positive."""

    industry: float
    beyond: float
    """The company's own, less the industry's in the same years."""

    @property
    def expected(self) -> float:
        """Next year's: the industry's goes on, and half of the company's difference from it."""
        return self.industry + OWN_PERSISTENCE * self.beyond


def past_run_off(experience: Experience, row: int) -> RunOff:
    """The industry's in each year is its median company's, and 0 where there are too few."""
    change, opening = experience.run_off
    shares = pd.DataFrame(change / opening)
    industry = shares.median().where(shares.count() > FEWEST_PEERS).to_numpy()
    beyond = shares.to_numpy()[row] - np.nan_to_num(industry)
    return RunOff(_recent_mean(industry), _recent_mean(beyond))


def _recent_mean(by_year: Floats) -> float:
    weights = DECAY ** np.arange(len(by_year))[::-1] * np.isfinite(by_year)
    capped = np.nan_to_num(by_year).clip(-_MOST_DEVELOPMENT, _MOST_DEVELOPMENT)
    return float(weights @ capped / weights.sum()) if weights.any() else 0.0
