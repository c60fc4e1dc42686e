"""What every kind of treaty must say."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Indices, Mask, Vector
from planner.company.keys.schema import Model
from planner.company.keys.treaties import Treaty

ByLine = Mapping[str, Vector]
ANY_CATASTROPHE = ""
"""The peril of an event that is only known to be a catastrophe."""


@dataclass(frozen=True, eq=False)
class Years:
    """Gross claims per unit of size: of lines and reserves by year, and of lines by event.

    An event is a catastrophe or a large claim.
    """

    count: int
    annual: ByLine
    events: ByLine
    event_years: Indices
    event_times: Floats
    """From 0 to 1 within the year."""
    event_perils: Indices
    """Places in `perils`."""
    perils: tuple[str, ...]

    def by_year(self, of_events: Vector) -> Vector:
        return np.bincount(self.event_years, of_events, self.count).astype(float, copy=False)

    def is_of(self, perils: Collection[str]) -> Mask:
        """For each event, whether it is of one of these perils."""
        return np.array([name in perils for name in self.perils], dtype=bool)[self.event_perils]

    def earlier(self, of_events: Vector) -> Vector:
        """For each event, the total over the events before it in its year."""
        totals = np.zeros(len(of_events))
        for before, after in self._successions:
            totals[after] = totals[before] + of_events[before]
        return totals

    def with_events(self, events: ByLine) -> "Years":
        """The same events with other losses. Their order is not found again."""
        changed = replace(self, events=events)
        changed.__dict__["_successions"] = self._successions
        return changed

    def only(self, years: Indices, events: Indices | None = None) -> "Years":
        """These years, numbered afresh, with those of these events that fall in them."""
        numbers = np.full(self.count, -1)
        numbers[years] = np.arange(len(years))
        if events is None:
            events = np.flatnonzero(numbers[self.event_years] >= 0)
        else:
            events = events[numbers[self.event_years[events]] >= 0]
        return Years(
            len(years),
            {name: ratios[years] for name, ratios in self.annual.items()},
            {name: ratios[events] for name, ratios in self.events.items()},
            numbers[self.event_years[events]],
            self.event_times[events],
            self.event_perils[events],
            self.perils,
        )

    @cached_property
    def _successions(self) -> list[tuple[Indices, Indices]]:
        """The years' first events with their second, then the second with the third, and so on."""
        order = np.argsort(self.event_years + 0.5 * self.event_times.astype(float), kind="stable")
        years = self.event_years[order]
        has_next = np.append(years[1:] == years[:-1], False)[: len(order)]
        places, pairs = np.flatnonzero(np.diff(years, prepend=-1)), []
        while len(places := places[has_next[places]]):
            pairs.append((order[places], order[places + 1]))
            places += 1
        return pairs


class SharedOut(NamedTuple):
    annual: ByLine
    events: ByLine
    """Empty where the treaty acts on years alone."""


class Recovered(NamedTuple):
    """What a treaty pays at a share of 100%."""

    total: Vector
    """In each year."""
    by_line: Callable[[], SharedOut]
    """It takes longer, and is seldom needed."""
    by_event: Callable[[], Vector] | None = None
    """None where the treaty acts on years alone."""
    reinstated: Vector | float = 0.0
    """Each year's reinstatement premiums, per unit of its premium."""


@dataclass(frozen=True)
class Cover(ABC):
    """A treaty's terms. Claims and premiums passed to it are in units of the stated capital."""

    terms: Treaty
    model: Model
    levels: Mapping[str, float] = field(default_factory=dict)
    """Each line's loss ratio over today's."""

    def size(self, sizes: Mapping[str, float]) -> float:
        """That of its subjects, as the premium that has their claims today. A layer follows it."""
        return sum(self.levels.get(name, 1.0) * size for name, size in sizes.items())

    @property
    def unit(self) -> float:
        return self.model.capital

    @property
    def subjects(self) -> dict[str, float]:
        """The activities whose claims it covers, with their sizes today in money."""
        return {name: self.model.lines[name].premium or 0.0 for name in self.terms.lines}

    @cached_property
    def size_today(self) -> float:
        return math.fsum(self.subjects.values())

    @cached_property
    def parts(self) -> dict[str, float]:
        """Each subject's part of its premium, by their sizes today."""
        return {
            n: x / self.size_today if self.size_today else 1.0 for n, x in self.subjects.items()
        }

    @property
    def perils(self) -> Collection[str]:
        """Those to whose events its terms apply."""
        return self.terms.perils or (*self.model.catastrophes, ANY_CATASTROPHE)

    @property
    def is_scaled(self) -> bool:
        """Whether its amounts of money move with its lines' premium."""
        return self.terms.scales_with_premium

    @property
    @abstractmethod
    def is_nonlinear(self) -> bool:
        """Whether its recoveries per unit of ceded premium depend on the book."""

    @property
    @abstractmethod
    def rates(self) -> dict[str, float]:
        """Its premium at a share of 100%, per unit of each activity's size."""

    def smallest_event(self, premium: float) -> float:
        """The loss below which an event matters to it only as part of the year's claims."""
        return math.inf

    def reached(
        self, years: Years, most: Mapping[str, float], least: float, large: Indices
    ) -> Indices:
        """The years in which it may pay, given the events that may matter to it.

        Each of its lines writes at most `most`, and together they write at least `least`.
        """
        return np.arange(years.count)

    @abstractmethod
    def recover(
        self, annual: Callable[[], ByLine], events: ByLine, years: Years, premium: float
    ) -> Recovered:
        """On the claims of its subjects, whose size is `premium`. `annual` takes a pass."""


def shared_out(claims: ByLine, total: Vector, recoveries: Vector) -> ByLine:
    """In proportion to each line's part of the claims."""
    fraction = recoveries / np.maximum(total, 1e-300)
    return {name: fraction * x for name, x in claims.items()}


def total_of(claims: ByLine) -> Vector:
    return reduce(np.add, claims.values())
