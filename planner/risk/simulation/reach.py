"""The years and events in which each treaty may pay, which for a high layer are few."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from planner.arrays import Indices, Vector
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.treaties.cover import Cover, Years

_ROOM = 1e-3
"""In units of capital, for rounding and for the steps that give slopes."""


@dataclass(frozen=True, eq=False)
class Reach:
    """It holds for every book whose premiums lie between `least` and `most`."""

    least: Vector
    most: Vector
    rows: dict[str, Indices]
    years: dict[str, Years]
    """For each treaty that needs scenarios: those rows, with only the events that matter."""

    @classmethod
    def around(
        cls,
        activities: Activities,
        years: Years,
        position: Vector,
        spread: float,
        earlier: "Reach | None",
    ) -> "Reach":
        """For books within a factor of `spread` of this one, and the lines' own maxima.

        It holds for as large a book as an earlier one did, since a search comes back to them.
        """
        least, most = np.full(activities.width, -np.inf), np.full(activities.width, np.inf)
        for cover in activities.covers.values():
            for name in cover.subjects:
                i, line = activities.index[name], activities.lines.get(name)
                cap = (line.max_premium or math.inf) if line else 0.0
                most[i] = max(min(spread * position[i], cap / activities.unit), position[i])
                if cover.is_scaled and len(cover.subjects) > 1:
                    least[i] = position[i] / spread
        most = most if earlier is None else np.maximum(most, earlier.most - _ROOM / 2)
        large = large_events(activities, years, least.clip(0), most + _ROOM, activities.treaties)
        rows, few = {}, {}
        for name in cessions.on_scenarios(activities):
            cover, chain = activities.covers[name], cessions.with_inuring(activities, name)
            events = together(large[each] for each in chain if each in large)
            at = activities.at(cover.subjects)
            premiums = dict(zip(cover.subjects, most[at] + _ROOM, strict=True))
            rows[name] = cover.reached(
                years, premiums, _size(cover, at, least.clip(0), most + _ROOM), events
            )
            few[name] = years.only(rows[name], events)
        return cls(least, most + _ROOM / 2, rows, few)

    def holds_at(self, position: Vector) -> bool:
        return bool(((self.least <= position) & (position <= self.most)).all())


def large_events(
    activities: Activities, years: Years, least: Vector, most: Vector, names: Iterable[str]
) -> dict[str, Indices]:
    """For each of these that acts on events, those that may reach it on a book between these."""
    gross, large = dict[tuple[str, ...], Vector](), {}
    for name in names:
        cover = activities.covers[name]
        at = activities.at(lines := tuple(cover.subjects))
        if math.isfinite(smallest := cover.smallest_event(_size(cover, at, least, most))):
            if lines not in gross:
                gross[lines] = np.zeros(len(years.event_years))
                for line, premium in zip(lines, most[at], strict=True):
                    gross[lines] += premium * years.events[line]
            events = np.flatnonzero(gross[lines] > smallest)
            is_covered = np.array([x in cover.perils for x in years.perils], dtype=bool)
            large[name] = events[is_covered[years.event_perils[events]]]
    return large


def _size(cover: Cover, at: Indices, least: Vector, most: Vector) -> float:
    """That at which its terms are lowest beside the largest claims. One line's scale with them."""
    sizes = (least if len(cover.subjects) > 1 else most)[at]
    return cover.size(dict(zip(cover.subjects, sizes.tolist(), strict=True)))


def together(events: Iterable[Indices]) -> Indices:
    parts = list(events)
    if len(parts) == 1:
        return parts[0]
    return np.flatnonzero(np.bincount(np.concatenate([np.zeros(0, dtype=np.intp), *parts])))
