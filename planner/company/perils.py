"""Catastrophes as stated: a frequency and severity, an event loss table or a period loss table.

Losses are in the model's money at today's premium, with a column for each line that is hit.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Floats
from planner.company.keys.scenarios import CatastropheKeys, Severity

COLUMNS = {
    "event": ("EventId", "Event", "EventNo", "EventNumber"),
    "rate": ("EventRate", "Rate", "AnnualRate", "Frequency"),
    "loss": ("Loss", "MeanLoss", "PerspValue", "GrossLoss", "Mean"),
    "deviation": ("SDLoss", "SD", "StdDev", "StandardDeviation", "TotalStdDev"),
    "independent": ("StdDevI", "SDI", "SDevI", "IndependentStdDev", "StdDevIndependent"),
    "correlated": ("StdDevC", "SDC", "SDevC", "CorrelatedStdDev", "StdDevCorrelated"),
    "exposure": ("MaxLoss", "ExpValue", "ExposureValue", "Exposure", "FootprintExposure"),
    "period": ("Period", "PeriodId", "PeriodNo", "YearId", "Year"),
    "month": ("Month", "OccMonth"),
    "day": ("Day", "OccDay"),
    "weight": ("PeriodWeight", "Probability", "Weight"),
    "summary": ("SummaryId",),
    "sample": ("SampleId", "Sidx"),
    "sample_type": ("SampleType",),
}


@dataclass(frozen=True, eq=False)
class Parametric:
    lines: tuple[str, ...]
    frequency: float
    severity: Severity
    shares: Floats


@dataclass(frozen=True, eq=False)
class Spread:
    """Each event's secondary uncertainty, in a column for each line or in one for them all."""

    cvs: Floats
    """The standard deviation of the loss over its mean. It is 0 for a loss that is certain."""
    damage_ratios: Floats
    """The mean loss over the exposure, which is the most that the loss can be."""


@dataclass(frozen=True, eq=False)
class EventTable:
    lines: tuple[str, ...]
    rates: Floats
    losses: Floats
    """The means."""
    spread: Spread | None = None


@dataclass(frozen=True, eq=False)
class PeriodTable:
    lines: tuple[str, ...]
    probabilities: Floats
    """The probability of each year that has an event. The rest is that of a year without loss."""
    years: NDArray[np.intp]
    """The year of each event, in rising order."""
    losses: Floats


Peril = Parametric | EventTable | PeriodTable


def read_parametric(
    name: str, stated: CatastropheKeys, severity: Severity, notes: list[str]
) -> Peril:
    if (total := sum(stated.lines.values())) > 1 + 1e-9:
        notes.append(f"The lines take {total:.0%} of each loss of {name}, which is more than all.")
    shares = stated.scale * np.array(list(stated.lines.values()))
    return Parametric(tuple(stated.lines), stated.frequency or 0.0, severity, shares)
