"""The underwriting cycle: next year's loss ratio for a whole industry.

level = (mean + φ·(latest − mean)) · exp(−β·(growth − usual growth))

The first factor is mean reversion. The second takes premium growth beyond that of claims as a
rise in rates. φ and β are from the back-test: see docs/backtest.md.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.calibration.experience import Experience

PERSISTENCE = 0.8
RATE_SHARE = 0.5
USUAL_GROWTH = 0.05
_MOST_SURPRISE = 0.15


class IndustryLevel(NamedTuple):
    mean: float
    error: float
    spread: float
    """The standard deviation of the industry's years."""


def next_level(levels: Floats, experience: Experience) -> IndustryLevel:
    """From the industry's loss ratio in each origin year, which is NaN where it is not known."""
    known = levels[np.isfinite(levels)]
    age = len(levels) - int(np.flatnonzero(np.isfinite(levels))[-1])
    shares = np.full(len(known), (1 - PERSISTENCE**age) / len(known))
    shares[-1] += PERSISTENCE**age
    spread = float(known.std(ddof=1)) if len(known) > 1 else 0.0
    mean = float(shares @ known) * math.exp(-RATE_SHARE * _surprise_in_growth(experience))
    # A year's departure from the mean has a new part, of variance 1 − φ², and a part carried on.
    return IndustryLevel(mean, spread * math.sqrt(1 - PERSISTENCE**2), spread)


def _surprise_in_growth(experience: Experience) -> float:
    """The median company's latest growth beyond the usual, or 0 where rate changes are stated."""
    is_corrupt = {*experience.origins[-2:]} & {*experience.corrupt_years}
    before, last = experience.premiums[:, -2:].T
    is_written = (before > 0) & (last > 0)
    if is_corrupt or np.any(experience.on_level != 1) or not is_written.any():
        return 0.0
    growth = float(np.median(np.log(last[is_written] / before[is_written])))
    return float(np.clip(growth - USUAL_GROWTH, -_MOST_SURPRISE, _MOST_SURPRISE))
