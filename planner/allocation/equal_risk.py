"""Equal VaR and equal EPD: each line gets the capital that brings it alone to one common risk.

A line is taken as its net claims and reserves, measured from their mean, with idle capital.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from planner.allocation.firm import AllocationUnit, Firm
from planner.allocation.shares import Shares, line_units
from planner.arrays import Vector
from planner.optimization.problem import FAMILIES
from planner.risk.distributions.distribution import Distribution
from planner.risk.limits.info import working_info
from planner.risk.limits.limit import Measure

_ASSET_RATIOS = np.arange(20, 61) / 20
_LEVELS = np.log([1e-12, 1e-8, 1e-5, 1e-3, 0.01, 0.04, 0.1, 0.25, 0.5, 0.9, 1 - 1e-6])
_NO_LEVEL = "No common level makes the lines' own risks add up to the total."
_OWN_RISK = working_info("own risk")
_WITHOUT_CAPITAL = np.array([1.0, 0.0])


def equal_var(firm: Firm, units: Sequence[AllocationUnit]) -> Shares:
    return _equalised(firm, units, FAMILIES[type(firm.distribution)].ruin)


def equal_epd(firm: Firm, units: Sequence[AllocationUnit]) -> Shares:
    return _equalised(firm, units, FAMILIES[type(firm.distribution)].epd)


def _equalised(
    firm: Firm, units: Sequence[AllocationUnit], measure: Callable[..., Measure]
) -> Shares:
    alone, notes = {}, []
    for unit in line_units(firm, units):
        on = firm.distribution_at(sizes := firm.sizes.business(unit), from_mean=True)
        is_other = not unit <= firm.lines
        if on.liabilities @ sizes > 0 or (is_other and measure is FAMILIES[type(on)].ruin):
            alone[unit] = on.projected(np.column_stack([sizes, on.capital]))
        elif is_other:
            notes.append(f"{''.join(unit)} has no claims, and so no EPD ratio and no share.")

    def needs(log_level: float) -> Vector:
        limits = (measure(_OWN_RISK, math.exp(log_level), line) for line in alone.values())
        return np.array([limit.shortfall(_WITHOUT_CAPITAL) for limit in limits])

    log_level, capital = _common_level(needs, firm.total)
    return Shares(
        dict(zip(alone, capital.tolist(), strict=True)),
        firm.total - float(capital.sum()) if log_level is None else 0.0,
        common_level=None if log_level is None else math.exp(log_level),
        curves=partial(_curves, {x: on for x, on in alone.items() if x <= firm.lines}),
        notes=(*notes, _NO_LEVEL) if log_level is None else tuple(notes),
    )


def _common_level(needs: Callable[[float], Vector], total: float) -> tuple[float | None, Vector]:
    """The level at which the needs add up to the total, or else the nearest that they come."""

    def excess(log_level: float) -> float:
        return float(needs(log_level).sum()) - total

    # From the far tail inwards, so that no more scenarios are sorted than must be.
    beyond = next((k for k, level in enumerate(_LEVELS) if excess(level) <= 0), None)
    if not beyond:
        return None, needs(_LEVELS[-1 if beyond is None else 0])
    found = brentq(excess, _LEVELS[beyond - 1], _LEVELS[beyond], xtol=1e-13, maxiter=500)
    # On scenarios a quantile moves in steps, and the total lies within one.
    more, less = needs(found - 1e-11), needs(found + 1e-11)
    step = more.sum() - less.sum()
    return found, less + (more - less) * ((total - less.sum()) / step if step > 0 else 0.0)


def _curves(alone: dict[AllocationUnit, Distribution]) -> pd.DataFrame:
    """Each line's chance of exceeding its assets, and its EPD ratio, by assets over liabilities."""
    rows = []
    for unit, line in alone.items():
        family = FAMILIES[type(line)]
        measures = family.ruin(_OWN_RISK, 0.1, line), family.epd(_OWN_RISK, 0.1, line)
        for ratio in _ASSET_RATIOS:
            position = np.array([1.0, (ratio - 1) * line.liabilities[0]])
            rows.append((*unit, ratio, *(measure.achieved(position) for measure in measures)))
    return pd.DataFrame(rows, columns=["line", "asset_ratio", "exceedance", "epd_ratio"])
