"""Paths of capital through a plan's years, each year drawn independently. Ruin is final."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from planner.arrays import Mask, Matrix, Vector
from planner.insurer.payments import value_of
from planner.planning.plan import Plan, workings_of
from planner.progress import report_progress
from planner.risk.simulation.copula import generator
from planner.studies.projection.replanning import Replans
from planner.studies.projection.stage import Stage

ACTIONS = ("none", "cut_dividend", "shrink", "replan")
_CHUNK, _STREAM = 1 << 14, 3


class Paths(NamedTuple):
    """A row for each year, and a column for each path."""

    is_ruined: Mask
    capital: Matrix
    """At year end, and 0 once ruined."""
    ratio: Matrix
    dividend: Matrix


@dataclass(frozen=True, eq=False)
class Simulation:
    planned: Sequence[Plan]
    """The years whose capital and dividends management aims at."""
    stages: Sequence[Stage]
    """The same years, after any stress."""
    actions: str
    shocks: Mapping[int, float] = field(default_factory=dict)
    """By year, what a stress does to capital at once."""
    replans: Mapping[int, Replans] = field(default_factory=dict)

    def run(self, count: int, seed: int) -> Paths:
        parts = []
        for chunk, start in enumerate(range(0, count, _CHUNK)):
            report_progress(f"Simulating paths: {100 * start / count:.0f}%")
            parts.append(self._chunk(min(_CHUNK, count - start), generator(seed, _STREAM, chunk)))
        return Paths(*(np.hstack(each) for each in zip(*parts, strict=True)))

    def _chunk(self, count: int, rng: np.random.Generator) -> Paths:
        closing = np.full(count, float(self.planned[0].statement["opening_capital"]))
        is_ruined, more_claims, years = np.zeros(count, dtype=bool), list[Matrix](), []
        more_before = np.zeros((count, len(self.stages[0].activities.lines)))
        for aim, stage in zip(self.planned, self.stages, strict=True):
            dividend = np.full(count, float(aim.statement["dividend"]))
            if more_claims and self.actions != "none":
                dividend = np.minimum(dividend, (closing - aim.capital).clip(0))
            capital = closing - dividend
            decisions = self._decisions(stage, capital, aim.capital, is_later=bool(more_claims))
            capital += self.shocks.get(aim.year, 0.0)
            reserves = _more_reserves(stage, more_claims, count)
            positions = stage.positions(decisions, reserves, capital, more_before)
            result = stage.results(positions, rng)
            dividend[is_ruined] = 0.0
            is_ruined = is_ruined | (capital + result < 0)
            closing = np.where(is_ruined, 0.0, capital + (1 - aim.company.tax_rate) * result)
            ratio = np.where(is_ruined, 0.0, stage.closing_ratios(positions, closing))
            years.append((is_ruined, closing, ratio, dividend))
            more_claims.append((positions - stage.planned) @ stage.to_net_claims)
            more_before = (positions - stage.planned) @ stage.to_exposures
        return Paths(*map(np.array, zip(*years, strict=True)))

    def _decisions(self, stage: Stage, capital: Vector, aim: float, is_later: bool) -> Matrix:
        if replans := self.replans.get(stage.plan.year):
            return replans.at(capital)
        planned, scale = stage.decisions(workings_of(stage.plan).book), np.ones(len(capital))
        if is_later and self.actions == "shrink" and aim > 0:
            scale = (capital / aim).clip(0, 1)
        return np.asarray(
            np.outer(scale, planned * (1 - stage.is_asset)) + planned * stage.is_asset
        )


def _more_reserves(stage: Stage, more_claims: Sequence[Matrix], count: int) -> Matrix:
    """Those of the claims that each path has written beyond the plan's, in the years before."""
    activities = stage.activities
    lines, reserves = list(activities.lines), np.zeros((count, len(activities.reserves)))
    for k, name in enumerate(activities.reserves):
        line = activities.line_of[name]
        for age, claims in enumerate(reversed(more_claims), 1):
            unpaid = value_of(activities.keys, (activities.lines[line].payout or ())[age:])
            reserves[:, k] += claims[:, lines.index(line)] * unpaid / activities.reserve_value(name)
    return reserves
