"""Years of catastrophes alone, drawn so that their losses by return period have little noise.

They do not depend on the count or the seed of the scenarios. The events are stratified, and of the
mild years only a weighted sample is kept.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Vector
from planner.ceilings import SIMULATED
from planner.risk.simulation.catastrophes import Catastrophe, Events
from planner.risk.simulation.copula import generator

_YEARS, _FEWEST_YEARS, _MOST_EVENTS = 200_000, 20_000, 2e6
_WHOLE = 0.0125
"""The share of worst years, for any peril or line, that are all kept."""


class Catalogue(NamedTuple):
    events: dict[str, Events]
    """By catastrophe."""
    chances: Vector
    """Of each year. What is left is that of a year without loss."""


def catalogue(perils: Mapping[str, Catastrophe]) -> Catalogue:
    (name, first), *others = perils.items()
    if not others and (periods := first.periods()):
        return _thinned(Catalogue({name: periods[0]}, periods[1]))
    frequency = sum(peril.frequency for peril in perils.values())
    count = int(np.clip(_MOST_EVENTS / (frequency or 1.0), _FEWEST_YEARS, _YEARS))
    numbers = count * sum(x.frequency * (len(x.lines) + 1) for x in perils.values())
    ceiling = replace(SIMULATED, remedy="Check their frequencies or rates.")
    ceiling.check(numbers, why=f"The PMLs need {count:,} years of {frequency:,.6g} events each")
    events = {n: x.draw(generator(0, 0, 0, n), count, evenly=True) for n, x in perils.items()}
    return _thinned(Catalogue(events, np.full(count, 1 / count)))


def _thinned(whole: Catalogue) -> Catalogue:
    """As the years get milder, one in 2, 4 and so on, which stands for its neighbours."""
    count = len(whole.chances)
    if count <= _FEWEST_YEARS / 2:
        return whole
    exceedance = np.full(count, np.inf)
    for events in whole.events.values():
        mixes = events.losses[:100] / events.losses[:100].sum(axis=1, keepdims=True).clip(1e-300)
        by_line = [] if np.allclose(mixes, mixes[:1]) else list(events.losses.T)
        for losses in (events.losses.sum(axis=1), *by_line):
            annual = np.bincount(events.years, losses, count)
            hit = np.flatnonzero(annual)
            order = hit[np.argsort(-annual[hit])]
            exceedance[order] = np.minimum(exceedance[order], np.cumsum(whole.chances[order]))
    order = np.argsort(exceedance)[: np.isfinite(exceedance).sum()]
    steps = 2 ** np.ceil(np.log2((exceedance[order] / _WHOLE).clip(1))).astype(int)
    starts = np.flatnonzero(np.arange(len(order)) % steps == 0)
    if not len(starts):
        return whole
    middles = (starts + np.append(starts[1:], len(order))) // 2
    numbers = np.full(count, -1)
    numbers[order[middles]] = np.arange(len(middles))

    def kept(events: Events) -> Events:
        rows = np.flatnonzero(numbers[events.years] >= 0)
        return Events(numbers[events.years[rows]], events.losses[rows], events.times[rows])

    chances = np.add.reduceat(whole.chances[order], starts)
    return Catalogue({name: kept(events) for name, events in whole.events.items()}, chances)
