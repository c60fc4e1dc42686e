"""A book's risk figures in money, and how far its scenarios can be trusted."""

import pandas as pd

from planner.optimization.plan import Sampling
from planner.optimization.unseen import Unseen
from planner.risk.activities import Vector
from planner.risk.estimates import Estimate
from planner.risk.model import RiskModel
from planner.risk.tails import SampledMeasure

Estimates = dict[str, Estimate]

_RATIOS = ("ruin_probability", "epd_ratio", "log_volatility", "skewness")


def in_money(model: RiskModel, figures: Estimates) -> Estimates:
    unit = model.activities.unit
    return {
        name: Estimate(*(x and x * (1 if name in _RATIOS else unit) for x in ends))
        for name, ends in figures.items()
    }


def sampling_of(
    model: RiskModel, imposed: RiskModel, position: Vector, risk: Estimates, unseen: Unseen | None
) -> Sampling | None:
    source = model.source
    on_scenarios = source.uncertainty.on_scenarios
    if not (on_scenarios or unseen):
        return None
    limits = {
        limit.address: (limit.deciding(position), limit.stated)
        for limit in imposed.limits
        if isinstance(limit, SampledMeasure)
    }
    return Sampling(
        source.count,
        _intervals(risk) if on_scenarios else None,
        _intervals(in_money(model, unseen.figures(model))) if unseen else None,
        pd.DataFrame(list(limits.values()), list(limits), ["deciding", "imposed"]),
        source.draws.achieved_correlations if on_scenarios else None,
    )


def _intervals(figures: Estimates) -> pd.DataFrame:
    return pd.DataFrame(list(figures.values()), list(figures), list(Estimate._fields), dtype=float)
